#!/usr/bin/env python3
"""Kills a worker rank of each search at a random moment, and checks that the others still prove the known optimum.

The program must be built with Open MPI 5, whose fault tolerance this switches on.
"""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from kill_and_resume import PATIENCE, Search, children_of, parser_for, run_searches, wait_for

RANKS = 3
LATEST_KILL = 0.15  # Seconds after the first checkpoint.


def worker_ranks_of(job: subprocess.Popen[str]) -> list[int]:
    found = []
    for process in children_of(job.pid):
        with contextlib.suppress(OSError):
            variables = Path(f"/proc/{process}/environ").read_bytes().split(b"\0")
            if any(f"OMPI_COMM_WORLD_RANK={rank}".encode() in variables for rank in range(1, RANKS)):
                found.append(process)
    return found


def survives_a_kill(search: Search, mpirun: str) -> bool:
    """False if the search ended before the kill. Exits on a wrong result."""
    launcher = [mpirun, "--with-ft", "ulfm", "--map-by", ":oversubscribe", "--bind-to", "none", "-n", str(RANKS)]
    command = [*launcher, *search.command, "--threads", str(search.dice.randint(1, 2))]
    job = subprocess.Popen(command, env=search.environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    deadline = time.monotonic() + PATIENCE
    while job.poll() is None and not search.checkpoint.exists() and time.monotonic() < deadline:
        time.sleep(0.005)
    time.sleep(search.dice.uniform(0, LATEST_KILL))
    if ranks := worker_ranks_of(job):
        with contextlib.suppress(ProcessLookupError):
            os.kill(search.dice.choice(ranks), signal.SIGKILL)
    message = wait_for(job)
    if not search.result.exists():
        sys.exit(f"a search ended without a result:\n{message}")
    search.check_result()
    return "has died" in message


def main() -> None:
    parser = parser_for(__doc__, kills=50)
    parser.add_argument("--mpirun", default="mpirun", help="Open MPI 5's launcher")
    arguments = parser.parse_args()
    searches = run_searches(arguments, lambda search, _: survives_a_kill(search, arguments.mpirun))
    print(f"{arguments.kills} of {searches} searches lost a rank before they ended, and each proved its optimum")


if __name__ == "__main__":
    main()
