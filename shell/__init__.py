"""The command line, the prompt and `Session`, through which programs embed tutti."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..synth.errors import TuttiError
    from .session import Session

__all__ = ["Session", "TuttiError"]


def __getattr__(name: str) -> object:
    # Imported late, so that the command starts without them.
    if name in __all__:
        from . import session

        return getattr(session, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
