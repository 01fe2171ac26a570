"""Running the program with a function of this process as its stream evaluator.

The program starts _relay.py, which connects back here. Its own standard input and output so stay
free for the screen, and the function runs on the thread that called.
"""

import os
import secrets
import shlex
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Client, Listener
from pathlib import Path

from . import _program

# The evaluator's name in the journal. It is on the PATH only while the function is served, so a
# `vernier resume` from a shell is refused before it can record failures.
EVALUATOR = "vernier-python-function"

# Enough lines of standard error to hold the program's last message.
_KEPT_LINES = 200


def serve(command: Sequence[str], measure: Callable[[bytes], bytes], folder: str, screen: bool) -> None:
    """Run a command to its end, and answer each request with measure. The folder must be private.

    Whatever measure raises stops the run, as Ctrl-C does.
    """
    address = rf"\\.\pipe\vernier-{secrets.token_hex(16)}" if os.name == "nt" else f"{folder}/socket"
    _write_evaluator(folder, address)
    said: deque[str] = deque(maxlen=_KEPT_LINES)
    ended = threading.Event()
    terminal = None if screen else subprocess.DEVNULL

    def watch() -> None:
        for line in process.stderr or ():
            said.append(line)
            _program.report(line.rstrip())
        process.wait()
        ended.set()
        with suppress(OSError):
            Client(address).close()  # ends the wait in accept

    with ExitStack() as stack:
        listener = stack.enter_context(Listener(address))
        process = stack.enter_context(
            subprocess.Popen(
                command,
                # The journal records this folder, and a resume needs it to exist.
                cwd=os.path.abspath(os.sep),
                env={**os.environ, "PATH": folder + os.pathsep + os.environ.get("PATH", os.defpath)},
                stdin=terminal,
                stdout=terminal,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
            )
        )
        threading.Thread(target=watch, daemon=True).start()
        try:
            printed = stack.enter_context(_diverted_output(folder)) if screen else bytes
            while not ended.is_set():
                _answer_relay(listener, lambda request: _with_output(measure(request), printed()))
        finally:
            process.terminate()
            ended.wait()
    if process.returncode == _program.INTERRUPTED:
        raise KeyboardInterrupt  # On the screen, Ctrl-C is a key that only the program sees.
    if process.returncode != 0:
        raise _program.failure(process.returncode, "".join(said))


def _answer_relay(listener: Listener, answer: Callable[[bytes], bytes]) -> None:
    """Wait for a relay, and answer it until it is gone."""
    with listener.accept() as relay, suppress(EOFError, ConnectionError):
        while True:
            request = relay.recv_bytes()
            if relay.poll():  # It has closed its end, so the request no longer stands.
                return
            relay.send_bytes(answer(request))


def _with_output(reply: bytes, printed: bytes) -> bytes:
    return printed + b"\n" + reply


def _write_evaluator(folder: str, address: str) -> None:
    relay = [sys.executable, "-I", "-S", str(Path(__file__).absolute().with_name("_relay.py")), address]
    if os.name == "nt":
        Path(folder, EVALUATOR + ".bat").write_text(f"@{subprocess.list2cmdline(relay)}\n")
        return
    script = Path(folder, EVALUATOR)
    script.write_bytes(os.fsencode(f"#!/bin/sh\nexec {shlex.join(relay)}\n"))
    script.chmod(0o700)
    if not os.access(script, os.X_OK):
        raise _program.Error(
            f"no program may run from {Path(folder).parent}: set TMPDIR to another folder"
        )


@contextmanager
def _diverted_output(folder: str) -> Iterator[Callable[[], bytes]]:
    """Keep this process's output off the screen. Yield a function that returns what has come since."""

    def flush() -> None:
        sys.stdout.flush()
        sys.stderr.flush()

    def printed() -> bytes:
        flush()
        return source.read()

    path = Path(folder, "output")
    with path.open("ab") as sink, path.open("rb") as source:
        flush()
        saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        try:
            for descriptor in saved:
                os.dup2(sink.fileno(), descriptor)
            yield printed
        finally:
            flush()
            for descriptor, original in saved.items():
                os.dup2(original, descriptor)
                os.close(original)
