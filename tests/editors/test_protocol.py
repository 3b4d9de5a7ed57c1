"""`heitml lsp` as a JSON-RPC server: its life, edits, and bad messages."""
import json
import random
import subprocess
import unittest

from support.language_client import framed, language_server, position, text_in
from support.program import HEITML, folder

URI = "untitled:1"


class Protocol(unittest.TestCase):
    def start(self, **options):
        self.home = self.enterContext(folder())
        return self.enterContext(language_server(self.home, self.home, **options))

    def test_its_life(self):
        client = self.start(initialize=False)
        self.assertEqual(client.request("shutdown")["error"]["code"], -32002)
        self.assertTrue(client.request("initialize", {})["result"]["capabilities"]["hoverProvider"])
        self.assertEqual(client.request("initialize", {})["error"]["code"], -32600)
        self.assertEqual(client.request("shutdown"), {"jsonrpc": "2.0", "id": 4, "result": None})
        self.assertEqual(client.request("textDocument/hover")["error"]["code"], -32600)
        client.notify("exit")
        self.assertEqual(client.process.wait(60), 0)

    def test_an_end_without_shutdown_is_a_failure(self):
        for given in [b"", framed(b'{"method": "exit"}'), b"Content-Length: 10\r\n\r\n{"]:
            done = subprocess.run([HEITML, "lsp"], input=given, capture_output=True, timeout=60)
            self.assertEqual((done.returncode, done.stdout), (1, b""))
        self.assertEqual(subprocess.run([HEITML, "lsp", "a.hei"], capture_output=True).returncode, 2)

    def test_bad_messages_get_errors_and_the_server_goes_on(self):
        client = self.start()
        client.open(URI, "x")

        def hover(**parameters):
            return framed(json.dumps({"id": "a", "method": "textDocument/hover", "params": parameters}).encode())
        for data, code in [
                (framed(b"{"), -32700), (framed(b""), -32700), (framed(b"[" * 1_000_000), -32700), (framed(b"[]"), -32600),
                (framed(b'{"id": 1}'), -32600), (framed(b'{"id": {}, "method": "shutdown"}'), -32600),
                (framed(b'{"id": 1, "method": "\xff"}'), -32601), (hover(), -32602),
                (hover(textDocument={"uri": URI}, position={"line": -1, "character": 0}), -32602),
                (b"Content-Length: -1\r\n\r\n{}", -32700), (b"Hello\r\n\r\n", -32700), (b"x" * 100_000, -32700),
                (framed(b" " * (64 * 2 ** 20 + 1)), -32600)]:
            client.write(data)
            self.assertEqual(client.reply()["error"]["code"], code, data[:60])
            self.assertEqual(client.ask("documentSymbol", URI), [])
        self.assertIsNone(client.ask("hover", "file:///never/opened.hei", position("", 0)))
        self.assertIsNone(client.ask("hover", URI, {"line": 2 ** 40, "character": 2 ** 40}))

    def test_a_message_may_come_byte_by_byte_with_further_headers(self):
        client = self.start()
        content = '{"id": "😀", "method": "shutdown"}'.encode()
        for byte in b"Content-Type: application/vscode-jsonrpc\r\ncontent-length: %d\r\n\r\n%s" % (len(content), content):
            client.write(bytes([byte]))
        self.assertEqual(client.reply()["id"], "😀")

    def test_a_bad_change_is_logged_and_changes_nothing(self):
        client = self.start()
        client.open(URI, "<def kept/>")
        client.change(URI, {"text": ""}, {"text": 5})
        self.assertEqual(client.ask("documentSymbol", URI)[0]["name"], "kept")
        self.assertIn("'text' must be a string", client.logged[0])

    def test_random_edits_agree_with_a_model(self):
        client, chance, pieces = self.start(), random.Random(2), []
        client.open(URI, "")
        for number in range(200):
            start = chance.randint(0, len(pieces))
            end = min(len(pieces), start + chance.randint(0, 2))
            new = chance.choices(["😀", "é", "中", "x\n", "x\r\n", "\rx", f"<def d{number}/>"], k=chance.randint(0, 3))
            places = [position("".join(pieces), len("".join(pieces[:index]))) for index in (start, end)]
            client.change(URI, {"range": {"start": places[0], "end": places[1]}, "text": "".join(new)})
            pieces[start:end] = new
            self.assertEqual([text_in("".join(pieces), each["range"]) for each in client.ask("documentSymbol", URI)],
                             [piece for piece in pieces if piece.startswith("<")])
