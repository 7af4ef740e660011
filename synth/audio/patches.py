"""Work out what a font plays for one key and velocity, in frames, cents and plain gains."""

from collections.abc import Hashable, Iterator
from functools import lru_cache
from itertools import islice
from math import log10
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import TuttiError
from . import RATE
from .codecs import decompressed
from .repairs import mended
from .soundfont import DRUM_BANK, Generator, Route, Sample, SoundFont, Zone
from .waves import Region, lay_out

Value = TypeVar("Value")  # a number for one tone, or a column of them for many
Settings = dict[int, int]  # by generator
_Layer = tuple[Zone, Zone]  # an instrument's zone, and the preset's zone that plays it

LOWEST_HERTZ = 8.176  # the pitch of key 0, from which SoundFont counts cents
OPEN_CUTOFF, FLAT_QUALITY = 13500, 0.5**0.5  # of a filter that does nothing
_MAX_ZONES, _MAX_LAYERS = 10_000, 16  # of one preset, and of one note
_MAX_WAVE_BYTES = 256_000_000
_SHORTEST_RELEASE = 0.06 * RATE  # to fall by 100 dB; anything quicker is heard as a click
_VELOCITY, _KEY = 2, 3  # as sources of modulators
_DEFAULT_MODULATORS = {Route(0x0502, Generator.ATTENUATION, 0): 960}
_DEFAULTS: Settings = dict.fromkeys(range(max(Generator) + 1), 0)
_DEFAULTS |= {
    Generator.CUTOFF: OPEN_CUTOFF,
    Generator.CENTS_PER_KEY: 100,
    Generator.WOBBLE: -12000,
    Generator.VIBRATO: -12000,
} | {
    envelope + stage: -12000
    for envelope in (Generator.SWEEP, Generator.VOLUME)
    for stage in (0, 1, 2, 3, 5)
}
# Fonts are voiced for the Sound Blaster, which applied only this much of a zone's attenuation.
_ATTENUATION_SHARE = 0.4


class Shape(NamedTuple, Generic[Value]):
    """The numbers that make a tone. Times are frames from its start, and pitches are cents.

    A decay or release is the time for a whole fall (100 dB, for the volume), and a drop is the
    share of that fall at which the decay stops. `sweep` is the font's modulation envelope, and
    `wobble` its modulation oscillator.
    """

    speed: Value
    loop_start: Value
    end: Value
    gain: Value
    pan: Value  # from -0.5 to 0.5
    cutoff: Value
    quality: Value
    attack: Value
    decay_start: Value
    decay: Value
    drop: Value
    release: Value
    sweep_delay: Value
    sweep_attack: Value
    sweep_decay_start: Value
    sweep_decay: Value
    sweep_drop: Value
    sweep_release: Value
    sweep_to_pitch: Value
    sweep_to_cutoff: Value
    wobble_delay: Value
    wobble_period: Value
    wobble_to_pitch: Value
    wobble_to_cutoff: Value
    wobble_to_volume: Value  # centibels
    vibrato_delay: Value
    vibrato_period: Value
    vibrato_to_pitch: Value


class Patch(NamedTuple):
    """One layer of a note."""

    region: Region
    shape: NDArray[np.float64]  # the fields of a `Shape`
    delay: int  # frames
    exclusive_class: int  # unless 0, a new tone of the class cuts the others, as on a hi-hat
    timbre: Hashable  # equal for patches that differ only in their volume and pan
    sweeps: bool  # whether its release changes more than its volume


