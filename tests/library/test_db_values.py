"""A dbform changes only what the visitor changed, and refuses what its column cannot keep. The databases' own clients judge."""
import contextlib
import random
import sqlite3
import unittest

from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite

SAVED, CREATED = ["The changes have been saved."], ["The record has been added."]
TEXTS = ["''", "' '", "'  x '", "'\n\ta\r\nb\rc\n'", "'<b>&amp;''\"'", "'\ufeff\u00a0é\u0085\U0001f373'", "'\x01\x7f'", "'007'"]
PNG = "89504e470d0a1a0a00"


class Values:
    """`odd` has, for each type, values as SQL. `exact` makes the SQL that gives a column with nothing lost."""

    odd = {}
    prelude = ""

    def administer(self, text):
        if self.server:
            self.server.sql(self.prelude + text)
        else:
            with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
                database.executescript(text)

    def fill(self, chance):
        """Each value stands in some row, beside others that the seed picks. Gives the query for all of them."""
        count = max(len(values) for values in self.odd.values())
        columns = [chance.sample(values, len(values)) + chance.choices(values + ["null"] * ("not null" not in kind), k=count - len(values))
                   for kind, values in self.odd.items()]
        definitions = ", ".join(f"c{number} {kind}" for number, kind in enumerate(self.odd))
        rows = ", ".join(f"({number}, 'old', 0, {', '.join(row)})" for number, row in enumerate(zip(*columns)))
        self.administer(f"create table t (id integer primary key, note text, n integer, {definitions}); insert into t values {rows}")
        return count, f"select {', '.join(self.exact(f'c{number}') for number in range(len(columns)))} from t order by id"

    def test_odd_values_survive_a_save_of_another_field(self):
        chance = random.Random(25)
        count, query = self.fill(chance)
        before = self.stored(query)
        own = ['<fieldtext name="{}">', '<fieldtextarea name="{}">', '<fieldreal name="{}">', '<fieldinteger name="{}">',
               '<fielddate name="{}">', '<fieldtime name="{}">', '<fieldemail name="{}">', '<fieldcheckbox name="{}">',
               '<fieldselect name="{}" options=["a", 1]>', '<fieldradio "{0}" 1><fieldradio "{0}" "x">', '<dbfield "{}">', '<fielddecimal name="{}">']
        for row in range(count):
            fields = "".join(chance.choice(own).format(f"c{number}") for number in range(len(self.odd)))
            hook = chance.choice(["", "<def checkrecord><return this.ff></def>"])
            for content in [hook, f'<dbfield "note"><dbfield "n">{fields}{hook}']:
                screen = self.show(f'<dbform relation="t" key={row}>{content}</dbform>')
                self.assertNotRegex(screen.reply.body.decode(errors="replace"), "[\ufffd\0]")
                if chance.random() < 0.5:
                    screen = screen.press("Save", n="x")
                    self.assertEqual(screen.messages, ["N must be a number."])
                note = f"new {chance.random()}"
                self.assertEqual(screen.press("Save", note=note, n="0").messages, SAVED, content)
                self.assertEqual((self.stored(query), self.stored(f"select note from t where id = {row}")), (before, [note]), content)

    def test_an_indent_survives_an_edit_and_can_be_taken_off(self):
        self.sql("create table t (id {key}, code text, own text, line text); insert into t values (1, '  a\nb', '  a', ' a')")
        screen = self.show('<dbform relation="t" key=1><dbfield "code"><fieldtextarea name="own"><dbfield "line"></dbform>')
        screen.press("Save", code="  a\r\nc", own="  b", line="a")
        self.assertEqual(self.stored("select id from t where code = '  a\nc' and own = '  b' and line = 'a'"), ["1"])

    def test_what_the_page_itself_makes_mandatory_is_asked_for(self):
        self.sql("create table t (id {key}, terms boolean, phone text); insert into t values (1, false, null)")
        screen = self.show('<dbform relation="t" key=1><fieldcheckbox name="terms" mandatory=true><fieldtext name="phone" required=true></dbform>')
        self.assertEqual(screen.press("Save").messages, ["terms is required.", "phone is required."])

    def test_every_digit_is_kept_or_the_number_is_refused(self):
        self.sql("create table t (id {key}, sum decimal(24, 2))")
        chance = random.Random(7)
        texts = ["99999999999999.99", "9007199254740993.00", "12345678901234.56", "1000000000000000000001.00"]
        texts += [f"{chance.randrange(10 ** digits)}.{chance.randrange(100):02}" for digits in range(12, 18)]
        refused = []
        for text in texts:
            answer = self.show('<dbform relation="t"/>').press("Save", sum=text)
            if answer.messages == CREATED:
                self.assertEqual(self.show(f'<dbform relation="t" key={self.stored("select max(id) from t")[0]}/>').values, {"sum": text})
            else:
                self.assertEqual(answer.message_at("sum"), ["This value for Sum is not allowed."])
                refused.append(text)
        self.assertEqual([text in refused for text in texts[:4]], [not self.server, False, False, not self.server])

    def test_a_key_that_is_unique_only_within_the_constraints_changes_one_row(self):
        self.sql("create table t (customer integer, n integer, note text, primary key (customer, n)); insert into t values (1, 1, 'a'), (2, 1, 'b')")
        screen = self.show('<dbform relation="t" key={n: 1}><dbconstrain "customer" 2></dbform>').press("Save", note="c")
        self.assertEqual(self.stored("select note from t order by customer"), ["a", "c"])
        screen.press("Delete").press("Yes, delete")
        self.assertEqual(self.stored("select note from t"), ["a"])


