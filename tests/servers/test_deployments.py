"""The same requests through every shipped way to run a site."""
import base64
import concurrent.futures
import contextlib
import hashlib
import socket
import unittest

from support.program import Site, folder, wait_until
from support.servers import give_to_server, password_rules, running

HIDDEN = [".env", ".git/config", "sub/.heitml", "site.db", "site.db-wal", "Shop.SQLITE3", "parts.heitml", "x.hei.jpg",
          "form.hei~", "form.hei.bak"]
PAGES = {
    "form.hei": '<? Srv_Request_Method> <? default(ff.a, "-")> <? default(ff.b, "-")>',
    "index.hei": "front <? 1+1>",
    "sub/index.hei": "inner <? SrvLocalUrl>",
    "api/index.hei": "<? Srv_Request_Method> <? ff.b>",
    "header.hei": '<let setheader("X-Long", repeat("x", integer(ff.size) - len("X-Long: ")))>ok',
    "proxied.hei": "<let se.a = 1><? SrvIP>",
    "UPPER.HEI": "upper <? 1+1>",
    "sub/caf\u00e9 au lait.hei": '<? SrvLocalUrl>|<? default(Srv_Path_Info, "")>',
    "where.hei": '<? SrvLocalUrl>|<? default(Srv_Path_Info, "")>|<? Srv_Http_Host>',
    "broken.hei": "before\n<? classified>",
    "who.hei": '<? default(Srv_Http_Authorization, "")>|<? default(SrvUser, "")>|<? default(Srv_Http_Proxy, "")>',
    "again.hei": "<let redirect(SrvLocalUrl)>",
    "count.hei": "<let se.n = default(se.n, 0) + 1><? se.n>",
    "echo.hei": '<let contenttype("application/octet-stream")><? SrvBody>',
    "headers.hei": '<for i=1 to=12><let addheader("X-Long", repeat("x", 1000))></for>ok',
    "mark.hei": '<writefile (ff.folder + "/" + ff.name)>ran</writefile>',
    "wait.hei": '<writefile (ff.folder + "/waiting")>1</writefile>'
                '<while isnull(stat(ff.folder + "/release"))></while>released',
    "small/loop.hei": "<while true></while>",
    "small/form.hei": "ran",
    "small/.heitml": "maxbody=10K\nmaxfields=5\nmaxtime=1\n",
    "greedy/grow.hei": '<let s = "x"><while true><let s = s + s></while>',
    "greedy/.heitml": "maxmemory=8M\n",
}


