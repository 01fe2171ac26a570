#!/usr/bin/python3
"""Runs Vernier beside the optimisers that install from Debian, and prints Markdown tables.

    apt-get install python3-sklearn python3-scipy libopenblas0-pthread \\
        python3-optuna python3-cmaes python3-nlopt
    bench/compare.py [speed | regret | bbob | valleys | peers]
    bench/compare.py bbob --only 'f1[0-4]-5d' --seeds 3 --method bo

The part `peers` runs only if it is named. It needs newer programs, which conda-forge has:

    micromamba create -n peers -c conda-forge pybads 'numpy<2.3' optuna pytorch-cpu nlopt scikit-learn
    micromamba run -n peers python bench/compare.py peers

The peers' results are kept in the user's cache folder until the peers or the problems change.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

# The peers get one core each, and OpenBLAS its own choice of kernels. It reads these as it loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("OPENBLAS_CORETYPE", None)
os.environ.pop("OPENBLAS_L2_SIZE", None)

try:
    import peers
    import speed
except ImportError as missing:
    sys.exit(f"{missing}\n\n{__doc__}")

# Rugged, badly scaled and coupled functions, with their budgets.
PROBLEMS = {
    "goldstein-price-shifted": 50, "beale-shifted": 50, "bohachevsky3-shifted": 50,
    "ackley-2d-shifted": 50, "rastrigin-2d-shifted": 50, "rosenbrock-3d-shifted": 50,
    "shekel": 100, "michalewicz-5d": 100,
    "ackley-5d-shifted-rotated": 100, "rastrigin-5d-shifted-rotated": 100,
    "levy-10d-shifted": 100, "griewank-10d-shifted": 100, "styblinski-tang-10d-shifted": 100,
    "ellipsoid-10d-shifted-rotated": 100, "zakharov-10d-shifted": 100, "powell-12d-shifted": 100,
    "ackley-20d-shifted": 100, "rastrigin-20d-shifted": 100,
    "rosenbrock-30d-shifted": 100, "levy-30d-shifted": 100,
}
# No default was tuned on these.
HELD_OUT = {
    "camelback-shifted": 50, "levy-3d-shifted-rotated": 50, "gp-sample-matern32-4d": 60,
    "styblinski-tang-4d-shifted-rotated": 60, "dixon-price-6d-shifted": 80, "trid-8d-shifted": 80,
    "michalewicz-10d": 100, "rosenbrock-8d-shifted-rotated": 100,
    "griewank-15d-shifted-rotated": 100, "ellipsoid-25d-shifted": 100,
}
BBOB = {f"bbob-f{number}-{dim}d": 20 * dim for dim in (5, 10) for number in range(1, 25)}
VALLEYS = {
    f"valley-{knobs}{shape}{steps}": 25 * knobs
    for knobs in (8, 20) for shape in ("", "-flat") for steps in ("", "-max-step")
}
# The suite `peers`: each problem with its budget, and the optimiser that is at home on it.
HOME_GROUNDS = {
    "rosenbrock-growing": (180, "PyBADS"), "sector-growing": (180, "PyBADS"),
    "sector-noisy": (180, "PyBADS"), "rugged-levy": (250, "PyBADS"), "rugged-ackley": (396, "PyBADS"),
    "crash-safety": (40, "Optuna GP"), "speed-reducer": (100, "COBYLA"),
}

# Medians within this factor are a tie.
TIE = 2
# BBOB counts a function as solved at this regret, so a lower one wins nothing.
SOLVED = 1e-8


def build(folder: Path, package: str) -> Path:
    program = folder / (Path(package).name or "vernier")
    subprocess.run(["go", "build", "-o", program, package], cwd=Path(__file__).parents[1], check=True)
    return program


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(*cells)
    print("|---" * len(cells) + "|")


def compare_speed(folder: Path) -> None:
    program = build(folder, "./bench/internal/timing")
    print_header("Work", "Measured", "Target")
    for work, figure, target, met in speed.rows(program):
        print_row(work, figure, target if met else f"{target}: **missed**")


@dataclass
class Comparison:
    """One method of Vernier's against peers, on the problems whose names match a pattern."""

    vernier: Path
    oracle: Path
    method: str
    only: re.Pattern[str]
    seeds: range
    jobs: int

    def own(self, name: str, budget: int) -> list[peers.Score]:
        report = json.loads(subprocess.check_output([
            str(self.vernier), "bench", "--problem", name, "--budget", str(budget), "--json",
            "--seeds", str(len(self.seeds)), "--first-seed", str(self.seeds.start),
            "--method", self.method, "--jobs", str(self.jobs),
        ]))
        result = report["results"][0]
        if "refused" in result:
            sys.exit(f"{self.method} does not take {name}: {result['refused']}")
        return [
            peers.Score(run["regret"], None if run["gap_closed"] is None else 1 - run["gap_closed"])
            for run in result["runs"]
        ]

    def table(self, title: str, problems: dict[str, int], rivals: list[str]) -> list[list[float]]:
        """Prints and returns a row of median figures for each problem, with Vernier's first."""
        print_header(title, "Budget", f"`{self.method}`", *rivals)
        rows = []
        for name, budget in problems.items():
            if not self.only.search(name):
                continue
            scores = [self.own(name, budget)]
            for peer in rivals:
                scores.append(peers.scores(self.oracle, peer, name, budget, self.seeds, self.jobs))
            row = [statistics.median(map(figure, runs)) for runs in scores]
            cells = (f"**{r:.3g}**" if r == min(row) else f"{r:.3g}" for r in row)
            print_row(f"`{name}`", str(budget), *cells)
            rows.append(row)
        return rows

    def with_libraries(self) -> None:
        for title, problems in ("Problem", PROBLEMS), ("Held-out problem", HELD_OUT):
            rows = self.table(title, problems, ["TPE", "CMA-ES", "DIRECT"])
            wins = sum(row[0] < min(row[1:]) for row in rows)
            print(f"\n`{self.method}` has the lowest median on {wins} of {len(rows)}.")

    def on_home_grounds(self) -> None:
        for peer in dict.fromkeys(peer for _, peer in HOME_GROUNDS.values()):
            own = {name: budget for name, (budget, home) in HOME_GROUNDS.items() if home == peer}
            if any(map(self.only.search, own)):
                self.table("Problem", own, [peer])

    def with_nlopt(self, title: str, problems: dict[str, int]) -> None:
        rivals = ["BOBYQA", "Nelder-Mead"]
        rows = self.table(title, problems, rivals)
        print_header(f"`{self.method}` against", "Wins", "Ties", "Losses")
        for column, peer in enumerate(rivals, start=1):
            counts = Counter(verdict(row[0], row[column]) for row in rows)
            print_row(peer, *(str(counts[outcome]) for outcome in ("win", "tie", "loss")))


