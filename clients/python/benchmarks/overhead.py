"""Print the time from one measurement to the next, around the 500th, with and without the client.

The function costs nothing and the method is sobol, so the time is that of the loop and its journal.
Each figure is the median of measurements 451 to 500, and then of ROUNDS runs.
"""

import json
import logging
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import vernier
from gest_api.vocs import VOCS

BUDGET, TIMED, ROUNDS = 500, 50, 5
BOX = dict.fromkeys("abcd", [-5, 5])

# A stream evaluator that the program starts itself.
STREAM = """
import sys, time
with open("times", "w", buffering=1) as times:
    for line in sys.stdin:
        print(time.perf_counter(), file=times)
        print(1)
"""


def without_client(folder: Path) -> list[float]:
    stream = [sys.executable, "-c", STREAM]
    problem = {"variables": BOX, "objectives": {"f": "minimize"}, "evaluator": {"stream": stream}}
    (folder / "problem.json").write_text(json.dumps(problem))
    command = [os.environ.get("VERNIER", "vernier"), "run", str(folder / "problem.json")]
    flags = [f"--journal={folder / 'run.jsonl'}", f"--budget={BUDGET}", "--method=sobol"]
    subprocess.run(command + flags, check=True, capture_output=True)
    return [float(line) for line in (folder / "times").read_text().split()]


def with_minimize(folder: Path) -> list[float]:
    times = []

    def f(x: dict[str, Any]) -> float:
        times.append(time.perf_counter())
        return 1

    ranges = dict.fromkeys(BOX, (-5, 5))
    vernier.minimize(f, ranges, budget=BUDGET, method="sobol", journal=folder / "run.jsonl")
    return times


def with_generator(folder: Path) -> list[float]:
    vocs = VOCS(variables=BOX, objectives={"f": "MINIMIZE"})  # type: ignore[arg-type]
    generator = vernier.Generator(vocs, budget=BUDGET, method="sobol", journal=folder / "run.jsonl")
    times = []
    for _ in range(BUDGET):
        points = generator.suggest()
        times.append(time.perf_counter())
        generator.ingest([point | {"f": 1} for point in points])
    generator.finalize()
    return times


def main() -> None:
    logging.getLogger("vernier").setLevel(logging.ERROR)
    ways = (without_client, with_minimize, with_generator)
    medians: dict[str, list[float]] = {way.__name__: [] for way in ways}
    for way in ways * ROUNDS:
        with tempfile.TemporaryDirectory() as folder:
            times = way(Path(folder))[-TIMED - 1:]
        medians[way.__name__].append(1000 * statistics.median(b - a for a, b in zip(times, times[1:])))
    for name, ms in medians.items():
        print(f"{name:15} {statistics.median(ms):5.2f} ms  ({min(ms):.2f} to {max(ms):.2f})")


if __name__ == "__main__":
    main()
