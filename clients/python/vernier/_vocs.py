"""Translating gest-api's VOCS, and results in its terms, into the program's."""

import csv
import math
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any

from gest_api import vocs as gest

from ._problem import Problem, plain
from ._program import log


def problem(vocs: gest.VOCS, start: Mapping[str, Any] | None, keys: Mapping[str, Any]) -> Problem:
    """Return the problem of a VOCS. Keys are more keys of a problem file, and add to its sections."""
    for name, field in (vocs.variables | vocs.objectives | vocs.constraints).items():
        if isinstance(field.dtype, tuple):
            raise ValueError(f"{name} is an array, and Vernier takes only scalars: name each element")
    senses = {gest.MinimizeObjective: "minimize", gest.MaximizeObjective: "maximize"}
    objectives = {name: senses[type(o)] for name, o in vocs.objectives.items() if type(o) in senses}
    if not objectives:
        raise ValueError("the VOCS needs an objective to MINIMIZE or MAXIMIZE")
    for name in vocs.objectives.keys() - objectives.keys():
        log.warning("%s is recorded, but not explored: Vernier only minimises and maximises", name)
    taken = {*vocs.variables, *vocs.constants, *objectives, *vocs.constraints}
    constants = {name: plain(constant.value) for name, constant in vocs.constants.items()}
    sections: dict[str, Any] = {
        "objectives": objectives,
        "constraints": {name: _constraint(name, limit) for name, limit in vocs.constraints.items()},
        # Rules and formulas may use the numbers. The program has no use for other constants.
        "constants": {name: value for name, value in constants.items() if type(value) in (int, float)},
    }
    others = {
        "name": "generator",
        "observables": [n for n in vocs.output_names if n not in taken],
        **keys,
    }
    for key, section in sections.items():
        others[key] = section | dict(keys.get(key) or {})
    variables = {name: _variable(name, variable) for name, variable in vocs.variables.items()}
    for name, more in others.pop("variables", {}).items():
        if name not in variables or not isinstance(more, Mapping):
            raise ValueError(
                f"variables[{name!r}] must be a dict of more keys for a variable of the VOCS"
            )
        variables[name] |= more
    return Problem(variables, start, **others)


def _variable(name: str, variable: gest.BaseVariable) -> dict[str, Any]:
    long_form: dict[str, Any] = (
        {} if variable.default_value is None else {"start": variable.default_value}
    )
    if isinstance(variable, gest.DiscreteVariable):
        return long_form | {"values": sorted(variable.values, key=repr)}
    if not isinstance(variable, gest.ContinuousVariable):
        raise ValueError(f"{name} is a {type(variable).__name__}: make it continuous or discrete")
    low, high = variable.domain
    if "int" in str(variable.dtype) and math.isfinite(high - low):
        return long_form | {"domain": [math.ceil(low), math.floor(high)], "step": 1}
    return long_form | {"domain": [low, high]}


def _constraint(name: str, limit: gest.BaseConstraint) -> list[Any]:
    if isinstance(limit, gest.LessThanConstraint):
        return ["less_than", limit.value]
    if isinstance(limit, gest.GreaterThanConstraint):
        return ["greater_than", limit.value]
    if isinstance(limit, gest.BoundsConstraint):
        return ["bounds", *limit.range]
    raise ValueError(f"{name} is a {type(limit).__name__}: use LESS_THAN, GREATER_THAN or BOUNDS")


class Measurement:
    """One result given to ingest."""

    def __init__(self, vocs: gest.VOCS, problem: Problem, result: Mapping[str, Any]) -> None:
        values = {name: plain(value) for name, value in result.items()}
        # A table with rows of both kinds has NaN where there is no ID, and floats for the others.
        given = values.get("_id")
        self.id = None if given is None or given != given else given
        self.settings = {name: values[name] for name in vocs.variables if name in values}
        outputs = {name: values.get(name) for name in vocs.output_names if name not in vocs.variables}
        self.readings = {
            n: float(y) for n, y in outputs.items() if isinstance(y, Real) and math.isfinite(y)
        }
        self.failure = ""
        if values.get("xopt_error") is True:
            # Xopt gives a traceback, whose last line is the exception.
            self.failure = (
                str(values.get("xopt_error_str", "")).strip().rpartition("\n")[2] or "xopt_error"
            )
            return
        for name in problem.keys["objectives"]:
            if name in self.readings or name in problem.keys.get("derived", ()):
                continue
            if name not in values:
                raise ValueError(f"a result has no {name}, only {list(values)}: give NaN if it failed")
            self.failure = f"{name} is {values[name]!r:.60}"

    def answer(self) -> dict[str, Any]:
        """Return it as an answer for the pipe. The settings are those that were really used."""
        return {"id": self.id, "readings": self.settings | self.readings, "failed": self.failure}


def write_table(folder: str, vocs: gest.VOCS, measurements: list[Measurement]) -> str:
    """Write measurements as a file for --data, and return its path."""
    path = Path(folder, "ingested.csv")
    columns = dict.fromkeys([*vocs.variables, *vocs.output_names, "xopt_error", "xopt_error_str"])
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(file, columns)
        table.writeheader()
        for m in measurements:
            table.writerow(
                m.settings | m.readings | {"xopt_error": bool(m.failure), "xopt_error_str": m.failure}
            )
    return str(path)
