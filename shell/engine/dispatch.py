"""Which language is this? The evaluator, the highlighter and the prompt's label all ask here."""

import re
from typing import NamedTuple

from ...languages.common.claims import Claim
from ...languages.common.errors import SourceError, UnfinishedError
from ...languages.common.source import Source, Span
from ...languages.registry import LANGUAGES
from ...synth.errors import TuttiError, quote
from .definitions import Workspace

_COMMAND = re.compile(r"\s*:(\S*)")
# Scripts mix languages, so a line that is a comment in any of them is one in all.
_COMMENTS = re.compile(r"(?:\s+|(?:#(?!\|)|//|<--|;).*)*+")


class Choice(NamedTuple):
    """How an entry is read. A command has no language; `source` is the text after `command`."""

    language: str | None
    source: Source
    command: Span | None = None
    claimed: bool = False  # by the language itself, rather than left to the home language
    suitor: str | None = None  # a language whose keyword opens the text, but which cannot parse it


def is_blank(code: str) -> bool:
    return _COMMENTS.fullmatch(code) is not None


def syntax_error(language: str, source: Source, workspace: Workspace) -> TuttiError | None:
    try:
        workspace.language(language).parse(source)
    except TuttiError as error:
        return error
    return None


def choose(source: Source, home: str, workspace: Workspace) -> Choice:
    if command := _COMMAND.match(source.code):
        rest = source.after(command.end())
        language = command[1] if command[1] in LANGUAGES and rest.text else None
        return Choice(language, rest, Span(source, *command.span(1)), claimed=True)
    suitor = None
    for name, listing in LANGUAGES.items():
        claim = listing.words().claim(source.code)
        if claim is Claim.NONE:
            continue
        if claim is Claim.CERTAIN or not syntax_error(name, source, workspace):
            return Choice(name, source, claimed=True)
        if claim is Claim.KEYWORD:
            suitor = name
    return Choice(home, source, suitor=suitor)


def is_unfinished(source: Source, home: str, workspace: Workspace) -> bool:
    """Tell whether the entry goes on, on the next line."""
    if is_blank(source.code):
        return False
    choice = choose(source, home, workspace)
    if choice.language is None:
        return False
    if workspace.language(choice.language).unfinished(choice.source):
        return True
    if choice.claimed or not syntax_error(home, source, workspace):
        return False
    # A language that claims only what it can parse must be let finish.
    return any(
        listing.words().claim(source.code) in (Claim.IF_IT_PARSES, Claim.KEYWORD)
        and isinstance(syntax_error(name, source, workspace), UnfinishedError)
        for name, listing in LANGUAGES.items()
    )


def readers(source: Source, beside: str, workspace: Workspace) -> list[str]:
    """List the other languages that can parse a text."""
    return [n for n in LANGUAGES if n != beside and not syntax_error(n, source, workspace)]


def explain(error: TuttiError, choice: Choice, workspace: Workspace) -> TuttiError:
    """Return the error to show for a failed entry, with what dispatch can add to it."""
    source, language = choice.source, str(choice.language)
    if choice.suitor and (theirs := syntax_error(choice.suitor, source, workspace)):
        # Vitry has a `play` of its own, and Tune a `show`: what reads well there was meant there.
        if is_fluent(language, source, workspace):
            _add_hint(error, f"read as {LANGUAGES[choice.suitor].title}: {theirs.message}")
            return error
        error = theirs
    advise_on_case(error, source, [language] if choice.claimed else list(LANGUAGES))
    if choice.claimed:
        return error
    others = readers(source, language, workspace)
    if not syntax_error(language, source, workspace):
        # Any row of words parses somewhere, so parsing alone says little about such a text.
        others = [name for name in others if _knows_first_word(name, source, workspace)]
    if others:
        titles = " or ".join(LANGUAGES[name].title for name in others)
        commands = " or ".join(f"`:{name}`" for name in others)
        _add_hint(error, f"this would read as {titles}: put {commands} before it")
    return error


def advise_on_case(error: TuttiError, source: Source, languages: list[str]) -> None:
    """Add a hint if a keyword in the wrong case stands at the fault, or earlier on its line."""
    if not isinstance(error, SourceError) or error.span.source is not source:
        return
    line_start = source.code.rfind("\n", 0, error.span.start) + 1
    line = source.code[max(line_start, error.span.start - 200) : error.span.end + 40].split("\n")[0]
    for name in languages:
        for keyword in LANGUAGES[name].words().KEYWORDS:
            if keyword.lower() not in line.lower() or quote(keyword) in (error.hint or ""):
                continue
            found = re.search(rf"(?<![\w@-]){re.escape(keyword)}(?![\w-])", line, re.IGNORECASE)
            if found and found[0] != keyword:
                title = LANGUAGES[name].title
                _add_hint(error, f"case matters: {title}'s keyword is {quote(keyword)}")
                return


def is_fluent(language: str, source: Source, workspace: Workspace) -> bool:
    """Tell whether a language can parse a text, and has a meaning for its first word."""
    parses = not syntax_error(language, source, workspace)
    return parses and _knows_first_word(language, source, workspace)


def _knows_first_word(language: str, source: Source, workspace: Workspace) -> bool:
    word = re.search(r"[A-Za-z_]\w*", source.code)
    interpreter = workspace.language(language)
    known = [*LANGUAGES[language].words().KEYWORDS, *interpreter.names()]
    return word is not None and word[0] in (*known, *interpreter.completions(""))


def _add_hint(error: TuttiError, hint: str) -> None:
    error.hint = f"{error.hint}\n{hint}" if error.hint else hint
