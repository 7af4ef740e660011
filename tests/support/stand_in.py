"""A stand-in for python-rtmidi on CoreMIDI and WinMM, which cannot be run on Linux.

It has the habits that RtMidi's source shows for them, and can prove nothing about real drivers.
"""

import threading
from collections import deque
from functools import partial

from tutti.synth.devices.binding import System


class Device:
    def __init__(self, name):
        self.name, self.heard, self.clients = name, [], []
        self.is_failing = False

    def play(self, gap, *packet):
        """Deliver one packet. On CoreMIDI each of its messages repeats the packet's gap."""
        for client in self.clients:
            client.queue.extend((list(message), gap) for message in packet)


class StandIn:
    RtMidiError = OSError

    def __init__(self, system, *names):
        self.system = system
        self.devices = list(map(Device, names))
        self.MidiIn = self.MidiOut = partial(_Client, self)
        self.home = None  # the thread that made the first client
        self._known = []

    def get_compiled_api(self):
        return [int(self.system)]

    def known(self):
        """CoreMIDI learns of changes only when the first client's thread asks."""
        if self.system is System.WINMM or threading.current_thread() is self.home:
            self._known = list(self.devices)
        return self._known


class _Client:
    def __init__(self, stand_in, api, name, queue_size_limit=0):
        stand_in.home = stand_in.home or threading.current_thread()
        self._stand_in, self._device = stand_in, None
        self._is_windows = api == System.WINMM
        self.queue = deque()

    def set_error_callback(self, callback):
        self._fail = lambda text: callback(0, text, None)

    def get_port_count(self):
        return len(self._stand_in.known())

    def get_port_name(self, index, encoding="auto"):
        name = self._stand_in.known()[index].name + f" {index}" * self._is_windows
        guess = "latin-1" if self._is_windows else "mac-roman"
        return name.encode().decode(guess if encoding == "auto" else encoding)

    def open_port(self, index, name):
        device = self._stand_in.known()[index]
        if self._is_windows and device.clients:
            self._fail("error creating Windows MM MIDI output port.")
        else:
            self._device = device
            device.clients.append(self)

    def open_virtual_port(self, name):
        self._stand_in.devices.append(Device(name))

    def send_message(self, message):
        if self._device and self._device.is_failing:
            self._fail("error sending MIDI message.")
        elif self._device:
            self._device.heard.append(tuple(message))

    def get_message(self):
        return self.queue.popleft() if self.queue else None

    def close_port(self):
        if self._device:
            self._device.clients.remove(self)
        self._device = None

    def ignore_types(self, **kinds): ...
    def delete(self): ...
