"""What the music library rests on: scores, performances, pitch names, and the ways out."""

from importlib import import_module
from types import ModuleType

from ....synth.files import user_path
from ....synth.formats import WRITERS
from ....synth.midi.general_midi import DRUMS
from ....synth.pitch import spelling_of
from ....synth.score import PERCUSSION, Written
from ..music import events
from ..music.origin import Origin, tagged, with_controller, with_tag
from ..music.performance import AT_ONCE, Performance
from ..runtime.context import draw_word, world
from ..runtime.errors import wrong
from ..runtime.lazy import NIL, List, unlinked
from ..runtime.numbers import nearest_integer, real
from ..runtime.types import as_list, as_music, text
from ..runtime.values import Music, Term, Value, symbol
from .registry import PRIMITIVES, PRIVATE, primitive

PITCHES = {
    f"{letter}{accidental}{octave}": Term((symbol("key"), 12 * (octave + 1) + step + change))
    for letter, step in zip("cdefgab", (0, 2, 4, 5, 7, 9, 11), strict=True)
    for accidental, change in (("", 0), ("s", 1), ("b", -1))
    for octave in range(9)
}
_SHARPS = {"s": 1, "b": -1}
_ON_DRUMS = symbol("performer"), Term((symbol("performer"), "Drums", PERCUSSION))
DRUM_PITCHES = {name: Term((symbol("key"), key), (name, None)) for name, (key, _) in DRUMS.items()}
PRIMITIVES.update(PITCHES | DRUM_PITCHES)
PRIVATE.update(DRUM_PITCHES)

primitive("score f")(lambda recipe: Music(recipe, in_turn=False))
primitive("inTurn f", private=True)(lambda recipe: Music(recipe, in_turn=True))
primitive("mergeAll lists")(lambda lists: events.merged(as_list("mergeAll", lists)))
primitive("readWhole events", private=True)(events.read_whole)
primitive("inOrder events", private=True)(events.in_order)
primitive("withTag tag tags", private=True)(with_tag)


@primitive("tagsOf p", private=True)
def _tags_of(pitch: Value) -> List:
    """Return the tags with which a pitch's notes begin, if it was written by its name."""
    if type(pitch) is not Term or pitch.written is None:
        return NIL
    name, place = pitch.written
    if name in DRUM_PITCHES:
        return tagged([_ON_DRUMS], Origin(Written(None, place)))
    return tagged([], Origin(Written(spelling_of(name[0], _SHARPS.get(name[1], 0)), place)))


@primitive("withController n values tags", private=True)
def _with_controller(number: int, values: List, tags: Value) -> List:
    levels = (min(127, max(0, nearest_integer(real("cc", value)))) for value in unlinked(values))
    return with_controller(number, list(levels), tags)


@primitive("perform bpm m")
def _perform(bpm: Value, music: Value) -> List:
    if real("perform", bpm) <= 0:
        raise wrong("perform", "a tempo above 0", bpm)
    return events.perform(bpm, as_music(music))


@primitive("play m")
def _play(value: Value) -> Music:
    music, setting, chance = as_music(value), world(), draw_word()
    if setting.auditioned is not None and setting.in_foreground:
        setting.host.audition(Performance(music, setting, chance).music(AT_ONCE))
        setting.auditioned[:] = [music]
    return music


def _writer(ending: str) -> ModuleType:
    return import_module(f"....synth.formats.{WRITERS[ending]}", __package__)


@primitive("writeMidi path m")
def _write_midi(name: Value, music: Value) -> Value:
    path = user_path(text("writeMidi", name))
    score = Performance(as_music(music), world(), draw_word()).as_heard()
    content = _writer(".mid").encode(score._replace(title=score.title or path.stem))
    world().host.write_files({path: content})
    return ()


def _notation(name: str, ending: str) -> None:
    @primitive(f"{name} m")
    def run(music: Value) -> str:
        score = Performance(as_music(music), world(), draw_word()).as_written()
        return str(_writer(ending).text(score, grand_staff=False))


_notation("lilypond", ".ly")
_notation("musicxml", ".musicxml")
