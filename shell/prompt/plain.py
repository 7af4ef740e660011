"""A prompt that only ever appends text, for `--plain`, screen readers and dumb terminals."""

from collections.abc import Callable

from ..engine.engine import Engine
from ..store.history import HistoryFile
from .classifier import CONTINUATION, Reading, label


def read_plainly(engine: Engine, history: HistoryFile, reader: Callable[[str], str | None]) -> str:
    def read_line(prompt: str) -> str | None:
        line = None
        try:
            with engine.front.idle():
                line = reader(prompt)
        finally:
            if line is None:  # Ctrl-C or Ctrl-D has left the cursor on the prompt's line
                engine.host.console.notice("")
        return line

    text = read_line(label(engine.home))
    if text is None:
        raise EOFError
    reading = Reading(engine)
    while reading.goes_on(text) and (line := read_line(CONTINUATION)) is not None:
        text += f"\n{line}"
    history.add(text)
    return text
