"""The option `migrations` and `heitml migrate`, on the three systems."""
import concurrent.futures
import subprocess
import time

from support import databases
from support.forms import SiteTest
from support.program import HEITML, PROJECT
from support.worker import worker

NUMBERS = "<dbquery q>select n from t order by n<dbrow><? q.n></dbquery>"
FIRST = "create table t (n integer);\ninsert into t values (1);\n"


class AnySystem:
    def setUp(self):
        super().setUp()
        self.output("<dbupdate>drop table if exists heitml_migrations; drop table if exists t; drop table if exists u</dbupdate>")
        self.site.configure(f"{self.config}migrations={self.site.root}/.migrations")
        self.add("1-first.sql", FIRST)

    def add(self, name, text):
        return self.site.write(f".migrations/{name}", text)

    def migrate(self):
        return subprocess.run([HEITML, "migrate"], cwd=self.site.root, env={"HEITML_CONFIG": self.site.config},
                              capture_output=True, text=True, timeout=60)

    def test_each_runs_once_and_in_order_for_many_first_requests(self):
        self.add("10-ten.sql", "update t set n = n * 2")
        self.add("2.sql", "-- it's the second; really\nbegin;\nupdate t set n = n + 1;\ncommit;")
        self.add("README.md", "no SQL")
        self.site.write("page.hei", NUMBERS)
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            replies = list(pool.map(self.site.request, ["page.hei"] * 8))
        self.assertEqual({reply.text for reply in replies}, {"4"}, replies[0].log)
        self.assertEqual(sum(reply.log.count("applied the migration") for reply in replies), 3)

    def test_they_stay_when_the_page_fails(self):
        self.assertFails(NUMBERS + "<let error('on purpose')>", "on purpose")
        reply = self.run_page(NUMBERS)
        self.assertEqual((reply.text, reply.log), ("1", ""))

    def test_a_failure_names_its_line_cannot_be_caught_and_can_be_mended(self):
        start = "create table u (n integer);\ninsert into t values (2);\n"
        self.add("2-more.sql", start + "  insert into missing values (1);\n")
        for _ in range(2):
            self.assertFails(f"<try>{NUMBERS}</try>", "2-more.sql:3:3: error: the migration 2-more.sql failed")
        self.add("2-more.sql", start + "insert into t values (3);\n")
        self.assertEqual(self.output(NUMBERS), "123")

    def test_an_edit_is_an_error_but_other_line_ends_are_none(self):
        time.sleep(0.05)  # A file that is younger is read anew in any case.
        self.assertEqual([self.output(NUMBERS) for _ in range(2)], ["1", "1"])
        self.add("1-first.sql", b"\xef\xbb\xbf" + FIRST.replace("\n", "\r\n").encode())
        self.assertEqual(self.output(NUMBERS), "1")
        self.add("1-first.sql", FIRST.replace("1", "7"))
        self.add("2-more.sql", "insert into t values (2)")
        self.assertFails(NUMBERS, "1-first.sql was edited")
        self.site.configure(self.config)
        self.assertEqual(self.output(NUMBERS), "1")

    def test_a_worker_sees_new_and_edited_files(self):
        process = self.enterContext(worker(self.site))
        self.assertEqual([process.output(NUMBERS) for _ in range(3)], ["1"] * 3)
        self.add("2-more.sql", "insert into t values (2)")
        time.sleep(0.05)
        self.assertEqual([process.output(NUMBERS) for _ in range(3)], ["12"] * 3)
        self.add("2-more.sql", "insert into t values (3)")
        self.assertIn("was edited", process.request("worker.hei").log)

    def test_the_command(self):
        done = self.migrate()
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertEqual(done.stdout, "note: applied the migration 1-first.sql\nThe database is up to date.\n")
        self.assertEqual(self.migrate().stdout, "The database is up to date.\n")
        self.add("2-wrong.sql", "wrong")
        done = self.migrate()
        self.assertEqual(done.returncode, 1)
        self.assertIn("2-wrong.sql:1:1", done.stderr)

    def test_the_table_of_format_1_is_understood(self):
        self.site.configure(self.config)
        self.output(f"<dbupdate>{FIRST}{(PROJECT / 'tests/released/stored/migrations-1.sql').read_text()}</dbupdate>")
        self.site.configure(f"{self.config}migrations={self.site.root}/.migrations")
        self.add("2-more.sql", "insert into t values (2)")
        self.assertEqual(self.output(NUMBERS + "<dbupdate>update heitml_migrations set format = 2</dbupdate>"), "12")
        self.assertFails(NUMBERS, "later release")


