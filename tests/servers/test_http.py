"""httprequest, against servers that the test starts on loopback."""
import base64
import gzip
import http.server
import json
import subprocess
import threading
import unittest
import urllib.parse
import zlib

from support.certificates import make_certificate
from support.program import Site, folder, free_port, tool


class Handler(http.server.BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.command, self.path, self.headers, body))
        query = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(self.path).query))
        if "stall" in query:
            self.server.done.wait(60)
            return
        self.send_response(int(query.get("status", 200)))
        if "to" in query:
            self.send_header("Location", query["to"].replace("SELF", self.path))
        for value in ["a", "b"]:
            self.send_header("X-Twice", value)
        content = b"moved" if "to" in query else b"\x00\xffanswer"
        if "zeros" in query:
            content = gzip.compress(bytes(int(query["zeros"])))
            self.send_header("Content-Encoding", "gzip")
        if "content" in query:
            content = base64.b64decode(query["content"])
        for name in {"Content-Type", "Content-Encoding"} & set(query):
            self.send_header(name, query[name])
        self.send_header("Content-Length", str(len(content) + ("cut" in query)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content)

    do_GET = do_POST = do_PUT = do_DELETE = do_HEAD = answer

    def log_message(self, *arguments):
        pass


class Http(unittest.TestCase):
    def start(self, context=None):
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.seen, server.done, server.handle_error = [], threading.Event(), lambda *arguments: None
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.host = f"127.0.0.1:{server.server_port}"
        server.url = f"{'https' if context else 'http'}://{server.host}/"
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        for step in [server.server_close, server.shutdown, server.done.set]:
            self.addCleanup(step)
        return server

    def setUp(self):
        self.site = Site(self.enterContext(folder()))
        self.server = self.start()
        self.allow(self.server.host)

    def allow(self, hosts, more=""):
        self.site.configure(f"httphosts = {hosts}\n{more}")

    def call(self, url, arguments="", shown="<? r.status>", **variables):
        self.site.write("page.hei", f'<let contenttype("text/plain"); r = httprequest(ff.url{arguments})>{shown}')
        return self.site.request("page.hei", urllib.parse.urlencode({"url": url}), **variables)

    def assertRefused(self, reply, words):
        self.assertEqual(reply.status, 500)
        self.assertIn(words, reply.log)

    def redirect(self, status, target):
        return f"{self.server.url}?" + urllib.parse.urlencode({"status": status, "to": target})

    def test_the_answer_comes_whole_whatever_its_status(self):
        reply = self.call(self.server.url + "a b/é?status=404", shown='<? r.status> <? r.headers["x-twice"]> <? r.body>')
        self.assertEqual(reply.body, b"404 a, b \x00\xffanswer")
        self.assertEqual(self.server.seen[0][:2], ("GET", "/a%20b/%C3%A9?status=404"))
        self.assertEqual(self.call(self.server.url + "?zeros=5000", shown="<? len(r.body)>").text, "5000")
        self.assertEqual(self.call(self.server.url, ', method="HEAD"', "<? r.status>[<? r.body>]").text, "200[]")

    def fetch(self, content, header, value, shown):
        query = urllib.parse.urlencode({"content": base64.b64encode(content), header: value})
        return self.call(f"{self.server.url}?{query}", shown=shown)

    def test_text_is_the_body_in_its_declared_encoding(self):
        page = '<meta charset="koi8-r">Мария'
        for content, kind, expected in [
                ("Částka".encode("cp1250"), 'text/plain; Charset="windows-1250"', "Částka"),
                ("Ã©".encode("latin-1"), "text/plain; charset=iso-8859-1", "Ã©"),
                ("Zoë".encode("utf-16"), "text/plain; charset=utf-16", "Zoë"),
                ("Zoë".encode("utf-8-sig"), "application/json", "Zoë"),
                (b"Zo\xeb", "text/plain; charset=utf-8", "Zo\ufffd"), (page.encode("koi8-r"), "text/html", page),
                (b"plain", "text/plain; charset=binary", "plain"), (b"\x89PNG", "image/png", "null")]:
            self.assertEqual(self.fetch(content, "Content-Type", kind, "<? r.text>").text, expected)
            self.assertEqual(self.fetch(content, "Content-Type", kind, "<? r.body>").body, content)

    def test_known_codings_are_undone_and_others_passed_over(self):
        content = b"tea " * 50000
        brotli = subprocess.run([tool("node"), "-e", "process.stdout.write(zlib.brotliCompressSync(fs.readFileSync(0)))"],
                                input=content, capture_output=True, check=True).stdout
        zstandard = subprocess.run([tool("zstd")], input=content, capture_output=True, check=True).stdout
        packed = [("gzip", gzip.compress(content)), ("deflate", zlib.compress(content)), ("br", brotli),
                  ("deflate", zlib.compress(content, wbits=-15)), ("zstd", zstandard), ("br, GZIP", gzip.compress(brotli)),
                  ("gzip, UTF-8", gzip.compress(content[:8]) + gzip.compress(content[8:]))]
        for coding, body in packed:
            self.assertEqual(self.fetch(body, "Content-Encoding", coding, "<? r.body>").body, content, coding)
            self.assertRefused(self.fetch(body[:-3], "Content-Encoding", coding, ""), "damaged or cut short")
        for coding in ["none", "UTF-8", "identity"]:
            self.assertEqual(self.fetch(b"tea", "Content-Encoding", coding, "<? r.text>").text, "tea")

    def test_a_host_with_accents_is_asked_for_in_ascii(self):
        # libcurl takes every name below localhost for loopback.
        port, spelled = self.server.server_port, "müller.localhost".encode("idna").decode()
        for listed in ["müller.localhost", f"müller.localhost:{port}", spelled]:
            self.allow(listed)
            self.assertEqual(self.call(f"http://Müller.localhost:{port}/").text, "200")
            self.assertEqual(self.server.seen[-1][2]["Host"], f"{spelled}:{port}")

    def test_bodies_and_headers_arrive(self):
        self.call(self.server.url, ', method="post", json=tuple(a="é\\"", b=null), headers=tuple(Key=7, Absent=null)')
        self.call(self.server.url, ', method="PUT", body=tuple(q="a&b=é +", n=1)')
        self.call(self.server.url, ', method="DELETE", body="x\\n"')
        self.call(self.server.url, ', method="POST"')
        (_, _, first, document), (_, _, _, form), (_, _, _, plain), (_, _, last, _) = self.server.seen
        self.assertEqual([request[0] for request in self.server.seen], ["POST", "PUT", "DELETE", "POST"])
        self.assertEqual((first["Content-Type"], first["Key"], first["Absent"], json.loads(document)),
                         ("application/json", "7", None, {"a": 'é"', "b": None}))
        self.assertEqual((urllib.parse.parse_qsl(form.decode()), plain), ([("q", "a&b=é +"), ("n", "1")], b"x\n"))
        self.assertEqual(last["Content-Length"], "0")
        self.assertIn("sent with GET", self.call(self.server.url, ", json=1").log)

    def test_text_cannot_add_to_the_request(self):
        self.assertRefused(self.call(self.server.url, ', headers=tuple(A="1\\r\\nB: 2")'), "line break")
        self.assertRefused(self.call(self.server.url, ', method="GET / HTTP/1.0"'), "one word")
        self.assertRefused(self.call(self.server.url + "\r\nB: 2"), "whole URL")
        self.assertEqual(self.server.seen, [])

    def test_only_listed_hosts_are_reached(self):
        other = self.start()
        for url in [other.url, f"http://{self.server.host}@{other.host}/", f"http://{other.host}#@{self.server.host}/",
                    self.redirect(302, other.url)]:
            self.assertRefused(self.call(url), "httphosts")
        self.assertEqual(other.seen, [])
        self.allow("127.0.0.1")
        self.assertEqual(self.call(other.url).text, "200")
        self.site.configure("")
        self.assertRefused(self.call(other.url), "httphosts")
        self.site.configure("secure = off")
        self.assertEqual(self.call(other.url).text, "200")
        for url in [f"file://{self.site.config}", self.redirect(302, f"file://{self.site.config}")]:
            self.assertRefused(self.call(url), "only http and https")

    def test_redirects_keep_the_method_as_browsers_do_and_keys_stay_at_home(self):
        other = self.start()
        self.allow("127.0.0.1")
        arguments = ', method="POST", body="x", headers=tuple(Authorization="key")'
        for status, expected in [(302, ("GET", b"")), (303, ("GET", b"")), (307, ("POST", b"x"))]:
            self.assertEqual(self.call(self.redirect(status, "/next"), arguments, "<? r.body>").body, b"\x00\xffanswer")
            method, path, headers, body = self.server.seen[-1]
            self.assertEqual(((method, body), path, headers["Authorization"]), (expected, "/next", "key"))
        self.call(self.redirect(307, other.url), arguments)
        self.assertIsNone(other.seen[0][2]["Authorization"])
        self.assertRefused(self.call(self.redirect(302, "SELF")), "limit of 10 redirects")

    def test_certificates_are_verified(self):
        certificate, context = make_certificate(self.site.data)
        secure = self.start(context)
        self.allow("127.0.0.1;localhost")
        self.assertRefused(self.call(secure.url), "certificate")
        self.assertEqual(self.call(secure.url, SSL_CERT_FILE=str(certificate)).text, "200")
        self.assertRefused(self.call(secure.url.replace("127.0.0.1", "localhost"), SSL_CERT_FILE=str(certificate)), "SSL")

    def test_failures_and_limits_are_errors(self):
        self.assertRefused(self.call(self.server.url + "?stall=1", ", timeout=0.2"), "timed out")
        self.assertRefused(self.call(self.server.url + "?cut=1"), "failed")
        self.allow("127.0.0.1", "maxmemory = 4M")
        self.assertRefused(self.call(f"http://127.0.0.1:{free_port()}/"), "connect")
        self.assertRefused(self.call(self.server.url + "?zeros=20000000"), "maxmemory")
        self.allow("127.0.0.1", "maxtime = 0.5")
        self.assertRefused(self.call(self.server.url + "?stall=1"), "maxtime")
