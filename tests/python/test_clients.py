"""CVXPY, PuLP and CasADi, each through its own package."""

from __future__ import annotations

import contextlib
import itertools
import os
import tempfile
import unittest

import casadi
import cvxpy as cp
import numpy as np
import pulp
from cvxpy.tests import solver_test_helpers as standard
from minlp_mpi import cvxpy_solver, pulp_solver


class Cvxpy(unittest.TestCase):
    def test_cvxpys_own_mixed_integer_tests_pass(self) -> None:
        groups = standard.StandardTestLPs, standard.StandardTestSOCPs
        tests = [getattr(group, name) for group in groups for name in vars(group) if name.startswith("test_mi_")]
        self.assertEqual(len(tests), 9)
        for test in tests:
            with self.subTest(test.__name__):
                test(cvxpy_solver.MinlpMpi(), gap=1e-8, threads=1)

    def test_continuous_problems_have_duals(self) -> None:
        for test in (standard.StandardTestLPs.test_lp_1, standard.StandardTestQPs.test_qp_0):
            test(cvxpy_solver.MinlpMpi())

    def test_integer_least_squares_follows_its_parameter_as_enumeration_does(self) -> None:
        rng = np.random.default_rng(1)
        a, b, x = rng.normal(size=(6, 3)), cp.Parameter(6), cp.Variable(3, integer=True, bounds=[-2, 2])
        problem = cp.Problem(cp.Minimize(cp.sum_squares(a @ x - b) + 3), [cp.sum(x) <= 2])
        points = [np.array(p) for p in itertools.product(range(-2, 3), repeat=3) if sum(p) <= 2]
        for _ in range(3):
            b.value = 3 * rng.normal(size=6)
            problem.solve(solver=cvxpy_solver.MinlpMpi())
            self.assertEqual(problem.status, cp.OPTIMAL)
            np.testing.assert_array_equal(x.value, min(points, key=lambda p: np.sum((a @ p - b.value) ** 2)))

    def test_a_parameter_in_the_matrix_the_bounds_or_the_offset_is_followed(self) -> None:
        weight, most, offset = cp.Parameter(), cp.Parameter(), cp.Parameter()
        n = cp.Variable(integer=True)
        problem = cp.Problem(cp.Maximize(n + offset), [weight * n <= 7, n <= most])
        for values, optimum in (((2, 9, 0), 3), ((1, 9, 0), 7), ((1, 5, 0), 5), ((1, 5, 10), 15)):
            weight.value, most.value, offset.value = values
            problem.solve(solver=cvxpy_solver.MinlpMpi())
            self.assertEqual((problem.value, problem.solver_stats.extra_stats.objective), (optimum, -optimum))


class Pulp(unittest.TestCase):
    def test_a_knapsack_has_its_optimum_its_relaxation_and_its_verdict(self) -> None:
        problem = pulp.LpProblem("knapsack", pulp.LpMaximize)
        a, b = problem.add_variable("a", 0, 9, pulp.LpInteger), problem.add_variable("b", 0, cat=pulp.LpInteger)
        room = 2 * a + 3 * b + 1 <= 8
        problem += 3 * a + 4 * b + 10
        problem += room
        self.assertEqual(problem.solve(pulp_solver.MinlpMpi(msg=False, timeLimit=60, gapRel=0)), pulp.LpStatusOptimal)
        self.assertEqual((a.value(), b.value(), problem.objective.value()), (2, 1, 20))
        problem.solve(pulp_solver.MinlpMpi(msg=False, mip=False))
        np.testing.assert_allclose([a.value(), room.pi], [3.5, 1.5], atol=1e-5)
        problem += a + b >= 4
        self.assertEqual(problem.solve(pulp_solver.MinlpMpi(msg=False)), pulp.LpStatusInfeasible)


@unittest.skipIf("san.so" in os.environ.get("LD_PRELOAD", ""), "sanitizers refuse its RTLD_DEEPBIND")
class Casadi(unittest.TestCase):
    def test_the_ampl_interface_reads_the_point_and_the_multiplier(self) -> None:
        x = casadi.SX.sym("x", 2)
        problem = {"x": x, "f": (x[0] - 2) ** 2 + (x[1] - 2.4) ** 2, "g": x[0] + 3 * x[1]}
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            solver = casadi.nlpsol("solver", "ampl", problem, {"solver": os.environ["MINLP_PROGRAM"]})
            found = solver(x0=[0, 0], lbx=0, ubx=5, lbg=-9, ubg=4.2)
        # The nearest point of the half plane is (2, 2.4) - (1, 3) / 2.
        np.testing.assert_allclose(found["x"].full().ravel(), [1.5, 0.9], atol=1e-4)
        np.testing.assert_allclose(float(found["lam_g"]), 1, atol=1e-3)
