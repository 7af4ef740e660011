"""`tutti doctor`: try each step on the way to sound, and say how to mend what fails.

Native libraries are tried in child processes, since a broken one may crash or hang.
"""

import shutil
import subprocess
import sys
from argparse import Namespace
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from ...synth.audio.device import WAV_INSTEAD, Device
from ...synth.audio.soundfont import default_font, read_font
from ...synth.devices.binding import PACKAGE, library
from ...synth.devices.names import is_loop_back, likely_to_sound
from ...synth.devices.output import Ports
from ...synth.devices.port_lister import list_ports
from ...synth.errors import TuttiError, plural
from ...synth.score import Note, Score, Voice
from ..engine.output import start_player
from ..exit_status import DONE, NO
from ..terminal.console import Console, one_line
from .common import studio

_PATIENCE = 20  # seconds
_CHORD = Score((Voice("Test", 0, tuple(Note(0, 2, pitch) for pitch in (60, 64, 67))),), length=2)
_TRY = """
import sys
try:
    {}
except Exception as error:
    print(error)
    sys.exit(1)
"""
_OPEN_DEVICE = (
    f"from {Device.__module__} import Device, FRAME_BYTES; "
    "device = Device(lambda frames: bytes(frames * FRAME_BYTES)); "
    "device.close(); print(device.system)"
)
# The command of each package manager, and its names for packages that it calls otherwise.
_INSTALLERS = {
    "apt-get": ("sudo apt-get install", {}),
    "dnf": ("sudo dnf install", {"libasound2": "alsa-lib", "libpulse0": "pulseaudio-libs"}),
    "pacman": ("sudo pacman -S", {"libasound2": "alsa-lib", "libpulse0": "libpulse"}),
    "brew": ("brew install", {}),
}


class _Finding(NamedTuple):
    works: bool
    text: str
    advice: str | None = None


def doctor(options: Namespace, console: Console) -> int:
    def tell(step: str, finding: _Finding) -> bool:
        console.print(f"{'ok' if finding.works else '--'}  {step:13} {one_line(finding.text)}")
        if finding.advice and not finding.works:
            console.print(f"{'':18}{one_line(finding.advice)}")
        return finding.works

    midi = _try(f"from {library.__module__} import library; print(library())")
    tell("MIDI library", _midi_library(midi))
    tell("MIDI ports", _ports(list_ports()) if midi.works else _Finding(False, "none without it"))
    tell("audio device", _device())
    tell("SoundFont", _font(studio(options).font))
    z3 = _try("import z3; print(z3.get_version_string())")
    tell("z3", z3._replace(advice=f"Satie's synthesis needs it: {_reinstall('z3-solver')}"))
    tell("abcm2ps", _abcm2ps())
    verovio = _try("import verovio; print(verovio.toolkit().getVersion())")
    tell("verovio", verovio._replace(advice=f".svg files need it: {_reinstall('verovio')}"))
    return DONE if tell("test chord", _chord(options, console)) else NO


def _try(statements: str) -> _Finding:
    """Run one line of Python apart, and return what it printed or what went wrong."""
    command = [sys.executable, "-P", "-X", "utf8", "-c", _TRY.format(statements)]
    try:
        done = subprocess.run(
            command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE
        )
    except subprocess.TimeoutExpired:
        return _Finding(False, f"no answer in {_PATIENCE} seconds")
    said = done.stdout.decode(errors="replace").strip().partition("\n")[0]
    if done.returncode == 0:
        return _Finding(True, said)
    if said.startswith("No module named"):
        return _Finding(False, "not installed")
    return _Finding(False, said if done.returncode == 1 and said else "it crashed when tried")


def _reinstall(package: str) -> str:
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f"run `{python} -m pip install --force-reinstall {package}`"


def _install(*packages: str) -> str:
    for program, (command, names) in _INSTALLERS.items():
        if shutil.which(program):
            return f"run `{command} {' '.join(names.get(name, name) for name in packages)}`"
    return f"install {' and '.join(packages)}"


def _midi_library(tried: _Finding) -> _Finding:
    text = "not installed" if tried.text.startswith("MIDI ports need") else tried.text
    return _Finding(tried.works, text, _reinstall(PACKAGE))


def _ports(ports: Ports) -> _Finding:
    text = f"{plural(len(ports.outputs), 'output')}, {plural(len(ports.inputs), 'input')}"
    if synths := likely_to_sound(ports.outputs):
        return _Finding(True, f"{text}: {', '.join(synths)}")
    if ports.outputs:
        text += ", but no synth: they only pass notes on"
    advice = {
        "darwin": "for a DAW, turn on the IAC Driver in Audio MIDI Setup, or use `--port virtual`",
        "win32": "for a DAW, make a port with loopMIDI",
    }.get(sys.platform, "start a synth such as `fluidsynth`, or use `--port virtual` for a DAW")
    return _Finding(False, f"{text}; built-in sound needs none", ports.advice or advice)


def _device() -> _Finding:
    for module in "miniaudio", "numpy":
        tried = _try(f"import {module}")
        if not tried.works:
            return _Finding(False, f"{module}: {tried.text}", _reinstall(module))
    device = _try(_OPEN_DEVICE)
    if device.works:
        return _Finding(True, f"the default output of {device.text}")
    if sys.platform == "linux":
        libraries = _install("libasound2", "libpulse0")
        advice = f"start PipeWire, PulseAudio or JACK; if one runs, {libraries}"
    else:
        advice = "choose an output in the system's sound settings"
    return device._replace(advice=advice)


def _font(path: Path | None) -> _Finding:
    try:
        path = path or default_font()
        return _Finding(True, f"{path}, with {plural(len(read_font(path).presets), 'preset')}")
    except TuttiError as error:
        return _Finding(False, error.message, error.hint or "`--soundfont FILE` picks another")


def _abcm2ps() -> _Finding:
    path = shutil.which("abcm2ps")
    advice = f"Bud's PostScript scores need it: {_install('abcm2ps')}"
    return _Finding(path is not None, path or "not on the PATH", advice)


def _chord(options: Namespace, console: Console) -> _Finding:
    try:
        with closing(start_player(console, options.port, studio(options))) as player:
            output = player.output()
            if output.name == "none":
                chosen = "choose another with `--port`, or for good with `:port`"
                advice = f"mend the audio device or a port; {WAV_INSTEAD}"
                return _Finding(False, "the output is `none`", advice if output.advice else chosen)
            player.play(_CHORD, replace=True)
            player.finish()
    except TuttiError as error:
        return _Finding(False, error.message, error.hint)
    if output.name == "virtual" or is_loop_back(output.name):
        text = f"sent C major to {output.description}, which makes no sound itself"
        return _Finding(False, text, "connect a synth or a DAW to it, or try `--port builtin`")
    return _Finding(True, f"played C major on {output.description}")
