"""The SQLite file: its log and locks, its journal, pragmas, and backups."""
import concurrent.futures
import contextlib
import os
import shutil
import sqlite3
import subprocess
import sys

from support.forms import SiteTest
from support.program import HEITML
from support.worker import worker

ADD = "<dbupdate>create table if not exists t (n); insert into t values (1)</dbupdate>"
COUNT = "<dbquery q>select count(*) as n from t<dbrow><? q.n></dbquery>"


def ask(path, sql):
    with contextlib.closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchone()[0]


class Sqlite(SiteTest):
    config = "secure=off"

    def setUp(self):
        super().setUp()
        self.file, self.copy = self.site.data / "site.db", self.site.root.parent / "copy.db"

    def back_up(self, target):
        return subprocess.run([HEITML, "backup", target], cwd=self.site.root, env={"HEITML_CONFIG": self.site.config},
                              capture_output=True, text=True, timeout=60)

    def test_nothing_is_appended_to_a_database_in_use(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD)
        for ending in ["", "-shm", "-wal"]:
            self.assertIn("database in use", process.output(
                f'<try><writefile "{self.file}{ending}" append=true allowcode=true>x</writefile><catch e><? e.message></try>'))
            self.assertEqual(self.output(COUNT), "1")
            self.assertTrue(os.path.exists(f"{self.file}-wal"), ending)

    def test_the_file_functions_keep_the_locks_and_so_the_log(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD)
        for count, call in enumerate([f'readfile("{self.file}")', f'readfile("{self.file}-shm")', f'readfile("{self.file}-wal")',
                                      f'copyfile("{self.file}", "{self.copy}")'], 1):
            process.output(f"<for i=1 to=3><let {call}></for>")
            # A process that takes itself for the last one removes the log as it closes.
            self.assertEqual(self.output(COUNT), str(count))
            self.assertTrue(os.path.exists(f"{self.file}-wal"), call)
            process.output(ADD)
        self.assertEqual((self.output(COUNT), ask(self.copy, "select count(*) from t")), ("5", 4))

    def test_a_log_stays_though_its_owner_has_lost_its_lock_on_the_database(self):
        self.output(ADD)
        with contextlib.closing(sqlite3.connect(self.file)) as other:
            other.executescript("insert into t values (2)")
            self.file.read_bytes()
            self.assertEqual(self.output(COUNT), "2")

    def test_the_log_of_a_crash_stays_when_the_folder_is_copied(self):
        with worker(self.site) as process:
            process.output(ADD + ADD)
            shutil.copytree(self.site.data, self.site.root.parent / "restored")
        self.site.configure(f"dbname={self.site.root.parent}/restored/site.db")
        self.assertEqual(self.output(COUNT), "2")

    def test_a_file_that_is_moved_into_place_does_not_get_the_old_log(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD)
        self.assertEqual(self.back_up(self.copy).stderr, "")
        process.output(ADD + ADD)
        old = self.file.rename(self.site.data / "old.db")
        self.copy.rename(self.file)
        self.assertEqual(self.output(ADD + COUNT), "2")
        self.assertEqual((process.output(COUNT), ask(old, "select count(*) from t")), ("2", 3))

    def test_a_backup_is_whole_while_others_write(self):
        process = self.enterContext(worker(self.site))
        process.output(ADD + ADD)
        self.site.write("add.hei", ADD + ADD)
        with concurrent.futures.ThreadPoolExecutor(3) as pool:
            writing = pool.map(self.site.request, ["add.hei"] * 30)
            for _ in range(8):
                self.assertEqual(self.back_up(self.copy).stderr, "")
                self.assertEqual((ask(self.copy, "pragma integrity_check"), ask(self.copy, "select count(*) % 2 from t")), ("ok", 0))
            self.assertEqual({reply.status for reply in writing}, {200})
        self.back_up(self.copy)
        self.assertEqual((ask(self.copy, "select count(*) from t"), ask(self.copy, "pragma journal_mode")), (62, "delete"))
        self.assertEqual(self.copy.stat().st_mode & 0o777, 0o600)
        self.assertEqual(list(self.copy.parent.glob(".heitml-draft*")), [])

    def test_a_backup_destroys_nothing(self):
        self.assertIn("has no database", self.back_up(self.copy).stderr)
        self.output(ADD)
        for target, message in [(self.file, "the database itself"), (f"{self.file}-wal", "the database itself"),
                                ("page.hei", "no earlier backup"), ("missing/copy.db", "No such file"), (self.site.data, "directory")]:
            done = self.back_up(target)
            self.assertEqual(done.returncode, 1)
            self.assertIn(message, done.stderr)
        self.assertIn("inside the site", self.back_up("copy.db").stderr)
        self.assertEqual(self.output(COUNT), "1")
        self.site.configure("dbsys=postgres")
        self.assertIn("pg_dump", self.back_up(self.copy).stderr)

    def test_a_site_chooses_its_journal(self):
        process = self.enterContext(worker(self.site))
        for journal in ["wal", "delete", "truncate", "persist", "wal"]:
            self.site.configure(f"dbjournal={journal}")
            question = ADD + "<dbquery q>pragma journal_mode<dbrow><? q[0]></dbquery>"
            self.assertEqual((process.output(question), self.output(question)), (journal, journal))
        self.assertEqual(self.output(COUNT), "10")

    def test_a_pragma_that_would_be_ignored_is_an_error(self):
        for pragma in ["foreign_keys=off", "main.FOREIGN_KEYS(0)", "journal_mode=delete", "synchronous=off"]:
            self.assertFails(f"{ADD}<dbupdate>pragma {pragma}</dbupdate>", "dbcommit()")
        keys = "<dbquery q>pragma foreign_keys<dbrow><? q[0]></dbquery>"
        off = "<dbupdate>pragma foreign_keys=off</dbupdate>"
        self.assertEqual(self.output(f"{ADD}<dbupdate>pragma foreign_keys=on</dbupdate>{keys}<let dbcommit()>{off}{keys}"), "10")
        self.assertFails(f"{off}<dbupdate>pragma foreign_keys=on</dbupdate>{ADD}{off}", "dbcommit()")

    def test_fold(self):
        self.assertEqual(self.output("<dbquery q>select fold('Łódź É') as a, fold(null) as b, fold(5) as c, fold('') as d"
                                     "<dbrow><? q 'A'></dbquery>"), '(a="lodz e", b=null, c="5", d="")')

    def test_sizes_and_times_past_32_bits(self):
        with open(self.site.root / "large", "wb") as file:
            file.truncate(5_000_000_000)
        self.site.configure("secure=off\nedition=2")
        self.assertEqual(self.output('<let utime("large", 0, 4102444800); s = stat("large")><? s.size> <? typeof(s.size)> '
                                     "<? s.mtime> <? typeof(s.mtime)>"), "5000000000 integer 4102444800 integer")


