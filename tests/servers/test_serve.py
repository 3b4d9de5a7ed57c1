"""`heitml serve`, the development server."""
import concurrent.futures
import contextlib
import http.client
import re
import shutil
import signal
import socket
import subprocess
import unittest

from support.program import BUILD, HEITML, Site, folder, wait_until
from support.servers import Web, running


class Serving(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.path = cls.enterClassContext(folder())
        cls.site = Site(cls.path, "maxbody=1M\nsecure=off")
        cls.web = cls.enterClassContext(running("serve", cls.site.root, cls.site.config))

    def test_pages_get_the_request(self):
        self.site.write("p.hei", '<? Srv_Request_Method> <? ff "&%n"> <? default(Srv_Path_Info, "-")> <? SrvLocalUrl> '
                                 '<? SrvIP> <? default(cookie("b"), "-")> <? default(Srv_Http_X_Note, "-")>')
        reply = self.web.request("/p.hei/x%20y/z.db?a=%26+1", headers={"Cookie": "a=1; b=2", "X-Note": "n", "X_Note": "f"})
        self.assertEqual(reply.text, "GET a=&amp; 1 /x y/z.db /p.hei 127.0.0.1 2 n")
        for body in [b"a=1", [b"a", b"=1"]]:
            self.assertEqual(self.web.request("/p.hei", body).text, "POST a=1 - /p.hei 127.0.0.1 - -")

    def test_a_page_shows_the_warnings_of_the_check(self):
        self.site.write("slip.hei", '<p><if false><? formattime(0, "Y-m-d")></if>')
        self.assertRegex(self.web.request("/slip.hei").text, r"(?s)1 warning.*slip.hei:1:\d+: .*\[time-format\]; each part")
        self.site.write("slip.hei", "<p>")
        self.assertEqual(self.web.request("/slip.hei").text, "<p>")

    def test_status_headers_and_head(self):
        self.site.write("h.hei", '<let setstatus(201); addheader("X-A", "1"); addheader("X-A", "2"); '
                                 'setheader("X-Empty", "")>body')
        for method, body in [("GET", "body"), ("HEAD", "")]:
            reply = self.web.request("/h.hei", method=method)
            self.assertEqual((reply.status, reply.text), (201, body))
            self.assertEqual([value for name, value in reply.headers if name == "X-A"], ["1", "2"])
            self.assertEqual([value for name, value in reply.headers if name == "Content-Length"], ["4"])

    def test_one_connection_carries_many_requests_and_sees_changes(self):
        with contextlib.closing(http.client.HTTPConnection("localhost", self.web.port, timeout=60)) as connection:
            for number in range(3):
                self.site.write("edit.hei", f"{number}<? ff.n>")
                connection.request("GET", f"/edit.hei?n={number}")
                self.assertEqual(connection.getresponse().read().decode(), f"{number}{number}")

    def test_index_pages(self):
        self.site.write("a b/index.hei", "<? SrvLocalUrl>")
        self.site.write("a b/index.html", "second choice")
        self.site.write("plain/index.html", "plain")
        self.site.write("bare/file.txt", "")
        self.assertRegex(self.web.request("/a%20b/").text, "^/a( |%20)b/index.hei$")
        self.assertEqual(self.web.request("/plain/").text, "plain")
        self.assertEqual(self.web.request("/bare/").status, 404)
        for path in ["/a%20b?x=1", "//a%20b?x=1"]:
            reply = self.web.request(path)
            self.assertEqual((reply.status, reply.header("Location")), (307, "/a%20b/?x=1"))

    def test_static_files_have_their_types(self):
        for name, expected in {"a.css": "text/css; charset=utf-8", "a.mjs": "text/javascript; charset=utf-8",
                               "a.PNG": "image/png", "a.svg": "image/svg+xml", "a.woff2": "font/woff2",
                               "a.unknown": "application/octet-stream", "png": "application/octet-stream"}.items():
            self.site.write(name, b"\0\xff")
            reply = self.web.request(f"/{name}")
            self.assertEqual((reply.header("Content-Type"), reply.body), (expected, b"\0\xff"))
        self.assertEqual(self.web.request("/a.css", b"x=1").status, 405)
        self.assertEqual(self.web.request("/a.css/more").status, 404)
        self.assertEqual(self.web.request("/absent.hei").status, 404)

    def test_ranges(self):
        self.site.write("digits.txt", "0123456789")
        for asked, expected in {"2-4": (206, "234", "2-4"), "8-": (206, "89", "8-9"), "-3": (206, "789", "7-9"),
                                "9-" + "9" * 30: (206, "9", "9-9"), "4-2": (200, "0123456789", None),
                                "0-1,3-4": (200, "0123456789", None)}.items():
            reply = self.web.request("/digits.txt", headers={"Range": f"bytes={asked}"})
            self.assertEqual((reply.status, reply.text, reply.header("Content-Range")),
                             (*expected[:2], expected[2] and f"bytes {expected[2]}/10"))
        for asked in ["10-", "-0"]:
            reply = self.web.request("/digits.txt", headers={"Range": f"bytes={asked}"})
            self.assertEqual((reply.status, reply.header("Content-Range")), (416, "bytes */10"))

    def test_the_site_has_its_own_cookie_and_takes_over_the_usual_one(self):
        self.site.write("count.hei", "<let se.n = default(se.n, 0) + 1><? se.n>")
        usual = self.site.request("count.hei").header("Set-Cookie").split(";")[0]
        reply = self.web.request("/count.hei", headers={"Cookie": usual})
        own = reply.header("Set-Cookie").split(";")[0]
        self.assertRegex(f"{reply.text} {own}", r"^2 heitml_session_\w{8}=")
        self.assertEqual(self.web.request("/count.hei", headers={"Cookie": own}).text, "3")

    def test_asking_for_a_database_leaves_its_locks(self):
        database = self.site.root / "held/store.dat"
        self.site.write("held/.heitml", f"dbname = {database}")
        self.site.write("held/write.hei", '<dbupdate>create table t (n)</dbupdate><let dbcommit()>'
                                          '<dbupdate>insert into t values (1)</dbupdate><writefile "waiting">1</writefile>'
                                          '<while isnull(stat("release"))></while>done')

        def locks():
            files = {f":{path.stat().st_ino} " for path in database.parent.glob("store.dat*")}
            with open("/proc/locks") as table:
                return sorted(line.split(":", 1)[1] for line in table if any(file in line for file in files))

        with concurrent.futures.ThreadPoolExecutor() as pool:
            writing = pool.submit(self.web.request, "/held/write.hei")
            try:
                wait_until(lambda: (database.parent / "waiting").exists() or writing.done(), "the page writes")
                before = locks()
                statuses = [self.web.request(f"/held/store.dat{ending}").status for ending in ["", "-wal", "-shm"]]
                after = locks()
            finally:
                (database.parent / "release").touch()
            self.assertEqual((writing.result().text, statuses), ("done", [403] * 3))
        self.assertTrue(before)
        self.assertEqual(after, before)

    def test_private_files_are_refused(self):
        names = [".env", ".git/config", "site.db", "site.DB-wal", "a.sqlite3", "x.hei.jpg", "x.hei~", "x.heitml"]
        for name in names:
            self.site.write(name, "classified")
        self.site.write("store.dat", b"SQLite format 3\0classified")
        self.site.write("source.hei", "/* classified */")
        (self.path / "outside.txt").write_text("classified")
        (self.site.root / "out.txt").symlink_to("../outside.txt")
        (self.site.root / "up").symlink_to("..")
        (self.site.root / "env.txt").symlink_to(".env")
        (self.site.root / "source.txt").symlink_to("source.hei")
        for name in [*names, "store.dat", "out.txt", "up/outside.txt", "env.txt", "source.txt", "%2eenv",
                     "../outside.txt", "%2e%2e/outside.txt", "..%2foutside.txt"]:
            reply = self.web.request(f"/{name}")
            self.assertEqual(reply.status, 403, name)
            self.assertNotIn("classified", reply.text)
        self.assertEqual(self.web.request("/source.hei%00.txt").status, 400)

    def test_only_local_names_are_answered(self):
        self.site.write("t.txt", "t")
        for host, status in {"localhost": 200, "LOCALHOST:1": 200, "shop.localhost:80": 200, "[::1]:80": 200,
                             "other.invalid": 403, "localhost.invalid": 403, "127.0.0.1.invalid:80": 403}.items():
            self.assertEqual(self.web.request("/t.txt", headers={"Host": host}).status, status, host)

    def test_it_listens_on_loopback_only(self):
        with open("/proc/net/tcp") as table:
            addresses = re.findall(rf"^ *\d+: (\w+):{self.web.port:04X} \S+ 0A", table.read(), re.M)
        self.assertEqual(addresses, ["0100007F"])

    def test_errors_are_shown_and_requests_logged(self):
        self.site.write("broken.hei", "<? misspelt>")
        reply = self.web.request("/broken.hei?x=1")
        self.assertEqual(reply.status, 500)
        self.assertIn("misspelt", reply.text)
        self.assertIn("broken.hei:1:4: error:", reply.log)
        self.assertRegex(reply.log, r"GET /broken\.hei\?x=1 500 \d+ ms\n")

    def test_limits_hold(self):
        self.site.write("ok.hei", "<? len(SrvBody)>")
        self.site.write("deep.hei", "<def f><f></def><f>")
        self.assertEqual(self.web.request("/ok.hei", b"x" * 1_000_000).text, "1000000")
        for body in [b"x" * 3_000_000, [b"x" * 3_000_000]]:
            self.assertEqual(self.web.request("/ok.hei", body).status, 413)
        self.assertEqual(self.web.request("/deep.hei").status, 500)

    def test_a_page_in_a_loop_does_not_block_the_others(self):
        self.site.write("wait.hei", '<writefile "waiting">1</writefile><while isnull(stat("release"))></while>done')
        self.site.write("release.hei", '<writefile "release">1</writefile>')
        with concurrent.futures.ThreadPoolExecutor() as pool:
            looping = pool.submit(self.web.request, "/wait.hei")
            wait_until(lambda: (self.site.root / "waiting").exists() or looping.done(), "the loop runs")
            self.web.request("/release.hei")
            self.assertEqual(looping.result().text, "done")


class Starting(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())

    def fails(self, status, message, *arguments, program=HEITML, path="/nonexistent"):
        done = subprocess.run([program, "serve", *arguments], env={"PATH": path}, capture_output=True, text=True,
                              timeout=60)
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertIn(message, done.stderr)

    def test_it_serves_the_current_folder_prints_its_url_and_stops_on_a_signal(self):
        (self.path / "index.hei").write_text("<? 6*7>")
        (self.path / "log").touch()
        with subprocess.Popen([HEITML, "serve", "--port=0"], cwd=self.path, stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL, text=True) as process:
            try:
                port = int(re.search(r"http://127\.0\.0\.1:(\d+)/", process.stdout.readline())[1])
                self.assertEqual(Web(port, self.path / "log").request("/").text, "42")
            finally:
                process.send_signal(signal.SIGINT)
            self.assertEqual(process.wait(60), 0)

    def test_a_variable_that_names_no_option_is_warned_of_at_the_start(self):
        with subprocess.Popen([HEITML, "serve", "--port=0"], cwd=self.path, env={"HEITML_DATABASE": "shop"},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
            try:
                self.assertIn("HEITML_DATABASE: warning: the option 'database' is unknown", process.stdout.readline())
            finally:
                process.terminate()

    def test_a_taken_port_is_named(self):
        with socket.create_server(("127.0.0.1", 0)) as other:
            port = other.getsockname()[1]
            self.fails(1, f"port {port} is already in use", self.path, "--port", str(port))

    def test_wrong_usage(self):
        self.fails(2, "--port", "--port", "http")
        self.fails(2, "--port", "--port", "65536")
        self.fails(2, "--port", "--port")
        self.fails(2, "--host", "--host", "x")
        self.fails(2, "one folder", "a", "b")
        self.fails(2, "absent", self.path / "absent")

    def test_the_companion_is_looked_for_on_the_path(self):
        alone = shutil.copy(HEITML, self.path)
        self.fails(1, "heitml-serve", program=alone)
        self.fails(2, "one folder", "a", "b", program=alone, path=str(BUILD))
