"""Keep a player process alive, with the outputs, inputs and clock that were chosen."""

import time
from collections import deque
from collections.abc import Callable, Hashable
from itertools import count
from threading import Condition, Thread

from ...devices.output import NO_OUTPUT, Output
from ...errors import TuttiError
from ...subprocesses import reap
from ..events import Finished
from ..messages import Answer, Crashed, Notice, Open, Opened, Order, Ping, Report, Request
from .launch import launch

_PING_SECONDS = 0.05
# Pings are counted, not seconds, so that a shell that was itself held up blames nobody.
_PINGS_TO_HANG = 50
_PINGS_TO_OPEN = 400
_CLOSING_SECONDS = 5
_OPENING, _UNAWAITED = 0, -1  # the numbers of requests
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
        self.settled = 0.0
        self.report = self.last_report = Report()  # of this process, and of the one before
        self.failure: TuttiError | None = None  # why there will be no player
        self._order = order
        self._notify = notify
        self._hear = hear
        self._restore = restore
        self._changed = Condition()
        self._numbers = count(1)
        self._answers: dict[int, Answer | None] = {}  # by number, for the requests under way
        self._standing: dict[Hashable, Order] = {}  # what a new process has to be told
        self._closed = False
        self._deaths: deque[float] = deque(maxlen=_MOST_DEATHS)
        self._launch()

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

    def ask(self, order: Order, subject: Hashable = None) -> object:
        """Wait for an order's answer. With a subject, it stands until another has that subject."""
        number = next(self._numbers)
        with self._changed:
            while not self.ready:
                if self.failure:
                    raise self.failure
                self._changed.wait(_PING_SECONDS)
            self._answers[number] = None
            self.link.send(Request(number, order))
            try:
                while (answer := self._answers[number]) is None:
                    self._changed.wait(_PING_SECONDS)
            finally:
                del self._answers[number]
            if isinstance(answer.value, TuttiError):
                raise answer.value
            if subject is not None:
                self._standing[subject] = order
        return answer.value

    def tell(self, order: Order, subject: Hashable) -> None:
        """Give a standing order, with no wait."""
        with self._changed:
            self._standing.pop(subject, None)
            self._standing[subject] = order
            if self.ready:
                self.link.send(Request(_UNAWAITED, order))

    def switch(self, request: str) -> Output:
        opened = self.ask(Open(request, studio=self._order.studio))
        assert isinstance(opened, Opened)
        return opened.output

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self.failure = self.failure or TuttiError("the player has been closed")
            self.ready = False
        reap(self._process, self.link, _CLOSING_SECONDS)

    def _launch(self) -> None:
        self.ready = self._hung = False
        self._unanswered = 0
        try:
            self._process, self.link = launch()
        except OSError as error:
            raise TuttiError(f"cannot start the player: {error.strerror or error}") from None
        self.link.send(Request(_OPENING, self._order))

    def _supervise(self) -> None:
        while True:
            cause = self._listen()
            was_ready, self.ready = self.ready, False
            reap(self._process, self.link, _CLOSING_SECONDS)
            with self._changed:
                what = "hung" if self._hung else "died"
                for number in self._answers:
                    self._take(Answer(number, TuttiError(f"the player {what} while doing that")))
                if self._closed or self.failure:
                    return
                try:
                    self._replace(was_ready)
                except TuttiError as error:
                    self.failure = error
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
        self.last_report = self.report if was_ready else self.last_report
        self._order = self._order._replace(request=self.output.name, struck=self.last_report.struck)
        self._launch()

    def _listen(self) -> str:
        """Attend to the process until it has gone, and return what it said of the cause."""
        cause = ""
        for item in self.link.items():
            self._unanswered = 0
            match item:
                case Report():
                    self.report = item
                    self._hear(item)
                case Finished():
                    self._hear(item)
                case Notice(text):
                    self._notify(text)
                case Answer(number, TuttiError() as error) if number == _OPENING:
                    self.failure = error
                    self.link.close()
                case Answer(number, Opened() as opened) if number == _OPENING:
                    self._welcome(opened)
                case Answer():
                    self._take(item)
                case Crashed():
                    cause = f" (internal error: {item.cause})"
        return cause

    def _welcome(self, opened: Opened) -> None:
        self.settled = opened.settled
        with self._changed:
            told = dict(self._standing)
            self.link.send(*(Request(_UNAWAITED, order) for order in told.values()))
        self._restore()
        with self._changed:
            since = (order for key, order in self._standing.items() if told.get(key) != order)
            self.link.send(*(Request(_UNAWAITED, order) for order in since))
            self.output = self.output or opened.output
            self.ready = not self._closed
            self._changed.notify_all()

    def _take(self, answer: Answer) -> None:
        with self._changed:
            if isinstance(answer.value, Opened):
                self.output, self.settled = answer.value
            if self._answers.get(answer.number, answer) is None:
                self._answers[answer.number] = answer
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
