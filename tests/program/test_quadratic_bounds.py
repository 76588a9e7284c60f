"""A relaxator's tree gives the same answer on one thread, on two, on two ranks, and across a checkpoint."""

from __future__ import annotations

import math
import random
from collections.abc import Iterable
from typing import Any

from harness import ProgramTest, needs_mpi


def total(terms: Iterable[str]) -> str:
    return " + ".join(terms)


def cut_of_a_graph(dice: random.Random) -> str:
    edges = total(f"(x[{i}] - x[{j}])^2 * {dice.choice([-1, 1])}" for i in range(80) for j in range(i))
    return f"var x{{0..79}} binary;\nmaximize cut: {edges};\n"


def layout(dice: random.Random) -> str:
    flows = total(f"{dice.randrange(9)} * x[{i},k] * x[{j},l]" for i in range(11) for j in range(i))
    return f"""var x{{0..10, 0..10}} binary;
minimize cost: sum{{k in 0..10, l in 0..10: k != l}} (abs(k mod 4 - l mod 4) + abs(k div 4 - l div 4)) * ({flows});
subject to row{{i in 0..10}}: sum{{k in 0..10}} x[i,k] = 1;
subject to column{{k in 0..10}}: sum{{i in 0..10}} x[i,k] = 1;
"""


def polynomial(dice: random.Random) -> str:
    def cubic() -> str:
        triples = [(i, j, k) for i in range(10) for j in range(i + 1) for k in range(j + 1)]
        return total(f"{dice.randint(-9, 9)} * x[{i}] * x[{j}] * x[{k}]" for i, j, k in triples)

    head = f"var x{{0..9}} >= -1, <= 1;\nminimize f: {cubic()};\n"
    return head + f"subject to g: {cubic()} = 5;\nsubject to h: {cubic()} = -5;\n"


def portfolio(dice: random.Random) -> str:
    factors = [[dice.gauss(0.3, 1) for _ in range(40)] for _ in range(70)]

    def covariance(i: int, j: int) -> float:
        shared = sum(a * b for a, b in zip(factors[i], factors[j], strict=True))
        return shared + dice.uniform(3, 6) if i == j else 2 * shared

    risk = total(f"{covariance(i, j)} * x[{i}] * x[{j}]" for i in range(70) for j in range(i + 1))
    return f"""var x{{0..69}} >= 0, <= 1;
var held{{0..69}} binary;
minimize risk: {risk};
subject to budget: sum{{i in 0..69}} x[i] = 1;
subject to few: sum{{i in 0..69}} held[i] <= 7;
subject to link{{i in 0..69}}: x[i] <= held[i];
"""


def classifier(dice: random.Random) -> str:
    def row(i: int) -> str:
        activity = total(f"{dice.randint(-99, 99)} * x[{j}]" for j in range(4))
        return f"subject to row{i}: (1 - wrong[{i}]) * ({activity} + {dice.randint(1, 99)}) <= 0;\n"

    head = "var x{0..3};\nvar wrong{0..67} binary;\nminimize errors: sum{i in 0..67} wrong[i];\n"
    return head + "".join(row(i) for i in range(68))


def grid(dice: random.Random) -> str:
    """A ring of buses, each with a load and a generator that costs something to start."""
    size = 9
    text = f"""set B := 0..{size - 1};
var v{{B}} >= 0.95, <= 1.05 := 1;
var a{{B}} >= -{math.pi}, <= {math.pi};
var p{{B}} >= 0;
var q{{B}} >= -3, <= 3;
var on{{B}} binary;
subject to reference: a[0] = 0;
subject to most{{i in B}}: p[i] <= 2.5 * on[i];
subject to least{{i in B}}: p[i] >= 1.5 * on[i];
"""
    text += f"minimize cost: {total(f'{dice.uniform(9, 11)} * p[{i}] + 5 * on[{i}]' for i in range(size))};\n"
    for i in range(size):
        ends = [(f"v[{i}] * v[{j}]", f"(a[{i}] - a[{j}])") for j in ((i + 1) % size, (i - 1) % size)]
        active = total(f"2 * v[{i}]^2 - 2 * {vv} * cos{turn} + 8 * {vv} * sin{turn}" for vv, turn in ends)
        reactive = total(f"8 * v[{i}]^2 - 8 * {vv} * cos{turn} - 2 * {vv} * sin{turn}" for vv, turn in ends)
        text += f"subject to active{i}: p[{i}] - {dice.uniform(0.5, 1.2)} = {active};\n"
        text += f"subject to reactive{i}: q[{i}] - 0.2 = {reactive};\n"
    return text


MODELS = {
    "semidefinite": cut_of_a_graph,
    "assignment": layout,
    "moments": polynomial,
    "perspective": portfolio,
    "covers": classifier,
    "power flow": grid,
}
ANSWERS: dict[str, dict[str, Any]] = {}

# Each node changes hands. Several workers give a proof up by the wall clock, unless they are told to go on.
SHARED = ("--grain", "1", "--global", "on")


class Relaxators(ProgramTest):
    def run_on(self, relaxator: str, *arguments: str, ranks: bool = False) -> dict[str, Any]:
        model = self.write("model.mod", MODELS[relaxator](random.Random(1)))
        self.call(model, "--quiet", "--statistics", "--json", "out.json", *arguments, ranks=ranks)
        return self.result()

    def answer(self, relaxator: str) -> dict[str, Any]:
        if relaxator not in ANSWERS:
            ANSWERS[relaxator] = self.run_on(relaxator, "--threads", "1")
        return ANSWERS[relaxator]

    def expect_the_answer(self, relaxator: str, result: dict[str, Any]) -> None:
        optimum = self.answer(relaxator)["objective"]
        self.assertEqual(result["status"], "optimal")
        self.assertAlmostEqual(result["objective"], optimum, delta=1.1e-4 * abs(optimum))
        # It closes nodes, or bounds them before there is a point to close them by.
        tally = result["statistics"][f"engine/{relaxator}"]
        self.assertTrue(tally["successes"] > 0 or tally["calls"] > 10, tally)

    def test_two_threads_agree_with_one(self) -> None:
        for relaxator in MODELS:
            with self.subTest(relaxator):
                self.expect_the_answer(relaxator, self.run_on(relaxator, "--threads", "2", *SHARED))

    @needs_mpi
    def test_two_ranks_agree_with_one_thread(self) -> None:
        for relaxator in MODELS:
            with self.subTest(relaxator):
                self.expect_the_answer(relaxator, self.run_on(relaxator, "--threads", "1", *SHARED, ranks=True))

    def test_a_search_resumes_from_its_middle(self) -> None:
        for relaxator in MODELS:
            with self.subTest(relaxator):
                limit = str(self.answer(relaxator)["nodes"] // 2)
                saved = f"{relaxator}.checkpoint"
                stopped = self.run_on(relaxator, "--threads", "1", "--node-limit", limit, "--checkpoint", saved)
                self.assertNotEqual(stopped["status"], "optimal")
                self.expect_the_answer(relaxator, self.run_on(relaxator, "--threads", "1", "--resume", saved))
