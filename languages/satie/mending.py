"""Find the piece that obeys the rules with the fewest notes changed."""

from typing import NamedTuple

from ...synth.errors import TuttiError
from ...synth.score import Score
from ..common.errors import AnswerIsNo
from ..host import Host
from .answers import read_answer, stale, store_lines
from .faults import Inspector
from .piece import Piece, Pitches, bar_and_beat, in_key
from .program import Program
from .solver.task import Terms, Wish
from .synthesis import blame
from .verdict import judge
from .voicer import ANY_PITCH, Voicer, voicer_for

_READINGS = 4  # a change can make another note of a beat the one that the rules see
_NEAR = (2, 4, 7, 12)  # semitones


class Mended(NamedTuple):
    piece: Piece
    score: Score
    changes: list[str]  # a line for each changed note


def mend(host: Host, program: Program, title: str, piece: Piece, seconds: float) -> Mended:
    if program.has_key:
        piece = Piece(piece.score, piece.unit, piece.key)  # so that no change moves the key

    def work() -> str:
        old, current = [pitch for line in piece.lines for pitch in line], piece
        for _ in range(_READINGS):
            if not judge(program, current).broken:
                return store_lines(current.lines)
            with voicer_for(host, program, current, seconds) as voicer:
                lines = _nearest(host, voicer, title, old)
            current = piece.rewritten(piece.with_lines(lines).score)
        hint = "mend a note that is held over a beat by hand, and try again"
        raise TuttiError("each change alters which notes are taken for a beat's chord", hint)

    score = read_answer(host.recall(work), piece, ()).score
    mended = piece.rewritten(score)
    if judge(program, mended).broken:
        raise stale()
    inspector, names = Inspector(program, piece), program.voice_names(len(score.voices))
    changes = sorted(
        (old.start, voice, f"{inspector.spell(old)} to {inspector.spell(new)}")
        for voice, pair in enumerate(zip(piece.score.voices, score.voices, strict=True))
        for old, new in zip(pair[0].notes, pair[1].notes, strict=True)
        if old.pitch != new.pitch
    )
    return Mended(
        mended,
        (in_key(score, piece.key) if program.has_key else score)._replace(numerals=()),
        [f"{bar_and_beat(score, tick)}: {names[voice]} {how}" for tick, voice, how in changes],
    )


def _nearest(host: Host, voicer: Voicer, title: str, old: list[int]) -> Pitches:
    # Among equally few changes, those that spare the top voice are best.
    tune = voicer.firsts[1]
    keeps = [Wish(note, 1 << pitch, tune + 1 + (note < tune)) for note, pitch in enumerate(old)]
    fewest = voicer.ask(Terms([ANY_PITCH] * len(old), wishes=keeps, preferences=False))
    if fewest.piece is None:
        reasons = blame(voicer.program, voicer, fewest.conflict, {})
        raise AnswerIsNo("\n".join([f"specification in {title} is not satisfiable", *reasons]))
    if not fewest.finished:
        if not fewest.proved:
            host.warn(TuttiError(f"fewer changes may do: {voicer.limit} was reached"))
        return voicer.split(fewest.piece)
    changed = [note for note, pitch in enumerate(old) if pitch != fewest.piece[note]]
    pitches = [1 << pitch for pitch in old]
    near = []
    for note in changed:
        pitches[note] = ANY_PITCH
        near += [Wish(note, _around(old[note], reach), 1) for reach in _NEAR]
    try:
        best = voicer.ask(Terms(pitches, wishes=near), hasty=True).piece
    except TuttiError:  # the time is up, and the first answer will do
        best = None
    return voicer.split(best or fewest.piece)


def _around(pitch: int, reach: int) -> int:
    return ((1 << 2 * reach + 1) - 1 << pitch >> reach) & ANY_PITCH
