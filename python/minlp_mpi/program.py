"""Finds the program, and runs it so that Ctrl-C ends the search and keeps its result."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from typing import IO

NAME = "minlp_mpi"


def executable() -> str:
    """The program that was installed with this package, or else the one on the PATH."""
    with suppress(metadata.PackageNotFoundError):
        for file in metadata.files(NAME) or []:
            if file.name == NAME and os.access(str(file.locate()), os.X_OK):
                return os.path.abspath(str(file.locate()))
    path = shutil.which(NAME)
    if path is None:
        raise FileNotFoundError(f"the program {NAME} is neither installed with this package nor on the PATH")
    return path


def launching_words(ranks: int | str | None, launcher: str | Sequence[str] | None) -> list[str]:
    """What comes before the program on the command line: the launcher, and `-n RANKS`."""
    words = shlex.split(launcher) if isinstance(launcher, str) else list(launcher or [])
    if ranks is None:
        return words
    if not str(ranks).isdecimal() or int(ranks) < 1:
        raise ValueError(f"ranks needs a whole number that is 1 or more, not {ranks!r}")
    if not words and int(ranks) == 1:
        return []
    return [*(words or ["mpirun"]), "-n", str(ranks)]


@dataclass(frozen=True)
class Run:
    exit_code: int
    log: str
    interrupted: bool


def _collect(stream: IO[str], lines: list[str], echo: IO[str] | None) -> None:
    for line in stream:
        lines.append(line)
        if echo is not None:
            # The pipe must be emptied even if the echo fails, or the program would wait for ever.
            with suppress(OSError, ValueError):
                echo.write(line)
                echo.flush()


def run(launcher: Sequence[str], command: Sequence[str], *, tee: bool, env: Mapping[str, str] | None = None) -> Run:
    """The first Ctrl-C asks the program to stop and write its result. A second one is raised."""
    lines: list[str] = []
    interrupted = False
    # mpirun kills its ranks at once on a second signal, so it must get ours alone, and not the terminal's too.
    with subprocess.Popen(
        [*launcher, *command],
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=bool(launcher),
    ) as process:
        reader = threading.Thread(target=_collect, args=(process.stdout, lines, sys.stdout if tee else None))
        try:
            try:
                reader.start()
                process.wait()
            except KeyboardInterrupt:
                interrupted = True
                process.send_signal(signal.SIGINT)
                process.wait()
        except BaseException:
            process.send_signal(signal.SIGTERM if launcher else signal.SIGKILL)
            raise
        reader.join()
    return Run(process.returncode, "".join(lines), interrupted)
