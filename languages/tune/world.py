"""All that an entry does beyond computing: its commands, and the old values that it overwrites."""

import re

from ...synth.errors import TuttiError, quote
from ...synth.files import user_path
from ..api import Mode
from ..common.integers import parse_integer
from ..common.source import straighten
from ..host import Host
from .melody import Melody
from .operators import mismatch
from .state import Overwritten
from .to_score import perform
from .values import Value, printed


class World:
    """One entry's view. A function gets it from its caller, since it may outlive its own entry."""

    def __init__(self, host: Host, mode: Mode) -> None:
        self.host = host
        self.overwritten: Overwritten = {}
        self._is_heard = mode not in (Mode.RUN, Mode.RENDER)

    def show(self, value: Value) -> Value:
        self.host.print(printed(value))
        if self._is_heard and isinstance(value, Melody):
            self.host.audition(perform(value))
        return value

    def read(self) -> Value:
        line = self.host.read_line("integer? ")
        if line is None:
            raise TuttiError("`read` needs an integer, but the input has ended")
        digits = straighten(line).strip()
        if not re.fullmatch(r"[-+]?[0-9]+", digits):
            found = quote(digits) if digits else "an empty line"
            raise TuttiError(f"`read` needs an integer, not {found}")
        return parse_integer(digits)

    def write(self, value: Value, path: str) -> Value:
        from ...synth.formats.midi.writer import encode

        if not isinstance(value, Melody):
            raise mismatch("write", "a tune", value)
        self.host.write_files({user_path(path): encode(perform(value))})
        return True

    def run(self, path: str) -> Value:
        from ...synth.formats.midi.reader import read_midi

        score = read_midi(self.host.read_file(user_path(path)), path)
        if self._is_heard:
            self.host.audition(score)
        return True
