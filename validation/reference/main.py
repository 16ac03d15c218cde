"""Makes the expected values in test/data, with numpy alone: it shares no code with the library, the examples or PETSc."""
import argparse
import inspect
import math
import sys
from pathlib import Path

import mimetic
import multirate
import multistep
import odes

TABLES = {"runge_kutta": odes.runge_kutta, "multistep_errors": multistep.errors, "multistep_claims": multistep.claims, "kdv": multistep.kdv,
          "multirate_graded": multirate.graded, "multirate_implicit": multirate.implicit, "mimetic": mimetic.experiments}
EXACT = ("alpha ", "weights ")  # Rows of coefficients have all their digits. The others are results of long runs, which depend on rounding.
DIGITS, TOLERANCE = 5, 2e-4
EXACT_DIGITS, EXACT_TOLERANCE = 14, 1e-11


def write(name: str, file: Path) -> None:
    head = [f"Source: {TABLES[name].__module__}.{TABLES[name].__name__}() in validation/reference."] + (inspect.getdoc(TABLES[name]) or "").splitlines()
    rows = [f"{key}: " + " ".join(f"{x:.{EXACT_DIGITS if key.startswith(EXACT) else DIGITS}g}" for x in values) for key, values in TABLES[name]()]
    file.write_text("".join(f"# {line}\n" for line in head) + "".join(f"{row}\n" for row in rows))


def check(name: str, file: Path) -> bool:
    """Prints a line of TAP for each row, and returns whether all agree."""
    lines = [line.split(":") for line in file.read_text().splitlines() if not line.startswith("#")]
    stored, good = {key: [float(x) for x in values.split()] for key, values in lines}, True
    for key, values in TABLES[name]():
        old, tolerance = stored.pop(key, []), EXACT_TOLERANCE if key.startswith(EXACT) else TOLERANCE
        agrees = len(old) == len(values) and all(math.isclose(a, b, rel_tol=tolerance) for a, b in zip(old, values))
        print(f"ok - {name}, {key}" if agrees else f"not ok - {name}, {key}: {list(values)}, where the file has {old}")
        good = good and agrees
    for key in stored:
        print(f"not ok - {name}, {key}: nothing makes this row")
    return good and not stored


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["check", "write"])
    parser.add_argument("tables", nargs="*", metavar="table", help=f"any of {', '.join(TABLES)}; all by default")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "test" / "data", help="the folder of the tables")
    arguments = parser.parse_args()
    if not set(arguments.tables) <= set(TABLES):
        parser.error(f"the tables are {', '.join(TABLES)}")
    good = True
    for name in arguments.tables or TABLES:
        if arguments.action == "write":
            write(name, arguments.data / f"{name}.txt")
        else:
            good = check(name, arguments.data / f"{name}.txt") and good
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
