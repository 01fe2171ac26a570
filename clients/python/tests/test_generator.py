import copy
import math
import pickle
import subprocess
import sys
from pathlib import Path

import gest_api.generator
import numpy as np
import vernier
from gest_api.vocs import VOCS, ContinuousVariable
from support import Case, bowl


def vocs(**more):
    return VOCS(**{"variables": {"a": [-5, 5], "b": [-5, 5]}, "objectives": {"f": "MINIMIZE"}, **more})


def measured(points):
    return [{**point, "f": bowl(point)} for point in points]


class GeneratorCase(Case):
    def generator(self, problem=None, **keys):
        generator = vernier.Generator(problem or vocs(), **{"journal": self.journal, "seed": 1, **keys})
        self.addCleanup(generator.finalize)
        return generator


class Standard(GeneratorCase):
    def test_batches_find_the_optimum_past_the_planned_budget(self):
        generator = self.generator(budget=14)
        self.assertIsInstance(generator, gest_api.generator.Generator)
        for _ in range(10):
            points = generator.suggest(4)
            self.assertEqual(len(points), 4)
            generator.ingest(measured(points)[::-1])
        generator.finalize()
        result = generator.result()
        self.assertEqual(result.summary["evaluations"], 40)
        self.assertLess(bowl(result.x), 0.05)

    def test_points_are_new_while_others_are_out(self):
        generator = self.generator(method="sobol")  # The default repeats a point, to test for noise.
        first, second = generator.suggest(3), generator.suggest()
        generator.ingest(measured(first[1:2]))
        points = first + second + generator.suggest(0) + generator.suggest(np.int64(2))
        self.assertEqual(len({point["_id"] for point in points}), 6)
        self.assertEqual(len({(point["a"], point["b"]) for point in points}), 6)

    def test_a_point_has_every_input_in_its_type(self):
        variables = {
            "a": ContinuousVariable(domain=[0, 4], default_value=2),
            "n": ContinuousVariable(domain=[0.5, 9], dtype=np.int32),
            "mode": {"x", "y"},
            "size": {1.0, 2.0},
        }
        mesh = object()
        generator = self.generator(vocs(variables=variables, constants={"k": 3, "mesh": mesh}))
        points = generator.suggest(5)
        self.assertEqual(points[0]["a"], 2)
        for point in points:
            self.assertEqual(list(point), ["a", "n", "mode", "size", "k", "mesh", "_id"])
            self.assertEqual(
                list(map(type, point.values())), [float, int, str, float, int, object, int]
            )
            self.assertIn(point["n"], range(1, 10))

    def test_a_vocs_that_cannot_be_served_is_refused_at_once(self):
        cases = {
            "MINIMIZE or MAXIMIZE": vocs(objectives={"f": "EXPLORE"}),
            "array": vocs(variables={"a": ContinuousVariable(domain=[0, 1], dtype=(float, (3,)))}),
            "objectives": vocs(objectives=dict.fromkeys("pqrst", "MINIMIZE")),
            "must be a gest_api": {"variables": {"a": [0, 1]}},
        }
        for message, problem in cases.items():
            with self.subTest(message), self.assertRaisesRegex(ValueError, message):
                self.generator(problem)

    def test_too_many_points_are_refused_and_none_is_lost(self):
        generator = self.generator(vocs(variables={"a": {1, 2, 3}}), noise={"f": 0})
        for count in (-1, 4, 1000):
            with self.assertRaises(ValueError):
                generator.suggest(count)
        self.assertEqual({point["a"] for point in generator.suggest(3)}, {1, 2, 3})

    def test_a_refused_list_records_nothing(self):
        generator = self.generator()
        with self.assertRaisesRegex(ValueError, "_id 1"):
            generator.ingest([{"a": 0, "b": 0, "f": 1, "_id": 1}])
        good, other = measured(generator.suggest(2))
        for bad in (
            {**other, "_id": 99},
            {**other, "_id": "x"},
            {"a": 0, "f": 1},
            {"a": 0, "b": 0, "g": 1},
        ):
            with self.assertRaises(ValueError):
                generator.ingest([good, bad])
        self.assertEqual(self.entries("result") + self.entries("import"), [])
        generator.ingest([good, other])
        self.assertEqual(len(self.entries("result")), 2)