class Sqlite(Values, OnSqlite, unittest.TestCase):
    anything = [f"x'{PNG}'", "x'616263'", "cast(x'52656ee9' as text)", "'a' || char(0) || 'b'", "0.1 + 0.2", "9e999", "9223372036854775807", "'abc'"]
    odd = {
        "": anything, "text": anything, "varchar(3) not null": TEXTS, "clob": TEXTS, "integer": anything, "real": anything,
        "blob not null": anything, "decimal(5, 2)": ["1.239", "123456.7", "1e-9", "'n/a'", "99999999999999.99"], "string": anything,
        "boolean": ["'t'", "'f'", "2", "-1", "'TRUE'", "'maybe'", "''", "0.5"], "json": ["'{ \"a\": 1 }'", "5"],
        "date not null": ["'0000-00-00'", "'2026-12-20 14:30:00'", "'20.12.2026'", "1766240000", "''", "'infinity'"],
        "time": ["'25:00'", "'9:00'", "'09:00:00.1234567'"], "datetime": ["'2026-12-20T18:00Z'", "2461030.5", "'2026-12-20'"],
    }

    @staticmethod
    def exact(column):
        return f"typeof({column}), hex({column}), quote({column})"

    def stored(self, query):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            database.text_factory = lambda data: data.decode(errors="surrogateescape")
            return ["|".join(map(str, row)) for row in database.execute(query)]

    def test_a_value_that_no_control_carries_is_shown_by_its_size(self):
        self.administer(f"create table t (id integer primary key, name text, pic, ok boolean); insert into t values (1, 'a', x'{PNG}', 'maybe')")
        screen = self.show('<dbform relation="t" key=1/>')
        self.assertEqual((screen.values, screen.texts(".field-value")), ({"name": "a"}, ["9 bytes", "maybe"]))
        screen.press("Save", pic="x", ok="true")
        self.assertEqual(self.stored("select lower(hex(pic)), ok from t"), [f"{PNG}|maybe"])

    def test_truth_in_other_spellings(self):
        self.sql("create table t (id {key}, ok boolean default 't'); insert into t values (1, 't'), (2, 2), (3, 'f'), (4, 1), (5, 0)")
        self.assertEqual(["ok" in self.show(f'<dbform relation="t" key={row}/>').values for row in range(1, 6)], [True, True, False, True, False])
        self.show('<dbform relation="t"/>').press("Save")
        self.show('<dbform relation="t" key=2/>').press("Save", ok=None)
        self.assertEqual(self.stored("select ok from t"), ["t", "0", "f", "1", "0", "t"])
        self.assertEqual(self.show('<dbdisplay relation="t"><dbconstrain "ok" true></dbdisplay>').rows, [["1", "Yes"], ["4", "Yes"], ["6", "Yes"]])
        screen, rows = self.show('<dbscroller relation="t" order="ok" number=2/>'), []
        while screen:
            rows += [row[0] for row in screen.rows]
            screen = screen.link("Next") and screen.follow("Next")
        self.assertEqual(rows, ["2", "3", "5", "1", "4", "6"])

    def test_text_that_its_column_would_turn_into_a_number_is_refused(self):
        self.sql("create table t (id {key}, zip string)")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual([screen.press("Save", zip=text).messages == CREATED for text in ["01067", "1e5", "10115", "N1"]], [False, False, True, True])

    def test_a_default_that_is_left_alone_replaces_no_row(self):
        self.sql("create table t (id {key}, name text default 'x' unique on conflict replace); insert into t values (7, 'x')")
        self.assertEqual((len(self.show('<dbform relation="t"/>').press("Save").message_at("name")), self.stored("select id from t")), (1, ["7"]))