def figure(score: peers.Score) -> float:
    return score.regret if score.gap_left is None else score.gap_left


def verdict(own: float, peer: float) -> str:
    ratio = max(own, SOLVED) / max(peer, SOLVED)
    if ratio > TIE:
        return "loss"
    return "win" if ratio < 1 / TIE else "tie"


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("use a whole number of at least 1")
    return int(text)


def pattern(text: str) -> re.Pattern[str]:
    try:
        compiled = re.compile(text)
    except re.error as fault:
        raise argparse.ArgumentTypeError(f"not a regular expression: {fault}") from fault
    if not any(compiled.search(name) for name in [*PROBLEMS, *HELD_OUT, *BBOB, *VALLEYS, *HOME_GROUNDS]):
        raise argparse.ArgumentTypeError("it matches no problem: try f10-5d or valley-8")
    return compiled


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("part", nargs="?", choices=["speed", "regret", "bbob", "valleys", "peers"],
        help="default: all but peers")
    add("--seeds", type=positive, default=7, help="runs on each problem (default: 7)")
    add("--first-seed", type=positive, default=1, help="the seeds count up from this (default: 1)")
    add("--only", type=pattern, default="", help="a regular expression for the problems' names")
    add("--method", default="auto", help="Vernier's method, as NAME[:KEY=VALUE] (default: auto)")
    add("--jobs", type=positive, default=os.cpu_count() or 1, help="runs at a time (default: all cores)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if args.part in (None, "speed"):
            compare_speed(folder)
        if args.part == "speed":
            return
        comparison = Comparison(
            build(folder, "."), build(folder, "./bench/internal/oracle"), args.method, args.only,
            range(args.first_seed, args.first_seed + args.seeds), args.jobs,
        )
        if args.part in (None, "regret"):
            comparison.with_libraries()
        if args.part in (None, "bbob"):
            comparison.with_nlopt("BBOB: regret", BBOB)
        if args.part in (None, "valleys"):
            comparison.with_nlopt("Valley: share of the gap left", VALLEYS)
        if args.part == "peers":
            comparison.on_home_grounds()


if __name__ == "__main__":
    main()
