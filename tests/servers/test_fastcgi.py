"""`heitml fcgi`, spoken to directly in the FastCGI protocol."""
import concurrent.futures
import contextlib
import os
import pathlib
import re
import signal
import socket
import struct
import subprocess
import threading
import time
import unittest

from support.program import HEITML, Site, accepts, folder, free_port, server, tool, wait_until

BEGIN, END, PARAMS, STDIN, STDOUT, STDERR = 1, 3, 4, 5, 6, 7
HEADER = struct.Struct(">BBHHBx")
WAIT = '<writefile "waiting">1</writefile><while isnull(stat("release"))></while>done'


def record(kind, content=b""):
    return HEADER.pack(1, kind, 1, len(content), 0) + content


def pair(name, value):
    return struct.pack(">II", len(name) | 1 << 31, len(value) | 1 << 31) + name + value


def workers_of(supervisor):
    listing = pathlib.Path(f"/proc/{supervisor.pid}/task/{supervisor.pid}/children").read_text()
    return {int(word) for word in listing.split()}


class Connection:
    """A web server's connection, kept alive."""

    def __init__(self, address, site):
        self.site, self.log = site, ""
        self.socket = socket.socket(socket.AF_INET if isinstance(address, int) else socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(("127.0.0.1", address) if isinstance(address, int) else str(address))
        self.reader = self.socket.makefile("rb")

    def close(self):
        self.reader.close()
        self.socket.close()

    def send(self, page, query="", body=b"", end=True, **variables):
        environment = self.site.environment(page, query, **{"HEITML_CONFIG": None} | variables)
        pairs = b"".join(pair(k.encode(), v.encode()) for k, v in environment.items())
        self.socket.sendall(record(BEGIN, struct.pack(">HB5x", 1, 1))
                            + b"".join(record(PARAMS, pairs[at:at + 65535]) for at in range(0, len(pairs), 65535))
                            + record(PARAMS) + (record(STDIN, body) if body else b"") + (record(STDIN) if end else b""))

    def receive(self):
        streams = {STDOUT: b"", STDERR: b""}
        while END not in streams:
            _, kind, _, length, padding = HEADER.unpack(self.reader.read(HEADER.size))
            streams[kind] = streams.get(kind, b"") + self.reader.read(length + padding)[:length]
        self.log = streams[STDERR].decode()
        self.head, _, body = streams[STDOUT].decode().partition("\r\n\r\n")
        return body

    def get(self, *request, **variables):
        self.send(*request, **variables)
        return self.receive()


class FastCgi(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path, "secure=off")
        self.site.write("p.hei", "<? 6*7>")
        self.site.write("wait.hei", WAIT)
        self.address, self.log = self.path / "socket", self.path / "log"

    def launch(self, *command, **options):
        return self.enterContext(server(command, self.address, self.log,
                                        env={"HEITML_CONFIG": str(self.site.config)}, **options))

    def start(self, workers=1, listen=None):
        supervisor = self.launch(HEITML, "fcgi", "--listen", listen or self.address, "--workers", workers)
        wait_until(lambda: len(workers_of(supervisor)) == workers, "the workers run")
        return supervisor

    def connect(self):
        return self.enterContext(contextlib.closing(Connection(self.address, self.site)))

    def occupy(self, connection):
        connection.send("wait.hei")
        wait_until((self.site.root / "waiting").exists, "the loop runs")

    def test_a_port_can_be_given_in_several_ways(self):
        for form in ["127.0.0.1:{}", "localhost:{}", ":{}", "{}"]:
            self.address = free_port()
            self.start(listen=form.format(self.address))
            self.assertEqual(self.connect().get("p.hei"), "42")

    def test_long_headers_arrive_up_to_the_limit(self):
        supervisor = self.start()
        workers = workers_of(supervisor)
        self.site.write("long.hei", "<? len(Srv_Http_Long)> <? ff.a>")
        form = {"REQUEST_METHOD": "POST", "CONTENT_LENGTH": "3", "CONTENT_TYPE": "application/x-www-form-urlencoded"}
        connection = self.connect()
        for size in [5000, 1_000_000, 1]:
            self.assertEqual(connection.get("long.hei", "", b"a=b", HTTP_LONG="x" * size, **form), f"{size} b")
        with contextlib.suppress(ConnectionError):
            connection.send("long.hei", HTTP_LONG="x" * 2_000_000)
        connection.receive()
        self.assertRegex(connection.head + connection.log, "(?s)^Status: 431.*limit of 1 MB")
        self.assertEqual((self.connect().get("p.hei"), workers_of(supervisor)), ("42", workers))

    def test_the_protocols_own_questions_are_answered(self):
        self.start()
        connection = self.connect()
        for kind, content, expected in [(9, b"\x0f\0FCGI_MPXS_CONNS", (10, b"\x0f\x01FCGI_MPXS_CONNS0")),
                                        (99, b"", (11, b"c" + bytes(7)))]:
            connection.socket.sendall(HEADER.pack(1, kind, 0, len(content), 0) + content)
            _, answer, _, length, padding = HEADER.unpack(connection.reader.read(HEADER.size))
            self.assertEqual((answer, connection.reader.read(length + padding)[:length]), expected)
        self.assertEqual(connection.get("p.hei"), "42")

    def test_a_socket_inherited_as_standard_input(self):
        for arguments in [[], ["fcgi"]]:
            with socket.create_server(("127.0.0.1", 0)) as listener:
                self.address = listener.getsockname()[1]
                self.launch(HEITML, *arguments, stdin=listener)
            self.assertEqual(self.connect().get("p.hei"), "42")

    def test_a_socket_from_systemd(self):
        self.launch(tool("systemd-socket-activate"), "--listen", self.address, HEITML, "fcgi")
        self.assertEqual(self.connect().get("p.hei"), "42")

    def test_a_socket_in_use_is_left_alone_and_an_abandoned_one_replaced(self):
        with socket.socket(socket.AF_UNIX) as abandoned:
            abandoned.bind(str(self.address))
        self.start()
        self.assertEqual(self.address.stat().st_mode & 0o662, 0o660)
        for taken in [self.address, self.site.config]:
            done = subprocess.run([HEITML, "fcgi", "--listen", taken], capture_output=True, text=True, timeout=60)
            self.assertEqual(done.returncode, 1)
            self.assertIn(f"cannot listen on {taken}: Address already in use", done.stderr)
        self.assertEqual(self.connect().get("p.hei"), "42")

    def test_wrong_usage(self):
        for arguments in [["--workers", "0"], ["--workers=many"], ["--listen"], ["--listen", "127.0.0.1:http"],
                          ["--listen", "/" + "x" * 200], ["--threads", "2"], ["page.hei"]]:
            done = subprocess.run([HEITML, "fcgi", *arguments], capture_output=True, timeout=60)
            self.assertEqual(done.returncode, 2, arguments)

    def test_sighup_replaces_the_workers_and_lets_a_request_finish(self):
        supervisor = self.start(workers=2)
        old = workers_of(supervisor)
        busy, idle = self.connect(), [self.connect() for _ in range(400)]
        self.assertEqual({connection.get("p.hei") for connection in idle}, {"42"})
        self.occupy(busy)
        supervisor.send_signal(signal.SIGHUP)
        wait_until(lambda: (len(workers_of(supervisor) - old), len(workers_of(supervisor) & old)) == (2, 1), "only the busy one is left")
        self.site.write("release", "")
        self.assertEqual(busy.receive(), "done")
        wait_until(lambda: not workers_of(supervisor) & old, "the old workers are gone")
        self.assertEqual({connection.get("p.hei") for connection in [busy, *idle]}, {"42"})
        self.assertNotIn("ended with", self.log.read_text())

    def test_sighup_loses_no_request_under_load(self):
        supervisor = self.start(workers=2)
        is_done = threading.Event()

        def ask(is_kept):
            answers, kept = set(), self.connect()
            while not answers or not is_done.is_set():
                with contextlib.closing(Connection(self.address, self.site)) as fresh:
                    answers.add((kept if is_kept else fresh).get("p.hei"))
            return answers

        with concurrent.futures.ThreadPoolExecutor(3) as pool, contextlib.ExitStack() as ending:
            ending.callback(is_done.set)
            answers = pool.map(ask, [True, True, False])
            for _ in range(10):
                old = workers_of(supervisor)
                supervisor.send_signal(signal.SIGHUP)
                wait_until(lambda: len(now := workers_of(supervisor)) == 2 and not now & old, "the workers are new")
        self.assertEqual(set().union(*answers), {"42"})

    def test_a_dead_worker_is_replaced(self):
        supervisor = self.start(workers=2)
        for _ in range(3):
            killed = workers_of(supervisor)
            for worker in killed:
                os.kill(worker, signal.SIGKILL)
            wait_until(lambda: len(workers_of(supervisor) - killed) == 2, "both are replaced")
            self.assertEqual(self.connect().get("p.hei"), "42")
        self.assertEqual(self.log.read_text().count("ended with signal 9"), 6)

    def test_sigterm_lets_a_running_request_finish(self):
        supervisor = self.start(workers=2)
        workers = workers_of(supervisor)
        idle, busy = self.connect(), self.connect()
        idle.get("p.hei")
        self.occupy(busy)
        supervisor.terminate()
        wait_until(lambda: len(workers_of(supervisor)) == 1, "the idle worker ends")
        self.site.write("release", "")
        self.assertEqual(busy.receive(), "done")
        self.assertEqual(supervisor.wait(60), 0)
        self.assertFalse(self.address.exists())
        self.assertFalse([worker for worker in workers if os.path.exists(f"/proc/{worker}")])

    def test_workers_end_with_a_killed_supervisor(self):
        supervisor = self.start(workers=2)
        self.assertEqual(self.connect().get("p.hei"), "42")
        supervisor.kill()
        wait_until(lambda: not accepts(self.address), "no worker is left")

    def test_one_worker_serves_many_kept_connections(self):
        self.start()
        silent, *connections = [self.connect() for _ in range(20)]
        for _ in range(3):
            for connection in connections:
                connection.send("p.hei")
            self.assertEqual({connection.receive() for connection in reversed(connections)}, {"42"})
        self.assertEqual(silent.get("p.hei"), "42")

    def test_a_busy_worker_hands_over_its_kept_connections(self):
        supervisor = self.start(workers=2)
        other = workers_of(supervisor).pop()
        busy, *connections = [self.connect() for _ in range(6)]
        self.assertEqual({connection.get("p.hei") for connection in [busy, *connections]}, {"42"})
        self.occupy(busy)
        self.assertEqual({connection.get("p.hei") for connection in connections}, {"42"})
        self.site.write("release", "")
        self.assertEqual(busy.receive(), "done")
        self.assertIn(other, workers_of(supervisor))

    def test_broken_requests_cost_no_worker(self):
        supervisor = self.start()
        workers = workers_of(supervisor)
        self.site.write("mark.hei", '<writefile "ran">1</writefile>')
        self.site.write("large.hei", '<? repeat("x", 5000000)>')
        for bytes_sent in [b"GET / HTTP/1.0\r\n\r\n", b"\1", record(BEGIN, bytes(8)), record(STDIN, b"x")]:
            with contextlib.closing(self.connect()) as connection:
                connection.socket.sendall(bytes_sent)
        with contextlib.closing(self.connect()) as connection:
            connection.send("mark.hei", "", b"a=1", end=False, REQUEST_METHOD="POST", HTTP_TRANSFER_ENCODING="chunked")
        with contextlib.closing(self.connect()) as connection:
            connection.send("large.hei")
        self.assertEqual(self.connect().get("p.hei"), "42")
        self.assertEqual(workers_of(supervisor), workers)
        self.assertFalse((self.site.root / "ran").exists())

    def test_a_stalled_body_ends_at_maxtime(self):
        self.site.configure("maxtime=1")
        self.start()
        stalled = self.connect()
        stalled.socket.settimeout(20)
        stalled.send("p.hei", "", b"a=1", end=False, REQUEST_METHOD="POST", CONTENT_LENGTH="9")
        stalled.receive()
        self.assertIn("maxtime", stalled.log)
        self.assertEqual(self.connect().get("p.hei"), "42")

    def test_changes_show_on_the_next_request(self):
        self.start()
        connection = self.connect()
        self.site.write("sub/p.hei", '<include name="part.hei"/> <? SrvDebug>')
        self.site.write("part.hei", "a")
        for name, text, expected in [("part.hei", "b", "b false"), ("sub/part.hei", "c", "c false"),
                                     ("sub/p.hei", '<include name="part.hei"/>-<? SrvDebug>', "c-false"),
                                     ("sub/.heitml", "debugip=localhost", "c-true"), ("sub/.heitml", "", "c-false"),
                                     ("../heitml.conf", "debugip=localhost", "c-true")]:
            # Only files that have been left alone for a moment are cached at all.
            time.sleep(0.1)
            connection.get("sub/p.hei")
            self.site.write(name, text)
            self.assertEqual(connection.get("sub/p.hei"), expected, connection.log)
        (self.site.root / "sub/p.hei").unlink()
        connection.get("sub/p.hei")
        self.assertIn("Status: 404", connection.head)

    def test_nothing_of_one_request_is_visible_to_the_next(self):
        self.start()
        self.site.write("p.hei", """<if isdecl(ff.dirty)>
            <let gl.a = 1; page.a = 1; se.a = 1; local = 1; SrvMax = 1; SrvMaxNest = 1>
            <let setstatus(418); setheader("X-Dirty", "1"); setcookie("c", "1")>
            <dbupdate>insert into t values (1)</dbupdate>
            <if ff.dirty == "fail"><script>"<let error("on purpose")></if><let dbrollback()><return>
            </if><? len(gl)> <? len(page)> <? len(se)> <? len(ff)> <? isdecl(local)> <? SrvMax> <? SrvMaxNest>
            <? cookie("c")> <? Srv_Http_X_Secret> <? isempty(SrvBody)> <? "<">
            <dbquery q>select count(*) as n from t<dbrow><? q.n></dbquery>""")
        self.site.write("create.hei", "<dbupdate>create table t (a)</dbupdate>")
        connection = self.connect()
        connection.get("create.hei")
        clean = connection.get("p.hei"), connection.head
        self.assertEqual(clean[0].split(), "0 0 0 0 false 200 5 null null true &lt; 0".split(), connection.log)
        for ending, status in [(b"return", "418"), (b"fail", "500")]:
            body = b"dirty=" + ending
            connection.get("p.hei", "", body, REQUEST_METHOD="POST", CONTENT_LENGTH=str(len(body)), HTTP_COOKIE="c=1",
                           CONTENT_TYPE="application/x-www-form-urlencoded", HTTP_X_SECRET="s")
            self.assertIn(f"Status: {status}", connection.head, connection.log)
            self.assertEqual((connection.get("p.hei"), connection.head), clean)

    def test_a_worker_does_not_grow(self):
        worker = workers_of(self.start()).pop()
        self.site.write("p.hei", "<let o = tuple(); o.self = o; o[ff.name] = ff; gl.o = o><if ff.fail == \"1\"><? x></if>")

        def size_after(numbers):
            for number in numbers:
                with contextlib.closing(Connection(self.address, self.site)) as connection:
                    connection.get("p.hei", f"name=n{number}&f{number}=1&fail={number % 10}")
            status = pathlib.Path(f"/proc/{worker}/status").read_text()
            return int(re.search(r"RssAnon:\s*(\d+)", status)[1])

        before = size_after(range(1000))
        self.assertLess(size_after(range(1000, 6000)) - before, 100, "kilobytes more")
        self.assertLess(len(os.listdir(f"/proc/{worker}/fd")), 20)
