"""Models that are built, changed and solved within Python."""

from __future__ import annotations

import contextlib
import io
import itertools
import math
import os
import random
import runpy
import signal
import tempfile
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import minlp_mpi as mm
import numpy as np
import scipy.optimize
import scipy.sparse

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def convex() -> tuple[mm.Model, mm.Expression, mm.Expression, mm.Row]:
    """With n = 2 the row holds x at 1, which costs 1 + 0.16."""
    m = mm.Model()
    x, n = m.continuous("x", 0, 10), m.integer("n", 0, 5)
    m.minimize((x - 2) ** 2 + (n - 2.4) ** 2)
    return m, x, n, m.subject_to(x + n <= 3, "room")


def endless() -> mm.Model:
    """A market split problem with squared misses: every point is feasible, and no search ends."""
    weights = np.random.default_rng(1).integers(0, 100, (8, 70))
    m = mm.Model()
    x = m.vector("x", 70, 0, 1, integer=True)
    miss = weights @ x - weights.sum(axis=1) // 2
    m.minimize(miss @ miss)
    m.set_initial(x, 0)
    return m


class Building(unittest.TestCase):
    def test_a_result_has_the_point_the_proof_the_duals_and_a_log(self) -> None:
        m, x, n, room = convex()
        with contextlib.redirect_stdout(io.StringIO()) as log:
            result = m.solve(duals=True, tee=True, global_="on", disable=["cuts", "pump"], node_limit=None)
        self.assertEqual((result.status, result[n], list(result.solution)), ("optimal", 2, ["x", "n"]))
        found = [result.objective, result.bound, result[x * n + 1], result.dual(room)]
        np.testing.assert_allclose(found, [1.16, 1.16, 3, -2], atol=1e-3)
        self.assertIn(f"minlp_mpi {mm.__version__}\n", log.getvalue())

    def test_operators_and_functions_agree_with_pythons(self) -> None:
        m = mm.Model()
        x = m.one_of("x", [0.3])
        result = m.solve()
        for name in "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh".split():  # noqa: SIM905
            self.assertAlmostEqual(result[getattr(mm, name)(x)], getattr(math, name)(0.3), msg=name)

        def formula(v: Any) -> Any:
            return (1 - v) / (v - 2) + 2**v * v**3 - 4 / abs(-v) + np.float64(2) * +v + np.int64(3)

        self.assertAlmostEqual(result[formula(x)], formula(0.3))
        self.assertEqual([result[mm.minimum(1, x, 2)], result[mm.maximum(x, 2)]], [0.3, 2])
        self.assertEqual((np.float64(2) <= x).lower, 2)

    def test_vectors_agree_with_numpys(self) -> None:
        rng = np.random.default_rng(2)
        point, c, a, q = rng.normal(size=4), rng.normal(size=4), rng.normal(size=(3, 4)), rng.normal(size=(4, 4))
        a[1] = 0
        m = mm.Model()
        m.continuous("first", 7, 7)
        x = m.vector("x", 4, point, point)
        result = m.solve()
        for formula in (
            lambda v: a @ (2 * v - c) + 1,
            lambda v: scipy.sparse.csc_matrix(a) @ v - (v @ a.T)[::-1] / 4,
            lambda v: (c - scipy.sparse.coo_array(q) @ (v * c))[[3, 0, 0]],
            lambda v: v @ q @ v + c @ v + v @ c + v @ v + v[-1],
            lambda v: (a @ v - 1) @ (a @ v + 2) + (v + c).sum() + sum(v[1:]),
            lambda v: np.sum(np.dot(a, v)) + np.dot(v, c),
        ):
            np.testing.assert_allclose(result[formula(x)], formula(point), atol=1e-12)

    def test_a_model_from_arrays_follows_its_changes_as_scipy_does(self) -> None:
        rng = np.random.default_rng(3)
        a = scipy.sparse.csr_array(rng.integers(0, 9, (5, 8)))
        integer = np.arange(8) < 5
        m = mm.Model()
        x = m.vector("x", 8, integer=integer)
        rows = m.subject_to(a @ x + 1 <= 0)
        for _ in range(10):
            cost, upper, side = -rng.integers(0, 9, 8), rng.integers(0, 4, 8), rng.integers(5, 30, 5)
            m.set_cost(x, cost)
            m.set_bounds(x, 0, upper)
            rows.set_sides(upper=side + 1)
            expected = scipy.optimize.milp(cost, integrality=integer, bounds=(0, upper), constraints=(a, -np.inf, side))
            self.assertAlmostEqual(m.solve(gap=0, threads=1).objective, expected.fun, places=4)

    def test_a_solve_starts_from_the_last_point(self) -> None:
        m, *_ = convex()
        best = m.solve().objective
        seen: list[mm.Point] = []
        m.solve(on_incumbent=seen.append, threads=1)
        self.assertAlmostEqual(seen[0].objective, best)

    def test_a_model_from_a_file_can_be_changed(self) -> None:
        m = mm.Model.read("rosen_suzuki")
        name, value = next(iter(m.solve().solution.items()))
        m.set_bounds(m.variable(name), value + 0.5, math.inf)
        self.assertGreaterEqual(m.solve().solution[name], value + 0.5)

    def test_an_ordered_set_allows_only_neighbours(self) -> None:
        m = mm.Model()
        x = m.vector("x", 4, 0, 1)
        m.maximize([5, 1, 2, 5] @ x)
        m.ordered_set(2, x)
        self.assertEqual(list(m.solve()[x]), [0, 0, 1, 1])

    def test_logical_constraints_follow_changed_bounds_and_add_no_variable_or_point(self) -> None:
        m = mm.Model()
        b, x, y, z = m.binary("b"), m.continuous("x", 2, 5), m.continuous("y", 0, 4), m.continuous("z", 0, 3)
        m.semicontinuous(x)
        m.indicator(b, x <= 1)
        m.complementary(y >= 0, z >= 0)
        m.maximize(6 * b + x + y + z)
        result = m.solve(solutions=9)
        self.assertEqual(
            [(round(p.objective, 4), list(p.solution)) for p in result.solutions], [(10, [*"bxyz"]), (9, [*"bxyz"])]
        )
        m.set_bounds(x, 2, None)
        m.subject_to(x <= 70)
        self.assertAlmostEqual(m.solve().objective, 74, places=4)

    def test_a_model_and_its_point_come_back_from_their_files(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        m, *_ = convex()
        m.solve().point.write(folder / "best.sol")
        m.write(folder / "m.nl")
        again = mm.Model.read(folder / "m.nl")
        again.read_start(folder / "best.sol")
        self.assertAlmostEqual(again.solve(node_limit=0).objective, 1.16, places=3)
        again.row("room").set_sides(upper=4)
        self.assertAlmostEqual(again.solve().objective, 0.16, places=3)

    def test_a_mistake_names_its_cause_and_leaves_the_model_whole(self) -> None:
        m, x, n, room = convex()
        v = m.vector("v", 2, 0, 1)
        for error, words, mistake in (
            (mm.SolverError, "did you mean 'time_limit'", lambda: m.solve(time_limt=1)),
            (mm.SolverError, "from 1e-09 to 0.01", lambda: m.solve(feasibility_tolerance=1)),
            (mm.SolverError, "checkpoint holds one search", lambda: m.solve(solutions=2, resume="none")),
            (mm.SolverError, "another model", lambda: x + convex()[1]),
            (mm.SolverError, "another model", lambda: mm.Model().subject_to(v <= 1)),
            (
                mm.SolverError,
                r"'v\[1\]' cannot have the coeff",
                lambda: m.subject_to([[9, 9], [1, math.nan]] @ v <= -1),
            ),
            (mm.SolverError, "'room' cannot have the bounds", lambda: room.set_sides(math.nan)),
            (mm.SolverError, "only a variable", lambda: m.set_bounds(x + n, 0, 1)),
            (mm.SolverError, "vector of variables", lambda: m.set_cost(2 * v, 1)),
            (mm.SolverError, "missing.nl", lambda: mm.Model.read("missing.nl")),
            (ValueError, r"shape \(2, 3\)", lambda: np.ones((2, 3)) @ v),
            (mm.SolverError, "pass the file to minlp_mpi.solve", lambda: m.solve(ranks=2)),
            (TypeError, "numpy.concatenate", lambda: np.concatenate([v, v])),
            (TypeError, "two constraints", lambda: 0 <= x <= 1),
            (TypeError, "not Expression", lambda: m.subject_to(x)),
            (TypeError, "not str", lambda: m.minimize("1")),
        ):
            with self.assertRaisesRegex(error, words):
                mistake()
        self.assertAlmostEqual(m.solve().objective, 1.16, places=3)


class Running(unittest.TestCase):
    def test_ctrl_c_is_raised_with_the_incumbent(self) -> None:
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        signals = [signal.SIGINT]

        def press_once(now: mm.Progress) -> None:
            if now.incumbent is not None and signals:
                os.kill(os.getpid(), signals.pop())

        with self.assertRaises(KeyboardInterrupt) as raised:
            endless().solve(on_progress=press_once, threads=1)
        self.assertEqual((raised.exception.result.status, len(raised.exception.result.solution)), ("interrupted", 70))

    def test_two_solves_run_at_once_while_their_model_changes(self) -> None:
        m = endless()
        running = [threading.Event(), threading.Event()]
        with ThreadPoolExecutor(2) as pool:
            solves = [pool.submit(m.solve, threads=1, on_incumbent=lambda _, e=e: e.set()) for e in running]
            both_ran = all(event.wait(120) for event in running)
            m.subject_to(m.vector("more", 1000, 0, 1).sum() <= -1)
            m.cancel()
        self.assertTrue(both_ran)
        self.assertEqual([(s.result().status, len(s.result().solution)) for s in solves], [("interrupted", 70)] * 2)

    def test_a_callbacks_exception_ends_the_solve(self) -> None:
        for callback in ("on_incumbent", "on_progress", "lazy_rows"):
            with self.assertRaises(ZeroDivisionError):
                endless().solve(threads=1, **{callback: lambda _: 1 / 0})


class Generated:
    """Small domains of every kind, ties and symmetry, and a continuous variable that takes up a row's excess."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = random.Random(seed)
        kinds = ([0, 1], [0, 1], [-1, 0, 1, 2], [0.5, 1.25, 4], [5000, 5001, 5002])
        self.domains = [rng.choice(kinds[: 2 if seed % 3 == 0 else 5]) for _ in range(rng.randint(2, 5))]
        self.costs, self.weights, self.uses = ([rng.randint(-2, 3) for _ in self.domains] for _ in range(3))
        self.product, self.side, self.sign = rng.choice([0, 0, 2, -1]), rng.randint(-1, 5), rng.choice([1, -1])

    def shifted(self, x: Any) -> list[Any]:
        return [value - domain[0] for value, domain in zip(x, self.domains, strict=True)]

    def dot(self, coefficients: list[int], x: Any) -> Any:
        return sum(c * value for c, value in zip(coefficients, self.shifted(x), strict=True))

    def cost(self, x: Any, excess: Any) -> Any:
        return self.sign * (self.dot(self.costs, x) + self.product * math.prod(self.shifted(x)[:2]) + excess / 2)

    def enumerated(self) -> dict[tuple[float, ...], float]:
        points = [x for x in itertools.product(*self.domains) if self.dot(self.weights, x) <= self.side]
        return {x: self.cost(x, max(0, self.dot(self.uses, x) - 1)) for x in points}

    def model(self, *, with_row: bool) -> tuple[mm.Model, list[mm.Expression]]:
        m = mm.Model()
        x = [m.one_of("", d) if d[0] == 0.5 else m.integer("", d[0], d[-1]) for d in self.domains]
        excess = m.continuous("excess", 0, 100)
        m.subject_to(excess >= self.dot(self.uses, x) - 1)
        if with_row:
            m.subject_to(self.dot(self.weights, x) <= self.side)
        (m.minimize if self.sign > 0 else m.maximize)(self.cost(x, excess))
        return m, x


class Repeating(unittest.TestCase):
    def check_against_enumeration(self, seed: int, *, is_lazy: bool, has_cutoff: bool = False) -> None:
        case = Generated(seed)
        m, x = case.model(with_row=not is_lazy)
        values = case.enumerated()
        expected = sorted(values.values(), reverse=case.sign < 0)
        count = case.rng.randint(1, 9)
        cutoff = case.rng.choice(expected[:6]) + case.rng.choice([-0.01, 0.01]) if has_cutoff and expected else None
        expected = [value for value in expected if cutoff is None or case.sign * value < case.sign * cutoff][:count]
        lazy_rows = (lambda _: case.dot(case.weights, x) <= case.side) if is_lazy else None
        result = m.solve(solutions=count, cutoff=cutoff, lazy_rows=lazy_rows, threads=1 + seed % 2)
        points = [tuple(point[variable] for variable in x) for point in result.solutions]
        with self.subTest(seed=seed):
            self.assertEqual(result.status, "optimal" if expected else "infeasible")
            self.assertEqual(len(set(points)), len(expected))
            np.testing.assert_allclose([point.objective for point in result.solutions], expected, atol=5e-3)
            np.testing.assert_allclose([values[point] for point in points], expected, atol=5e-3)
            self.assertEqual(result.objective, result.solutions[0].objective if expected else None)

    def test_the_best_points_are_those_of_enumeration(self) -> None:
        for seed in range(60):
            self.check_against_enumeration(seed, is_lazy=False)

    def test_a_lazy_row_acts_as_a_stated_one(self) -> None:
        for seed in range(60, 100):
            self.check_against_enumeration(seed, is_lazy=True)

    def test_only_points_that_beat_the_cutoff_are_listed(self) -> None:
        for seed in range(100, 140):
            self.check_against_enumeration(seed, is_lazy=seed % 5 == 0, has_cutoff=True)

    def test_a_list_without_a_proof_is_not_called_optimal(self) -> None:
        m, x, n, _ = convex()
        m.minimize(mm.sin(3 * x * n) + x)
        self.assertEqual(m.solve(solutions=2, global_="off").status, "locally_optimal")
        m = mm.Model()
        m.minimize(m.integer("n", 0))
        result = m.solve(solutions=10**9, time_limit=0.3, threads=1)
        self.assertEqual(result.status, "time_limit")
        self.assertEqual([point.objective for point in result.solutions], list(range(len(result.solutions))))

    def test_a_limit_returns_no_point_that_a_lazy_row_rules_out(self) -> None:
        m = endless()
        first = m.variable("x[0]")
        seen: list[mm.Point] = []
        result = m.solve(lazy_rows=lambda _: first >= 1, on_incumbent=seen.append, node_limit=20, threads=1)
        self.assertEqual(result.status, "node_limit")
        self.assertEqual([p for p in [*seen, result.point] if p is not None and p[first] != 1], [])

    def test_a_model_that_only_lazy_rows_bound_is_not_called_unbounded(self) -> None:
        m = mm.Model()
        x = m.continuous("x", 0)
        m.maximize(x)
        with self.assertRaisesRegex(mm.SolverError, "without its lazy rows"):
            m.solve(lazy_rows=lambda _: x <= 1)

    def test_the_example_finds_the_shortest_tour(self) -> None:
        rng = random.Random(4)
        towns = [(rng.random() + 5 * (k % 2), rng.random()) for k in range(8)]  # Two clusters invite two subtours.

        def length(tour: Any) -> float:
            return sum(math.dist(towns[tour[k - 1]], towns[tour[k]]) for k in range(8))

        result, tour = runpy.run_path(str(EXAMPLES / "tour.py"))["shortest_tour"](towns)
        self.assertEqual((result.status, sorted(tour)), ("optimal", list(range(8))))
        shortest = min(length((0, *rest)) for rest in itertools.permutations(range(1, 8)))
        np.testing.assert_allclose([result.objective, length(tour)], shortest, rtol=1e-4)
