"""Sends requests that write a session and rows, kills what answers them, and compares what is stored with what was told.

    with cgi(site) as front:
        run_trial(site, front, sqlite_of(site), requests=400)
"""
import collections
import concurrent.futures
import contextlib
import os
import pathlib
import random
import signal
import sqlite3
import statistics
import subprocess
import threading
import time

from support.program import HEITML
from support.servers import give_to_server, running

PAGES = {
    "start.hei": "<dbupdate>create table if not exists halves (id integer, half integer)</dbupdate>",
    "visit.hei": '<let se.seen = ""; se.copy = "">',
    "write.hei": """<let se.seen = se.seen + ff.id + ","; se.copy = se.seen>
        <for half=1 to=2><dbupdate>insert into halves values (<? integer(ff.id)>, <? half>)</dbupdate></for>done""",
    "seen.hei": "<? se.seen>|<? se.copy>",
}
VISITORS = 3
SENDERS = 4


def children_of(process):
    return [int(word) for word in pathlib.Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def kill(process_id):
    with contextlib.suppress(ProcessLookupError):
        os.kill(process_id, signal.SIGKILL)


def sqlite_of(site):
    """Gives a function like a database server's `sql`, for a query of one column."""
    def sql(query):
        with contextlib.closing(sqlite3.connect(site.data / "site.db")) as database:
            require_none("faults in the file", set(database.execute("pragma integrity_check")) - {("ok",)})
            return "\n".join(str(value) for value, in database.execute(query))
    return sql


def require_none(what, found):
    if found:
        raise AssertionError(f"{len(found)} {what}, such as {sorted(found)[:10]}")


class Cgi:
    """Kills every other process, at a random moment within the time that the last whole requests took."""

    def __init__(self, site):
        self.kills = 0
        self._site, self._chance = site, random.Random(9)
        self._durations = collections.deque([0.01], maxlen=21)

    def request(self, page, query="", cookie=None):
        self._site.cookies.clear()
        return self._site.request(page, query, HTTP_COOKIE=cookie)

    def write(self, number, cookie):
        patience = self._chance.random() * statistics.median(self._durations.copy()) if number % 2 else 120
        start = time.monotonic()
        with subprocess.Popen([HEITML], env=self._site.environment("write.hei", f"id={number}", HTTP_COOKIE=cookie),
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            try:
                output = process.communicate(timeout=patience)[0]
            except subprocess.TimeoutExpired:
                process.kill()
                output = process.communicate()[0]
        if number % 2 == 0:
            self._durations.append(time.monotonic() - start)
        if number % 2 and process.returncode == -signal.SIGKILL:
            self.kills += 1
        elif process.returncode != 0:
            raise AssertionError(f"request {number} ended with {process.returncode}")
        return output.endswith(b"done")


class FastCgi:
    """Kills a random worker before every tenth request, while the other senders' requests are under way."""

    def __init__(self, web):
        self.kills = 0
        self._web, self._chance = web, random.Random(9)

    def request(self, page, query="", cookie=None):
        return self._web.request(f"/{page}?{query}", headers={"Cookie": cookie} if cookie else {})

    def write(self, number, cookie):
        if number % 10 == 5 and (workers := children_of(self._web.fastcgi)):
            kill(self._chance.choice(workers))
            self.kills += 1
        return self.request("write.hei", f"id={number}", cookie).text.endswith("done")


@contextlib.contextmanager
def cgi(site):
    yield Cgi(site)


@contextlib.contextmanager
def fastcgi(site):
    give_to_server(site.data)
    with running("nginx-fastcgi", site.root, site.config) as web:
        yield FastCgi(web)


def run_trial(site, front, sql, requests, before_each=lambda number: None):
    """`front` comes from `cgi` or `fastcgi`, and `sql` reads the database without heitml.

    Fails when a write is lost or half done. Gives the numbers of the requests that were acknowledged, of those that
    are in a session, and of those that are in the table.
    """
    for name, source in PAGES.items():
        site.write(name, source)
    if (reply := front.request("start.hei")).status != 200:
        raise AssertionError(reply.log)
    cookies = [front.request("visit.hei").header("Set-Cookie").split(";")[0] for _ in range(VISITORS)]
    turn = threading.Lock()

    def send(number):
        with turn:
            before_each(number)
        return front.write(number, cookies[number % VISITORS])

    with concurrent.futures.ThreadPoolExecutor(SENDERS) as pool:
        acknowledged = {number for number, is_done in enumerate(pool.map(send, range(requests))) if is_done}
    if not 0 < len(acknowledged) < requests:
        raise AssertionError(f"some requests, but not all, must be cut off; {len(acknowledged)} were acknowledged")

    in_sessions = set()
    for cookie in cookies:
        seen, copy = front.request("seen.hei", cookie=cookie).text.split("|")
        if seen != copy:
            raise AssertionError("a session is half written")
        in_sessions.update(int(number) for number in seen.split(",")[:-1])
    halves = collections.Counter(int(number) for number in sql("select id from halves").split())
    require_none("writes are half done, or done twice", [number for number, count in halves.items() if count != 2])
    require_none("acknowledged writes are not in the table", acknowledged - set(halves))
    require_none("acknowledged writes are not in their session", acknowledged - in_sessions)
    require_none("sessions tell of rows that are not there", in_sessions - set(halves))
    return acknowledged, in_sessions, set(halves)
