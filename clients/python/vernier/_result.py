"""A run's journal, and the result that follows from it."""

import json
import os
import re
import secrets
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from . import _program
from ._problem import Problem


@dataclass(frozen=True)
class Verdict:
    """What a run has shown. Printed, it is the sentences of `vernier show`."""

    gain: float | None
    """Over the start, in the objective's units and positive when better. None if it is unknown."""
    low: float | None
    high: float | None
    """The ends of the gain's 95% interval."""
    clear: bool
    """Whether the whole interval lies above 0."""
    confirmed: bool
    """Whether it rests on fresh pairs, which confirm=8 asks for."""
    importance: dict[str, float]
    """By variable: its share of the objective's variation."""
    tolerance: dict[str, list[Any]]
    """By variable: the range's ends, or the choices, that keep 95% of a clear gain and every limit."""
    outlook: dict[str, float]
    """The "gain" to be expected of so many "measurements" more."""
    text: str = field(repr=False)

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Result:
    """The best point of a run."""

    x: dict[str, Any]
    """The recommended settings."""
    value: float
    """The (first) objective there. With noise it is the model's estimate, not the luckiest reading."""
    journal: Path
    """The record of the run, for `vernier show`, `report` and `replay`."""
    summary: dict[str, Any] = field(repr=False)
    """All that `vernier show --json` prints."""
    verdict: Verdict | None = field(repr=False)
    """What the run has shown. None if the program is too old, or a warning in the summary says why."""


def journal_path(given: str | os.PathLike[str] | None, name: str) -> Path:
    """Return the absolute path of a journal. The default is a new name in the program's state folder."""
    if given is not None:
        return Path(given).expanduser().absolute()
    state = Path(os.environ.get("XDG_STATE_HOME", ""))
    if not state.is_absolute():
        local = os.environ.get("LocalAppData") if os.name == "nt" else None
        state = Path(local) if local else Path.home() / ".local" / "state"
    folder = state / "vernier"
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    stem = re.sub(r"\W+", "-", name, flags=re.ASCII).strip("-")[:40] or "run"
    return folder / f"{stem}-{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}.jsonl"


def has_begun(journal: Path) -> bool:
    return journal.is_file() and journal.stat().st_size > 0


def read_summary(program: str, journal: Path) -> dict[str, Any]:
    summary: dict[str, Any] = json.loads(_program.call(program, "show", str(journal), "--json"))
    return summary


def read_result(program: str, journal: Path, problem: Problem) -> Result:
    summary = read_summary(program, journal)
    best = summary["best"]
    if best is None:
        raise _program.Error(
            f"there is no best point: of {summary['evaluations']} measurements, {summary['failed']} "
            f"failed and {summary['violations']} were past a limit. They are in {journal}"
        )
    x = problem.typed(best["x"])
    return Result(x, float(best["objective"]), journal, summary, _verdict(summary))


def _verdict(summary: dict[str, Any]) -> Verdict | None:
    verdict = summary.get("verdict")
    if verdict is None:
        return None
    return Verdict(
        **{name: verdict[name] for name in ("gain", "low", "high", "clear", "confirmed")},
        **{name: summary[name] for name in ("importance", "tolerance", "outlook")},
        text=" ".join(verdict["text"]),
    )
