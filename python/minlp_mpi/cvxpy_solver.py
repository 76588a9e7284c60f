"""For CVXPY: `problem.solve(solver=MinlpMpi(), time_limit=60)`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import cvxpy.settings as s
import numpy as np
from cvxpy.constraints import SOC
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from .expressions import Constraint, sqrt
from .matrices import Floats
from .model import Model
from .results import ModelResult
from .vectors import Vector

_STATUSES = {
    "optimal": s.OPTIMAL,
    "locally_optimal": s.OPTIMAL_INACCURATE,
    "infeasible": s.INFEASIBLE,
    "locally_infeasible": s.INFEASIBLE_INACCURATE,
    "unbounded": s.UNBOUNDED,
}


def _bounds(data: dict[str, Any]) -> tuple[Floats, Floats]:
    lower, upper = (
        np.full(data[s.C].size, missing) if data.get(key) is None else np.array(data[key], dtype=float)
        for key, missing in ((s.LOWER_BOUNDS, -math.inf), (s.UPPER_BOUNDS, math.inf))
    )
    binaries = data[s.BOOL_IDX]
    lower[binaries], upper[binaries] = np.maximum(lower[binaries], 0), np.minimum(upper[binaries], 1)
    return lower, upper


def _same_matrix(first: Any, second: Any) -> bool:
    if first is None or second is None:
        return first is second
    return bool(first.shape == second.shape and (first != second).nnz == 0)


def _cones(slack: Vector, sizes: list[int]) -> Iterator[Constraint]:
    """As norms: the tolerance of a row of squares would be its root near the apex."""
    first = 0
    for size in sizes:
        rest = slack[first + 1 : first + size]
        yield sqrt(rest @ rest) <= slack[first]
        first += size


class _Program:
    """CVXPY's form: minimise x' P x / 2 + c' x + offset, with b - A x in a product of cones."""

    def __init__(self, data: dict[str, Any]) -> None:
        dims = data[ConicSolver.DIMS]
        self._matrices = [None if data.get(key) is None else data[key].copy() for key in (s.A, s.P)]
        self._shape = self._shape_of(data)
        self._equalities, self._linear = dims.zero, dims.zero + dims.nonneg
        self.model = Model("cvxpy")
        integer = np.zeros(data[s.C].size, dtype=bool)
        integer[data[s.BOOL_IDX] + data[s.INT_IDX]] = True
        self.x = x = self.model.vector("x", integer.size, integer=integer)
        self._one = self.model.continuous("one", 1, 1)  # Carries the offset, which the relative gap counts.
        products = data[s.A] @ x
        self._rows = self.model.subject_to(products[: self._linear] <= 0)
        for cone in _cones(data[s.B][self._linear :] - products[self._linear :], dims.soc):
            self.model.subject_to(cone)
        if s.P in data:
            self.model.minimize(x @ (data[s.P] @ x) / 2)

    @staticmethod
    def _shape_of(data: dict[str, Any]) -> list[object]:
        dims = data[ConicSolver.DIMS]
        in_cones = data[s.B][dims.zero + dims.nonneg :].tolist()
        return [dims.zero, dims.nonneg, list(dims.soc), data[s.BOOL_IDX], data[s.INT_IDX], in_cones]

    def fits(self, data: dict[str, Any]) -> bool:
        """Whether only bounds, sides and costs differ."""
        matrices = data.get(s.A), data.get(s.P)
        return self._shape == self._shape_of(data) and all(map(_same_matrix, self._matrices, matrices))

    def take_numbers(self, data: dict[str, Any]) -> None:
        sides = data[s.B][: self._linear]
        self._rows.set_sides(np.where(np.arange(self._linear) < self._equalities, sides, -math.inf), sides)
        self.model.set_bounds(self.x, *_bounds(data))
        self.model.set_cost(self.x, data[s.C])
        self.model.set_cost(self._one, float(data[s.OFFSET]))


class MinlpMpi(ConicSolver):  # type: ignore[misc]
    """Linear, quadratic and second-order cone programs, with or without integers. Options are Model.solve's."""

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC]
    MI_SUPPORTED_CONSTRAINTS = SUPPORTED_CONSTRAINTS

    def name(self) -> str:
        return "MINLP_MPI"

    def import_solver(self) -> None:
        """Importing this module has done it."""

    def cite(self, data: object) -> str:
        return "@misc{minlp_mpi, title = {minlp\\_mpi: a parallel solver for mixed-integer nonlinear programs}}"

    def supports_quad_obj(self) -> bool:
        return True

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[s.BOOL_IDX] = [int(index[0]) for index in problem.x.boolean_idx]
        data[s.INT_IDX] = [int(index[0]) for index in problem.x.integer_idx]
        data[s.OFFSET] = inverse[s.OFFSET]
        return data, inverse

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> ModelResult:
        """With `warm_start`, a problem whose parameters changed only its vectors is solved again as one model."""
        last, point = (solver_cache or {}).get(self.name(), (None, None)) if warm_start else (None, None)
        program = last if last is not None and last.fits(data) else _Program(data)
        program.take_numbers(data)
        if program is not last and point is not None and point.size == len(program.x):
            program.model.set_initial(program.x, point)
        options = {key: value for key, value in solver_opts.items() if key != "use_quad_obj"}
        has_duals = not (data[s.BOOL_IDX] or data[s.INT_IDX] or data[self.DIMS].soc)
        result: ModelResult = program.model.solve(
            **{"tee": verbose, "duals": has_duals, "assume_convex": True, **options}
        )
        if solver_cache is not None:
            solver_cache[self.name()] = program, point if result.point is None else result[program.x]
        return result

    def invert(self, result: ModelResult, inverse: Any) -> Any:
        statistics = {s.SOLVE_TIME: result.seconds, s.NUM_ITERS: result.nodes, s.EXTRA_STATS: result}
        status = _STATUSES.get(result.status, s.SOLVER_ERROR if result.point is None else s.USER_LIMIT)
        if result.point is None:
            return failure_solution(status, statistics)
        duals = {}
        if result.duals:
            constraints = inverse[self.EQ_CONSTR] + inverse[self.NEQ_CONSTR]
            duals = get_dual_values(-np.array(result.duals), extract_dual_value, constraints)
        return Solution(status, result.objective, {inverse[self.VAR_ID]: result.point.values[:-1]}, duals, statistics)
