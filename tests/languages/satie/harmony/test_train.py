"""The chord model's training, on a few chorales."""

from itertools import islice

from tutti.languages.satie.harmony import train
from tutti.languages.satie.harmony.features import step_features


def test_training_learns_the_chords_of_its_examples():
    examples = [train.example(name, score) for name, score in islice(train.chorales(), 6)]
    model, right = train.train(examples), []
    for minor, beats, chords in examples:
        for at, chord in enumerate(chords):
            features = step_features(beats, at, minor)
            weights = {
                c: model.weigh(features(c)) for c in model.holding(beats[at].notes[:1], minor)
            }
            if chord in weights:
                right.append(max(weights, key=weights.get).root == chord.root)
    assert sum(right) > 0.6 * len(right) > 100
