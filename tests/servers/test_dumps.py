"""The unedited output of each system's dump tool as a first migration. What arrives is compared with the source by the
system's own tools: a dump of the one must equal a dump of the other."""
import contextlib
import re
import subprocess

from support import databases
from support.migrations import MigratingSite
from support.program import PROJECT, tool

SOURCES = PROJECT / "tests/servers/dump_sources"
# The source has been a heitml site itself, with other files.
HISTORY = (PROJECT / "tests/released/stored/migrations-1.sql").read_bytes() + b"insert into heitml_migrations values (2, 1, '2.sql', 'x', null, 0);"


def run(*command, input=b""):
    done = subprocess.run([str(word) for word in command], input=input, capture_output=True, timeout=120)
    if done.returncode != 0:
        raise AssertionError(f"{command[0]} failed: {done.stderr.decode(errors='replace')}")
    return done.stdout


class AnySystem:
    def assertArrives(self, dump):
        self.add("1-dump.sql", dump)
        printed = self.migrated()
        self.assertEqual(self.picture(self.target).splitlines(), self.picture(self.source).splitlines())
        self.assertEqual(self.status(), ["applied 1-dump.sql"])
        return printed

    def assertUntouched(self, dump, *messages):
        before = self.picture(self.target)
        self.add("1-dump.sql", dump)
        self.assertRefused(*messages)
        self.assertEqual(self.picture(self.target), before)
        self.assertEqual(self.status(), ["pending 1-dump.sql"])

    def test_a_request_applies_it_and_goes_on_with_the_next_file(self):
        self.add("1-dump.sql", self.dump())
        self.add("2-more.sql", "insert into people (name) values ('Åke');")
        self.assertEqual(self.output("<dbquery q>select id, name from people where id <> 2 order by id<dbrow><? q.id><? q.name></dbquery>"),
                         "1Zoë4Åke")


class Sqlite(AnySystem, MigratingSite):
    def setUp(self):
        super().setUp()
        self.source, self.target = self.site.root.parent / "source.db", self.site.data / "site.db"
        self.sql(self.source, (SOURCES / "sqlite.sql").read_bytes() + HISTORY)

    @staticmethod
    def sql(path, text):
        return run(tool("sqlite3"), "-bail", "-init", "/dev/null", path, input=text)

    def dump(self):
        return self.sql(self.source, b".dump")

    def picture(self, path):
        lines = self.sql(path, b".dump").splitlines()
        return b"\n".join(sorted(line for line in lines if b"heitml_migrations" not in line))

    def test_a_default_dump(self):
        self.assertArrives(self.dump())
        question = b"select hex(name), hex(note), hex(photo), typeof(note), share from people"
        self.assertEqual(self.sql(self.target, question), self.sql(self.source, question))

    def test_a_virtual_table_needs_the_command(self):
        self.sql(self.source, "create virtual table found using fts5(words); insert into found values ('crème brûlée');".encode())
        self.add("1-dump.sql", self.dump())
        self.assertFails("<dbquery q>select 1</dbquery>", "heitml migrate")
        self.assertArrives(self.dump())
        self.assertEqual(self.output("<dbquery q>select words from found('creme')<dbrow><? q.words></dbquery>"), "crème brûlée")
        self.assertEqual(self.sql(self.target, b"pragma integrity_check; insert into found (found) values ('integrity-check')"), b"ok\n")

    def test_it_keeps_the_counters_of_other_tables_and_tells_of_broken_references(self):
        self.sql(self.source, b"insert into a_visits (person) values (77)")
        self.add("1-own.sql", "create table own (id integer primary key autoincrement); insert into own values (9); delete from own;")
        self.add("2-dump.sql", self.dump())
        self.assertIn("2-dump.sql brings foreign keys that refer to a missing row", self.migrated())
        self.assertEqual(self.sql(self.target, b"select * from sqlite_sequence order by 1"), b"own|9\npeople|3\n")

    def test_what_is_refused(self):
        self.assertUntouched(self.dump().replace(b"\nCOMMIT;", b"\nROLLBACK; -- due to errors"), "dump again")
        self.assertUntouched("--\n-- PostgreSQL database dump\n--\nSET lock_timeout = 0;", "output of pg_dump")


class AnyServer(AnySystem):
    source, target = "source", databases.NAME

    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(cls.start())
        cls.config = f"{cls.server.config}dbtls=off\n"
        cls.server.sql("create database source")
        cls.fill()


