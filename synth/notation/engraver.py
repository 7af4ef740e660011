"""A program that engraves the MusicXML on its standard input, and prints one SVG picture."""

import sys
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

NO_VEROVIO = 3  # an exit status

_SVG = "http://www.w3.org/2000/svg"
_XLINK = "http://www.w3.org/1999/xlink"
_OPTIONS = {
    "adjustPageHeight": True,
    "breaks": "auto",
    "footer": "none",
    "inputFrom": "musicxml",
    "lyricWordSpace": 2.2,
    "minLastJustification": 0.5,
    "pageMarginBottom": 60,
    "pageMarginLeft": 100,
    "pageMarginRight": 100,
    "pageMarginTop": 80,
    "smuflTextFont": "none",
    "spacingSystem": 10,
    "svgFormatRaw": True,
    "xmlIdSeed": 1,  # the same music gives the same file
}
_PIXELS = 0.45  # to one of verovio's units, which are tenths of a millimetre
# Text is spaced for Times, so only a font of the same widths will do.
_FONTS = "Times New Roman, Times, Liberation Serif, Nimbus Roman, serif"
_TITLE_WIDTH = 64  # letters, at full size
_STROKES = "ellipse, path, polygon, polyline, rect {stroke: currentColor}"
_STYLE = f"{_STROKES} .tempo {{font-weight: bold}} .mNum {{font-style: italic}}"
_QUARTER_NOTE = (
    "M0 -10c0 -50 60 -90 112 -90c20 0 36 6 46 16v-336h16v372c0 50 -60 90 -114 90"
    "c-36 0 -60 -20 -60 -52z"
)
_DOT = "M224 -30a26 26 0 1 0 52 0a26 26 0 1 0 -52 0z"
_DOT_GLYPH = "\uecb7"


def _pages(toolkit: Any) -> Iterator[Element]:
    for number in range(1, toolkit.getPageCount() + 1):
        page = ElementTree.fromstring(toolkit.renderToSVG(number))
        for element in page.iter():
            element.tag = element.tag.removeprefix(f"{{{_SVG}}}")
        yield page


def _tidy(drawing: Element) -> None:
    """Drop what only an editor needs, and draw what would need a music font."""
    for parent in list(drawing.iter()):
        kind, *times = parent.attrib.pop("id", "").split("-")
        if kind == "at":  # milliseconds, for a page that plays
            parent.attrib |= {"data-start": times[0], "data-end": times[1]}
        parent[:] = [
            child
            for child in parent
            if child.tag != "title" and "placeholder" not in child.get("class", "")
        ]
        if parent.get("class") == "tempo":
            _draw_metronome(parent)
        elif parent.get("class", "").startswith("pgHead"):
            _fit_title(parent)


def _fit_title(head: Element) -> None:
    for line in head.iterfind(".//tspan[@font-size]"):
        if line.text and len(line.text) > _TITLE_WIDTH:
            size = int(line.attrib["font-size"].removesuffix("px"))
            line.set("font-size", f"{size * _TITLE_WIDTH // len(line.text)}px")


def _draw_metronome(tempo: Element) -> None:
    for text in tempo.findall("text"):
        mark = "".join(text.itertext())
        if "=" not in mark:
            continue
        dotted, words = _DOT_GLYPH in mark, "= " + "".join(filter(str.isdigit, mark))
        x, y = int(text.attrib["x"]), int(text.attrib["y"])
        tempo.remove(text)
        SubElement(tempo, "path", d=_QUARTER_NOTE + _DOT * dotted, transform=f"translate({x} {y})")
        place = {"x": str(x + 280 + 90 * dotted), "y": str(y), "font-size": "405px"}
        SubElement(tempo, "text", place).text = words


def _picture(pages: Iterator[Element]) -> Element:
    picture = Element("svg", xmlns=_SVG, version="1.1")
    SubElement(picture, "style").text = _STYLE
    definitions = SubElement(picture, "defs")
    paper = SubElement(picture, "rect", fill="white", style="stroke: none")
    glyphs: dict[str, Element] = {}
    width = height = 0
    for page in pages:
        glyphs |= {glyph.attrib["id"]: glyph for glyph in page.iterfind("defs/*")}
        page_width, page_height = (int(page.attrib[side][:-2]) for side in ("width", "height"))
        for drawing in page.findall("svg"):
            _tidy(drawing)
            drawing.attrib |= {"class": "page", "y": str(height), "font-family": _FONTS}
            drawing.attrib |= {"width": str(page_width), "height": str(page_height)}
            picture.append(drawing)
        width, height = max(width, page_width), height + page_height
    definitions.extend(glyphs.values())
    paper.attrib |= {"width": str(width), "height": str(height)}
    picture.attrib |= {"width": str(round(width * _PIXELS)), "height": str(round(height * _PIXELS))}
    picture.set("viewBox", f"0 0 {width} {height}")
    return picture


def main() -> int:
    try:
        import verovio
    except ImportError:
        return NO_VEROVIO
    verovio.enableLog(verovio.LOG_OFF)
    toolkit = verovio.toolkit()
    toolkit.setOptions(_OPTIONS)
    if not toolkit.loadData(sys.stdin.buffer.read().decode()):
        return 1
    ElementTree.register_namespace("xlink", _XLINK)
    picture = ElementTree.tostring(_picture(_pages(toolkit)), "utf-8", xml_declaration=True)
    sys.stdout.buffer.write(picture + b"\n")
    return 0


if __name__ == "__main__":
    sys.exit(main())
