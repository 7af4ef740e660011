"""Bud's grammar: one for both dialects."""

from typing import ClassVar, NoReturn

from ...synth.errors import quote, suggest
from ..common.errors import SourceError, UnfinishedError
from ..common.grammar import Grammar, Production, Token, rule
from ..common.source import Source
from .lexer import FORMS, tokenize
from .tree import Argument, Instruction
from .usage import form
from .words import KEYWORDS, MONOIDS, SHAPES

_ARGUMENTS = ("WORD", "DIGITS", "SIGNED", "COLOR", "MUL_MOD", "PATH", "ATOMS", "BREAK", "BAR")
_ATOM_HINTS = {
    "multi_pattern": "atoms are integers and `*`, with blanks between them; `;` starts a voice",
    "multi-pattern": "atoms are integers and `.`; `+` starts a voice",
}


class BudGrammar(Grammar):
    start = "program"
    tokens = (*FORMS, *_ARGUMENTS, "END")
    brackets: ClassVar = {}

    def _keyword(self) -> Token:
        """Return the keyword of the instruction that is being read."""
        keyword: Token = next(symbol for symbol in self._parser.symstack if symbol.type in FORMS)
        return keyword

    def hint(self, token: Token | None) -> str:
        keyword = self._keyword()
        usage = f"the form is {quote(form(keyword.text))}"
        if token and keyword.data and token.type == "WORD":
            if token.text in KEYWORDS:
                return f"start a new line with {quote(token.text)}"
            if hint := suggest(token.text, KEYWORDS):
                return hint
        return usage if self.previous is keyword else _ATOM_HINTS.get(keyword.text, usage)

    def p_error(self, token: Token | None) -> NoReturn:
        if token and token.type == "END":
            keyword = self._keyword()
            hint = self.hint(token)
            rest = self.source.code[token.span.end :].partition("\n")[0].split()
            if keyword.data and rest and rest[0] in KEYWORDS:
                hint += f"\nhere {quote(rest[0])} starts an instruction, so it cannot be a name"
            error = UnfinishedError if token.data else SourceError
            raise error(f"{quote(keyword.text)} needs more arguments", token.span, hint)
        if token and token.type == "OTHER" and not token.text.isprintable():
            code = next(ord(character) for character in token.text if not character.isprintable())
            raise SourceError(f"the character U+{code:04X} has no meaning here", token.span)
        super().p_error(token)

    @rule("program : \n names : \n integers : \n colors :")
    def p_empty(self, p: Production) -> None:
        p[0] = []

    @rule(
        """program : program instruction
        names : names name
        integers : integers integer
        colors : colors color"""
    )
    def p_append(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[2])

    @rule(
        """instruction : BARE END
        | PLAY name END
        | WRITE name END
        | WRITE path name END
        | NUMBER integer END
        | NUMBERS integer integers END
        | SET_SOUNDS integers END
        | MONOID monoid END
        | LITERAL name voices END
        | UNARY name name END
        | JOIN name name names END
        | COUNTED name name integer END
        | TRANSFORM name name integer integer integers END
        | PARTIAL name name integer name END
        | FULL name name name names END
        | BINARY name name name END
        | COLORIZE name name name names END
        | COLORIZE name colored colors END
        | COLORIZE name barred colors END
        | COLORIZE name barred name names END
        | MONO_COLORIZE name colored color END
        | MONO_COLORIZE name barred color END
        | MONO_COLORIZE name barred name END
        | GENERATE name shape integer name name names END
        | GENERATE name shape integer color name names END
        | TEMPORIZE name shape integer name integer END
        | ADORN name shape integer name name END
        | MOBIUSATE name shape integer name END"""
    )
    def p_instruction(self, p: Production) -> None:
        keyword, *parts, end = (p[index] for index in range(1, len(p)))
        arguments = [item for part in parts for item in (part if type(part) is list else [part])]
        p[0] = Instruction(keyword.text, arguments, keyword.span.to(end.span), keyword.data)

    @rule("colored : color name")
    def p_colored(self, p: Production) -> None:
        p[0] = [p[2], p[1]]

    @rule("barred : color BAR name BAR | name BAR name BAR")
    def p_barred(self, p: Production) -> None:
        p[0] = [p[3], p[1]]

    @rule("atoms : atoms ATOMS")
    def p_more_atoms(self, p: Production) -> None:
        p[0] = Argument(p[1].value + p[2].data, p[1].span.to(p[2].span))

    @rule("voice : atoms")
    def p_voice(self, p: Production) -> None:
        p[0] = p[1]

    @rule("voices : voice")
    def p_first_voice(self, p: Production) -> None:
        p[0] = [p[1]]

    @rule("voices : voices BREAK voice")
    def p_voices(self, p: Production) -> None:
        p[0] = p[1]
        p[0].append(p[3])

    @rule("voice :")
    def p_empty_voice(self, p: Production) -> None:
        p[0] = Argument((), (self.previous or self._keyword()).span)

    @rule("atoms : ATOMS \n integer : DIGITS | SIGNED \n color : COLOR \n path : PATH")
    def p_value(self, p: Production) -> None:
        p[0] = Argument(p[1].data, p[1].span)

    @rule("name : WORD | DIGITS")
    def p_name(self, p: Production) -> None:
        p[0] = Argument(p[1].text, p[1].span)

    @rule("shape : name")
    def p_shape(self, p: Production) -> None:
        p[0] = _one_of(p[1], "shape", SHAPES)

    @rule("monoid : WORD | WORD integer | MUL_MOD | MUL_MOD integer")
    def p_monoid(self, p: Production) -> None:
        name = "add" if p[1].text in ("add_int", "add-int") else p[1].text
        word = _one_of(Argument(name, p[1].span), "monoid", MONOIDS)
        bare = word.value in ("add", "mul")
        if bare and len(p) > 2:
            raise SourceError(f"the monoid {quote(word.value)} takes no number", p[2].span)
        if not bare and len(p) == 2:
            error = UnfinishedError if word.span.end >= self.source.end().end else SourceError
            raise error(f"the monoid {quote(word.value)} needs a number", word.span)
        p[0] = [word] if bare else [word, p[2]]


def _one_of(word: Argument, what: str, known: tuple[str, ...]) -> Argument:
    if word.value not in known:
        hint = suggest(word.value, known) or f"the {what}s are {', '.join(known)}"
        raise SourceError(f"no {what} is called {quote(word.value)}", word.span, hint)
    return word


def parse(source: Source, free: bool = False) -> list[Instruction]:
    """Parse a program; `free` is the layout that is in force at its start."""
    program: list[Instruction] = BudGrammar(source).parse(tokenize(source, free))
    return program
