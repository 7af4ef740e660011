"""Split Bud text into tokens. Each instruction's keyword picks the layout of its arguments.

An instruction is its keyword, its arguments and `END`. A keyword's data tells whether the layout
is free, and that of `END` whether a further line could still add to the instruction.
"""

import re
from collections.abc import Generator, Iterator
from functools import lru_cache

from ...synth.errors import quote, suggest
from ..common.errors import SourceError, UnfinishedError, located
from ..common.grammar import Token
from ..common.integers import parse_integer
from ..common.source import Source, Span
from .pattern import HOLD, SILENCE, Atom
from .words import KEYWORDS, NEW, OLD, SHARED, comment_end

NAME = r"[A-Za-z0-9_']+"
FREE_NAME = r"[A-Za-z_'][A-Za-z0-9_']*"
# Keywords that take the same arguments share a token type.
FORMS = {
    "BARE": ("help", "quit", "show"),
    "PLAY": ("play",),
    "WRITE": ("write",),
    "NUMBER": ("set_root", "root", "set_tempo", "tempo"),
    "NUMBERS": ("set_scale", "scale", "sounds"),
    "SET_SOUNDS": ("set_sounds",),
    "MONOID": ("monoid",),
    "LITERAL": ("multi_pattern", "multi-pattern"),
    "UNARY": ("mirror", "inverse"),
    "JOIN": ("concatenate", "stack", "full_compose"),
    "COUNTED": ("transpose", "repeat", "concatenate-repeat", "stack-repeat"),
    "TRANSFORM": ("transform",),
    "PARTIAL": ("partial_compose", "partial-compose"),
    "FULL": ("full-compose",),
    "BINARY": ("binarily_compose", "homogeneous-compose"),
    "COLORIZE": ("colorize",),
    "MONO_COLORIZE": ("mono-colorize",),
    "GENERATE": ("generate",),
    "TEMPORIZE": ("temporize",),
    "ADORN": ("rhythmize", "harmonize", "arpeggiate"),
    "MOBIUSATE": ("mobiusate",),
}

_TYPES = {keyword: kind for kind, keywords in FORMS.items() for keyword in keywords}
_FREE_ENDERS = frozenset((*NEW, *SHARED))
_COMMENT = re.compile("#.*|[{}]")
_RUN = re.compile(r"[^ \t\n]+")
_HYPHENATED = "|".join(keyword for keyword in NEW if "-" in keyword)
_OPENING = re.compile(rf"{_HYPHENATED}|{NAME}|[^ \t\n]")
_WORD_END = r"(?![^ \t\n;|])"
_LINE_TOKEN = re.compile(
    rf"[ \t]*+(?:(?:(?P<DIGITS>[0-9]++)|(?P<SIGNED>[-+][0-9]++)|(?P<WORD>{NAME})"
    rf"|(?P<COLOR>%{FREE_NAME})){_WORD_END}|(?P<BREAK>;)|(?P<BAR>\|)|(?P<OTHER>[^ \t\n;]+))"
)
_FREE_TOKEN = re.compile(
    rf"[ \t\n]*+(?:(?P<MUL_MOD>mul-mod)|(?P<BAR>\|)|(?P<WORD>add-int|{_HYPHENATED}|{FREE_NAME})"
    rf"|(?P<SIGNED>[- \t\n]*+[0-9]+)|(?P<COLOR>%[ \t\n]*+{FREE_NAME})|(?P<BREAK>\+)"
    r"|(?P<CUT>(?:%|[- \t\n]++)(?=[ \t\n]*+\Z))|(?P<OTHER>.))"
)
_LINE_ATOMS = re.compile(rf"[ \t]*+((?:[ \t]*+(?:[-+]?[0-9]++|\*){_WORD_END})++)")
_FREE_ATOMS = re.compile(r"[ \t\n]*+((?:[- \t\n]*+[0-9]++|[ \t\n]*+\.)++)")
_ATOM = re.compile(r"[*.]|(?:-[- \t\n]*+)?[0-9]+")
_MORE_ATOMS = re.compile(r"(?:[ \t]*+\n)++[ \t]++(?=[-+*;0-9])")
_PATH = re.compile(r"[ \t]++([^ \t\n]++)(?=[ \t]++[^\n])")