class Library:
    """A font's patches and waves, each made when it is first played."""

    def __init__(self, font: SoundFont) -> None:
        self._font = mended(font)
        self._waves: dict[Region, NDArray[np.int64]] = {}
        self._wave_bytes = 0
        self.damage: TuttiError | None = None  # of a compressed recording, which stays silent
        self._frames = lru_cache(maxsize=32)(self._decompress)
        self.patches = lru_cache(maxsize=8192)(self._patches)

    def wave(self, region: Region) -> NDArray[np.int64]:
        wave = self._waves.pop(region, None)
        if wave is None:
            data = self._frames(region.compressed) if region.compressed else self._font.data
            wave = lay_out(data, region)
            self._wave_bytes += wave.nbytes
            while self._waves and self._wave_bytes > _MAX_WAVE_BYTES:
                self._wave_bytes -= self._waves.pop(next(iter(self._waves))).nbytes
        self._waves[region] = wave  # last, as the most recently used
        return wave

    def _decompress(self, place: range) -> memoryview:
        frames = decompressed(self._font.data[place.start : place.stop])
        if frames is None:
            self.damage = TuttiError("a compressed recording in the SoundFont is damaged")
        return frames or memoryview(b"")

    def _sample(self, number: int) -> tuple[Sample, range | None]:
        """Return a sample with its places in frames, and its bytes if it is compressed."""
        sample = self._font.samples[number]
        if not sample.is_compressed or sample.start == sample.end:
            return sample, None
        place = range(sample.start, sample.end)
        return sample._replace(start=0, end=len(self._frames(place)) // 2), place

    def _patches(self, bank: int, program: int, key: int, velocity: int) -> list[Patch]:
        every = (
            (zone, preset)
            for preset in self._font.preset(bank, program)
            for zone in self._font.instruments[preset.target]
        )
        layers = list(islice(every, _MAX_ZONES))
        chosen = _covering(layers, key, velocity)
        if not chosen and bank != DRUM_BANK:
            chosen = _covering(layers, _nearest_key(layers, key, velocity), velocity)
        patches = (
            _patch(*self._sample(zone.target), zone, preset, key, velocity)
            for zone, preset in chosen[:_MAX_LAYERS]
        )
        return [patch for patch in patches if patch.region.end > patch.region.start]


def _covering(layers: list[_Layer], key: int, velocity: int) -> list[_Layer]:
    return [
        (zone, preset)
        for zone, preset in layers
        if key in zone.keys
        and key in preset.keys
        and velocity in zone.velocities
        and velocity in preset.velocities
    ]


def _nearest_key(layers: list[_Layer], key: int, velocity: int) -> int:
    """Fonts have gaps: the default one has no E4 for the alto saxophone."""
    edges = {edge for layer in layers for z in layer for edge in (z.keys.start, z.keys.stop - 1)}
    nearest_first = sorted(edges, key=lambda edge: abs(edge - key))
    return next((edge for edge in nearest_first if _covering(layers, edge, velocity)), key)


def _clamp(value: float, lowest: float, highest: float) -> float:
    return lowest if value < lowest else highest if value > highest else value


def _concave(share: float) -> float:
    return min(1, -5 / 12 * log10(1 - share)) if share < 1 else 1


def _source(code: int, key: int, velocity: int) -> float:
    """Return a modulator's source. Of the controllers, only their standard effects are played."""
    origin, falling, bipolar, curve = code & 0xFF, code & 0x100, code & 0x200, code >> 10
    if origin not in (_VELOCITY, _KEY):
        return float(origin == 0)
    share = (velocity if origin == _VELOCITY else key) / 127
    share = 1 - share if falling else share
    share = 2 * share - 1 if bipolar else share
    size = abs(share)
    curves = {0: size, 1: _concave(size), 2: 1 - _concave(1 - size), 3: bipolar or size >= 0.5}
    return min(1, curves.get(curve, 0)) * (-1 if share < 0 else 1)


def _settings(zone: Zone, preset: Zone, key: int, velocity: int) -> Settings:
    """Add the preset's settings and the modulators to those of the instrument."""
    settings = _DEFAULTS | zone.generators
    for generator in preset.generators.keys() & settings.keys():
        settings[generator] += preset.generators[generator]
    settings[Generator.ATTENUATION] = round(settings[Generator.ATTENUATION] * _ATTENUATION_SHARE)
    for modulators in _DEFAULT_MODULATORS | zone.modulators, preset.modulators:
        for (source, generator, second), amount in modulators.items():
            if amount and generator in settings:
                depth = _source(source, key, velocity) * _source(second, key, velocity)
                settings[generator] += round(amount * depth)
    return settings


def _frames(timecents: float) -> float:
    return RATE * 2 ** (_clamp(timecents, -12000, 8000) / 1200)


def _delay(timecents: float) -> float:
    return _frames(timecents) if timecents > -12000 else 0


def _envelope(settings: Settings, first: Generator, key: int) -> Iterator[float]:
    """Yield the attack, the start of the decay, the decay, the drop and the release."""
    _, attack, hold, decay, drop, release, key_to_hold, key_to_decay = (
        settings[first + stage] for stage in range(8)
    )
    yield _frames(attack)
    yield _frames(attack) + _frames(hold + key_to_hold * (60 - key))
    yield _frames(decay + key_to_decay * (60 - key))
    yield _clamp(drop / 1000, 0, 1)
    yield max(_SHORTEST_RELEASE, _frames(release))


def _oscillator(settings: Settings, first: Generator) -> tuple[float, float]:
    """Return the delay and the period."""
    hertz = LOWEST_HERTZ * 2 ** (_clamp(settings[first + 1], -16000, 4500) / 1200)
    return _delay(settings[first]), RATE / hertz


def _region(sample: Sample, zone: Zone) -> Region:
    def place(frame: int, fine: Generator, coarse: Generator) -> int:
        frame += zone.generators.get(fine, 0) + 32768 * zone.generators.get(coarse, 0)
        return int(_clamp(frame, sample.start, sample.end))

    start = place(sample.start, Generator.START, Generator.START_COARSE)
    end = place(sample.end, Generator.END, Generator.END_COARSE)
    loop_start = place(sample.loop_start, Generator.LOOP_START, Generator.LOOP_START_COARSE)
    loop_end = place(sample.loop_end, Generator.LOOP_END, Generator.LOOP_END_COARSE)
    if zone.generators.get(Generator.LOOP_MODE, 0) & 1 and loop_start < loop_end:
        return Region(min(start, loop_start), loop_start, loop_end)
    return Region(start, end, end)


def _patch(
    sample: Sample, compressed: range | None, zone: Zone, preset: Zone, key: int, velocity: int
) -> Patch:
    def fixed(generator: Generator, otherwise: int) -> int:
        value = zone.generators.get(generator, -1)
        return value if 0 <= value <= 127 else otherwise

    def depth(generator: Generator, most: int = 12000) -> float:
        return _clamp(settings[generator], -most, most)

    key = fixed(Generator.FIXED_KEY, key)
    settings = _settings(zone, preset, key, fixed(Generator.FIXED_VELOCITY, velocity))
    root = fixed(Generator.ROOT_KEY, sample.root_key if sample.root_key <= 127 else 60)
    cents = (key - root) * settings[Generator.CENTS_PER_KEY] + sample.cents
    cents += 100 * settings[Generator.SEMITONES] + settings[Generator.CENTS]
    resonance = _clamp(settings[Generator.RESONANCE], 0, 960)
    centibels = _clamp(settings[Generator.ATTENUATION], 0, 1440) + resonance / 2
    region = _region(sample, zone)._replace(compressed=compressed)
    numbers = (
        max(sample.rate, 400) / RATE * 2 ** (_clamp(cents, -14400, 14400) / 1200),
        region.loop_start - region.start,
        region.end - region.start,
        10 ** (-centibels / 200),
        depth(Generator.PAN, 500) / 1000,
        _clamp(settings[Generator.CUTOFF], 1500, OPEN_CUTOFF),
        10 ** (resonance / 200) * FLAT_QUALITY,
        *_envelope(settings, Generator.VOLUME, key),
        _delay(settings[Generator.SWEEP]),
        *_envelope(settings, Generator.SWEEP, key),
        depth(Generator.SWEEP_TO_PITCH),
        depth(Generator.SWEEP_TO_CUTOFF),
        *_oscillator(settings, Generator.WOBBLE),
        depth(Generator.WOBBLE_TO_PITCH),
        depth(Generator.WOBBLE_TO_CUTOFF),
        depth(Generator.WOBBLE_TO_VOLUME, 960),
        *_oscillator(settings, Generator.VIBRATO),
        depth(Generator.VIBRATO_TO_PITCH),
    )
    delay = round(_delay(settings[Generator.VOLUME]))
    shape: Shape[float] = Shape(*numbers)
    timbre = shape._replace(gain=0, pan=0, attack=0, decay_start=0, decay=0, drop=0, release=0)
    sweeps = bool(shape.sweep_to_pitch or shape.sweep_to_cutoff)
    exclusive_class = settings[Generator.EXCLUSIVE_CLASS]
    return Patch(region, np.array(shape), delay, exclusive_class, (region, timbre), sweeps)
