"""One suite for SQLite, PostgreSQL and MariaDB."""
import base64
import concurrent.futures
import json
import random

from support import databases
from support.forms import SiteTest

PIECES = ["'", '"', "\\", "`", "--", "/*", "*/", "#", "?", "$1", "$$", ";", "\n", "%", "é", "😀", " ", "a", "\\'", ":x"]


class AnySystem:
    blob, key = "blob", "integer primary key"

    def setUp(self):
        super().setUp()
        self.output(f"<dbupdate>drop table if exists t; create table t (id {self.key}, n bigint, s text, b {self.blob})"
                    "</dbupdate>")

    def column(self):
        return self.output("<dbquery q>select n from t order by n<dbrow><? q.n></dbquery>")

    def test_sections_nest_and_rows_can_be_kept(self):
        self.assertEqual(self.output(
            "<dbupdate u>insert into t (n) values (1), (2)</dbupdate><? u.rows>:"
            "<dbquery q>select n, s from t order by n<dbfoot>F<? q.n><dbempty>E<dbhead><? SrvFname><dbtop>T<? q.n; first = q>"
            "<dbrow>[<dbquery r>select <? q.n> + 1 as m<dbrow><? r.m></dbquery><dbcolumn>,<? SrvField><dbrowend>]</dbquery>"
            "<? first.n><dbquery q>select n from t where n = 0<dbrow>R<dbempty>E</dbquery>"), "2:T1ns[2,1,null][3,2,null]F21E")

    def test_row_and_nesting_limits(self):
        reply = self.run_page("<dbupdate>insert into t (n) values (1), (2)</dbupdate><let SrvMax = 1>"
                              "<dbquery q>select n from t<dbrow>x</dbquery>")
        self.assertEqual(reply.text, "x")
        self.assertIn("SrvMax (1)", reply.log)
        self.assertFails("<def f><dbquery q>select 1<dbrow><f></dbquery></def><f>", "SrvMaxNest (5)")

    def test_types(self):
        self.assertEqual(self.output(
            "<dbupdate>insert into t (n) values (5), (<? 5000000000.0>), (9007199254740993)</dbupdate>"
            "<dbquery q>select n, s from t order by n<dbrow><? q.n> <? typeof(q.n)> <? q.s>,</dbquery>"),
            "5 integer null,5000000000 real null,9007199254740993 string null,")

    def test_any_string_and_any_bytes_come_back(self):
        chance = random.Random(5)
        rows = [["".join(chance.choices(PIECES, k=chance.randrange(6))),
                 base64.b64encode(chance.randbytes(chance.randrange(20))).decode()] for _ in range(90)]
        reply = self.run_page(
            '<let contenttype("application/json"); out = array(0)><forin row ff.rows index=i>'
            "<dbupdate>insert into t (n, s, b) values (<? 2 * i>, <? row[0]>, <? base64decode(row[1])>), -- it's\n"
            "(<? 2 * i + 1>, '<? row[0]>', <? base64decode(row[1])>)</dbupdate></forin>"
            "<dbquery q>select s, b from t order by n<dbrow><let ArAppend(out, tuple(q.s, base64encode(q.b)))></dbquery><? out>",
            body=json.dumps({"rows": rows}).encode(), CONTENT_TYPE="application/json")
        self.assertEqual(reply.status, 200, reply.log)
        self.assertEqual(json.loads(reply.text), [row for row in rows for _ in range(2)])

    def test_lists_names_and_comments(self):
        self.assertEqual(self.output('<dbupdate>insert into <? "t" "A"> (n) values (1), (2), (3)</dbupdate><dbquery q>select n '
                                     "from t where n in (<? tuple(1, 3) \",%\">) and '?$1' <> '' order by n<dbrow><? q.n></dbquery>"), "13")
        self.assertFails('<dbquery q>select n from <? "t"></dbquery>', 'format "A"')
        self.assertFails('<dbquery q>select n from t order by <? "n"></dbquery>', 'format "A"')
        self.assertFails('<dbquery q>select n from t order by s, <? "n"> desc</dbquery>', 'format "A"')
        self.assertFails('<dbquery q>select 1 -- <? "x">\n</dbquery>', "comment")
        self.assertFails("<dbquery q>select <? tuple(1)></dbquery>", "separator")

    def test_a_formatted_number_is_a_number_unless_it_is_padded(self):
        self.output('<dbupdate>insert into t (n, s) values (7, <? 5 "03i">)</dbupdate>')
        self.assertEqual(self.output('<dbquery q>select s from t where n + 0 > <? 5 "i"> and n + 0 < <? 7.456 ".1f">'
                                     "<dbrow><? q.s></dbquery>"), "005")

    def test_returning_gives_the_column_named_id(self):
        self.assertEqual(self.output("<dbupdate u>insert into t (s) values ('x') returning s, id</dbupdate><? u.id>"), "1")

    def test_a_comment_ends_at_a_lone_carriage_return(self):
        self.output("<dbupdate>insert into t (n) values (1), (2); delete from t -- one\rwhere n = 1</dbupdate>")
        self.assertEqual(self.column(), "2")

    def test_a_failing_page_or_try_leaves_no_trace(self):
        self.assertFails("<dbupdate>insert into t (n) values (9)</dbupdate><? 1 / 0>", "zero")
        self.assertFails("<dbupdate>savepoint s; insert into t (n) values (8); release savepoint s</dbupdate><? 1 / 0>", "zero")
        self.output("<def add n><dbupdate>insert into t (n) values (<? n>)</dbupdate></def><add 1>"
                    "<try><add 2><try><add 3></try><dbupdate>wrong</dbupdate><catch><add 4></try>"
                    "<let dbcommit()><add 5><let dbrollback()><add 6><dbupdate>delete from t<return> where n = 0</dbupdate>")
        self.assertEqual(self.column(), "146")

    def test_parallel_read_then_write_loses_nothing(self):
        self.output("<dbupdate>insert into t (n) values (0)</dbupdate>")
        self.site.write("add.hei", "<let dbbegin()><dbquery q>select n from t<dbrow>"
                                   "<dbupdate>update t set n = <? q.n + 1></dbupdate></dbquery>")
        with concurrent.futures.ThreadPoolExecutor(20) as pool:
            self.assertEqual({reply.log for reply in pool.map(self.site.request, ["add.hei"] * 20)}, {""})
        self.assertEqual(self.column(), "20")

    def test_the_counter_counts_parallel_hits_from_the_first(self):
        self.site.write("count.hei", "<include cocounter.hei><counter>")
        self.assertEqual(self.output('<include cocounter.hei><counter "/count.hei" frozen=true>'), "0")
        with concurrent.futures.ThreadPoolExecutor(10) as pool:
            self.assertEqual({reply.text or reply.log for reply in pool.map(self.site.request, ["count.hei"] * 10)},
                             {str(number) for number in range(1, 11)})
        self.assertEqual(self.output('<include cocounter.hei><counter "/count.hei" hidden=true><counter "/count.hei" true>'), "11")

    def test_sessions_commit_with_the_page(self):
        self.site.configure(self.config + "sessionstore=database")
        count = "<let se.n = default(se.n, 0) + 1><dbupdate>insert into t (n) values (<? se.n>)</dbupdate>"
        self.output(count)
        self.assertFails(count + "<? 1 / 0>", "zero")
        self.output(count)
        self.assertEqual(self.column(), "12")


