"""Solves a model that is in a file."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from . import program

Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "locally_optimal",
    "locally_infeasible",
    "time_limit",
    "node_limit",
    "memory_limit",
    "interrupted",
    "failed",
]


class SolverError(RuntimeError):
    """The program wrote no result. The message is its own: it names the place and the cause."""


@dataclass(frozen=True)
class Tally:
    """What one part of the solver has done."""

    calls: int
    successes: int
    seconds: float


@dataclass(frozen=True)
class Result:
    """The program's JSON, key by key. `raw` is the whole of it, and `log` what the program printed."""

    status: Status
    message: str
    objective: float | None
    bound: float | None
    gap: float | None
    violation: float | None
    convexity: str
    nodes: int
    nodes_without_verdict: int
    dropped_nodes: int
    peak_open_nodes: int
    grg_iterations: int
    lp_iterations: int
    workers: int
    seconds: float
    version: str
    solution: dict[str, float] | None = field(repr=False)
    defined: dict[str, float | None] = field(repr=False)
    statistics: dict[str, Tally] = field(repr=False)
    raw: dict[str, Any] = field(repr=False)
    log: str = field(repr=False)


def _result_of(content: dict[str, Any], log: str) -> Result:
    values: dict[str, Any] = {member.name: content.get(member.name) for member in fields(Result)}
    statistics = {name: Tally(**tally) for name, tally in content.get("statistics", {}).items()}
    values.update(defined=content.get("defined", {}), statistics=statistics, raw=content, log=log)
    return Result(**values)


def _flag(key: str, value: object) -> str:
    """A trailing underscore is dropped, since `global` cannot be the name of an argument."""
    text = ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
    return f"{key.rstrip('_')}='{text}'"


def solve(
    problem: str | os.PathLike[str],
    *data: str | os.PathLike[str],
    tee: bool = False,
    ranks: int | None = None,
    launcher: str | Sequence[str] | None = None,
    executable: str | os.PathLike[str] | None = None,
    **options: object,
) -> Result:
    """Solves an .nl file, a .mod file with its `data` files, or a built-in problem.

    `options` are the program's, as in `time_limit=60` and `global_="on"`; one that is None is left out. `tee` shows
    the log. `ranks` runs that many MPI ranks under `launcher`, by default mpirun. After Ctrl-C the result has the
    status "interrupted" and the best point so far. Raises SolverError for a bad model or option.
    """
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.json")
        copy = options.pop("json", None)
        flags = [_flag(key, value) for key, value in {**options, "json": output}.items() if value is not None]
        files = [os.fspath(path) for path in (problem, *data)]
        command = [os.fspath(executable or program.executable()), *flags, "--", *files]
        done = program.run(program.launching_words(ranks, launcher), command, tee=tee)
        if not output.exists():
            if done.interrupted:
                raise KeyboardInterrupt
            _, mark, message = done.log.partition(f"{program.NAME}: error: ")
            raise SolverError((message if mark else f"exit code {done.exit_code}\n{done.log}").rstrip())
        text = output.read_text(encoding="utf-8")
    if copy is not None:
        Path(str(copy)).write_text(text, encoding="utf-8")
    return _result_of(json.loads(text), done.log)
