"""Run entries, each whole or not at all, and keep the loops in step with the definitions."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from ...languages.api import Mode
from ...languages.common.errors import AnswerIsNo, Quit
from ...languages.common.source import Source
from ...languages.registry import LANGUAGES, NOTATION
from ...synth.arrange import gather
from ...synth.audio import Studio
from ...synth.errors import TuttiError, quote
from ...synth.player.api import Player, SilentPlayer
from ...synth.score import Score
from ..terminal.stdin import Lines
from . import advice
from .definitions import Definitions
from .dispatch import COMMAND, Choice, Dispatcher, is_blank
from .entry import CURRENT, Entry, Memory, Record, Rules
from .host import EngineHost
from .loops import Loops
from .making import Maker
from .outside import Outside, Replay
from .playback import Playback
from .splitting import Splitter, is_script
from .undo import Steps

if TYPE_CHECKING:
    from .fresh import Understudy

_MAX_SCRIPT_DEPTH = 20


class CommandTable(Protocol):
    def names(self) -> Mapping[str, str]:
        """Map each way to spell a command to its name."""

    def run(self, engine: "Engine", choice: Choice) -> None: ...


class FrontEnd:
    """What a prompt or a pipe adds to an engine. This one adds nothing."""

    def watch(self, name: str | None) -> None:
        """Load a file again at each save; with None, watch none any more."""

    def idle(self) -> AbstractContextManager[None]:
        """Let other work be done for as long as the engine only waits."""
        return nullcontext()


class Engine:
    def __init__(
        self,
        outside: Outside,
        commands: CommandTable,
        open_player: Callable[[], Player] = SilentPlayer,
        *,
        studio: Studio,
        seed: int | None = None,
        outer: "Engine | None" = None,
    ) -> None:
        self._console = outside.console
        self._commands = commands
        self.playback = Playback(open_player)
        self.host = EngineHost(outside, self.playback, seed)
        self._records: list[Record] = []
        maker = Maker(self.host, self._records, self._understudy)
        self.loops = Loops(self.host, self.playback, maker)
        self.steps = Steps(self.host, self.loops)
        self.studio = studio
        self._front = FrontEnd()
        self._home = NOTATION
        self._followers: list[Callable[[Record], None]] = []
        self._is_inner = outer is not None
        # Those under way, outermost first.
        self._scripts: tuple[Path | None, ...] = outer._scripts if outer else ()
        self._last_loaded: str | None = None

    def inner(self, outside: Outside, player: Callable[[], Player], seed: int) -> "Engine":
        """Return a new engine for a script that an entry of this one runs."""
        return Engine(outside, self._commands, player, seed=seed, studio=self.studio, outer=self)

    def _understudy(self) -> "Understudy":
        from .fresh import UnderstudyProcess

        return self.inner(Replay(), SilentPlayer, 0) if self._is_inner else UnderstudyProcess()

    def retake(self, name: str, seed: int, news: Sequence[Record]) -> Score:
        """As an understudy, catch up; then run a name's definition anew, and keep none of it."""
        self._replay(news, "<entry>")
        before, count, playing = self.host.checkpoint(), len(self._records), self.loops.playing
        try:
            self.host.reseed(seed)
            with self.steps.trial():
                for text, home, memory in self.definitions.recipe(name):
                    self._home = home
                    self.run(Entry(Source(text), memory.afresh(seed)))
            if (music := self.definitions.as_written(name)) is None:
                raise TuttiError(f"{quote(name)} has come out as no music")
            return gather(music)
        finally:
            self.host.rewind(before)
            self.loops.arrange(playing)
            del self._records[count:]

    def close(self) -> None:
        self.loops.close()

    @property
    def definitions(self) -> Definitions:
        return self.host.definitions

    @property
    def front(self) -> FrontEnd:
        return self._front

    def attach(self, front: FrontEnd) -> None:
        self._front = front

    @property
    def home(self) -> str:
        return self._home

    def set_home(self, language: str) -> None:
        self._home = language

    @contextmanager
    def at_home(self, language: str | None) -> Iterator[None]:
        """Have another home language for a while, if one is named."""
        outer, self._home = self._home, language or self._home
        try:
            yield
        finally:
            self._home = outer if language else self._home

    @property
    def last_loaded(self) -> str | None:
        return self._last_loaded

    @contextmanager
    def loading(self, name: str) -> Iterator[None]:
        """Make a file the last one loaded, even if it fails or loads others."""
        try:
            yield
        finally:
            self._last_loaded = name

    @property
    def records(self) -> Sequence[Record]:
        return self._records

    def follow(self, follower: Callable[[Record], None]) -> None:
        """Tell `follower` of each entry that is accepted from now on."""
        self._followers.append(follower)

    def dispatcher(self, rules: Rules = CURRENT) -> Dispatcher:
        return Dispatcher(self.definitions, self._home, rules)

    def entries(
        self, lines: Lines, name: str, path: Path | None = None, rules: Rules = CURRENT
    ) -> Iterator[Entry]:
        return iter(Splitter(lines, name, path, rules, self.dispatcher))

    def run_text(self, source: Source) -> None:
        """Run what was typed or pasted: one entry, one language's program, or a script."""
        if "\n" in source.text.strip() and is_script(source, self.dispatcher()):
            self._run_lines(source, CURRENT)
        elif not is_blank(source.code):
            self.run(Entry(source, Memory()))

    def run_script(self, source: Source, rules: Rules | None = None) -> None:
        """Run a `.tutti` file. It has a home language of its own, at first the usual one."""
        if len(self._scripts) >= _MAX_SCRIPT_DEPTH or source.path in self._scripts:
            raise TuttiError(f"{quote(source.name, 200)} loads itself")
        rehearsal = self.inner(Replay(), SilentPlayer, self.host.seeds.origin)
        outer, self._scripts = self._scripts, (*self._scripts, source.path)
        try:
            with self.at_home(NOTATION):
                self._run_lines(source, rules or Rules(None, partial(rehearsal._runs, source)))
        finally:
            self._scripts = outer

    def _runs(self, script: Source) -> bool:
        try:
            self.run_script(script, Rules(1))
        except Quit:
            pass
        except TuttiError:
            return False
        return True

    def _run_lines(self, source: Source, rules: Rules) -> None:
        """Run entries until one fails."""
        lines = Lines(source.text, source.first_line)
        for entry in self.entries(lines, source.name, source.path, rules):
            self.run(entry)

    def restore(self, records: Iterable[Record], name: str, rules: Rules) -> int:
        """Replay entries with no sound, leave the loops stopped, and count those that fail."""
        with self.playback.silenced():
            failures = self._replay(records, name, rules)
            self.hush()
        return failures

    def _replay(self, records: Iterable[Record], name: str, rules: Rules = CURRENT) -> int:
        failures = 0
        with self.host.facing(Replay()):
            for number, (text, self._home, memory) in enumerate(records, 2):
                entry = Entry(Source(text, name, None, number), memory, rules)
                failures += not self.attempt(partial(self.run, entry))
        return failures

    def hush(self) -> None:
        """Stop all sound, as an entry if the journal has to know."""
        if self.playback.loops:
            self.run(Entry.of(":stop"))
        else:
            self.loops.stop()

    def run(self, entry: Entry) -> None:
        with self.host.serving(entry, self._home):
            choice = self.choose(entry.source, whole=True)
            if choice.language is not None:
                with self.transaction():
                    self.evaluate(choice, Mode.ENTRY)
            elif COMMAND.match(entry.source.code):
                self._commands.run(self, choice)
            else:  # it is kept with the colon that it lacks
                self.run(entry._replace(source=entry.source.prefixed(":")))

    def choose(self, source: Source, *, whole: bool = False) -> Choice:
        """Choose the language of the `whole` entry or of its operand; on replay, the same again."""
        _, memory, rules = self.host.turn.entry
        if memory.language in LANGUAGES and not COMMAND.match(source.code):
            return Choice(memory.language, source, claimed=True)
        return self.dispatcher(rules).choose(source, as_music=not whole)

    def evaluate(self, choice: Choice, mode: Mode) -> None:
        """Evaluate an entry or an operand."""
        language, (_, memory, rules) = str(choice.language), self.host.turn.entry
        before = self.host.checkpoint()
        invited = language == self._home or choice.command is not None or choice.stands_in
        try:
            self.host.evaluate(language, choice.source, mode, invited=invited)
        except AnswerIsNo:
            raise
        except TuttiError as error:
            self.host.rewind(before._replace(seeds=self.host.seeds))
            if not choice.claimed and not choice.stands_in:
                # A lazy value may have only now turned out not to be a phrase.
                again = self.choose(choice.source, whole=mode is Mode.ENTRY)
                if again.stands_in:
                    return self.evaluate(again, mode)
            commands = self._commands.names() if mode is Mode.ENTRY else {}
            raise advice.explain(error, choice, self.dispatcher(rules), commands) from None
        memory.language = None if choice.command else language
        if choice.passed_over and not rules.is_stated:
            self.host.warn(advice.read_as_first(choice))
        elif mode is Mode.ENTRY and not choice.claimed:
            played = self.host.checkpoint().it is not before.it
            dispatcher = self.dispatcher(rules)
            if remark := advice.remark(choice, dispatcher, self._commands.names, played=played):
                self.host.notice(remark)
        return None

    def evaluate_file(self, language: str, source: Source, mode: Mode) -> None:
        try:
            self.host.evaluate(language, source, mode)
        except TuttiError as error:
            advice.advise_on_case(error, source, [language])
            raise

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Accept the entry under way, as one step for `:undo`, or else take all of it back."""
        turn, before, playing = self.host.turn, self.host.checkpoint(), self.loops.playing
        try:
            yield
            if changed := self.definitions.changed_since(before.definitions):
                restated = self.definitions.restated_since(before.definitions)
                self.loops.follow(turn.defined, restated=restated)
        except BaseException:
            self.host.rewind(before)
            self.loops.rig()
            raise
        if changed:
            self.steps.add(before.definitions, playing)
        self.accept()

    def accept(self) -> None:
        """Put the entry under way on record."""
        record = self.host.turn.record
        self._records.append(record)
        for follower in self._followers:
            follower(record)

    def attempt(self, action: Callable[[], None]) -> bool:
        """Do something for the user, report any error, and tell whether all went well."""
        try:
            action()
        except AnswerIsNo as answer:
            self.host.print(answer.message)
        except Exception as error:
            self._console.failure(error)
            return False
        return True
