"""A pool under slow requests, behind the real web servers; and what it tells of itself.

A slow page waits for a lock that the test holds, so it uses no processor and ends just when the test says.
"""
import contextlib
import fcntl
import http.client
import os
import signal
import subprocess
import unittest

from prometheus_client.parser import text_string_to_metric_families

from servers.test_fastcgi import Connection, workers_of
from support import databases
from support.forms import Page
from support.in_place import HEAD, encoded, pressed
from support.program import HEITML, Site, folder, free_port, server, wait_until
from support.servers import give_to_server, running

COUNT = "<let se.n = default(se.n, 0) + 1><? se.n>"
SHARE = 8


def status(*arguments):
    return subprocess.run([HEITML, "status", *map(str, arguments)], capture_output=True, text=True, timeout=60)


class PoolTest(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path, "secure = off\nmaxtime = 100")
        self.gate = self.enterContext(open(self.site.data / "gate", "w"))
        self.wait = f'<writefile "{self.gate.name}" append=true>x</writefile>'
        for name, source in {"plain": "plain", "count": COUNT, "slow": self.wait + "done", "held": COUNT + self.wait,
                             "closed": COUNT + "<let sessionclose()>" + self.wait}.items():
            self.site.write(f"{name}.hei", source)
        fcntl.flock(self.gate, fcntl.LOCK_EX)

    def open_gate(self):
        fcntl.flock(self.gate, fcntl.LOCK_UN)

    def metrics(self):
        done = status("--listen", self.address, "--prometheus")
        return {sample.name.removeprefix("heitml_"): sample.value
                for family in text_string_to_metric_families(done.stdout) for sample in family.samples}

    def await_metrics(self, **wanted):
        wait_until(lambda: wanted.items() <= self.metrics().items(), f"the status has {wanted}")

    def await_locked(self, pattern):
        def is_locked(path):
            with open(path) as record, contextlib.suppress(BlockingIOError):
                fcntl.flock(record, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return False
            return True

        wait_until(lambda: any(map(is_locked, self.site.data.glob(pattern))), f"a request has locked {pattern}")


class AnyWebServer:
    def start(self, workers=None):
        give_to_server(self.site.data)
        self.web = self.enterContext(running(self.kind, self.site.root, self.site.config, workers=workers))
        self.addCleanup(self.open_gate)
        self.address = self.web.fastcgi_address
        self.cookie = {"Cookie": self.web.request("/count.hei").header("Set-Cookie").split(";")[0]}

    def send(self, page, headers=None):
        connection = self.enterContext(contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.web.port, timeout=90)))
        connection.request("GET", page, headers=headers or {})
        return connection

    def test_one_visitors_fifty_requests_leave_a_worker_and_all_are_answered(self):
        self.start(workers=4)
        self.cookie["Cookie"] = f"long={'x' * 5000}; " * (self.kind == "nginx-keepalive") + self.cookie["Cookie"]
        waiting = [self.send("/held.hei", self.cookie) for _ in range(50)]
        self.await_metrics(workers_busy=3, queue_visitor_requests=47)
        self.assertEqual(self.web.request("/plain.hei").text, "plain")
        self.assertEqual(self.web.request("/count.hei").text, "1")
        self.open_gate()
        self.assertEqual(sorted(int(each.getresponse().read()) for each in waiting), list(range(2, 52)))


class Nginx(AnyWebServer, PoolTest):
    kind = "nginx-fastcgi"

    def test_fifty_slow_requests_without_a_cookie_make_the_pool_grow(self):
        self.start()
        waiting = [self.send("/slow.hei") for _ in range(50)]
        self.await_metrics(workers_busy=50)
        self.assertEqual(self.web.request("/plain.hei").text, "plain")
        self.open_gate()
        self.assertEqual({each.getresponse().read() for each in waiting}, {b"done"})

    def test_abandoned_reloads_are_dropped_and_never_run(self):
        self.start()
        first = self.send("/held.hei", self.cookie)
        self.await_locked("sessions/*/[0-9a-f]*")
        reloads = [self.send("/held.hei", self.cookie) for _ in range(20)]
        self.await_metrics(workers_busy=SHARE, queue_visitor_requests=21 - SHARE)
        for reload in reloads:
            reload.close()
        self.await_metrics(workers_busy=1, queue_visitor_requests=0, dropped_total=20, errors_total=0)
        self.open_gate()
        self.assertEqual([first.getresponse().read(), self.web.request("/count.hei", headers=self.cookie).body], [b"2", b"3"])




