"""The decimal type against Python's `decimal`, on seeded random input."""
import decimal
import json
import operator
import random
import unittest
from decimal import Decimal

from support.batches import BatchTest
from support.decimals import plain, random_decimal

DECIMAL128 = decimal.Context(prec=34, Emax=6144, Emin=-6143, clamp=1, rounding=decimal.ROUND_HALF_EVEN)
EXACT = decimal.Context(prec=20000, rounding=decimal.ROUND_HALF_UP)
OPERATIONS = {"+": DECIMAL128.add, "-": DECIMAL128.subtract, "*": DECIMAL128.multiply, "/": DECIMAL128.divide,
              "%": EXACT.remainder}


def rounded(number, places, rounding=decimal.ROUND_HALF_UP):
    return number.quantize(Decimal(1).scaleb(-places), rounding, EXACT)


class Decimals(BatchTest):
    def setUp(self):
        super().setUp()
        self.site.configure("edition=2")
        self.chance = random.Random(27)

    def numbers(self, count, most_digits=34):
        return [random_decimal(self.chance, most_digits) for _ in range(count)]

    def test_arithmetic(self):
        for symbol, operation in OPERATIONS.items():
            pairs = [(a, b) for a, b in zip(self.numbers(1500), self.numbers(1500)) if b or symbol not in "/%"]
            with self.subTest(symbol):
                self.compare(f"string(decimal(x[0]) {symbol} decimal(x[1]))",
                             [([str(a), str(b)], plain(operation(a, b))) for a, b in pairs])

    def test_a_result_passes_its_exponent_on(self):
        triples = [triple for triple in zip(*(self.numbers(1000, 6) for _ in range(3))) if triple[1]]
        self.compare("string(decimal(x[0]) / decimal(x[1]) * decimal(x[2]))",
                     [(list(map(str, (a, b, c))), plain(DECIMAL128.multiply(DECIMAL128.divide(a, b), c)))
                      for a, b, c in triples])

    def test_integers_and_reals_join_in_as_they_print(self):
        others = [self.chance.choice([self.chance.randint(-99, 99), self.chance.getrandbits(64) - 2 ** 63,
                                      self.chance.randint(-10 ** 6, 10 ** 6) / 1000]) for _ in range(600)]
        self.compare("[string(decimal(x[0]) * x[1]), string(x[1] - decimal(x[0])), typeof(x[1] + decimal(x[0]))]",
                     [([str(a), b], [plain(DECIMAL128.multiply(a, Decimal(str(b)))),
                                     plain(DECIMAL128.subtract(Decimal(str(b)), a)), "decimal"])
                      for a, b in zip(self.numbers(600), others)])

    def test_a_running_total_changes_no_copy_of_it(self):
        self.site.write("total.hei", """<let total = decimal("0.00"); seen = []><for i=1 to=4><let total += decimal("0.10")
            ><if i % 2 == 1><let ArAppend(seen, total)></if></for><? seen " %"> <? total>""")
        self.assertEqual(self.site.request("total.hei").text, "0.10 0.30 0.40")

    def test_long_values_keep_their_digits_until_arithmetic(self):
        self.compare("[string(decimal(x)), string(-decimal(x)), string(abs(decimal(x))), string(decimal(x) * 1)]",
                     [(str(a), [plain(a), plain(a.copy_negate()), plain(a.copy_abs()), plain(DECIMAL128.multiply(a, 1))])
                      for a in self.numbers(1000, 70)])

    def test_order(self):
        pairs = [(a, self.chance.choice([b, a, EXACT.multiply(a, Decimal("1.000")), EXACT.add(a, Decimal("1e-60"))]))
                 for a, b in zip(self.numbers(1500, 50), self.numbers(1500, 50))]
        relations = {"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt,
                     ">=": operator.ge}
        self.compare("[" + ", ".join(f"(decimal(x[0]) {symbol} decimal(x[1]))" for symbol in relations) + "]",
                     [([str(a), str(b)], [holds(a, b) for holds in relations.values()]) for a, b in pairs])

    def test_sorting_and_extremes(self):
        numbers = self.numbers(300, 40)
        self.site.write("sort.hei", """<let all = []><forin x split(SrvBody, " ")><let ArAppend(all, decimal(x))></forin
            ><? min(all)> <? max(all)> <let TuFieldSort(all)><? all " %">""")
        reply = self.site.request("sort.hei", body=" ".join(map(str, numbers)).encode(), CONTENT_TYPE="text/plain")
        self.assertEqual(reply.text.split(), list(map(plain, [min(numbers), max(numbers), *sorted(numbers)])))

    def test_rounding(self):
        cases = [(a, self.chance.randint(-3, 8)) for a in self.numbers(1500, 45)]
        self.compare("[string(round(decimal(x[0]), x[1])), formatnumber(decimal(x[0]), x[1])]",
                     [([str(a), places], 2 * [plain(rounded(a, places))]) for a, places in cases])
        self.compare('string(decimal(x), ".2f")', [(str(a), plain(rounded(a, 2))) for a, _ in cases])
        for name, rounding in [("round", decimal.ROUND_HALF_UP), ("floor", decimal.ROUND_FLOOR), ("ceil", decimal.ROUND_CEILING)]:
            wholes = [(a, int(rounded(a, 0, rounding))) for a, _ in cases]
            with self.subTest(name):
                self.compare(f"[{name}(decimal(x)), typeof({name}(decimal(x)))]",
                             [(str(a), [whole, "integer" if -2 ** 63 <= whole < 2 ** 63 else "decimal"]) for a, whole in wholes])

    def test_conversions(self):
        self.compare("real(decimal(x))", [(str(a), float(a)) for a in self.numbers(500, 45) if abs(a) < 2 ** 31])
        self.compare("integer(decimal(x))", [(str(a), int(a)) for a in self.numbers(500, 45) if abs(a) < 2 ** 63 - 1])
        pairs = [(a, b) for a, b in zip(self.numbers(800), self.numbers(800)) if b and abs(a / b) < 10 ** 33]
        self.compare("div(decimal(x[0]), decimal(x[1]))", [([str(a), str(b)], int(EXACT.divide_int(a, b))) for a, b in pairs])

    def test_json_has_the_digits(self):
        numbers = self.numbers(300, 50)
        self.compare("tojson(decimal(x))", [(str(a), plain(a)) for a in numbers])
        self.assertEqual(json.loads(f"[{','.join(map(plain, numbers))}]", parse_float=Decimal), numbers)

    def test_the_range_ends_in_an_error(self):
        for expression in ['decimal("1e6000") * decimal("1e6000")', 'decimal("1e-6000") * decimal("1e-6000")',
                           'decimal(repeat("9", 7000)) + 1', '1 / decimal(repeat("9", 7000))']:
            with self.subTest(expression):
                self.assertIn("passes the range of a decimal", self.evaluate(expression, [0])[0]["error"])
        self.compare('string(decimal(x)) == x && (decimal(x) > decimal("1e6000"))', [("9" * 7000, True)])


if __name__ == "__main__":
    unittest.main()
