"""fromcsv and tocsv, against Python's csv and on files as people save them."""
import base64
import csv
import io
import random

from support.batches import BatchTest

PIECES = ["a", "Zoë", "語", "7", "1,5", ",", ";", "\t", '"', '""', "\n", "\r\n", "\r", " ", "'", "#", "\\"]
PLAIN = 'name,note\nÉmile,"a, b"\nAnn,\n'
ROWS = [{"name": "Émile", "note": "a, b"}, {"name": "Ann", "note": ""}]


def tables(seed, count):
    """Each has a separator, a header and rows, none of which is empty."""
    chance = random.Random(seed)
    for _ in range(count):
        names = [f"c{index}" for index in range(chance.randrange(2, 6))]
        rows = [["".join(chance.choices(PIECES, k=chance.randrange(4))) for _ in names]
                for _ in range(chance.randrange(6))]
        yield chance, chance.choice(",;\t"), names, [row for row in rows if any(row)]


def written(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


class Reading(BatchTest):
    def test_what_python_writes(self):
        records, arrays = [], []
        for chance, separator, names, rows in tables(1, 600):
            text = written([names, *rows], delimiter=separator,
                           quoting=chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
            records.append((text, [dict(zip(names, row)) for row in rows]))
            arrays.append(([text, separator], [names, *rows]))
        self.compare("fromcsv(x)", records)
        self.compare("fromcsv(x[0], false, x[1])", arrays)

    def test_encodings(self):
        files = [PLAIN.encode(name) for name in ["utf-8-sig", "utf-16", "cp1252"]]
        files.append("Ü ö\n".encode() + PLAIN.encode("cp1252"))
        files.append(("\ufeff" + PLAIN).encode("utf-16-be"))
        self.compare("fromcsv(base64decode(x))", [(base64.b64encode(file).decode(), ROWS) for file in files])

    def test_an_encoding_that_cannot_be_read_is_refused(self):
        known, unknown = self.evaluate('fromcsv("a\\n+AOQ-", encoding=x)', ["UTF-8", "utf-7"])
        self.assertEqual(known, [{"a": "+AOQ-"}])
        self.assertIn("must be the name of an encoding", unknown["error"])

    def test_other_code_pages(self):
        for name, encoding in [("Мария", "windows-1251"), ("王小明", "gbk"), ("やまだ", "shift_jis"), ("김민준", "euc-kr"),
                               ("Wałęsa", "windows-1250"), ("Müller", "macintosh")]:
            file = base64.b64encode(f"id,name\n1,{name}\n".encode(encoding)).decode()
            self.compare(f'fromcsv(base64decode(x), encoding="{encoding}")', [(file, [{"id": "1", "name": name}])])
            self.assertIn("line 2: the encoding is neither", str(self.evaluate("fromcsv(base64decode(x))", [file])))

    def test_files_as_people_save_them(self):
        semicolons = "name;note\nÉmile;a, b\nAnn;\n"
        self.compare("fromcsv(x)", [(text, ROWS) for text in [
            PLAIN.replace("\n", "\r"), PLAIN.replace("\n", "\r\r\n"), PLAIN.rstrip(), PLAIN + "\x1a",
            "\n\n" + PLAIN + " \n,\n\n", PLAIN.replace("\n", ",\n"), semicolons, semicolons.replace(";", "\t"),
            "sep=;\n" + semicolons, '"sep=|"\n' + semicolons.replace(";", "|"), "Guests\n" + PLAIN,
            "Guests,\n,\n" + PLAIN, "Guests, 2026\n" + semicolons, "Guests; all\n\n" + PLAIN,
            "# Exported today\n# By hand\n" + PLAIN, 'name, note\nÉmile, "a, b"\nAnn, \n', " name ,note " + PLAIN[9:]]])

    def test_other_shapes(self):
        self.compare("fromcsv(x)", [
            ("", []), ("a,b\n", []), ('a,b\n5" disk, x \n', [{"a": '5" disk', "b": " x "}]),
            ("name\nAnn\n\nBo\n", [{"name": "Ann"}, {"name": "Bo"}]),
            ("name\nLund, Ann\nBo\n", [{"name": "Lund, Ann"}, {"name": "Bo"}]),
            ("a;b\n1,5;2,5\n", [{"a": "1,5", "b": "2,5"}]),
            ("Sales\nland,2025,2026\nDE,1,2\n", [{"land": "DE", "2025": "1", "2026": "2"}]),
            ("Account;12\nYear;2026\n\nday;text;sum\n1;tea;2,50\n", [{"day": "1", "text": "tea", "sum": "2,50"}])])
        self.compare("fromcsv(x, header=false)", [("a\n\nb,c\nd\n", [["a"], ["b", "c"], ["d"]])])
        self.compare("tocsv(fromcsv(x))", [(",n\r\n0,a\r\n", ",n\r\n0,a\r\n")])

    def test_a_note_in_a_column_without_a_name_never_becomes_the_header(self):
        texts = []
        for width in [1, 2, 3]:
            for noted in range(1, 6):
                for gap in ["", "," * width + "\n"]:
                    lines = [",".join(f"{'abcdef'[row]}{'xyz'[column]}" for column in range(width)) + "," for row in range(6)]
                    lines[noted] = gap + lines[noted] + "bounced"
                    texts.append("\n".join(lines) + "\n")
        for text, answer in zip(texts, self.evaluate("fromcsv(x)", texts)):
            self.assertIn("error", answer, text)
            self.assertRegex(answer["error"], "ambiguous|has no name")

    def test_unguard_undoes_the_guard_and_nothing_else(self):
        rows = [{"=a": cell, "b": "x"} for cell in ["+49 30 1234", '="x", y', "@b", "-5", "'tis", "'-5", "'", "\tx"]]
        self.compare("fromcsv(tocsv(x), unguard=true)", [(rows, rows)])
        self.compare("fromcsv(x, header=false, unguard=true)", [("'=1,'a\n", [["=1", "'a"]])])
        self.compare("fromcsv(x)", [("a,b\n'=1,2\n", [{"a": "'=1", "b": "2"}])])

    def test_errors_name_the_line_and_the_cause(self):
        cases = [
            ('a,b\n"1\n2",3\n4,"5\n6,7\n', "line 4: a quote opens a cell and is never closed"),
            ('a,b\n"1"2,3\n', "line 2: text follows the quote"),
            ("a,b\n1,2\n\n1,2,3\n", "line 4: the row has 3 cells, but the header in line 1 has 2"),
            ("sep=;\na;b\n1;2\n3\n", "line 4: the row has 1 cell, but the header in line 2 has 2"),
            ("a,b,a\n1,2,3\n", "line 1: the header has the name 'a' twice"),
            ("Who,,What,\na,b,c,d\n", "line 2: column 2 holds 'b', but has no name"),
            ("a,b;c\n1,2;3\n", "line 1: the separator is ambiguous"),
            ("a|b\n1|2\n", "line 1: the cells seem to be separated by '|'"),
            ("price\n1,50\n2,30\n", "line 2: it is ambiguous"),
            ("name\nLund, Ann\nBerg, Bo\n", "line 2: it is ambiguous"),
            ("PK\3\4", "spreadsheet's own file"),
            ("a," * 100001, "line 1: a row can have at most 100000 cells")]
        for (text, cause), answer in zip(cases, self.evaluate("fromcsv(x)", [text for text, _ in cases])):
            self.assertIn(cause, str(answer["error"] if "error" in answer else answer), text[:40])
            self.assertRegex(answer["error"], r"^fromcsv: line \d+: ")


class Writing(BatchTest):
    def test_python_reads_it(self):
        cases = [(separator, names, rows) for _, separator, names, rows in tables(2, 400) if rows]
        answers = self.evaluate("tocsv(x[0], x[1])", [[[dict(zip(names, row)) for row in rows], separator]
                                                      for separator, names, rows in cases])
        for (separator, names, rows), text in zip(cases, answers):
            guarded = [["'" + cell if cell.startswith(("\t", "\r")) else cell for cell in row] for row in rows]
            self.assertEqual(list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)),
                             [names, *guarded])

    def test_shapes(self):
        self.compare("tocsv(x)", [
            ([], ""), ([[1, True], [-2.5]], "1,true\r\n-2.5\r\n"), ([{"a": None}], 'a\r\n""\r\n'),
            ([{"a": 1, "b": 2}, {"c": 3, "A": 4}], "a,b,c\r\n1,2,\r\n4,,3\r\n"),
            ([{"=a": "@b", "c": "-5,50"}], "'=a,c\r\n'@b,\"-5,50\"\r\n"),
            ([1], {"error": "tocsv: the row at index 0 must be an object, not the integer 1"}),
            ([[1], [[2]]], {"error": "tocsv: the row at index 1 has an object as a cell"})])

    def test_named_columns(self):
        self.compare("tocsv(x[0], columns=x[1])", [
            ([[], ["id", "name"]], "id,name\r\n"), ([[[1, 2], [3]], ["a", "b"]], "a,b\r\n1,2\r\n3,\r\n"),
            ([[{"id": 1, "secret": [2], "name": "Ann"}, {"id": 2}], ["Name", "id"]], "Name,id\r\nAnn,1\r\n,2\r\n"),
            ([[[1, 2]], ["a"]], {"error": "tocsv: the row at index 0 has 2 cells, which is more than the columns"})])
        for answer in self.evaluate("tocsv([], columns=x)", [[], [1]]):
            self.assertIn("must be an array of one or more names", answer["error"])

    def test_a_column_that_no_row_has_is_warned_of(self):
        self.site.write("typo.hei", '<? tocsv([{id: 1, name: "Ann"}], columns=["id", "nmae"])>')
        self.assertIn("no row has a field 'nmae'", self.site.request("typo.hei").log)
