#!/usr/bin/env python3
"""Models of any size whose answers are known. As a program it prints the full tree of N binaries as an .nl file."""

import random
import sys
from dataclasses import dataclass

# The square of (the sum of coefficient * variable) - target.
Square = tuple[dict[int, int], float]


@dataclass(frozen=True)
class Sample:
    nl: str
    optimum: float
    nodes: int | None  # What DAK and BBB need, if the order of the search makes no difference.


def least_squares(binaries: int, squares: list[Square]) -> str:
    """The .nl text that minimises a sum of squares over binary variables."""
    n = binaries
    lines = ["g3 1 1 0", f"{n} 0 1 0 0", "0 1", "0 0", f"0 {n} 0", "0 0 0 1", f"0 0 0 0 {n}", f"0 {n}", "0 0"]
    lines += ["0 0 0 0 0", "O0 0"] + ["o0"] * (len(squares) - 1)
    for coefficients, target in squares:
        lines.append("o5")
        for variable, coefficient in coefficients.items():
            lines += ["o0", "o2", f"n{coefficient}", f"v{variable}"]
        lines += [f"n{-target}", "n2"]
    lines += ["b"] + ["0 0 1"] * n + [f"k{n - 1}"] + ["0"] * (n - 1) + [f"G0 {n}"] + [f"{j} 0" for j in range(n)]
    return "\n".join(lines) + "\n"


def full_tree(binaries: int) -> Sample:
    """No node can be pruned, so the count of nodes shows whether one was lost or repeated."""
    nl = least_squares(binaries, [({j: 1}, 0.5) for j in range(binaries)])
    return Sample(nl, binaries / 4, 2 ** (binaries + 1) - 1)


def needle(binaries: int, dice: random.Random) -> Sample:
    """One planted point has the value 0, and the relaxations hardly show where it is."""
    planted = [dice.randrange(2) for _ in range(binaries)]
    rows = [{j: dice.randrange(1, 100) for j in range(binaries)} for _ in range(4)]
    squares: list[Square] = [(row, sum(row[j] * planted[j] for j in row)) for row in rows]
    return Sample(least_squares(binaries, squares), 0, None)


def spread(points: int) -> Sample:
    """As .mod text, a model that takes spatial branching: keep points on a line of length 1 far from each other.

    The sum of all squared distances is largest with half of the points at each end. The row keeps presolve from
    putting them there.
    """
    text = f"""var x {{1..{points}}} >= 0, <= 1;
        minimize closeness: -sum {{i in 1..{points}, j in 1..i - 1}} (x[i] - x[j])^2;
        subject to load: sum {{i in 1..{points}}} i*x[i] <= {points}^2/2;
    """
    return Sample(text, -(points // 2) * ((points + 1) // 2), None)


if __name__ == "__main__":
    if len(sys.argv) != 2 or not sys.argv[1].isdecimal():
        sys.exit(f"usage: {sys.argv[0]} N")
    print(full_tree(int(sys.argv[1])).nl, end="")