class ReadingLoops(SiteTest):
    """A tight loop of reads keeps one view of the database open, which no page may notice."""

    config = "secure=off\nmaxtime=60"
    LOOP = "<for i=1 to=20000><dbquery q>select count(*) as n from t</dbquery></for>"

    def setUp(self):
        super().setUp()
        self.file = self.site.data / "site.db"
        self.output(ADD)

    def other(self, sql, name="site.db"):
        """Runs SQL in another process, which does not wait for a lock."""
        program = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).executescript(sys.argv[2])"
        return f'<shell>{sys.executable} -c <? "{program}"> {self.site.data / name} <? "{sql}"></shell>'

    def test_the_next_read_sees_what_others_have_committed(self):
        for journal in ["wal", "delete"]:
            self.site.configure(f"{self.config}\ndbjournal={journal}")
            self.assertEqual(self.output(
                self.LOOP + self.other("delete from t") + COUNT + self.LOOP + self.other("insert into t values (1)") + COUNT
                + self.LOOP + self.other(f"create table {journal}_t as select 7 as n")
                + f"<dbquery q>select n from {journal}_t<dbrow><? q.n></dbquery>"), "017")

    def test_so_does_a_read_of_an_attached_database(self):
        self.assertEqual(self.output(
            self.other("pragma journal_mode=wal; create table more (n)", "more.db")
            + f"<dbupdate>attach '{self.site.data}/more.db' as more</dbupdate>"
            + (self.LOOP + COUNT.replace("from t", "from more") + self.other("insert into more values (1)", "more.db")
               + COUNT.replace("from t", "from more"))), "01")

    def test_the_page_can_do_anything_after_it(self):
        for sql in ["insert into t values (2)", "create table u (n); drop table u", "vacuum", "pragma wal_checkpoint(truncate)",
                    "pragma journal_mode=delete"]:
            self.output(f"{self.LOOP}<dbupdate>{sql}</dbupdate>")
        self.assertEqual(self.output(COUNT), "2")

    def test_a_larger_cache_is_for_that_request_alone(self):
        size = "<dbquery q>pragma cache_size<dbrow><? q[0]></dbquery>"
        process = self.enterContext(worker(self.site))
        self.assertEqual([process.output(page + size) for page in ["", self.LOOP, "", "<dbupdate>pragma cache_size = 7</dbupdate>" + self.LOOP]],
                         ["-2000", "-12000", "-2000", "7"])

    def test_a_worker_holds_no_view_between_requests(self):
        process = self.enterContext(worker(self.site))
        for ending in ["", "<let error('on purpose')>"]:
            process.output(ADD)
            self.site.write("loop.hei", self.LOOP + ending)
            process.request("loop.hei")
            self.assertEqual(ask(self.file, "pragma wal_checkpoint(truncate)"), 0)
