#!/usr/bin/env python3
"""Solves the same models in several spellings, and prints how far apart their times are.

The spellings of one model should be within three times of each other. It fails if their optima differ.
"""

import argparse
import json
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

SAME_VALUE = 2e-4  # Twice the default gap.
BIG_M = 200

# Given a unit's name and its input, the statements that declare its output under that name.
Activation = Callable[[str, str], str]


def by_equation(formula: str) -> Activation:
    return lambda h, z: (
        f"var z{h}; var {h}; s.t. in{h}: z{h} = {z}; s.t. out{h}: {h} = {formula.replace('Z', f'z{h}')};"
    )


def nested_tanh(h: str, z: str) -> str:
    return f"var {h} = tanh({z});"


def complementary_relu(h: str, z: str) -> str:
    return f"var z{h}; var {h} >= 0; s.t. in{h}: z{h} = {z}; s.t. a{h}: {h} >= z{h}; s.t. b{h}: {h}*({h} - z{h}) = 0;"


def big_m_relu(h: str, z: str) -> str:
    return (
        f"var z{h}; var {h} >= 0; var on{h} binary; s.t. in{h}: z{h} = {z}; s.t. a{h}: {h} >= z{h};"
        f"s.t. b{h}: {h} <= z{h} + {BIG_M}*(1 - on{h}); s.t. c{h}: {h} <= {BIG_M}*on{h};"
    )


def network(activation: Activation, seed: int) -> str:
    """A 4-16-16-1 network with random weights, whose output is minimised."""
    dice = random.Random(seed)

    def combination(names: list[str]) -> str:
        terms = [f"{dice.gauss(0, 1.2 / len(names) ** 0.5):.4f}*{name}" for name in names]
        return " + ".join([*terms, f"{dice.gauss(0, 0.3):.4f}"])

    layer = [f"x{k}" for k in range(4)]
    lines = [f"var {name} >= -2 <= 2;" for name in layer]
    for depth in range(2):
        outputs = [f"h{depth}_{k}" for k in range(16)]
        lines += [activation(name, combination(layer)) for name in outputs]
        layer = outputs
    return "\n".join([*lines, f"minimize output: {combination(layer)};"])


@dataclass(frozen=True)
class Unit:
    binary: str
    equations: list[str]  # Each is zero while the unit is on. Variables stand in braces.


# The bounds of each variable of a stage.
Ranges = dict[str, tuple[float, float]]


def by_big_m(units: list[Unit], ranges: Ranges) -> list[str]:
    lines = []
    for unit in units:
        for k, equation in enumerate(unit.equations):
            body, y = equation.format_map({name: name for name in ranges}), unit.binary
            lines.append(f"s.t. u{y}_{k}: {body} <= {BIG_M}*(1 - {y}); s.t. l{y}_{k}: {body} >= -{BIG_M}*(1 - {y});")
    return lines


def by_hull(units: list[Unit], ranges: Ranges) -> list[str]:
    """With the perspective of Furman, Sawaya and Grossmann, as Pyomo's gdp.hull writes it."""
    lines = []
    for name, (lower, upper) in ranges.items():
        for y in (unit.binary for unit in units):
            copy = f"{name}_{y}"
            lines.append(f"var {copy} >= 0 <= {upper}; s.t. l{copy}: {copy} >= {lower}*{y};")
            lines.append(f"s.t. u{copy}: {copy} <= {upper}*{y};")
        copies = " + ".join(f"{name}_{unit.binary}" for unit in units)
        lines.append(f"s.t. sum{name}_{units[0].binary}: {name} = {copies};")
    for unit in units:
        y = unit.binary
        share = f"(0.9999*{y} + 0.0001)"
        for k, equation in enumerate(unit.equations):
            body = equation.format_map({name: f"({name}_{y}/{share})" for name in ranges})
            at_zero = equation.format_map(dict.fromkeys(ranges, "0"))
            lines.append(f"s.t. e{y}_{k}: {share}*({body}) - 0.0001*({at_zero})*(1 - {y}) = 0;")
    return lines


