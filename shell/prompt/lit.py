"""A line of each loop's source, with the tokens of the sounding notes lit."""

from collections.abc import Sequence

from prompt_toolkit.formatted_text import StyleAndTextTuples

from ...languages.common.source import Span
from ..engine.engine import Engine
from ..terminal.console import one_line

_MARGIN = "   "
_SOURCE, _LIT = "class:source", "class:source.lit"


class LitSources:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        # For each loop, its entry and the token that was last lit, whose line stays through rests.
        self._last: dict[str, tuple[str, Span]] = {}

    def line(self, name: str, places: Sequence[int], width: int) -> StyleAndTextTuples:
        recipe = self._engine.definitions.recipe(name)
        entry = recipe[-1].text.strip() if recipe else ""
        spans = sorted(filter(None, map(self._engine.host.span_at, places)), key=lambda s: s.start)
        shown, last = self._last.get(name, ("", None))
        if spans:
            near = [span for span in spans if last and _line_of(span) == _line_of(last)]
            last = (near or spans)[0]
            self._last[name] = entry, last
        elif last is None or shown != entry:
            return [(_SOURCE, f"{_MARGIN}{one_line(' '.join(entry[:1000].split()))}"[:width])]
        # A token that has come through a name is shown after the loop's own entry.
        lead = _MARGIN
        if last.source.text.strip() not in entry:
            lead += f"{one_line(' '.join(entry[:1000].split()))[: width // 3]}  <  "
        return [(_SOURCE, lead), *_excerpt(last, spans, max(1, width - len(lead)))]


def _line_of(span: Span) -> tuple[str, int]:
    return span.source.text, span.source.text.rfind("\n", 0, span.start) + 1


def _excerpt(focus: Span, lit: Sequence[Span], width: int) -> StyleAndTextTuples:
    """Return the line of a token, or the page of that line if it is too long."""
    text, start = _line_of(focus)
    line = text[start:].partition("\n")[0]
    end, start = start + len(line), start + len(line) - len(line.lstrip())
    if focus.end - start > width:
        page = max(1, width * 3 // 4)
        start += (focus.start - start) // page * page
    end = min(end, start + width)
    fragments: StyleAndTextTuples = []
    for span in lit:
        if span.source is focus.source and start <= span.start < end:
            stop = min(span.end, end)
            fragments += (
                (_SOURCE, one_line(text[start : span.start])),
                (_LIT, one_line(text[span.start : stop])),
            )
            start = stop
    return [*fragments, (_SOURCE, one_line(text[start:end]))]
