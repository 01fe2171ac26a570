"""Finding and calling the program vernier."""

import logging
import os
import re
import shutil
import subprocess

log = logging.getLogger("vernier")

# Exit statuses: see docs/commands.md.
BAD_INPUT = 2
FINISHED = 3
INTERRUPTED = 130

PROBLEM_FILE = "vernier-problem.json"

# A position in the temporary problem file says nothing to somebody who wrote Python.
_POSITION = re.compile(rf"^.*{re.escape(PROBLEM_FILE)}(:\d+)*: ", re.MULTILINE)


class Error(RuntimeError):
    """The program is missing or too old, or a run halted or found no best point."""


def find() -> str:
    """Return the absolute path of a program that has all that this package uses."""
    named = os.environ.get("VERNIER")
    path = shutil.which(named or "vernier")
    if path is None and named:
        raise Error(f"VERNIER is {named!r}, which cannot be run: set it to the program's path")
    if path is None:
        raise Error("the program vernier is not on the PATH: install it, or set VERNIER to its path")
    path = os.path.abspath(path)
    # A build from source has no version to compare, so look for the newest flag that is needed.
    if "--pipe" not in _run(path, "ask", "--help").stdout:
        raise Error(
            f"{path} is too old for this package, or is another program: "
            "install the vernier that came with the package, or set VERNIER to its path"
        )
    return path


def call(program: str, *arguments: str, notes: bool = True) -> str:
    """Run a command to its end, log its notes if they are wanted, and return its standard output."""
    done = _run(program, *arguments)
    if notes:
        for line in done.stderr.splitlines():
            report(line)
    if done.returncode != 0:
        raise failure(done.returncode, done.stderr)
    return done.stdout


def _run(*command: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise Error(
            f"cannot start {command[0]} ({error.strerror}): install a build for this system"
        ) from None


def flags(**values: object) -> list[str]:
    """Write the values that are not None as flags."""
    return [f"--{name}={value}" for name, value in values.items() if value is not None]


def report(line: str) -> None:
    """Log a line of the program's standard error."""
    kind, _, text = line.partition(": ")
    if kind in ("warning", "note"):
        log.warning("%s", _POSITION.sub("", text))
    else:
        log.info("%s", line)


def failure(status: int, said: str) -> Exception:
    """Return the exception for an exit status, and for what the program said on standard error."""
    last_words = re.split(r"^vernier: ", said, flags=re.MULTILINE)[-1]
    message = _POSITION.sub("", last_words).strip() or f"vernier ended with status {status}"
    return ValueError(message) if status in (BAD_INPUT, FINISHED) else Error(message)
