"""from a keystroke in a 1,000-line file to the language server's diagnostics"""

import json
import subprocess
import time
from statistics import median

from tests.benchmarks.measure import report
from tests.support.command import TUTTI

LINES = {
    "mtf": "part{0} = {{c (d e) [f a]* +g.}}",
    "bmb": "multi_pattern part{0} 0 * 2 4 ; -7 * * -3",
    "tune": "part{0} = (C, 1) | (G, 2) + {0}",
    "vitry": "part{0} = up {0} (c4 >> d4) <> times 2 e4",
    "rules": "DEFINE: part{0}(t) = pitches-of v at t > 60p",
    "tutti": "part{0} = up {0} (c4 >> d4)\n:level part{0} 50",
}


class Client:
    def __init__(self, server):
        self.server = server

    def send(self, method, params, **more):
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self):
        headers = list(iter(self.server.stdout.readline, b"\r\n"))
        return json.loads(self.server.stdout.read(int(headers[0].split()[1])))


def keystrokes(client, ending, line):
    text = "\n".join("\n".join(map(line.format, range(1000))).split("\n")[:1000])
    uri, place = f"file:///piece.{ending}", {"line": 500, "character": 18}
    opened = {"uri": uri, "languageId": ending, "version": 0, "text": text}
    client.send("textDocument/didOpen", {"textDocument": opened})
    client.receive()
    for version, key in enumerate(" (c 1 + thme [2 )]", 1):
        change = {"range": {"start": place, "end": place}, "text": key}
        document = {"uri": uri, "version": version}
        start = time.perf_counter()
        client.send(
            "textDocument/didChange", {"textDocument": document, "contentChanges": [change]}
        )
        while client.receive()["params"].get("version") != version:
            pass
        yield time.perf_counter() - start
        place = place | {"character": place["character"] + 1}
        time.sleep(0.1)
    client.send("textDocument/didClose", {"textDocument": {"uri": uri}})
    while client.receive()["params"].get("version") is not None:
        pass


def main():
    with subprocess.Popen([TUTTI, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        client = Client(server)
        client.send("initialize", {"capabilities": {}, "processId": None}, id=1)
        client.receive()
        for ending, line in LINES.items():
            times = [1000 * each for each in keystrokes(client, ending, line)]
            report(f".{ending}, at worst {max(times):.0f} ms", median(times), "ms", at_most=50)
        server.kill()
