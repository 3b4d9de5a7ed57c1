"""Random programs against Python. The machine changes its handlers as it meets reals, and writes over strings that have
one owner, so these run the same code again and again while the types and the owners change."""
import json
import math
import random
import unittest

from support.program import Site, folder

NAMES = ["a", "b", "c", "d"]


class Failed(Exception):
    pass


def literal(value):
    return json.dumps(value, ensure_ascii=False)


def calculate(sign, left, right):
    if isinstance(left, str) or isinstance(right, str):
        if sign != "+":
            raise Failed
        return f"{left}{right}"
    if sign in "/%" and right == 0:
        raise Failed
    if isinstance(left, int) and isinstance(right, int):
        quotient = 0 if sign not in "/%" else abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
        result = {"+": left + right, "-": left - right, "*": left * right, "/": quotient, "%": left - quotient * right}[sign]
        if not -2 ** 63 <= result < 2 ** 63:
            raise Failed
        return result
    left, right = float(left), float(right)
    if sign == "%":
        return math.fmod(left, right) if math.isfinite(left) else math.nan
    return left / right if sign == "/" else {"+": left + right, "-": left - right, "*": left * right}[sign]


class Machine(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()), "edition=2")
        self.chance = random.Random(7)

    def results(self, source):
        self.site.write("page.hei", source)
        reply = self.site.request("page.hei")
        self.assertEqual(reply.status, 200, reply.log)
        return [json.loads(line) for line in reply.text.splitlines()]

    def expression(self, depth, constants, signs):
        """Its source, and a function from the variables to its value."""
        if depth == 0 or self.chance.random() < 0.2:
            if self.chance.random() < 0.65:
                name = self.chance.choice(NAMES)
                return name, lambda values: values[name]
            constant = self.chance.choice(constants)
            return literal(constant), lambda values: constant
        (left, first), (right, second) = [self.expression(depth - 1, constants, signs) for _ in range(2)]
        sign = self.chance.choice(signs)
        source = self.chance.choice(["({} {} {})"] * 5 + ["same({} {} {})", "[{} {} {}][0]"]).format(left, sign, right)
        return source, lambda values: calculate(sign, first(values), second(values))

    def check(self, inputs, constants, signs, compares):
        source, expected = "<def same x; return x; /def>", []
        for number in range(250):
            steps, body = [], ""
            for _ in range(4):
                target, (text, value) = self.chance.choice(NAMES), self.expression(self.chance.randint(0, 3), constants, signs)
                name, limit = self.chance.choice(NAMES), self.chance.choice(constants)
                relation = self.chance.choice(["<", "<=", ">", ">=", "==", "!="]) if compares else None
                step = f"{target} = {text}; ArAppend(kept, {self.chance.choice([target, '0'])});"
                body += f"if ({name} {relation} {limit}); {step} /if;" if relation else step
                steps.append((target, value, relation and f"{name} {relation} {limit}", step.endswith("0);")))
            source += f"<def f{number} a b c d; kept = []; for round=1 to=2; {body} /for; return [a, b, c, d, kept]; /def>"
            for _ in range(6):
                values, kept = dict(zip(NAMES, self.chance.choices(self.chance.choice(inputs), k=4))), []
                source += (f'<try><? tojson(f{number}({", ".join(f"{name}={literal(values[name])}" for name in NAMES)})) "A">'
                           '<catch>"failed"</try>\n')
                try:
                    for target, value, condition, keepsZero in steps * 2:
                        if not condition or eval(condition, {}, values):
                            values[target] = value(values)
                            kept.append(0 if keepsZero else values[target])
                    expected.append([*values.values(), kept])
                except Failed:
                    expected.append("failed")
        for found, wanted in zip(self.results(source), expected, strict=True):
            self.assertEqual(self.typed(found), self.typed(wanted))
        self.assertLess(expected.count("failed"), len(expected) / 2)

    def typed(self, value):
        """JSON has no infinity, and writes a large whole real as an integer."""
        if isinstance(value, list):
            return [self.typed(item) for item in value]
        if isinstance(value, float) and not math.isfinite(value):
            return None
        return value if value is None or isinstance(value, str) or abs(value) >= 2 ** 31 else (value, type(value))

    def test_arithmetic_while_types_change(self):
        integers, reals = [1, 2, 3, -7, 40000, 0], [0.5, -1.25, 3.0, 1e-3, 1e200, 0.1]
        self.check([integers, reals, reals, integers + reals], [1, 2, 7, 0.5, 2.0, 1000], "+++---***//%", compares=True)

    def test_joining_leaves_other_owners_their_strings(self):
        words = ["", "a", "ü", "seven77", "eight888", "x" * 15, "y" * 16, "z" * 70]
        self.check([words, words + [0, 7, -1, 99999999, 100000000]], ["", "-", "key", 5, 12345678], "+", compares=False)

    def test_reals_print_as_python_prints_them(self):
        reals = [self.chance.choice([1, -1]) * self.chance.randrange(1, 10 ** self.chance.randint(1, 16))
                 / 10 ** self.chance.randint(1, 8) for _ in range(4000)]
        reals = [real for real in reals if real != int(real) and 1e-3 <= abs(real) < 1e14] + [0.001, 999999999.999999, 0.1 + 0.2]
        found = self.results("".join(f'<let x = {real!r}><? tojson([string(x), tojson(x)]) "A">\n' for real in reals))
        self.assertEqual(found, [[f"{real:.15g}" + ("" if "." in f"{real:.15g}" else ".0"), repr(real)] for real in reals])

    def test_names_of_every_size_are_found_in_either_case(self):
        names = [stem[:size] for size in range(1, 40) for stem in ("Ab@[Zz`{" * 5, "Ab`{Zz@[" * 5, "Ärger-" * 7)]
        first = {name.lower(): index for index, name in reversed(list(enumerate(names)))}
        source = f"""<let names = {literal(names)}; o = {{}};
            forin n names index=i; o[n + ""] = default(o[toupper(n)], i); /forin;
            found = []; forin n names; ArAppend(found, o[tolower(n)]); /forin; ? tojson([len(o), found]) "A">"""
        self.assertEqual(self.results(source), [[len(first), [first[name.lower()] for name in names]]])
