"""Draws one figure from a table whose columns are series, x and y. The paper's values, in series named "paper...", become marks."""
import argparse
import csv

import matplotlib.pyplot as plt


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("image")
    for option in ("--title", "--xlabel", "--ylabel"):
        parser.add_argument(option, default="")
    for option in ("--logx", "--logy"):
        parser.add_argument(option, action="store_true")
    args = parser.parse_args()

    series: dict[str, list[tuple[float, float]]] = {}
    with open(args.table, newline="") as table:
        for name, x, y in csv.reader(table):
            series.setdefault(name, []).append((float(x), abs(float(y)) if args.logy else float(y)))

    plt.switch_backend("agg")
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    for name, points in series.items():
        xs, ys = zip(*[point for point in points if point[1] > 0 or not args.logy])
        axes.plot(xs, ys, "kx" if name.startswith("paper") else ".-" if len(xs) < 20 else "-", label=name)
    axes.set(title=args.title, xlabel=args.xlabel, ylabel=args.ylabel)
    axes.set(xscale="log" if args.logx else "linear", yscale="log" if args.logy else "linear")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(args.image, dpi=100)


if __name__ == "__main__":
    main()
