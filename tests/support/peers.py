"""What music21 and abc2midi make of a file, beside what tutti does."""

import re
import subprocess
from collections import Counter
from fractions import Fraction
from itertools import combinations, pairwise
from pathlib import Path

import mido

from tutti.synth.formats.readers import read_music
from tutti.synth.pitch import octave, spelling_name

from .reading import CORPUS, in_order


def tunes(book):
    return re.split(rb"(?m)^(?=X:)", (CORPUS / book).read_bytes())[1:]


def is_plain(tune):
    """Tell whether an ABC tune has no ornament."""
    return not re.search(rb"[~{TMPR]", tune.partition(b"\nK:")[2])


def abc2midi_agrees(tune):
    Path("a.abc").write_bytes(tune)
    Path("a.mid").unlink(missing_ok=True)
    subprocess.run(["abc2midi", "a.abc", "-NGUI", "-o", "a.mid"], capture_output=True)
    theirs = [m.note for m in mido.MidiFile("a.mid") if m.type == "note_on" and m.velocity]
    return theirs == [note.pitch for note in in_order(read_music(tune, "a.abc").score)]


def our_notes(path):
    """Count each start, written length and pitch, without grace notes."""
    score = read_music(path.read_bytes(), path.name).score
    tick = Fraction(1, score.resolution)
    return Counter(
        (n.start * tick, n.duration * tick / (n.style.gate if n.style else 1), n.pitch)
        for n in in_order(score)
        if not n.written.grace
    )


def music21_score(path):
    import music21

    return music21.converter.parse(path, forceSource=True, storePickle=False)


def has_parts_in_step(score):
    """Tell whether music21 begins each bar at one time in all parts."""
    bars = (part.getElementsByClass("Measure") for part in score.parts)
    return all(len({bar.offset for bar in column}) == 1 for column in zip(*bars, strict=False))


def music21_notes(score):
    import music21

    return Counter(
        (Fraction(note.offset), Fraction(note.quarterLength), pitch.midi)
        for part in score.toSoundingPitch().parts
        for note in part.expandRepeats().stripTies().flatten().notes
        if note.quarterLength and not isinstance(note, music21.harmony.Harmony)
        for pitch in note.pitches
    )


def music21_parallels(score):
    """List the tick and the pair of voices of each parallel fifth or octave within a phrase."""
    from music21.note import Note
    from music21.voiceLeading import VoiceLeadingQuartet

    voices = [voice.notes for voice in score.voices]
    breaths = {note.start + note.duration for note in voices[0] if note.written.fermata}

    def sounding(voice, time):
        note = max((note for note in voice if note.start <= time), default=voice[0])
        letters = spelling_name(note.spelling).replace("b", "-")
        return Note(f"{letters}{octave(note.pitch, note.spelling)}")

    found = []
    for before, time in pairwise(sorted({note.start for voice in voices for note in voice})):
        for pair in combinations(range(len(voices)), 2):
            moves = all(any(note.start == time for note in voices[v]) for v in pair)
            if moves and not any(before < breath <= time for breath in breaths):
                notes = (sounding(voices[v], t) for v in pair for t in (before, time))
                motion = VoiceLeadingQuartet(*notes)
                if motion.parallelFifth() or motion.parallelUnisonOrOctave():
                    found.append((time, pair))
    return found


def reported_parallels(verdict):
    """List the lines of `tutti check --all` that are places of parallels."""
    places = re.findall(r"(?m)^satb.*: parallel .*\n(?:  ;.*\n)?((?:  step.*\n)+)", verdict)
    return "".join(places).splitlines()


def slices(score):
    times = sorted({note.start for voice in score.voices for note in voice.notes})
    return [
        [
            max((n for n in voice.notes if n.start <= time), default=voice.notes[0]).pitch
            for voice in score.voices
        ]
        for time in times
    ]


def parallels(score):
    """Find them by pitch alone, between phrases and in contrary motion too."""
    return [
        (before, after)
        for before, after in pairwise(slices(score))
        for (a, c), (b, d) in combinations(zip(before, after, strict=True), 2)
        if a != c and b != d and abs(a - b) % 12 == abs(c - d) % 12 in (0, 7)
    ]
