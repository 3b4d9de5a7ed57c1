"""The same pages on SQLite, PostgreSQL and MariaDB, whose answers must be the same."""
import json
import random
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
        """The one that all three give."""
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
