"""`tutti ports` and `tutti examples`."""

import re
from argparse import Namespace

from ...languages.common.source import decode
from ...languages.registry import LANGUAGES
from ..engine.sources import KINDS, MUSIC, bundled_scores
from ..exit_status import DONE
from ..store.script import HEADER
from ..terminal.console import Console


def ports(options: Namespace, console: Console) -> int:
    from ...synth.devices.port_lister import list_ports
    from ..commands.devices import describe_ports

    console.print(describe_ports(list_ports(), None))
    return DONE


def examples(options: Namespace, console: Console) -> int:
    """List each score with its first comment."""
    scores = sorted(bundled_scores(), key=lambda path: KINDS[path.suffix])
    width = max(len(path.name) for path in scores)
    for path in scores:
        kind = KINDS[path.suffix]
        text = "" if kind == MUSIC else decode(path.read_bytes(), path.name)
        comment = re.search(r"^(?://|;+|#(?![!:])|\{) *(.*?)[ }]*$", HEADER.sub("", text), re.M)
        title = LANGUAGES[kind].title if kind in LANGUAGES else kind
        console.print(f"{path.name:{width}}  {title:5}  {comment[1] if comment else ''}".rstrip())
    console.notice("hear one with `tutti NAME`; they are in " + str(scores[0].parent))
    return DONE
