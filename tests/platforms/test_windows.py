"""Files, pipes and processes on Windows' Python, in `windows_guest`, which has no MIDI ports."""

import socket
import subprocess
import sys
from pathlib import Path

from tests.support.command import read_notes
from tests.support.jack import piped_shell
from tests.support.sound import pitch, read_wav
from tutti.synth.subprocesses import reap, spawn


def test_a_shell_keeps_its_settings_and_journal_in_the_private_home(tutti, private_home):
    assert sys.platform == "win32"
    tutti.pipe("x = {c e g}", ":port none").ok()
    assert any(private_home.rglob("settings.json")) and any(private_home.rglob("*.jsonl"))
    tutti.pipe(":write x.mid x", options=["--resume"]).ok()
    assert [note.pitch for note in read_notes("x.mid")] == [60, 64, 67]


def test_files_are_written_under_any_name(tutti):
    Path("étude à.mtf").write_bytes("@instrument flute\r\na\r\n".encode("utf-16"))
    tutti.spawn("render", "étude à.mtf", "-o", "楽譜.wav").ok()
    assert round(pitch(read_wav("楽譜.wav"))) == 69


def test_no_virtual_port_is_offered(tutti):
    listing = tutti.spawn("ports").ok().out
    assert "builtin" in listing and "virtual" not in listing and "python-rtmidi" not in listing
    tutti.spawn("--port", "virtual", stdin="c").refused("Windows has no virtual")


def test_the_player_sends_a_loop_and_ends_with_its_shell():
    with socket.socket(type=socket.SOCK_DGRAM) as receiver:
        receiver.bind(("127.0.0.1", 0))
        receiver.settimeout(120)
        with piped_shell("--port", f"osc://127.0.0.1:{receiver.getsockname()[1]}") as shell:
            shell.enter("x = {@tempo 600 c d}", ":loop x")
            assert all(b"/dirt/play" in receiver.recv(4096) for _ in range(4))
            shell.leave()
    assert shell.returncode == 0


def test_a_helper_loads_numpy_while_it_waits_for_its_link(monkeypatch, tmp_path):
    Path("loader.py").write_text(
        "import threading, time\n"
        "def main(link):\n"
        "    threading.Thread(target=list, args=(link.items(),), daemon=True).start()\n"
        "    time.sleep(0.2)\n"
        "    import numpy\n"
        "    link.send(int(numpy.ones(3).sum()))\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    process, link = spawn("loader")
    assert next(link.items()) == 3
    reap(process, link, 30)


def test_the_console_is_asked_to_obey_escape_codes_before_it_gets_any():
    code = """if True:
        import ctypes, msvcrt
        from tutti.shell.terminal.console import Console
        screen, mode = open("CONOUT$", "w"), ctypes.c_ulong()
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(screen.fileno()))
        ctypes.windll.kernel32.SetConsoleMode(handle, 3)
        colours = Console(screen, screen).colours(screen)
        ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(mode))
        print(colours, mode.value)
    """
    options = {"creationflags": subprocess.CREATE_NO_WINDOW, "input": "", "text": True}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, **options)
    assert done.stdout == "True 7\n", done.stderr