class Requests:
    kind = ""

    @classmethod
    def setUpClass(cls):
        cls.site = Site(cls.enterClassContext(folder()), "secure=off\ntrustedproxies=127.0.0.0/8\nsessioncookie=shop")
        for name, text in (PAGES | dict.fromkeys(HIDDEN, "# classified")).items():
            cls.site.write(name, text)
        cls.site.write("style.css", "p {}")
        cls.site.write(".well-known/security.txt", "contact")
        give_to_server(cls.site.data)
        cls.web = cls.enterClassContext(running(cls.kind, cls.site.root, cls.site.config))

    def expect(self, text, *request, **options):
        reply = self.web.request(*request, **options)
        self.assertEqual((reply.status, reply.text), (200, text), reply.log)

    def expect_in_log(self, text):
        wait_until(lambda: text in self.web.log(), f"the log says {text!r}", 20)

    def test_get_post_and_other_methods(self):
        self.expect("GET \u00e9 &lt; -", "/form.hei?a=%C3%A9+%3C")
        self.expect("POST 1 2", "/form.hei?a=1", b"b=2")
        self.expect("PUT - 2", "/form.hei", b"b=2", method="PUT")
        self.expect("DELETE 1 -", "/form.hei?a=1", method="DELETE")
        self.expect("", "/form.hei", method="HEAD")

    def test_chunked_post(self):
        self.expect("POST 1 2", "/form.hei", [b"a=", b"1&b", b"=2"])

    def test_large_binary_body_comes_back(self):
        body = hashlib.shake_128(b"seed").digest(3_000_000)
        for sent in [body, [body[:70_000], body[70_000:]]]:
            reply = self.web.request("/echo.hei", sent, {"Content-Type": "application/octet-stream"})
            self.assertTrue(reply.body == body, (reply.status, len(reply.body), reply.log))

    def test_path_info_and_host(self):
        prefix, host = self.web.prefix, f"127.0.0.1:{self.web.port}"
        self.expect(f"{prefix}/where.hei||{host}", "/where.hei")
        self.expect(f"{prefix}/where.hei|/a b/c.hei/d.db|{host}", "/where.hei/a%20b/c.hei/d.db?x=1")

    def test_names_in_upper_case_or_with_blanks(self):
        self.expect("upper 2", "/UPPER.HEI")
        reply = self.web.request("/sub/caf%C3%A9%20au%20lait.hei/x")
        self.assertRegex(reply.text, r"/sub/caf.+lait\.hei\|/x$", reply.log)

    def test_missing_page(self):
        self.assertEqual(self.web.request("/absent.hei").status, 404)
        self.assertEqual(self.web.request("/absent.hei/more").status, 404)

    def test_error_goes_to_the_log_only(self):
        reply = self.web.request("/broken.hei")
        self.assertEqual(reply.status, 500)
        self.assertNotRegex(reply.text, "before|classified|broken")
        self.expect_in_log(f"broken.hei:{3 if self.kind == 'cgi-bin' else 2}:4: error:")

    def test_private_files_give_nothing_away(self):
        for name in [*HIDDEN, "%2eenv", "sub/../.env", "x.hei.jpg/", "x.hei.jpg/y.hei", "site.db/"]:
            reply = self.web.request(f"/{name}")
            self.assertIn(reply.status, [403, 404], name)
            self.assertNotIn("classified", reply.text)

    def test_the_interpreter_cannot_be_called_directly(self):
        site = type(self.web)(self.web.port, self.web.log_file)
        for url in ["/hei-bin/heitml", "/hei-bin/heitml/index.hei", "//hei-bin//heitml/index.hei", "/cgi-bin/heitml",
                    "/cgi-bin/heitml/index.hei", "/cgi-bin/heitml/cgi-bin/index.hei", "/cgi-bin/heitml?--version"]:
            self.assertIn(site.request(url, headers={"Redirect-Handler": "heitml-page"}).status, [403, 404], url)

    def test_a_header_or_query_cannot_steer_the_interpreter(self):
        self.expect("GET - -", "/form.hei?--version", headers={"Heitml-Page": str(self.site.root / "index.hei")})

    def test_a_bearer_token_reaches_the_page(self):
        self.expect("Bearer abc||", "/who.hei", headers={"Authorization": "Bearer abc"})

    def test_a_client_cannot_set_the_user_or_the_proxy(self):
        claim = "Basic " + base64.b64encode(b"admin:x").decode()
        self.expect(f"{claim}||", "/who.hei", headers={"Authorization": claim, "Remote-User": "admin", "Proxy": "x"})

    def test_a_redirect_to_the_page_keeps_the_port(self):
        reply = self.web.request("/again.hei", b"a=1")
        self.assertEqual(reply.status, 303)
        self.assertIn(reply.header("Location"), [f"{self.web.prefix}/again.hei", f"{self.web.url}/again.hei"])

    def test_long_headers(self):
        self.expect("ok", "/headers.hei")

    def test_a_header_that_is_too_long_for_apache_is_warned_of(self):
        self.expect("ok", "/header.hei?size=8189")
        self.assertNotIn("8 KB", self.web.log())
        self.web.request("/header.hei?size=8190")
        self.expect_in_log("'X-Long' is longer than 8 KB")

    def test_a_trusted_proxy_names_the_visitor_and_the_scheme(self):
        reply = self.web.request("/proxied.hei", headers={"X-Forwarded-For": "198.51.100.1, 192.0.2.7, 127.0.0.9",
                                                          "X-Forwarded-Proto": "https"})
        self.assertEqual(reply.text, "192.0.2.7")
        self.assertRegex(reply.header("Set-Cookie"), "^shop=.*; Secure$")

    def test_a_session_is_kept(self):
        first = self.web.request("/count.hei")
        self.assertEqual(first.text, "1", first.log)
        cookie = first.header("Set-Cookie").split(";")[0]
        self.expect("2", "/count.hei", headers={"Cookie": cookie})
        self.expect("3", "/count.hei", headers={"Cookie": f"shop={'0' * 32}; {cookie}"})
        self.expect("1", "/count.hei")

    def test_a_body_past_a_limit_gives_413(self):
        large = b"a=" + b"x" * 2_000_000
        for body, limit in [(large, "maxbody"), ([large], "maxbody"), (b"a&b&c&d&e&f", "maxfields")]:
            reply = self.web.request("/small/form.hei", body)
            self.assertEqual(reply.status, 413, reply.log)
            self.expect_in_log(limit)
        self.expect("ran", "/small/form.hei", b"a&b&c&d&e")

    def test_a_page_past_a_limit_gives_500(self):
        for page, limit in [("/small/loop.hei", "maxtime"), ("/greedy/grow.hei", "maxmemory")]:
            self.assertEqual(self.web.request(page).status, 500)
            self.expect_in_log(limit)

    def test_a_client_that_drops_in_a_body_does_not_run_the_page(self):
        mark = f"/mark.hei?folder={self.site.data}&name="
        for framing in ["Transfer-Encoding: chunked\r\n\r\n3\r\na=1\r\n", "Content-Length: 9\r\n\r\na=1"]:
            with socket.create_connection(("127.0.0.1", self.web.port), 60) as client:
                client.sendall(f"POST {self.web.prefix}{mark}dropped HTTP/1.1\r\nHost: localhost\r\n"
                               f"Content-Type: application/x-www-form-urlencoded\r\n{framing}".encode())
                client.shutdown(socket.SHUT_WR)
                with contextlib.suppress(ConnectionResetError):
                    client.recv(1)
        self.expect("", mark + "whole", [b"a=1"])
        self.assertTrue((self.site.data / "whole").exists())
        self.assertFalse((self.site.data / "dropped").exists())

    def test_a_page_in_a_loop_does_not_block_the_others(self):
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            # Leaves the web server with idle connections, if it keeps any.
            list(pool.map(self.web.request, ["/form.hei"] * 16))
            looping = pool.submit(self.web.request, f"/wait.hei?folder={self.site.data}")
            wait_until(lambda: (self.site.data / "waiting").exists() or looping.done(), "the loop runs")
            self.assertEqual({reply.text for reply in pool.map(self.web.request, ["/form.hei"] * 16)}, {"GET - -"})
            (self.site.data / "release").touch()
            self.assertEqual(looping.result().text, "released")


