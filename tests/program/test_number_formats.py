"""Compares the formats of numbers with Python's, on seeded numbers near and far from where rounding is decided."""
import json
import random
import unittest

from support.program import Site, folder


class NumberFormats(unittest.TestCase):
    def check(self, cases, wanted):
        site = Site(self.enterContext(folder()))
        site.write("page.hei", "<forin pair fromjson(ff.cases)><? pair[0] (pair[1])>|</forin>")
        reply = site.request("page.hei", body=b"cases=" + json.dumps(cases).replace("+", "%2B").encode())
        printed = reply.text.split("|")[:-1]
        self.assertEqual(len(printed), len(cases), reply.log)
        self.assertEqual([(case, text) for case, text in zip(cases, printed) if text != wanted(*case)], [])

    @staticmethod
    def reals(chance):
        for _ in range(1500):
            sign, scale = chance.choice([1, -1]), 10 ** chance.randrange(8)
            whole = chance.randrange(10 ** chance.randrange(1, 10))
            yield from [sign * whole / scale, sign * (whole + 0.5) / scale, sign * whole / 64, sign * chance.random() * scale]

    def test_decimals_widths_and_signs(self):
        chance = random.Random(1)

        def options():
            return chance.choice(["", "-", "0", "+", "+0", "-0"]) + chance.choice(["", "1", "7", "14"])

        cases = [(real, f"{options()}.{chance.randrange(9)}f") for real in self.reals(chance)]
        cases += [(chance.randrange(-2 ** bits, 2 ** bits), options() + chance.choice(["i", ".2f"]))
                  for bits in [1, 8, 20, 31] * 200]
        cases += [(-2 ** 31, "i"), (-0.001, ".2f"), (0.0, ".0f"), (999999999.9999999, ".2f"), (1e9, ".6f")]
        self.check(cases, lambda number, form: f"%{form}" % number)

    def test_a_real_without_a_format_has_up_to_fifteen_digits(self):
        def wanted(number, _):
            text = f"{number:.15g}"
            return text + ".0" if text.lstrip("-").isdigit() else text

        self.check([(real, "") for real in self.reals(random.Random(2))], wanted)
