"""A problem file that is written from Python values."""

import json
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any

from ._program import PROBLEM_FILE


class Problem:
    """The keys of a problem file. The program checks them."""

    def __init__(
        self, variables: Mapping[str, Mapping[str, Any]], start: Mapping[str, Any] | None, **keys: Any
    ) -> None:
        """Take each variable in the file's long form. A key that is None is left out."""
        self.variables = {name: dict(variable) for name, variable in variables.items()}
        for name, setting in (start or {}).items():
            if name not in variables:
                raise ValueError(f"start names {name!r}, but the variables are {list(variables)}")
            self.variables[name]["start"] = setting
        self.keys = {key: value for key, value in keys.items() if value is not None}

    def text(self) -> str:
        return json.dumps(
            {"variables": self.variables, **self.keys}, default=_listed, ensure_ascii=False
        )

    def write(self, folder: str) -> str:
        """Write the file into a folder, and return its path."""
        path = Path(folder, PROBLEM_FILE)
        path.write_text(self.text(), encoding="utf-8")
        return str(path)

    def typed(self, x: Mapping[str, Any]) -> dict[str, Any]:
        """Give settings the caller's order and types, since JSON writes 2.0 as 2."""
        return {
            name: _typed(variable, x[name]) for name, variable in self.variables.items() if name in x
        }


def _typed(variable: Mapping[str, Any], setting: Any) -> Any:
    if "values" in variable:
        return next((choice for choice in variable["values"] if choice == setting), setting)
    return setting if isinstance(plain(variable.get("step")), int) else float(setting)


def plain(value: Any) -> Any:
    """Turn a NumPy or PyTorch value into a scalar if it has one element, or else into a list."""
    if not hasattr(value, "tolist"):
        return value
    try:
        return value.item()
    except (ValueError, RuntimeError):
        return value.tolist()


def _listed(value: Any) -> Any:
    """Stand in for a value that the module json cannot write."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set):
        return sorted(value, key=repr)  # A set's own order changes from one process to the next.
    if isinstance(value, Iterable):
        return list(value)
    if isinstance(value, Path):
        return str(value.absolute())
    raise TypeError(f"a problem cannot hold {value!r}: use numbers, text and booleans")
