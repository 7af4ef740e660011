"""MIDI's own numbers. Channels count from 0."""

Message = tuple[int, ...]

# Status bytes. Those below `SYSEX` have a channel in their low four bits.
NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROL_CHANGE = 0x80, 0x90, 0xA0, 0xB0
PROGRAM_CHANGE, CHANNEL_PRESSURE, PITCH_BEND = 0xC0, 0xD0, 0xE0
SYSEX, SONG_POSITION, END_OF_SYSEX = 0xF0, 0xF2, 0xF7
PULSE, START, CONTINUE, STOP = 0xF8, 0xFA, 0xFB, 0xFC
META = 0xFF  # only in files

CHANNELS, MELODIC_CHANNELS, PERCUSSION_CHANNEL = 16, 15, 9
PULSES_A_QUARTER = 24
BEND_CENTRE = 8192
BEND_STEPS = 4096  # to a semitone, at General MIDI's range of two

# Controllers. Those from `ALL_SOUND_OFF` up are orders to the channel, and hold no value.
BANK, FINE_BANK = 0, 32
MODULATION, VOLUME, BALANCE, PAN, EXPRESSION, SUSTAIN = 1, 7, 8, 10, 11, 64
RESONANCE, CUTOFF, REVERB = 71, 74, 91
DATA, FINE_DATA, INCREMENT, DECREMENT = 6, 38, 96, 97
FINE_NRPN, NRPN, FINE_RPN, RPN = 98, 99, 100, 101
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123

# A parameter is the controller that chooses it, and the two halves of its number.
Parameter = tuple[int, int, int]
BEND_RANGE, FINE_TUNING, COARSE_TUNING = (RPN, 0, 0), (RPN, 0, 1), (RPN, 0, 2)
MODULATION_RANGE = (RPN, 0, 5)
NO_PARAMETER = (RPN, 127, 127)

# Kinds of meta event.
TEXT, TRACK_NAME, INSTRUMENT_NAME, LYRIC, MARKER, DEVICE_NAME = 0x01, 0x03, 0x04, 0x05, 0x06, 0x09
CHANNEL_PREFIX, PORT, END_OF_TRACK, TEMPO, METRE, KEY = 0x20, 0x21, 0x2F, 0x51, 0x58, 0x59
