"""Place the changes of key and tempo, the markers and the numerals in their bars."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby, pairwise

from ..arrange import changes_from
from ..score import Key, Score
from .measures import Measures
from .sheet import Conventions, Measure, Sign, Signs, Tempo
from .text import one_line
from .values import bar_length

_SLOWEST, _FASTEST = Fraction(1), Fraction(9999)
_STEPS = 4  # so many brief tempos in a row are a gradual change
_MOST_TIES = 8  # that the steps of one may add to a bar


class Signposts:
    """Takes a Score that is `as_written`. What comes at or after `end` is left out."""

    def __init__(self, score: Score, measures: Measures, end: int, rules: Conventions) -> None:
        self._measures, self._end, self._rules = measures, max(1, end), rules
        keys = self._placed(score.key_map().items())
        self.keys = [(0, keys[0]), *changes_from(keys[0], keys)]
        self._keys = self._by_bar((time, self._signature(key)) for time, key in self.keys)
        self._tempos = self._by_bar(self._marked(self._placed([(0, score.tempo), *score.tempos])))
        self._markers, self._numerals = (
            self._by_bar(self._words(texts)) for texts in (score.markers, score.numerals)
        )

    def cuts(self, index: int, top: bool) -> list[int]:
        """Return the places in a bar at which a note must begin, if only as a tied one."""
        tempos = self._tempos.get(index, ()) if top and not self._rules.tempos_within_notes else ()
        places = [place for place, tempo in tempos if tempo.marked or len(tempos) <= _MOST_TIES]
        return sorted({*places, *(place for place, _ in self._keys.get(index, ()))})

    def measures(self, count: int) -> list[Measure]:
        result: list[Measure] = []
        key = Key()
        for index in range(count):
            measure = self._measures[index]._replace(
                new_metre=not result or result[-1].metre != self._measures[index].metre,
                keys=self._keys.get(index, ()),
                tempos=self._tempos.get(index, ()),
                markers=self._markers.get(index, ()),
                numerals=self._numerals.get(index, ()),
            )
            result.append(measure._replace(key=measure.keys[0][1] if measure.new_key else key))
            key = measure.keys[-1][1] if measure.keys else key
        return result

    def _placed(self, signs: Iterable[tuple[int, Sign]]) -> dict[int, Sign]:
        return {self._measures.writable(time): sign for time, sign in signs if time < self._end}

    def _by_bar(self, signs: Iterable[tuple[int, Sign]]) -> dict[int, Signs[Sign]]:
        return {
            index: tuple((time - self._measures[index].origin, sign) for time, sign in group)
            for index, group in groupby(signs, lambda sign: self._measures.index(sign[0]))
        }

    def _signature(self, key: Key) -> Key:
        return Key(key.written.sharps, key.minor and not self._rules.literal)

    def _words(self, texts: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """Yield one text for each place."""
        found = defaultdict(list)
        for time, text in texts:
            if time < self._end and (words := one_line(text)):
                found[self._measures.writable(time)].append(words)
        return ((time, one_line(" ".join(words))) for time, words in sorted(found.items()))

    def _marked(self, tempos: dict[int, Fraction]) -> Iterator[tuple[int, Tempo]]:
        """Give a metronome mark to each tempo that holds, and a word to a gradual change."""
        changes = [(0, tempos[0]), *changes_from(tempos[0], tempos)]
        ends = dict(pairwise(time for time, _ in changes))

        def is_brief(change: tuple[int, Fraction]) -> bool:
            time = change[0]
            return time > 0 and ends.get(time, self._end) - time < self._bar(time)

        before = last_mark = self._tempo(*changes[0])
        yield 0, before
        for brief, group in groupby(changes[1:], is_brief):
            run = [(time, self._tempo(time, tempo)) for time, tempo in group]
            gradual = brief and len(run) >= _STEPS
            words = _trend([before, *(tempo for _, tempo in run)]) if gradual else ""
            for time, tempo in run:
                marked = not gradual and round(tempo.quarters) != round(last_mark.quarters)
                if marked:
                    last_mark = tempo
                elif not gradual and not before.marked and abs(before.beats - tempo.beats) > 1:
                    words = "a tempo"
                before = tempo._replace(marked=marked, words=words)
                words = ""
                yield time, before

    def _bar(self, time: int) -> int:
        return bar_length(self._measures.at(time).metre)

    def _tempo(self, time: int, quarters: Fraction) -> Tempo:
        beats, unit = self._measures.at(time).metre
        quarters = min(_FASTEST, max(_SLOWEST, quarters))
        compound = unit == 8 and beats % 3 == 0 and beats > 3 and not self._rules.literal
        return Tempo(quarters, compound and quarters % Fraction(3, 2) == 0)


def _trend(tempos: list[Tempo]) -> str:
    speeds = [tempo.quarters for tempo in tempos]
    if speeds == sorted(speeds):
        return "accel."
    return "rit." if speeds == sorted(speeds, reverse=True) else "rubato"
