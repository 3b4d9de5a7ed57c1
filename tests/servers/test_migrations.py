"""The option `migrations` and `heitml migrate`, on the three systems."""
import concurrent.futures
import shutil
import time

from support import databases
from support.migrations import MigratingSite
from support.program import PROJECT
from support.worker import worker

STORED = PROJECT / "tests/released/stored"
NUMBERS = "<dbquery q>select n from t order by n<dbrow><? q.n></dbquery>"
FIRST = "create table t (n integer);\ninsert into t values (1);\n"


class AnySystem:
    def setUp(self):
        super().setUp()
        self.configure("automigrate=off")
        self.output("<dbupdate>drop table if exists heitml_migrations; drop table if exists t; drop table if exists u</dbupdate>")
        self.configure()
        self.add("1-first.sql", FIRST)

    def test_each_runs_once_and_in_order_for_many_first_requests(self):
        self.add("10-ten.sql", "update t set n = n * 2;")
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
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "123")

    def test_an_edit_is_an_error_but_other_line_ends_are_none(self):
        self.migrated()
        time.sleep(0.05)  # A file that is younger is read anew in any case.
        self.assertEqual([self.output(NUMBERS) for _ in range(2)], ["1", "1"])
        self.add("1-first.sql", b"\xef\xbb\xbf" + FIRST.replace("\n", "\r\n").encode())
        self.assertEqual(self.output(NUMBERS), "1")
        self.add("1-first.sql", FIRST.replace("1", "7"))
        self.add("2-more.sql", "insert into t values (2)")
        self.assertRefused("1-first.sql was edited", "--accept 1")
        self.assertEqual(self.status(), ["edited 1-first.sql", "pending 2-more.sql"])
        self.assertRefused("2-more.sql is not applied", words=["--accept", "2"])
        self.assertRefused("no migration has the number", words=["--accept", "3"])
        self.assertIn("Accepted 1-first.sql", self.migrated("--accept", "1"))
        self.assertEqual(self.status(), ["applied 1-first.sql", "pending 2-more.sql"])
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "12")

    def test_a_worker_sees_new_and_edited_files(self):
        self.migrated()
        process = self.enterContext(worker(self.site))
        self.assertEqual([process.output(NUMBERS) for _ in range(3)], ["1"] * 3)
        self.add("2-more.sql", "insert into t values (2);")
        self.assertEqual([process.output(NUMBERS) for _ in range(3)], ["12"] * 3)
        self.add("2-more.sql", "insert into t values (3);")
        self.assertIn("was edited", process.request("worker.hei").log)

    def test_the_command(self):
        done = self.migrate()
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertEqual(done.stdout, "note: applied the migration 1-first.sql\nThe database is up to date.\n")
        self.assertEqual(self.migrate("--status", "--accept", "1").returncode, 2)
        self.assertEqual(self.migrate().stdout, "The database is up to date.\n")
        self.add("2-wrong.sql", "wrong")
        done = self.migrate()
        self.assertEqual(done.returncode, 1)
        self.assertIn("2-wrong.sql:1:1", done.stderr)

    def test_the_table_of_format_1_is_understood(self):
        self.site.configure(self.config)
        self.output(f"<dbupdate>{FIRST}{(STORED / 'migrations-1.sql').read_text()}</dbupdate>")
        self.configure()
        self.add("2-more.sql", "insert into t values (2)")
        self.migrated()
        self.assertEqual(self.output(NUMBERS + "<dbupdate>update heitml_migrations set format = 2</dbupdate>"), "12")
        self.assertRefused("later release")

    def test_without_automigrate_only_the_command_applies_files(self):
        self.configure("automigrate=off")
        self.assertEqual(self.status(), ["pending 1-first.sql"])
        self.assertFails("<dbquery q>select * from heitml_migrations</dbquery>", "heitml_migrations")
        self.migrated()
        self.add("2.sql", "insert into t values (2);")
        self.assertEqual(self.output(NUMBERS), "1")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "12")

    def test_a_file_that_outlasts_maxtime_is_tried_once(self):
        self.migrated()
        self.configure("maxtime=2")
        self.add("2-slow.sql", f"insert into t values (2);\n{self.ENDLESS};")
        self.site.write("page.hei", NUMBERS)
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            replies = list(pool.map(self.site.request, ["page.hei"] * 4))
        replies.append(self.site.request("page.hei"))
        self.assertEqual({(reply.status, "heitml migrate" in reply.log) for reply in replies}, {(503, True)})
        self.assertEqual(sum("2-slow.sql:2:1" in reply.log for reply in replies), 1)
        self.assertIn("requests no longer start it", replies[-1].log)
        self.add("2-slow.sql", "insert into t values (2);")
        self.configure()
        self.assertEqual(self.output(NUMBERS), "12")

    def test_line_ends_in_strings_are_data(self):
        self.add("2.sql", "create table u (s text);\r\n-- A comment\rinsert into u values ('a\r\nb\rë');\r\n")
        self.add("3.sql", "insert into u values ('é\r\n');".encode("cp1252"))
        self.add("4.sql", "insert into u values ('ü');".encode("utf-16"))
        self.migrated()
        self.assertEqual(self.output("<dbquery q>select s from u<dbrow><? q.s>|</dbquery>"), "a\r\nb\rë|é\r\n|ü|")

    def test_a_file_that_would_undo_itself_is_refused(self):
        for up, down in [("-- migrate:up", "-- migrate:down transaction:false"), ("-- +goose Up", "-- +goose Down")]:
            self.add("2.sql", f"{up}\ncreate table u (n integer);\n{down}\ndrop table u;\n")
            self.assertRefused("2.sql:3:1", "written for another tool")
            self.assertEqual(self.status(), ["applied 1-first.sql", "pending 2.sql"])
        self.add("2.sql", "-- migrate:up\ncreate table u (s text); insert into u values ('\n-- migrate:down\n');\n-- migrate:down\n")
        self.migrated()


