"""Small programs with their right results, a case to a line of each language's file.

A case's `basis` says where its result is from: the original program (`reference`), its `manual`,
or a `decision` of ours, whose values are model-derived. Notes are `[start, duration, pitch]`, in
seconds.
"""

import json
from pathlib import Path

import mido
import pytest

from tests.support.command import read_notes
from tutti.languages.registry import LANGUAGES

CASES = [
    pytest.param(language, case, id=f"{language}-{case['id']}")
    for language in LANGUAGES
    for case in map(
        json.loads, Path(__file__).with_name(f"{language}.jsonl").open(encoding="utf-8")
    )
]


def write_voices(voices):
    file = mido.MidiFile()
    for pitches in voices:
        track = file.add_track()
        for pitch in pitches:
            track.append(mido.Message("note_on", note=pitch))
            track.append(mido.Message("note_off", note=pitch, time=4 * file.ticks_per_beat))
    file.save("in.mid")


def edges(notes):
    """Starts and ends stay unpaired, because MIDI cannot pair unisons that overlap."""
    starts = sorted((pitch, start) for start, _, pitch, *_ in notes)
    ends = sorted((pitch, start + duration) for start, duration, pitch, *_ in notes)
    return [number for edge in starts + ends for number in edge]


@pytest.mark.parametrize(("language", "case"), CASES)
def test_case(tutti, language, case):
    program, expect = f"program{LANGUAGES[language].ending}", case["expect"]
    for name, text in (case.get("files", {}) | {program: case["source"]}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text.encode())
    render = ("render", program, "-o", "out.mid")
    if "voices" in case:
        write_voices(case["voices"])
        status = 2 if "error" in expect else 1 - expect["verdict"]
        assert tutti("check", program, "in.mid").status == status
    elif "error" in expect:
        tutti(*(("run", program) if language in ("tune", "vitry") else render)).refused("error")
    elif "prints" in expect:
        assert tutti("run", program).ok().out.strip() == expect["prints"].strip()
    elif "sat" in expect:
        assert tutti("synth", program, "-o", "out.mid").status == 1 - expect["sat"]
        if expect["sat"]:
            tracks = mido.MidiFile("out.mid").tracks
            voices = [[m.note for m in t if m.type == "note_on" and m.velocity] for t in tracks]
            assert [v for v in voices if v] in expect.get("solutions", [[v for v in voices if v]])
            tutti("check", program, "out.mid").ok()
    else:
        tutti(*render).ok()
        notes = read_notes("out.mid")
        if "runs" not in expect:
            outcomes = expect.get("any_of") or [expect["notes"]]
            assert any(edges(notes) == pytest.approx(edges(n), abs=0.006) for n in outcomes)
        if "programs" in expect:
            assert sorted({n.program for n in notes if n.channel != 9}) == expect["programs"]