class Postgres(Values, OnPostgres, unittest.TestCase):
    prelude = "set role heitml;"
    odd = {
        "text not null": TEXTS, "varchar(20)": TEXTS, "char(4)": ["''", "'a'", "' a'"], "bytea": [f"'\\x{PNG}'", "''"],
        "bigint": ["9223372036854775807", "-9223372036854775808"], "numeric": ["'NaN'", "'Infinity'", "1.2300", "1e-50", "1e500"],
        "numeric(8, 3)": ["1.500", "'NaN'"], "real": ["'NaN'", "'-Infinity'", "0.1", "'-0'"], "float8": ["0.30000000000000004", "5e-324"],
        "money": ["1250", "-0.01"], "boolean": ["true", "false"], "date not null": ["'infinity'", "'0044-03-15 BC'", "'12026-01-01'"],
        "time": ["'24:00'", "'09:00:00.000001'"], "timetz": ["'09:00+05:45:30'"], "timestamp": ["'-infinity'", "'0001-01-01 00:00 BC'"],
        "timestamptz": ["'infinity'", "'1850-01-01 00:00Z'"], "interval": ["'1 mon -2 days'"], "json": ["' {\"a\":\n1, \"a\": 2}'"],
        "jsonb": ["'\" \"'", "'1.0'"], "xml": ["' <a/> '", "''"], "uuid": ["gen_random_uuid()"], "integer[]": ["'[0:1]={1,NULL}'"],
        "point": ["'(0.1,2)'"], "bit varying": ["B''", "B'001'"], "inet": ["'10.0.0.1/8'"], "int4range": ["'empty'"], "tsvector": ["''"],
    }

    @staticmethod
    def exact(column):
        return f"md5(cast(row({column}) as text))"

    def test_money_is_read_as_any_decimal(self):
        self.sql("create table t (id {key}, price money, own money); insert into t values (1, 1250, 1250)")
        screen = self.show('<dbform relation="t" key=1><dbfield "price"><fieldtext name="own"></dbform>')
        self.assertEqual(screen.values, {"price": "1250.00", "own": "1250.00"})
        for field, text in [("own", "12,50"), ("own", "x"), ("price", "1.239"), ("price", "99999999999999999")]:
            self.assertEqual(len(screen.press("Save", {field: text}).message_at(field)), 1, text)
        screen.press("Save", price="12,50", own="$1,000.25")
        self.assertEqual(self.stored("select price, own from t"), ["$12.50|$1,000.25"])
        self.assertEqual([len(self.show(f'<dbdisplay relation="t"><dbconstrain "price" {limit} "<"></dbdisplay>').rows)
                          for limit in ["13", '"12,50"']], [1, 0])

    def test_a_time_finer_than_its_column_is_refused(self):
        self.sql("create table t (id {key}, at time(1))")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual([screen.press("Save", at=text).messages == CREATED for text in ["09:00:00.25", "09:00:00.50"]], [False, True])


