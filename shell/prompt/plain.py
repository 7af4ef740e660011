"""A prompt that only ever appends text, for `--plain`, screen readers and dumb terminals."""

from ..engine.engine import Shell
from ..store.history import HistoryFile
from .classifier import CONTINUATION, Reading, label


def read_plainly(shell: Shell, history: HistoryFile) -> str:
    def read_line(prompt: str) -> str | None:
        line = None
        try:
            with shell.idle():
                line = shell.host.reader(prompt)
        finally:
            if line is None:  # Ctrl-C or Ctrl-D has left the cursor on the prompt's line
                shell.console.notice("")
        return line

    text = read_line(label(shell.home))
    if text is None:
        raise EOFError
    reading = Reading(shell)
    while reading.goes_on(text) and (line := read_line(CONTINUATION)) is not None:
        text += f"\n{line}"
    history.add(text)
    return text
