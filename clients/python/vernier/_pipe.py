"""The client of `vernier ask --pipe`."""

import json
import subprocess
import tempfile
from contextlib import suppress
from typing import Any

from . import _program


class Pipe:
    """A process that holds a journal, and keeps up to count questions open."""

    def __init__(self, program: str, arguments: list[str], count: int) -> None:
        """Start the process, and wait until it has read the files that the arguments name."""
        self.count = count
        self._errors = tempfile.TemporaryFile()
        self._process = subprocess.Popen(
            [program, "ask", *arguments, "--pipe", f"--count={count}"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            start_new_session=True,  # A caller may catch Ctrl-C and go on.
        )
        self._request({})

    def is_open(self) -> bool:
        return self._process.poll() is None

    def ask(self) -> tuple[list[dict[str, Any]], str]:
        """Return the open questions. If the run is finished there are none, and the text says why."""
        reply = self._request({"ask": True})
        return reply.get("questions", []), reply.get("error", "")

    def tell(self, answers: list[dict[str, Any]]) -> None:
        """Record all the answers, or none."""
        self._request({"tell": answers})

    def close(self) -> str:
        """Let go of the journal, and return the process's standard error."""
        if self._errors.closed:
            return ""
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        # To close the input is not enough: a forked worker may hold it open too.
        with suppress(OSError), requests:
            requests.write(b"\n")
        replies.close()
        self._process.wait()
        with self._errors:
            self._errors.seek(0)
            return self._errors.read().decode(errors="replace")

    def _request(self, request: dict[str, Any]) -> dict[str, Any]:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        line = json.dumps(request, allow_nan=False).encode() + b"\n"
        try:
            with suppress(OSError):  # If the process has ended, its status and last words say why.
                requests.write(line)
                requests.flush()
            line = replies.readline()
        except BaseException:
            # The late reply must not pass for that of the next request.
            self._process.kill()
            self.close()
            raise
        if not line:
            said = self.close()
            raise _program.failure(self._process.returncode, said)
        reply: dict[str, Any] = json.loads(line)
        for notice in reply.get("notices", ()):
            _program.report("note: " + notice)
        if reply["status"] not in (0, _program.FINISHED):
            raise _program.failure(reply["status"], reply["error"])
        return reply