def reactors(spell: Callable[[list[Unit], Ranges], list[str]], seed: int) -> str:
    """A turns into the product B, and into waste, in two stages. Each is a stirred tank, a tube or a bypass."""
    dice = random.Random(seed)
    lines = ["var a0 >= 1 <= 1; var b0 >= 0 <= 0;"]
    for s in (1, 2):
        own: Ranges = {f"a{s}": (0, 1), f"b{s}": (0, 1), f"k{s}": (0.1, 4), f"w{s}": (0.001, 2), f"t{s}": (0, 1)}
        own[f"c{s}"] = (0, 60)
        lines += [f"var {name} >= {lower} <= {upper};" for name, (lower, upper) in own.items()]
        a, b, k, w, t, c = (f"{{{name}}}" for name in own)
        a_in, b_in = f"{{a{s - 1}}}", f"{{b{s - 1}}}"
        tank = [f"{a_in} - {a} - ({k} + {w})*{t}*{a}", f"{b} - {b_in} - {k}*{t}*{a}"]
        tube = [f"{a} - {a_in}*exp(-({k} + {w})*{t})", f"({b} - {b_in})*({k} + {w}) - {k}*({a_in} - {a})"]
        units = [
            Unit(f"tank{s}", [*tank, f"{c} - 2 - {dice.uniform(3, 6):.2f}*{t}^0.6"]),
            Unit(f"tube{s}", [*tube, f"{c} - 3 - {dice.uniform(8, 14):.2f}*{t}^0.6"]),
            Unit(f"none{s}", [f"{a} - {a_in}", f"{b} - {b_in}", t, c]),
        ]
        lines += [f"var {unit.binary} binary;" for unit in units]
        lines.append(f"s.t. one{s}: {' + '.join(unit.binary for unit in units)} = 1;")
        lines.append(f"var T{s} >= 320 <= 400; s.t. rate{s}: k{s} = exp(4000*(1/360 - 1/T{s}));")
        lines.append(f"s.t. waste{s}: w{s} = {dice.uniform(0.1, 0.2):.2f}*exp(8000*(1/360 - 1/T{s}));")
        lines += spell(units, own | {f"a{s - 1}": (0, 1), f"b{s - 1}": (0, 1)})
    return "\n".join([*lines, "maximize profit: 150*b2 - c1 - c2 - 0.05*(T1 + T2 - 640);"])


def models(seed: int) -> dict[str, dict[str, str]]:
    return {
        "tanh network": {
            "tanh(z)": network(by_equation("tanh(Z)"), seed),
            "1 - 2/(exp(2z) + 1)": network(by_equation("1 - 2/(exp(2*Z) + 1)"), seed),
            "a ratio of exponentials": network(by_equation("(exp(Z) - exp(-Z))/(exp(Z) + exp(-Z))"), seed),
            "one nested expression": network(nested_tanh, seed),
        },
        "ReLU network": {
            "max(z, 0)": network(by_equation("max(Z, 0)"), seed),
            "complementarity": network(complementary_relu, seed),
            "big-M": network(big_m_relu, seed),
        },
        "reactors": {"big-M": reactors(by_big_m, seed), "hull": reactors(by_hull, seed)},
    }


@dataclass(frozen=True)
class Run:
    status: str
    objective: float | None
    seconds: float  # Of the processor, which other work on the machine hardly changes.


def solve(program: Path, text: str, limit: float) -> Run:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    with tempfile.TemporaryDirectory() as folder:
        model, answer = Path(folder, "model.mod"), Path(folder, "result.json")
        model.write_text(text)
        start = used()
        options = ["--threads", "1", "--global", "on", "--time-limit", str(limit), "--quiet", "--json", str(answer)]
        subprocess.run([str(program), str(model), *options], check=True)
        result = json.loads(answer.read_text())
    return Run(result["status"], result["objective"], used() - start)


def have_one_optimum(runs: list[Run]) -> bool:
    optima = [run.objective for run in runs if run.status == "optimal" and run.objective is not None]
    if any(run.status in ("infeasible", "unbounded") for run in runs):
        return False
    return not optima or max(optima) - min(optima) <= SAME_VALUE * max(1, abs(optima[0]))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=Path(__file__).resolve().parents[1] / "build" / "minlp_mpi")
    parser.add_argument("--seconds", type=float, default=10, help="the limit for each solve")
    parser.add_argument("--seed", type=int, default=0, help="of the models' data")
    arguments = parser.parse_args()
    if not arguments.program.is_file():
        parser.error(f"{arguments.program} does not exist; build it with run_scripts/run.sh, or give --program")
    print("| Model | Spelling | Status | Objective | CPU seconds | Against the fastest |\n|---|---|---|---|---|---|")
    disagreeing = []
    for name, spellings in models(arguments.seed).items():
        runs = {spelling: solve(arguments.program, text, arguments.seconds) for spelling, text in spellings.items()}
        fastest = min(run.seconds for run in runs.values())
        for spelling, run in runs.items():
            value = "" if run.objective is None else f"{run.objective:.6g}"
            print(f"| {name} | {spelling} | {run.status} | {value} | {run.seconds:.2f} | {run.seconds / fastest:.1f} |")
        if not have_one_optimum(list(runs.values())):
            disagreeing.append(name)
    if disagreeing:
        print(f"The spellings have different optima: {', '.join(disagreeing)}.", file=sys.stderr)
    return 1 if disagreeing else 0


if __name__ == "__main__":
    sys.exit(main())
