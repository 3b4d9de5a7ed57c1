"""`heitml restore`, a backup that is renamed into place after a crash, and the size of SQLite's log."""
import concurrent.futures
import contextlib
import itertools
import os
import shutil
import signal
import sqlite3
import subprocess
import threading

from program.test_sqlite import ADD, COUNT, ask
from servers.test_fastcgi import Connection, workers_of
from support.forms import SiteTest
from support.program import HEITML, server, tool, wait_until
from support.worker import worker

MEGABYTE = 1 << 20


def make(path, script):
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.executescript(script)
    return path


def rows(count):
    return f"create table t (n); with recursive c (n) as (select 1 union select n + 1 from c limit {count}) insert into t select * from c;"


class WithBackups(SiteTest):
    def setUp(self):
        super().setUp()
        self.path = self.site.root.parent
        self.file, self.copy = self.site.data / "site.db", self.path / "copy.db"

    def command(self, *words, before=()):
        return subprocess.run([*before, HEITML, *words], cwd=self.site.root, env={"HEITML_CONFIG": self.site.config},
                              capture_output=True, text=True, timeout=120)

    def restore(self, backup):
        """Gives the file that keeps the replaced state."""
        done = self.command("restore", backup)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout.split()[-1]

    def crash_after(self, source):
        """Leaves that page's rows in the log."""
        address = self.path / "socket"
        self.site.write("crash.hei", source)
        with server([HEITML, "fcgi", "--listen", address, "--workers", 1], address, self.path / "log",
                    env={"HEITML_CONFIG": str(self.site.config)}) as supervisor:
            with contextlib.closing(Connection(address, self.site)) as connection:
                connection.get("crash.hei")
                supervisor.send_signal(signal.SIGSTOP)
                os.kill(workers_of(supervisor).pop(), signal.SIGKILL)
                self.assertEqual(connection.reader.read(), b"")
            supervisor.kill()
        self.assertGreater(os.path.getsize(f"{self.file}-wal"), 0)


