"""Does to a site what an operator does, in seeded random order and while visitors write, and checks after each step.

    with trial(SqliteData(), writers=1) as run:
        run.perform(run.random_steps(seed=1, count=200))

Half of the writers start a CGI, and half keep a connection to FastCGI workers. A request comes with the root `current`
or with the release that it leads to, by chance. Each writes one row and counts in its session.
"""
import collections
import concurrent.futures
import contextlib
import dataclasses
import itertools
import os
import random
import shutil
import signal
import sqlite3
import subprocess
import threading
import time

from servers.test_fastcgi import Connection, workers_of
from support import databases
from support.kills import require_none
from support.program import HEITML, Site, folder, server, tool, wait_until

WORKERS = 2
PAGES = {
    "write.hei": "<include parts.heitml><let se.n = default(se.n, 0) + 1>"
                 "<dbupdate>insert into writes (id) values (<? integer(ff.id)>)</dbupdate>done <? se.n> <version>",
    "schema.hei": "<dbquery q>select count(*) as n from steps<dbrow><? q.n></dbquery>",
}
FIRST_MIGRATION = ("create table writes (id integer primary key);\ncreate table steps (n integer);\n"
                   "create table guard (n integer);\ninsert into guard values (7);\ninsert into steps values (1);\n")
# Cut before its `where`, it would empty the table.
LATER_MIGRATION = ("insert into steps values ({0});\nalter table guard add c{0} integer;\ndelete from guard", " where n < 0;\n")


def require(condition, problem):
    if not condition:
        raise AssertionError(problem)


def rows_in(path, query):
    with contextlib.closing(sqlite3.connect(path, timeout=60)) as database:
        require_none(f"faults in {path.name}", set(database.execute("pragma integrity_check")) - {("ok",)})
        return [value for value, in database.execute(query)]


class SqliteData(contextlib.AbstractContextManager):
    config = "dbname = shop.db\n"
    steps = ["restore", "rename_after_crash"]

    def __exit__(self, *_):
        pass

    def numbers(self, run, query):
        return rows_in(run.data / "shop.db", query)

    def back_up(self, run, file):
        run.command("backup", file)
        return set(rows_in(file, "select id from writes"))

    def restore(self, run, file):
        """Gives the rows of the state that it replaced."""
        kept = run.data / run.command("restore", file).split("/")[-1].strip()
        return set(rows_in(kept, "select id from writes"))


class ServerData(contextlib.ExitStack):
    """Two servers behind one address. Without replication, a switch copies the primary once it is read-only."""

    steps = ["restore", "switch"]

    def __init__(self, start):
        super().__init__()
        self._start = start

    def __enter__(self):
        self.primary, self.standby = (self.enter_context(self._start()) for _ in range(2))
        self.address = self.enter_context(databases.Relay(self.primary))
        self.config = self.address.config
        return self

    def numbers(self, run, query):
        return [int(word) for word in self.primary.sql(query).split()]

    def back_up(self, run, file):
        file.write_text(self.primary.dump())
        self.standby.set_read_only(False)
        self.standby.sql(file.read_text())
        return {int(word) for word in self.standby.sql("select id from writes").split()}

    def restore(self, run, file):
        # A server loads a dump statement by statement, so visitors are held off. The workers keep their connections.
        with run.writers_held():
            replaced = set(self.numbers(run, "select id from writes"))
            self.primary.sql(file.read_text())
        return replaced

    def switch(self, run):
        self.primary.set_read_only(True)
        run.await_requests_under_way()
        self.standby.set_read_only(False)
        self.standby.sql(self.primary.dump())
        self.primary, self.standby = self.standby, self.primary
        self.address.lead_to(self.primary)


@dataclasses.dataclass
class Write:
    """Its times are places in the order of all events."""
    id: int
    start: int
    end: int = None
    is_acknowledged: bool = False
    log: str = ""


class Visitor:
    def __init__(self, run, is_fastcgi):
        self._run, self._is_fastcgi = run, is_fastcgi
        (own := run.path / f"visitor-{len(run.visitors)}").mkdir()
        self._site = Site(own)
        self._site.config = run.config
        self._chance = random.Random(len(run.visitors))
        self._connection = None
        # The least and the most that the session may have counted.
        self._counted = (0, 0)
        self.turn = threading.Lock()
        self.release = None

    def disconnect(self):
        if self._connection is not None:
            self._connection.close()
        self._connection = None

    def request(self, page, query=""):
        """Gives the body and the log."""
        self._site.root = self._chance.choice([self._run.current, self._run.current.resolve()])
        earlier = dict(self._site.cookies)
        if self._is_fastcgi:
            self._connection = self._connection or Connection(self._run.address, self._site)
            answer = self._connection.get(page, query), self._connection.log
            self._site.cookies.update(line.split(": ")[1].split(";")[0].split("=") for line in self._connection.head.split("\r\n")
                                      if line.startswith("Set-Cookie"))
        else:
            reply = self._site.request(page, query, XDG_STATE_HOME=str(self._run.path))
            answer = reply.text, reply.log
        require(earlier in [{}, self._site.cookies], "a visitor was given a new session")
        return answer

    def write(self):
        write = Write(next(self._run.events), next(self._run.events))
        self._run.writes.append(write)
        text, write.log = self.request("write.hei", f"id={write.id}")
        least, most = self._counted
        self._counted = (least, most + 1)
        if text.startswith("done"):
            count, self.release = map(int, text.split()[1:])
            require(least < count <= most + 1, f"a session counted {count} after {least}")
            self._counted, write.is_acknowledged = (count, count), True
        write.end = next(self._run.events)
        return write


