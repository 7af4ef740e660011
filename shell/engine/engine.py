"""Run entries, each whole or not at all, and keep the loops in step with the definitions."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from ...languages.api import Mode
from ...languages.common.errors import AnswerIsNo
from ...languages.common.source import Source
from ...synth.errors import TuttiError, quote
from ...synth.player.api import Player
from ..store import script
from ..terminal.console import Console
from ..terminal.stdin import Lines
from . import dispatch
from .definitions import Snapshot, Workspace
from .entry import DEFAULT_HOME, Entry, Memory, Record
from .host import LineReader, ShellHost
from .playback import Band

UNDO_DEPTH = 200


class Shell:
    def __init__(
        self,
        console: Console,
        hire: Callable[[], Player],
        reader: LineReader,
        *,
        seed: int | None = None,
        soundfont: Path | None = None,
    ) -> None:
        self.console = console
        self.band = Band(hire)
        self.host = ShellHost(console, self.band, reader, seed)
        self.soundfont = soundfont
        self.home = DEFAULT_HOME
        self.records: list[Record] = []
        self.on_record: Callable[[Record], None] = lambda record: None
        self.past: deque[Snapshot] = deque(maxlen=UNDO_DEPTH)
        self.future: deque[Snapshot] = deque()
        self.last_loaded: str | None = None
        self.loading: list[Path | None] = []  # the scripts under way, outermost first
        self.watch: Callable[[str | None], None] | None = None  # set where files can be watched
        self.idle: Callable[[], AbstractContextManager[None]] = nullcontext  # around a `:wait`

    @property
    def workspace(self) -> Workspace:
        return self.host.workspace

    def choose(self, source: Source) -> dispatch.Choice:
        return dispatch.choose(source, self.home, self.workspace)

    def is_unfinished(self, source: Source) -> bool:
        return dispatch.is_unfinished(source, self.home, self.workspace)

    def entries(self, lines: Lines, name: str, path: Path | None = None) -> Iterator[Entry]:
        return script.read_entries(lines, name, path, self.is_unfinished)

    def run_text(self, source: Source) -> None:
        """Run what was typed or pasted: one entry, one language's program, or a script."""
        if "\n" in source.text.strip() and self._is_script(source):
            self.run_script(source)
        elif not dispatch.is_blank(source.code):
            self.run(Entry(source, Memory()))

    def _is_script(self, source: Source) -> bool:
        whole = self.choose(source)
        if whole.language is None or script.COMMAND_LINE.search(whole.source.code):
            return True
        if whole.command:
            return False
        if script.HEADER.match(source.text):
            return True
        parses = not dispatch.syntax_error(whole.language, source, self.workspace)
        if parses and whole.claimed and whole.language != self.home:
            return False
        parts = [self.choose(e.source) for e in self.entries(Lines(source.text), source.name)]
        for part in parts:
            is_foreign = part.language != whole.language
            if is_foreign and not dispatch.is_fluent(whole.language, part.source, self.workspace):
                return True
        return not parses and not any(
            dispatch.syntax_error(str(part.language), part.source, self.workspace) for part in parts
        )

    def run_script(self, source: Source) -> None:
        """Run entries until one fails."""
        lines = Lines(source.text, source.first_line)
        for entry in self.entries(lines, source.name, source.path):
            self.run(entry)

    def run(self, entry: Entry) -> None:
        choice = self.choose(entry.source)
        if choice.language is None:
            from ..commands import run_command

            run_command(self, entry, choice)
        else:
            with self.transaction(entry):
                self.evaluate_entry(choice, Mode.ENTRY)

    def evaluate_entry(self, choice: dispatch.Choice, mode: Mode) -> None:
        try:
            self._evaluate(str(choice.language), choice.source, mode)
        except AnswerIsNo:
            raise
        except TuttiError as error:
            raise dispatch.explain(error, choice, self.workspace) from None

    def evaluate_file(self, language: str, source: Source, mode: Mode) -> None:
        try:
            self._evaluate(language, source, mode)
        except TuttiError as error:
            dispatch.advise_on_case(error, source, [language])
            raise

    def _evaluate(self, language: str, source: Source, mode: Mode) -> None:
        self.host.language = language
        try:
            self.workspace.language(language).evaluate(source, mode)
        finally:
            self.console.progress("")

    @contextmanager
    def transaction(self, entry: Entry) -> Iterator[None]:
        """Accept what is done inside, as one step for `:undo`, or else take all of it back."""
        workspace, seeds, home = self.workspace, self.host.seeds, self.home
        before, it, seeds_taken = workspace.snapshot(), workspace.it, seeds.taken
        self.host.begin(entry.memory)
        try:
            yield
            changed = workspace.changed_since(before)
            if changed:
                self._swap_loops()
        except BaseException:
            workspace.restore(before)
            workspace.it, seeds.taken = it, seeds_taken
            raise
        if changed:
            self.past.append(before)
            self.future.clear()
        self.record(Record(entry.source.text, home, entry.memory))

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Keep no definition that is made inside."""
        before = self.workspace.snapshot()
        try:
            yield
        finally:
            self.workspace.restore(before)

    def record(self, record: Record) -> None:
        self.records.append(record)
        self.on_record(record)

    def _swap_loops(self) -> None:
        phrases = {}
        for name in self.band.loops:
            music = self.workspace.phrase(name)
            if music is None:
                hint = f"`:stop {name}` frees the name"
                raise TuttiError(f"{quote(name)} is looping, so it has to stay music", hint)
            phrases[name] = music
        self.band.loop(phrases)

    def travel(self, away: deque[Snapshot], back: deque[Snapshot]) -> None:
        """Go to the last state of `away`, leaving the present one on `back`."""
        present = self.workspace.snapshot()
        self.workspace.restore(away[-1])
        try:
            for name in list(self.band.loops):
                if self.workspace.phrase(name) is None:
                    self.band.stop(name)
                    self.host.notice(f"{quote(name)} is no longer defined, so its loop has stopped")
            self._swap_loops()
        except BaseException:
            self.workspace.restore(present)
            raise
        away.pop()
        back.append(present)

    def attempt(self, action: Callable[[], None]) -> bool:
        """Do something for the user, report any error, and tell whether all went well."""
        try:
            action()
        except AnswerIsNo as answer:
            self.host.print(answer.message)
        except Exception as error:
            self.console.failure(error)
            return False
        return True
