"""Vitry, for an editor."""

from collections.abc import Container

from ..common.outline import Outline


def _provider(name: str, bound: Container[str]) -> str | None:
    plain = name.rpartition(".")[2] if name[0].isupper() else name
    return plain if plain in bound else None


OUTLINE = Outline(
    opening=r"(?!(?:then|else|where)\b)(?:[\w(\[{\"`']|[-~]\S)",
    binding=r"^[ \t]*(?:(?:where|let|type)\s+)?(?:(\w+)|\((\W+?)\))(?=[^=;\n]* =(?!=))"
    r"|(?:^\(|, )(\w+)(?=[\w, ]*\) =(?!=))",
    provider=_provider,
)
