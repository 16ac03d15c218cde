"""Draws where and when the Burgers example's box breaks an element's entropy inequality, from lines of time, place and excess."""
import argparse

import matplotlib.pyplot as plt
from matplotlib.colors import LogNorm

END = 0.4
# The exact solution: a fan from x = -0.5 with the speeds of the two states, and a shock from x = 0 with their mean.
FAN_START, FAN_SPEEDS, SHOCK_SPEED = -0.5, (0.5, 1.5), 1.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table")
    parser.add_argument("image")
    args = parser.parse_args()
    with open(args.table) as table:
        times, places, excesses = zip(*[[float(word) for word in line.split()] for line in table])

    plt.switch_backend("agg")
    figure, axes = plt.subplots(figsize=(7, 4.2), layout="constrained")
    axes.fill_betweenx([0, END], *([FAN_START, FAN_START + speed * END] for speed in FAN_SPEEDS), color="0.9", label="rarefaction")
    axes.plot([0, SHOCK_SPEED * END], [0, END], "k--", linewidth=1, label="shock")
    marks = axes.scatter(places, times, c=excesses, norm=LogNorm(), marker="_", s=90, linewidths=1.6)
    figure.colorbar(marks, label="entropy gained beyond the inflow")
    axes.set(title=f"Plain 2a: {len(times)} violations of an element's inequality", xlabel="x", ylabel="time", xlim=(-0.7, 0.7), ylim=(0, END))
    axes.legend(fontsize="small", loc="upper left")
    figure.savefig(args.image, dpi=100)


if __name__ == "__main__":
    main()
