"""A model that is built, changed and solved within Python."""

from __future__ import annotations

import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, overload

from numpy.typing import ArrayLike

from . import _core, program
from .errors import OnInterrupt, SolverError, check_on_interrupt, unless_interrupted
from .expressions import Constraint, Expression, Operand, node_of, row_of
from .matrices import floats
from .results import ModelResult, Point, Progress
from .vectors import Rows, Vector, VectorConstraint, add_variables

# Python sees a signal only between two waits.
_SECONDS_TO_SEE_CTRL_C = 0.05


@dataclass(frozen=True)
class Row:
    """A constraint that a model has taken."""

    model: _core.Model
    position: int

    def set_sides(self, lower: float = -math.inf, upper: float = math.inf) -> None:
        """A side is the number in `body <= 5`. Where both are expressions, as in `a <= b`, the body is a - b."""
        self.model.set_sides(self.position, lower, upper)


@dataclass
class _Listener:
    """What _core.Job calls, on the solver's threads."""

    on_log: Callable[[str], object] | None = None
    on_progress: Callable[[_core.Progress], object] | None = None
    on_incumbent: Callable[[_core.Solution], object] | None = None
    on_candidate: Callable[[_core.Solution], Iterable[_core.Constraint]] | None = None


def _lazy_rows(found: Any) -> Iterator[_core.Constraint]:
    if isinstance(found, VectorConstraint):
        for k, body in enumerate(found.body):
            yield row_of(Constraint(found.lower[k], body, found.upper[k]))
    elif isinstance(found, Iterable) and not isinstance(found, str):
        for part in found:
            yield from _lazy_rows(part)
    elif found is not None:
        yield row_of(found)


def _bounds(lower: Any, upper: Any) -> tuple[Any, Any]:
    """None is no bound, as in Pyomo and SciPy."""
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, stacklevel=3)


def _echo(lines: str) -> None:
    sys.stdout.write(lines)
    sys.stdout.flush()


def _wait_for(job: _core.Job) -> bool:
    """Returns whether Ctrl-C ended it."""
    interrupted = False
    try:
        while not job.wait(_SECONDS_TO_SEE_CTRL_C):
            pass
    except KeyboardInterrupt:
        interrupted = True
    finally:
        job.cancel()
        while not job.wait(_SECONDS_TO_SEE_CTRL_C):
            pass
    return interrupted


