"""Models whose costs, sides and bounds change between solves."""

from __future__ import annotations

import contextlib
import io
import itertools
import math
import unittest
from collections.abc import Callable
from typing import Any

import minlp_mpi as mm
import numpy as np
import scipy.optimize

CHANGES = 6


def solve(m: mm.Model, **options: Any) -> tuple[mm.ModelResult, bool]:
    """Also tells whether the last solve's factors gave the result."""
    with contextlib.redirect_stdout(io.StringIO()) as log:
        result = m.solve(threads=1, tee=True, **options)
    return result, "Solved again" in log.getvalue()


class Changing:
    """Small whole numbers, so that ties and degenerate vertices are common; a singular form; rows in odd units."""

    def __init__(self, seed: int, *, rank: int, integers: int, size: int) -> None:
        self.rng = rng = np.random.default_rng(seed)
        self.is_integer = np.arange(size) < integers
        self.sign = rng.choice([1, -1])
        self.rows = rng.integers(-2, 4, (rng.integers(1, 5), size))
        self.units = 10.0 ** rng.integers(-2, 4, len(self.rows))
        factor = rng.integers(-2, 3, (rank, size))
        self.form = factor.T @ factor
        self.model = mm.Model()
        self.x = self.model.vector("x", size, integer=self.is_integer)
        self.sides = self.model.subject_to((self.units[:, None] * self.rows) @ self.x <= 0)
        (self.model.minimize if self.sign > 0 else self.model.maximize)(self.x @ (self.sign * self.form) @ self.x)

    def change(self) -> None:
        rng, size, height = self.rng, len(self.x), len(self.rows)
        self.costs = rng.integers(-6, 7, size)
        self.lower = rng.integers(-2, 1, size).astype(float)
        self.upper = self.lower + rng.integers(0, 4, size)
        self.lower[~self.is_integer & (rng.random(size) < 0.2)] = -math.inf
        self.upper[~self.is_integer & (rng.random(size) < 0.2)] = math.inf
        self.most = rng.integers(-1, 7, height).astype(float)
        self.least = self.most - rng.choice([0, 3, math.inf, math.inf], height)
        self.model.set_cost(self.x, self.sign * self.costs)
        self.model.set_bounds(self.x, self.lower, self.upper)
        self.sides.set_sides(self.units * self.least, self.units * self.most)

    # Each oracle gives the minimised optimum, infinity if there is no point, and None if there is no optimum.

    def by_enumeration(self) -> float | None:
        x = np.array(list(itertools.product(*map(np.arange, self.lower, self.upper + 1))))
        x = x[np.all((self.least <= x @ self.rows.T) & (x @ self.rows.T <= self.most), axis=1)]
        return float(np.min(np.sum(x @ self.form * x, axis=1) + x @ self.costs, initial=math.inf))

    def by_scipy(self) -> float | None:
        result = scipy.optimize.milp(
            self.costs,
            integrality=self.is_integer,
            bounds=(self.lower, self.upper),
            constraints=(self.rows, self.least, self.most),
            options={"presolve": False},
        )
        return {0: result.fun, 2: math.inf}.get(result.status)

    def by_full_search(self) -> float | None:
        result = self.model.solve(threads=1, seed=1)
        if result.status == "optimal" and result.objective is not None:
            return float(self.sign * result.objective)
        return math.inf if result.status == "infeasible" else None


class Again(unittest.TestCase):
    def check(self, seeds: range, oracle: Callable[[Changing], float | None], **shape: int) -> None:
        solved_again = []
        for seed in seeds:
            case = Changing(seed, **shape)
            for change in range(CHANGES):
                case.change()
                result, is_again = solve(case.model)
                optimum = oracle(case)
                with self.subTest(seed=seed, change=change):
                    if optimum is None:
                        self.assertFalse(is_again and result.status == "optimal")
                        continue
                    solved_again.append(is_again)
                    self.assertEqual(result.status, "infeasible" if optimum == math.inf else "optimal")
                    if result.objective is not None and result.bound is not None:
                        self.assertAlmostEqual(case.sign * result.objective, optimum, delta=2e-4 * (1 + abs(optimum)))
                        self.assertLessEqual(case.sign * result.bound, optimum + 1e-5 * (1 + abs(optimum)))
        self.assertGreater(np.mean(solved_again), 0.5)

    def test_integer_programs_follow_enumeration(self) -> None:
        for rank in (0, 2, 6):
            self.check(range(20 * rank, 20 * rank + 20), Changing.by_enumeration, rank=rank, integers=5, size=5)

    def test_linear_programs_with_missing_bounds_follow_scipy(self) -> None:
        for integers in (0, 4):
            self.check(range(20), Changing.by_scipy, rank=0, integers=integers, size=8)

    def test_mixed_quadratic_programs_follow_the_full_search(self) -> None:
        for rank in (2, 9):
            self.check(range(20), Changing.by_full_search, rank=rank, integers=4, size=8)

    def test_a_new_objective_row_or_variable_is_seen(self) -> None:
        m = mm.Model()
        x, n = m.continuous("x", -4, 4), m.one_of("n", [0.5, 2, 3])
        m.minimize((x - 1) ** 2 + (n - 1) ** 2)
        steps: list[tuple[Callable[[], object], float, bool]] = [
            (lambda: None, 0.25, False),
            (lambda: m.minimize((x - 1) ** 2 + (n - 1.9) ** 2), 0.01, True),
            (lambda: m.subject_to(x + n <= 2.5), 0.26, True),
            (lambda: m.subject_to(x + m.continuous("y", 0.25, 1) <= 0.25), 1.01, True),
            (lambda: m.maximize((x - 1) ** 2 + (n - 1.9) ** 2), 25 + 1.96, False),
        ]
        for step, optimum, is_again in steps:
            step()
            result, was_again = solve(m)
            self.assertEqual((result.status, was_again), ("optimal", is_again))
            self.assertAlmostEqual(result.objective or 0, optimum, delta=1e-4 * (1 + optimum))

    def test_data_far_from_the_origin_and_a_faint_slope_get_no_false_proof(self) -> None:
        m = mm.Model()
        n = m.integer("n", 1e8 - 5, 1e8 + 5)
        for shift in (0.3, 2.4, -3.2):
            m.minimize((n - (1e8 + shift)) ** 2)
            self.assertEqual(m.solve()[n], 1e8 + round(shift))
        m = mm.Model()
        x, y = m.continuous("x", 0, 1), m.continuous("y", 0)
        m.minimize(-x)
        self.assertEqual(m.solve().objective, -1)
        m.set_cost(y, -1e-13)
        self.assertFalse(solve(m)[1])

    def test_callbacks_and_duals_come_as_after_a_full_search_and_options_ask_for_one(self) -> None:
        m = mm.Model()
        x, n = m.continuous("x", 0, 10), m.integer("n", 0, 5)
        room = m.subject_to(x + n <= 4)
        m.minimize((x - 2) ** 2 + (n - 2.4) ** 2)
        m.solve()
        room.set_sides(upper=3)
        seen: list[Any] = []
        result, is_again = solve(m, duals=True, on_incumbent=seen.append, on_progress=seen.append, time_limit=60)
        self.assertTrue(is_again)
        np.testing.assert_allclose([seen[0].objective, seen[1].incumbent, result.dual(room)], [1.16, 1.16, -2])
        self.assertEqual(solve(m, cutoff=1)[0].status, "infeasible")
        self.assertEqual(solve(m, time_limit=0)[0].status, "time_limit")