class Results(GeneratorCase):
    def test_results_as_xopt_gives_them(self):
        generator = self.generator(vocs(observables={"t", "note"}))
        p = generator.suggest(4)
        generator.ingest(
            [
                {
                    **p[0],
                    "_id": float(p[0]["_id"]),
                    "f": np.float32(2),
                    "t": 5,
                    "note": "ok",
                    "xopt_runtime": 1,
                },
                {**p[1], "f": math.nan, "t": 6},
                {
                    **p[2],
                    "xopt_error": np.True_,
                    "xopt_error_str": "Traceback:\n  here\nOSError: no beam\n",
                },
                {**p[3], "_id": math.nan, "f": 3, "xopt_error": False},
            ]
        )
        self.assertEqual(
            [
                (entry["id"], entry.get("readings") or {}, entry.get("failure"))
                for entry in self.entries("result")
            ],
            [
                (1, {"f": 2, "t": 5}, None),
                (2, {"t": 6}, "f is nan"),
                (3, {}, "OSError: no beam"),
                (4, {"f": 3}, None),
            ],
        )

    def test_the_setting_that_was_used_is_recorded(self):
        generator = self.generator(start={"a": 1, "b": 1})
        generator.ingest([{**generator.suggest()[0], "a": 1.25, "f": 0}])
        self.assertEqual(generator.result().x, {"a": 1.25, "b": 1})

    def test_the_callers_own_results_count_before_and_during_a_run(self):
        generator = self.generator(
            vocs(variables={"a": [-5, 5], "on": {True, False}, "label": {"007", "é,"}})
        )
        with self.assertLogs("vernier"):
            generator.ingest([{"a": 1 / 3, "on": True, "label": "007", "f": -1}])
            (point,) = generator.suggest()
            generator.ingest([{"a": 2, "on": False, "label": "é,", "f": math.nan}, {**point, "f": 5}])
        rows = [(entry["x"], "failure" in entry) for entry in self.entries("import")]
        self.assertEqual(
            rows,
            [
                ({"a": 1 / 3, "on": True, "label": "007"}, False),
                ({"a": 2, "on": False, "label": "é,"}, True),
            ],
        )
        self.assertEqual(self.summary()["evaluations"], 1)
        self.assertEqual(len(generator.suggest(2)), 2)

    def test_no_note_names_a_flag_of_the_command_line(self):
        generator = self.generator()
        generator.ingest(measured(generator.suggest(8)))
        with self.assertLogs("vernier") as logs:
            generator.ingest([{"a": 0.0, "b": 0.0, "f": 1e6}])
            generator.ingest([{"a": 0.0, "b": 0.0, "f": 2e6}])
        self.assertNotIn("--correct", "".join(logs.output))

    def test_finalize_keeps_results_that_no_suggestion_followed(self):
        generator = self.generator()
        with self.assertLogs("vernier"):
            generator.ingest(measured([{"a": 1, "b": 1}]))
            generator.finalize()
        self.assertEqual(self.summary()["imported"], 1)


class Limits(GeneratorCase):
    problem = vocs(
        variables={"a": [0, 2]}, objectives={"f": "MAXIMIZE"}, constraints={"c": ["LESS_THAN", 1]}
    )

    def test_a_safe_run_starts_from_a_result_and_goes_a_step_at_a_time(self):
        generator = self.generator(self.problem, variables={"a": {"max_step": 0.1}})
        with self.assertRaisesRegex(ValueError, "needs a start"):
            generator.suggest()
        generator.ingest([{"a": 0.25, "f": 0.25, "c": 0.0625}])
        with self.assertRaisesRegex(ValueError, "one at a time"):
            generator.suggest(2)
        path = []
        for _ in range(25):
            (point,) = generator.suggest()
            path.append(point["a"])
            generator.ingest([{**point, "f": point["a"], "c": point["a"] ** 2}])
        self.assertEqual(path[0], 0.25)
        self.assertTrue(0.6 < max(path) <= 1, path)
        self.assertLessEqual(np.abs(np.diff(path)).max(), 0.1 + 1e-9)

    def test_without_safety_the_best_point_still_keeps_the_limit(self):
        generator = self.generator(self.problem, safe=False)
        for _ in range(6):
            generator.ingest([{**p, "f": p["a"], "c": p["a"] ** 2} for p in generator.suggest(4)])
        self.assertTrue(0.9 < generator.result().x["a"] <= 1)


class Copies(GeneratorCase):
    def test_nothing_is_made_until_points_are_wanted(self):
        generator = self.generator()
        generator.finalize()
        with self.assertRaisesRegex(vernier.Error, "nothing has been ingested"):
            generator.result()
        self.assertFalse(self.journal.exists())

    def test_a_copy_goes_on_with_the_run(self):
        generator = self.generator()
        for duplicate in (copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))):
            points = generator.suggest(2)
            generator = duplicate(generator)
            self.addCleanup(generator.finalize)
            generator.ingest(measured(points))
        self.assertEqual([point["_id"] for point in generator.suggest(1)], [5])

    def test_a_new_generator_suggests_again_what_has_no_result(self):
        first = self.generator()
        points = first.suggest(3)
        first.ingest(measured(points[:1]))
        first.finalize()
        self.assertEqual(self.generator().suggest(3)[:2], points[1:])

    def test_the_journal_of_another_problem_is_refused(self):
        first = self.generator()
        first.suggest()
        first.finalize()
        other = self.generator(vocs(objectives={"f": "MAXIMIZE"}))
        with self.assertRaisesRegex(ValueError, "different problem"):
            other.ingest(measured([{"a": 0, "b": 0}]))


class LibEnsemble(Case):
    def test_the_example_tunes_on_local_workers(self):
        example = Path(__file__).parent.parent / "examples" / "ensemble.py"
        done = subprocess.run(
            [sys.executable, example.absolute(), "--nworkers", "4"],
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=300,
        )
        self.assertEqual(done.returncode, 0, done.stderr)
        self.journal = self.folder / "ensemble.jsonl"
        summary = self.summary()
        self.assertGreaterEqual(summary["evaluations"], 60)
        self.assertEqual((summary["failed"], summary.get("imported")), (0, None))
        self.assertEqual(summary["best"]["x"]["mesh"], "fine")
        self.assertLess(bowl(summary["best"]["x"]), 0.1)
        stats = (self.folder / "libE_stats.txt").read_text().splitlines()
        self.assertGreater(len({line.split(":")[0] for line in stats if "sim_id" in line}), 1)
