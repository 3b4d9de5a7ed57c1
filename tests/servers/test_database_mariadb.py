"""Where MariaDB, left to itself, would give a wrong result in silence."""
from support import databases
from support.forms import SiteTest

TEXTS = ["2", "2.0", "02", "+2", " 2", "20e-1", "19.90", "0", "0.00", "-2", "1610521604143693812", "1610521604143693813"]
WORDS = ["abc", "", "2x", "2 or 1", "0e462097", "19.9.0"]


def ids_where(condition):
    return f"<dbquery q>select id from t where {condition} order by id<dbrow><? q.id> </dbquery>"


class Mariadb(SiteTest):
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(databases.mariadb())
        cls.config = cls.server.config

    def setUp(self):
        super().setUp()
        rows = ", ".join(f"({number}, '{text}')" for number, text in enumerate(TEXTS + WORDS))
        self.server.sql("drop table if exists t; create table t (id int primary key, s varchar(40), code varchar(40), meta json, "
                        f"day date default '2020-02-03', e enum('5', '02') default '02', key (code)); insert into t (id, s) values {rows};"
                        "update t set code = s, meta = json_object('kg', s)")

    def quiet_output(self, source):
        reply = self.run_page(source)
        self.assertEqual((reply.status, reply.log), (200, ""))
        return reply.text

    def test_a_number_matches_text_that_is_wholly_that_number(self):
        tests = ["# = @", "@ = #", "not # <> @", "# <=> (@)", "# in (@)", "# in (<? 77>, @, <? 78>)", "not # not in (<? 'q'>, @, '77')",
                 "case # when <? 77> then 0 when @ then 1 end", "nullif(#, @) is null", "id <> <? 99> and # = @"]
        operands = ["s", "code", "`t`.`s`", "json_value(meta, <? '$.kg'>)", "ifnull(code, '0')", "(select s from t u where u.id = t.id)",
                    "case when id = <? 99> then '' else s end"]
        for edition in 1, 2:
            self.site.configure(f"{self.config}edition={edition}")
            for number in ["2", "2.0", "19.9", "0", "-2"] + ["1610521604143693813"] * (edition - 1):
                ids = self.server.sql(f"select id from t where id < {len(TEXTS)} and s = {number} order by id").split()
                for operand in operands:
                    with self.subTest(operand, number=number, edition=edition):
                        page = "|".join(ids_where(test.replace("#", operand).replace("@", f"<? {number}>")) for test in tests)
                        self.assertEqual([found.split() for found in self.quiet_output(page).split("|")], [ids] * len(tests))

    def test_json_dates_enums_and_aliases_match_as_with_a_literal(self):
        self.server.sql("""delete from t where id > 2; update t set meta = elt(id + 1, '{"kg":19.90}', '{"kg":2.0}', '{"kg":"2.0"}')""")
        for condition, expected in [
            ("json_extract(meta, '$.kg') = <? 19.9>", "0"), ("json_extract(meta, '$.kg') = <? 2>", "1 2"),
            ("json_extract(meta, '$.kg') in (<? 2>, <? 5>)", "1 2"), ("json_extract(meta, '$.kg') in (<? 2>)", "1 2"),
            ("json_extract('[\"abc\"]', '$[0]') = <? 0>", ""), ("date_format(day, '%m') = <? 2>", "0 1 2"),
            ("case json_extract(meta, '$.kg') when <? 2> then 1 end", "1 2"), ("json_extract(meta, '$.kg') <> <? 2>", "0"),
            ("json_extract('[true, false, true]', concat('$[', id, ']')) = <? true>", "0 2"),
            ("json_extract('[true, false, true]', concat('$[', id, ']')) = <? false>", "1"),
            ("<? 1> in (<? 2>, <? 1>)", "0 1 2"), ("<? 1> in (<? [] ',%'>)", ""),
            ("day = <? 20200203>", "0 1 2"), ("e = <? 2>", "0 1 2"), ("e = <? 5>", ""), ("<? 1> = <? 1>", "0 1 2"),
            ("id in (select id from (select id, concat(s) as kg from t) u where kg = <? 2>)", "0 1 2"),
            ("(id, 1) in ((<? 1>, <? 1>), (<? 2>, <? 1>))", "1 2"), ("<? 1> in (select id from t)", "0 1 2"),
        ]:
            with self.subTest(condition):
                self.assertEqual(self.quiet_output(ids_where(condition)).strip(), expected)
        self.assertEqual(self.quiet_output("<dbquery q>select date_format(day, '%m') as month, count(*) as n from t group by month "
                                           "having month = <? 2><dbrow><? q.n></dbquery>"), "3")

    def test_a_write_spares_the_rows_that_hold_the_number(self):
        self.assertEqual(self.quiet_output("<dbupdate u>update t set day = null where lower(s) = <? 0></dbupdate><? u.rows>: "
                                           "<dbupdate>delete from t where json_value(meta, '$.kg') <> <? 2.0></dbupdate>"
                                           + ids_where("true")), "2: 0 1 2 3 4 5 ")

    def test_digits_alone_are_compared_only_with_a_warning(self):
        for condition in ["(s, 1) = (@, 1)", "@ in (s, code)", "s collate utf8mb4_bin = @",
                          "@ in (select s from t u where u.id = t.id)"]:
            with self.subTest(condition):
                reply = self.run_page(ids_where(condition.replace("@", "<? 2>")))
                self.assertEqual(reply.text, "0 ")
                self.assertIn("by its digits", reply.log)
        self.assertEqual(self.quiet_output(ids_where("code = <? '2'>") + ids_where("concat(code) = <? 0>")), "0 7 8 ")

    def test_an_index_changes_no_result(self):
        for edition in 1, 2:
            self.site.configure(f"{self.config}edition={edition}")
            for key in ["", ", key (code)", ", primary key (code)"]:
                self.server.sql(f"create or replace table codes (code varchar(9){key}); insert into codes values ('2'), ('02'), ('2.0'), ('7')")
                self.assertEqual(self.quiet_output("<dbupdate u>delete from codes where code <> <? 2></dbupdate><? u.rows>"), "1")

    def test_edition_3_searches_the_index_for_the_digits(self):
        self.site.configure(self.config + "edition=3")
        self.server.sql("insert into t (id, code) select seq, seq from seq_100_to_999")
        scanned = "<dbquery q>show session status like 'Handler_read_next'<dbrow><? q[1]></dbquery>"
        self.assertRegex(self.quiet_output(ids_where("code = <? 2>") + scanned), r"^0 \d$")

    def test_edition_3_orders_computed_text_as_numbers(self):
        self.site.configure(self.config + "edition=3")
        self.assertEqual(self.quiet_output(ids_where("id < 10 and json_value(meta, '$.kg') > <? 5>")), "6 ")
        self.assertEqual(self.quiet_output(ids_where("id = 0 and json_extract('[true]', '$[0]') = <? true>")), "0 ")
        self.assertFails(ids_where("lower(s) > <? 5>"), "compared with text")

    def test_a_string_is_searched_by_the_index(self):
        self.server.sql("insert into t (id, code) select seq, seq from seq_100_to_999")
        scanned = "<dbquery q>show session status like 'Handler_read_next'<dbrow><? q[1]></dbquery>"
        self.assertRegex(self.run_page(ids_where("code = <? '500'>") + scanned).text, r"^500 \d$")

    def test_long_aggregates_are_whole(self):
        self.assertEqual(self.quiet_output(
            "<dbquery q>select group_concat(seq) as list, json_length(json_arrayagg(seq)) as n from seq_1_to_200000"
            "<dbrow><? len(q.list)> <? q.n></dbquery>"), f"{len(','.join(map(str, range(1, 200001))))} 200000")

    def test_the_warnings_of_the_server_are_logged(self):
        for source, words in [
            ("<dbquery q>select cast(<? '1,19'> as decimal(10, 2))</dbquery>", "1,19"),
            ("<dbquery q>execute immediate 'select cast(''abc'' as integer)'</dbquery>", "abc"),
            ("<dbupdate>set group_concat_max_len = 4</dbupdate><dbquery q>select group_concat(s) from t</dbquery>", "was cut"),
        ]:
            with self.subTest(source):
                self.assertIn(words, self.run_page(source).log)
        self.quiet_output("<dbupdate>drop table if exists missing; insert ignore into t (id) values (1)</dbupdate>")

    def test_a_warning_leaves_the_count_of_found_rows(self):
        self.assertEqual(self.run_page("<dbquery q>select sql_calc_found_rows 1 / 0 from t where id <> <? 0> limit 1</dbquery>"
                                       "<dbquery q>select found_rows()<dbrow><? q[0]></dbquery>").text, str(len(TEXTS + WORDS) - 1))

    def test_a_statement_that_commits_inside_try_is_reported(self):
        for statement in ["truncate table t", "rename table t to u, u to t", "alter table t add n int"]:
            with self.subTest(statement):
                self.assertIn("cannot undo", self.run_page(f"<try><dbupdate>{statement}</dbupdate><catch></try>").log)
        self.quiet_output("<dbupdate>truncate table t</dbupdate>"
                          "<try><dbupdate>set @a = 1; create temporary table scratch (n int)</dbupdate><catch></try>")

    def test_booleans_in_json_and_the_places_of_a_quotient(self):
        self.site.configure(self.config + "edition=2")
        self.assertEqual(self.quiet_output(
            "<dbquery q>select json_array(<? true>), json_array(json_extract(<? tojson(true)>, '$')), json_value('[true]', '$[0]') = <? true>, "
            "<? 1.0> / <? 17234.5>, cast(<? 1.0> as decimal(20, 6)) / <? 17234.5><dbrow><dbcolumn><? SrvField> </dbquery>"),
            "[1] [true] 1 0.0001 0.0000580232 ")