class Sqlite(AnySystem, MigratingSite):
    ENDLESS = "with recursive c (n) as (select 1 union all select n + 1 from c) select count(*) from c"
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
        self.assertRefused("foreign key")
        self.add("3.sql", "delete from parent where id = 2")
        self.migrated()
        self.assertEqual(self.output(self.CHILDREN), "1")

    def test_files_that_do_not_fit_together(self):
        self.add("5-five.sql", "insert into t values (5)")
        self.migrated()
        for name, message in [("01-twin.sql", "same number"), ("schema.sql", "start with a number"), ("3-late.sql", "comes before"),
                              ("9" * 20 + ".sql", "18 digits"), ("7.down.sql", "another tool")]:
            path = self.add(name, "insert into t values (9)")
            self.assertRefused(message)
            path.unlink()
        (self.site.root / ".migrations/5-five.sql").rename(self.site.root / ".migrations/6-five.sql")
        self.assertRefused("was applied as 5-five.sql")
        (self.site.root / ".migrations/6-five.sql").unlink()
        self.assertEqual(self.output(NUMBERS), "15")
        self.assertEqual(self.status(), ["applied 1-first.sql", "removed 5-five.sql"])

    def test_a_rebuild_keeps_the_counter_the_views_and_other_tables_triggers(self):
        self.add("2.sql", "create table m (id integer primary key autoincrement, name text); insert into m values (1, 'a'), (8, 'b');"
                          "delete from m where id = 8; create view names as select id, name from m;"
                          "create trigger copying after insert on t begin insert into m (name) values (new.n); end;")
        rebuild = "create table fresh (id integer primary key {}); insert into fresh select {} from m; drop table m; alter table fresh rename to m;"
        self.add("3.sql", rebuild.format("autoincrement", "id"))
        self.assertRefused("the view 'names' does not fit")
        self.add("3.sql", rebuild.format("autoincrement, name text not null", "*") + "insert into t values (2);")
        self.migrated()
        self.assertEqual(self.output("<dbquery q>select * from names<dbrow><? q.id><? q.name> </dbquery>"), "1a 92 ")
        self.add("4.sql", rebuild.format(", name text", "*"))
        self.assertIn("without its AUTOINCREMENT", self.migrated())

    def test_a_setting_ends_with_its_file(self):
        self.add("2.sql", "create table u (n integer check (n > 0)); pragma ignore_check_constraints = on; create temp table t (n);")
        self.add("3.sql", "insert or ignore into u values (-1); insert into t select 2 + count(*) from u;")
        for name in ["site.db", ":memory:"]:
            self.configure(f"dbname={name}")
            self.assertEqual(self.output(NUMBERS), "12")

    def test_dates_are_numbers(self):
        for digit, name in enumerate(["2026-01-05-a", "2026-01-05-0930-b", "2026_01_05_1430_c", "2026-02-01-2fa", "2027-e"], 2):
            self.add(f"{name}.sql", f"update t set n = 10 * n + {digit};")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "123456")
        self.add("2026-01-20-late.sql", "select 1;")
        self.assertRefused("comes before")
        self.add("2026-01-20-twin.sql", "select 1;")
        self.assertRefused("same number", "a time too")

    def test_the_records_of_release_1_1_for_a_date_and_for_an_empty_file(self):
        self.configure("automigrate=off")
        self.output(f"<dbupdate>{FIRST}{(STORED / 'migrations-1.sql').read_text()}{(STORED / 'migrations-1-dated.sql').read_text()}</dbupdate>")
        self.add("2026-01-05-a.sql", "insert into t values (2);\n")
        self.add("2026-02-01-b.sql", "insert into t values (3);\n")
        self.add("2027-empty.sql", "insert into t values (4);\n")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "134")
        self.assertEqual({line.split()[0] for line in self.status()}, {"applied"})

    def test_looking_makes_no_database(self):
        self.site.configure(f"dbname=other.db\nmigrations={self.site.root}/.migrations")
        self.assertEqual(self.status(), ["pending 1-first.sql"])
        self.assertFalse((self.site.data / "other.db").exists())

    def test_a_file_without_statements_is_not_recorded(self):
        for text in ["", "-- To do\n;", "begin; commit;"]:
            self.add("2.sql", text)
            self.migrated()
            self.assertEqual(self.status(), ["applied 1-first.sql", "empty 2.sql"])
        self.assertEqual(self.output(NUMBERS), "1")
        self.add("2.sql", "insert into t values (2);")
        self.assertEqual(self.output(NUMBERS), "12")

    def test_requests_wait_for_a_file_that_is_being_written(self):
        self.add("2.sql", "insert into t values (2);")
        self.migrated()
        self.site.write("page.hei", NUMBERS)
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            with self.add("3.sql", "").open("w") as file:
                replies = []
                for piece, pause in [("", 0.2), ("insert into t values (3);", 0.3), ("delete from t", 1.3)]:
                    print(piece, file=file, flush=True)
                    replies.append(pool.submit(self.site.request, "page.hei"))
                    time.sleep(pause)
                print("where n = 1;", file=file)
            # On a busy machine, a request may give up.
            self.assertLessEqual({reply.result().text for reply in replies if reply.result().status != 503}, {"23"})
        self.assertEqual(self.output(NUMBERS), "23")

    def test_a_file_that_stays_open_is_never_applied(self):
        self.migrated()
        with self.add("2.sql", "delete from t;").open("a"), concurrent.futures.ThreadPoolExecutor(1) as pool:
            command = pool.submit(self.migrate)
            reply = self.run_page(NUMBERS)
            self.assertEqual((reply.status, command.result().returncode), (503, 1))
        self.assertIn("2.sql is still being written", reply.log)
        self.assertEqual(self.status(), ["applied 1-first.sql", "pending 2.sql"])

    def test_requests_wait_for_an_applied_file_that_is_copied_over_itself(self):
        self.migrated()
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            with self.add("1-first.sql", "").open("w") as file:
                reply = pool.submit(self.run_page, NUMBERS)
                time.sleep(0.3)
                file.write(FIRST)
            self.assertEqual(reply.result().text, "1")

    def test_a_timeout_of_format_1_is_understood(self):
        shutil.copy(STORED / "migration-timeout-1", self.site.data / ".migration-timeout")
        reply = self.run_page(NUMBERS)
        self.assertEqual(reply.status, 503, reply.log)
        self.configure("maxtime=31")
        self.assertEqual(self.output(NUMBERS), "1")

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