class WholeSite(Requests):
    """A cgi-bin has neither index pages nor static files."""

    def test_directory_index(self):
        self.expect("front 2", "/")
        self.expect("inner /sub/index.hei", "/sub/")

    def test_every_method_reaches_an_index(self):
        self.expect("PUT 2", "/api/?a=1", b"b=2", method="PUT")
        for method in ["DELETE", "OPTIONS", "PATCH"]:
            self.expect(f"{method} 3", "/api/?b=3", method=method)

    def test_static_files(self):
        self.expect("p {}", "/style.css")
        self.expect("contact", "/.well-known/security.txt")


class Apache(WholeSite, unittest.TestCase):
    kind = "apache"


class ApachePrefork(WholeSite, unittest.TestCase):
    kind = "apache-prefork"


class ApacheFastCgi(WholeSite, unittest.TestCase):
    kind = "apache-fastcgi"


class Htaccess(WholeSite, unittest.TestCase):
    kind = "htaccess"


class Nginx(WholeSite, unittest.TestCase):
    kind = "nginx"


class NginxFastCgi(WholeSite, unittest.TestCase):
    kind = "nginx-fastcgi"


class NginxKeepalive(WholeSite, unittest.TestCase):
    kind = "nginx-keepalive"


class CgiBin(Requests, unittest.TestCase):
    kind = "cgi-bin"


