"""Make Scores to print, and read notation back with other people's programs."""

import re
import subprocess
from fractions import Fraction
from math import lcm
from pathlib import Path

import mido

from tests.support.command import require
from tutti.synth.formats.lilypond import text
from tutti.synth.score import Note, Score, Voice


def score_of(*voices, **fields):
    """Make a Score of voices `(name, program, notes)`, or of piano lines that are just notes.

    A note is `(start, length, pitch)` and perhaps a style, with its times in quarter notes.
    """
    voices = [voice if isinstance(voice, tuple) else ("Piano", 0, voice) for voice in voices]
    times = [Fraction(time) for _, _, notes in voices for note in notes for time in note[:2]]
    ticks = lcm(*(time.denominator for time in times))

    def note(start, length, pitch, style=None):
        return Note(int(Fraction(start) * ticks), int(Fraction(length) * ticks), pitch, 80, style)

    made = tuple(
        Voice(name, program, tuple(sorted((note(*each) for each in notes), key=lambda n: n.start)))
        for name, program, notes in voices
    )
    score = Score(made, 0, ticks, **fields)
    return score._replace(length=score.end)


def with_written(score, written):
    """Give a `Written` to some notes, by the index of their voice and their own."""

    def notes(number, voice):
        for index, note in enumerate(voice.notes):
            yield note._replace(written=written.get((number, index), note.written))

    voices = (voice._replace(notes=tuple(notes(n, voice))) for n, voice in enumerate(score.voices))
    return score._replace(voices=tuple(voices))


def written_notes(score):
    """Return a Score's notes as they should be written: start and length in quarters, and pitch."""
    return sorted(
        (
            Fraction(note.start, score.resolution),
            Fraction(note.duration, score.resolution) / (note.style.gate if note.style else 1),
            note.pitch,
        )
        for voice in score.voices
        for note in voice.notes
    )


def music21_notes(document):
    """Return the notes that music21 finds in MusicXML, with tied ones joined."""
    from music21 import converter, note, stream

    notes = []
    for part in converter.parseData(document, format="musicxml").parts:
        held = []
        for measure in part.getElementsByClass(stream.Measure):
            for chord in measure.flatten().notes:
                start = Fraction(measure.offset) + Fraction(chord.offset)
                for each in getattr(chord, "notes", [chord]):
                    pitch = None if isinstance(each, note.Unpitched) else round(each.pitch.ps)
                    tie = each.tie.type if each.tie else None
                    entry = [start, Fraction(0), pitch]
                    if tie in ("stop", "continue"):
                        entry = next(e for e in held if (e[0] + e[1], e[2]) == (start, pitch))
                        held[:] = [other for other in held if other is not entry]
                    else:
                        notes.append(entry)
                    entry[1] += Fraction(chord.quarterLength)
                    if tie in ("start", "continue"):
                        held.append(entry)
        assert not held, "a tie leads nowhere"
    return sorted(map(tuple, notes), key=lambda each: (*each[:2], each[2] or 0))


def midi_notes(path):
    """Return a MIDI file's notes in quarter notes."""
    file, notes = mido.MidiFile(path), []
    for track in file.tracks:
        now, sounding = 0, {}
        for message in track:
            now += message.time / file.ticks_per_beat
            if message.type == "note_on" and message.velocity:
                sounding.setdefault(message.note, []).append(now)
            elif message.type in ("note_on", "note_off"):
                start = sounding[message.note].pop(0)
                notes.append((start, now - start, message.note))
    return notes


def assert_close(heard, written, within=0.02):
    """Compare notes from a MIDI file, whose ticks are coarse, by their starts and their ends."""
    assert len(heard) == len(written)
    for time in (lambda note: note[0], lambda note: note[0] + note[1]):
        found, wanted = (sorted((n[2], float(time(n))) for n in each) for each in (heard, written))
        for (pitch, when), (wanted_pitch, wanted_when) in zip(found, wanted, strict=True):
            assert pitch == wanted_pitch and abs(when - wanted_when) <= within, (pitch, wanted_when)


def peer(program, *arguments):
    """Run a program, and return all that it said."""
    require(program)
    done = subprocess.run([program, *map(str, arguments)], capture_output=True, timeout=170)
    said = (done.stdout + done.stderr).decode(errors="replace")
    assert done.returncode == 0, said
    return said


def abc2midi_notes(tune):
    Path("peer.abc").write_bytes(tune)
    said = peer("abc2midi", "peer.abc", "-o", "peer.mid")
    # It warns of a short bar, and of a note that ends one slur and starts the next.
    assert not re.search("Error|Warning(?!.*(Slur within slur|has .* time units))", said), said
    return midi_notes("peer.mid")


def abcm2ps(tune):
    """Print a tune, and return the PostScript."""
    Path("peer.abc").write_bytes(tune)
    said = peer("abcm2ps", "-q", "-O", "peer.ps", "peer.abc")
    assert "error" not in said, said
    return Path("peer.ps").read_text(errors="replace")


def line(*items, start=0):
    """Lay `(length, pitch)` end to end. A pitch may be a list or None, and a style may follow."""
    notes, time = [], Fraction(start)
    for length, pitches, *style in items:
        heard = Fraction(length) * (style[0].gate if style else 1)
        chord = pitches if isinstance(pitches, list) else [pitches]
        notes += [(time, heard, pitch, *style) for pitch in chord if pitch is not None]
        time += Fraction(length)
    return notes


def lilypond_voices(score, **options):
    """Return the music of each voice in the LilyPond source, without its opening line."""
    voices = re.findall(r"Voice (?:\\drummode )?\{\n(.*?)\n *\}\n", text(score, **options), re.S)
    rows = ([row.strip() for row in voice.splitlines()] for voice in voices)
    return [
        " ".join(row for row in voice if row.endswith(" |")).removesuffix(" |") for voice in rows
    ]


def compile_lilypond(*sources):
    """Engrave many sources in one run, since starting LilyPond is slow, and allow no warning."""
    paths = [Path(f"peer{number}.ly") for number in range(len(sources))]
    for path, source in zip(paths, sources, strict=True):
        path.write_bytes(source)
    said = peer("lilypond", "--loglevel=WARNING", "-dno-print-pages", *paths)
    assert not said, said
