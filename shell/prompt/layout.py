"""The prompt's screen. `PromptSession`'s own has many hidden parts, which slow each redraw."""

from collections.abc import Callable

from prompt_toolkit import PromptSession
from prompt_toolkit.application import get_app
from prompt_toolkit.filters import has_focus, is_done
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.layout import (
    BufferControl,
    CompletionsMenu,
    ConditionalContainer,
    Dimension,
    Float,
    FloatContainer,
    FormattedTextControl,
    HSplit,
    Layout,
    UIContent,
    Window,
    processors,
)
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.widgets import SearchToolbar

from .classifier import CONTINUATION

_MENU_ROWS = 8


class _EntryControl(BufferControl):
    """Prepares its lines once for a redraw, however often the layout measures them."""

    _prepared: tuple[object, UIContent] | None = None

    def create_content(self, width: int, height: int, preview_search: bool = False) -> UIContent:
        key = get_app().render_counter, width, preview_search
        if self._prepared is None or self._prepared[0] != key:
            self._prepared = key, super().create_content(width, height, preview_search)
        return self._prepared[1]


def lay_out(
    session: PromptSession[str],
    lexer: Lexer,
    label: Callable[[str], str],
    toolbar: Callable[[], StyleAndTextTuples],
) -> None:
    """Give a session the entry, the menu of completions, the search line and the toolbar."""
    buffer, search = session.default_buffer, SearchToolbar(session.search_buffer)
    editing = has_focus(buffer)

    def prefix(line: int, wraps: int) -> StyleAndTextTuples:
        if line or wraps:
            return [("class:continuation", CONTINUATION)]
        return [("class:label", label(buffer.text))]

    def height() -> Dimension:
        return Dimension(min=_MENU_ROWS if buffer.complete_state and not is_done() else 0)

    control = _EntryControl(
        buffer,
        [
            processors.HighlightIncrementalSearchProcessor(),
            processors.HighlightSelectionProcessor(),
            processors.ConditionalProcessor(processors.AppendAutoSuggestion(), editing & ~is_done),
        ],
        include_default_input_processors=False,
        lexer=lexer,
        preview_search=True,
        search_buffer_control=search.control,
    )
    entry = Window(control, height=height, get_line_prefix=prefix, wrap_lines=True)
    menu = CompletionsMenu(max_height=16, scroll_offset=1, extra_filter=editing)
    rows = [
        FloatContainer(entry, [Float(menu, xcursor=True, ycursor=True, transparent=True)]),
        ConditionalContainer(search, ~is_done),
        ConditionalContainer(
            Window(FormattedTextControl(toolbar), dont_extend_height=True), ~is_done
        ),
    ]
    session.layout = session.app.layout = Layout(HSplit(rows), entry)
