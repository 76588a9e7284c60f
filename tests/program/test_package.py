"""`minlp_mpi.solve`, on the program that was just built."""

from __future__ import annotations

import contextlib
import io
import os
import signal
from collections.abc import Iterator
from typing import Any

import minlp_mpi
from harness import CONVEX, PROGRAM, TWO_RANKS, ProgramTest, endless, needs_mpi


@contextlib.contextmanager
def ctrl_c_at_first_incumbent() -> Iterator[None]:
    """Takes the log of a solve with tee=True."""

    class Watcher(io.StringIO):
        def write(self, text: str) -> int:
            if text.startswith("*") and "\n*" not in self.getvalue():
                os.kill(os.getpid(), signal.SIGINT)
            return super().write(text)

    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with contextlib.redirect_stdout(Watcher()):
            yield
    finally:
        signal.signal(signal.SIGINT, earlier)


class Solve(ProgramTest):
    def run_on(self, model: str, *data: str, **options: Any) -> minlp_mpi.Result:
        files = [self.folder / self.write(f"-a b{k}.dat", text) for k, text in enumerate(data)]
        return minlp_mpi.solve(self.folder / self.write("a=b.mod", model), *files, executable=PROGRAM, **options)

    def test_the_result_has_every_key_of_the_json(self) -> None:
        result = self.run_on(
            CONVEX + "param p; var y = p*n;",
            "param p := 4;",
            time_limit=60,
            global_="off",
            disable=["cuts", "pump"],
            statistics=True,
            node_limit=None,
            json=self.folder / "out.json",
        )
        self.assertEqual((result.status, result.defined), ("optimal", {"y": 8}))
        self.assertAlmostEqual(result.objective or 0, 1.16, places=3)
        self.assertEqual(result.raw, self.result())
        for key in result.raw.keys() - {"statistics"}:
            self.assertEqual(getattr(result, key), result.raw[key])
        self.assertEqual({name: vars(tally) for name, tally in result.statistics.items()}, result.raw["statistics"])

    def test_a_mistake_is_raised_in_the_programs_words(self) -> None:
        with self.assertRaisesRegex(minlp_mpi.SolverError, r"a=b\.mod:1:\d+: 'y' is not declared"):
            self.run_on("var x; minimize f: y;")
        with self.assertRaisesRegex(minlp_mpi.SolverError, "did you mean 'time_limit'"):
            self.run_on(CONVEX, time_limt=1)
        with self.assertRaisesRegex(ValueError, "ranks needs"):
            self.run_on(CONVEX, ranks=0)

    def test_ctrl_c_keeps_the_incumbent(self) -> None:
        with ctrl_c_at_first_incumbent():
            result = self.run_on(endless(with_point=True), tee=True)
        self.assertEqual((result.status, len(result.solution or {})), ("interrupted", 70))

    @needs_mpi
    def test_ctrl_c_keeps_the_incumbent_on_ranks(self) -> None:
        with ctrl_c_at_first_incumbent():
            result = self.run_on(endless(with_point=True), tee=True, ranks=2, launcher=TWO_RANKS[:-2])
        self.assertEqual((result.status, result.workers, len(result.solution or {})), ("interrupted", 2, 70))
