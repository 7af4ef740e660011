"""Meta events and SysEx, to and from their bytes. mido knows their layouts."""

import codecs
import re
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import mido
from mido.midifiles.meta import KeySignatureError, build_meta_message

from ...midi.constants import META
from ...notation.text import harmless
from ...pitch import key_name, key_of, spelling_of
from ...score import Key, Metre
from .tracks import content

MINUTE = 60_000_000  # microseconds
# A first bar that is shorter than the second is read as an upbeat, unless the file has this.
NO_UPBEAT = bytes(mido.MetaMessage("sequencer_specific", data=b"\x7dno upbeat").bytes())

_FASTEST_WHOLE_TEMPO = 1000  # beyond it, nearly any count of microseconds is near one
_SHORTEST_BEAT = 128


def kind_of(data: bytes) -> int | None:
    """Return the kind of a meta event, or None for any other."""
    return data[1] if data[0] == META else None


def decoded(data: bytes) -> Any:
    """Return an event as mido's message, or None if it makes no sense."""
    with suppress(ValueError, LookupError, KeySignatureError):
        if data[0] == META:
            return build_meta_message(data[1], content(data))
        return mido.Message.from_bytes(data)
    return None


def meta_event(kind: int, data: bytes) -> bytes:
    return bytes(mido.UnknownMetaMessage(kind, data).bytes())


def text_event(kind: int, text: str) -> bytes:
    return meta_event(kind, text.encode(errors="replace"))


def tempo_event(microseconds: int) -> bytes:
    return bytes(mido.MetaMessage("set_tempo", tempo=microseconds).bytes())


def metre_event(metre: Metre) -> bytes | None:
    """Return None for a metre that MIDI cannot state."""
    beats, unit = metre
    if not 0 < beats < 256 or unit.bit_count() != 1 or unit > _SHORTEST_BEAT:
        return None
    return bytes(mido.MetaMessage("time_signature", numerator=beats, denominator=unit).bytes())


def key_event(key: Key) -> bytes:
    name = key_name(key.written).split()[0] + "m" * key.minor
    return bytes(mido.MetaMessage("key_signature", key=name).bytes())


@lru_cache(4096)
def tempo_of(data: bytes) -> Fraction | None:
    """Return the tempo that was meant: a file has to round 90 to 666,667 microseconds."""
    if not (message := decoded(data)) or not (quarter := message.tempo):
        return None
    whole = round(MINUTE / quarter)
    is_meant = 0 < whole <= _FASTEST_WHOLE_TEMPO and abs(Fraction(MINUTE, whole) - quarter) < 1
    return Fraction(whole) if is_meant else Fraction(MINUTE, quarter)


def metre_of(data: bytes) -> Metre | None:
    # Some files leave out the last two bytes, which are for a metronome.
    message = decoded(meta_event(data[1], content(data) + bytes(2)))
    if message and message.numerator and message.denominator <= _SHORTEST_BEAT:
        return message.numerator, message.denominator
    return None


def key_from(data: bytes) -> Key | None:
    if not (message := decoded(data)):
        return None
    letter, signs = message.key[0], message.key[1:]
    return key_of(spelling_of(letter, signs.count("#") - signs.count("b")), "m" in signs)


def text_of(data: bytes) -> str:
    """Return an event's text as one line, with nothing in it that a terminal would obey."""
    return spaced_text_of(data).strip()


def spaced_text_of(data: bytes) -> str:
    return harmless(_decode(content(data)))


def _decode(data: bytes) -> str:
    """Guess the encoding, which a MIDI file does not state."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    with suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    with suppress(UnicodeDecodeError):
        # Western accents often pass for kanji in Shift JIS, but hardly ever for kana.
        if re.search(r"[\u3041-\u30ff]", japanese := data.decode("cp932")):
            return japanese
    return data.decode("cp1252", errors="replace")
