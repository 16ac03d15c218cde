"""Turns the rows that bench/run has measured, one file for each PETSc, into Markdown tables and the work-precision figure."""

import argparse
import re
from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.figure import Figure

# The part of the manual's page that --page replaces
MARKED = re.compile(r"(?<=<!-- make bench-publish -->\n).*(?=<!-- end -->)", re.DOTALL)
# A row in which more of the steps needed no gamma flatters relaxation, and says so.
UNSCALED_SHARE = 0.1


@dataclass(frozen=True)
class Case:
    name: str
    size: int
    ranks: int

    def cells(self) -> list[str]:
        return [self.name + (f", {self.ranks} ranks" if self.ranks > 1 else ""), f"{self.size:,}"]


@dataclass(frozen=True)
class Row:
    """The numbers that BenchCompare() prints, in its order. A target of 0 is none."""

    headline: float
    at_most: float
    at_least: float
    low: float
    ratio: float
    high: float
    base_ns: float
    our_ns: float
    base_bytes: float
    our_bytes: float
    base_drift: float
    our_drift: float
    reductions: float
    unscaled: float

    def target(self) -> str:
        if self.at_most:
            return f"≤ {self.at_most:g}" + (" **missed**" if self.ratio > self.at_most else "")
        if self.at_least:
            return f"≥ {self.at_least:.3g}" + (" **missed**" if self.ratio < self.at_least else "")
        return ""


@dataclass(frozen=True, order=True)
class Point:
    seconds: float
    error: float


@dataclass
class Results:
    """What was measured on one PETSc"""

    version: str = ""
    machine: str = ""
    rows: dict[Case, Row] = field(default_factory=dict)
    curves: dict[str, dict[float, Point]] = field(default_factory=dict)  # by method and step size, the fastest run


def read(path: Path) -> Results:
    results = Results()
    for line in path.read_text(encoding="utf-8").splitlines():
        kind, *cells = line.split("\t")
        if kind == "setup":
            results.version, results.machine = cells[0], f"{cells[2]} cores of {cells[1] or 'an unknown processor'}"
        elif kind == "ratio":
            results.rows[Case(cells[0], int(cells[1]), int(cells[2]))] = Row(*map(float, cells[3:]))
        elif kind == "precision":
            curve, step, point = results.curves.setdefault(cells[0], {}), float(cells[1]), Point(float(cells[2]), float(cells[3]))
            curve[step] = min(point, curve.get(step, point))
    return results


def table(header: list[str], body: list[list[str]]) -> str:
    rule = ["---"] + ["--:"] * (len(header) - 1)
    return "".join("| " + " | ".join(cells) + " |\n" for cells in [header, rule, *body])


def details(results: Results) -> str:
    header = ["Case", "Unknowns", "Ratio (quartiles)", "Target", "ns: base, ours", "Bytes: base, ours", "Drift: base, ours", "Added reductions"]
    body = [
        [
            *case.cells(),
            f"**{row.ratio:.2f}** ({row.low:.2f} to {row.high:.2f})" + (f", γ = 1 in {row.unscaled:.0%}" if row.unscaled > UNSCALED_SHARE else ""),
            row.target(),
            f"{row.base_ns:.1f}, {row.our_ns:.1f}",
            f"{row.base_bytes:.0f}, {row.our_bytes:.0f}" if case.name.startswith("Scaling") else "",
            f"{row.base_drift:.0e}, {row.our_drift:.0e}",
            f"{row.reductions:.2f}" if case.ranks > 1 else "",
        ]
        for case, row in results.rows.items()
    ]
    return f"PETSc {results.version}, on {results.machine}. Times and bytes are per unknown.\n\n" + table(header, body)


def summary(runs: list[Results]) -> str:
    cases = dict.fromkeys(case for run in runs for case, row in run.rows.items() if row.headline)
    names = list(dict.fromkeys(case.name for case in cases))
    order = sorted(cases, key=lambda case: (":" in case.name, names.index(case.name)))  # speed-ups last
    body = [case.cells() + [f"{run.rows[case].ratio:.2f}" if case in run.rows else "" for run in runs] for case in order]
    return table(["Case", "Unknowns"] + [f"PETSc {run.version}" for run in runs], body)


def draw(results: Results, path: Path) -> None:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for (name, curve), marker in zip(results.curves.items(), "osD^"):
        points = [curve[step] for step in sorted(curve)]
        axes.loglog([point.seconds for point in points], [point.error for point in points], marker=marker, label=name)
    axes.set(xlabel="wall time, s", ylabel="relative error at the final time", title=f"Toda solitons by RK4, PETSc {results.version}")
    axes.grid(True, alpha=0.3)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", type=Path, nargs="+", help="the files of bench/run; the figure is of the last")
    parser.add_argument("--figure", type=Path, required=True)
    parser.add_argument("--page", type=Path, help="replace the marked table in this page, and print nothing")
    arguments = parser.parse_args()
    for path in arguments.rows:
        if not path.exists():
            parser.error(f"there is no {path}. Run make bench first, with the same BUILD and NEWEST")
    runs = [read(path) for path in arguments.rows]
    if runs[-1].curves:
        draw(runs[-1], arguments.figure)
    if not arguments.page:
        print(*map(details, runs), summary(runs), sep="\n")
        return
    page, count = MARKED.subn(lambda _: "\n" + summary(runs) + "\n", arguments.page.read_text(encoding="utf-8"))
    if not count:
        parser.error(f"{arguments.page} has no marked table")
    arguments.page.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
