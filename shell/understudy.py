"""The process that makes a fresh loop's takes while the shell is live."""

import os
from queue import SimpleQueue
from threading import Thread
from typing import Any

from ..synth.audio import Studio
from ..synth.errors import TuttiError
from ..synth.subprocesses import Link
from .commands.table import Table
from .engine.engine import Engine
from .engine.outside import Replay


def main(link: Link) -> None:
    orders: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        for order in link.items():
            orders.put(order)
        os._exit(0)  # with the shell, even in the middle of an entry that never ends

    Thread(target=listen, daemon=True).start()
    engine = Engine(Replay(), Table(), studio=Studio())
    while True:
        try:
            link.send(engine.retake(*orders.get()))
        except TuttiError as error:
            link.send(error.message)
