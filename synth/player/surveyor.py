"""The process that lists the MIDI ports."""

from ..link import Link
from ..outputs.midi_port import survey
from .interface import Ports


def main(link: Link) -> None:
    outputs, inputs = survey(), survey(inputs=True)
    link.send(Ports(tuple(outputs.ports), tuple(inputs.ports), outputs.advice))
