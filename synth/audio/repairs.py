"""Put the default font in tune where it is badly out."""

from .soundfont import Generator, SoundFont, Zone

# These loops are one wave of a few frames, and half a frame too long. The numbers are cents.
_FLAT_BY = {
    b"Accordion D4": 42,
    b"Accordion Gb4": 53,
    b"Accordion Bb4": 65,
    b"Accordion D5": 65,
    b"Brass C6": 146,
    b"French Horns C6": 146,
    b"Harmonica A3": 29,
    b"Harmonica C4": 35,
    b"Saw Wave C6": 78,
    b"Soft Trumpet C6": 146,
}
# The whistle's zones were made for some other recording, and play this one a sixth too low.
_WHISTLE = b"whistle"
_MISFITS = (
    Generator.ROOT_KEY,
    Generator.CENTS,
    Generator.LOOP_START,
    Generator.LOOP_END,
)


def mended(font: SoundFont) -> SoundFont:
    if font.name != b"TimGM6mb":
        return font

    def refitted(zones: list[Zone]) -> list[Zone]:
        if not zones or font.samples[zones[0].target].name != _WHISTLE:
            return zones
        kept = {key: value for key, value in zones[0].generators.items() if key not in _MISFITS}
        return [zones[0]._replace(generators=kept, keys=range(128))]

    samples = [s._replace(cents=s.cents + _FLAT_BY.get(s.name, 0)) for s in font.samples]
    return font._replace(samples=samples, instruments=list(map(refitted, font.instruments)))
