"""A client of `heitml lsp`. It counts positions through Python's own UTF-16 codec."""
import contextlib
import json
import os
import re
import select
import subprocess

from support.program import HEITML

CURSOR = "‸"


def position(text, index):
    lines = re.split("\r\n|\r|\n", text[:index])
    return {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le", "surrogatepass")) // 2}


def text_in(text, span):
    def index(place):
        lines = re.findall("[^\r\n]*(?:\r\n|\r|\n|$)", text)
        units = lines[place["line"]].encode("utf-16-le", "surrogatepass")[:2 * place["character"]]
        return len("".join(lines[:place["line"]]) + units.decode("utf-16-le", "surrogatepass"))
    return text[index(span["start"]):index(span["end"])]


def framed(content):
    return b"Content-Length: %d\r\n\r\n%s" % (len(content), content)


class Client:
    def __init__(self, process):
        self.process, self.received, self.last_id = process, b"", 0
        self.published, self.logged = {}, []

    def write(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def notify(self, method, parameters=None, **more):
        self.write(framed(json.dumps({"jsonrpc": "2.0", "method": method, "params": parameters, **more}).encode()))

    def read(self):
        while True:
            header = re.match(rb"Content-Length: (\d+)\r\n\r\n", self.received)
            if header and len(self.received) >= (end := header.end() + int(header[1])):
                message, self.received = json.loads(self.received[header.end():end].decode()), self.received[end:]
                if message.get("method") == "textDocument/publishDiagnostics":
                    self.published[message["params"]["uri"]] = message["params"]["diagnostics"]
                elif message.get("method") == "window/logMessage":
                    self.logged.append(message["params"]["message"])
                return message
            is_ready = select.select([self.process.stdout], [], [], 120)[0]
            if not is_ready or not (more := os.read(self.process.stdout.fileno(), 1 << 20)):
                raise AssertionError("the server does not answer")
            self.received += more

    def reply(self):
        while "id" not in (message := self.read()):
            pass
        return message

    def request(self, method, parameters=None):
        self.last_id += 1
        self.notify(method, parameters, id=self.last_id)
        reply = self.reply()
        assert reply["id"] == self.last_id, reply
        return reply

    def open(self, uri, text):
        self.notify("textDocument/didOpen",
                    {"textDocument": {"uri": uri, "languageId": "heitml", "version": 1, "text": text}})

    def change(self, uri, *changes, version=2):
        self.notify("textDocument/didChange",
                    {"textDocument": {"uri": uri, "version": version}, "contentChanges": changes})

    def diagnostics(self, uri):
        """The server publishes what is due before it answers any request."""
        self.request("test/nothing")
        return self.published[uri]

    def ask(self, question, uri, place=None):
        return self.request(f"textDocument/{question}", {"textDocument": {"uri": uri}, "position": place})["result"]

    def ask_in(self, question, uri, marked):
        """Opens the text, and asks at its CURSOR."""
        self.open(uri, marked.replace(CURSOR, ""))
        return self.ask(question, uri, position(marked, marked.index(CURSOR)))


@contextlib.contextmanager
def language_server(home, root=None, initialize=True):
    with subprocess.Popen([HEITML, "lsp", "--stdio"], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          env={"HOME": str(home)}) as process:
        try:
            client = Client(process)
            if initialize:
                client.request("initialize", {"rootUri": root.as_uri() if root else None, "capabilities": {}})
                client.notify("initialized", {})
            yield client
        finally:
            process.kill()
