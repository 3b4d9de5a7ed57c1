"""The same pages on SQLite, PostgreSQL, MariaDB and MySQL, whose answers must be the same."""
import decimal
import json
import random
import re
import unittest

from support import databases
from support.program import Site, folder
from support.worker import worker

TABLE = """<dbupdate>drop table if exists people;
create table people (id bigint primary key, name varchar(40), token varchar(40), age integer, score double precision);
insert into people values (1, 'Ann', 'abc', 30, 1.5), (2, 'Bob', 'xyz', 40, 2.25), (3, 'O''Neil', '0', null, 0),
(4, 'Zoë', null, 40, -1), (1610521604143693812, 'Wide', '7x', 5, 8), (1610521604143693813, 'Wider', '1', 5, 8)</dbupdate>"""
EVERYONE = "Ann,Bob,O'Neil,Zoë,Wide,Wider,"


def names_where(condition):
    return f"<dbquery q>select name from people where {condition} order by id<dbrow><? q.name 'A'>,</dbquery>"


class Agreement(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.configs = {"sqlite": "", "postgres": cls.enterClassContext(databases.postgres()).config,
                       "mariadb": cls.enterClassContext(databases.mariadb()).config}
        if databases.has_mysql():
            cls.configs["mysql"] = cls.enterClassContext(databases.mysql()).config
        cls.sites = {system: Site(cls.enterClassContext(folder())) for system in cls.configs}

    def setUp(self):
        self.use_edition(1)
        self.assertEqual(self.answer(TABLE), "")

    def use_edition(self, number):
        for system, site in self.sites.items():
            site.configure(f"{self.configs[system]}edition={number}")

    def replies(self, source, body=None):
        for system, site in self.sites.items():
            site.write("page.hei", source)
            yield system, site.request("page.hei", body=body and body.encode(), CONTENT_TYPE=body and "application/json")

    def answer(self, source, body=None):
        """The one that all give."""
        replies = dict(self.replies(source, body))
        for system, reply in replies.items():
            self.assertEqual(reply.status, 200, f"{system}: {reply.log}")
            self.assertEqual(reply.text, replies["sqlite"].text, f"{system} and sqlite differ on {source}")
        return replies["sqlite"].text

    def test_empty_lists(self):
        for condition, expected in [
            ("id in (@)", ""), ("name in ( @ )", ""), ("age not in (@)", EVERYONE), ("not (token in (@))", EVERYONE),
            ("id in (@) or id = <? 2>", "Bob,"), ("id in (@, 1, @, @, <? 2>, @)", "Ann,Bob,"), ("id + 1 NOT IN (@, @)", EVERYONE),
            ("<? 'a'> in (@ /* none */)", ""), ("name <> 'in ()' and id not in (@) and age = 30", "Ann,"),
        ]:
            with self.subTest(condition):
                self.assertEqual(self.answer(names_where(condition.replace("@", '<? array(0) ",%">'))), expected)

    def test_the_type_of_a_json_value_widens_no_match(self):
        for condition in ["token = @", "@ = token", "token in (@, 'q')", "not token <> @", "token = (@)", "(token, 1) = (@, 1)",
                          "case token when @ then 1 end = 1", "nullif(token, @) is null and token is not null",
                          "@ in (select p.token from people p where p.id = people.id)"]:
            for value, owner in [("0", "O'Neil,"), ("false", "O'Neil,"), ("true", "Wider,"), ("7", ""), ("0.0", "O'Neil,")]:
                for system, reply in self.replies(names_where(condition.replace("@", "<? ff.token>")), f'{{"token":{value}}}'):
                    with self.subTest(condition, value=value, system=system):
                        if system == "postgres":
                            self.assertIn("operator does not exist", reply.log)
                        else:
                            self.assertIn(reply.text, ["", owner], reply.log)

    def test_a_number_meets_a_text_column_by_its_digits_in_edition_3(self):
        self.use_edition(3)
        lenient = {system: site for system, site in self.sites.items() if system != "postgres"}
        chance = random.Random(8)
        texts = ["2", "02", "2.0", "7", "10", "1.5", "1.50", "-2", "0", "", "ann", "2x", "1610521604143693813"]
        numbers = ["2", "7", "10", "0", "-2", "1.5", "5", "true", "1610521604143693813", "1610521604143693812"]
        tests = ["# = @", "@ = c.#", "# <> @", "# < @", "# >= (@)", "@ > #", "# between @ and @", "# not between @ and @", "# in (@, @)",
                 "# not in (@, 'ann')", "# in (select @)", "@ in (select # from codes o where o.id = c.id)", "@ between # and #",
                 "case # when @ then 1 else 0 end = 1", "(#, id) > (@, @)", "id > @ and # <= @", "# < <? 2> + <? 5>"]
        conditions = [re.sub("@", lambda _: f"<? {chance.choice(numbers)}>", test) for test in tests for _ in range(6)]
        rows = ", ".join(f"({number}, '{text}', '{text}', '{text}')" for number, text in enumerate(texts))
        self.answer("<dbupdate>drop table if exists codes; create table codes (id integer primary key, plain varchar(30), "
                    f"keyed varchar(30), body text); create index codes_keyed on codes (keyed); insert into codes values {rows}</dbupdate>")
        answers = {}
        for system, site in lenient.items():
            for column in "plain", "keyed", "body":
                site.write("page.hei", "\n".join(f"<dbquery q>select id from codes c where {condition.replace('#', column)} order by id"
                                                 "<dbrow><? q.id>,</dbquery>" for condition in conditions))
                reply = site.request("page.hei")
                answers[system, column] = (reply.log, list(zip(conditions, reply.text.split("\n"))))
                self.assertEqual(answers[system, column], ("", answers["sqlite", "plain"][1]), f"{system}, {column}")
        self.assertGreater(len({ids for _, ids in answers["sqlite", "plain"][1]}), 20)

    def test_a_string_alone_is_a_condition_only_as_a_number_or_a_truth_value(self):
        for condition in ["@", "(@)", "id > 0 and @", "id < 0 or ((@))", "not not @", "case when @ then 1 end = 1",
                          "id between 0 and 9e18 and @", "id in (select id from people where @)"]:
            page = names_where(condition.replace("@", "<? ff.c>"))
            with self.subTest(condition):
                for _, reply in self.replies(page, '{"c":"1=0"}'):
                    self.assertIn('format "A"', reply.log)
                self.assertEqual([self.answer(page, json.dumps({"c": word})) for word in ["2", "true", "0", "False"]],
                                 [EVERYONE, EVERYONE, "", ""])

    def test_a_string_beside_an_operator_is_no_condition(self):
        for condition in ["name between 'A' and @", "@ = name", "(@) = name", "id > 0 and @ in (name)", "@ like name",
                          "case name when @ then 1 end = 1", "(@, 1) = (name, 1)", "not @ <> name"]:
            with self.subTest(condition):
                self.assertEqual(self.answer(names_where(condition.replace("@", "<? 'Ann'>"))), "Ann,")

    def test_a_wide_id_from_json_finds_its_own_row(self):
        for edition, kind in [(1, "string"), (2, "integer")]:
            self.use_edition(edition)
            self.assertEqual(self.answer("<dbquery q>select id, name from people where id = <? ff.id> and id in (<? ff.id>, <? 5>) "
                                         "and id - <? ff.id 'i'> = 0<dbrow><? q.id> <? typeof(q.id)> <? q.name></dbquery>",
                                         '{"id":1610521604143693813}'), f"1610521604143693813 {kind} Wider")

    def test_edition_2_has_every_row_and_whole_sums(self):
        self.use_edition(2)
        self.assertEqual(self.answer(
            "<let n = 0><dbquery q>select a.id from people a, people b, people c<dbrow><let n = n + 1></dbquery><? n> "
            "<dbquery q>select sum(id) as total, min(<? -9223372036854775807 - 1>) as low from people<dbrow>"
            "<? q.total + 1> <? q.low + 1></dbquery>"), "216 3221043208287387636 -9223372036854775807")

    def test_writes_counts_and_undoing(self):
        self.assertEqual(self.answer(
            "<dbupdate u>update people set age = <? 40>, token = <? 5> where age = <? 40></dbupdate><? u.rows>"
            "<try><dbupdate>delete from people where id = 2</dbupdate><dbupdate>insert into people (id) values (<? 1>)</dbupdate>"
            "<catch>!</try><let dbcommit()><dbupdate u>delete from people</dbupdate><? u.rows><let dbrollback()>"
            + names_where("token = '5'")), "2!6Bob,Zoë,")

    def test_an_upsert_counts_each_row_that_it_writes_once(self):
        self.use_edition(2)
        nothing = ["on conflict do nothing", "on duplicate key update id = id"]
        change = ["on conflict (id) do update set age = excluded.age", "on duplicate key update age = values(age)"]
        for clause, rows, count in [
            (nothing, "values (1, 9)", 0), (nothing, "values (<? 7>, 9)", 1), (nothing, "values (1, 9), (2, 9)", 0),
            (nothing, "values (1, 9), (7, 9), (8, 9)", 2),
            (change, "values (1, 9)", 1), (change, "values (7, 9)", 1), (change, "values (1, 9), (2, 9), (7, 9)", 3),
            (change, "select 1, 9 union select 7, 9 where true", 2),
        ]:
            for system, site in self.sites.items():
                is_mysql = system in ["mariadb", "mysql"]
                for verb in ["insert", "insert ignore"] if is_mysql else ["insert"]:
                    site.write("page.hei", f"<dbupdate u>{verb} into people (id, age) {rows} {clause[is_mysql]}"
                                           "</dbupdate><? u.rows><let dbrollback()>")
                    with self.subTest(rows, system=system, verb=verb):
                        self.assertEqual(site.request("page.hei").text, str(count))

    def test_an_update_counts_the_rows_that_it_matches(self):
        for edition in [1, 2]:
            self.use_edition(edition)
            self.assertEqual(self.answer("<forin limit [0, 2, 4]><dbupdate u>update people set age = 40 where id <= <? limit> and age > 0"
                                         "</dbupdate><? u.rows></forin><let dbrollback()>"), "023")

    def test_a_whole_real_stays_a_real_in_edition_2(self):
        self.use_edition(2)
        for expression, quotient in [("<? 2147483647.0> / 4", "536870911.75"), ("<? 2147483649.0> / 4", "536870912.25"),
                                     ("<? -3e9> / 1024", "-2929687.50"), ("<? 1073741824.0 * 5.5> / 1073741824", "5.50")]:
            self.assertEqual(self.answer(f"<dbquery q>select {expression}<dbrow><? real(q[0]) '.2f'></dbquery>"), quotient)
        for edition in [1, 2]:
            self.use_edition(edition)
            self.assertEqual(self.answer("<dbupdate>update people set id = <? 3e9> where id = 1</dbupdate>"
                                         + names_where("id = <? 3e9>") + "<let dbrollback()>"), "Ann,")

    def test_decimals_are_ordered_as_numbers(self):
        amounts = ["9.00", "50.58", "-3.50", "100.00", "0.00", "-20.25", "0.50", "10.25", "10.00", "-0.05"]
        self.answer("<dbupdate>drop table if exists prices; create table prices (id integer, amount numeric(10, 2)); "
                    f"insert into prices values {', '.join(f'({n}, {amount})' for n, amount in enumerate(amounts))}</dbupdate>")
        page = """<let rows = []><dbquery q>select * from prices order by id<dbrow><let ArAppend(rows, q)></dbquery
            ><forin a rows><forin b rows><? a.amount < b.amount></forin><? a.amount <= 10><? 0.5 < a.amount></forin
            ><let TuFieldSort(rows, "amount")><forin a rows> <? a.id></forin>"""
        exact = [decimal.Decimal(amount) for amount in amounts]
        expected = "".join(json.dumps(truth) for a in exact for truth in [*(a < b for b in exact), a <= 10, 0.5 < a])
        expected += "".join(f" {exact.index(amount)}" for amount in sorted(exact))
        for edition in 1, 2:
            self.use_edition(edition)
            self.assertEqual(self.answer(page), expected)

    def test_joining_decimals_is_never_silent(self):
        query = "<dbquery q>select cast(9.5 as decimal(30, 2)) as a, cast(9.50000000000000000001 as decimal(30, 20)) as b<dbrow>{}</dbquery>"
        for edition, status in (1, 200), (2, 500):
            self.use_edition(edition)
            for expression in "q.a + q.b", "0 + q.a", "q.a + 1", "q.a + 0.5":
                for system, reply in self.replies(query.format(f"<? {expression}>")):
                    if system != "sqlite":
                        self.assertEqual(reply.status, status)
                        self.assertIn("as text", reply.log)
            for system, reply in self.replies(query.format('<? q.a + " EUR"> <? "$" + q.a> <? q.a < q.b> <? q.a < "10">'
                                                           '<? "2e1" < q.a> <? string(q.a) + 1> <? trim(q.a) < "10">')):
                if system != "sqlite":
                    self.assertEqual((reply.text, reply.log), ("9.50 EUR $9.50 true truefalse 9.501 false", ""))

    def test_a_query_without_rows_leaves_no_earlier_row_in_edition_2(self):
        page = """<let o = {}><forin id [1, 99, 2]><dbquery q>select name from people where id = <? id></dbquery
            ><dbquery o.row>select name from people where id = <? id></dbquery
            ><? default(q.name, "-")><? default(o.row.name, "-")> <? isdecl(q)>,</forin>"""
        self.assertEqual(self.answer(page), "AnnAnn true,AnnAnn true,BobBob true,")
        self.use_edition(2)
        self.assertEqual(self.answer(page), "AnnAnn true,-- false,BobBob true,")

    def test_a_server_takes_65535_values(self):
        page = "<let ids = array(0)><for id=1 to={}><let ids[id - 1] = id + 3></for><dbupdate>delete from people where id = 4</dbupdate><try>" \
               + names_where('id in (<? ids ",%">)') + "<catch e><? e.message></try>" + names_where("age = 40") + "<let dbrollback()>"
        self.assertEqual(self.answer(page.format(65535)), "Bob,")
        for system, reply in self.replies(page.format(65536)):
            self.assertRegex(reply.text, "^Bob,$" if system == "sqlite" else "65536 values.*at most 65535.*Bob,$")

    def test_a_value_is_bound_or_escaped_whatever_stands_before_it(self):
        befores = ["1 - 1", "4/2", "1 - -1", "'a'", "'it''s'", "'--'", "'/*'", "'\"'", "''", "1 as \"a'b\"", "1 -- it's\n", "'$$#'"]
        value = "' -- \""
        self.use_edition(2)
        for first in befores:
            page = "".join(f"<dbquery q>select {first}, <? 1>, {second}, <? ff.v>, {first}, '<? ff.v>'<dbrow><? q[3] + q[5] 'A'></dbquery>"
                           for second in befores)
            self.assertEqual(self.answer(page, json.dumps({"v": value})), value * 2 * len(befores))

    def test_random_conditions_in_a_new_process_and_in_a_worker(self):
        chance = random.Random(3)
        values = {"age": ["5", "30", "40", "-1", '"40"', "null"], "score": ["1.5", "2.25", "0", "8", "-0.5"],
                  "name": ['"Ann"', '"O\'Neil"', '"Zoë"', '"B"', '""', '"?"', '"\\\\"', "null"]}

        def condition(depth):
            if depth > 0 and chance.random() < 0.6:
                return chance.choice(["{} and {}", "({} or {})", "not ({}) or {}"]).format(condition(depth - 1), condition(depth - 1))
            column = chance.choice(list(values))
            one, other = chance.choices(values[column], k=2)
            items = f'<? tuple({", ".join(chance.choices(values[column], k=chance.randrange(3)))}) ",%">'
            return chance.choice([f"{column} {chance.choice(['=', '<>', '<', '>='])} <? {one}>", f"<? {one}> = {column}",
                                  f"{column} in ({items})", f"{column} not in ({items})", f"<? {one}> is null",
                                  f"{column} between <? {one}> and <? {other}>", f"<? {chance.choice(['true', 'false'])}>"])

        page = "\n".join(names_where(condition(2)) for _ in range(100))
        expected = self.answer(page)
        self.assertGreater(len(set(expected.splitlines())), 10)
        for site in self.sites.values():
            with worker(site) as process:
                self.assertEqual([process.output(page) for _ in range(3)], [expected] * 3)
