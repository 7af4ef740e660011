"""Errors that know their place in a source. Drawing them is the shell's work."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...synth.errors import TuttiError
from .source import Span


class SourceError(TuttiError):
    """A fault at a place in a program."""

    def __init__(self, message: str, span: Span, hint: str | None = None) -> None:
        super().__init__(message, hint)
        self.span = span


class UnfinishedError(SourceError):
    """The text ends too soon, so at the prompt another line may mend it."""


class AnswerIsNo(TuttiError):
    """Nothing is wrong, but there is no result. The message is an answer, for standard output."""


class Quit(BaseException):
    """The user has asked to leave."""


@contextmanager
def located(span: Span) -> Iterator[None]:
    """Give this place to any error from inside that has none, such as a limit's or a file's."""
    try:
        yield
    except (SourceError, AnswerIsNo):
        raise
    except TuttiError as error:
        raise SourceError(error.message, span, error.hint) from None
