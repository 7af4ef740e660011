"""Build each grammar's `tables.json`, which spares PLY's analysis at start-up: `make tables`."""

import io
import json
import sys

from ply import yacc

from ..registry import LANGUAGES, Listing
from .grammar import Grammar, Tables, signature, tables_path
from .source import Source


def build_tables(grammar: type[Grammar]) -> Tables:
    """Run PLY over a grammar, and refuse one that has a conflict or draws any other warning."""
    log = io.StringIO()
    try:
        parser = yacc.yacc(
            module=grammar(Source("")),
            write_tables=False,
            debug=True,  # or PLY keeps quiet about conflicts
            debuglog=yacc.NullLogger(),
            errorlog=yacc.PlyLogger(log),
        )
    except yacc.YaccError as error:
        raise ValueError(f"{grammar.__name__}: {log.getvalue()}") from error
    if complaints := log.getvalue().replace("Generating LALR tables\n", ""):
        raise ValueError(f"{grammar.__name__}: {complaints}")
    states = range(len(parser.action))
    return {
        "signature": signature(grammar),
        "action": [dict(sorted(parser.action[state].items())) for state in states],
        "goto": [dict(sorted(parser.goto[state].items())) for state in states],
        "productions": [[p.str, p.name, p.len, p.func] for p in parser.productions],
    }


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
