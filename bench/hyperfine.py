"""Compare Vernier's timings of some commands with hyperfine's.

Usage: python3 bench/hyperfine.py VERNIER

The two take turns, so that a machine whose speed drifts treats them alike.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

COMMANDS = ["true", "sleep 0.05", "xz -1 -c /bin/ls", "xz -6 -c /bin/ls"]
TURNS = 6
RUNS = 5


def by_vernier(vernier: str, command: str, journal: Path) -> list[float]:
    problem = journal.with_suffix(".json")
    problem.write_text(json.dumps({
        "variables": {"idle": [0, 1]},
        "evaluator": {"time": command.split(), "repeats": 1},
        "method": "random",
        "budget": RUNS,
        "confirm": 0,
    }))
    run = [vernier, "run", str(problem), "--journal", str(journal)]
    subprocess.run(run, check=True, capture_output=True)
    entries = map(json.loads, journal.read_text().splitlines())
    return [entry["readings"]["seconds"] for entry in entries if entry.get("kind") == "result"]


def by_hyperfine(command: str, export: Path) -> list[float]:
    options = ["--shell=none", "--output=pipe", "--warmup=1"]
    options += [f"--runs={RUNS}", f"--export-json={export}"]
    subprocess.run(["hyperfine", *options, command], check=True, capture_output=True)
    times: list[float] = json.loads(export.read_text())["results"][0]["times"]
    return times


def describe(times: list[float]) -> str:
    return f"{1000 * statistics.mean(times):.1f} ± {1000 * statistics.stdev(times):.1f}"


def main() -> None:
    print("| Command | Vernier, ms | hyperfine, ms |\n|---|---|---|")
    for command in COMMANDS:
        ours, theirs = [], []
        with tempfile.TemporaryDirectory() as folder:
            for turn in range(TURNS):
                ours += by_vernier(sys.argv[1], command, Path(folder, f"{turn}.jsonl"))
                theirs += by_hyperfine(command, Path(folder, "hyperfine.json"))
        print(f"| `{command}` | {describe(ours)} | {describe(theirs)} |")


if __name__ == "__main__":
    main()
