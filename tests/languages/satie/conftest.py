"""Check pieces, given as lists of pitches, through the command line."""

from pathlib import Path

import mido
import pytest


@pytest.fixture
def check(tutti):
    def run(rules, *voices, options=()):
        file = mido.MidiFile(type=1)
        for pitches in voices or ([72, 71, 72], [60, 55, 48]):
            track = file.add_track()
            for pitch in pitches:
                track.append(mido.Message("note_on", note=pitch))
                track.append(mido.Message("note_off", note=pitch, time=file.ticks_per_beat))
        file.save("in.mid")
        Path("a.rules").write_text(rules, encoding="utf-8")
        return tutti("check", "a.rules", "in.mid", *options)

    return run
