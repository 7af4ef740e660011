"""Read MusicXML, plain or compressed, as a Score."""

from collections import defaultdict
from itertools import zip_longest
from xml.etree.ElementTree import Element

from ...errors import TuttiError, quote
from ...limits import check_bars, check_notes
from ...notation.text import plain_words
from ...score import Score
from ..written.piece import ZERO, Bar, Change, Part, Piece
from ..written.repeats import together
from ..written.to_score import to_score, unreadable
from .cursor import Extent, filled_length
from .document import open_document
from .instruments import Instruments
from .measures import Measures


def read_musicxml(data: bytes, name: str) -> tuple[Score, tuple[str, ...]]:
    """Return the Score, with its repeats played out, and any notice."""
    try:
        return to_score(_piece(open_document(data)), name)
    except TuttiError as error:
        raise unreadable(name, error) from None


def _piece(root: Element) -> Piece:
    listings = root.findall("part-list/score-part")
    by_id = {listing.get("id"): listing for listing in listings}
    left_out: set[str] = set()
    parts, extents = [], []
    written = _measures_by_part(root)
    bar_count = max((len(measures) for _, measures in written), default=0)
    check_bars(bar_count)
    check_notes(bar_count * len(written))
    for index, (identifier, measures) in enumerate(written):
        unlisted = listings[index] if index < len(listings) else Element("score-part")
        instruments = Instruments(by_id.get(identifier, unlisted))
        controls = [Change(ZERO, "control", pair) for pair in instruments.controls.items()]
        reader = Measures(instruments, left_out)
        part = reader.part
        try:
            filled = [reader.read(measure) for measure in measures]
        except TuttiError as error:
            where = f"bar {len(part.bars) + 1} of part {quote(part.name or index + 1)}"
            raise type(error)(f"in {where}, {error.message}") from None
        if part.bars:
            part.bars[0].changes[:0] = controls
            parts.append(part)
            extents.append(filled)
    if not parts:
        raise TuttiError("it has no part with a bar in it")
    _align(parts, extents)
    return Piece(_title(root), parts, left_out)


def _measures_by_part(root: Element) -> list[tuple[str | None, list[Element]]]:
    if root.tag == "score-partwise":
        return [(part.get("id"), part.findall("measure")) for part in root.findall("part")]
    parts: dict[str | None, list[Element]] = defaultdict(list)
    for index, measure in enumerate(root.findall("measure")):
        for part in measure.findall("part"):
            measures = parts[part.get("id")]
            check_notes(index * len(parts))
            measures += [Element("part")] * (index - len(measures)) + [part]
    return list(parts.items())


def _align(parts: list[Part], extents: list[list[Extent]]) -> None:
    """Give each bar one length and one set of signs in all parts, and the first part the tempos."""
    for index, column in enumerate(zip_longest(*extents, fillvalue=Extent())):
        for part in parts:
            part.bars += [Bar() for _ in range(index + 1 - len(part.bars))]
        bars = [part.bars[index] for part in parts]
        metre = next((bar.metre for bar in bars if bar.metre), None)
        length = filled_length(column, metre, is_first=not index)
        signs = together([bar.signs for bar in bars])
        tempos = [
            change for bar in reversed(bars) for change in bar.changes if change.kind == "tempo"
        ]
        for bar in bars:
            bar.metre, bar.length, bar.signs = metre, length, signs
            if tempos:
                bar.changes = [change for change in bar.changes if change.kind != "tempo"]
        bars[0].changes += tempos


def _title(root: Element) -> str:
    credits = (c for c in root.findall("credit") if c.findtext("credit-type") == "title")
    titles = (
        root.findtext("work/work-title"),
        root.findtext("movement-title"),
        *(credit.findtext("credit-words") for credit in credits),
    )
    return next(filter(None, (plain_words(title or "") for title in titles)), "")
