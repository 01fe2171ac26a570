"""The stream evaluator of minimize: a script that passes requests to the process with the function.

Its argument is that process's address. It imports nothing of the package, so that it starts quickly.
"""

import os
import signal
import sys
from multiprocessing.connection import Client


def main() -> None:
    program = os.getppid()
    try:
        with Client(sys.argv[1]) as caller:
            for request in sys.stdin.buffer:
                caller.send_bytes(request)
                printed, _, reply = caller.recv_bytes().rpartition(b"\n")
                sys.stderr.buffer.write(printed)
                sys.stderr.buffer.flush()
                sys.stdout.buffer.write(reply + b"\n")
                sys.stdout.buffer.flush()
    except (EOFError, OSError):
        # The caller is gone. To exit would record a failure at a setting that is not to blame.
        if os.getppid() == program:
            os.kill(program, signal.SIGTERM)
        sys.stdin.buffer.read()


if __name__ == "__main__":
    main()
