"""The sizes that tutti refuses. Call a check before taking the memory, not after."""

from .errors import TuttiError

MAX_BYTES = 10_000_000
MAX_UNPACKED_BYTES = 50_000_000
MAX_BARS = 200_000
MAX_DIVISION = 10**30  # parts of a quarter note, in notation that is read
MAX_NESTING = 200
MAX_NOTES = 5_000_000
MAX_INSTANCES = 5_000_000
MAX_DIGITS = 1_000_000
MAX_BITS = 3_321_929  # of the largest integer with MAX_DIGITS digits
MAX_STREAM_SECONDS = 3600
MAX_STREAM_NOTES = 100_000


class LimitError(TuttiError):
    """Something is larger than tutti allows; the message names the limit."""


def check_bytes(size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise LimitError(f"{what} is over the limit of 10 MB of source or MIDI")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise LimitError("unpacked, it is over the limit of 50 MB in an archive")


def check_bars(count: int) -> None:
    if count > MAX_BARS:
        raise LimitError(f"played out, it is over the limit of {MAX_BARS:,} bars")


def check_division(parts: int) -> None:
    if parts > MAX_DIVISION:
        raise LimitError("its rhythms are over the limit of 10^30 parts to a quarter note")


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise LimitError(f"this nesting is over the limit of brackets {MAX_NESTING} deep")


def check_notes(count: int) -> None:
    if count > MAX_NOTES:
        raise LimitError("this is over the limit of 5 million notes or atoms in one value")


def check_instances(count: int) -> None:
    if count > MAX_INSTANCES:
        raise LimitError("this is over the limit of 5 million rule instances")


def check_bits(bits: float) -> None:
    """Refuse an integer that has, or would have, this many binary digits."""
    if bits > MAX_BITS:
        raise LimitError("this number is over the limit of a million digits in an integer")
