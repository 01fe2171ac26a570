#!/usr/bin/python3
"""Runs Vernier beside the optimisers that install from Debian, and prints Markdown tables.

    apt-get install python3-sklearn python3-scipy libopenblas0-pthread \\
        python3-optuna python3-cmaes python3-nlopt
    bench/compare.py [speed | regret]
"""

import argparse
import csv
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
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


def auto_regret(vernier: Path, name: str, budget: int, seeds: range) -> float:
    table = subprocess.check_output([
        str(vernier), "bench", "--problem", name, "--budget", str(budget), "--format", "csv",
        "--seeds", str(len(seeds)), "--first-seed", str(seeds.start),
    ], text=True)
    return statistics.median(float(row["regret"]) for row in csv.DictReader(table.splitlines()))


def compare_regret(folder: Path, seeds: range) -> None:
    vernier, oracle = build(folder, "."), build(folder, "./bench/internal/oracle")
    for title, problems in ("Problem", PROBLEMS), ("Held-out problem", HELD_OUT):
        print_header(title, "Budget", "`auto`", *peers.PEERS)
        wins = 0
        for name, budget in problems.items():
            regrets = [auto_regret(vernier, name, budget, seeds)]
            with ProcessPoolExecutor() as pool:
                for peer in peers.PEERS:
                    run = partial(peers.regret, oracle, peer, name, budget)
                    regrets.append(statistics.median(pool.map(run, seeds)))
            wins += regrets[0] < min(regrets[1:])
            cells = (f"**{r:.3g}**" if r == min(regrets) else f"{r:.3g}" for r in regrets)
            print_row(f"`{name}`", str(budget), *cells)
        print(f"\n`auto` has the lowest median on {wins} of {len(problems)}.")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", nargs="?", choices=["speed", "regret"], help="default: both")
    parser.add_argument("--seeds", type=int, default=7, help="runs on each problem (default: 7)")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.part != "regret":
            compare_speed(Path(folder))
        if args.part != "speed":
            compare_regret(Path(folder), range(1, args.seeds + 1))


if __name__ == "__main__":
    main()