class Postgres(AnyServer, MigratingSite):
    start = databases.postgres
    ENDLESS = "select pg_sleep(600)"

    def test_a_setting_ends_with_its_file(self):
        self.add("2.sql", "create temporary table t (n integer); select set_config('search_path', 'pg_temp', false);")
        self.add("3.sql", "insert into t values (2);")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "12")

    def test_through_a_pooler_and_without_passing_settings_to_the_page(self):
        self.add("2.sql", "create function f() returns int language plpgsql as $$ begin return 7; end $$; set search_path = nowhere;")
        with self.server.behind_pgbouncer("transaction") as config:
            self.site.configure(f"{config}migrations={self.site.root}/.migrations")
            self.assertEqual(self.output(NUMBERS + "<dbquery q>select f()<dbrow><? q.f></dbquery>"), "17")


class Mariadb(AnyServer, MigratingSite):
    start = databases.mariadb
    ENDLESS = "do sleep(600)"
    WITH_SETTING = "set statement max_statement_time = 90 for"

    def test_bodies_with_and_without_a_delimiter(self):
        trigger = "create trigger {} before insert on t for each row {}"
        self.add("2.sql", f"DELIMITER $$\n{trigger.format('a', 'begin set new.n = 2 * new.n; end')}$$\ndo 1; do '$$'$$\ndelimiter ;\n"
                 + trigger.format("b", "if new.n > 3 then set new.n = if(true, new.n + 1, 0); elseif false then do 1; end if;")
                 + trigger.format("c", "repeat set new.n = new.n + length(repeat('a', 1)); until new.n > 6 end repeat;")
                 + trigger.format("d", "case when true then set new.n = case when true then new.n end; end case;")
                 + trigger.format("e", "set new.n = new.n + 1;") + "insert into t values (2);")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "18")
        self.assertFails("<dbupdate>DELIMITER //</dbupdate>", "DELIMITER is a command of the mysql client")

    def test_the_command_shows_no_page_for_a_refused_login(self):
        self.site.configure(f"{self.config}migrations={self.site.root}/.migrations\npasswd=wrong")
        done = self.migrate()
        self.assertIn("Access denied", done.stderr)
        self.assertNotRegex(done.stdout + done.stderr, "dbquery|migrate:1")

    def test_a_setting_ends_with_its_file(self):
        self.add("2.sql", "create table u (n int primary key, m int, foreign key (m) references u (n)); set foreign_key_checks = 0, @n = 5;")
        self.add("3.sql", "insert into t values (ifnull(@n, 2)); insert into u values (1, 99);")
        self.assertRefused("3.sql:1:39", "foreign key")
        self.add("3.sql", "insert into t values (ifnull(@n, 2));")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "12")

    def test_bytes_beside_letters_are_data_without_a_word_about_the_encoding(self):
        self.add("2.sql", "create table u (name text, photo blob); insert into u values ('Zoë', '".encode() + b"\xff\xfe\xe9\x80');")
        self.migrated()
        self.assertEqual(self.server.sql("select hex(name), hex(photo) from u"), "5A6FC3AB\tFFFEE980")

    def resume(self, start, rest):
        """Fails at a definition after `start`, and then has `rest` in its place."""
        self.add("2.sql", f"{start}\ncreate table t (n integer);")
        self.assertRefused("already exists", "the next try goes on after them")
        self.add("2.sql", f"{start}\n{rest}")

    def test_a_second_try_repeats_settings_and_no_rows(self):
        self.resume("/*!40014 SET @a = 2, foreign_key_checks = 0 */; set @b := @a + 1; "
                    f"{self.WITH_SETTING} insert into t values (@a); set @unused = uuid(); create temporary table scratch (n int); "
                    "set @sql = 'create table u (n int primary key, m int, foreign key (m) references u (n))'; prepare s from @sql; execute s;",
                    "deallocate prepare s; drop temporary table scratch; insert into t values (@b); insert into u values (1, 99);")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "123")

    def test_a_second_try_refuses_to_use_what_is_lost(self):
        for start, rest, cause, cure in [
            ("select max(n) into @n from t;", "", "the value of @n", "set @n = 1;"),
            ("set @m = (select max(n) from t), @n = @m;", "", "the value of @n", "set @n = 1;"),
            ("select @m := max(n) from t; set @n = @m;", "", "the value of @n", "select 1 into @n;"),
            ("create temporary table u as select n from t;", "select n into @n from u;", "temporary table 'u'",
             "create temporary table u as select 1 as n;"),
            ("", "set @n = last_insert_id() + 1;", "the last inserted key", "insert into t select 0 from dual where false;"),
        ]:
            with self.subTest(start):
                self.setUp()
                start += "insert into t values (5);"
                rest += "insert into t values (@n + 1);"
                self.resume(start, rest)
                self.assertRefused("2.sql:2:", cause, "went with the connection")
                self.add("2.sql", f"{start}\n{cure}{rest}")
                self.migrated()
                self.assertEqual(self.output(NUMBERS), "125")

    def test_a_prepared_statement_that_fails_can_be_mended(self):
        text = "insert into t values (2); set @sql = (select concat('create table {} (n int)') from t limit 1); prepare s from @sql; execute s;"
        self.add("2.sql", text.format("t"))
        self.assertRefused("already exists")
        self.add("2.sql", text.format("u"))
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "12")

    def test_an_edit_of_applied_statements_can_be_accepted(self):
        self.resume("insert into t values (2);", "")
        self.add("2.sql", "INSERT INTO t VALUES (2); insert into t values (3);")
        self.migrated("--accept", "2")
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "123")

    def test_a_file_that_release_1_1_left_partly_applied_goes_on(self):
        self.server.sql(FIRST + "insert into t values (2); create table u (n integer);" + (STORED / "migrations-1.sql").read_text()
                        + (STORED / "migrations-1-partial.sql").read_text())
        self.add("2-more.sql", "-- Zo\xeb\r\nset @n = 2;;\r\ninsert into t\r\nvalues (@n);\r\n/*!40101 SET @m = 3 */;\r\n"
                               "create table u (n integer);\r\nset @k = 1;\r\ninsert into t values (@m * @k);".encode("latin-1"))
        self.migrated()
        self.assertEqual(self.output(NUMBERS), "123")


class Mysql(Mariadb):
    start = databases.mysql
    WITH_SETTING = ""
