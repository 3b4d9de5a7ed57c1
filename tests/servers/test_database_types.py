"""Decimals and Booleans on every database: each comes back from SQL as it went in, and SQL orders as the page does."""
import decimal
import json
import random
import sqlite3
import unittest
from decimal import Decimal

from support import databases
from support.decimals import plain
from support.program import Site, folder

EXACT = decimal.Context(prec=200)
INPUT = '<let contenttype("application/json"); input = fromjson(SrvBody); answers = []>'


def amounts(chance, count, digits, places):
    """Some are equal, and some differ only in the last place."""
    wholes = [chance.choice([1, -1]) * chance.randrange(10 ** chance.choice([1, places + 1, digits, chance.randint(1, digits)]))
              for _ in range(count // 2)]
    wholes += [whole - chance.randrange(2) * (1 if whole > 0 else -1) for whole in wholes]
    return [Decimal(whole).scaleb(-places, EXACT) for whole in wholes]


class AnyDatabase:
    """`SHAPES` are the digits and places of columns that the system holds exactly."""
    SHAPES = [(10, 2), (15, 4), (15, 0), (18, 0), (15, 14)]

    def setUp(self):
        self.site = Site(self.enterContext(folder()))
        self.chance = random.Random(27)

    def reply(self, source, given=None, edition=3):
        self.site.configure(f"{self.config}\nedition={edition}")
        self.site.write("page.hei", source)
        return self.site.request("page.hei", body=json.dumps(given).encode(), CONTENT_TYPE="text/plain")

    def output(self, source, given=None, edition=3):
        reply = self.reply(source, given, edition)
        self.assertEqual(reply.status, 200, reply.log)
        self.assertNotIn("warning", reply.log)
        return reply.text

    def answers(self, source, given=None, edition=3):
        return json.loads(self.output(f"{INPUT}{source}<? answers>", given, edition))

    def make_table(self, columns, rows=""):
        insert = f"; insert into t values {rows}" if rows else ""
        self.output(f"<dbupdate>drop table if exists t; create table t (id integer primary key, {columns}){insert}</dbupdate>")

    def cells(self, sql, edition=3):
        """Each as its type and text. With a bound value too, for which MariaDB has another protocol."""
        results = [self.answers(f'<dbquery r>{sql.replace("ALL", condition)}<dbrow><forin cell r>'
                                '<let ArAppend(answers, typeof(cell) + " " + string(cell))></forin></dbquery>', edition=edition)
                   for condition in ["id > 0", "id > <? 0>"]]
        self.assertEqual(results[0], results[1])
        return results[0]

    def store(self, numbers, digits, places, edition=3):
        self.make_table(f"amount decimal({digits}, {places})")
        self.output("<let id = 0><forin x fromjson(SrvBody)><let id += 1><dbupdate>insert into t values (<? id>, <? decimal(x)>)"
                    "</dbupdate></forin>", list(map(str, numbers)), edition)

    def test_a_decimal_comes_back_from_sql_json_and_the_session(self):
        for digits, places in self.SHAPES:
            numbers = amounts(self.chance, 100, digits, places)
            with self.subTest(digits=digits, places=places):
                self.store(numbers, digits, places, edition=self.chance.choice([1, 2, 3]))
                self.output("<let se.all = []><dbquery r>select amount from t order by id<dbrow><let ArAppend(se.all, r.amount)></dbquery>")
                self.assertEqual(self.answers("""<forin x se.all><let read = fromjson(tojson(x));
                    ArAppend(answers, [typeof(x), string(x), read == x, string(decimal(read))])></forin>"""),
                                 [["decimal", plain(number), True, plain(number)] for number in numbers])

    def test_sql_compares_a_bound_decimal_as_the_page_does(self):
        for digits, places in self.SHAPES:
            numbers = amounts(self.chance, 24, digits, places)
            self.store(numbers, digits, places)
            for edition, left in (3, "amount"), (3, "amount + 0"), (1, "amount"):
                with self.subTest(digits=digits, places=places, left=left, edition=edition):
                    self.assertEqual(self.answers(f"""<forin text input><let x = decimal(text)><dbquery r>select
                        (select count(*) from t where {left} < <? x>) as below, (select count(*) from t where {left} = <? x>) as same,
                        (select count(*) from t where <? x> < {left}) as above, (select count(*) from t where {left} in (<? x>, <? x>)) as listed
                        <dbrow><let ArAppend(answers, [r.below, r.same, r.above, r.listed])></dbquery></forin>""", list(map(str, numbers)), edition),
                                     [[sum(a < x for a in numbers), numbers.count(x), sum(a > x for a in numbers), numbers.count(x)]
                                      for x in numbers])

    def test_a_bound_decimal_adds_and_divides(self):
        steps = amounts(self.chance, 60, 8, 2)
        self.make_table("amount decimal(12, 2)", "(1, 0)")
        self.output("<forin x fromjson(SrvBody)><dbupdate>update t set amount = amount + <? decimal(x)></dbupdate></forin>", list(map(str, steps)))
        self.assertEqual(self.cells("select amount from t where ALL"), [f"decimal {sum(steps)}"])
        self.assertEqual(self.output('<dbquery r>select 7 / <? decimal(2)> as a, round(2.50 * <? decimal("1.19")>, 2) as b'
                                     '<dbrow><? r.a == 3.5> <? r.b></dbquery>'), "true 2.98")

    def test_a_formatted_decimal_is_bound_with_its_digits(self):
        self.make_table("amount decimal(10, 2), note varchar(20)")
        self.output("""<let x = decimal("2.675")><dbupdate>insert into t values (1, <? x ".2f">, '<? x * 10>')</dbupdate>""")
        self.assertEqual(self.cells("select amount, note from t where ALL"), ["decimal 2.68", "string 26.750"])

    def test_a_column_gives_its_places_and_a_whole_sum_an_integer(self):
        self.make_table("price numeric(10, 2), code decimal(10), n bigint", "(1, 25, 7, 1), (2, 1.005, null, 2)")
        self.assertEqual(self.cells("select price, code from t where ALL order by id"),
                         ["decimal 25.00", "decimal 7", "decimal 1.01", "unknown null"])
        self.assertEqual(self.cells("select sum(n), sum(id) from t where ALL"), ["integer 3", "integer 3"])
        self.assertEqual(self.cells("select total from (select sum(n) as total from t where ALL) x"), ["integer 3"])
        self.assertEqual(self.cells("select code, sum(n) from t where ALL and id = 1 group by code"), ["decimal 7", "integer 1"])

    def test_returning_gives_the_declared_types(self):
        self.make_table("price decimal(10, 2), paid boolean")
        self.assertEqual(self.output("<dbquery r>insert into t values (1, 9.5, true) returning price, paid<dbrow><? r.price> <? r.paid></dbquery>"),
                         "9.50 true")

    def test_a_boolean_comes_back_from_sql_json_and_the_session(self):
        truths = [self.chance.choice([True, False, None]) for _ in range(20)]
        self.make_table("paid boolean")
        self.output("""<let id = 0; se.all = []><forin x fromjson(SrvBody)><let id += 1><dbupdate>insert into t values (<? id>, <? x>)</dbupdate
            ></forin><dbquery r>select paid from t order by id<dbrow><let ArAppend(se.all, r.paid)></dbquery>""", truths)
        self.assertEqual(self.output('<? tojson(fromjson(tojson(se.all)))>'), json.dumps(truths, separators=(",", ":")))
        self.assertEqual(self.cells("select count(*) from t where ALL and paid = <? true>"), [f"integer {truths.count(True)}"])


class AnyServer(AnyDatabase):
    SHAPES = AnyDatabase.SHAPES[:1] + [(19, 2), (34, 10), (30, 0), (65, 30)]

    def test_a_computed_result_is_a_decimal(self):
        self.make_table("price decimal(10, 2)", "(1, 25), (2, 9.5)")
        self.assertEqual(self.cells("select sum(price), max(price) * 2, sum(id) * 10000000000000000000000 from t where ALL"),
                         ["decimal 34.50", "decimal 50.00", "decimal 30000000000000000000000"])

    def test_edition_2_gives_text_that_a_later_page_compares_by_value(self):
        self.make_table("price decimal(10, 2), code decimal(10)", "(1, 9.5, 7)")
        self.assertEqual(self.cells("select price, code from t where ALL", edition=2), ["string 9.50", "integer 7"])
        self.output("<dbquery r>select price from t<dbrow><let se.price = r.price></dbquery>", edition=2)
        self.assertEqual(self.output('<? typeof(se.price)> <? se.price == "9.5"> <? se.price < "10"> <? se.price == decimal("9.5")>'),
                         "string true true true")


class Sqlite(AnyDatabase, unittest.TestCase):
    config = ""

    def rows(self, sql, edition=3):
        return [list(row.values()) for row in json.loads(self.output(f"<dblist r>{sql}</dblist><let respond(r)>", edition=edition))]

    def test_sums_are_the_reals_nearest_to_the_exact_ones(self):
        for digits, places in [(6, 2), (10, 2), (15, 4), (15, 14)]:
            numbers = amounts(self.chance, 400, digits, places)
            self.store(numbers, digits, places)
            total = sum(numbers)
            self.assertEqual(self.rows("select sum(amount), total(amount), avg(amount) from t"),
                             [[float(total), float(total), float(EXACT.divide(total, len(numbers)))]])
            self.assertEqual(self.rows("select sum(amount) over (order by id rows 4 preceding) from t"),
                             [[float(sum(numbers[max(0, end - 4):end + 1]))] for end in range(len(numbers))])

    def test_only_edition_3_has_exact_sums(self):
        sql = "select sum(column1) from (values (0.1), (0.2))"
        self.assertEqual([self.rows(sql, edition) for edition in (1, 2, 3)], [[[0.1 + 0.2]], [[0.1 + 0.2]], [[0.3]]])
        self.assertEqual(self.rows("select sum(column1) from (values (1e100), (1.0 / 3), (-1e100))"), [[1 / 3]])

    def test_sums_are_otherwise_those_of_sqlite(self):
        own = sqlite3.connect(":memory:")
        self.addCleanup(own.close)
        for values in ["(null)", "(1), (null), (2), (2)", "('3'), (4)", "('x'), ('1.5'), (x'31')", "(1.5), (2.5), (1), (null), (null)",
                       "(9223372036854775806), (1)", "(0.5), (9223372036854775807), (9223372036854775807)", "(9e999), (1)", "(9e999), (-9e999)"]:
            for window in ["", "over (rows 1 preceding)"]:
                columns = ", ".join(f"quote({name}(column1) {window}) {name}" for name in ["sum", "total", "avg"])
                sql = f"select {columns} from (values {values})"
                with self.subTest(sql):
                    self.assertEqual(self.rows(sql), [list(row) for row in own.execute(sql)])
        self.assertEqual(self.rows("select sum(1), total(1), avg(1) where 0"), [[None, 0, None]])
        self.assertIn("integer overflow", self.reply("<dblist r>select sum(column1) from (values (9223372036854775807), (1))</dblist>").log)

    def test_a_decimal_that_a_real_would_round_is_refused(self):
        self.make_table("amount decimal(30, 2)")
        for text in ["12345678901234567.10", "99999999999999.99", "9223372036854775809", "1e-400", "1e400"]:
            with self.subTest(text):
                self.assertIn("would round the decimal", self.reply(f'<dbupdate>insert into t values (1, <? decimal("{text}")>)</dbupdate>').log)
        self.output('<dbupdate>insert into t values (1, <? decimal("9223372036854775807.00")>), (2, 12345678901234.56)</dbupdate>')
        self.assertEqual(self.cells("select amount from t where ALL"), ["decimal 9223372036854775807.00", "decimal 12345678901234.56"])

    def test_what_does_not_fit_the_declared_type_comes_as_stored(self):
        self.make_table("paid BOOL, amount Numeric", "(1, 't', 1.5), (2, 'false', 3), (3, 2, 'n/a'), (4, 'yes', 9e999), (5, 0, '')")
        self.assertEqual(self.cells("select paid, amount from t where ALL"),
                         ["boolean true", "decimal 1.5", "boolean false", "decimal 3", "integer 2", "string n/a", "string yes",
                          "real inf", "boolean false", "string "])
        self.assertEqual(self.cells("select paid, amount from t where ALL and id in (1, 5)", edition=2),
                         ["string t", "real 1.5", "integer 0", "string "])


class Postgres(AnyServer, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.config = cls.enterClassContext(databases.postgres()).config

    def test_any_numeric_comes_back(self):
        self.make_table("amount numeric", f"(1, 'NaN'), (2, {'9' * 7000}.5), (3, 12)")
        self.assertEqual(self.cells("select amount from t where ALL order by id"), ["string NaN", f"decimal {'9' * 7000}.5", "decimal 12"])

    def test_a_decimal_that_is_written_as_a_literal_stays_one(self):
        self.make_table('a numeric default 7 / <? decimal(2)>, b numeric default <? decimal(-3)>', "(1)")
        self.assertEqual(self.cells("select round(a, 2), b from t where ALL"), ["decimal 3.50", "decimal -3"])


class Mariadb(AnyServer, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.config = cls.enterClassContext(databases.mariadb()).config

    def test_only_narrow_columns_are_booleans(self):
        self.make_table("a tinyint(1), b bit(1), c tinyint", "(1, 1, 0, 1), (2, 2, 1, 0)")
        self.assertEqual(self.cells("select a, b, c from t where ALL order by id"),
                         ["boolean true", "boolean false", "integer 1", "integer 2", "boolean true", "integer 0"])
        self.assertEqual(self.cells("select a, b from t where ALL and id = 2", edition=2), ["integer 2", "string \x01"])

    def test_a_decimal_that_is_too_long_is_refused(self):
        self.assertIn("would round the decimal", self.reply('<dbquery r>select <? decimal(repeat("9", 66))></dbquery>').log)


class Mysql(Mariadb):
    test_returning_gives_the_declared_types = None  # MySQL has no `returning`.

    @classmethod
    def setUpClass(cls):
        cls.config = cls.enterClassContext(databases.mysql()).config


if __name__ == "__main__":
    unittest.main()
