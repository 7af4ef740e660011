"""Motif, for an editor."""

from collections.abc import Container

from ..common.outline import Outline


def _provider(name: str, bound: Container[str]) -> str | None:
    """A chord such as `F#m7` is made by the template `$::m7`."""
    roots = (1, 2) if name[1:2] in ("#", "b") else (1,)
    templates = [f"$::{name[root:]}" for root in roots if name[0] in "ABCDEFG"]
    return next((each for each in (name, *templates) if each in bound), None)


OUTLINE = Outline(r"[ \t]*[^\s=&%\\^*'.]", r"(\$::\w*|\b\w+)\s*=", _provider)
