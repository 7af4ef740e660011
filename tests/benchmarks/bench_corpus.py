"""agreement with music21 and abc2midi over music21's corpus, which takes forty minutes"""

import re
import subprocess
import warnings
from collections import Counter
from contextlib import suppress
from pathlib import Path
from random import Random

from tests.benchmarks.measure import report
from tests.support import peers
from tests.support.command import TUTTI
from tests.support.reading import CORPUS
from tutti.synth.errors import TuttiError
from tutti.synth.formats.readers import MUSICXML, read_music

SONGS = 200
GRID = 24  # to a quarter note; some files have only an approximation of their tuplets
PLACE = re.compile(r"\): (\w+) \S+ \S+, (\w+) ")
VOICES = ["soprano", "alto", "tenor", "bass"]


def share(what, outcomes, target):
    report(
        f"{what}, of {len(outcomes):,}", 100 * sum(outcomes) / len(outcomes), "%", at_least=target
    )


def tutti(*words):
    return subprocess.run([TUTTI, *map(str, words)], capture_output=True, text=True)


def rounded(notes):
    return Counter(
        (round(start * GRID + 0.01), round(length * GRID + 0.01), pitch)
        for start, length, pitch in notes.elements()
    )


def musicxml():
    from music21.repeat import ExpanderException

    pairs, in_step = [], []
    for path in sorted(CORPUS.rglob("*")):
        if path.suffix in MUSICXML.endings:
            with suppress(ExpanderException):  # it cannot play out some files' repeats
                score = peers.music21_score(path)
                pairs.append((rounded(peers.our_notes(path)), rounded(peers.music21_notes(score))))
                if peers.has_parts_in_step(score):
                    in_step.append(pairs[-1])
    share("MusicXML scores with music21's notes", [ours == its for ours, its in pairs], 95)
    pitches = [[sorted(note[2] for note in notes.elements()) for notes in pair] for pair in pairs]
    share("  with its pitches", [ours == its for ours, its in pitches], None)
    share("  where its parts keep in step", [ours == its for ours, its in in_step], None)


def abc():
    def agrees(tune):
        try:
            return peers.abc2midi_agrees(tune)
        except (OSError, EOFError, ValueError, TuttiError):
            return False

    tunes = [tune for book in sorted(CORPUS.rglob("*.abc")) for tune in peers.tunes(book)]
    share("ABC tunes with abc2midi's pitches", [*map(agrees, filter(peers.is_plain, tunes))], 90)


def parallels():
    ours, theirs = Counter(), Counter()
    for path in sorted(CORPUS.glob("bach/*.mxl")):
        score = read_music(path.read_bytes(), path.name).score
        if len(score.voices) == len(VOICES):
            theirs.update((path, pair) for _, pair in peers.music21_parallels(score))
            for line in peers.reported_parallels(
                tutti("check", "satb.rules", path, "--all").stdout
            ):
                ours[path, tuple(sorted(map(VOICES.index, PLACE.search(line).groups())))] += 1
    both = (ours & theirs).total()
    for what, found in (("our parallels that music21 finds", ours), ("its that we find", theirs)):
        report(f"{what}, of {found.total()}", 100 * both / found.total(), "%", at_least=98)


def folk_songs():
    books = sorted(CORPUS.glob("essenFolksong/*.abc"))
    songs = [song for book in books if "test" not in book.name for song in peers.tunes(book)]
    outcomes = []
    for song in Random(1).sample(songs, SONGS):
        Path("song.abc").write_bytes(song)
        is_set = tutti("harmonise", "song.abc", "-o", "song.mid", "--seed", 1).returncode == 0
        setting = is_set and read_music(Path("song.mid").read_bytes(), "song.mid").score
        outcomes.append(is_set and not peers.parallels(setting))
    share("Essen folk songs set with no parallels", outcomes, 97)


def main():
    warnings.simplefilter("ignore")
    musicxml()
    abc()
    parallels()
    folk_songs()
