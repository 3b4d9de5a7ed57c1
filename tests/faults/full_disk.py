"""Fills a small tmpfs, and then writes sessions, rows, a migration and a backup to it.

Mounting needs a namespace of its own, which not every machine allows, so scripts/kill-test runs this and CI does not.
"""
import contextlib
import errno
import os
import sqlite3
import subprocess
import unittest

from support.program import HEITML, Site, folder, tool
from support.worker import worker

BLOCK = 4096
DISK_BLOCKS = 256
CAUSE = "No space left on device|database or disk is full"
SET_UP = """<dbupdate>create table notes (word text, filler text); insert into notes values ('old', '')</dbupdate>
    <let se.word = "old">"""
SESSION = "<let se.word = ff.word; se.filler = ff.filler>"
ROWS = """<dbupdate>update notes set word = <? ff.word></dbupdate>
    <dbupdate>insert into notes values (<? ff.word>, <? ff.filler>)</dbupdate>"""
QUERY = "word=new&filler=" + "x" * 5 * BLOCK
MIGRATION = "alter table notes add more text; update notes set word = 'new', more = hex(zeroblob(10000));"


class FullDisk(unittest.TestCase):
    def make_site(self, config=""):
        self.site = Site(self.enterContext(folder()), config)
        subprocess.run([tool("mount"), "-t", "tmpfs", "-o", f"size={DISK_BLOCKS * BLOCK}", "none", self.site.data],
                       check=True)
        self.addCleanup(subprocess.run, [tool("umount"), self.site.data], check=True)
        self.site.write("set-up.hei", SET_UP)
        self.site.write("word.hei", '<? default(se.word, "")>')
        self.assertEqual(self.site.request("set-up.hei").status, 200)

    @contextlib.contextmanager
    def only_free(self, blocks):
        filler = self.site.data / "filler"
        with open(filler, "wb", buffering=0) as file:
            with self.assertRaises(OSError) as raised:
                while True:
                    file.write(bytes(16 * BLOCK))
            self.assertEqual(raised.exception.errno, errno.ENOSPC)
            file.truncate(file.tell() - blocks * BLOCK)
        try:
            yield
        finally:
            filler.unlink()

    def words(self, name="site.db"):
        with contextlib.closing(sqlite3.connect(self.site.data / name)) as database:
            self.assertEqual(database.execute("pragma integrity_check").fetchall(), [("ok",)])
            return [word for word, in database.execute("select word from notes")]

    def state(self):
        return self.site.request("word.hei").text, self.words()

    def files(self):
        """Without SQLite's log for the site's database, and a cache."""
        return sorted(path for path in self.site.data.rglob("*")
                      if path.name not in ["site.db-wal", "site.db-shm", ".migration-checksums", ".migration-timeout"])

    def try_until_it_fits(self, attempt, observe):
        """Frees one more block each time, so that the disk runs full at every step. `attempt` gives its error, if any."""
        before = observe(), self.files()
        for blocks in range(DISK_BLOCKS // 2):
            with self.only_free(blocks):
                error = attempt()
            if error is None:
                self.assertGreater(blocks, 4, "the disk must have been too full at first")
                return
            self.assertRegex(error, CAUSE, f"with {blocks} free blocks")
            self.assertEqual((observe(), self.files()), before, f"with {blocks} free blocks")
        self.fail(f"there is room, but: {error}")

    def try_page(self, source, front=None):
        def attempt():
            reply = (front or self.site).request("page.hei", QUERY)
            self.assertIn(reply.status, [200, 500])
            return reply.log if reply.status == 500 else None

        self.site.write("page.hei", source)
        self.try_until_it_fits(attempt, self.state)

    def command(self, *arguments):
        done = subprocess.run([HEITML, *arguments], env={"HEITML_CONFIG": str(self.site.config)}, cwd=self.site.root,
                              capture_output=True, text=True, timeout=60)
        self.assertIn(done.returncode, [0, 1])
        return done.stderr if done.returncode else None

    def test_a_session_file(self):
        self.make_site()
        self.try_page(SESSION)
        self.assertEqual(self.state(), ("new", ["old"]))

    def test_a_new_session(self):
        self.make_site()
        self.site.cookies.clear()
        self.try_page(SESSION)
        self.assertEqual(self.state(), ("new", ["old"]))

    def test_expired_sessions_make_room(self):
        self.make_site()
        self.site.write("session.hei", SESSION)
        self.site.write("rows.hei", "<let word = se.word>" + ROWS)
        first = dict(self.site.cookies)
        for page, statuses in [("session.hei", [200]), ("rows.hei", [500, 200])]:
            before = set(self.site.data.glob("sessions/*/*"))
            for _ in range(20):
                self.site.cookies = {}
                self.site.request("session.hei", QUERY)
            for path in set(self.site.data.glob("sessions/*/*")) - before:
                os.utime(path, (0, 0))
            self.site.cookies = first
            with self.only_free(0):
                self.assertEqual([self.site.request(page, QUERY).status for _ in statuses], statuses)

    def test_a_session_and_rows_are_written_together_or_not_at_all(self):
        for config in ["", "sessionstore=database", "dbjournal=delete"]:
            with self.subTest(config):
                self.make_site(config)
                self.try_page(SESSION + ROWS)
                self.assertEqual(self.state(), ("new", ["new", "new"]))

    def test_a_worker_goes_on_when_there_is_room(self):
        self.make_site()
        with worker(self.site) as front:
            self.try_page(SESSION + ROWS, front)
        self.assertEqual(self.state(), ("new", ["new", "new"]))

    def test_a_migration(self):
        self.make_site()
        self.site.write(".heitml", "migrations = .migrations")
        self.site.write(".migrations/1-nothing.sql", "select 1;")
        self.assertIsNone(self.command("migrate"))
        self.site.write(".migrations/2-more.sql", MIGRATION)
        # A column that stayed from a failed attempt would make the next one fail with another cause.
        self.try_until_it_fits(lambda: self.command("migrate"), self.words)
        self.assertEqual(self.words(), ["new"])

    def test_output_and_rows_that_spill_leave_nothing(self):
        rows = ("<let SrvMax = 999><dbquery q>with recursive r(n) as (select 1 union all select n + 1 from r where n < 300) "
                "select hex(zeroblob(50)) as s from r<dbrow><? q.s></dbquery>")
        self.make_site("spillsize=1K")
        self.site.write("page.hei", "<dbupdate>update notes set word = 'new'</dbupdate>" + rows)

        def attempt():
            reply = self.site.request("page.hei", TMPDIR=str(self.site.data))
            return None if reply.body == b"0" * 30_000 else reply.log
        self.try_until_it_fits(attempt, self.words)
        self.assertEqual(self.words(), ["new"])

    def test_a_backup_leaves_the_earlier_one_whole(self):
        self.make_site()
        backup = self.site.data / "backup.db"
        self.assertIsNone(self.command("backup", backup))
        self.site.write("page.hei", ROWS)
        self.site.request("page.hei", QUERY)
        self.try_until_it_fits(lambda: self.command("backup", backup), lambda: (backup.read_bytes(), self.words()))
        self.assertEqual(self.words(backup.name), ["new", "new"])

    def test_a_restore_leaves_the_database_whole(self):
        for config in ["", "dbjournal=delete"]:
            self.make_site(config)
            backup = self.site.root.parent / "backup.db"
            self.assertIsNone(self.command("backup", backup))
            self.site.write("page.hei", ROWS)
            self.site.request("page.hei", QUERY)
            self.try_until_it_fits(lambda: self.command("restore", backup), self.words)
            self.assertEqual(self.words(), ["old"])
