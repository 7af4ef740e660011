import json
import socket
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tests.support.jack import piped_shell, wait_for
from tests.support.terminal import ENTER, Terminal
from tutti.shell.remote.client import send


def listed(tutti, count):
    wait_for(lambda: len(tutti("send", "--list").out.splitlines()) == count, "the shells")


def test_a_text_runs_in_the_latest_shell_and_exits_as_it_did(tutti):
    tutti.spawn("send", stdin="c").refused("no shell is running")
    Path("second").mkdir()
    with piped_shell("--port", "none") as first:
        first.enter("which = 11")
        listed(tutti, 1)
        with piped_shell("--port", "none", cwd="second") as second:
            listed(tutti, 2)
            tutti.spawn("send", stdin="which = 22\nriff = {c e}\n:loop riff\n").ok()
            assert tutti.spawn("send", stdin="which").ok().out == "22\n"
            assert tutti.spawn("send", "--to", first.pid, stdin="which").ok().out == "11\n"
            assert "riff" in tutti.spawn("send", "--to", "second", stdin=":loops").ok().out
            tutti.spawn("send", stdin="c\n  thme").refused("<stdin>:2:3", "thme")
            tutti.spawn("send", stdin=":quit").refused("its own prompt")
            tutti.spawn("send", "--to", "nowhere", stdin="c").refused(str(second.pid))
            unsatisfiable = "DECLARE VOICES: a\nDECLARE LENGTH: 1\nREQUIRE: false\n:synth"
            assert tutti.spawn("send", stdin=unsatisfiable).status == 1
            Path("sum.tune").write_text("2 + 3")
            assert tutti("send", "sum.tune").ok().out == "5\n"
            assert tutti.spawn("send", "--lang", "vitry", stdin="2 + 3").ok().out == "5\n"
        second.wait()
        assert tutti.spawn("send", stdin="which").ok().out == "11\n"  # past the killed one's card
        first.leave()
    assert tutti("send", "--list").out == ""


def test_only_the_user_can_reach_a_shell(tutti, private_home):
    with piped_shell("--port", "none"):
        listed(tutti, 1)
        (card,) = (private_home / "data/tutti/shells").glob("*.json")
        address = Path(json.loads(card.read_text())["address"])
        modes = [stat.S_IMODE(path.stat().st_mode) for path in (address.parent, address, card)]
        assert modes == [0o700, 0o600, 0o600] and address.is_socket()
        with socket.socket(socket.AF_UNIX) as stranger:
            stranger.connect(str(address))
            text = json.dumps([":write stranger.mid c", "-", None]).encode()
            stranger.sendall(len(text).to_bytes(4) + text)
            while stranger.recv(1000):
                pass
        tutti.spawn("send", stdin="c").ok()
    assert not Path("stranger.mid").exists()


def test_two_senders_get_their_own_answers_while_a_script_waits(tutti):
    with piped_shell("--port", "none") as shell:
        shell.enter(":loop c e", ":tune 1", ":wait 10000")
        assert shell.stdout.readline() == "1\n"
        listed(tutti, 1)
        with ThreadPoolExecutor(2) as senders:
            answers = senders.map(lambda n: send(f"x = {n}\nx * 2", "-", "vitry"), range(20))
        assert list(answers) == [(0, f"{2 * n}\n", "") for n in range(20)]
        deep = "letfun f(n) = if n == 0 then 0 else 1 + f(n - 1) in f(20000) end"
        assert send(deep, "-").out == "20000\n"
        assert "loop1" in send(":loops", "-").out and send(":stop", "-").status == 0
        assert send(":loops", "-").err == "nothing loops\n"


def test_a_plain_prompt_takes_a_text_in_the_middle_of_a_line(tutti):
    with Terminal("--port", "none", "--plain") as terminal:
        terminal.ready().type("sum 1 ").see("sum 1")
        listed(tutti, 1)
        assert send(":vitry forty = 40", "-").status == 0
        terminal.type("forty" + ENTER).see("\n41")


def test_what_is_being_typed_is_not_disturbed(tutti):
    with Terminal("--port", "none") as terminal:
        terminal.ready().type("sum 1 ").see("vitry> sum 1")
        listed(tutti, 1)
        assert tutti.spawn("send", stdin="forty = 40\nforty * 10").ok().out == "400\n"
        terminal.see("400").ready("vitry> sum 1").type("forty" + ENTER).see("41")