def tokenize(source: Source, free: bool = False) -> Iterator[Token]:
    """Yield the tokens; `free` is the layout that is in force at the start."""
    code = _without_comments(source)
    offset = 0
    while opening := _OPENING.search(code, offset):
        keyword, start = opening[0], opening.start()
        free = keyword in NEW or (free and keyword in SHARED)
        if not free or keyword not in _TYPES:
            keyword = next(_RUN.finditer(code, start))[0]
        span = Span(source, start, start + len(keyword))
        if keyword not in _TYPES:
            hint = suggest(keyword, KEYWORDS) or "`help` lists the instructions"
            raise SourceError(f"no instruction is called {quote(keyword)}", span, hint)
        yield Token(_TYPES[keyword], span, free)
        offset = yield from _arguments(source, code, keyword, span.end, free)


def _without_comments(source: Source) -> str:
    """Return the code with blanks in place of comments, and of any line ends inside them."""
    code = source.code
    pieces: list[str] = []
    offset = 0
    while mark := _COMMENT.search(code, offset):
        start = mark.start()
        if mark[0] == "}":
            raise SourceError("this `}` closes no comment", Span(source, *mark.span()))
        end = comment_end(code, start) if mark[0] == "{" else mark.end()
        if end is None:
            raise UnfinishedError("this comment's `{` is never closed", Span(source, *mark.span()))
        pieces += code[offset:start], " " * (end - start)
        offset = end
    return "".join([*pieces, code[offset:]])


def _arguments(
    source: Source, code: str, keyword: str, offset: int, free: bool
) -> Generator[Token, None, int]:
    """Yield an instruction's arguments and its end, and return the offset after them."""
    tokens, atoms = (_FREE_TOKEN, _FREE_ATOMS) if free else (_LINE_TOKEN, _LINE_ATOMS)
    if keyword == "write" and not free and (path := _PATH.match(code, offset)):
        span = Span(source, *path.span(1))
        yield Token("PATH", span, span.text)
        offset = span.end
    while True:
        if keyword == "multi_pattern" and (more := _MORE_ATOMS.match(code, offset)):
            offset = yield from _voice(source, code, more.end(), atoms)
            continue
        if (match := tokens.match(code, offset)) is None:
            break
        kind = str(match.lastgroup)
        text, span = match[kind], Span(source, *match.span(kind))
        if free and (text in _FREE_ENDERS or (text in OLD and "\n" in match[0])):
            break
        if kind == "CUT":
            raise UnfinishedError(f"something is missing after {quote(text[0])}", source.end())
        if kind in ("DIGITS", "SIGNED"):
            with located(span):
                number = _atom(text.removeprefix("+"))
            yield Token(kind, span, number)
        else:
            yield Token(kind, span, text.removeprefix("%").lstrip())
        offset = span.end
        if _TYPES[keyword] == "LITERAL":
            offset = yield from _voice(source, code, offset, atoms)
    yield Token("END", Span(source, offset, offset), free and match is None)
    return offset


def _voice(
    source: Source, code: str, offset: int, atoms: re.Pattern[str]
) -> Generator[Token, None, int]:
    """Yield any atoms as one token, since a long voice would keep the parser busy for seconds."""
    if (voice := atoms.match(code, offset)) is None:
        return offset
    span = Span(source, *voice.span(1))
    with located(span):
        found = tuple(map(_atom, _ATOM.findall(voice[1])))
    yield Token("ATOMS", span, found)
    return span.end


def places(voice: Span) -> tuple[int, ...]:
    """Return the place of each atom of a voice."""
    atoms = _ATOM.finditer(_without_comments(Source(voice.text)))
    start = voice.start
    return tuple(Span(voice.source, start + a.start(), start + a.end()).place for a in atoms)


@lru_cache(256)
def _atom(text: str) -> Atom:
    if text in (HOLD, SILENCE):
        return HOLD if text == HOLD else SILENCE
    value = parse_integer(text.lstrip("- \t\n"))
    return -value if text.count("-") % 2 else value