class Postgres(AnyServer, MigratingSite):
    start = databases.postgres

    @classmethod
    def client(cls, name, *words, input=b""):
        return run(cls.server._tool(name), "-h", cls.server.path, "-p", cls.server.port, "-U", "postgres", *words, input=input)

    @classmethod
    def sql(cls, database, text):
        return cls.client("psql", "-XqAt", "-v", "ON_ERROR_STOP=1", database, input=text)

    @classmethod
    def fill(cls):
        cls.sql("source", (SOURCES / "postgres.sql").read_bytes() + HISTORY)

    def setUp(self):
        super().setUp()
        self.sql("postgres", b"drop database heitml with (force); create database heitml owner heitml")

    def dump(self, *flags):
        return self.client("pg_dump", *flags, "source")

    def picture(self, database):
        dump = self.client("pg_dump", "--no-owner", "--no-privileges", "--exclude-table=heitml_migrations", database)
        return re.sub(rb"(?m)^\\(un)?restrict \w+$", b"", dump)

    def test_a_default_dump_of_another_owner(self):
        dump = self.dump()
        self.assertIn(b"FROM stdin;", dump)
        self.assertIn("the site's user owns what it made", self.assertArrives(dump))

    def test_inserts_in_another_encoding_with_a_role_that_is_missing(self):
        self.sql("source", b"create role reader; grant select on people to reader")
        dump = self.dump("--rows-per-insert=500", "--encoding=LATIN1", "--clean", "--if-exists")
        self.sql("source", b"drop owned by reader; drop role reader")
        self.assertIn(b"Zo\xeb", dump)
        self.assertArrives(dump)

    def test_owners_and_rights_stay_where_they_can(self):
        self.sql("source", b"create role keeper; grant keeper to heitml; alter table log owner to keeper; grant select on people to keeper")
        self.addCleanup(self.sql, "source", b"alter table log owner to postgres; drop owned by keeper")
        self.sql("heitml", b"grant create on schema public to keeper")
        self.assertArrives(self.dump())
        self.assertEqual(self.sql("heitml", b"select tableowner, has_table_privilege('keeper', 'people', 'select') from pg_tables "
                                            b"where tablename = 'log'"), b"keeper|t\n")

    def test_what_is_refused(self):
        dump = self.dump()
        self.assertUntouched(self.dump("--create"), "without --create")
        self.assertUntouched(self.dump("--format=custom"), "--format=plain")
        self.assertUntouched(self.dump("--clean"), "--if-exists")
        self.assertUntouched(self.dump("--schema-only", "--table=log", "--encoding=SJIS"), "--encoding=UTF8")
        self.assertUntouched(dump[:dump.index("é700\n".encode())], "the rows after COPY are cut off")
        self.assertUntouched(dump.replace(b"\n1\t1\n", b"\n1\tone\n"), "invalid input syntax", "COPY public.a_visits")
        self.assertUntouched("\\restrict key\ncreate table t (n int);\n", "1-dump.sql:1:1", "cut off")
        self.assertUntouched("create table t (n int);\n\\i other.sql\n", "1-dump.sql:2:1", "\\i is a command of")


class Mariadb(AnyServer, MigratingSite):
    start = databases.mariadb
    FLAGS = [["--compact"], ["--hex-blob", "--skip-extended-insert", "--no-autocommit"]]

    @staticmethod
    def schema():
        return (SOURCES / "mariadb.sql").read_bytes()

    @classmethod
    def client(cls, name, *words, input=b""):
        return run(tool(name), "--no-defaults", f"--socket={cls.server.path}/socket", "-uroot", *words, input=input)

    @classmethod
    def sql(cls, database, text):
        return cls.client("mariadb", "-BN", "--default-character-set=utf8mb4", database, input=text)

    @classmethod
    def fill(cls):
        cls.sql("source", b"alter database character set utf8mb4;" + HISTORY + cls.schema())

    def setUp(self):
        super().setUp()
        self.sql("source", b"drop database heitml; create database heitml character set utf8mb4")

    def dump(self, *flags):
        return self.client("mariadb-dump", "--routines", "--events", *flags, "source")

    def picture(self, database):
        dump = self.client("mariadb-dump", "--routines", "--events", "--hex-blob", "--skip-comments",
                           f"--ignore-table={database}.heitml_migrations", database)
        return re.sub(rb"DEFINER=.\w+.@.[\w.]+[`\"]|(?m:^ALTER DATABASE .*\n)", b"", dump).replace(f"`{database}`.".encode(), b"")

    def test_a_default_dump_of_another_definer(self):
        dump = self.dump()
        self.assertIn(b"DELIMITER ;;", dump)
        self.assertIn("without its DEFINER clauses", self.assertArrives(dump))
        self.assertEqual(self.sql("heitml", b"call fill(1); update people set name = '' where id = 2; select name, slash() from people; "
                                            b"select * from log").decode(), "Zoë\t\\\\;\nnö; one\t\\\\;\nü\n")

    def test_other_flags(self):
        for flags in self.FLAGS:
            with self.subTest(flags), contextlib.ExitStack() as stack:
                stack.callback(self.setUp)
                self.assertArrives(self.dump(*flags))

    def test_it_goes_on_after_a_failure_in_the_middle(self):
        self.sql("heitml", b"create view people as select 1")
        self.add("1-dump.sql", self.dump())
        self.assertRefused("people", "the next try goes on after them")
        self.assertEqual(self.status(), ["partial 1-dump.sql"])
        self.sql("heitml", b"drop view people")
        self.assertArrives(self.dump("--skip-dump-date"))

    def test_what_is_refused(self):
        self.assertUntouched(self.dump("--databases"), "without --databases")
        self.assertUntouched("PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\nCREATE TABLE t (n int);\nCOMMIT;\n", "output of sqlite3")
        self.assertUntouched(self.dump("--default-character-set=gbk", "--no-data"), "--default-character-set=utf8mb4")


class Mysql(Mariadb):
    start = databases.mysql
    FLAGS = [["--hex-blob", "--skip-extended-insert", "--no-autocommit"]]

    @staticmethod
    def schema():
        return re.sub(rb"create sequence .*|nextval\(tickets\)", lambda found: b"7" if found[0].endswith(b")") else b"", Mariadb.schema())

    @classmethod
    def client(cls, name, *words, input=b""):
        program = databases.MYSQL / "bin" / ("mysqldump" if name == "mariadb-dump" else "mysql")
        return run(program, "--no-defaults", f"--socket={cls.server.path}/socket", "-uroot", *words, input=input)
