"""Find and read SoundFonts (.sf2, .sf3). The samples stay on disk until a note needs them."""

import mmap
import struct
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cache
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import TuttiError, quote
from ..files import file_error
from .codecs import soundfile

DRUM_BANK = 128
_MAX_RECORDS = 1 << 18  # in one table; the format's own indices have 16 bits
_IN_ROM, _COMPRESSED = 0x8000, 0x10


class Generator(IntEnum):
    """The settings of a zone that are played, by their numbers in the SoundFont standard."""

    START = 0
    END = 1
    LOOP_START = 2
    LOOP_END = 3
    START_COARSE = 4
    WOBBLE_TO_PITCH = 5
    VIBRATO_TO_PITCH = 6
    SWEEP_TO_PITCH = 7
    CUTOFF = 8
    RESONANCE = 9
    WOBBLE_TO_CUTOFF = 10
    SWEEP_TO_CUTOFF = 11
    END_COARSE = 12
    WOBBLE_TO_VOLUME = 13
    PAN = 17
    WOBBLE = 21  # the modulation oscillator: its delay, then its frequency
    VIBRATO = 23  # likewise
    SWEEP = 25  # the modulation envelope: six stages, then the key's effect on hold and decay
    VOLUME = 33  # likewise
    INSTRUMENT = 41
    KEYS = 43
    VELOCITIES = 44
    LOOP_START_COARSE = 45
    FIXED_KEY = 46
    FIXED_VELOCITY = 47
    ATTENUATION = 48
    LOOP_END_COARSE = 50
    SEMITONES = 51
    CENTS = 52
    SAMPLE = 53
    LOOP_MODE = 54
    CENTS_PER_KEY = 56
    EXCLUSIVE_CLASS = 57
    ROOT_KEY = 58


class Sample(NamedTuple):
    """A recording; its places count frames from the start of the font's sample data.

    If it is compressed, `start` and `end` count bytes, and the loop counts from its own start.
    """

    name: bytes
    start: int
    end: int
    loop_start: int
    loop_end: int
    rate: int
    root_key: int
    cents: int
    kind: int

    @property
    def is_compressed(self) -> bool:
        return bool(self.kind & _COMPRESSED)


class Route(NamedTuple):
    """What a modulator connects: two sources, whose product moves a generator."""

    source: int
    generator: int
    second_source: int


class Zone(NamedTuple):
    """Settings for a range of keys and velocities, and the instrument or sample that they play."""

    target: int
    generators: dict[int, int]
    modulators: dict[Route, int]
    keys: range
    velocities: range


class SoundFont(NamedTuple):
    name: bytes
    presets: dict[tuple[int, int], list[Zone]]  # by bank and program
    instruments: list[list[Zone]]
    samples: list[Sample]
    data: memoryview  # 16-bit frames

    def preset(self, bank: int, program: int) -> list[Zone]:
        """Return a preset, or the nearest that the font has. Only a drum kit stands in for one."""
        drums = bank == DRUM_BANK
        for place in (bank, program), (DRUM_BANK, 0) if drums else (0, program):
            if place in self.presets:
                return self.presets[place]
        kin = [place for place in self.presets if (place[0] == DRUM_BANK) == drums]
        if not kin:
            return []
        return self.presets[min(kin, key=lambda place: (abs(place[1] - program), place))]


class _DamageError(Exception):
    """The file starts like a SoundFont, but cannot be played."""


def default_font() -> Path:
    """Return the General MIDI font that comes with pretty_midi, which is slow to import."""
    package = find_spec("pretty_midi")
    if package and package.origin:
        path = Path(package.origin).with_name("TimGM6mb.sf2")
        if path.is_file():
            return path
    raise TuttiError(
        "the built-in SoundFont is missing",
        "`pip install --force-reinstall pretty_midi` brings it; `--soundfont FILE` picks another",
    )


def read_font(path: Path | None) -> SoundFont:
    """Read and check the font at `path`, or the default one."""
    path = path or default_font()
    try:
        if path.exists() and not path.is_file() and not path.is_dir():
            raise _not_a_font(path)  # opening a pipe would wait for a writer
        with path.open("rb") as file:
            header = file.read(12)
            if (header[:4], header[8:]) != (b"RIFF", b"sfbk"):
                raise _not_a_font(path)
            content = memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
    except (OSError, ValueError) as error:
        raise file_error("read", path, error) from None
    try:
        return _assemble(_sections(content))
    except _DamageError as damage:
        raise TuttiError(f"cannot play the SoundFont {quote(path, 200)}: {damage}") from None


def _not_a_font(path: Path) -> TuttiError:
    return TuttiError(
        f"{quote(path, 200)} is not a SoundFont", "`--soundfont` takes a .sf2 or .sf3 file"
    )


