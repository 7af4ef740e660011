"""Name a broken rule once for each passage that breaks it, though all its notes are coloured."""

from .text import one_line
from .tones import Tone


def label_faults(lines: list[list[Tone]]) -> None:
    """Give each name to the first and highest of its tones."""
    faulty = sorted(
        (tone.start, -tone.pitch, number, index)
        for number, line in enumerate(lines)
        for index, tone in enumerate(line)
        if tone.written.fault
    )
    named_until: dict[str, int] = {}
    for start, _, number, index in faulty:
        tone = lines[number][index]
        names = tone.written.fault.split(", ")
        new = [name for name in names if named_until.get(name, -1) < start]
        named_until |= {name: max(tone.end, named_until.get(name, 0)) for name in names}
        lines[number][index] = tone._replace(label=one_line(", ".join(new)))
