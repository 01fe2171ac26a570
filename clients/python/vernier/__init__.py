"""Tune a Python function with the program vernier, which does all the searching.

The program is the one that the environment variable VERNIER names, or else `vernier` on the PATH.
Its progress and warnings go to the logger "vernier".
"""

from typing import TYPE_CHECKING

from ._minimize import maximize, minimize
from ._program import Error
from ._result import Result, Verdict

# Generator is left out, so that `from vernier import *` works without gest-api.
__all__ = ["Error", "Result", "Verdict", "maximize", "minimize"]

if TYPE_CHECKING:
    from ._generator import Generator as Generator  # noqa: F401
else:

    def __getattr__(name: str) -> object:
        if name != "Generator":
            raise AttributeError(f"module 'vernier' has no attribute {name!r}")
        try:
            from . import _generator
        except ModuleNotFoundError as error:
            raise ImportError(f"vernier.Generator needs gest-api: install it ({error})") from None
        return _generator.Generator
