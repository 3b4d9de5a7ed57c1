"""One suite for SQLite, PostgreSQL, MariaDB and MySQL."""
import base64
import concurrent.futures
import hashlib
import json
import random

from support import databases
from support.forms import SiteTest
from support.spilling import assert_same_when_spilled, query_page

PIECES = ["'", '"', "\\", "`", "--", "/*", "*/", "#", "?", "$1", "$$", ";", "\n", "%", "é", "😀", " ", "a", "\\'", ":x"]


class AnySystem:
    blob, key, has_returning = "blob", "integer primary key", True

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

    def test_rows_that_spill_keep_their_values_and_kinds(self):
        chance = random.Random(3)
        numbers = ["null", 0, -1, 200, 2**31, -2**53 - 1, 2**63 - 1, -2**63 + 1]
        amounts = ["null", "0.00", "-12.50", "1234567890123456789012345678901234567890.12"]
        self.output("<dbupdate>drop table if exists kinds; create table kinds (id integer, n bigint, d decimal(50, 2), "
                    f"r double precision, f boolean, s text, b {self.blob})</dbupdate>" + "".join(
                        f"<dbupdate>insert into kinds values ({number}, {chance.choice(numbers)}, {chance.choice(amounts)}, "
                        f"{chance.random()}, {chance.choice(['true', 'false'])}, <? repeat('é', {chance.choice([0, 3, 2000])})>, "
                        "<? base64decode('AP8=')>)</dbupdate>" for number in range(1, 41)))
        select = "select id, n, d, r, f, s, b, id * <? 0.5> as half from kinds order by id"
        cells = f"<dbquery q>{select}<dbcolumn><? typeof(SrvField)>:<? SrvField>,<dbrowend><? typeof(q.d) == 'string' && q.d < '5'></dbquery>"
        for edition in [1, 2, 3]:
            for source in [cells, query_page(edition, select)]:
                reply = assert_same_when_spilled(self, source, f"edition={edition}")
                self.assertEqual(reply.status, 200, reply.log)

    def test_a_loop_sees_its_rows_as_they_were_whatever_it_writes(self):
        self.site.configure(self.config + "\nspillsize=1")
        self.assertEqual(self.output(
            "<dbupdate>insert into t (n) values (1), (2), (3), (4), (5)</dbupdate><dbquery q>select n from t order by n<dbrow><? q.n>"
            "<dbupdate>delete from t where n <= 5; insert into t (n) values (<? q.n + 10>)</dbupdate></dbquery>"), "12345")
        self.assertEqual(self.column(), "1112131415")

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
        self.assertFails(f"<dbquery q>select {'$1' if 'postgres' in self.config else '?'}</dbquery>", "placeholder")
        self.assertFails("<dbquery q>select <? tuple(1)></dbquery>", "separator")

    def test_a_formatted_number_is_a_number_unless_it_is_padded(self):
        self.output('<dbupdate>insert into t (n, s) values (7, <? 5 "03i">)</dbupdate>')
        self.assertEqual(self.output('<dbquery q>select s from t where n + 0 > <? 5 "i"> and n + 0 < <? 7.456 ".1f">'
                                     "<dbrow><? q.s></dbquery>"), "005")

    def returning(self, columns):
        return f"returning {columns}" if self.has_returning else ""

    def test_returning_gives_the_column_named_id(self):
        self.assertEqual(self.output(f"<dbupdate u>insert into t (s) values ('x') {self.returning('s, id')}</dbupdate><? u.id>"), "1")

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

    def test_an_error_in_place_of_a_row_has_its_message_and_can_be_caught(self):
        self.assertRegex(self.output(
            "<dbupdate>insert into t (id, n) values (1, 1)</dbupdate><for i=1 to=2><try><dbupdate>insert into t (id, n) "
            f"values (2, 2), (<? 1>, 3) {self.returning('id')}</dbupdate><catch e><? e.message>\n</try></for>"), "(?i)^(.*(unique|duplicate).*\n){2}$")
        self.assertEqual(self.column(), "1")

    def test_dbfailure_tells_a_duplicate_from_other_errors(self):
        self.assertEqual(self.output(
            "<forin sql tuple('insert into t (id) values (1), (1)', 'wrong')><try><dbupdate><? sql 'A'></dbupdate>"
            "<catch><? default(dbfailure().kind, 'other')>,</try></forin>"), "unique,other,")

    def test_queries_in_turn_keep_their_own_columns(self):
        self.assertEqual(self.output(
            "<forin names tuple('1 as a, 2 as b', '3 as a, 4 as b', '5 as a, 6 as c', '7 as a, 8 as a', '7 as a, 8 as a', '9 as A')>"
            "<dbquery q>select <? names 'A'><dbrow><? tolower(string(q, 'A')) 'A'><let q.more = 1></dbquery></forin>"),
            "(a=1, b=2)(a=3, b=4)(a=5, c=6)(a=7, [1]=8)(a=7, [1]=8)(a=9)")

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

    def test_whole_decimals_are_integers_in_edition_2(self):
        self.site.configure(self.config + "edition=2")
        self.assertEqual(self.output("<dbquery q>select cast(5 as decimal(4)) as w, cast(5 as decimal(4, 2)) as d, "
                                     "cast(<? fromjson('123456789012345678901234567890')> as decimal(40)) as long_one"
                                     "<dbrow><? q 'A'></dbquery>"), '(w=5, d="5.00", long_one="123456789012345678901234567890")')

    def test_in_edition_2_a_real_is_an_exact_decimal(self):
        self.site.configure(self.config + "edition=2")
        self.assertEqual(self.output("<dbquery q>select round(10 * <? 1.19>, 2) as a, round(<? 2.5>) as b, <? 0.1> + <? 0.2> as c"
                                     "<dbrow><? q 'A'></dbquery>"), '(a="11.90", b=3, c="0.3")')
        self.assertEqual(self.output('<dbquery q>select round(2.50 * <? 1.19 ".2f">, 2) as a<dbrow><? q.a></dbquery>'), "2.98")
        self.assertEqual(self.output("<dbquery q>select <? fromjson('12345678901234567.89')> as a<dbrow><? q.a></dbquery>"),
                         "12345678901234567.89")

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

    def test_a_bound_value_acts_as_its_literal(self):
        self.site.configure(self.config + "edition=2")
        self.output("<dbupdate>alter table t add price numeric(8, 2), add at date;"
                    "insert into t (s, price, at) values ('a1', 10, '2024-02-28'), ('b2', 10, '2024-02-29')</dbupdate>")
        literals = {"1.19": "1.19", "0.1": "0.1", "2.5": "2.5", "-3": "(-3)", "5000000000": "5000000000", "null": "null",
                    '"month"': "'month'", '"1 day"': "'1 day'", '"it\'s"': "'it''s'", '"\\\\d"': "'\\d'", "true": "true"}
        for sql, value in [
            ("round(price * @, 2) from t", "1.19"), ("price * @, count(*) from t group by price * @", "1.19"),
            ("@ + @ + @ = 0.3", "0.1"), ("round(@)", "2.5"), ("distinct id * @ from t order by id * @", "-3"),
            ("pg_typeof(@)", "5000000000"), ("@ is null, concat(@, 'x')", "null"), ("at + interval @ from t", '"1 day"'),
            ("date_trunc(@, at), count(*) from t group by date_trunc(@, at)", '"month"'),
            ("s || @ from t group by s || @ order by 1", '"it\'s"'), ("json_build_object(@, @)", '"it\'s"'),
            ("regexp_replace(s, @, '') from t group by regexp_replace(s, @, '') order by 1", '"\\\\d"'),
            ("(id > 1) = @ from t group by (id > 1) = @ order by 1", "true"),
        ]:
            with self.subTest(sql):
                page = "<dbupdate>update t set n = 1</dbupdate><for i=1 to=2><dbquery q>select {}<dbrow><? q 'A'></dbquery></for>"
                self.assertEqual(self.output(page.format(sql.replace("@", f"<? {value}>"))),
                                 self.output(page.format(sql.replace("@", literals[value]))))

    def test_in_edition_1_what_is_computed_from_a_real_is_a_real(self):
        self.assertEqual(self.output("<dbquery q>select <? 1.5> as a, 2.00 * <? 1.19> as b, 1.50 as c, <? 0.1> + <? 0.2> = 0.3 as d"
                                     "<dbrow><? q 'A'></dbquery><dbquery q>select round(10 * <? 1.19>, 2)<dbrow><? q[0]></dbquery>"),
                         '(a=1.5, b=2.38, c="1.50", d=true)11.90')

    def test_a_value_is_a_literal_in_a_definition_but_never_code(self):
        self.assertEqual(self.output("<dbupdate>alter table t alter s set default <? ff.v>; insert into t (n) values (1)</dbupdate>"
                                     "<dbquery q>select s from t<dbrow><? q.s 'A'></dbquery>", "v=a');--"), "a');--")
        self.assertFails("<dbupdate>do <? 'begin end'></dbupdate>", "syntax error")
        self.assertFails("<dbupdate>create function f() returns int language sql as <? 'select 1'></dbupdate>", "syntax error")

    def test_a_refused_commit_gives_500(self):
        self.assertFails("<dbupdate>alter table t add unique (n) deferrable initially deferred;"
                         "insert into t (n) values (1), (1)</dbupdate>sent", "the commit failed")


