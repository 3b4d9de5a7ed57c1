"""Makes each allocation of some typical requests fail in turn: that one alone, or all from that one on.

The answer must be the right one with all of its writes, or status 500 with none. Of a long request only a sample of the
allocations is tried, unless EVERY_ALLOCATION is set, as scripts/kill-test does.
"""
import base64
import contextlib
import dataclasses
import itertools
import mmap
import os
import pathlib
import re
import socket
import sqlite3
import struct
import subprocess
import unittest

from servers.test_fastcgi import Connection
from support.program import HEITML, Reply, Site, folder, tool

NEVER = 1 << 62
SAMPLE = NEVER if os.environ.get("EVERY_ALLOCATION") else 24
PLAN = struct.Struct("qqq")
# Stands in requests and answers for a word that is new each time, so that each write can be told from the last.
WORD = "WORD0000"

SET_UP = """<dbupdate>create table notes (id integer primary key, text text); create index texts on notes (text);
    insert into notes values (1, 'none'), (2, 'none')</dbupdate><let se.text = "none">"""
WRITE = """<let se.text = ff.text>
    <for id=1 to=2><dbupdate>update notes set text = <? ff.text> where id = <? id></dbupdate></for>"""


@dataclasses.dataclass
class Case:
    page: str
    # A part of the right answer.
    answer: str
    status: int = 200
    body: str = ""
    content_type: str = "application/x-www-form-urlencoded"
    writes: bool = False
    config: str = ""


CASES = {
    "smallest": Case("Hello", "Hello"),
    "form": Case(WRITE + '<dbquery note>select text from notes<dbrow><a href="?q=<? note.text>"><? note.text></a></dbquery>',
                 f'<a href="?q={WORD}">{WORD}</a>' * 2, body=f"text={WORD}&other=a+b", writes=True),
    "json": Case('<let contenttype("application/json"); notes = []>' + WRITE + """<dbquery note>select id, text from notes
                 order by id<dbrow><let ArAppend(notes, note)></dbquery><? {notes: notes, tags: ff.tags}>""",
                 f'{{"id":2,"text":"{WORD}"}}],"tags":[1.5,"é",{{"a":null}}]}}', content_type="application/json",
                 body=f'{{"text": "{WORD}", "tags": [1.5, "\\u00e9", {{"a": null}}]}}', writes=True,
                 config="sessionstore=database"),
    "failing": Case(WRITE + "<? missing.field>", "could not be shown", status=500, body=f"text={WORD}"),
}


def setUpModule():
    global ALLOCATOR
    ALLOCATOR = unittest.enterModuleContext(folder()) / "failing_allocator.so"
    subprocess.run([tool("c++"), "-shared", "-fPIC", "-o", ALLOCATOR,
                    pathlib.Path(__file__).with_name("failing_allocator.cpp")], check=True)