class Trial:
    def __init__(self, path, store):
        self.path, self.store = path, store
        self.data, self.current, self.source = path / "data", path / "current", path / "source"
        self.config, self.address = path / "heitml.conf", path / "socket"
        self.events, self.writes, self.visitors = itertools.count(1), [], []
        self.performed, self.refused = collections.Counter(), collections.Counter()
        self.is_done = threading.Event()
        self.workers = contextlib.ExitStack()
        self.loads = []
        self._chance = random.Random(0)
        self._is_let_in = threading.Event()
        self._is_let_in.set()
        # The rows that must be there, those that must not, and the writes that have not been sorted into either.
        self._present, self._absent, self._checked = set(), set(), 0
        self._backups, self._release, self._migrations = [], 0, 1

        self.config.write_text("# Everything is in the site's own file.\n")
        (self.source / ".migrations").mkdir(parents=True)
        (self.source / ".migrations/1.sql").write_text(FIRST_MIGRATION)
        (self.source / ".heitml").write_text(f"root = on\nsite = shop\ndatadir = {self.data}\nsessioncookie = shop\n"
                                             f"migrations = .migrations\n{store.config}")
        for name, text in PAGES.items():
            (self.source / name).write_text(text)
        self.deploy_by_link()
        self.command("migrate")

    def start_workers(self):
        self._supervisor = self.workers.enter_context(server(
            [HEITML, "fcgi", "--listen", self.address, "--workers", WORKERS], self.address, self.path / "fcgi.log",
            env={"HEITML_CONFIG": str(self.config), "XDG_STATE_HOME": str(self.path)}))
        wait_until(lambda: len(workers_of(self._supervisor)) == WORKERS, "the workers run")

    def load(self, visitor):
        while not self.is_done.wait(0.01):
            if self._is_let_in.is_set():
                with visitor.turn:
                    visitor.write()

    @contextlib.contextmanager
    def writers_held(self):
        self._is_let_in.clear()
        with contextlib.ExitStack() as turns:
            turns.callback(self._is_let_in.set)
            for visitor in self.visitors:
                turns.enter_context(visitor.turn)
            yield

    def await_requests_under_way(self):
        with self.writers_held():
            pass

    def command(self, *words):
        done = subprocess.run([HEITML, *words], cwd=self.current, capture_output=True, text=True, timeout=300,
                              env={"HEITML_CONFIG": self.config, "XDG_STATE_HOME": self.path})
        require((done.returncode, done.stderr) == (0, ""), f"heitml {words[0]}: {done.stderr}")
        return done.stdout

    def _next_release(self):
        self._release += 1
        (self.source / "parts.heitml").write_text(f"<def version>{self._release}</def>")

    def deploy_by_cp(self):
        self._next_release()
        subprocess.run(["cp", "-r", f"{self.source}/.", self.current], check=True)

    def deploy_by_rsync(self):
        self._next_release()
        subprocess.run([tool("rsync"), "-a", "--ignore-times", f"{self.source}/", f"{self.current}/"], check=True)

    def deploy_by_link(self):
        self._next_release()
        release = shutil.copytree(self.source, self.path / "releases" / str(self._release))
        (self.path / "next").symlink_to(release)
        (self.path / "next").rename(self.current)

    def migrate(self):
        """Half of the file stands in the live folder for a moment. Then a request or the command applies it."""
        self._migrations += 1
        name = f".migrations/{self._migrations}.sql"
        start, end = (part.format(self._migrations) for part in LATER_MIGRATION)
        (self.source / name).write_text(start + end)
        with open(self.current / name, "w") as file:
            file.write(start)
            file.flush()
            time.sleep(0.05)
            file.write(end)
        if self._chance.random() < 0.5:
            self.command("migrate")

    def replace_workers(self):
        old = workers_of(self._supervisor)
        self._supervisor.send_signal(signal.SIGHUP)
        wait_until(lambda: not workers_of(self._supervisor) & old, "the old workers are gone")

    def back_up(self):
        file, acknowledged = self.path / f"backup-{len(self._backups)}", set(self._present)
        rows = self.store.back_up(self, file)
        require_none("acknowledged rows are not in the backup", acknowledged - rows)
        self._backups.append((file, rows))

    def _older_backup(self):
        if not self._backups:
            self.back_up()
        return self._chance.choice(self._backups[-3:])

    def restore(self):
        file, rows = self._older_backup()
        start = next(self.events)
        replaced = self.store.restore(self, file)
        end = next(self.events)
        self.await_requests_under_way()
        # A write that overlaps the restore lies on one side of it: in the replaced state, or in the new one.
        earlier = {write.id for write in self.writes[self._checked:] if write.is_acknowledged and write.end < start}
        require_none("acknowledged rows are not in the replaced state", (self._present | earlier) - replaced)
        require_none("later rows are in the replaced state", {number for number in replaced if number > end})
        self._present, self._absent = set(rows), (self._absent | replaced) - rows

    def rename_after_crash(self):
        file, rows = self._older_backup()
        with self.writers_held():
            replaced = set(self.store.numbers(self, "select id from writes"))
            processes = workers_of(self._supervisor)
            os.killpg(self._supervisor.pid, signal.SIGKILL)
            self.workers.close()
            wait_until(lambda: not any(os.path.exists(f"/proc/{process}/fd/0") for process in processes), "the workers are dead")
            shutil.copy(file, self.data / "next.db")
            (self.data / "next.db").rename(self.data / "shop.db")
            for visitor in self.visitors:
                visitor.disconnect()
            self.start_workers()
            self._present, self._absent = set(rows), (self._absent | replaced) - rows

    def switch(self):
        self.store.switch(self)

    def _check(self, step, end):
        """`end` is the moment at which the step was complete."""
        with self.writers_held():
            for visitor in self.visitors:
                for _ in range(2 * WORKERS):
                    visitor.write()
                require(visitor.release == self._release, f"release {visitor.release} answers, not {self._release}")
                text, log = visitor.request("schema.hei")
                require(text == str(self._migrations), f"a page sees {text[:20]!r} of {self._migrations} migrations: {log}")
            writes, self._checked = self.writes[self._checked:], len(self.writes)
        for load in self.loads:
            if load.done():
                load.result()

        # Writes fail while no server takes them, and then each kept connection may cost one more.
        failed = [write for write in writes if not write.is_acknowledged]
        self.refused[step] += len(failed)
        counted = [write for write in failed if step != "switch" or write.start > end]
        allowed = WORKERS if step in ["switch", "restore"] and isinstance(self.store, ServerData) else 0
        require(len(counted) <= allowed, f"{len(counted)} requests failed, such as: {counted and counted[0].log}")

        self._present |= {write.id for write in writes if write.is_acknowledged} - self._absent
        rows = set(self.store.numbers(self, "select id from writes"))
        require_none("acknowledged rows are missing", self._present - rows)
        require_none("rows outlived a restore", self._absent & rows)
        require_none("rows of failed requests are stored", {write.id for write in failed} & rows)
        require(self.store.numbers(self, "select n from steps order by n") == list(range(1, self._migrations + 1)),
                "a migration is missing, or was applied twice")
        require(self.store.numbers(self, "select n from guard") == [7], "half of a migration was applied")

    @property
    def steps(self):
        return ["deploy_by_cp", "deploy_by_rsync", "deploy_by_link", "back_up", "migrate", "replace_workers", *self.store.steps]

    def random_steps(self, seed, count):
        """Every kind comes up equally often."""
        self._chance = random.Random(seed)
        steps = list(itertools.islice(itertools.cycle(self.steps), count))
        self._chance.shuffle(steps)
        return steps

    def perform(self, steps):
        self._check("start", 0)
        for number, step in enumerate(steps, 1):
            try:
                getattr(self, step)()
                self._check(step, next(self.events))
            except AssertionError as error:
                raise AssertionError(f"step {number}, {step}: {error}") from error
            self.performed[step] += 1


@contextlib.contextmanager
def trial(store, writers):
    """With that many writers of each kind."""
    with folder() as path, store:
        run = Trial(path, store)
        with run.workers, concurrent.futures.ThreadPoolExecutor(2 * writers) as pool:
            run.start_workers()
            for is_fastcgi in [False, True] * writers:
                run.visitors.append(Visitor(run, is_fastcgi))
            run.loads = [pool.submit(run.load, visitor) for visitor in run.visitors]
            try:
                yield run
            finally:
                run.is_done.set()
                concurrent.futures.wait(run.loads)
                for visitor in run.visitors:
                    visitor.disconnect()
            for load in run.loads:
                load.result()