class Mariadb(Values, OnMariadb, unittest.TestCase):
    prelude = "set names utf8mb4, sql_mode = 'ALLOW_INVALID_DATES';"
    odd = {
        "text not null": TEXTS + ["concat('a', char(0))"], "varchar(20)": TEXTS, "char(4)": ["''", "' a'"], "blob": [f"x'{PNG}'"],
        "varchar(9) character set latin1": ["x'52656ee9'", "x'81'"], "binary(3) not null": ["'a'"], "tinyint(1)": ["2", "-1", "0"],
        "bigint unsigned": ["18446744073709551615"], "int(5) zerofill": ["7"], "decimal(65, 30)": ["1e-30", "1.5"], "bit(1)": ["1", "0"],
        "bit(64)": ["~0"], "float": ["16777217", "0.1", "1.2345678"], "double": ["0.30000000000000004e0", "5e-324"], "year": ["0", "2155"],
        "date not null": ["'0000-00-00'", "'2026-00-00'", "'2026-02-31'"], "time(6)": ["'-838:59:59'", "'25:00:00.000001'"],
        "datetime": ["'0000-00-00 00:00:00'"], "timestamp null": ["0"], "enum('a', ' b') not null": ["'none'", "' b'"],
        "set('a', 'b')": ["''", "'b,a'"], "json": ["' {\"a\":\n1}'"], "uuid": ["uuid()"], "inet6": ["'::1'"], "point": ["point(1, 2)"],
        "polygon": ["st_geomfromtext('polygon((0 0, 1 0, 1 1, 0 0))')"], "linestring not null": ["linestring(point(0, 0), point(1, 1))"],
    }

    @staticmethod
    def exact(column):
        return f"hex(cast({column} as binary))"

    def test_text_for_a_shape_is_refused(self):
        self.sql("create table t (id {key}, place point)")
        self.assertEqual(self.show('<dbform relation="t"><fieldtext name="place"></dbform>').press("Save", place="1 2").messages,
                         ["The database does not accept these values."])

    def test_a_time_finer_than_its_column_is_refused(self):
        self.sql("create table t (id {key}, at time)")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual([screen.press("Save", at=text).messages == CREATED for text in ["09:00:00.5", "09:00:00.0"]], [False, True])

    def test_text_that_the_column_s_encoding_lacks_is_refused_with_that_reason(self):
        self.server.sql("set global sql_mode = default")
        self.sql("create table t (id {key}, name varchar(9) character set latin1)")
        screen = self.show('<dbform relation="t"/>').press("Save", name="日本")
        self.assertEqual(screen.message_at("name"), ["Name has characters that the database cannot store."])

    def test_a_server_that_is_not_strict_cuts_nothing(self):
        self.server.sql("set global sql_mode = ''")
        self.addCleanup(self.server.sql, "set global sql_mode = default")
        self.sql("create table t (id {key}, name varchar(9) character set latin1, note tinytext, few tinyint, other integer not null default 0)")
        screen = self.show('<dbform relation="t"><dbfield "name"><dbfield "note"><fieldinteger name="few"></dbform>')
        for field, text in [("name", "Łódź"), ("note", "x" * 256), ("few", "300")]:
            self.assertEqual(len(screen.press("Save", {field: text}).message_at(field)), 1, field)
        self.assertEqual((screen.press("Save", name="René").messages, self.stored("select hex(name) from t")), (CREATED, ["52656EE9"]))


class SqliteInEdition3(InEdition3, Sqlite):
    pass


class PostgresInEdition3(InEdition3, Postgres):
    pass


class MariadbInEdition3(InEdition3, Mariadb):
    pass
