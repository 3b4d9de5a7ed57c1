"""A kept connection answers as a new one would, after one failed request at most."""
import contextlib
import sqlite3

from support import databases
from support.forms import SiteTest
from support.program import wait_until
from support.worker import worker

WRITE = "<dbupdate>insert into t (id) values (<? integer(ff.id)>)</dbupdate>"
COUNT = "<dbquery q>select count(*) from t<dbrow><? q[0]></dbquery>"


class AnySystem:
    def start_worker(self, options=""):
        """The age closes no connection, unless the test says so."""
        self.site.configure(f"{self.config}dbmaxage=600\n{options}")
        return self.enterContext(worker(self.site))

    def answers(self, process, source, count=3):
        """None stands for a failure."""
        self.site.write("page.hei", source)
        replies = [process.request("page.hei", f"id={100 + number}") for number in range(count)]
        return [reply.text if reply.status == 200 else None for reply in replies]

    def migrated_worker(self):
        self.site.write(".migrations/1.sql", "create table notes (id integer); insert into notes values (1);")
        self.site.write(".migrations/2.sql", "alter table notes add n integer default 5;")
        self.site.configure(f"{self.config}migrations={self.site.root}/.migrations")
        self.output("<dbquery q>select 1</dbquery>")
        return self.start_worker(f"migrations={self.site.root}/.migrations")

    def test_migrations_are_due_again_after_an_older_dump(self):
        process = self.migrated_worker()
        for columns, shown in [("n", "q.n"), ("*", "q.n"), ("*", "default(q.n, 'none')")]:
            with self.subTest(columns, shown=shown):
                page = f"<dbquery q>select {columns} from notes<dbrow><? {shown}></dbquery>"
                self.assertEqual(self.answers(process, page), ["5"] * 3)
                self.sql("alter table notes drop column n; delete from heitml_migrations where number = 2")
                self.assertEqual(self.answers(process, page)[self.may_fail:], ["5"] * (3 - self.may_fail))


class Sqlite(AnySystem, SiteTest):
    may_fail = 0

    def sql(self, text, name="site.db"):
        with contextlib.closing(sqlite3.connect(self.site.data / name)) as database:
            database.executescript(text)

    def test_a_link_that_leads_to_another_file_is_followed(self):
        self.sql("create table t (id)", "old.db")
        self.sql("create table t (id); insert into t values (1)", "new.db")
        (self.site.data / "site.db").symlink_to("old.db")
        process = self.start_worker()
        self.assertEqual(self.answers(process, COUNT), ["0"] * 3)
        (self.site.data / "site.db").unlink()
        (self.site.data / "site.db").symlink_to("new.db")
        self.assertEqual(self.answers(process, COUNT), ["1"] * 3)


class AnyServer(AnySystem):
    may_fail = 1

    @classmethod
    def setUpClass(cls):
        cls.old, cls.new = (cls.enterClassContext(cls.start()) for _ in range(2))
        cls.sql = cls.old.sql

    def setUp(self):
        super().setUp()
        for server in self.old, self.new:
            self.site.configure(server.config)
            self.output("<dbupdate>drop table if exists t, notes, heitml_migrations; create table t (id integer primary key)</dbupdate>")
        self.new.sql("insert into t values (1)")
        self.address = self.enterContext(databases.Relay(self.old))
        self.config = self.address.config

    def switch(self):
        self.old.set_read_only(True)
        self.addCleanup(self.old.set_read_only, False)
        self.address.lead_to(self.new)

    def test_writes_follow_the_primary(self):
        process = self.start_worker("sessionstore=database")
        for ending in "", "<catch>caught":
            self.address.lead_to(self.old)
            self.old.set_read_only(False)
            self.answers(process, "<dbquery q>wrong</dbquery>", 1)
            self.assertEqual(self.answers(process, COUNT), ["0"] * 3)
            self.switch()
            self.assertEqual(self.answers(process, f"<try>{WRITE}{ending}</try>" if ending else WRITE, 4)[1:], [""] * 3)
            self.assertEqual(self.new.sql("select count(*) from t where id > 100; delete from t where id > 1"), "3")

    def test_reads_follow_the_primary(self):
        process = self.start_worker()
        self.assertEqual(self.answers(process, COUNT), ["0"] * 3)
        self.switch()
        wait_until(lambda: process.output(COUNT) == "1", "the worker reads from the new primary", 30)

    def test_a_moved_address_is_followed_at_the_maximum_age(self):
        process = self.start_worker("dbmaxage=1")
        self.assertEqual(self.answers(process, COUNT), ["0"] * 3)
        self.address.lead_to(self.new)
        wait_until(lambda: process.output(COUNT) == "1", "the worker reads from the new server", 30)

    def test_a_refused_row_does_not_cost_the_connection(self):
        process = self.start_worker()
        self.assertEqual(self.answers(process, WRITE + COUNT), ["1", "2", "3"])
        self.address.lead_to(self.new)
        self.assertEqual(self.answers(process, WRITE) + self.answers(process, COUNT, 1), [None] * 3 + ["3"])

    def test_a_kept_statement_follows_the_type_of_its_column(self):
        process = self.start_worker()
        for before, after, stored, test in self.changes:
            for edition in 2, 3:
                with self.subTest(test, before=before, after=after, edition=edition):
                    self.site.configure(f"{self.config}dbmaxage=600\nedition={edition}")
                    self.output(f"<dbupdate>drop table t; create table t (id integer primary key, c {before})</dbupdate>")
                    page = f"<dbquery q>select count(*) from t where c {test}<dbrow><? q[0]></dbquery>"
                    self.assertEqual(self.answers(process, page), ["0"] * 3)
                    self.sql(f"alter table t {self.change_of_type} {after}; insert into t values (1, '{stored}')")
                    self.assertEqual(self.answers(process, page), [self.output(page)] * 3)


class Postgres(AnyServer, SiteTest):
    start, change_of_type = databases.postgres, "alter c type"
    changes = [("date", "timestamp", "2024-01-01 10:00", "= <? '2024-01-01 10:00'>"), ("real", "float8", "0.1", "= <? '0.1'>"),
               ("text", "char(5)", "a", "= <? 'a '>"), ("integer", "text", "x", "= <? '1'>")]


class Mariadb(AnyServer, SiteTest):
    start, change_of_type = databases.mariadb, "modify c"
    changes = [("date", "datetime", "2024-01-01 10:00", "= <? '2024-01-01 10:00'>"), ("integer", "text", "x", "= <? 'x'>"),
               ("text", "integer", "1", "= <? '1x'>"), ("integer", "text", "02", "= <? 2>"), ("integer", "text", "x", "= <? 0>"),
               ("integer", "text", "10", "> <? 5>")]


class Mysql(Mariadb):
    start = databases.mysql
