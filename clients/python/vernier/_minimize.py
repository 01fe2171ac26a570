"""minimize and maximize: a whole run in one call."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from numbers import Real
from pathlib import Path
from typing import Any

from . import _program, _stream
from ._problem import Problem, plain
from ._program import log
from ._result import Result, has_begun, journal_path, read_result

Function = Callable[[dict[str, Any]], object]


def minimize(
    function: Function,
    variables: Mapping[str, object],
    *,
    objective: str | Sequence[str] = "value",
    constraints: Mapping[str, Sequence[str | float]] | None = None,
    start: Mapping[str, object] | None = None,
    budget: int | None = None,
    seed: int | None = None,
    journal: str | os.PathLike[str] | None = None,
    screen: bool = False,
    **keys: Any,
) -> Result:
    """Find the settings at which a function is lowest.

    Args:
        function: Takes a dict of settings, and returns a number or a dict of readings. An exception
            in it is a failed measurement.
        variables: By name: a tuple (low, high), a range of integers, a list of choices, or a dict
            with the keys of a problem file's variable, such as domain, log and max_step.
        objective: The name of the reading to tune. Several names give a front.
        constraints: Limits by reading, such as {"loss": ("less_than", 0.5)}. Unless safe=False, the
            run measures only where it predicts that they hold, and needs a start.
        start: The settings to measure first.
        budget: The run's total of measurements, failed ones included.
        seed: Makes the run repeatable.
        journal: The file that records the run. If it exists, the run in it goes on.
        screen: Whether to show the live screen. What the function prints then goes to its log.
        keys: Any other keys of a problem file, such as safe, noise, rules, method or confirm.

    Raises:
        ValueError: The problem is refused. Nothing was measured.
        Error: The program is missing, or the run halted or found no best point.
    """
    problem = _problem("minimize", variables, objective, constraints, start, keys)
    return _tune(function, problem, budget, seed, journal, screen)


def maximize(
    function: Function,
    variables: Mapping[str, object],
    *,
    objective: str | Sequence[str] = "value",
    constraints: Mapping[str, Sequence[str | float]] | None = None,
    start: Mapping[str, object] | None = None,
    budget: int | None = None,
    seed: int | None = None,
    journal: str | os.PathLike[str] | None = None,
    screen: bool = False,
    **keys: Any,
) -> Result:
    """Find the settings at which a function is highest. The arguments are those of minimize."""
    problem = _problem("maximize", variables, objective, constraints, start, keys)
    return _tune(function, problem, budget, seed, journal, screen)


def _problem(
    sense: str,
    variables: Mapping[str, object],
    objective: str | Sequence[str],
    constraints: object,
    start: Mapping[str, object] | None,
    keys: Mapping[str, Any],
) -> Problem:
    if not isinstance(variables, Mapping):
        raise TypeError("variables must be a dict by name, such as {'x': (0, 1)}")
    if "timeout" in (keys.get("evaluator") or {}):
        raise ValueError("a timeout cannot end a Python function: let the function raise an exception")
    objectives = dict.fromkeys([objective] if isinstance(objective, str) else objective, sense)
    long_forms = {name: _variable(name, given) for name, given in variables.items()}
    return Problem(long_forms, start, **{"objectives": objectives, "constraints": constraints, **keys})


def _variable(name: str, given: object) -> Mapping[str, Any]:
    """Return a variable in the long form of a problem file."""
    if isinstance(given, Mapping):
        return given
    if isinstance(given, range) and len(given) > 1:
        return {"domain": sorted((given[0], given[-1])), "step": abs(given.step)}
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"{name} is {given!r}: give (low, high), a range, or a list of choices")
    values = sorted(given, key=repr) if isinstance(given, Set) else list(given)
    two_numbers = len(values) == 2 and all(
        isinstance(v, Real) and not isinstance(v, bool) for v in values
    )
    if isinstance(given, tuple):
        if not two_numbers:
            raise ValueError(
                f"{name} is {given!r}, but a tuple is (low, high): write choices as a list"
            )
        return {"domain": values}
    if two_numbers and not isinstance(given, Set):  # In a problem file, such a list is a range.
        log.warning(
            "%s has just the choices %s and %s: write a tuple for a range, or a set", name, *values
        )
    return {"values": values}


def _tune(
    function: Function,
    problem: Problem,
    budget: int | None,
    seed: int | None,
    journal: str | os.PathLike[str] | None,
    screen: bool,
) -> Result:
    if not callable(function):
        raise TypeError(f"the first argument must be a function, not {function!r}")
    program = _program.find()
    if screen and not (os.isatty(0) and os.isatty(1) and os.environ.get("TERM") != "dumb"):
        log.warning("there is no terminal, so the run goes on without the screen")
        screen = False
    # The digest lets a later call tell whether a journal is of the same problem.
    evaluator = [_stream.EVALUATOR, hashlib.sha256(problem.text().encode()).hexdigest()[:16]]
    name = problem.keys.setdefault("name", getattr(function, "__name__", "function").strip("<>"))
    path = journal_path(journal, str(name))
    measurer = _Measurer(function, problem)
    with tempfile.TemporaryDirectory(prefix="vernier-") as folder:
        if has_begun(path):
            _check_same_run(path, evaluator, seed)
            command = [program, "resume", str(path)]
        else:
            command = [program, "run", problem.write(folder)]
            command += _program.flags(stream=" ".join(evaluator), journal=path, seed=seed)
        try:
            _stream.serve(command + _program.flags(budget=budget), measurer.reply, folder, screen)
        except KeyboardInterrupt:
            log.warning("interrupted. To go on, make the same call with journal=%r", str(path))
            raise
        except _program.Error as error:
            raise _program.Error(f"{error}\nThe journal is {path}") from measurer.last_error
    try:
        return read_result(program, path, problem)
    except _program.Error as error:
        raise error from measurer.last_error


def _check_same_run(journal: Path, evaluator: list[str], seed: int | None) -> None:
    """Refuse the journal of another problem. Its evaluator might drive a real machine."""
    with journal.open(encoding="utf-8-sig") as lines:
        try:
            header = json.loads(lines.readline())
            same = header["problem"]["evaluator"]["stream"] == evaluator
        except (ValueError, LookupError, TypeError):
            same = False
    if not same:
        raise ValueError(
            f"{journal} is not the journal of this problem: name a new file, "
            "or repeat the call that began it. Only the budget and the screen may change"
        )
    if seed is not None and seed != header["seed"]:
        raise ValueError(f"{journal} has seed {header['seed']}: leave the seed out, or name a new file")


class _Measurer:
    """Answers a stream's requests with a function."""

    def __init__(self, function: Function, problem: Problem) -> None:
        self._function = function
        self._problem = problem
        self.last_error: Exception | None = None
        """What the latest measurement raised, if it did."""

    def reply(self, request: bytes) -> bytes:
        sent = json.loads(request)
        settings = self._problem.typed(sent)
        inputs = settings | sent | settings  # The variables come first, in their order.
        self.last_error = None
        try:
            return json.dumps(_readings(self._function(inputs)), default=_reading).encode()
        except Exception as error:
            log.info("the function raised an exception", exc_info=True)
            self.last_error = error
            return json.dumps({"error": f"{type(error).__name__}: {error}"}).encode()


def _readings(returned: Any) -> object:
    if isinstance(returned, Mapping):
        # The key "error" tells a reply from a log record, whatever the readings are called.
        return {"error": None} | {str(name): value for name, value in returned.items()}
    try:
        return float(plain(returned))
    except (TypeError, ValueError):
        raise TypeError(
            f"the function returned {returned!r:.60}, not a number or a dict of readings"
        ) from None


def _reading(value: Any) -> object:
    """Stand in for a reading that the module json cannot write. What is no number counts as missing."""
    if hasattr(value, "tolist"):
        return plain(value)
    return float(value) if hasattr(value, "__float__") else None
