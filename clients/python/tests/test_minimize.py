import math
import os
import subprocess
import threading
from unittest import mock

import numpy as np
import vernier
from support import PROGRAM, Case, bowl

BOX = {"a": (-5, 5), "b": (-5, 5)}


class Tuning(Case):
    def test_finds_the_optimum_of_a_range_and_a_choice(self):
        def f(x):
            return (x["a"] - 2) ** 2 + {"x": 3, "y": 0}[x["mode"]]

        result = vernier.minimize(f, {"a": (-5, 5), "mode": ["x", "y"]}, budget=30, seed=1)
        self.assertEqual(result.x["mode"], "y")
        self.assertAlmostEqual(result.x["a"], 2, delta=0.2)
        self.assertAlmostEqual(result.value, f(result.x), delta=1e-3)
        self.assertEqual(result.summary["evaluations"], 30)
        self.assertEqual(result.journal.parent, self.folder / "vernier")

    def test_a_seed_repeats_the_run_on_the_callers_thread(self):
        def run():
            seen = []
            vernier.minimize(
                lambda x: seen.append((x, threading.get_ident())) or bowl(x), BOX, budget=8, seed=3
            )
            return seen

        first = run()
        self.assertEqual(first, run())
        self.assertEqual([thread for _, thread in first], [threading.get_ident()] * 8)

    def test_a_safe_run_begins_at_its_start_and_keeps_its_limit(self):
        seen = []

        def f(x):
            seen.append(x["a"])
            return {"gain": x["a"], "loss": x["a"] ** 2}

        result = vernier.maximize(
            f,
            {"a": (0, 2)},
            objective="gain",
            constraints={"loss": ("less_than", 1)},
            start={"a": 0.25},
            budget=30,
            seed=1,
        )
        self.assertEqual(seen[0], 0.25)
        self.assertLessEqual(max(seen), 1)
        self.assertGreater(result.value, 0.7)

    def test_settings_have_the_callers_types(self):
        variables = {
            "real": (np.float32(0), 4),
            "n": range(9, 0, -2),
            "size": [1.0, 2.0, 4.0],
            "on": [True, False],
            "label": {"007", "é 🙂"},
            "grid": np.array([1, 2, 3]),
            "rate": {"domain": (1, 100), "log": True},
        }
        types = [float, int, float, bool, str, np.int64, float]
        seen = []
        result = vernier.minimize(
            lambda x: seen.append(x) or x["n"],
            variables,
            start={"real": 2, "rate": 10},
            constants={"k": 3},
            budget=8,
            seed=1,
        )
        for x in [*seen, result.x]:
            self.assertEqual([type(setting) for setting in x.values()][:7], types)
            self.assertIn(x["n"], variables["n"])
            self.assertIn(x["label"], variables["label"])
        self.assertEqual((seen[0]["real"], seen[0]["k"]), (2, 3))

    def test_readings_may_be_numpy_and_have_any_name(self):
        def f(x):
            return {"value": np.array([2.5]), "level": np.float32(0.5), "plot": object()}

        vernier.minimize(f, BOX, budget=1, seed=1, journal=self.journal)
        self.assertEqual(self.entries("result")[0]["readings"], {"value": 2.5, "level": 0.5})

    def test_several_objectives_give_a_front(self):
        def f(x):
            return {"p": x["a"], "q": 1 - x["a"]}

        result = vernier.minimize(f, {"a": (0, 1)}, objective=["p", "q"], budget=10, seed=1)
        self.assertGreater(len(result.summary["front"]), 3)
        self.assertAlmostEqual(result.value, result.x["a"], delta=0.01)

    def test_other_keys_reach_the_problem(self):
        seen = []
        vernier.minimize(
            lambda x: seen.append(x) or bowl(x),
            BOX,
            rules=["a + b == 1"],
            evaluator={"repeats": 2},
            budget=5,
            seed=1,
        )
        self.assertEqual(len(seen), 10)
        for x in seen:
            self.assertAlmostEqual(x["a"] + x["b"], 1)


