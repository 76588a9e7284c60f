"""Wrong command lines, output files, and AMPL's way of calling a solver."""

from __future__ import annotations

import json
import resource
import subprocess
from pathlib import Path

from harness import CONVEX_NL, PROGRAM, ProgramTest, endless, needs_mpi


class Refusals(ProgramTest):
    def refusal(self, *arguments: str) -> str:
        done = self.call(*arguments, code=2)
        self.assertEqual(done.stdout, "")
        return done.stderr

    def test_a_wrong_command_line_is_named(self) -> None:
        model = self.write("m.nl", CONVEX_NL)
        self.assertIn("no problem is named", self.refusal())
        self.assertIn("did you mean '--threads'?", self.refusal(model, "--thread", "2"))
        self.assertIn("--time-limit", self.refusal(model, "--time-limit"))
        self.assertIn("--csv needs --compare", self.refusal(model, "--csv", "a.csv"))

    def test_a_bad_model_is_named_and_leaves_an_earlier_result(self) -> None:
        self.write("out.json", "earlier")
        self.assertIn("absent.nl", self.refusal("absent.nl", "--json", "out.json"))
        self.assertRegex(self.refusal(self.write("cut.nl", CONVEX_NL[:140]), "--json", "out.json"), r"cut\.nl:\d+")
        self.assertEqual(self.read("out.json"), "earlier")

    def test_an_unwritable_output_is_found_before_an_endless_search(self) -> None:
        model = self.write("m.mod", endless(with_point=False))
        for option in ("--json", "--sol", "--report", "--checkpoint"):
            self.assertIn(f"{option}: cannot write 'absent/out'", self.refusal(model, option, "absent/out"))
        self.assertIn("directory", self.refusal(model, "--json", "."))

    def test_an_output_replaces_neither_the_model_nor_another_output(self) -> None:
        model = self.write("m.nl", CONVEX_NL)
        (self.folder / "link").symlink_to(model)
        for arguments in ((model, "--json", "./m.nl"), ("m", "--sol", "link"), (model, "--json", "a", "--sol", "./a")):
            self.assertIn("choose another name", self.refusal(*arguments))
        self.assertEqual(self.read(model), CONVEX_NL)

    @needs_mpi
    def test_under_mpirun_an_error_is_told_once_and_ends_the_job(self) -> None:
        self.assertEqual(self.call("absent.nl", code=2, ranks=True).stderr.count("minlp_mpi: error"), 1)


class Outputs(ProgramTest):
    def test_json_can_go_to_standard_output(self) -> None:
        output = self.call(self.write("m.nl", CONVEX_NL), "--quiet", "--json", "/dev/stdout").stdout
        self.assertEqual(json.loads(output)["status"], "optimal")

    def test_every_key_of_the_json_is_documented(self) -> None:
        self.call(self.write("m.nl", CONVEX_NL), "--json", "out.json")
        page = (Path(__file__).resolve().parents[2] / "docs" / "statuses.md").read_text(encoding="utf-8")
        self.assertEqual([key for key in self.result() if f"`{key}`" not in page], [])

    def test_a_failed_write_keeps_the_old_file_and_prints_the_point(self) -> None:
        self.write("out.json", "earlier")
        done = subprocess.run(
            [PROGRAM, self.write("m.nl", CONVEX_NL), "--quiet", "--json", "out.json"],
            cwd=self.folder,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)),
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(done.returncode, 1)
        self.assertIn("cannot write 'out.json'", done.stderr)
        self.assertIn("Solution", done.stdout)
        self.assertEqual(self.read("out.json"), "earlier")
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["m.nl", "out.json"])

    def test_a_search_that_nobody_reads_any_more_ends_without_complaint(self) -> None:
        command = [PROGRAM, self.write("m.mod", endless(with_point=True))]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
            assert job.stdout is not None and job.stderr is not None
            job.stdout.close()
            self.assertEqual((job.stderr.read(), job.wait()), (b"", 1))

    def test_names_stay_text_in_json_and_in_the_log(self) -> None:
        name = 'x["é\\\x1b[2J"]'
        self.write("m.col", f"{name}\nn\n")
        log = self.call(self.write("m.nl", CONVEX_NL), "--json", "out.json").stdout
        self.assertEqual(list(self.result()["solution"]), [name, "n"])
        self.assertNotIn("\x1b", log)


class AmplProtocol(ProgramTest):
    def test_the_version_and_the_option_lists(self) -> None:
        self.assertRegex(self.call("-v").stdout, r"^minlp_mpi \d+\.\d+\.\d+\n$")
        self.assertIn("time_limit=SECONDS", self.call("-=").stdout)
        self.assertIn("--time-limit SECONDS", self.call("--help").stdout)

    def test_a_stub_with_or_without_its_ending_gets_duals_values_and_a_code(self) -> None:
        self.write("m.nl", CONVEX_NL)
        for stub in ("m", "m.nl"):
            self.call(stub, "-AMPL")
            message, body = self.read("m.sol").split("\n\nOptions\n")
            (self.folder / "m.sol").unlink()
            *numbers, code = body.split("suffix")[0].splitlines()
            self.assertIn("proved globally optimal", message.splitlines()[0])
            self.assertEqual([round(float(n), 3) for n in numbers], [3, 1, 1, 0, 2, 2, 2, 2, -2, 0, 1, 2])
            self.assertEqual(code, "objno 0 0")

    def test_options_come_from_the_environment_and_foreign_ones_only_warn(self) -> None:
        options = "relax 1 bonmin.algorithm B-BB print_level=0"
        done = self.call(self.write("m.nl", CONVEX_NL), "-AMPL", options=options)
        self.assertIn("objective 0.98", self.read("m.sol"))
        self.assertEqual(done.stdout, "")
        self.assertIn("'bonmin.algorithm' has no meaning here", done.stderr)
