"""Edition 3's laws of comparing and dividing, on seeded random values, against Python's fractions."""
import json
import operator
import random
import re
import unittest
from fractions import Fraction

from support.batches import BatchTest
from support.decimals import plain, random_decimal

RELATIONS = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
PLAIN_NUMBER = re.compile(r"[-+]?([0-9]+|[0-9]*\.[0-9]+)")
MAKE = '<def make x><return x[0] == "decimal" ? decimal(x[1]) : x[0] == "real" ? real(x[1]) : x[1]></def>'


def random_values(chance, count):
    """Each number comes in every type that can hold it, so that many are equal or nearly so."""
    values = [["string", text] for text in ["", "abc", "1e3", "1,5", " 1", "1.", "0x1", "--1", "-0", "+.0", "007"]]
    while len(values) < count:
        number = random_decimal(chance, chance.choice([2, 17, 40]))
        values += [["decimal", str(number)], ["string", plain(number)], ["real", repr(float(number))]]
        if abs(number) < 2 ** 63:
            values.append(["integer", int(number)])
    return values


def exact(value):
    """None for text that is no plain number. A real is its shortest digits, or past 2^53 the whole number that it is."""
    kind, given = value
    if kind == "string" and not PLAIN_NUMBER.fullmatch(given):
        return None
    return Fraction(float(given)) if kind == "real" and abs(float(given)) >= 2 ** 53 else Fraction(given)


def expected(holds, left, right):
    if left[0] == right[0] == "string":
        return holds(left[1], right[1])
    if exact(left) is None or exact(right) is None:
        return holds is operator.ne if holds in (operator.eq, operator.ne) else "error"
    return holds(exact(left), exact(right))


class Laws(BatchTest):
    def setUp(self):
        super().setUp()
        self.site.configure("edition=3")
        self.chance = random.Random(3)

    def answers(self, source, values):
        self.site.write("laws.hei", f"""{MAKE}<let contenttype("application/json"); answers = []; all = []
            ><forin x fromjson(SrvBody)><let all[] = make(x)></forin>{source}<? answers>""")
        reply = self.site.request("laws.hei", body=json.dumps(values).encode(), CONTENT_TYPE="text/plain")
        self.assertEqual((reply.status, reply.log), (200, ""))
        return json.loads(reply.text)

    def test_ordering_agrees_with_equality_and_with_the_exact_values(self):
        values = random_values(self.chance, 130)
        pairs = [(left, right) for left in values for right in values]
        for symbol, holds in RELATIONS.items():
            answers = self.answers(f"""<forin a all><forin b all><try><let answers[] = a {symbol} b
                ><catch e><let answers[] = "error"></try></forin></forin>""", values)
            self.assertEqual(len(answers), len(pairs))
            for (left, right), answer in zip(pairs, answers):
                self.assertEqual(answer, expected(holds, left, right), (left, symbol, right))

    def test_sorting_and_searching_agree_with_the_operators(self):
        values = [value for value in random_values(self.chance, 300) if exact(value) is not None]
        self.chance.shuffle(values)
        self.assertEqual(self.answers("""<let rows = []><forin a all><let rows[] = {key: a, place: len(rows)}></forin
            ><let TuFieldSort(rows, "key")><forin row rows><let answers[] = row.place></forin>""", values),
                         sorted(range(len(values)), key=lambda place: exact(values[place])))
        values = values[:100]
        self.assertEqual(self.answers("<forin a all><let answers[] = ArSearch(all, a)></forin>", values),
                         [[expected(operator.eq, other, value) for other in values].index(True) for value in values])

    def test_division_keeps_the_remainder(self):
        def integer():
            return self.chance.choice([1, -1]) * self.chance.randrange(1, 2 ** self.chance.choice([2, 4, 31, 32, 52]))
        pairs = [(integer(), integer()) for _ in range(1000)] + [(-2 ** 31, -1), (2 ** 63 - 2, 2), (0, -5)]
        self.compare("[x[0] / x[1], typeof(x[0] / x[1]), x[0] / 2, div(x[0], x[1]) * x[1] + x[0] % x[1]]",
                     [([a, b], [*((a / b, "real") if a % b else (a // b, "integer")), a / 2 if a % 2 else a // 2, a])
                      for a, b in pairs])


if __name__ == "__main__":
    unittest.main()
