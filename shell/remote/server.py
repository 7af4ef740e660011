"""Take texts from `tutti send`. Entries can write files, so only the same user may send one."""

import io
import json
import os
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from queue import SimpleQueue
from threading import Lock, Thread
from typing import TYPE_CHECKING

from ...languages.common.errors import AnswerIsNo, Quit
from ...languages.common.source import Source
from ...synth.errors import TuttiError
from ...synth.limits import MAX_BYTES
from ..engine.engine import Engine
from ..engine.outside import World
from ..exit_status import DONE, ERROR, INTERRUPTED, NO
from ..terminal.console import Console
from .directory import Card, cards_folder

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

_LONGEST_ADDRESS = 100  # bytes in the path of a socket
_MOST_BYTES = 7 * MAX_BYTES  # JSON takes up to six for a character


def _address() -> str:
    if sys.platform == "win32":
        return rf"\\.\pipe\tutti-{os.getpid()}-{os.urandom(8).hex()}"
    path = cards_folder() / f"{os.getpid()}.socket"
    if len(os.fsencode(path)) > _LONGEST_ADDRESS:
        from tempfile import mkdtemp

        return os.path.join(mkdtemp(prefix="tutti-"), "socket")
    path.unlink(missing_ok=True)
    return str(path)


class Server:
    """`schedule` has a job done between the user's own entries."""

    def __init__(self, engine: Engine, schedule: Callable[[Callable[[], None]], None]) -> None:
        self._engine = engine
        self._schedule = schedule
        self._undo = ExitStack()
        self._opening = Lock()  # so that the card never goes up after the shell has closed
        self._opening.acquire()
        Thread(target=self._listen, args=(time.time(),), daemon=True).start()

    def close(self) -> None:
        with self._opening:
            self._undo.close()

    def _listen(self, started: float) -> None:
        try:
            from multiprocessing.connection import Listener

            cards_folder().mkdir(parents=True, exist_ok=True)
            cards_folder().chmod(0o700)
            card = Card(started, os.getpid(), os.getcwd(), _address(), os.urandom(16).hex())
            listener = Listener(card.address, backlog=16)
            self._undo.enter_context(suppress(OSError))
            self._undo.callback(card.take_down)
            self._undo.callback(listener.close)
            if sys.platform != "win32":
                os.chmod(card.address, 0o600)
            card.put_up()
        except OSError:
            return  # a home that cannot be written only costs this
        finally:
            self._opening.release()
        with suppress(OSError, AttributeError):  # the listener has been closed
            while True:
                Thread(target=self._serve, args=(listener.accept(), card), daemon=True).start()

    def _serve(self, connection: "Connection", card: Card) -> None:
        from multiprocessing import AuthenticationError
        from multiprocessing.connection import answer_challenge, deliver_challenge

        with connection, suppress(OSError, EOFError, ValueError, AuthenticationError):
            deliver_challenge(connection, card.key.encode())
            answer_challenge(connection, card.key.encode())
            text, name, language = json.loads(connection.recv_bytes(_MOST_BYTES))
            answers: SimpleQueue[tuple[int, str, str]] = SimpleQueue()
            self._schedule(partial(self._run, text, name, language, answers))
            connection.send_bytes(json.dumps(answers.get()).encode())

    def _run(
        self, text: str, name: str, language: str | None, answers: SimpleQueue[tuple[int, str, str]]
    ) -> None:
        engine, out, err = self._engine, io.StringIO(), io.StringIO()
        console, status = Console(out, err, plain=True), INTERRUPTED
        try:
            with engine.host.facing(World(console, lambda prompt: None)), engine.at_home(language):
                engine.playback.cut_in()
                engine.run_text(Source(text, name))
            status = DONE
        except AnswerIsNo as answer:
            console.print(answer.message)
            status = NO
        except (Exception, Quit) as error:
            refusal = TuttiError("a shell is left at its own prompt, not from here")
            console.failure(refusal if isinstance(error, Quit) else error)
            status = ERROR
        finally:
            answers.put((status, out.getvalue(), err.getvalue()))
        for said, show in ((out, engine.host.print), (err, engine.host.notice)):
            if said.getvalue():
                show(said.getvalue().removesuffix("\n"))
