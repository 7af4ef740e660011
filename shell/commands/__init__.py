"""Colon commands. Each module registers a group of them, with their usage and help."""

from . import definitions, export, harmony, playing
from . import devices as gear
from . import help as basics
from .registry import COMMANDS, run_command

GROUPS = {
    "The shell": basics,
    "Definitions": definitions,
    "Playing": playing,
    "Harmony": harmony,
    "Taking it away": export,
    "Other gear": gear,
}

__all__ = ["COMMANDS", "GROUPS", "run_command"]
