#!/usr/bin/env python3
"""Serve an Xopt-style function, evaluate(dict) -> dict, as a Vernier stream.

    vernier run xopt.yaml --stream "python3 bridge.py my_module.evaluate"

Needs only the standard library.
"""

from __future__ import annotations

import argparse
import functools
import importlib
import importlib.util
import json
import math
import os
import sys
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, TextIO


def claim_streams() -> tuple[TextIO, TextIO]:
    """Keep standard input and output for requests and replies.

    What the function prints goes to Vernier's log instead, even from C code or a child process.
    """
    requests = os.fdopen(os.dup(0), encoding="utf-8")
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    return requests, replies


def import_file(path: Path) -> ModuleType:
    spec = importlib.util.spec_from_file_location(path.stem, path)
    if spec is None or spec.loader is None:
        raise ImportError(f"{path} is not a Python file")
    sys.path.insert(0, str(path.resolve().parent))
    module = importlib.util.module_from_spec(spec)
    sys.modules.setdefault(path.stem, module)
    spec.loader.exec_module(module)
    return module


def find_function(target: str) -> Callable[..., Any]:
    """Resolve module.function, module:function, file.py:function or file.py."""
    if target.endswith(".py"):
        target += ":evaluate"
    source, _, name = target.rpartition(":" if ":" in target else ".")
    if source in ("", "__main__"):
        raise ImportError("name its module or file, as in model.evaluate or model.py:evaluate")
    sys.path.insert(0, os.getcwd())
    module = import_file(Path(source)) if source.endswith(".py") else importlib.import_module(source)
    function: Callable[..., Any] = getattr(module, name)
    if not callable(function):
        raise TypeError(f"{name} is not a function")
    return function


def plain(value: Any) -> Any:
    """Return a value as JSON can hold it: None unless it is one number or a text."""
    try:
        if hasattr(value, "item"):  # a NumPy or PyTorch value, which must have one element
            value = value.item()
        if value is None or isinstance(value, (str, int)):
            return value
        number = float(value)
    except (TypeError, ValueError, RuntimeError):
        return None
    return number if math.isfinite(number) else str(number)


def measure(function: Callable[..., Any], inputs: dict[str, Any]) -> dict[str, Any]:
    outputs = function(inputs)
    if not isinstance(outputs, Mapping):
        raise TypeError(f"the function returned {type(outputs).__name__}, not a dict of readings")
    reply = {str(name): plain(value) for name, value in outputs.items()}
    if reply.pop("xopt_error", False):
        raise RuntimeError(reply.get("xopt_error_str") or "the function set xopt_error")
    reply.setdefault("error", None)  # marks the line as a reply, whatever else it holds
    return reply


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def keywords(text: str) -> dict[str, Any]:
    value = json.loads(text)
    if not isinstance(value, dict):
        raise ValueError(text)
    return value


def main() -> None:
    parser = argparse.ArgumentParser(description="Serve evaluate(dict) -> dict as a Vernier stream.")
    parser.add_argument("function", help="module.function, file.py:function, or file.py")
    parser.add_argument("--kwargs", type=keywords, default={}, help="more arguments, as a JSON object")
    arguments = parser.parse_args()
    requests, replies = claim_streams()
    try:
        function = functools.partial(find_function(arguments.function), **arguments.kwargs)
    except Exception as error:
        traceback.print_exc()
        sys.exit(f"cannot load {arguments.function}: {describe(error)}")
    for line in requests:
        try:
            reply = measure(function, json.loads(line))
        except Exception as error:
            traceback.print_exc()
            reply = {"error": describe(error)}
        print(json.dumps(reply), file=replies, flush=True)


if __name__ == "__main__":
    main()
