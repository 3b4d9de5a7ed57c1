"""Caddy and lighttpd, with the lines that docs/deployment.md gives for them."""
import hashlib
import json
import random
import socket
import unittest

from servers.test_routes import expect_writes_to_reach_the_index, write_site
from support.program import Site, folder, wait_until
from support.servers import running

PRIVATE = [".heitml", ".git/config", "docs/.env", ".well-known/.git/config", "docs/site.db", "shop.SQLite3", "site.db-wal",
           "parts.heitml", "index.hei~", "index.hei.bak", "upload.hei.jpg"]


class OtherServer:
    kind = ""
    rule = ""

    @classmethod
    def setUpClass(cls):
        cls.site = Site(cls.enterClassContext(folder()))
        write_site(cls.site)
        for name in PRIVATE[1:]:
            cls.site.write(name, "classified")
        cls.site.write("LOUD.HEI", '<let a = "classified">')
        cls.site.write(".well-known/security.txt", "public")
        cls.site.write("echo.hei", '<let logmessage("body of " + string(len(SrvBody)))><? ff.a> <? len(ff.b)>')
        cls.site.write("upload.hei", "<? ff.f.filename> <? sha256(ff.f.contents)>")
        cls.site.write("in/.heitml", "root = on\nprettyurls = on")
        cls.site.write("in/[...rest].hei", '<? sitepath("/a")>')
        cls.site.write("in/b/page.hei", '<? sitepath("/a")> <? SrvLocalUrl> <? Srv_Path_Info>')
        cls.web = cls.enterClassContext(running(cls.kind, cls.site.root, cls.site.config, extra=cls.rule))

    def test_pages_files_and_clean_urls(self):
        for url, name, values in [("/", "index", {}), ("/events.hei", "events", {}), ("/events/new", "events/new", {}),
                                  ("/secret?a=1", "secret", {}), ("/events/a%20b/edit", "events/[id]/edit", {"id": "a b"}),
                                  ("/events", "events", {}),
                                  ("/docs/guide/", "docs/guide/index", {}), ("/docs/a/b", "docs/[...rest]", {"rest": "a/b"})]:
            with self.subTest(url):
                reply = self.web.request(url)
                self.assertEqual(reply.status, 200, reply.log)
                self.assertEqual(json.loads(reply.text), [name, values or []])
        self.assertEqual(self.web.request("/notes.txt").text, "a real file")
        self.assertEqual(self.web.request("/.well-known/security.txt").text, "public")
        self.assertEqual(self.web.request("/echo/x?a=1", b"b=22").text, "POST 1 2 /echo/x")

    def test_a_folder_gets_its_slash(self):
        expect_writes_to_reach_the_index(self, self.web)

    def test_a_site_in_a_folder(self):
        self.assertEqual(self.web.request("/in/x/y").text, "/in/a")
        self.assertEqual(self.web.request("/in/b/page.hei/more").text, "/in/a /in/b/page.hei /more")

    def test_the_error_page(self):
        for url, status in {"/nothing": 404, "/off/page": 404, "/heitml:find.hei": 404, "/broken.hei": 500}.items():
            reply = self.web.request(url)
            self.assertEqual((url, reply.status, json.loads(reply.text)["url"]), (url, status, url))
        wait_until(lambda: "broken.hei:1:" in self.web.log(), "the error is in the log", 20)

    def test_private_files_are_refused(self):
        for name in PRIVATE:
            self.assertEqual((name, self.web.request("/" + name).status), (name, 403))
        for name in [*PRIVATE, "LOUD.HEI", "broken.hei"]:
            for url in [f"/{name}", f"/{name}/", f"/{name}/x", f"/{name}/.", f"//{name}", "/" + name.replace(".", "%2e"),
                        f"/docs/../{name}"]:
                self.assertNotRegex(self.web.request(url).text, "classified|prettyurls", url)

    def test_a_rule_for_a_folder_holds_for_its_clean_urls(self):
        for url in ["/admin/list.hei", "/admin/list", "/admin/7", "//admin/list", "/%61dmin/list", "/admin%2Flist",
                    "/docs/../admin/list", "/heitml:find.hei/../admin/list", "/admin/list/../../heitml:find.hei"]:
            self.assertIn(self.web.request(url).status, [400, 403, 404], url)

    def test_an_upload(self):
        content = random.Random(1).randbytes(90_000)
        body = b'--X\r\nContent-Disposition: form-data; name="f"; filename="a.bin"\r\n\r\n' + content + b"\r\n--X--\r\n"
        for url, sent in [("/upload.hei", body), ("/upload", body), ("/upload.hei", [body[:50_000], body[50_000:]])]:
            reply = self.web.request(url, sent, {"Content-Type": "multipart/form-data; boundary=X"})
            self.assertEqual(reply.text, "a.bin " + hashlib.sha256(content).hexdigest(), reply.log)

    def test_a_body_in_chunks(self):
        self.assertEqual(self.web.request("/echo.hei", [b"a=1&b=", b"x" * 70_000]).text, "1 70000")
        self.assertEqual(self.web.request("/echo.hei", [b"a=1&b=", b"x" * 110_000]).status, 413)

    def test_a_body_that_breaks_off_runs_no_page(self):
        with socket.create_connection(("127.0.0.1", self.web.port)) as client:
            client.sendall(b"POST /echo.hei HTTP/1.1\r\nHost: 127.0.0.1\r\nTransfer-Encoding: chunked\r\n"
                           b"Content-Type: application/x-www-form-urlencoded\r\n\r\n9\r\na=cut&b=x\r\n")
            client.shutdown(socket.SHUT_WR)
            self.assertNotIn(b"cut 1", client.makefile("rb").read())
        self.web.request("/echo.hei", b"a=1&b=12345")
        wait_until(lambda: "body of 11" in self.web.log(), "a later request is in the log", 20)
        self.assertNotIn("body of 9", self.web.log())


class Caddy(OtherServer, unittest.TestCase):
    kind = "caddy"
    rule = "handle /admin/* {\nrespond 403\n}"


class Lighttpd(OtherServer, unittest.TestCase):
    kind = "lighttpd"
    rule = '$HTTP["url"] =^ "/admin/" { url.access-deny = ("") }'
