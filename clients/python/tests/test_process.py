"""minimize in a process of its own: signals, a terminal, and no other package."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import sys
import termios
import textwrap
import time
from pathlib import Path

import vernier
from support import Case, bowl

SCRIPT = """
import os, signal, sys, time
sys.path.insert(0, {package!r})
import vernier
calls = 0
def f(x):
    global calls
    calls += 1
    if calls == 4:
        {fourth}
    return (x["a"] - 1) ** 2 + (x["b"] + 2) ** 2
box = dict(a=(-5, 5), b=(-5, 5))
result = vernier.minimize(f, box, budget=6, seed=1, journal={journal!r}, screen={screen})
print("measured", result.summary["evaluations"])
"""


class Process(Case):
    def command(self, fourth="pass", screen=False, more=""):
        """With -S the script sees only the standard library and this package."""
        package = str(Path(vernier.__file__).parent.parent)
        alone = self.folder / "alone"
        if not alone.exists():
            alone.mkdir()
            (alone / "vernier").symlink_to(Path(package, "vernier"))
        script = SCRIPT.format(
            package=str(alone), fourth=fourth, journal=str(self.journal), screen=screen
        )
        return [sys.executable, "-I", "-S", "-c", script + textwrap.dedent(more)]

    def run_script(self, *args, **kwargs):
        return subprocess.run(
            self.command(*args, **kwargs),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            start_new_session=True,
            timeout=60,
            env={**os.environ, "TMPDIR": str(self.folder)},
        )

    def assert_resumes(self):
        """The three finished measurements stand, and the broken one is no failure."""
        seen = []
        deadline = time.monotonic() + 10
        while True:
            try:
                result = vernier.minimize(
                    lambda x: seen.append(x) or bowl(x),
                    {"a": (-5, 5), "b": (-5, 5)},
                    journal=self.journal,
                )
                break
            except (
                ValueError
            ):  # The program outlives a killed caller by a moment, and holds the journal.
                if time.monotonic() > deadline:
                    raise
        self.assertEqual(
            (len(seen), result.summary["evaluations"], result.summary["failed"]), (3, 6, 0)
        )

    def test_ctrl_c_leaves_a_journal_that_resumes(self):
        done = self.run_script("os.killpg(0, signal.SIGINT); time.sleep(30)")
        self.assertIn(f"journal={str(self.journal)!r}", done.stderr)
        self.assertTrue(done.stderr.endswith("KeyboardInterrupt\n"), done.stderr)
        self.assert_resumes()

    def test_so_does_an_exit(self):
        self.assertEqual(self.run_script("sys.exit(7)").returncode, 7)
        self.assert_resumes()

    def test_so_does_a_crash(self):
        self.run_script("os.kill(os.getpid(), signal.SIGKILL)")
        self.assert_resumes()

    def test_it_is_quiet_and_only_the_generator_needs_another_package(self):
        done = self.run_script(more="from vernier import *\nvernier.Generator")
        self.assertEqual(done.stdout, "measured 6\n")
        self.assertRegex(
            done.stderr, r"\ATraceback(?s:.*)ImportError: vernier.Generator needs gest-api"
        )

    def test_without_a_terminal_the_screen_gives_way(self):
        done = self.run_script(screen=True)
        self.assertEqual(done.stdout, "measured 6\n")
        self.assertIn("without the screen", done.stderr)

    def test_the_screen_shows_the_run_and_logs_what_is_printed(self):
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
        process = subprocess.Popen(
            self.command('os.system("echo from-a-child")', screen=True),
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            start_new_session=True,
            env={**os.environ, "TERM": "xterm"},
        )
        os.close(theirs)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)

        def read_until(text):
            shown, deadline = b"", time.monotonic() + 30
            while text not in shown:
                self.assertLess(time.monotonic(), deadline, shown)
                if select.select([ours], [], [], 1)[0]:
                    shown += os.read(ours, 1 << 16)
            return shown

        self.assertNotIn(b"from-a-child\r\n", read_until(b"FINISHED"))
        os.write(ours, b"7")  # the Log view
        read_until(b"from-a-child")
        os.write(ours, b"q")
        read_until(b"measured 6")
        self.assertEqual(process.wait(10), 0)
