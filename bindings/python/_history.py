"""The monitor's table as NumPy arrays, and as a picture."""
from __future__ import annotations

import os
import pathlib
import tempfile
from typing import TYPE_CHECKING, Any, Union

import numpy
from numpy.typing import NDArray
from petsc4py import PETSc

from . import _api, _core, _plot  # type: ignore[attr-defined]

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Path = Union[str, "os.PathLike[str]"]
COLUMN_TYPES = {"step": int, "retries": int, "status": str}  # the others are real


def setHistory(ts: PETSc.TS) -> None:
    """Records a row for each step from now on, for getHistory() and plot(). Collective.

    It takes the place of an earlier monitor or history. It is not needed with -ts_relax_monitor ascii:FILE:ascii_csv, whose file serves as well.
    """
    scratch = tempfile.NamedTemporaryFile(prefix="petscrelax-", suffix=".csv") if ts.comm.rank == 0 else None
    name = _core.broadcast(ts, os.fsencode(scratch.name if scratch else ""))
    viewer = PETSc.Viewer().createASCII(os.fsdecode(name), comm=ts.comm)
    viewer.setAttr("__petscrelax_file__", scratch)
    _api.setMonitor(ts, viewer, PETSc.Viewer.Format.ASCII_CSV)
    viewer.destroy()


def getHistory(ts: PETSc.TS) -> dict[str, NDArray[Any]]:
    """Gets the monitor's columns by name: step, time, gamma, entropy, change, status and the rest. Collective, and the same on every rank.

    Call setHistory() before the solve.
    """
    return columns(recorded(ts))


def readHistory(path: Path) -> dict[str, NDArray[Any]]:
    """Reads the columns from a file of -ts_relax_monitor ascii:FILE:ascii_csv. Of several runs in one file, it gives the last."""
    return columns(_plot.read_runs(os.fspath(path))[-1])


def plot(source: PETSc.TS | Path | dict[str, PETSc.TS | Path], image: Path | None = None, log: bool = False) -> Figure:
    """Draws the change of entropy and gamma - 1 against time, with matplotlib. Collective on each TS.

    source - a TS with a history, a monitor's file, or several of these by their labels
    image  - a .png, .pdf or .svg file, which the first rank writes
    log    - whether to plot sizes on logarithmic axes
    """
    sources = source if isinstance(source, dict) else {source.getType() if isinstance(source, PETSc.TS) else os.fspath(source): source}
    runs = [(label, recorded(s) if isinstance(s, PETSc.TS) else _plot.read_runs(os.fspath(s))[-1]) for label, s in sources.items()]
    comm = next((s.comm for s in sources.values() if isinstance(s, PETSc.TS)), PETSc.COMM_WORLD)
    figure = _plot.draw(runs, log)
    if image is not None and comm.rank == 0:
        figure.savefig(image)
    return figure


def recorded(ts: PETSc.TS) -> list[_plot.Row]:
    viewer, form = _api.getMonitor(ts)
    name = viewer.getFileName() if viewer and form == PETSc.Viewer.Format.ASCII_CSV else None
    if name in (None, "stdout", "stderr"):
        raise ValueError("this TS keeps no history. Call petscrelax.setHistory(ts) after ts.setFromOptions() and before the solve, "
                         "or run with -ts_relax_monitor ascii:FILE:ascii_csv")
    viewer.flush()
    table = _core.broadcast(ts, pathlib.Path(name).read_bytes() if ts.comm.rank == 0 and os.access(name, os.R_OK) else b"")
    if not table:
        raise ValueError(f"the history in {name} is empty or gone. Only a relaxed type writes it, from its first step; "
                         'for the plain method, use that with setMode(ts, "none")')
    return _plot.parse_runs(name, table)[-1]


def columns(run: list[_plot.Row]) -> dict[str, NDArray[Any]]:
    return {name: numpy.array([row.cells[name] for row in run], COLUMN_TYPES.get(name, float)) for name in run[0].cells}