class Failures(Case):
    def test_each_kind_is_a_failed_measurement(self):
        returns = iter(
            [1, ConnectionResetError("no\nbeam"), 1, math.nan, 1, None, 1, {"level": 3}, 0.5]
        )

        def f(x):
            if isinstance(y := next(returns), Exception):
                raise y
            return y

        with self.assertLogs("vernier", "WARNING") as logs:
            result = vernier.minimize(f, BOX, method="random", budget=9, seed=1, journal=self.journal)
        self.assertEqual((result.value, result.summary["failed"]), (0.5, 4))
        reasons = [entry["failure"] for entry in self.entries("result") if "failure" in entry]
        for reason, word in zip(
            reasons, ["ConnectionResetError: no", "NaN", "returned None", "no value"]
        ):
            self.assertIn(word, reason)
        self.assertIn("ConnectionResetError", "".join(logs.output))

    def test_a_function_that_always_fails_raises_with_its_exception(self):
        for budget in (2, 30):
            with self.assertLogs("vernier"), self.assertRaisesRegex(
                vernier.Error, r"\.jsonl"
            ) as raised:
                vernier.minimize(lambda x: x["c"], BOX, budget=budget, seed=1)
            self.assertIsInstance(raised.exception.__cause__, KeyError)

    def test_bad_input_is_refused_before_any_measurement(self):
        cases = [
            ("^the bounds of a are reversed", {"a": (1, 0)}, {}),
            ("write choices as a list", {"a": ("x", "y")}, {}),
            ('^unknown key "budgt".*"budget"', BOX, {"budgt": 3}),
            ("start names 'c'", BOX, {"start": {"c": 0}}),
            ("needs a start", BOX, {"constraints": {"loss": ("less_than", 1)}}),
            ("budget", BOX, {"budget": 0}),
            ("timeout", BOX, {"evaluator": {"timeout": 1}}),
        ]
        f = mock.Mock(return_value=1)
        for message, variables, keys in cases:
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                vernier.minimize(f, variables, journal=self.journal, **keys)
        f.assert_not_called()
        self.assertFalse(self.journal.exists())

    def test_a_list_that_looks_like_a_range_gets_a_warning(self):
        with self.assertLogs("vernier", "WARNING") as logs:
            self.assertEqual(
                vernier.maximize(lambda x: x["a"], {"a": [0, 5]}, budget=4, seed=1).x, {"a": 5}
            )
        self.assertIn("write a tuple", logs.output[0])

    def test_a_missing_or_old_program_is_named(self):
        old = self.folder / "old"
        old.write_text("#!/bin/sh\necho 'Usage: vernier ask JOURNAL [flags]'\n")
        foreign = self.folder / "foreign"
        foreign.write_bytes(b"MZ\0")
        old.chmod(0o700)
        foreign.chmod(0o700)
        cases = [
            ("not on the PATH", {"VERNIER": "", "PATH": str(self.folder)}),
            ("VERNIER is '.*gone'", {"VERNIER": str(self.folder / "gone")}),
            ("old is too old", {"VERNIER": str(old)}),
            ("a build for this system", {"VERNIER": str(foreign)}),
        ]
        for message, environment in cases:
            with mock.patch.dict(os.environ, environment), self.assertRaisesRegex(
                vernier.Error, message
            ):
                vernier.minimize(bowl, BOX)


class Journals(Case):
    def test_the_same_call_goes_on_and_repeats_nothing(self):
        f = mock.Mock(side_effect=bowl)
        for budget in (5, 5, 8):
            vernier.minimize(f, BOX, budget=budget, seed=1, journal=self.journal)
            self.assertEqual(f.call_count, budget)

    def test_another_problem_seed_or_file_is_refused_and_left_alone(self):
        vernier.minimize(bowl, BOX, budget=3, seed=1, journal=self.journal)
        before = self.journal.read_bytes()
        with self.assertRaisesRegex(ValueError, "not the journal of this problem"):
            vernier.maximize(bowl, BOX, budget=9, journal=self.journal)
        with self.assertRaisesRegex(ValueError, "has seed 1"):
            vernier.minimize(bowl, BOX, budget=9, seed=2, journal=self.journal)
        shell = subprocess.run(
            [PROGRAM, "resume", self.journal, "--budget=9"], capture_output=True, text=True
        )
        self.assertEqual(shell.returncode, 2)
        self.assertIn(f'same call to minimize or maximize with journal="{self.journal}"', shell.stderr)
        shown = subprocess.run([PROGRAM, "show", self.journal], capture_output=True, text=True)
        self.assertIn(f'same Python call with journal="{self.journal}", budget=6', shown.stdout)
        self.assertEqual(self.journal.read_bytes(), before)

        self.journal.write_bytes(b"\xff my notes")
        with self.assertRaisesRegex(ValueError, "not the journal of this problem"):
            vernier.minimize(bowl, BOX, journal=self.journal)

    def test_the_result_has_the_verdict(self):
        box = {"a": range(5), "b": (0, 1)}
        run = {"start": {"a": 1}, "budget": 20, "seed": 1, "confirm": 2}
        result = vernier.maximize(lambda x: 2 * x["a"], box, **run)
        verdict = result.verdict
        self.assertEqual((verdict.gain, verdict.clear, verdict.confirmed), (6, True, True))
        self.assertGreater(verdict.importance["a"], 0.95)
        self.assertEqual(verdict.tolerance["a"], [4, 4])
        self.assertIn("value is higher by 6", str(verdict))
