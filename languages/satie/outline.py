"""Satie, for an editor."""

from ..common.outline import Outline

OUTLINE = Outline(
    opening=r"[ \t]*[A-Z][A-Z ]+:",
    binding=r"DEFINE:\s*([\w#]+)|(?:DECLARE VOICES:|,)\s*(\w+)(?=[\w, ]*$)",
)
