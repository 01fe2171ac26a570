"""What the tests share. They run the program that VERNIER names, or the one on the PATH."""

import json
import logging
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from unittest import mock

PROGRAM = os.environ.get("VERNIER", "vernier")

logging.getLogger("vernier").addHandler(logging.NullHandler())


class Case(unittest.TestCase):
    """A test with a folder of its own, which is also the state folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.journal = self.folder / "a run.jsonl"
        environment = mock.patch.dict(os.environ, XDG_STATE_HOME=folder.name)
        environment.start()
        self.addCleanup(environment.stop)

    def entries(self, kind):
        lines = self.journal.read_text(encoding="utf-8").splitlines()
        return [entry for entry in map(json.loads, lines) if entry.get("kind") == kind]

    def summary(self):
        return json.loads(subprocess.check_output([PROGRAM, "show", self.journal, "--json"]))


def bowl(x):
    """Lowest, 0, at a = 1 and b = -2."""
    return (x["a"] - 1) ** 2 + (x["b"] + 2) ** 2
