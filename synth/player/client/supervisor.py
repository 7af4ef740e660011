"""Keep a player process alive, on the output that was chosen."""

import time
from collections import deque
from collections.abc import Callable
from importlib.util import resolve_name
from threading import Condition, Lock, Thread

from ...errors import TuttiError
from ...subprocesses import reap, spawn
from ..api import NO_OUTPUT, Output
from ..messages import Crashed, Finished, Notice, Open, Opened, Ping, Refused, Report

_PING_SECONDS = 0.05
# Pings are counted, not seconds, so that a shell that was itself held up blames nobody.
_PINGS_TO_HANG = 50
_PINGS_TO_OPEN = 400
_CLOSING_SECONDS = 5
_MOST_DEATHS, _DEATHS_SECONDS = 5, 20
_GIVEN_UP = NO_OUTPUT._replace(advice="the player cannot use its output; choose one with `:port`")


class Supervisor:
    """`restore` is called whenever a new process is ready; until then, what is sent is dropped."""

    def __init__(
        self,
        order: Open,
        notify: Callable[[str], None],
        hear: Callable[[Report | Finished], None],
        restore: Callable[[], None],
    ) -> None:
        self.output: Output | None = None
        self.lead = self.settled = 0.0
        self.report = Report()
        self.failure: TuttiError | None = None  # why there will be no player
        self._order = order
        self._notify = notify
        self._hear = hear
        self._restore = restore
        self._changed = Condition()
        self._switching = Lock()
        self._answers: deque[Output | TuttiError] = deque()
        self._asked = 0
        self._closed = False
        self._deaths: deque[float] = deque(maxlen=_MOST_DEATHS)
        self._hire()

    def start(self) -> None:
        Thread(target=self._supervise, daemon=True).start()
        Thread(target=self._watch, daemon=True).start()

    def wait_for_output(self) -> Output:
        with self._changed:
            while self.output is None:
                if self.failure:
                    raise self.failure
                self._changed.wait(_PING_SECONDS)
            return self.output

    def switch(self, request: str) -> Output:
        with self._switching, self._changed:
            while not self.ready:
                if self.failure:
                    raise self.failure
                self._changed.wait(_PING_SECONDS)
            self._asked += 1
            self.link.send(Open(request, soundfont=self._order.soundfont))
            while self._asked:
                self._changed.wait(_PING_SECONDS)
            answer = self._answers.pop()
            self._answers.clear()
        if isinstance(answer, TuttiError):
            raise answer
        return answer

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self.failure = self.failure or TuttiError("the player has been closed")
            self.ready = False
        reap(self._process, self.link, _CLOSING_SECONDS)

    def _hire(self) -> None:
        self.ready = self._hung = False
        self._unanswered = 0
        try:
            self._process, self.link = spawn(resolve_name("..worker.main", __package__))
        except OSError as error:
            raise TuttiError(f"cannot start the player: {error.strerror or error}") from None
        self.link.send(self._order)

    def _supervise(self) -> None:
        while True:
            cause = self._listen()
            was_ready, self.ready = self.ready, False
            reap(self._process, self.link, _CLOSING_SECONDS)
            with self._changed:
                if self._closed or self.failure:
                    return
                what = "hung" if self._hung else "died"
                try:
                    self._replace(was_ready)
                except TuttiError as error:
                    self.failure = error
                if self._asked:
                    self._asked = 1
                    self._answer(TuttiError(f"the player {what} while opening that output"))
            outcome = self.failure.message if self.failure else "another has taken over"
            if self.output is _GIVEN_UP and not self.failure:
                outcome += ", with no output; choose one with `:port`"
            self._notify(f"the player {what}{cause}; {outcome}")
            if self.failure:
                return

    def _replace(self, was_ready: bool) -> None:
        """Start another process, with no output if the output may be what ends them."""
        now = time.monotonic()
        self._deaths.append(now)
        if (
            not was_ready
            or sum(now - death < _DEATHS_SECONDS for death in self._deaths) == _MOST_DEATHS
        ):
            if self.output is _GIVEN_UP:
                raise TuttiError("no player can be kept running", "`tutti doctor` may say why")
            if self.output is None and self._order.request:
                raise TuttiError("the player cannot use that output", "choose another with --port")
            self.output = _GIVEN_UP
        assert self.output is not None
        self._order = self._order._replace(request=self.output.name, struck=self.report.struck)
        self._hire()

    def _listen(self) -> str:
        """Attend to the process until it has gone, and return what it said of the cause."""
        cause = ""
        for item in self.link.items():
            self._unanswered = 0
            match item:
                case Report():
                    self.report, self.lead = item, item.lead
                    self._hear(item)
                case Finished():
                    self._hear(item)
                case Notice(text):
                    self._notify(text)
                case Opened():
                    self._welcome(item)
                case Refused(message, hint) if self.ready:
                    self._answer(TuttiError(message, hint))
                case Refused(message, hint):
                    self.failure = TuttiError(message, hint)
                    self.link.close()
                case Crashed():
                    cause = f" (internal error: {item.cause})"
        return cause

    def _welcome(self, opened: Opened) -> None:
        self.lead, self.settled = opened.lead, opened.settled
        if self.ready:
            self.output = opened.output
            self._answer(opened.output)
            return
        self._restore()
        with self._changed:
            self.output = self.output or opened.output
            self.ready = not self._closed
            self._changed.notify_all()

    def _answer(self, answer: Output | TuttiError) -> None:
        with self._changed:
            self._asked -= 1
            self._answers.append(answer)
            self._changed.notify_all()

    def _watch(self) -> None:
        while not self.failure:
            self._unanswered += 1
            if self._unanswered > (_PINGS_TO_HANG if self.ready else _PINGS_TO_OPEN):
                self._hung = True
                self._process.kill()
            elif self.ready:
                self.link.send(Ping())
            time.sleep(_PING_SECONDS)
