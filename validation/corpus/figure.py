"""figure.py TABLE IMAGE: draws the corpus's ratios of errors, with a row for each problem."""
import csv
import sys
from collections import defaultdict

from matplotlib.figure import Figure

LEAST = 0.01  # smaller ratios are drawn here
MARKERS = {"rrk": "o", "rarkimex": "s", "rmprk": "D", "rlmm": "^", "relax": "v"}


def worst_ratios(table: str) -> dict[tuple[str, str], dict[str, float]]:
    """For each problem and type, the largest ratio of all its methods and ways of running."""
    worst: dict[tuple[str, str], dict[str, float]] = defaultdict(lambda: defaultdict(float))
    with open(table, newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            types, name = worst[row["kind"], row["problem"]], row["method"].split()[0]
            types[name] = max(types[name], float(row["ratio"]), LEAST)
    return worst


def draw(table: str, image: str) -> None:
    worst = worst_ratios(table)
    figure = Figure(figsize=(8, 1 + 0.19 * len(worst)), layout="constrained")
    axes = figure.subplots()
    for place, (name, marker) in enumerate(MARKERS.items()):
        points = [(types[name], row + 0.12 * (place - 2)) for row, types in enumerate(worst.values()) if name in types]
        axes.plot([x for x, _ in points], [y for _, y in points], marker, markersize=4, label=name)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(worst)), [f"{problem} ({kind})" for kind, problem in worst], fontsize=8)
    axes.set(xscale="log", xlim=(0.8 * LEAST, 10), ylim=(len(worst), -1), xlabel="relaxed error over plain error: the worst run of each type")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    figure.savefig(image, dpi=100)


if __name__ == "__main__":
    draw(*sys.argv[1:])
