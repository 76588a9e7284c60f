#!/usr/bin/env python3
"""Kills searches with SIGKILL at random moments, and checks that each resumes to its known optimum."""

import argparse
import contextlib
import json
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from sample_models import full_tree, needle, spread

PATIENCE = 120  # Seconds after which a job counts as hung.
KILLS_IN_A_SEARCH = 4
METHODS = ["dak", "bbb", "auto", "spatial"]
SPREAD_POINTS = 13


def children_of(process: int) -> list[int]:
    found: list[int] = []
    for listing in Path(f"/proc/{process}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            found += map(int, listing.read_text().split())
    return found


def ranks_of(job: subprocess.Popen[str]) -> list[int]:
    """MPICH has a proxy between its launcher and the ranks."""
    return [rank for child in children_of(job.pid) for rank in children_of(child) or [child]]


class Search:
    """One search, through all the jobs that it takes."""

    def __init__(self, program: str, mpirun: str | None, method: str, folder: Path, dice: random.Random) -> None:
        self.mpirun = mpirun
        self.dice = dice
        self.sample = {"auto": needle(26, dice), "spatial": spread(SPREAD_POINTS)}.get(method, full_tree(17))
        model = folder / ("model.mod" if method == "spatial" else "model.nl")
        self.checkpoint = folder / "search.checkpoint"
        self.result = folder / "result.json"
        model.write_text(self.sample.nl)
        self.command = [program, str(model), "--quiet", "--json", str(self.result)]
        spatial = ["--global", "on", "--disable", "quadratic_cuts"]
        self.command += spatial if method == "spatial" else ["--method", method]
        self.command += ["--checkpoint", str(self.checkpoint), "--checkpoint-interval", "0.001"]
        # What a killed Open MPI leaves behind goes with the folder.
        self.environment = os.environ | {"TMPDIR": str(folder), "OMPI_MCA_btl_vader_backing_directory": str(folder)}

    def start_job(self) -> subprocess.Popen[str]:
        workers = self.dice.randint(1, 3)
        if self.mpirun:
            command = [self.mpirun, "-n", str(workers + 1), *self.command]
        else:
            command = [*self.command, "--threads", str(workers)]
        if self.checkpoint.exists():
            command += ["--resume", str(self.checkpoint)]
        # MPICH reports a dead rank on standard output.
        return subprocess.Popen(
            command, env=self.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )

    def saved_at(self) -> int:
        return self.checkpoint.stat().st_mtime_ns if self.checkpoint.exists() else 0

    def kill_a_job(self) -> bool:
        """Kills all of a job or, under MPI, sometimes one rank. False if the search ended first."""
        before = self.saved_at()
        job = self.start_job()
        if self.dice.random() < 0.8:  # Otherwise the kill falls into the start-up.
            deadline = time.monotonic() + PATIENCE
            while job.poll() is None and self.saved_at() == before and time.monotonic() < deadline:
                time.sleep(0.005)
        time.sleep(self.dice.uniform(0, 0.04))
        # On threads the only child is that of a leak checker, for which the job would wait for ever.
        ranks = ranks_of(job) if self.mpirun else []
        only_a_rank = bool(ranks) and self.dice.random() < 0.3
        for rank in [self.dice.choice(ranks)] if only_a_rank else ranks:
            with contextlib.suppress(ProcessLookupError):
                os.kill(rank, signal.SIGKILL)
        if not only_a_rank:
            job.kill()
        message = wait_for(job)
        if only_a_rank and job.returncode != 0 and not message:
            sys.exit("a rank died and the job ended without a message")
        if not only_a_rank and job.returncode > 0 and not ranks:
            sys.exit(f"a job failed before it was killed:\n{message}")
        return job.returncode != 0

    def finish(self) -> None:
        job = self.start_job()
        message = wait_for(job)
        if job.returncode != 0:
            sys.exit(f"the last job failed:\n{message}")
        self.check_result()

    def check_result(self) -> None:
        result = json.loads(self.result.read_text())
        is_right = result["status"] == "optimal" and abs(result["objective"] - self.sample.optimum) < 1e-6
        if not is_right or self.sample.nodes not in (None, result["nodes"]):
            sys.exit(f"expected the optimum {self.sample.optimum} in {self.sample.nodes} nodes, but got {result}")


def wait_for(job: subprocess.Popen[str]) -> str:
    try:
        return job.communicate(timeout=PATIENCE)[0]
    except subprocess.TimeoutExpired:
        job.terminate()
        sys.exit(f"a job hangs: {job.args!r}")


def parser_for(description: str, kills: int) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("program", help="the minlp_mpi to test")
    parser.add_argument("--kills", type=int, default=kills)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--seed", type=int, default=0)
    return parser


def run_searches(arguments: argparse.Namespace, kill: Callable[[Search, int], int]) -> int:
    """Returns how many searches the kills took. `kill` gets the number of kills left, and returns those it made."""
    dice = random.Random(arguments.seed)
    kills = searches = 0
    while kills < arguments.kills:
        if searches > 10 * arguments.kills:
            sys.exit("the searches end before they can be killed")
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            method = arguments.methods[searches % len(arguments.methods)]
            search = Search(arguments.program, arguments.mpirun, method, Path(folder), dice)
            kills += kill(search, arguments.kills - kills)
        searches += 1
    return searches


def kill_and_resume(search: Search, kills_left: int) -> int:
    most = min(search.dice.randint(1, KILLS_IN_A_SEARCH), kills_left)
    kills = 0
    while kills < most and search.kill_a_job():
        kills += 1
    search.finish()
    return kills


def main() -> None:
    parser = parser_for(__doc__, kills=100)
    parser.add_argument("--mpirun", help="run on MPI ranks with this launcher, instead of on threads")
    arguments = parser.parse_args()
    searches = run_searches(arguments, kill_and_resume)
    print(f"{arguments.kills} kills in {searches} searches, each of which resumed to its optimum")


if __name__ == "__main__":
    main()