class Model:
    """Variables, constraints and an objective. A mistake raises SolverError."""

    def __init__(self, name: str = "model") -> None:
        self._core = _core.Model(name)
        self._jobs: set[_core.Job] = set()

    @classmethod
    def read(cls, problem: str | os.PathLike[str], *data: str | os.PathLike[str], dialect: str = "auto") -> Model:
        """Any file that the program reads, or a built-in problem."""
        model = cls()
        model._core = _core.Model.read(os.fsencode(problem), [os.fsencode(path) for path in data], dialect)
        return model

    def write(self, path: str | os.PathLike[str]) -> None:
        """As .lp, .mps or .nl, each also with .gz or .bz2."""
        _warn(self._core.write(os.fsencode(path)))

    def read_start(self, path: str | os.PathLike[str]) -> None:
        """Initial values from a file of `name value` lines."""
        _warn(self._core.read_start(os.fsencode(path)))

    def continuous(self, name: str = "", lower: float | None = None, upper: float | None = None) -> Expression:
        return Expression(self._core.continuous(name, *_bounds(lower, upper)))

    def integer(self, name: str = "", lower: float | None = None, upper: float | None = None) -> Expression:
        return Expression(self._core.integer(name, *_bounds(lower, upper)))

    def binary(self, name: str = "") -> Expression:
        return self.integer(name, 0, 1)

    def one_of(self, name: str, values: Iterable[float]) -> Expression:
        return Expression(self._core.one_of(name, list(values)))

    def vector(
        self,
        name: str,
        size: int,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        integer: ArrayLike = False,
    ) -> Vector:
        """The variables name[0] to name[size - 1]. The other arguments are for all of them, or for each."""
        return add_variables(self._core, name, size, *_bounds(lower, upper), integer)

    def semicontinuous(self, variables: Expression | Vector) -> None:
        """They may be 0 as well as within their bounds."""
        self._set_each(self._core.semicontinuous, variables)

    def variable(self, name: str) -> Expression:
        return Expression(self._core.variable(name))

    def row(self, name: str) -> Row:
        return Row(self._core, self._core.row(name))

    @overload
    def subject_to(self, constraint: Constraint | bool, name: str = "") -> Row: ...
    @overload
    def subject_to(self, constraint: VectorConstraint, name: str = "") -> Rows: ...
    def subject_to(self, constraint: Constraint | bool | VectorConstraint, name: str = "") -> Row | Rows:
        if isinstance(constraint, VectorConstraint):
            return constraint.add_to(self._core, name)
        return Row(self._core, self._core.subject_to(row_of(constraint), name))

    def indicator(self, binary: Expression, constraint: Constraint, name: str = "", *, value: bool = True) -> Row:
        """The constraint need hold only if the binary variable has this value."""
        return Row(self._core, self._core.indicator(node_of(binary), value, row_of(constraint), name))

    def complementary(self, first: Constraint, second: Constraint) -> tuple[Row, Row]:
        """Two inequalities, of which at least one is tight."""
        position = self._core.complementary(row_of(first), row_of(second))
        return Row(self._core, position), Row(self._core, position + 1)

    def ordered_set(self, kind: int, variables: Iterable[Expression]) -> None:
        """At most `kind` (1 or 2) of the variables are nonzero, and those are neighbours."""
        self._core.ordered_set(kind, [node_of(variable) for variable in variables])

    def minimize(self, objective: Operand) -> None:
        self._core.minimize(node_of(objective))

    def maximize(self, objective: Operand) -> None:
        self._core.maximize(node_of(objective))

    def set_bounds(self, variables: Expression | Vector, lower: ArrayLike | None, upper: ArrayLike | None) -> None:
        least, most = _bounds(lower, upper)
        self._set_each(self._core.set_bounds, variables, lower=least, upper=most)

    def set_cost(self, variables: Expression | Vector, cost: ArrayLike) -> None:
        """The coefficient in the linear part of the objective."""
        self._set_each(self._core.set_cost, variables, cost=cost)

    def set_initial(self, variables: Expression | Vector, value: ArrayLike) -> None:
        """A feasible set of initial values is the first incumbent."""
        self._set_each(self._core.set_initial, variables, value=value)

    def solve(
        self,
        *,
        tee: bool = False,
        duals: bool = False,
        on_incumbent: Callable[[Point], object] | None = None,
        on_progress: Callable[[Progress], object] | None = None,
        lazy_rows: Callable[[Point], Constraint | VectorConstraint | Iterable[Constraint] | None] | None = None,
        on_interrupt: OnInterrupt = "raise",
        **options: object,
    ) -> ModelResult:
        """Solves on threads, without the GIL. The point becomes the initial values of the next solve.

        `options` are the program's, as in `time_limit=60`, `solutions=5` and `global_="on"`, and `tee` shows the log.
        `lazy_rows` returns constraints that a point may violate; no point that violates its own is returned. Callbacks
        come one at a time, on other threads, and an exception in one ends the solve and is raised here. Ctrl-C raises
        Interrupted, which holds the result.
        """
        check_on_interrupt(on_interrupt)
        if options.keys() & {"ranks", "launcher"}:
            raise SolverError(
                "a Model is solved on threads; for MPI ranks, write it and pass the file to minlp_mpi.solve"
            )
        core = self._core
        listener = _Listener(on_log=_echo if tee else None)
        if on_progress is not None:
            listener.on_progress = lambda now: on_progress(Progress(*now.fields()))
        if on_incumbent is not None:
            listener.on_incumbent = lambda point: on_incumbent(Point(core, point))
        if lazy_rows is not None:
            listener.on_candidate = lambda point: _lazy_rows(lazy_rows(Point(core, point)))
        job = _core.Job(listener)
        if program.is_one_of_many():
            job.set("threads", "1")
        for key, value in options.items():
            if value is not None:
                job.set(key.rstrip("_"), program.option_text(value))
        self._jobs.add(job)
        try:
            job.start(core, duals)
            interrupted = _wait_for(job)
        finally:
            self._jobs.remove(job)
        return unless_interrupted(self._take_result(job), interrupted, on_interrupt)

    def cancel(self) -> None:
        """From a callback or another thread: the running solves return their best points as "interrupted"."""
        for job in list(self._jobs):
            job.cancel()

    def _take_result(self, job: _core.Job) -> ModelResult:
        status, message, bound, gap, nodes, seconds, best, listed, duals = job.result()
        point = objective = None
        if best is not None:
            self._core.start_from(best)
            point, objective = Point(self._core, best), best.objective()
        solutions = [Point(self._core, member) for member in listed]
        return ModelResult(status, message, objective, bound, gap, nodes, seconds, point, solutions, duals)

    def _set_each(self, setter: Callable[..., None], variables: Expression | Vector, **values: ArrayLike) -> None:
        if not isinstance(variables, Vector):
            setter(node_of(variables), *values.values())
            return
        if variables.model is not self._core:
            raise SolverError("an expression uses the variables of another model")
        columns = [floats(value, len(variables), name).tolist() for name, value in values.items()]
        for position, *numbers in zip(variables.positions().tolist(), *columns):
            setter(self._core.variable_at(position), *numbers)
