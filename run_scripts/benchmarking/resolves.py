"""Times a loop of solves of one small MIQP whose costs and sides change.

Usage: python resolves.py {model,files,scip} [COUNT]
  model  changes one minlp_mpi.Model
  files  writes each model and runs the program on it, through minlp_mpi.solve
  scip   changes one PySCIPOpt model, and gives each solve 5 s of CPU
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Solve = Callable[[Floats, Floats], float | None]  # From the costs and the sides to the optimum.

# Minimise x'Qx + c'x subject to Ax <= b, with Q dense. The first variables are binary, and the others in [0, 3].
SIZE, BINARIES, ROWS = 50, 10, 5
RANDOM = np.random.default_rng(0)
FACTOR = RANDOM.normal(size=(SIZE, SIZE)) / np.sqrt(SIZE)
Q = 0.3 * FACTOR.T @ FACTOR + np.eye(SIZE)
A = RANDOM.uniform(0, 1, (ROWS, SIZE))
USUAL_COSTS = 2 * RANDOM.normal(size=SIZE)
IS_BINARY = np.arange(SIZE) < BINARIES
UPPER = np.where(IS_BINARY, 1, 3)


def by_model() -> Solve:
    import minlp_mpi

    model = minlp_mpi.Model()
    x = model.vector("x", SIZE, 0, UPPER, IS_BINARY)
    rows = model.subject_to(A @ x <= 0)
    model.minimize(x @ Q @ x)

    def solve(costs: Floats, sides: Floats) -> float | None:
        model.set_cost(x, costs)
        rows.set_sides(upper=sides)
        return model.solve(threads=1).objective

    return solve


def by_files() -> Solve:
    import minlp_mpi

    def linear(weights: Floats) -> str:
        return " + ".join(f"{weight} * x{j}" for j, weight in enumerate(weights))

    variables = "".join(f"var x{j} {'binary' if IS_BINARY[j] else '>= 0, <= 3'};" for j in range(SIZE))
    products = " + ".join(f"{Q[i, j] * (1 + (i < j))} * x{i} * x{j}" for i in range(SIZE) for j in range(i, SIZE))
    bodies = [linear(row) for row in A]

    def solve(costs: Floats, sides: Floats) -> float | None:
        rows = "".join(f"r{i}: {bodies[i]} <= {sides[i]};" for i in range(ROWS))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "model.mod")
            path.write_text(f"{variables} minimize f: {products} + {linear(costs)}; {rows}")
            return minlp_mpi.solve(path, threads=1).objective

    return solve


def by_scip() -> Solve:
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    model.setParams({"limits/gap": 1e-4, "limits/time": 5, "timing/clocktype": 1})
    x = [model.addVar(vtype="B" if IS_BINARY[j] else "C", ub=UPPER[j]) for j in range(SIZE)]
    form = model.addVar(lb=None)
    model.addCons(quicksum(Q[i, j] * x[i] * x[j] for i in range(SIZE) for j in range(SIZE)) <= form)
    rows = [model.addCons(quicksum(row[j] * x[j] for j in range(SIZE)) <= 0) for row in A]

    def solve(costs: Floats, sides: Floats) -> float | None:
        model.freeTransform()
        model.setObjective(form + quicksum(costs[j] * x[j] for j in range(SIZE)))
        for row, side in zip(rows, sides, strict=True):
            model.chgRhs(row, side)
        model.optimize()
        return float(model.getObjVal())

    return solve


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def main() -> None:
    ways = {"model": by_model, "files": by_files, "scip": by_scip}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("way", choices=ways)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    arguments = parser.parse_args()
    data = [
        (USUAL_COSTS + 0.3 * RANDOM.normal(size=SIZE), 3 + RANDOM.uniform(size=ROWS)) for _ in range(arguments.count)
    ]
    solve = ways[arguments.way]()
    wall, cpu = time.perf_counter(), cpu_seconds()
    optima = np.array([solve(costs, sides) for costs, sides in data], dtype=float)
    wall, cpu = time.perf_counter() - wall, cpu_seconds() - cpu
    each = 1e3 / arguments.count
    print(f"{wall * each:.2f} ms a solve, {cpu * each:.2f} ms of CPU; mean optimum {optima.mean():.5f}")


if __name__ == "__main__":
    main()
