"""Bud, for an editor."""

from ..common.outline import Outline
from .builder import BUILDS
from .words import KEYWORDS

OUTLINE = Outline(
    opening=rf"[ \t]*(?:{'|'.join(KEYWORDS)})(?![\w-])|[a-z]+[_-][a-z]",
    binding=rf"(?<![\w-])(?:{'|'.join(BUILDS)})\s+([\w']+)",
)
