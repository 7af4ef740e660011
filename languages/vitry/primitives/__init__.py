"""The part of the prelude that is written in Python. Importing a module here fills `PRIMITIVES`."""

from . import effects, folds, general, lists, music, numbers
from .registry import PRIMITIVES, PRIVATE, USAGES

__all__ = [
    "PRIMITIVES",
    "PRIVATE",
    "USAGES",
    "effects",
    "folds",
    "general",
    "lists",
    "music",
    "numbers",
]