class AnyMysql(AnyServer):
    key, sleep = "integer primary key auto_increment", "sleep"

    def test_its_own_quotes_and_comments(self):
        query = "<dbquery q>select concat(\"<? ff.v>\", '<? ff.v>') as v # it's\n<dbrow><? q.v></dbquery>"
        for start in ["", "<dbupdate>set sql_mode = 'NO_BACKSLASH_ESCAPES'</dbupdate>"]:
            self.assertEqual(self.output(start + query, "v=%5C'%22"), "\\'\"" * 2)

    def test_a_number_is_not_compared_with_words_as_if_they_were_0(self):
        self.output("<dbupdate>insert into t (n, s) values (1, 'ann'), (2, 'bob')</dbupdate>")
        for condition in ["s <= @", "s between @ and @", "s = coalesce(@, 1)", "(@, n) = (s, 1)", "s in (select @)",
                          "@ >= s", "coalesce(s, '') <= @", "@ between s and s", "s < @ + 1", "(s, n) <= (@, 9)"]:
            for statement in ["<dbquery q>select n from t where {}<dbrow>row</dbquery>", "<dbupdate>delete from t where {}</dbupdate>"]:
                with self.subTest(statement.format(condition)):
                    reply = self.run_page(statement.format(condition.replace("@", "<? 0>")))
                    self.assertTrue(reply.text == "" or "compared with text" in reply.log, reply.text)
                    self.assertEqual(self.column(), "12")

    def test_numbers_still_meet_columns_of_digits_bits_and_json(self):
        self.output("<dbupdate>alter table t add flag bit(1), add e enum('a', 'b');"
                    "insert into t set n = <? 1>, s = '10', flag = <? true>, e = <? 2></dbupdate>")
        self.assertEqual(self.output(
            "<dbquery q>select e from t where s > <? 5> and flag = <? true> and json_extract('[10]', '$[0]') > <? 5> "
            "and json_extract('[10]', '$[0]') = <? 10><dbrow><? q.e></dbquery>"
            "<dbquery q>select e from t where n > <? 0> order by concat(e, 'x') + 0 limit <? 1><dbrow><? q.e></dbquery>"), "bb")

    def fill_numbers(self):
        self.output("<dbupdate>alter table t add k int, add d decimal(8, 2), add f double, add paid boolean, add day date, add key (k);"
                    "insert into t (id, n, k, d, f, paid, s, day) values (1, 0, 0, 0, 0, false, 'true', '2020-01-01'), "
                    "(2, 1, 1, 1, 1, true, '1 or x', '2020-01-02'), (3, 9007199254740997, 7, 1.4, 1.4, null, 'c', null)</dbupdate>")

    def ids_where(self, condition):
        return f"<dbquery q>select id from t where {condition} order by id<dbrow><? q.id></dbquery>"

    def test_text_that_is_no_number_equals_no_number(self):
        self.fill_numbers()
        for column in ["id", "n", "k", "d", "f", "paid"]:
            for condition in ["# = @", "@ = #", "# in (@, @, 99)", "(#, 1) = (@, 1)", "case # when @ then 1 end = 1",
                              "# is not null and not # <> @", "day > <? '2019-01-01'> and s <> @ and # = @"]:
                condition = condition.replace("#", column).replace("@", "<? text>")
                with self.subTest(condition):
                    self.assertEqual(self.output(
                        "<forin text tuple('1 or x', 'true', '', '1e', '9007199254740997abc')>" + self.ids_where(condition)
                        + f"<dbupdate>delete from t where {condition}</dbupdate></forin>" + self.ids_where("true")), "123")

    def test_text_still_meets_text_and_its_own_number(self):
        self.fill_numbers()
        for condition, expected in [
            ("id = <? 'true'> or s = <? 'true'>", "1"), ("k <> <? 'x'>", "123"), ("k not in (<? 'x'>, <? '1'>)", "13"),
            ("n in (<? 'x'>, <? '9007199254740997'>)", "3"), ("n in (<? 'x'>, <? '9007199254740996'>)", ""),
            ("k = <? '1.4'> ", ""), ("k = <? 1.4>", ""), ("k = <? '14e-1'>", ""), ("id = <? '1.4'>", ""), ("k = <? ' 1.0 '>", "2"),
            ("d = <? '1.40'> and f = <? '1.4'> and d = <? 1.4> and f = <? 1.4>", "3"), ("k = <? '+7.'>", "3"),
            ("k in (<? 1.4>)", ""), ("k between <? 1.4> and <? 1.4>", ""), ("k > <? 0.6>", "23"),
            ("day in (<? '2020-01-02'>, <? '2020-01-03'>)", "2"), ("s = coalesce(<? 'c'>, 0)", "3"), ("s = <? 'c'> and s + 0 = 0", "3"),
        ]:
            with self.subTest(condition):
                self.assertEqual(self.output(self.ids_where(condition)), expected)

    def test_text_that_is_no_number_has_no_other_part_in_a_comparison_with_one(self):
        self.fill_numbers()
        for condition in ["k >= @", "k between @ and 9", "@ in (k, s)", "k + @ = 2", "k = coalesce(@, k)", "d = trim(@)", "k in (select @)"]:
            condition = condition.replace("@", "<? '1x'>")
            with self.subTest(condition):
                self.assertFails(self.ids_where(condition), "is no number")
                self.assertEqual(self.output(f"<try><dbupdate>delete from t where {condition}</dbupdate><catch>"
                                             "<? dbfailure().kind></try>" + self.ids_where("true")), "value123")

    def test_a_number_of_rows_is_whole_and_not_negative(self):
        self.fill_numbers()
        for clause, expected in [("limit @", "12"), ("limit 9 offset @", "3"), ("limit @, 9", "3"), ("limit 0, @", "12")]:
            page = f"<dbquery q>select id from t order by id {clause}<dbrow><? q.id></dbquery>"
            with self.subTest(clause):
                for value in ["'abc'", "''", "-1", "'-1'", "1.5", "null"]:
                    self.assertFails(page.replace("@", f"<? {value}>"), "whole number")
                self.assertEqual(self.output("".join(page.replace("@", f"<? {value}>") for value in ["2", "'2'", "2.0"])), expected * 3)

    def test_booleans_bits_and_strings_in_arithmetic(self):
        self.assertEqual(self.output(
            "<dbupdate>alter table t add paid boolean, add flag bit(1); insert into t set paid = true, flag = true</dbupdate>"
            "<dbquery q>select paid, flag, flag + 0 as plain, round(2.50 * <? '1.19'>, 2) as rough, round(2.50 * cast(<? '1.19'> as "
            "decimal(10, 2)), 2) as exact from t<dbrow><? q.paid> <? base64encode(q.flag)> <? q.plain> <? q.rough> <? q.exact></dbquery>"),
            "1 AQ== 1 2.97 2.98")

    def test_a_limit_on_statements_does_not_cut_the_wait_for_a_lock_short(self):
        self.output("<dbupdate>insert into t (n) values (0)</dbupdate>")
        self.server.sql(f"set global {self.time_limit[0]} = {self.time_limit[1]}")
        self.addCleanup(self.server.sql, f"set global {self.time_limit[0]} = 0")
        linger = "<for i=1 to=8><dbquery p>select sleep(0.1)</dbquery></for>"
        self.site.write("add.hei", f"<let dbbegin()><dbquery q>select n from t<dbrow>{linger}"
                                   "<dbupdate>update t set n = <? q.n + 1></dbupdate></dbquery>")
        self.site.write("visit.hei", f"<let n = se.n>{linger}<let se.n = n + 1>")
        self.site.configure(self.config + "sessionstore=database")
        self.output("<let se.n = 0>")
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            self.assertEqual({reply.log for reply in pool.map(self.site.request, ["add.hei", "visit.hei"] * 2)}, {""})
        self.assertEqual((self.column(), self.output("<? se.n>")), ("2", "2"))

    def test_a_value_above_max_allowed_packet_is_refused_and_the_transaction_goes_on(self):
        self.server.sql("set global max_allowed_packet = 65536")
        self.addCleanup(self.server.sql, "set global max_allowed_packet = default")
        self.site.write("page.hei", "<dbupdate>insert into t (n, s) values (1, <? ff.fits>)</dbupdate>"
                                    "<try><dbupdate>insert into t (n, s) values (2, <? ff.fits + ff.more>)</dbupdate><catch e><? e.message></try>")
        reply = self.site.request("page.hei", body=b"fits=" + b"x" * 65000 + b"&more=" + b"x" * 600)
        self.assertIn("max_allowed_packet is 65536", reply.text, reply.log)
        self.assertEqual(self.column(), "1")

    def test_double_quotes_hold_a_name_with_ansi_quotes(self):
        self.output("<dbupdate>alter table t add `a\\` int; insert into t (`a\\`) values (7)</dbupdate>")
        query = "<dbquery q>select \"<? ff.name>\", <? 'x'> from t<dbrow><? q[0]><? q[1]></dbquery>"
        self.assertEqual(self.output("<dbupdate>set sql_mode = 'ANSI_QUOTES'</dbupdate>" + query, "name=a%5C"), "7x")
        self.server.sql("set global sql_mode = 'ANSI'")
        self.addCleanup(self.server.sql, "set global sql_mode = default")
        self.assertEqual(self.output(query, "name=a%5C"), "7x")

    def test_a_binary_log_of_statements_loses_no_update(self):
        self.server.restart("--log-bin=log", "--binlog-format=statement")
        self.addCleanup(self.server.restart)
        self.site.configure(self.config + "sessionstore=database")
        self.output("<let se.n = 1>")
        self.output("<dbupdate>insert into t (n) values (0)</dbupdate><let se.n = 2>")
        self.site.cookies.clear()
        read = "<dbquery q>select n from t</dbquery>"
        self.site.write("add.hei", f"{read}<let dbbegin()>{read}<dbupdate>update t set n = <? q.n + 1></dbupdate>")
        with concurrent.futures.ThreadPoolExecutor(10) as pool:
            self.assertEqual({reply.log for reply in pool.map(self.site.request, ["add.hei"] * 20)}, {""})
        self.assertEqual(self.column(), "20")
        self.assertFails(f"<dbupdate>update t set s = ''</dbupdate>{read}<let dbbegin()>", "binlog_format")

    def test_dbbegin_takes_the_lock_by_the_name_that_every_release_knows(self):
        names = [hashlib.md5(b"heitml").hexdigest(), hashlib.sha224(b"heitml").hexdigest()]
        taken = "".join(f"<dbquery q>select 1 - is_free_lock('heitml {name}')<dbrow><? q[0]></dbquery>" for name in names)
        has_md5 = self.output("<try><dbquery q>select md5('')</dbquery>yes<catch></try>")
        self.assertEqual(self.output(f"<let dbbegin()>{taken}<let dbcommit()>{taken}"), "1000" if has_md5 else "0100")

    def test_an_index_hides_no_word_that_passes_through_a_function(self):
        self.fill_numbers()
        for column in "id", "n", "k":
            self.assertFails(self.ids_where(f"{column} = trim(<? '1x'>)"), "is no number")
            self.assertEqual(self.output(self.ids_where(f"{column} = substring(<? 'x1'>, 2)")), "1" if column == "id" else "2")

    def test_a_bound_value_acts_as_its_literal(self):
        self.site.configure(self.config + "edition=2")
        self.fill_numbers()
        self.output("<dbupdate>alter table t add j json; update t set j = json_object('a', id, 'b', 'x', 'c', id = 1)</dbupdate>")
        for sql, values in [
            ("10.00 * @, @ + @, @ / 3, round(@, 1), @", ["2", "-2", "1.5", "5000000000", "'1.19'", "null"]),
            ("concat(@), coalesce(@, 1), json_array(@)", ["2", "1.5", "'01067'", "'a'"]),
            ("id * @, count(*) from t group by id * @ order by 1", ["2", "-1.5"]),
            ("concat(s, @), count(*) from t group by concat(s, @) order by 1", ["'é?'", "''"]),
            ("id > @, count(*) from t where s <> '' group by id > @ order by 1", ["1"]),
            ("distinct id * @ from t order by id * @", ["-3"]),
            ("id from t where json_extract(j, '$.a') = @", ["2", "2.0"]), ("id from t where json_extract(j, '$.b') = @", ["'x'"]),
            ("id from t where json_extract(j, '$.c') = @ and id = 1", ["true"]), ("id from t where json_extract(j, '$.a') > @", ["1.5"]),
            ("id from t where n = @", ["9007199254740997", "9007199254740996"]), ("id from t where day > @", ["20200101", "'2020-01-01'"]),
            ("@ < @ + 1, 10 > @", ["9", "9.5"]),
        ]:
            def page(value):
                return f"<dbquery q>select {sql.replace('@', value)}<dbcolumn><? string(SrvField)>,</dbquery>"

            with self.subTest(sql):
                self.assertEqual(self.output("".join(page(f"<? {value}>") for value in values)), self.output("".join(map(page, values))))

    def test_a_wide_number_in_a_string_is_ordered_exactly(self):
        self.fill_numbers()
        self.assertEqual(self.output(self.ids_where("n > <? '9007199254740996'>") + self.ids_where("n < <? '9007199254740997'>")), "312")

    def test_a_refused_character_names_its_column(self):
        self.assertEqual(self.output("<dbupdate>alter table t add l varchar(9) character set latin1</dbupdate><try><dbupdate>"
                                     "insert into t (s, l) values (<? 'Ł'>, <? 'Ł'>)</dbupdate><catch><? dbfailure().columns[0]></try>"), "l")

    def test_a_word_in_arithmetic_is_never_silent(self):
        self.fill_numbers()
        for expression in "k + <? '1,5'>", "cast(<? '1,5'> as decimal(9, 2))":
            self.assertIn("1,5", self.run_page(f"<dbquery q>select {expression} from t</dbquery>").log)
            self.assertFails(f"<dbupdate>update t set d = {expression}</dbupdate>", "1,5")

    def test_a_statement_does_not_keep_the_types_of_its_first_values(self):
        self.assertEqual(self.output(
            "<forin v tuple(12345, '01067', 1.5, '2.50', null, true, '007')><dbupdate>insert into t (s) values (<? v>)</dbupdate></forin>"
            "<dbquery q>select s from t order by id<dbrow><? q.s> </dbquery>"), "12345 01067 1.5 2.50 null 1 007 ")


class Mariadb(AnyMysql, SiteTest):
    start, time_limit = databases.mariadb, ("max_statement_time", 0.3)

    def test_statements_that_cannot_be_prepared_give_their_rows(self):
        self.assertEqual(self.output(
            "<dbquery q>execute immediate 'select 1 as a, 1.5e0 as b, null as c, ''x'' as d'<dbrow><? q 'A'></dbquery>"
            "<dbupdate>execute immediate 'select 1 union select 2'</dbupdate>"
            "<dbupdate u>execute immediate 'insert into t (n) values (7)'</dbupdate><? u 'A'>"
            "<dbquery q>select n from t<dbrow><? q.n></dbquery>"), '(a=1, b=1.5, c=null, d="x")(rows=1, id=1)7')


class Mysql(AnyMysql, SiteTest):
    start, time_limit, has_returning = databases.mysql, ("max_execution_time", 300), False
