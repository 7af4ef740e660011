"""Keep the loops in step with their names' music and settings."""

import re
from collections.abc import Collection, Mapping, Sequence

from ...synth.arrange import gather
from ...synth.errors import TuttiError, quote, suggest
from ...synth.score import Score, Voice, alike
from .host import EngineHost
from .making import Made, Maker
from .playback import Playback
from .setup import EVERYTHING, Role

Playing = Mapping[str, bool]  # the loops' names, and whether each is muted
Recast = Mapping[str, bool | None]  # changes to that, where None is for a loop that stops


class Loops:
    def __init__(self, host: EngineHost, playback: Playback, maker: Maker) -> None:
        self._host = host
        self._playback = playback
        self._maker = maker
        self._made: dict[str, Made] = {}

    @property
    def playing(self) -> dict[str, bool]:
        return {name: loop.muted for name, loop in self._playback.loops.items()}

    def named(self, names: Sequence[str]) -> list[str]:
        """Check that these are loops, and put all of them in place of `*`."""
        playing = self.playing
        for name in names:
            if name not in playing and name != EVERYTHING:
                others = f"the loops are {', '.join(playing)}" if playing else "nothing loops"
                raise TuttiError(
                    f"no loop is called {quote(name)}", suggest(name, playing) or others
                )
        return list(playing if EVERYTHING in names else names)

    def arrange(
        self, playing: Playing, *, together: bool = False, outdated: Collection[str] = ()
    ) -> None:
        """Have just these loops play. The takes of the `outdated` are to see new definitions."""
        before = self.playing
        self.rig()
        made = {
            name: self._maker.make(name, self._made.get(name), outdated=name in outdated)
            for name in playing
        }
        loops = {name: made[name].loop._replace(muted=muted) for name, muted in playing.items()}
        self._playback.set_loops(loops, together=together)
        self._made = made
        self._leave(before.keys() - playing.keys())

    def rig(self) -> None:
        """Tell the player of the settings that hold for all music."""
        setup = self._host.definitions.setup
        self._playback.set_routes(setup.routes)
        self._playback.set_quantize(setup.quantize)
        self._playback.set_thru_voice(self.voice)

    def voice(self, name: str | None) -> Voice:
        """Return what a keyboard sounds as when it stands in for a name, or for none."""
        music = self._host.definitions.as_written(name or "")
        first = music.voices[0] if isinstance(music, Score) and music.voices else Voice("", 0, ())
        alone = Score((first._replace(notes=(), controls=(), events=()),))
        dressed = self._playback.routed(self._host.definitions.setup.of(name or "").dress(alone))
        return gather(dressed).voices[0]

    def stop(self) -> None:
        """Stop all sound at once."""
        before = self.playing
        self._playback.stop()
        self._made = {}
        self._leave(before)

    def close(self) -> None:
        self._playback.close()
        self._made = {}
        self._leave(())

    def _leave(self, names: Collection[str]) -> None:
        """A loop that starts again does so where its fades and sweeps have ended."""
        definitions = self._host.definitions
        for name in definitions.setup.settings.keys() & names:
            definitions.set_up(definitions.setup.giving(name, definitions.setup.of(name).settled()))
        fresh = {name for name, made in self._made.items() if made.loop.take}
        self._maker.dismiss(self._playback.is_changing, but=fresh)

    def follow(self, defined: Collection[str], *, restated: bool) -> None:
        """Swap whatever has changed. An entry has `restated` if it changed a language's state."""
        self._renew_fills(defined)
        phrases, old = self._host.definitions.phrases, dict(self._made)
        playing = self.playing
        nameless = restated and not defined  # such as a rule, which any take may depend on
        outdated = [
            name
            for name in playing
            if nameless or name in defined or (name in phrases and phrases[name].parts & {*defined})
        ]
        self.arrange(playing, outdated=outdated)
        for name in playing.keys() & old.keys():
            self._remark(name, old[name], defined)

    def go_back(self, recast: Recast) -> None:
        """Follow `:undo` or `:redo`, which may also start and stop loops."""
        playing = {n: muted for n, muted in {**self.playing, **recast}.items() if muted is not None}
        lost = [name for name in playing if self._host.definitions.phrase(name) is None]
        kept = {name: muted for name, muted in playing.items() if name not in lost}
        self.arrange(kept, together=bool(recast), outdated=kept)
        for name in lost:
            self._host.notice(f"{quote(name)} is no longer defined, so its loop has stopped")

    def settle(self) -> None:
        """Keep the fades and sweeps that `:undo` brings back from starting over."""
        definitions = self._host.definitions
        for name, loop in self._playback.loops.items():
            settled = definitions.setup.of(name).settled(unless=loop.effects)
            definitions.set_up(definitions.setup.giving(name, settled))

    def scene(self) -> dict[str, Role]:
        definitions = self._host.definitions
        return {
            name: Role(
                definitions.phrases[name]._replace(kept=definitions.as_written(name)),
                definitions.setup.of(name).settled(),
                muted,
            )
            for name, muted in self.playing.items()
        }

    def go(self, scene: Mapping[str, Role]) -> None:
        definitions = self._host.definitions
        setup = definitions.setup._replace()  # a new one, so that even a silent scene is a step
        for name, (definition, settings, _) in scene.items():
            if not alike(definitions.as_written(name), definition.kept):
                definitions.define(name, definition)
            setup = setup.giving(name, settings._replace(route=setup.of(name).route))
        definitions.set_up(setup)
        self.arrange({name: role.muted for name, role in scene.items()}, together=True)

    def _renew_fills(self, defined: Collection[str]) -> None:
        definitions = self._host.definitions
        for name, settings in definitions.setup.settings.items():
            operand, effects = settings.fill, settings.effects
            if not operand or not effects.fill:
                continue
            is_name = operand.text in definitions.phrases
            if is_name or any(word in defined for word in re.findall(r"\w+", operand.text)):
                try:
                    music = operand.evaluate()
                except TuttiError as error:
                    if not is_name or operand.text in defined:
                        self._host.notice(f"{quote(name)} keeps its old fill: {error.message}")
                    continue
                if not alike(music, effects.fill.music):
                    effects = effects._replace(fill=effects.fill._replace(music=music))
                    definitions.set_up(definitions.setup.changed(name, effects=effects))

    def _remark(self, name: str, before: Made, defined: Collection[str]) -> None:
        """Say what a user might expect to hear now, and will not."""
        old, new = before.music, self._made[name].music
        if isinstance(old, Score) and isinstance(new, Score) and old.tempo != new.tempo:
            self._host.notice(
                f"{quote(name)} keeps the tempo that the loops share; "
                f"`:tempo {float(new.tempo):g}` sets that"
            )
        stale = self._host.definitions.parts(name).intersection(defined)
        if stale and name not in defined and alike(old, new) and not self._made[name].loop.take:
            self._host.notice(
                f"{quote(name)} still has the old {quote(min(stale))}; "
                "enter its definition again to hear the new one"
            )