class Sqlite(AnySystem, SiteTest):
    def test_fifty_writers_on_a_new_file(self):
        self.site.configure("dbname=new.db")
        self.site.write("add.hei", "<dbupdate>create table if not exists w (n)</dbupdate>"
                                   "<dbupdate u>insert into w values (1)</dbupdate><? u.id>")
        with concurrent.futures.ThreadPoolExecutor(50) as pool:
            self.assertEqual({reply.text for reply in pool.map(self.site.request, ["add.hei"] * 50)},
                             {str(number) for number in range(1, 51)})

    def test_dbdatabase_switches_for_the_rest_of_the_page(self):
        self.site.configure("secure=off")
        self.assertFails('<dbdatabase dbname="other.db"><dbquery q>select n from t</dbquery>', "no such table")


class AnyServer(AnySystem):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(cls.start())
        cls.config = cls.server.config

    def test_maxtime_interrupts_a_slow_query(self):
        self.site.configure(self.config + "maxtime=0.5")
        self.assertFails(f"<dbquery q>select {self.sleep}(600)</dbquery>", "maxtime")

    def test_decimals_are_strings(self):
        self.assertEqual(self.output("<dbquery q>select cast(1.5 as decimal(4, 2)) as d<dbrow><? q 'A'></dbquery>"), '(d="1.50")')

    def test_a_refused_or_missing_server_gives_500_without_the_password(self):
        for change, cause in [("passwd=wr0ng-Pw", "heitml"), (f"dbport={databases.free_port()}", "127.0.0.1")]:
            self.site.configure(self.config + change)
            reply = self.run_page("<dbquery q>select 1</dbquery>")
            self.assertEqual(reply.status, 500)
            self.assertIn(cause, reply.log.partition("error:")[2])
            self.assertNotIn("-Pw", reply.log + reply.text)


class Postgres(AnyServer, SiteTest):
    start, blob, key, sleep = databases.postgres, "bytea", "serial primary key", "pg_sleep"

    def test_its_own_quotes(self):
        self.assertEqual(self.output("<dbquery q>select E'\\'<? ff.v>' || $a$'<? ff.v>$a$ || <? ff.v> as v<dbrow><? q.v></dbquery>",
                                     "v=%5C'"), "'\\''\\'\\'")
        self.assertFails("<dbquery q>select $a$<? '$a$'>$a$</dbquery>", "$a$")

    def test_a_refused_commit_gives_500(self):
        self.assertFails("<dbupdate>alter table t add unique (n) deferrable initially deferred;"
                         "insert into t (n) values (1), (1)</dbupdate>sent", "the commit failed")


class Mariadb(AnyServer, SiteTest):
    start, key, sleep = databases.mariadb, "integer primary key auto_increment", "sleep"

    def test_its_own_quotes_and_comments(self):
        query = "<dbquery q>select concat(\"<? ff.v>\", '<? ff.v>') as v # it's\n<dbrow><? q.v></dbquery>"
        for start in ["", "<dbupdate>set sql_mode = 'NO_BACKSLASH_ESCAPES'</dbupdate>"]:
            self.assertEqual(self.output(start + query, "v=%5C'%22"), "\\'\"" * 2)
