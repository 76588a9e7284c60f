"""The files that people bring, and reading that does not end."""

from __future__ import annotations

import os
import signal
import subprocess

from harness import CONVEX, CONVEX_NL, PATIENCE, PROGRAM, ProgramTest


class Formats(ProgramTest):
    def test_another_format_is_named_with_a_way_to_convert_it(self) -> None:
        for name, text, words in (
            ("m.osil", "<?xml version='1.0'?>\n", "OSiL"),
            ("m.gms", "set i /1*3/;\nvariable x;\n", "CONVERT"),
        ):
            message = self.call(self.write(name, text), code=2).stderr
            self.assertIn(words, message)
            self.assertIn("only .nl, LP and MPS files and models in AMPL's language", message)

    def test_ampl_text_is_recognised_under_any_extension(self) -> None:
        for name, opening in (("m.txt", "# good\n"), ("m", "set S;"), ("m.lp", "set S;"), ("m.nl", "/* g */")):
            self.call(self.write(name, opening + CONVEX), "--json", "out.json")
            self.assertAlmostEqual(self.result()["objective"], 1.16, places=3)

    def test_names_that_are_missing_or_do_not_fit_are_mentioned(self) -> None:
        self.assertIn("symbolic_solver_labels", self.call(self.write("m.nl", CONVEX_NL)).stdout)
        self.write("m.col", "x\nn\nextra\n")
        self.assertIn("m.col is not used", self.call("m.nl").stderr)
        self.write("m.col", "x\nn\n")
        done = self.call("m.nl")
        self.assertNotIn(".col", done.stdout + done.stderr)

    def test_a_huge_side_draws_a_warning(self) -> None:
        warning = self.call(self.write("m.nl", CONVEX_NL.replace("1 8\n", "1 3e20\n"))).stderr
        self.assertIn("taken for none, on '_scon[2]'", warning)

    def test_a_semicontinuous_variable_and_a_defined_one(self) -> None:
        for target, value in ((0.9, 0), (1.1, 2), (3, 3)):
            result = self.solve(f"var x in {{0}} union interval[2, 5]; var miss = x - {target}; minimize f: miss^2;")
            self.assertAlmostEqual(result["solution"]["x"], value, places=2)
            self.assertAlmostEqual(result["defined"]["miss"], value - target, places=2)
            self.assertNotIn("miss", result["solution"])

    def test_a_piecewise_linear_function_has_its_rays_and_its_jump(self) -> None:
        points = "(0, 0) (1, 1) (1, 3) (2, 1)"
        pairs = ["0 0", "1 1", "1 3", "2 1"]
        lp = "min\n y\nst\n c: y >= {least}\nbounds\n x = {x}\n y free\n"
        mps = "ROWS\n N f\n G c\nCOLUMNS\n x f 0\n y f 1 c 1\nRHS\n c {least}\nBOUNDS\n FX x {x}\n FR y\n"
        for name, text in (
            ("m.lp", f"{lp}gencons\n y = PWL ( x ) : {points}\nend"),
            ("m.lp", f"{lp}pwl\n p: y = x 1 {points} -2\nend"),
            ("m.mps", "\n ".join([f"{mps}GENCONS\n PWL g\n x y", *pairs]) + "\nENDATA"),
            ("m.mps", "\n p ".join([f"{mps}PWLNAM\n p y x 1 -2\nPWLCON", *pairs]) + "\nENDATA"),
        ):
            for x, least, y in ((-3, -9, -3), (1, -9, 1), (1, 2, 3), (1.5, -9, 2), (4, -9, -3)):
                self.call(self.write(name, text.format(x=x, least=least)), "--json", "out.json")
                self.assertAlmostEqual(self.result()["objective"], y, places=5, msg=text)
                self.assertEqual(set(self.result()["solution"]), {"x", "y"})

    def test_a_piecewise_linear_cost_replaces_the_linear_one(self) -> None:
        for name, text in (
            ("m.lp", "min\n __pwl(x) + 5 x\nbounds\n x <= 6\nPWLObj\n x: (0, 0) (1, 2) (2, 1)\nend"),
            ("m.mps", "ROWS\n N f\nCOLUMNS\n x f 5\nBOUNDS\n UP x 6\nPWLOBJ\n x 0 0\n x 1 2\n x 2 1\nENDATA"),
        ):
            self.call(self.write(name, text), "--json", "out.json")
            self.assertEqual((self.result()["objective"], self.result()["solution"]), (-3, {"x": 6}))


class EndlessReading(ProgramTest):
    def setUp(self) -> None:
        super().setUp()
        os.mkfifo(self.folder / "m.mod")

    def test_the_time_limit_ends_it(self) -> None:
        self.call("m.mod", "--time-limit", "0.1", "--json", "out.json", "--report", "out.html", "--sol", "out.sol")
        self.assertEqual((self.result()["status"], self.result()["solution"]), ("time_limit", None))
        self.assertIn("objno 0 472", self.read("out.sol"))

    def test_a_signal_ends_it(self) -> None:
        command = [PROGRAM, "m.mod", "--quiet", "--json", "out.json"]
        # Opening the pipe waits until the program reads it.
        with (
            subprocess.Popen(command, cwd=self.folder, stderr=subprocess.DEVNULL) as job,
            open(self.folder / "m.mod", "w"),
        ):
            job.send_signal(signal.SIGTERM)
            self.assertEqual(job.wait(PATIENCE), 0)
        self.assertEqual(self.result()["status"], "interrupted")
