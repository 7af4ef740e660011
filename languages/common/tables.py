"""Build each grammar's `tables.json`, which spares PLY's analysis at start-up: `make tables`."""

import json
import sys

from ..registry import LANGUAGES, Listing
from .grammar import Grammar, build_tables, tables_path


def grammar_of(listing: Listing) -> type[Grammar]:
    grammar: type[Grammar] = getattr(listing.module("parser"), f"{listing.title}Grammar")
    return grammar


def main(names: list[str]) -> None:
    for name in names or LANGUAGES:
        grammar = grammar_of(LANGUAGES[name])
        text = json.dumps(build_tables(grammar), separators=(",", ":"))
        tables_path(grammar).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
