"""Other optimisers on Vernier's built-in problems. Each returns its lowest regret."""

import json
import subprocess
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import optuna
import scipy.optimize

optuna.logging.set_verbosity(optuna.logging.ERROR)
warnings.simplefilter("ignore")


class Problem:
    """A built-in problem, served by the oracle command."""

    def __init__(self, oracle: Path, name: str, seed: int) -> None:
        self.process = subprocess.Popen(
            [str(oracle), name, str(seed)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
        )
        self.bounds: list[list[float]] = json.loads(self.read())
        self.regrets: list[float] = []

    def read(self) -> str:
        assert self.process.stdout is not None
        return str(self.process.stdout.readline())

    def measure(self, x: Sequence[float]) -> float:
        print(json.dumps(list(x)), file=self.process.stdin, flush=True)
        self.regrets.append(float(self.read()))
        return self.regrets[-1]


def study(sampler: object, problem: Problem, budget: int) -> None:
    def objective(trial: optuna.Trial) -> float:
        return problem.measure([
            trial.suggest_float(f"x{i}", low, high)
            for i, (low, high) in enumerate(problem.bounds)
        ])

    optuna.create_study(sampler=sampler).optimize(objective, n_trials=budget)


def tpe(problem: Problem, budget: int, seed: int) -> None:
    study(optuna.samplers.TPESampler(seed=seed), problem, budget)


def cma_es(problem: Problem, budget: int, seed: int) -> None:
    study(optuna.samplers.CmaEsSampler(seed=seed), problem, budget)


def direct(problem: Problem, budget: int, _seed: int) -> None:
    scipy.optimize.direct(problem.measure, problem.bounds, maxfun=budget)


PEERS: dict[str, Callable[[Problem, int, int], None]] = {
    "TPE": tpe, "CMA-ES": cma_es, "DIRECT": direct,
}


def regret(oracle: Path, peer: str, name: str, budget: int, seed: int) -> float:
    problem = Problem(oracle, name, seed)
    with problem.process:
        PEERS[peer](problem, budget, seed)
    # DIRECT finishes its sweep past the budget; those readings do not count.
    return min(problem.regrets[:budget])