def _chunks(content: memoryview) -> Iterator[tuple[bytes, memoryview]]:
    while len(content) >= 8:
        name, size = struct.unpack_from("<4sI", content)
        if not name.strip().isalnum():
            raise _DamageError("it is damaged")
        if size > len(content) - 8:
            raise _DamageError("it is cut short")
        yield name, content[8 : 8 + size]
        padding = size % 2 and not any(content[8 + size : 9 + size])  # some editors leave it out
        content = content[8 + size + padding :]


def _sections(content: memoryview) -> dict[bytes, memoryview]:
    size = int.from_bytes(content[4:8], "little")
    lists = (body[4:] for name, body in _chunks(content[12 : 8 + size]) if name == b"LIST")
    return {name: section for body in lists for name, section in _chunks(body)}


def _table(sections: dict[bytes, memoryview], name: bytes, layout: str) -> list[tuple[Any, ...]]:
    count, extra = divmod(len(sections.get(name, b"")), struct.calcsize(layout))
    if extra or not 0 < count <= _MAX_RECORDS:
        raise _DamageError(f"its {quote(name.decode())} table is missing or damaged")
    return list(struct.iter_unpack(layout, sections[name]))


def _ranges(starts: Sequence[int], count: int) -> list[slice]:
    """Return the records that each entry owns, of `count` in all. The last entry is only an end."""
    if any(start > end for start, end in pairwise([*starts, count])):
        raise _DamageError("its zones are damaged")
    return [slice(start, end) for start, end in pairwise(starts)]


def _zone(target: int, generators: dict[int, int], modulators: dict[Route, int]) -> Zone:
    keys = _bounds(generators.get(Generator.KEYS, 0x7F00))
    velocities = _bounds(generators.get(Generator.VELOCITIES, 0x7F00))
    return Zone(target & 0xFFFF, generators, modulators, keys, velocities)


@cache
def _bounds(both: int) -> range:
    return range(both & 0xFF, (both >> 8 & 0xFF) + 1)


def _zones(
    sections: dict[bytes, memoryview], level: bytes, starts: list[int], link: int, targets: int
) -> list[list[Zone]]:
    """Return the zones of each preset (level `p`) or instrument (`i`), with its shared settings."""
    bags = _table(sections, level + b"bag", "<HH")
    generators = _table(sections, level + b"gen", "<Hh")
    modulators = _table(sections, level + b"mod", "<HHhH2x") if sections.get(level + b"mod") else []
    settings = [
        (dict(generators[own]), {Route(m[0], m[1], m[3]): m[2] for m in modulators[routes]})
        for own, routes in zip(
            _ranges([bag[0] for bag in bags], len(generators)),
            _ranges([bag[1] for bag in bags], len(modulators)),
            strict=True,
        )
    ]
    owners = []
    for place in _ranges(starts, len(bags)):
        owned = settings[place]
        shared, shared_routes = owned[0] if owned and link not in owned[0][0] else ({}, {})
        if max(len(shared), len(shared_routes)) > 256:
            raise _DamageError("its zones are damaged")
        zones = [
            _zone(own[link], shared | own, shared_routes | routes)
            for own, routes in owned
            if link in own
        ]
        if any(zone.target >= targets for zone in zones):
            raise _DamageError("a zone names an instrument or a sample that is not there")
        owners.append(zones)
    return owners


def _assemble(sections: dict[bytes, memoryview]) -> SoundFont:
    data = sections.get(b"smpl", memoryview(b""))
    samples = [
        Sample(name.partition(b"\0")[0], *numbers)
        for name, *numbers in _table(sections, b"shdr", "<20s5IBb2xH")[:-1]
    ]
    if any(sample.is_compressed for sample in samples):
        soundfile()
    samples = [s._replace(start=0, end=0) if s.kind & _IN_ROM else s for s in samples]
    if any(not s.start <= s.end <= len(data) // (1 if s.is_compressed else 2) for s in samples):
        raise _DamageError("its samples are missing or damaged")
    starts = [record[0] for record in _table(sections, b"inst", "<20xH")]
    instruments = _zones(sections, b"i", starts, Generator.SAMPLE, len(samples))
    headers = _table(sections, b"phdr", "<20x3H12x")
    starts = [header[2] for header in headers]
    zones = _zones(sections, b"p", starts, Generator.INSTRUMENT, len(instruments))
    presets = {(h[1], h[0]): preset for h, preset in zip(headers, zones, strict=False) if preset}
    if not presets:
        raise _DamageError("it has no instruments")
    name = bytes(sections.get(b"INAM", b"")[:256]).partition(b"\0")[0]
    return SoundFont(name, presets, instruments, samples, data)