class Sqlite(AnySystem, SiteTest):
    FAMILY = ("create table parent (id integer primary key); insert into parent values (1), (2);"
              "create table child (parent references parent on delete cascade); insert into child values (1), (2);")
    CHILDREN = "<dbquery q>select parent from child<dbrow><? q.parent></dbquery>"

    def test_a_rebuild_keeps_child_rows_and_foreign_keys_are_on_again(self):
        rebuild = ("create table fresh (id integer primary key, name text); insert into fresh (id) select id from parent;"
                   "drop table parent; alter table fresh rename to parent;")
        self.add("2.sql", self.FAMILY)
        self.add("3.sql", rebuild)
        self.add("4.sql", f"pragma foreign_keys=off; begin; {rebuild} pragma foreign_key_check; commit; pragma foreign_keys=on;")
        for name in ["site.db", ":memory:"]:
            self.site.configure(f"dbname={name}\nmigrations={self.site.root}/.migrations")
            self.assertEqual(self.output(f"{self.CHILDREN}<dbupdate>delete from parent where id = 1</dbupdate>{self.CHILDREN}"), "122")

    def test_a_rebuild_that_breaks_a_reference_is_undone(self):
        self.add("2.sql", self.FAMILY)
        self.add("3.sql", "alter table parent rename to old; create table parent (id integer primary key); drop table old")
        self.assertFails(self.CHILDREN, "foreign key")
        self.add("3.sql", "delete from parent where id = 2")
        self.assertEqual(self.output(self.CHILDREN), "1")

    def test_files_that_do_not_fit_together(self):
        self.add("5-five.sql", "insert into t values (5)")
        self.output(NUMBERS)
        for name, message in [("01-twin.sql", "same number"), ("schema.sql", "start with a number"), ("3-late.sql", "comes before"),
                              ("9" * 20 + ".sql", "18 digits")]:
            path = self.add(name, "insert into t values (9)")
            self.assertFails(NUMBERS, message)
            path.unlink()
        (self.site.root / ".migrations/5-five.sql").rename(self.site.root / ".migrations/6-five.sql")
        self.assertFails(NUMBERS, "was applied as 5-five.sql")
        (self.site.root / ".migrations/6-five.sql").unlink()
        self.assertEqual(self.output(NUMBERS), "15")

    def test_a_folder_that_could_be_served_is_refused(self):
        for name, is_refused in [("site/db", True), ("site/.well-known/db", True), ("site/.private/db", False), ("db", False)]:
            path = self.site.root.parent / name
            path.mkdir(parents=True)
            (path / "1-first.sql").write_text(FIRST)
            self.site.configure(f"migrations={path}")
            self.assertEqual("inside the document root" in self.run_page(NUMBERS).log, is_refused, name)
        self.site.configure("migrations=missing")
        self.assertFails(NUMBERS, "option migrations")
        self.assertEqual(self.output("no database"), "no database")


class AnyServer(AnySystem):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(cls.start())
        cls.config = cls.server.config


class Postgres(AnyServer, SiteTest):
    start = databases.postgres

    def test_through_a_pooler_and_without_passing_settings_to_the_page(self):
        self.add("2.sql", "create function f() returns int language plpgsql as $$ begin return 7; end $$; set search_path = nowhere")
        with self.server.behind_pgbouncer("transaction") as config:
            self.site.configure(f"{config}migrations={self.site.root}/.migrations")
            self.assertEqual(self.output(NUMBERS + "<dbquery q>select f()<dbrow><? q.f></dbquery>"), "17")


class Mariadb(AnyServer, SiteTest):
    start = databases.mariadb

    def test_a_trigger_needs_no_delimiter(self):
        trigger = "create trigger twice before insert on t for each row begin set new.n = 2 * new.n; end"
        self.add("2.sql", f"DELIMITER //\n{trigger}//\nDELIMITER ;\ninsert into t values (2);")
        self.assertFails(NUMBERS, "2.sql:1:1: error: the migration 2.sql failed: DELIMITER is a command of the mysql client")
        self.add("2.sql", f"{trigger};\ninsert into t values (2);")
        self.assertEqual(self.output(NUMBERS), "14")

    def test_the_command_shows_no_page_for_a_refused_login(self):
        self.site.configure(f"{self.config}migrations={self.site.root}/.migrations\npasswd=wrong")
        done = self.migrate()
        self.assertIn("Access denied", done.stderr)
        self.assertNotRegex(done.stdout + done.stderr, "dbquery|migrate:1")

    def test_rows_that_a_failing_definition_has_committed_are_not_written_twice(self):
        start = "set @n = 2; insert into t values (@n);\n"
        self.add("2.sql", start + "create table t (n integer)")
        self.assertFails(NUMBERS, "already exists")
        self.add("2.sql", start + "create table u (n integer); insert into t values (@n + 1)")
        self.assertEqual(self.output(NUMBERS), "123")
