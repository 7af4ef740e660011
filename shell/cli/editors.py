"""`tutti send` and `tutti lsp`."""

import sys
from argparse import Namespace

from ...languages.common.source import decode
from ...languages.registry import LANGUAGES
from ...synth.files import read_file, user_path
from ...synth.limits import MAX_BYTES, check_bytes
from ..exit_status import DONE
from ..remote import client
from ..terminal.console import Console, one_line
from ..terminal.stdin import STDIN


def send(options: Namespace, console: Console) -> int:
    if options.list:
        for card in client.running():
            console.print(f"{card.process}  {one_line(card.folder)}")
        return DONE
    name, language = options.file, options.lang
    if name == "-":
        name, data = STDIN, sys.stdin.buffer.read(MAX_BYTES + 1) if sys.stdin else b""
        check_bytes(len(data), "standard input")
    else:
        path = user_path(name)
        data, endings = read_file(path), {each.ending: each.name for each in LANGUAGES.values()}
        language = endings.get(path.suffix.lower(), language)
    status, out, err = client.send(decode(data, name), name, language, options.to)
    for said, show in ((out, console.print), (err, console.notice)):
        if said:
            show(said.removesuffix("\n"))
    return status


def lsp(options: Namespace, console: Console) -> int:
    from ..lsp.server import server

    server.start_io()
    return DONE
