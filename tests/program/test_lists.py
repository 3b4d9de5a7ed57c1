"""sorted, reversed, sum, keys, pluck and groupby, against Python's own."""
import random

from support.batches import BatchTest


def tables(count):
    chance = random.Random(1)
    return [[{"id": index, "n": chance.randrange(-3, 4), "word": chance.choice(["aB", "Ab", "", "é", "10", "9"])}
             for index in range(chance.randrange(9))] for _ in range(count)]


def grouped(rows, key):
    groups = {}
    for row in rows:
        groups.setdefault(str(row[key]), []).append(row)
    return groups


class Lists(BatchTest):
    def test_each_agrees_with_python_and_leaves_its_argument_alone(self):
        for edition in [1, 3]:
            self.site.configure(f"edition = {edition}")
            for expression, expected in [
                    ('sorted(x, "n")', lambda rows: sorted(rows, key=lambda row: row["n"])),
                    ('sorted(x, "word", descending=true)', lambda rows: sorted(rows, key=lambda row: row["word"], reverse=True)),
                    ("reversed(x)", lambda rows: rows[::-1]), ('sum(x, "n")', lambda rows: sum(row["n"] for row in rows)),
                    ('pluck(x, "word")', lambda rows: [row["word"] for row in rows]),
                    ("keys(x)", lambda rows: list(range(len(rows)))),
                    ('groupby(x, "word")', lambda rows: grouped(rows, "word")),
                    ('keys(groupby(x, "n"))', lambda rows: list(grouped(rows, "n")))]:
                self.compare(f"[{expression}, x]", [(rows, [expected(rows), rows]) for rows in tables(60)])

    def test_names_stay_with_their_values(self):
        self.compare("[keys(sorted(x)), keys(reversed(x))]", [({"a": 3, "b": 1, "c": 2}, [["b", "c", "a"], ["c", "b", "a"]])])

    def test_sums(self):
        self.compare("sum(x)", [([], 0), ([1, None, 2.5], 3.5),
                                ([1, "2"], {"error": "sum: the value at index 1 must be a number, not the string '2'"})])
        self.compare("string(sum([decimal(x), decimal(x), decimal(x)]))", [("0.10", "0.30")])

    def test_a_missing_key_is_an_error(self):
        for name in ["sorted", "sum", "pluck", "groupby"]:
            [answer] = self.evaluate(f'{name}(x, "n")', [[{"n": 1}, {}]])
            self.assertIn("the one at index 1 lacks it", answer["error"])

    def test_a_number_names_an_entry_only_in_edition_3(self):
        self.site.write("page.hei", '<def twice *n; n = n * 2; /def><let cart = dictionary({"1": 10, "0": 20})>'
                                    '<? cart[0]> <? cart[2] ?? "none"> <let cart[2] = 5><twice cart[1]>'
                                    '<let TuDelField(cart, 0)><? tojson(cart) html> <? fname(cart, 1) ?? "unnamed">')
        self.site.configure("edition = 3")
        reply = self.site.request("page.hei")
        self.assertEqual((reply.text, reply.log), ('20 none {"1":20,"2":5} 2', ""))
        self.site.configure("edition = 2")
        reply = self.site.request("page.hei")
        self.assertEqual(reply.text, '10 none {"0":40,"1":5} unnamed')
        self.assertIn("write string(0)", reply.log)