class CgiBinHtaccess(Requests, unittest.TestCase):
    kind = "cgi-bin-htaccess"


class SetUps(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path)

    def test_a_location_in_apache_does_not_open_private_files(self):
        for name in HIDDEN:
            self.site.write(name, "classified")
        self.site.write("open.hei", "open")
        rules = "<Location />\nRequire all granted\n</Location>\nAcceptPathInfo On"
        for kind in ["apache", "apache-fastcgi", "htaccess", "cgi-bin-htaccess", "cgi-bin"]:
            with self.subTest(kind), running(kind, self.site.root, self.site.config, extra=rules) as web:
                self.assertEqual(web.request("/open.hei").text, "open")
                for name in [*HIDDEN, "site.db/more", "form.hei%7E"]:
                    self.assertEqual(web.request(f"/{name}").status, 403, name)
                direct = type(web)(web.port, web.log_file)
                for url in ["/hei-bin/heitml/open.hei", "/cgi-bin/heitml/open.hei"]:
                    self.assertIn(direct.request(url).status, [403, 404], url)
            for left in [".htaccess", "heitml"]:
                (self.site.root / left).unlink(missing_ok=True)

    def test_a_folder_can_be_protected_in_nginx(self):
        for name, text in {"admin/index.hei": "<? 1+1>", "admin/a.txt": "2", "admin/site.db": "classified"}.items():
            self.site.write(name, text)
        rules, proof = password_rules(self.path, "nginx")
        for kind, modifier in [("nginx", ""), ("nginx-fastcgi", ""), ("nginx-fastcgi", "^~")]:
            extra = f"location {modifier} /admin/ {{ {rules} include snippet.conf; }}"
            with self.subTest(kind + modifier), running(kind, self.site.root, self.site.config, extra=extra) as web:
                for method, url in [("GET", "/admin/"), ("PUT", "/admin/"), ("GET", "/admin/index.hei/x"),
                                    ("GET", "/admin/a.txt"), ("GET", "//admin/%69ndex.hei")]:
                    self.assertEqual(web.request(url, method=method).status, 401, url)
                    self.assertEqual(web.request(url, method=method, headers=proof).text, "2", url)
                self.assertEqual(web.request("/admin/site.db", headers=proof).status, 403)

    def test_a_user_that_apache_checked_reaches_the_page(self):
        self.site.write("private/who.hei", "<? SrvUser>")
        lines, proof = password_rules(self.path, "apache")
        rules = f'<Directory "{self.site.root}/private">\n{lines}\n</Directory>'
        for kind in ["apache", "apache-fastcgi", "htaccess"]:
            with self.subTest(kind), running(kind, self.site.root, self.site.config, extra=rules) as web:
                self.assertEqual(web.request("/private/who.hei").status, 401)
                self.assertEqual(web.request("/private/who.hei", headers=proof).text, "ada")

    def test_sessions_need_no_configuration(self):
        self.site.write("count.hei", PAGES["count.hei"])
        give_to_server(self.site.data)
        # Keeps whatever is stored inside the test's folder.
        places = {"TMPDIR": str(self.site.data), "XDG_STATE_HOME": "/dev/null/state", "HOME": "/dev/null"}
        for kind in ["apache", "nginx", "nginx-fastcgi"]:
            with self.subTest(kind), running(kind, self.site.root, environment=places) as web:
                first = web.request("/count.hei")
                self.assertEqual(first.text, "1", first.log)
                cookie = first.header("Set-Cookie").split(";")[0]
                self.assertEqual(web.request("/count.hei", headers={"Cookie": cookie}).text, "2")
