"""`heitml serve --edit`, and a client that asks it what the tool bar's script does."""
import contextlib
import json
import re

from support.program import HEITML, free_port, server
from support.servers import Web

SCRIPT = re.compile(rb'<script src="[^"]*/\.heitml-edit/start\.js" nonce="\w+" data-secret="(\w+)" data-visit="(\d+)"></script>')


@contextlib.contextmanager
def editing(site, port=None):
    web = Web(port or free_port(), site.root.parent / "log")
    with server([HEITML, "serve", site.root, "--port", web.port, "--edit"], web.port, web.log_file,
                env={"PATH": "/usr/bin:/bin", "HEITML_CONFIG": str(site.config)}):
        yield web


class Visit:
    def __init__(self, web, path, body=None, headers=None):
        self.web = web
        self.reply = web.request(path, body, headers)
        found = SCRIPT.search(self.reply.body)
        self.secret, self.number = found[1].decode(), int(found[2])
        self.html = SCRIPT.sub(b"", self.reply.body)
        self.opening = self.ask("open")
        self.nodes = self.opening["nodes"]

    def send(self, command, headers=None, **order):
        """Gives the status and the answer. A header that is None is left out."""
        headers = {"Origin": self.web.url, "Heitml-Secret": self.secret} | (headers or {})
        reply = self.web.request(f"/.heitml-edit/{command}", json.dumps(order | {"visit": self.number}).encode(),
                                 {name: value for name, value in headers.items() if value is not None})
        return reply.status, json.loads(reply.text) if "json" in reply.header("Content-Type") else {}

    def ask(self, command, **order):
        status, answer = self.send(command, **order)
        assert status == 200, answer
        return answer

    def node(self, name, index=0):
        """The number of a node with that name, in the order of the sources."""
        found = [number for number, node in enumerate(self.nodes) if node["name"] == name]
        return sorted(found, key=lambda number: self.nodes[number]["start"])[index]

    def owners(self):
        """What pointing at each element with an id gives."""
        found, pending = {}, [self.opening["skeleton"]]
        while pending:
            _, identifier, owner, children = pending.pop()
            pending += [child for child in children if len(child) == 4]
            while self.nodes[owner]["isDetail"]:
                owner = self.nodes[owner]["parent"]
            if identifier:
                found[identifier] = "{name} {file}:{line}".format(**self.nodes[owner]) if owner else None
        return found


def values(**settings):
    """A string is text, None leaves the parameter out, and a pair is a kind and its value."""
    def pair(value):
        return ("absent", "") if value is None else ("text", value) if isinstance(value, str) else value
    return [{"name": name, "kind": pair(value)[0], "value": pair(value)[1]} for name, value in settings.items()]
