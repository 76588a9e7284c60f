#!/usr/bin/env python3
"""Measures how much sooner threads and MPI ranks reach the proof than one thread does. Run it on a quiet machine.

Times are the program's own, from its start, so they include MPI's start but not the launcher's. Separate one-thread
runs, side by side, show the most that the machine's cores can give.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

PROOFS = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Run:
    is_proved: bool
    nodes: int
    seconds: float


@dataclass(frozen=True)
class Setup:
    command: list[str]
    copies: int = 1


def run(command: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "result.json"
        subprocess.run([*command, "--quiet", "--json", str(output)], check=True)
        result = json.loads(output.read_text())
    return Run(result["status"] in PROOFS, max(1, result["nodes"]), result["seconds"])


def run_side_by_side(setup: Setup, options: list[str]) -> Run:
    """As one run, with the time that one solve takes at the copies' joint pace."""
    with ThreadPoolExecutor(setup.copies) as pool:
        runs = list(pool.map(run, [setup.command + options] * setup.copies))
    return Run(all(r.is_proved for r in runs), runs[0].nodes, 1 / sum(1 / r.seconds for r in runs))


def measure(model: str, setups: dict[str, Setup], arguments: argparse.Namespace) -> dict[str, list[Run]] | None:
    """None if one thread has no proof. The setups take turns, since the speed of a machine drifts."""
    runs: dict[str, list[Run]] = {name: [] for name in setups}
    for seed in range(arguments.seeds):
        options = [model, "--seed", str(seed), "--time-limit", str(arguments.time_limit)]
        options += ["--global", "on"] if arguments.method == "auto" else ["--method", arguments.method]
        for position, (name, setup) in enumerate(setups.items()):
            runs[name].append(run_side_by_side(setup, options))
            if runs[name][-1].is_proved:
                continue
            effect = "the model is left out" if position == 0 else "its time counts as the limit"
            print(f"warning: {name} did not prove {model} with seed {seed}; {effect}", file=sys.stderr)
            if position == 0:
                return None
            runs[name][-1] = Run(False, runs[name][-1].nodes, arguments.time_limit)
    return runs


def print_row(label: str, runs: dict[str, list[Run]]) -> None:
    seconds = [statistics.geometric_mean(r.seconds for r in of_setup) for of_setup in runs.values()]
    nodes = [statistics.geometric_mean(r.nodes for r in of_setup) for of_setup in runs.values()]
    cells = [f"{seconds[0] / s:.2f} ({n / nodes[0]:.2f})" for s, n in zip(seconds[1:], nodes[1:], strict=True)]
    print(f"| {label} | {seconds[0]:.3g} s | {' | '.join(cells)} |", flush=True)


def setups_of(arguments: argparse.Namespace) -> dict[str, Setup]:
    """The first is the reference."""
    program = arguments.program
    setups = {"1 thread": Setup([program, "--threads", "1"])}
    for count in arguments.workers:
        choices = {
            "threads": Setup([program, "--threads", str(count)]),
            "ranks": Setup([arguments.mpirun, "-n", str(count), program]),
            "deterministic": Setup([program, "--threads", str(count), "--deterministic"]),
            "separate": Setup([program, "--threads", "1"], copies=count),
        }
        setups |= {f"{count} {kind}": choices[kind] for kind in arguments.kinds}
    return setups


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the minlp_mpi to measure")
    parser.add_argument("models", nargs="+")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, nargs="+", default=[2])
    kinds = ["threads", "ranks", "deterministic", "separate"]
    parser.add_argument("--kinds", nargs="+", choices=kinds, default=kinds[:2])
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--mpirun", default="mpirun")
    arguments = parser.parse_args()
    setups = setups_of(arguments)

    print("Times sooner than one thread, and in brackets times its nodes.\n")
    print(f"| Model | {' | '.join(setups)} |\n|---|{'---:|' * len(setups)}")
    all_runs: dict[str, list[Run]] = {name: [] for name in setups}
    for model in arguments.models:
        if runs := measure(model, setups, arguments):
            print_row(f"`{Path(model).stem}`", runs)
            for name in setups:
                all_runs[name] += runs[name]
    if not any(all_runs.values()):
        sys.exit("one thread proved no model")
    print_row("Geometric mean", all_runs)


if __name__ == "__main__":
    main()
