"""The process that lists the MIDI ports."""

from ..player.api import Ports
from ..subprocesses import Link
from .midi_port import survey


def main(link: Link) -> None:
    outputs, inputs = survey(), survey(inputs=True)
    link.send(Ports(tuple(outputs.ports), tuple(inputs.ports), outputs.advice))