def numbers_to_try(total):
    """The sample has the last allocations, which lie around the commit, and others at even distances."""
    return sorted({*range(0, total, 1 + total // SAMPLE), *range(max(total - SAMPLE // 2, 0), total)})


class Trial:
    """A site with one case's page, and a plan by which allocations fail."""

    def __init__(self, path, case):
        self.case, self.site = case, Site(path, case.config)
        self.words = (f"word{number:04x}" for number in itertools.count())
        self.site.write("set-up.hei", SET_UP)
        self.site.write("page.hei", case.page)
        self.site.write("empty.hei", "")
        self.site.request("set-up.hei")
        (path / "plan").write_bytes(PLAN.pack(0, 0, 0))
        with open(path / "plan", "r+b") as file:
            self.plan = mmap.mmap(file.fileno(), PLAN.size)
        self.preload = {"LD_PRELOAD": str(ALLOCATOR), "ALLOCATION_PLAN": str(path / "plan")}

    def writes_of(self, word):
        """How many of the two rows and the session hold that word."""
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            if (verdict := database.execute("pragma integrity_check").fetchall()) != [("ok",)]:
                raise AssertionError(verdict)
            rows = [text for text, in database.execute("select text from notes")]
            if "sessionstore=database" in self.case.config:
                sessions = [base64.b64decode(record) for record, in database.execute("select record from heitml_sessions")]
            else:
                sessions = [path.read_bytes() for path in self.site.data.glob("sessions/*/[!.]*")]
        return rows.count(word) + sum(word.encode() in record for record in sessions)

    def run(self, send, first=0, end=0):
        """Gives the reply, the number of allocations, and how many of the three writes were done."""
        word = next(self.words)
        body = self.case.body.replace(WORD, word).encode()
        variables = {"REQUEST_METHOD": "POST", "CONTENT_LENGTH": str(len(body)), "CONTENT_TYPE": self.case.content_type}
        self.plan[:] = PLAN.pack(0, first, end)
        try:
            reply = send(body, variables if body else {})
        finally:
            count = PLAN.unpack(self.plan)[0]
            self.plan[:] = PLAN.pack(0, 0, 0)
        if reply is not None:
            reply.body = reply.body.replace(word.encode(), WORD.encode())
        return reply, count, self.writes_of(word) if body else 0

    @contextlib.contextmanager
    def cgi(self):
        yield lambda body, variables: self.site.request("page.hei", body=body or None, **variables, **self.preload)

    @contextlib.contextmanager
    def fastcgi(self):
        """A new worker, so that allocations fail while it fills its caches. The reply is None if libfcgi gives up."""
        def send(body, variables, page="page.hei"):
            with contextlib.closing(Connection(address, self.site)) as connection:
                try:
                    text = connection.get(page, body=body, **variables)
                except (struct.error, ConnectionError):
                    # libfcgi asserts that it gets memory. The second text is glibc's when it has none to say so.
                    if re.search("fcgiapp.c|Unexpected error", log.read_text()):
                        return None
                    raise AssertionError(f"no response: {log.read_text()}") from None
                headers = [tuple(line.split(": ", 1)) for line in connection.head.split("\r\n")]
                # The worker closes its side when it has nothing left to do, or to allocate.
                connection.socket.shutdown(socket.SHUT_WR)
                connection.reader.read()
            return Reply(int(dict(headers).get("Status", "200").split()[0]), headers, text.encode(), connection.log)

        log = self.site.root.parent / "log"
        with socket.create_server(("127.0.0.1", 0)) as listener, open(log, "wb") as output, subprocess.Popen(
                [HEITML, "fcgi", "--workers", "1"], stdin=listener, stderr=output,
                env={"HEITML_CONFIG": str(self.site.config)} | self.preload) as supervisor:
            address = listener.getsockname()[1]
            try:
                send(b"", {}, "empty.hei")
                yield send
                if supervisor.poll() is not None:
                    raise AssertionError(f"the supervisor ended: {log.read_text()}")
            finally:
                supervisor.terminate()


class Allocations(unittest.TestCase):
    def assert_right(self, case, reference, reply, writes):
        self.assertEqual((reply.status, reply.headers, reply.text), (reference.status, reference.headers, reference.text),
                         reply.log)
        self.assertEqual(writes, 3 if case.writes else 0)

    def assert_clean_error(self, reply, writes):
        self.assertEqual(writes, 0, reply and reply.log)
        if reply is not None:
            self.assertIn("could not be shown", reply.text)
            self.assertIn(reply.header("Content-Length"), [None, str(len(reply.body))])
            self.assertRegex(reply.log, "the system has no more memory|Cannot allocate memory|missing")

    def try_case(self, case, front):
        trial = Trial(self.enterContext(folder()), case)
        start = getattr(trial, front)
        with start() as send:
            reference, total, _ = trial.run(send)
        self.assertEqual(reference.status, case.status, reference.log)
        self.assertIn(case.answer, reference.text)
        numbers, errors = numbers_to_try(total), 0
        for first, is_lasting in itertools.product(numbers, [False, True]):
            with self.subTest(first=first, is_lasting=is_lasting), start() as send:
                reply, _, writes = trial.run(send, first, NEVER if is_lasting else first + 1)
                if reply is None or reply.status == 500:
                    errors += reply is None or reply.log != reference.log
                    self.assert_clean_error(reply, writes)
                else:
                    self.assert_right(case, reference, reply, writes)
                if front == "fastcgi" and reply is not None:
                    reply, _, writes = trial.run(send)
                    self.assert_right(case, reference, reply, writes)
        self.assertGreater(errors, len(numbers) // 2, "the allocations must really fail")
        return len(numbers), total

    def try_cases(self, front):
        for name, case in CASES.items():
            with self.subTest(case=name):
                print("{} {}: {} of {} allocations".format(front, name, *self.try_case(case, front)), flush=True)

    def test_cgi(self):
        self.try_cases("cgi")

    def test_fastcgi(self):
        self.try_cases("fastcgi")
