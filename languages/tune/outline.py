"""Tune, for an editor."""

from ..common.outline import Outline

OUTLINE = Outline(
    opening=r"(?!(?:in|end|then|else)\b)[\w(!]",
    binding=r"\b(\w+)\s*=(?!=)|\bletfun\s+(\w+)|\((\w+)\)\s*=(?!=)",
)
