"""Vernier's speed as ratios to OpenBLAS, scikit-learn, SciPy and NLopt in the same run."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import nlopt
import numpy
import scipy.linalg
import scipy.optimize
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

Row = tuple[str, str, str, bool]  # the work, what was measured, the target, whether it is met
TREE_STEPS = 1_000_000
# NLopt is stopped after 20 s, which flatters it: it slows down as it goes.
DIRECT_STEPS = TREE_STEPS


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def timing(program: Path, *args: object) -> dict[str, Any]:
    """Runs the timing command, and adds its peak memory in MB."""
    usual = os.environ | {"GOGC": "100"}  # a raised one would double the memory
    process = subprocess.Popen([str(program), *map(str, args)], stdout=subprocess.PIPE, env=usual)
    assert process.stdout is not None
    figures: dict[str, Any] = json.load(process.stdout)
    figures["memory"] = os.wait4(process.pid, 0)[2].ru_maxrss / 1000
    return figures


def kernel_rows(program: Path) -> Iterator[Row]:
    random = numpy.random.default_rng(1)
    a = numpy.asfortranarray(random.random((1000, 1000)) + 1000 * numpy.eye(1000))
    sides = numpy.asfortranarray(random.random((1000, 128)))
    factor = scipy.linalg.lapack.dpotrf(a, lower=1)[0]

    def quickest(data: Any, work: Callable[[Any], object]) -> float:
        copies = (data.copy(order="F") for _ in range(20))
        return min(seconds(lambda: work(copy)) for copy in copies)

    theirs = {
        "cholesky": quickest(a, lambda x: scipy.linalg.lapack.dpotrf(x, 1, 0, 1)),
        "solve": quickest(
            sides, lambda x: scipy.linalg.blas.dtrsm(1, factor, x, lower=1, overwrite_b=1)),
    }
    ours = timing(program, "kernels")
    for key, work in ("cholesky", "Cholesky, n = 1000"), ("solve", "Triangular solve, 1000 × 128"):
        ratio = ours[key] / theirs[key]
        figure = f"{ratio:.2f} × OpenBLAS ({1e3 * ours[key]:.1f} and {1e3 * theirs[key]:.1f} ms)"
        yield work, figure, "1.5", ratio <= 1.5


def sklearn_step() -> float:
    """Fit 1000 points in 40-D with a fixed kernel, and predict 300."""
    random = numpy.random.default_rng(1)
    x, y, at = random.random((1000, 40)), random.random(1000), random.random((300, 40))
    model = GaussianProcessRegressor(kernels.Matern(1.0, nu=2.5), alpha=0.01, optimizer=None)
    return statistics.median(
        seconds(lambda: model.fit(x, y).predict(at, return_std=True)) for _ in range(9))


def step_rows(program: Path, unit: float) -> Iterator[Row]:
    def row(work: str, taken: float, target: float) -> Row:
        figure = f"{taken / unit:.3g} steps ({1e3 * taken:.4g} ms)"
        return work, figure, f"{target:g}", taken / unit <= target

    steps = timing(program, "safe-linebo", "machine-40x1", 1000)["steps"]
    yield row("safe-linebo, 40 knobs, 1 limit: mean step", statistics.mean(steps), 0.01)
    yield row("The slowest of those 1000 steps", max(steps), 1)
    steps = timing(program, "safe-linebo", "machine-16x224", 1000)["steps"]
    yield row("safe-linebo, 16 knobs, 224 limits: mean step", statistics.mean(steps), 0.25)
    steps = timing(program, "safe-linebo", "orbit-30", 100)["steps"]
    yield row("safe-linebo, 30 knobs, 60 parts: mean step", statistics.mean(steps), 0.1)
    mean = statistics.mean(timing(program, "safe-linebo", "machine-100", 1000)["steps"])
    yield "safe-linebo, 100 knobs: mean step", f"{1e3 * mean:.3g} ms", "50 ms", mean < 0.05
    for problem, budget, target in ("hartmann6", 100, 3), ("hartmann6-100d", 200, 75):
        steps = timing(program, "auto", problem, budget)["steps"]
        yield row(f"auto, whole run of {problem}", sum(steps), target)


def long_rows(program: Path) -> Iterator[Row]:
    for method, problem in ("safe-linebo", "machine-40x1"), ("auto", "rastrigin-10d-shifted"):
        run = timing(program, method, problem, 10_000)
        early, late = (statistics.mean(run["steps"][at:at + 3000]) for at in (2000, 7000))
        figure = f"{1e3 * early:.2g} then {1e3 * late:.2g} ms a step, {run['memory']:.0f} MB"
        met = late < 1.25 * early and run["memory"] < 300
        yield f"{method}, 10,000 steps of {problem}", figure, "level, 300 MB", met


def direct_times(dim: int) -> tuple[float, float]:
    """SciPy's and NLopt's seconds a measurement, less the time inside the Python function."""
    calls = 0

    def sphere(x: Any, *_: object) -> float:
        nonlocal calls
        calls += 1
        return float((x - 0.3) @ (x - 0.3))

    def each(work: Callable[[], object]) -> float:
        before = calls
        return seconds(work) / (calls - before)

    point = numpy.zeros(dim)
    overhead = each(lambda: [sphere(point) for _ in range(DIRECT_STEPS)])
    optimiser = nlopt.opt(nlopt.GN_DIRECT, dim)
    optimiser.set_lower_bounds(0)
    optimiser.set_upper_bounds(1)
    optimiser.set_min_objective(sphere)
    optimiser.set_maxeval(DIRECT_STEPS)
    optimiser.set_maxtime(20)
    of_scipy = each(lambda: scipy.optimize.direct(
        sphere, [(0, 1)] * dim, maxfun=DIRECT_STEPS, maxiter=DIRECT_STEPS,
        locally_biased=False, vol_tol=0, len_tol=0))
    return of_scipy - overhead, each(lambda: optimiser.optimize(point + 0.5)) - overhead


def tree_rows(program: Path) -> Iterator[Row]:
    for dim in 3, 10:
        peers = direct_times(dim)
        for method in "gp-oo", "soo":
            ours = timing(program, method, f"sphere-{dim}", TREE_STEPS)["total"] / TREE_STEPS
            figure = "{:.2g} µs each; SciPy {:.2g}, NLopt {:.2g}".format(
                *(1e6 * t for t in (ours, *peers)))
            met = ours < min(dim * 1e-6, *peers)
            yield f"{method}, 1e6 measurements in {dim}-D", figure, f"{dim} µs, and ahead", met


def rows(program: Path) -> Iterator[Row]:
    unit = sklearn_step()
    yield "The scikit-learn step", f"{1e3 * unit:.0f} ms", "", True
    yield from kernel_rows(program)
    yield from step_rows(program, unit)
    yield from long_rows(program)
    yield from tree_rows(program)
