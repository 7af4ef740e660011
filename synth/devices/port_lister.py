"""List the MIDI ports, in a process of its own."""

from contextlib import closing

from ..errors import TuttiError
from ..subprocesses import Link
from .helper import Helper
from .midi_port import survey
from .output import Ports


def list_ports() -> Ports:
    try:
        with closing(Helper(__name__)) as helper:
            ports: Ports = helper.answer()
    except TuttiError as error:
        return Ports(advice=error.message)
    return ports


def main(link: Link) -> None:
    outputs, inputs = survey(), survey(inputs=True)
    link.send(Ports(tuple(outputs.ports), tuple(inputs.ports), outputs.advice))
