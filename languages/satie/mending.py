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
from .solver.task import Outcome, Terms, Wish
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


def _fewest(voicer: Voicer, old: list[int]) -> Outcome:
    """Find the fewest changes, choosing pitches only for the notes that turn out to need one.

    Any other note may change too, and is then taken to satisfy every rule. An answer that makes no
    use of that is a real one, and none has fewer changes.
    """
    draft, firsts = voicer.draft, voicer.firsts
    notes = [(v, note) for v, voice in enumerate(draft.score.voices) for note in voice.notes]
    faulty = {place for fault in voicer.faults(draft.score) for place in fault.notes}
    opened = {n for n, place in enumerate(notes) if place in faulty or place[1].pitch != old[n]}
    while True:
        loose = {note: pitch for note, pitch in enumerate(old) if note not in opened}
        pitches = [1 << p | 1 << (p ^ 1) if n in loose else ANY_PITCH for n, p in enumerate(old)]
        # Among equally few changes, real ones are best, and those that spare the top voice.
        keeps = [
            Wish(note, 1 << pitch, len(old) + 1 + (note < firsts[1] or note in loose))
            for note, pitch in enumerate(old)
        ]
        outcome = voicer.ask(
            Terms(pitches, wishes=keeps, preferences=False, loose=[*loose.items()])
        )
        if outcome.piece is None:
            return voicer.ask(Terms([ANY_PITCH] * len(old)))  # for the reasons
        times = {notes[n][1].start for n, pitch in loose.items() if outcome.piece[n] != pitch}
        if not times:
            return outcome
        opened.update(n for n, (_, note) in enumerate(notes) if note.start in times)


def _nearest(host: Host, voicer: Voicer, title: str, old: list[int]) -> Pitches:
    fewest = _fewest(voicer, old)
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
