"""A solved piece as the text that is stored with its entry, from which it is replayed.

A piece in its draft's rhythm is a list of pitches for each voice. Any other is an object.
"""

import json
from collections.abc import Collection
from typing import Any

from ...synth.arrange import rescaled
from ...synth.errors import TuttiError
from ...synth.score import Note, Score, Text, Written
from .piece import Piece, Pitches
from .values import PITCHES


def stale() -> TuttiError:
    hint = "delete the `#:` line above this entry, and it will be solved afresh"
    return TuttiError("the piece that is stored with this entry does not fit the rules", hint)


def store_lines(lines: Pitches) -> str:
    return json.dumps(lines, separators=(",", ":"))


def store_score(score: Score) -> str:
    voices = [
        [(n.start, n.duration, n.pitch, n.spelling, int(n.written.fermata)) for n in voice.notes]
        for voice in score.voices
    ]
    whole = {"resolution": score.resolution, "voices": voices, "numerals": score.numerals}
    return json.dumps(whole, separators=(",", ":"))


def read_answer(stored: str, draft: Piece, given: Collection[int]) -> Piece:
    try:
        answer = json.loads(stored)
        if isinstance(answer, dict):
            return draft.rewritten(_score(answer, draft.score, given))
        lines = [[range(PITCHES).index(pitch) for pitch in line] for line in answer]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise stale() from None
    old = draft.lines
    if list(map(len, lines)) != list(map(len, old)) or any(lines[v] != old[v] for v in given):
        raise stale()
    return draft.with_lines(lines)


def _score(answer: dict[str, Any], draft: Score, given: Collection[int]) -> Score:
    resolution = _whole(answer["resolution"], 1)
    if resolution % draft.resolution:
        raise stale()
    score = rescaled(draft, resolution)
    voices = []
    for number, (voice, rows) in enumerate(zip(score.voices, answer["voices"], strict=True)):
        notes = tuple(sorted(_note(*row) for row in rows))
        if not notes or (
            number in given and [n[:3] for n in notes] != [n[:3] for n in voice.notes]
        ):
            raise stale()
        voices.append(voice if number in given else voice._replace(notes=notes))
    numerals = tuple(Text(_whole(time, 0), str(text)) for time, text in answer["numerals"])
    return score._replace(voices=tuple(voices), numerals=numerals)


def _note(start: int, duration: int, pitch: int, spelling: int | None, fermata: int) -> Note:
    written = Written(spelling and range(-15, 20).index(spelling) - 15, fermata=bool(fermata))
    return Note(_whole(start, 0), _whole(duration, 1), range(PITCHES).index(pitch), written=written)


def _whole(number: object, least: int) -> int:
    if not isinstance(number, int) or number < least:
        raise stale()
    return number
