"""What the shell can add to a language's answer, as it knows the other languages and commands."""

import re
from collections.abc import Callable, Mapping

from ...languages.api import Names
from ...languages.common.errors import SourceError
from ...languages.common.source import Source
from ...languages.registry import LANGUAGES, STAND_INS
from ...synth.errors import TuttiError, nearest, quote, suggest
from .definitions import Definitions
from .dispatch import Choice, Dispatcher
from .entry import VERSION

_OPENING = re.compile(r"\s*([A-Za-z][\w-]*)(?![\w-]|\s*=)")
# As other shells spell their commands: `exit()`, `/help`, `.quit`, `?`.
_LIKE_A_COMMAND = re.compile(r"\s*[./\\]?([A-Za-z][\w-]*|\?)(?:\(\))?(?![\w-]|\s*=)")
_CRAMPED = re.compile(r"\s*([A-Za-z_]\w*) ?([-+])([0-9]+)\s*")


def explain(
    error: TuttiError, choice: Choice, dispatcher: Dispatcher, commands: Mapping[str, str]
) -> TuttiError:
    """Return the error to show for a failed entry."""
    source, language = choice.source, str(choice.language)
    if choice.suitor and (theirs := dispatcher.syntax_error(choice.suitor, source)):
        # Vitry has a `play` of its own, and Tune a `show`: what reads well there was meant there.
        if is_fluent(language, source, dispatcher):
            _add_hint(error, f"read as {LANGUAGES[choice.suitor].title}: {theirs.message}")
            return error
        error = theirs
    advise_on_case(error, source, [language] if choice.claimed else list(LANGUAGES))
    if not choice.command and (meant := _command_meant(source, dispatcher.definitions, commands)):
        if not (choice.claimed or choice.suitor or choice.stands_in):
            error.hint = None
        _add_hint(error, meant)
    elif choice.stands_in:
        home = LANGUAGES[dispatcher.home].title
        _add_hint(error, f"this was read as {LANGUAGES[language].title}, since it is not {home}")
        _add_hint(error, _keyword_near(source, error))
    elif not choice.claimed:
        _add_hint(error, _other_reading(source, dispatcher) or _keyword_near(source, error))
    return error


def read_as_first(choice: Choice) -> SourceError:
    old, new = (LANGUAGES[str(name)].title for name in (choice.language, choice.passed_over))
    message = f"this script states no version, so this is {old}, as it was in version 1"
    hint = f"for {new}, make the first line `# tutti format {VERSION}`"
    return SourceError(message, choice.source.whole(), hint)


def remark(
    choice: Choice,
    dispatcher: Dispatcher,
    commands: Callable[[], Mapping[str, str]],
    *,
    played: bool,
) -> str | None:
    """Say what an entry that has run may have been meant as. Listing the commands takes time."""
    source, language = choice.source, str(choice.language)
    read_as = f"this was read as {LANGUAGES[language].title}"
    if dispatcher.rules.is_stated and (cramped := _CRAMPED.fullmatch(source.code)):
        spaced = dispatcher.choose(Source(" ".join(cramped.groups())))
        if spaced.claimed and spaced.language not in (None, language):
            title = LANGUAGES[str(spaced.language)].title
            return f"{read_as}; for {title}, write {quote(spaced.source.text)}"
    opens_with_symbol = (
        dispatcher.definitions.language(language).has_symbols
        and "=" not in source.code
        and (opening := _OPENING.match(source.code))
        and not dispatcher.knows(language, Source(opening[1]))
    )
    if opens_with_symbol or (choice.stands_in and not played):
        meant = _command_meant(source, dispatcher.definitions, commands())
        return meant and f"{read_as}; {meant}"
    return None


def _command_meant(source: Source, known: Definitions, commands: Mapping[str, str]) -> str | None:
    """Return a hint if an entry opens with a command's name."""
    opening = _LIKE_A_COMMAND.match(source.code)
    if opening is None or opening[1] in known.phrases:
        return None
    name = commands.get(opening[1].lower().replace("?", "help"))
    meant = " ".join(f":{name}{source.text[opening.end() :]}".split())
    return name and f"commands start with a colon: {quote(meant)}"


def _other_reading(source: Source, dispatcher: Dispatcher) -> str | None:
    """Say what keeps a text from running in a language whose word opens it."""
    if dispatcher.knows_first_word(dispatcher.home, source):
        return None
    for name in STAND_INS:
        if name == dispatcher.home or not dispatcher.knows_first_word(name, source):
            continue
        title, names = LANGUAGES[name].title, dispatcher.names(name, source)
        if not isinstance(names, Names):
            if len(source.code.split()) > 1 and not _is_note_like(source):
                return f"read as {title}: {names.message}"
        elif names.unknown:
            unknown = min(names.unknown, key=source.code.find)
            language = dispatcher.definitions.language(name)
            near = suggest(unknown, [*dispatcher.definitions.phrases, *language.completions("")])
            return f"read as {title}, {quote(unknown)} is unknown" + (f": {near}" if near else "")
        else:
            return f"this would read as {title}: put `:{name}` before it"
    return None


def _is_note_like(source: Source) -> bool:
    return re.match(r"\W*[a-g][sb#]?\d", source.code) is not None


def _keyword_near(source: Source, error: TuttiError) -> str | None:
    word = opening[1] if (opening := _OPENING.match(source.code)) else ""
    owners = {k: listing for listing in LANGUAGES.values() for k in listing.words().KEYWORDS}
    near = nearest(word, owners) if len(word) > 3 and word not in owners else None
    if near is None or "did you mean" in (error.hint or "") or quote(near) in (error.hint or ""):
        return None
    return f"did you mean {owners[near].title}'s {quote(near)}?"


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


def is_fluent(language: str, source: Source, dispatcher: Dispatcher) -> bool:
    """Tell whether a language can parse a text, and has a meaning for its first word."""
    if dispatcher.syntax_error(language, source):
        return False
    word = re.search(r"[A-Za-z_]\w*", source.code)
    interpreter = dispatcher.definitions.language(language)
    known = [*LANGUAGES[language].words().KEYWORDS, *interpreter.names()]
    return word is not None and word[0] in (*known, *interpreter.completions(""))


def _add_hint(error: TuttiError, hint: str | None) -> None:
    if hint:
        error.hint = f"{error.hint}\n{hint}" if error.hint else hint