class NginxKeepingConnections(AnyWebServer, PoolTest):
    kind = "nginx-keepalive"


class Apache(AnyWebServer, PoolTest):
    kind = "apache-fastcgi"

    def test_slow_downloads_stall_nobody(self):
        self.site.write("large.hei", '<? repeat("x", 12000000)>')
        self.start()
        least = int(self.metrics()["workers_min"])
        downloads = [self.send("/large.hei").getresponse() for _ in range(least + 2)]
        self.assertEqual(self.web.request("/plain.hei").text, "plain")
        self.await_metrics(workers_busy=least + 2)
        self.assertEqual({len(download.read()) for download in downloads}, {12000000})


class Direct(PoolTest):
    def start(self, *sizes, address=None):
        self.address, self.log = address or self.path / "socket", self.path / "log"
        self.supervisor = self.enterContext(server([HEITML, "fcgi", "--listen", self.address, *sizes], self.address, self.log,
                                                   env={"HEITML_CONFIG": str(self.site.config)}))
        self.addCleanup(self.open_gate)

    def send(self, page, *request, **variables):
        connection = self.enterContext(contextlib.closing(Connection(self.address, self.site)))
        connection.send(page, *request, **variables)
        return connection

    def test_the_pool_grows_to_its_maximum_says_so_and_shrinks(self):
        self.start("--workers", 2, "--max-workers", 5)
        waiting = [self.send("slow.hei") for _ in range(7)]
        self.await_metrics(workers=5, workers_busy=5, queue_requests=2)
        wait_until(lambda: "the pool is full" in self.log.read_text(), "it is logged")
        self.open_gate()
        self.assertEqual({each.receive() for each in waiting}, {"done"})
        wait_until(lambda: len(workers_of(self.supervisor)) == 2, "it has shrunk")
        self.assertEqual({each.get("plain.hei") for each in waiting}, {"plain"})
        self.assertEqual([self.log.read_text().count(text) for text in ["is full", "ended with"]], [1, 0])

    def test_a_visitor_gets_more_workers_as_the_pool_grows(self):
        self.start("--workers", 2, "--max-workers", 20)
        self.site.request("count.hei")
        for _ in range(10):
            self.send("closed.hei")
        self.await_metrics(workers_busy=SHARE, queue_visitor_requests=10 - SHARE)

    def test_requests_that_crowd_the_pool_and_compute_give_way_and_their_workers_are_replaced(self):
        self.site.write("compute.hei", '<while isnull(stat("release"))></while>done')
        self.start("--workers", 1, "--max-workers", 2)
        computing = [self.send("compute.hei") for _ in range(2)]

        def niceness():
            with contextlib.suppress(ProcessLookupError):
                return {os.getpriority(os.PRIO_PROCESS, worker) for worker in workers_of(self.supervisor)}

        usual = os.getpriority(os.PRIO_PROCESS, 0)
        wait_until(lambda: niceness() == {min(usual + 10, 19)}, "both give way")
        self.site.write("release", "")
        self.assertEqual({each.receive() for each in computing}, {"done"})
        wait_until(lambda: niceness() == {usual}, "they are replaced")
        self.assertEqual({each.get("plain.hei") for each in computing}, {"plain"})
        self.assertNotIn("ended with", self.log.read_text())

    def test_workers_alone_gives_a_fixed_number(self):
        self.start("--workers", 2, address=free_port())
        for _ in range(3):
            self.send("slow.hei")
        self.await_metrics(workers=2, workers_max=2, workers_busy=2, queue_requests=1)

    def test_a_visitors_requests_run_in_their_order_also_across_a_reload_and_a_stop(self):
        self.start("--workers", 2)
        self.site.request("count.hei")
        waiting = []
        for number in range(6):
            waiting.append(self.send("held.hei"))
            self.await_metrics(workers_busy=1, queue_visitor_requests=number)
        self.supervisor.send_signal(signal.SIGHUP)
        self.open_gate()
        self.assertEqual([each.receive() for each in waiting], list("234567"))
        fcntl.flock(self.gate, fcntl.LOCK_EX)
        waiting = [self.send("held.hei") for _ in range(4)]
        self.await_metrics(workers_busy=1, queue_visitor_requests=3)
        self.supervisor.terminate()
        wait_until(lambda: not self.metrics(), "it is stopping")
        self.open_gate()
        self.assertEqual({each.receive() for each in waiting}, {"8", "9", "10", "11"})

    def test_a_line_that_is_too_long_costs_only_its_own_visitor(self):
        self.start("--workers", 3)
        crowd, other = ({"HTTP_COOKIE": f"any_name={digit * 32}"} for digit in "12")
        waiting = []
        while len(waiting) < 402:
            waiting += [self.send("slow.hei", **crowd) for _ in range(67)]
            self.await_metrics(workers_busy=2, queue_visitor_requests=len(waiting) - 2)
        refused = self.send("slow.hei", **crowd)
        refused.receive()
        self.assertRegex(refused.head, "(?s)Status: 503.*Retry-After")
        self.assertEqual(self.send("plain.hei", **other).receive(), "plain")
        self.open_gate()
        self.assertEqual({each.receive() for each in waiting}, {"done"})

    def test_a_submission_that_waits_for_its_browsers_last_is_dropped_with_its_client(self):
        self.site.configure("secure = off\nedition = 3")
        self.site.write("form.hei", f'{HEAD}<sesform><fieldtext name="a"><formaction "Go" values>{self.wait}</formaction></sesform>')
        self.start("--workers", 4)
        page = Page(self.site.request("form.hei"))
        bodies = [encoded(pressed(page, "Go", a=word)) for word in ["first", "second"]]

        def post(body):
            return self.send("form.hei", "", body, REQUEST_METHOD="POST", CONTENT_LENGTH=str(len(body)),
                             CONTENT_TYPE="application/x-www-form-urlencoded")

        first = post(bodies[0])
        self.await_locked("receipts/[0-9a-f]*")
        second = post(bodies[1])
        self.await_metrics(workers_busy=2)
        second.close()
        self.await_metrics(workers_busy=1, dropped_total=1)
        self.open_gate()
        first.receive()
        self.assertEqual(("Status: 303" in first.head, (self.site.data / "gate").read_text()), (True, "x"))

    def check_closing(self, config):
        self.site.configure(f"secure = off\n{config}")
        self.site.cookies = {}
        self.site.request("count.hei")
        self.site.write("read.hei", "<? se.n>")
        fcntl.flock(self.gate, fcntl.LOCK_EX)
        slow = self.send("closed.hei")
        wait_until(lambda: self.site.request("read.hei").text == "2", "the slow page has let go")
        self.assertEqual(self.site.request("count.hei").text, "3")
        self.open_gate()
        self.assertEqual([slow.receive(), self.site.request("count.hei").text], ["2", "4"])

    def test_a_closed_session_is_free_in_every_store(self):
        self.start("--workers", 1)
        self.check_closing("")
        self.check_closing("sessionstore = database")
        for start in [databases.postgres, databases.mariadb]:
            with start() as database:
                self.check_closing(f"sessionstore = database\n{database.config}")

    def test_a_killed_workers_line_names_its_page(self):
        self.start("--workers", 1)
        self.send("slow.hei")
        wait_until(lambda: "slow.hei" in status("--listen", self.address).stdout, "the page runs")
        worker, = workers_of(self.supervisor)
        self.assertRegex(status("--listen", self.address).stdout, rf"(?m)^worker {worker}  \d+\.\d s  {self.site.root}/slow.hei$")
        os.kill(worker, signal.SIGKILL)
        self.await_metrics(worker_deaths_total=1, errors_total=1, workers=1, workers_busy=0)
        self.assertIn(f"worker {worker} ended with signal 9 while it ran {self.site.root}/slow.hei;", self.log.read_text())

    def test_status_counts_and_has_a_type_for_each_metric(self):
        self.site.write("bad.hei", "<? 1 / 0>")
        self.start("--workers", 2)
        for page in ["plain.hei", "bad.hei", "missing.hei"]:
            self.send(page).receive()
        self.await_metrics(requests_total=3, errors_total=1, workers=2, workers_busy=0)
        (self.path / "link").symlink_to(self.address)
        self.assertIn("requests  3 (1 errors; 0 dropped)", status("--listen", self.path / "link").stdout)
        for family in text_string_to_metric_families(status("--listen", self.address, "--prometheus").stdout):
            self.assertEqual(family.type, "counter" if family.samples[0].name.endswith("_total") else "gauge")
            self.assertTrue(family.documentation)

    def test_status_without_a_pool_and_wrong_sizes(self):
        done = status("--listen", self.path / "none")
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn(f"listens on {self.path}/none", done.stderr)
        done = subprocess.run([HEITML, "fcgi", "--listen", self.path / "socket", "--workers", "3", "--max-workers", "2"],
                              capture_output=True, text=True, timeout=60)
        self.assertEqual(done.returncode, 2)
        self.assertIn("--max-workers must be a number from 3", done.stderr)