class Restoring(WithBackups):
    def test_a_worker_sees_the_backup_and_the_old_state_is_kept(self):
        make(self.copy, rows(300))
        for journal in ["wal", "delete", "persist"]:
            self.site.configure(f"dbjournal={journal}\ndbname={journal}.db")
            with worker(self.site) as process:
                process.output(ADD + ADD)
                kept = self.restore(self.copy)
                self.assertEqual((process.output(ADD + COUNT), ask(kept, "select count(*) from t")), ("301", 2))
                self.restore(kept)
                self.assertEqual(process.output(COUNT), "2")
        self.assertEqual(list(self.site.data.glob(".heitml-draft*")), [])

    def test_each_write_is_in_the_new_state_or_in_a_kept_one(self):
        make(self.copy, "create table t (n)")
        self.site.write("add.hei", "<dbupdate>insert into t values (<? integer(ff.n)>)</dbupdate>")
        for journal in ["wal", "delete"]:
            self.site.configure(f"dbjournal={journal}\ndbname={journal}.db")
            self.assertIn("had no database", self.command("restore", self.copy).stdout)
            numbers, is_done = itertools.count(), threading.Event()

            def write(_):
                while not is_done.is_set():
                    reply = self.site.request("add.hei", f"n={next(numbers)}")
                    self.assertEqual(reply.status, 200, reply.log)

            with concurrent.futures.ThreadPoolExecutor(3) as pool, contextlib.ExitStack() as ending:
                ending.callback(is_done.set)
                writers = pool.map(write, range(3))
                files = [self.restore(self.copy) for _ in range(12)] + [self.site.data / f"{journal}.db"]
            list(writers)
            self.assertEqual({ask(file, "pragma integrity_check") for file in files}, {"ok"})
            found = " ".join(ask(file, "select coalesce(group_concat(n, ' '), '') from t") for file in files)
            self.assertEqual(sorted(map(int, found.split())), list(range(next(numbers))))

    def test_a_kill_leaves_the_old_state_or_the_new(self):
        make(self.copy, rows(3000))
        self.output(ADD)
        outcomes = set()
        for number in range(1, 200, 3):
            done = self.command("restore", self.copy, before=[tool("strace"), "-o", os.devnull, f"-einject=pwrite64:signal=KILL:when={number}"])
            outcomes.add((self.output(COUNT), ask(self.file, "pragma integrity_check")))
            if done.returncode == 0:
                break
        self.assertEqual(outcomes, {("1", "ok"), ("3000", "ok")})

    def test_a_bad_file_changes_nothing(self):
        self.output(ADD)
        good = make(self.copy, rows(3000) + "create index i on t (n)").read_bytes()
        empty = make(self.path / "empty.db", "create table t (n); drop table t").read_bytes()
        wrong_index = good[:-20] + bytes([good[-20] ^ 1, good[-19] ^ 1, good[-18] ^ 1]) + good[-17:]
        for content, message in [(b"", "not an SQLite"), (b"insert into t values (1);", "not an SQLite"), (empty, "has no tables"),
                                 (good[:len(good) // 2], "cannot be read"), (wrong_index, "is damaged|cannot be read")]:
            self.copy.write_bytes(content)
            done = self.command("restore", self.copy)
            self.assertEqual(done.returncode, 1)
            self.assertRegex(done.stderr, message)
        for file, message in [(self.file, "the database itself"), ("missing.db", "there is no file")]:
            self.assertIn(message, self.command("restore", file).stderr)
        self.assertEqual((self.output(COUNT), [path.name for path in self.site.data.glob("*.db")]), ("1", ["site.db"]))
        self.assertEqual([self.command("restore").returncode, self.command("restore", self.copy, "nowhere").returncode], [2, 2])
        self.site.configure("dbsys=postgres")
        self.assertIn("pg_restore", self.command("restore", self.copy).stderr)

    def test_backups_of_other_programs(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD)
        for number, start in enumerate(["pragma page_size=1024;", "pragma journal_mode=wal;"], 5):
            self.restore(make(self.path / f"{number}.db", start + rows(number)))
            self.assertEqual(process.output(COUNT), str(number))
        with contextlib.closing(sqlite3.connect(self.copy)) as other:
            other.executescript("pragma journal_mode=wal;" + rows(9))
            self.restore(self.copy)
        self.assertEqual(process.output(COUNT), "9")

    def test_an_index_may_use_fold(self):
        self.output(ADD + "<dbupdate>create index folded on t (fold(n))</dbupdate>")
        self.command("backup", self.copy)
        self.output(ADD)
        self.restore(self.copy)
        self.assertEqual(self.output(COUNT), "1")

    def test_a_database_that_is_beyond_reading_is_kept_as_it_is(self):
        make(self.copy, rows(300))
        whole = self.copy.read_bytes()
        for damaged in [b"rubbish" * 1000, whole[:4096], whole[:100] + bytes(len(whole) - 100)]:
            self.file.write_bytes(damaged)
            with open(self.restore(self.copy), "rb") as kept:
                self.assertEqual((kept.read(), self.output(COUNT)), (damaged, "300"))

    def test_after_a_crash(self):
        self.crash_after(ADD * 20)
        kept = self.restore(make(self.copy, rows(300)))
        self.assertEqual((self.output(COUNT), ask(kept, "select count(*) from t")), ("300", 20))


class AnotherDatabase(WithBackups):
    def setUp(self):
        super().setUp()
        self.output(ADD)

    def assert_refused(self, command, *messages):
        before = self.copy.read_bytes()
        done = self.command(command, self.copy)
        self.assertEqual((done.returncode, self.copy.read_bytes(), ask(self.file, "select count(*) from t")), (1, before, 1))
        for message in messages:
            self.assertIn(message, done.stderr)

    def migration(self, name, text):
        (self.path / "migrations").mkdir(exist_ok=True)
        (self.path / "migrations" / name).write_text(text)
        self.site.configure(f"migrations={self.path}/migrations")
        self.assertEqual(self.command("migrate").returncode, 0)

    def test_a_backup_does_not_replace_it(self):
        for script, message in [("create table invoices (a)", "'invoices'"), ("pragma journal_mode=wal;" + rows(3), "WAL mode")]:
            make(self.copy, script)
            self.assert_refused("backup", message, "name another file")
            self.copy.unlink()

    def test_a_backup_does_not_replace_one_in_use(self):
        with contextlib.closing(sqlite3.connect(make(self.copy, rows(3)))) as reader:
            reader.executescript("begin; select count(*) from t")
            self.assertIn("is using it", self.command("backup", self.copy).stderr)
        self.assertEqual(ask(self.copy, "select count(*) from t"), 3)

    def test_a_backup_keeps_a_file_with_more_than_the_site_has(self):
        for script in [rows(3) + "create table invoices (a)", rows(3) + "alter table t add more"]:
            before = make(self.copy, script).read_bytes()
            done = self.command("backup", self.copy)
            with open(done.stderr.split()[-1], "rb") as kept:
                self.assertEqual((done.returncode, kept.read(), ask(self.copy, "select count(*) from t")), (0, before, 1))
            self.assertEqual(self.command("backup", self.copy).stderr, "")
            self.copy.unlink()

    def test_backups_and_restores_go_on_after_every_table_was_renamed(self):
        self.migration("1.sql", "create index i on t (n);")
        self.command("backup", self.copy)
        self.migration("2.sql", "alter table t rename to u;")
        done = self.command("backup", self.copy)
        self.assertEqual(ask(self.copy, "select count(*) from u"), 1)
        self.restore(done.stderr.split()[-1])
        self.assertEqual(ask(self.file, "select count(*) from t"), 1)

    def test_it_is_restored_only_by_force(self):
        make(self.copy, "create table z (a)")
        self.assert_refused("restore", "no backup of this site", "--force")
        self.assertEqual((self.command("restore", "--force", self.copy).returncode, ask(self.file, "select count(*) from z")), (0, 0))

    def test_so_is_one_that_the_migrations_would_start_over_on(self):
        self.migration("1.sql", "create table if not exists t (n);")
        make(self.copy, rows(3))
        self.assert_refused("restore", "no record of migrations", "--force")
        self.command("restore", "--force", self.copy)
        self.assertEqual((self.command("migrate").returncode, self.output(COUNT)), (0, "3"))
        (self.path / "migrations/2.sql").write_text("create table t (n);")
        self.assertIn("write 'if not exists'", self.command("migrate").stderr)


class FindingTheData(WithBackups):
    def test_edition_3_does_not_start_afresh_where_a_site_was(self):
        self.site.write("count.hei", "<include dbs.hei>" + ADD)
        for edition, status in [(3, 500), (2, 200)]:
            self.site.configure(f"edition={edition}\nsite=shop\ndatadir={self.path}/moved/data")
            reply = self.site.request("count.hei")
            self.assertEqual((reply.status, (self.path / "moved").exists(), "correct datadir" in reply.log),
                             (status, status == 200, status == 500))
        self.site.configure(f"edition=3\ndatadir={self.path}/moved/new")
        self.assertEqual(self.site.request("count.hei").status, 200)

    def test_other_programs_names_for_options_lead_to_ours(self):
        self.site.write("page.hei", "text")
        for line, hint in [("database = mysql://u:p@localhost/shop", "dbsys, dbname"), ("dbpassword = p", "'passwd'"), ("dbuser = u", "'user'")]:
            self.site.configure(line)
            self.assertIn(hint, self.site.request("page.hei").log)


class RenamingAfterACrash(WithBackups):
    def assert_holds(self, count):
        self.site.write("count.hei", COUNT)
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            self.assertEqual({reply.text for reply in pool.map(self.site.request, ["count.hei"] * 4)}, {str(count)})
        self.assertEqual(ask(self.file, "pragma integrity_check"), "ok")

    def test_the_old_log_is_put_aside(self):
        self.crash_after(ADD * 20)
        old = self.file.rename(self.site.data / "old.db")
        make(self.copy, rows(300)).rename(self.file)
        self.assert_holds(300)
        (self.site.data / ".site.db-wal-replaced").rename(f"{old}-wal")
        self.assertEqual(ask(old, "select count(*) from t"), 20)

    def test_also_for_a_backup_that_says_it_has_a_log(self):
        self.crash_after(ADD * 20)
        make(self.copy, "pragma journal_mode=wal;" + rows(300)).rename(self.file)
        self.assert_holds(300)

    def test_also_when_the_backup_is_copied_into_the_file(self):
        self.crash_after(ADD * 20)
        shutil.copyfile(make(self.copy, rows(300)), self.file)
        self.assert_holds(300)

    def test_a_database_keeps_its_own_log_wherever_both_go(self):
        self.crash_after(ADD * 20)
        subprocess.run(["cp", "-a", self.site.data, self.path / "copied"], check=True)
        self.site.data.rename(self.path / "moved")
        for name in ["copied", "moved"]:
            self.file = self.path / name / "site.db"
            self.site.configure(f"dbname={self.file}")
            self.assert_holds(20)


class SizeOfTheLog(WithBackups):
    def grow(self, megabytes):
        return f"<dbupdate>create table if not exists t (n); insert into t values (zeroblob({megabytes * MEGABYTE}))</dbupdate>"

    def size(self):
        return os.path.getsize(f"{self.file}-wal")

    def test_it_shrinks_after_a_large_write(self):
        process = self.enterContext(worker(self.site))
        process.output(self.grow(20))
        self.assertLess(self.size(), MEGABYTE)

    def test_it_shrinks_once_a_long_reader_has_gone(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD)
        with contextlib.closing(sqlite3.connect(self.file)) as reader:
            reader.executescript("begin; select count(*) from t")
            for _ in range(3):
                process.output(self.grow(3))
            self.assertGreater(self.size(), 9 * MEGABYTE)
        self.assertEqual(process.output(COUNT), "4")
        self.assertLess(self.size(), MEGABYTE)

    def test_readers_that_overlap_do_not_make_it_grow_for_ever(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD)
        is_done, has_started = threading.Event(), threading.Event()

        def read():
            readers = [sqlite3.connect(self.file, isolation_level=None) for _ in range(2)]
            for turn in itertools.takewhile(lambda _: not is_done.wait(0.02), itertools.count()):
                readers[turn % 2].executescript("begin; select count(*) from sqlite_master")
                readers[1 - turn % 2].rollback()
                has_started.set()
            for reader in readers:
                reader.close()

        with concurrent.futures.ThreadPoolExecutor(1) as pool, contextlib.ExitStack() as ending:
            ending.callback(is_done.set)
            pool.submit(read)
            wait_until(has_started.is_set, "the readers read")
            sizes = [(process.output(self.grow(1)), self.size())[1] for _ in range(40)]
        self.assertLess(max(sizes), 30 * MEGABYTE)
