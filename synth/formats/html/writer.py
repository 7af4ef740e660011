"""Write a Score as one web page that needs no network: its notation and its sound."""

from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from ...limits import LimitError
from ...notation.retiming import as_written
from ...score import Score
from .. import Options, svg, writer_for
from ..musicxml.writer import document

_MAX_MINUTES = 60


def encode(score: Score, options: Options) -> bytes:
    if score.tempo_map().seconds(score.end) > 60 * _MAX_MINUTES:
        raise LimitError(
            f"this music is over the limit of {_MAX_MINUTES} minutes in an HTML page",
            "write its start with `--seconds N`",
        )
    sheet = svg.sheet_of(score, options)
    times = as_written(score.unfolded or score).tempo_map()
    picture = svg.engraved(document(sheet, lambda tick: times.units(tick) * 1000 // times.rate))
    sound = writer_for(Path("sound.mp3"))(score, options)
    script = _resource("page.js")
    page = Template(_resource("page.html")).substitute(
        title=escape(sheet.title or "tutti"),
        style=_resource("page.css"),
        picture=picture[picture.index(b"<svg") :].decode(),
        sound=b64encode(sound if isinstance(sound, bytes) else b"".join(sound)).decode(),
        script=script,
        digest=b64encode(sha256(script.encode()).digest()).decode(),
    )
    return page.encode()


def _resource(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")
