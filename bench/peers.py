"""Other optimisers on Vernier's built-in problems.

Each is judged at the point that it recommends, or else at its lowest reading within the limits.
"""

import contextlib
import hashlib
import json
import math
import os
import random
import subprocess
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import nlopt
import numpy
import optuna
import scipy.optimize

optuna.logging.set_verbosity(optuna.logging.ERROR)
warnings.simplefilter("ignore")


class Score(NamedTuple):
    regret: float
    # None for a problem without a start.
    gap_left: float | None


class Measurement(NamedTuple):
    values: list[float]
    excesses: list[float]
    regret: float


# COBYLA closes in on a limit from outside, so a peer may pass one by this much.
LIMIT_TOLERANCE = 1e-6


class Problem:
    """A built-in problem, served by the oracle command."""

    def __init__(self, oracle: Path, name: str, seed: int) -> None:
        self.process = subprocess.Popen(
            [str(oracle), name, str(seed)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
        )
        about = self.read()
        self.bounds: list[list[float]] = about["bounds"]
        self.start: list[float] | None = about["start"]
        self.max_step: list[float] = about["max_step"]
        self.objectives = int(about["objectives"])
        self.noisy: bool = about["noisy"]
        self.present = self.start
        self.recommended: list[float] | None = None
        self.history: list[Measurement] = []

    def read(self) -> Any:
        assert self.process.stdout is not None
        # NLopt refuses an int.
        return json.loads(self.process.stdout.readline(), parse_int=float)

    def measure(self, x: Sequence[float]) -> float:
        """Walks to x within max_step. As in Vernier, each step on the way is a measurement."""
        origin, target = self.present or list(x), list(x)
        lengths = (abs(b - a) / most for a, b, most in zip(origin, target, self.max_step) if most > 0)
        steps = math.ceil(max(lengths, default=0) - 1e-9)
        for k in range(1, steps):
            self.measure_at([a + (b - a) * k / steps for a, b in zip(origin, target)])
        return self.measure_at(target)

    def measure_at(self, x: list[float]) -> float:
        print(json.dumps(x), file=self.process.stdin, flush=True)
        self.present = x
        self.history.append(Measurement(**self.read()))
        return self.history[-1].values[0]

    def score(self, budget: int) -> Score:
        # A peer may finish a sweep or a walk past the budget; those readings do not count.
        counted = self.history[:budget]
        best = min(counted, key=lambda m: (max([LIMIT_TOLERANCE, *m.excesses]), m.values[0]))
        if self.objectives > 1:
            best = counted[-1]
        elif self.recommended is not None:
            self.measure_at(self.recommended)
            best = self.history[-1]
        # NLopt measures the start first.
        return Score(abs(best.regret), best.regret / self.history[0].regret if self.start else None)


def study(sampler: object, problem: Problem, budget: int) -> None:
    def objective(trial: optuna.Trial) -> list[float]:
        problem.measure([
            trial.suggest_float(f"x{i}", low, high)
            for i, (low, high) in enumerate(problem.bounds)
        ])
        return problem.history[-1].values

    directions = ["minimize"] * problem.objectives
    optuna.create_study(sampler=sampler, directions=directions).optimize(objective, n_trials=budget)


def tpe(problem: Problem, budget: int, seed: int) -> None:
    study(optuna.samplers.TPESampler(seed=seed), problem, budget)


def cma_es(problem: Problem, budget: int, seed: int) -> None:
    study(optuna.samplers.CmaEsSampler(seed=seed), problem, budget)


def direct(problem: Problem, budget: int, _seed: int) -> None:
    scipy.optimize.direct(problem.measure, problem.bounds, maxfun=budget)


def optuna_gp(problem: Problem, budget: int, seed: int) -> None:
    study(optuna.samplers.GPSampler(seed=seed), problem, budget)


def bads(problem: Problem, budget: int, seed: int) -> None:
    import pybads  # Debian lacks it, and only one table needs it.

    lows, highs = numpy.array(problem.bounds).T
    options = {
        "max_fun_evals": budget, "uncertainty_handling": problem.noisy,
        "random_seed": seed, "display": "off",
    }
    inset = (highs - lows) / 10  # it wants plausible bounds within the hard ones
    search = pybads.BADS(
        lambda x: problem.measure(x.ravel().tolist()), (lows + highs) / 2,
        lows, highs, lows + inset, highs - inset, options=options)
    problem.recommended = search.optimize()["x"].ravel().tolist()


def cobyla(problem: Problem, budget: int, _seed: int) -> None:
    """Works in the unit cube, from its centre."""
    lows, highs = numpy.array(problem.bounds).T

    @cache
    def at(*u: float) -> Measurement:
        problem.measure((lows + numpy.clip(u, 0, 1) * (highs - lows)).tolist())
        return problem.history[-1]

    scipy.optimize.minimize(
        lambda u: at(*u).values[0], [0.5] * len(lows), method="COBYLA", tol=COLD_STEPS[1],
        constraints={"type": "ineq", "fun": lambda u: [*u, *(1 - u), *(-g for g in at(*u).excesses)]},
        options={"rhobeg": COLD_STEPS[0], "maxiter": budget},
    )


# NLopt's first and last steps, as shares of each range. Noise hides what a smaller step would show.
COLD_STEPS, WARM_STEPS = (0.2, 1e-8), (0.05, 1e-3)


def restarted(algorithm: int, problem: Problem, budget: int, seed: int) -> None:
    """Runs an NLopt method until the budget is spent.

    Without a start it begins at the centre, and again at random points. With one, the problem is a
    noisy machine: it begins there with short steps, and again where it stopped.
    """
    draw = random.Random(seed).uniform
    lows, highs = zip(*problem.bounds)
    first, last = WARM_STEPS if problem.start else COLD_STEPS
    x = problem.start or [(low + high) / 2 for low, high in problem.bounds]
    while len(problem.history) < budget:
        search = nlopt.opt(algorithm, len(x))
        search.set_min_objective(lambda point, _gradient: problem.measure(point))
        search.set_lower_bounds(lows)
        search.set_upper_bounds(highs)
        search.set_initial_step([first * (high - low) for low, high in problem.bounds])
        search.set_xtol_abs([last * (high - low) for low, high in problem.bounds])
        search.set_maxeval(budget - len(problem.history))
        with contextlib.suppress(nlopt.RoundoffLimited):
            x = list(search.optimize(x))
        if not problem.start:
            x = [draw(low, high) for low, high in problem.bounds]


PEERS: dict[str, Callable[[Problem, int, int], None]] = {
    "TPE": tpe, "CMA-ES": cma_es, "DIRECT": direct,
    "Optuna GP": optuna_gp, "PyBADS": bads, "COBYLA": cobyla,
    "BOBYQA": partial(restarted, nlopt.LN_BOBYQA),
    "Nelder-Mead": partial(restarted, nlopt.LN_NELDERMEAD),
}


@cache
def cache_folder() -> Path:
    """Is named for all that decides a peer's result: this file, the problems and the libraries."""
    root = Path(__file__).resolve().parents[1]
    sources = [Path(__file__), root / "bench/internal/oracle/main.go"]
    sources += sorted(root.glob("objectives/builtin/**/*.go"))
    digest = hashlib.sha256(f"{nlopt.__version__} {optuna.__version__} {scipy.__version__}".encode())
    for source in sources:
        if not source.name.endswith("_test.go"):
            digest.update(source.read_bytes())
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    folder = caches / "vernier-peers" / digest.hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def score(oracle: Path, peer: str, name: str, budget: int, seed: int) -> Score:
    kept = cache_folder() / f"{peer}_{name}_{budget}_{seed}.json"
    # A file that is missing or half written is made again.
    with contextlib.suppress(OSError, ValueError):
        return Score(*json.loads(kept.read_text()))
    problem = Problem(oracle, name, seed)
    with problem.process:
        PEERS[peer](problem, budget, seed)
        result = problem.score(budget)
    kept.write_text(json.dumps(result))
    return result


def scores(oracle: Path, peer: str, name: str, budget: int, seeds: range, jobs: int) -> list[Score]:
    with ProcessPoolExecutor(jobs) as pool:
        return list(pool.map(partial(score, oracle, peer, name, budget), seeds))
