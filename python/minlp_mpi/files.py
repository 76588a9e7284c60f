"""Solves a model that is in a file."""

from __future__ import annotations

import json
import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import IO, Any, Literal

from . import program
from .errors import OnInterrupt, SolverError as SolverError, check_on_interrupt, unless_interrupted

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
    solutions: list[dict[str, Any]] = field(default_factory=list, repr=False)
    work: float | None = None
    core_use: dict[str, float] | None = None
    assumptions: list[str] = field(default_factory=list)


def _result_of(content: dict[str, Any], log: str) -> Result:
    values: dict[str, Any] = {member.name: content.get(member.name) for member in fields(Result)}
    statistics = {name: Tally(**tally) for name, tally in content.get("statistics", {}).items()}
    values.update(defined=content.get("defined", {}), statistics=statistics, raw=content, log=log)
    values.update(solutions=content.get("solutions", []), assumptions=content.get("assumptions", []))
    return Result(**values)


def _flag(key: str, value: object) -> str:
    """A trailing underscore is dropped, since `global` cannot be the name of an argument."""
    return f"{key.rstrip('_')}='{program.option_text(value)}'"


def solve(
    problem: str | os.PathLike[str],
    *data: str | os.PathLike[str],
    tee: bool | Sequence[IO[str]] = False,
    ranks: int | None = None,
    launcher: str | Sequence[str] | None = None,
    executable: str | os.PathLike[str] | None = None,
    on_interrupt: OnInterrupt = "raise",
    **options: object,
) -> Result:
    """Solves an .nl, .lp or .mps file, a .mod file with its `data` files, or a built-in problem.

    `options` are the program's, as in `time_limit=60` and `global_="on"`; one that is None is left out. `tee` shows
    the log. `ranks` runs that many MPI ranks under `launcher`, by default mpirun. Ctrl-C raises Interrupted, whose
    result has the best point so far; `on_interrupt="return"` returns that instead. Raises SolverError for a bad model
    or option.
    """
    check_on_interrupt(on_interrupt)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "result.json")
        copy = options.pop("json", None)
        flags = [_flag(key, value) for key, value in {**options, "json": output}.items() if value is not None]
        files = [os.fspath(path) for path in (problem, *data)]
        command = [os.fspath(executable or program.executable()), *flags, "--", *files]
        launching = program.launching_words(ranks, launcher)
        done = program.run(launching, command, tee=tee, env=None if launching else program.environment_of_one())
        if not output.exists():
            if done.interrupted:
                raise KeyboardInterrupt
            _, mark, message = done.log.partition(f"{program.NAME}: error: ")
            raise SolverError((message if mark else f"exit code {done.exit_code}\n{done.log}").rstrip())
        text = output.read_text(encoding="utf-8")
    if copy is not None:
        Path(str(copy)).write_text(text, encoding="utf-8")
    return unless_interrupted(_result_of(json.loads(text), done.log), done.interrupted, on_interrupt)
