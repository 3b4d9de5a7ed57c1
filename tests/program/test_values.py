"""Numbers, JSON and objects against Python's integers, `decimal`, `json` and lists, on seeded random input."""
import decimal
import json
import operator
import random
import shutil
import unittest

from support.program import PROJECT, Site, folder

SAMPLES = PROJECT / "tests/released/stored/version-2"
JSON = '<let contenttype("application/json")>'


def divide(left, right):
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide,
              "%": lambda left, right: left - divide(left, right) * right}


def random_integer(chance, bits):
    """Half of them lie next to a power of two."""
    size = chance.randrange(bits)
    number = chance.getrandbits(size + 1) if chance.random() < 0.5 else 2 ** size + chance.randint(-2, 2)
    return max(-2 ** (bits - 1), min(number * chance.choice([1, -1]), 2 ** (bits - 1) - 1))


def random_text(chance):
    rare = [chr(code) for code in range(128)] + list("éß\u2028퀴😀\ud83d\udc00")
    return "".join(chance.choice(rare) if chance.random() < 0.1 else "a" for _ in range(chance.randrange(30)))


def random_document(chance, depth=0):
    """As text, since a dict cannot repeat a name."""
    kind = chance.randrange(7 if depth < 4 else 5)
    if kind == 0:
        return chance.choice(["null", "true", "false", "-0", "-0.0", "1E3", "0e999", "1e-999", "-1.5e+999", "9" * 400])
    if kind == 1:
        return str(random_integer(chance, 100))
    if kind == 2:
        return repr(chance.uniform(-1, 1) * 10.0 ** chance.randint(-30, 30))
    if kind < 5:
        text = random_text(chance)
        return json.dumps(text, ensure_ascii=kind == 3 or "\ud83d" in text or "\udc00" in text)
    values = [random_document(chance, depth + 1) for _ in range(chance.choice([0, 1, 3, 12]))]
    if kind == 5:
        return f"[{' ,'.join(values)}]"
    names = ["", "0", "1", "a", "A", "ab", "aB", "AB", "é", "É", "a.b", "c[]", "\0", "k", "\u212a", "x" * 70]
    return "{" + ",\n".join(f"{json.dumps(chance.choice(names))}: {value}" for value in values) + "}"


class Case(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))
        self.chance = random.Random(1996)

    def request(self, source, config="", **options):
        self.site.configure(config)
        self.site.write("page.hei", source)
        return self.site.request("page.hei", **options)

    def output(self, source, config="", **options):
        reply = self.request(source, config, **options)
        self.assertEqual(reply.status, 200, reply.log)
        return reply.text

    def check_lines(self, pairs, config=""):
        """Each pair is a line of a page, and what it must print."""
        printed = self.output("\n".join(source for source, _ in pairs), config).split("\n")
        self.assertEqual(len(printed), len(pairs))
        for (source, expected), line in zip(pairs, printed):
            self.assertEqual(line, str(expected), source)


class Numbers(Case):
    def calculations(self, bits):
        for _ in range(1500):
            left, right = random_integer(self.chance, bits), random_integer(self.chance, bits) or -1
            symbol = self.chance.choice(list(OPERATIONS))
            # A constant and a variable take different instructions.
            yield (f"<let a = {left}; b = {right}><? a {symbol} {self.chance.choice(['b', right])}>",
                   OPERATIONS[symbol](left, right))

    def test_edition_2_is_exact_or_fails(self):
        self.check_lines([(f"<try>{source}<catch e><? substring(e.message, 0, 16)></try>",
                           result if -2 ** 63 <= result < 2 ** 63 else "integer overflow")
                          for source, result in self.calculations(64)], "edition = 2")

    def test_edition_1_wraps(self):
        self.check_lines([(source, (result + 2 ** 31) % 2 ** 32 - 2 ** 31) for source, result in self.calculations(32)])

    def test_comparisons_are_exact(self):
        pairs = []
        for _ in range(600):
            left = random_integer(self.chance, 80)
            right = self.chance.choice([float(left), left + self.chance.randint(-1, 1)])
            pairs.append((f'<let a = fromjson("{left}"); b = fromjson("{right!r}")><? a < b> <? a == b> <? b < a>',
                          f"{left < right} {left == right} {right < left}".lower()))
        for edition in 1, 2:
            self.check_lines(pairs, f"edition = {edition}")

    def test_formatnumber_rounds_as_decimals_do(self):
        pairs = []
        for _ in range(1000):
            is_string, digits = self.chance.random() < 0.5, self.chance.randint(-2, 6)
            exact = decimal.Decimal(random_integer(self.chance, 70 if is_string else 40)).scaleb(-self.chance.randint(1, 5))
            rounded = exact.quantize(decimal.Decimal(1).scaleb(-digits), decimal.ROUND_HALF_UP, decimal.Context(prec=99))
            written = f'"{exact:f}"' if is_string else f"{exact:f}"
            pairs.append((f'<? formatnumber({written}, {digits}, thousands=",")>', f"{rounded:z,f}"))
        self.check_lines(pairs)

    def test_round_agrees_with_the_decimal_that_is_printed(self):
        products = [("170", "0.35"), ("1.005", "100"), ("-1.005", "100"), ("0.499999999999999", "1"),
                    ("100000000000000.5", "1"), ("1000000000000000.5", "1")]
        products += [(str(self.chance.randint(-9999, 9999) * 10), f"0.{self.chance.randrange(5, 100, 10):02}")
                     for _ in range(500)]
        products += [(f"{self.chance.randint(-999, 999)}.{self.chance.randrange(1000):03}", "100") for _ in range(500)]
        pairs = []
        for left, right in products:
            whole = int((decimal.Decimal(left) * decimal.Decimal(right)).quantize(1, decimal.ROUND_HALF_UP))
            pairs.append((f"<let x = {left} * {right}><? round(x)> <? round(x, 0) == round(x)> <? formatnumber(x, 0)>",
                          f"{whole} true {whole}"))
        self.check_lines(pairs, "edition = 2")

    def test_the_letter_f_keeps_the_digits_of_a_long_decimal(self):
        pairs = [('<? "99999999999999.99" ".2f"> <? fromjson("99999999999999.99") ".2f">', "99999999999999.99 " * 2),
                 ('<? " 99999999999999.995" "+020.2f"> <? "0.1" ".20f">', "+0100000000000000.00 0.1" + "0" * 19),
                 ('<? "0.125" ".2f"> <? "0.12500000000000000000" ".2f"> <? "1e3" ".1f">', "0.12 0.12 1000.0")]
        pairs = [(source, expected.strip()) for source, expected in pairs]
        for _ in range(500):
            digits = self.chance.randrange(6)
            written = f"{self.chance.choice('+-')}{self.chance.randrange(10 ** 15, 10 ** 25)}.{self.chance.randrange(9999)}"
            rounded = decimal.Decimal(written).quantize(decimal.Decimal(1).scaleb(-digits), decimal.ROUND_HALF_UP,
                                                        decimal.Context(prec=99))
            pairs.append((f'<? "{written}" ".{digits}f">', f"{rounded:f}"))
        self.check_lines(pairs)

    def test_a_total_that_joins_digits_is_logged_once(self):
        for total in "t", "gl.t", "gl['t']":
            reply = self.request(f'<let {total} = 0>\n<let {total} += "19.99"; u = 1.5; u += "0.10"><? {total}>')
            self.assertEqual(reply.text.strip(), "019.99")
            self.assertRegex(reply.log, r"page.hei:2:\d+: warning: '\+=' joins .*'19.99'.*real\(\)")
            self.assertEqual(reply.log.count("warning"), 1)
        self.assertEqual(self.request('<let a = 1; a += " cup"; b = "1"; b += "2"; b += 3><? 1 + "2">').log, "")

    def test_only_the_first_wrap_is_logged_with_its_place_and_cure(self):
        log = self.request("<? 5 + 1>\n<? 2147483647 + 1><? 65536 * 65536>").log
        self.assertRegex(log, r"page.hei:2:15: warning: .*2147483647 \+ 1.*edition = 2")
        self.assertEqual(log.count("warning"), 1)

    def test_debug_mode_warns_once_of_digits_that_are_compared_with_a_number(self):
        source = '<for i=1 to=3><? ff.n == 7></for><? ff.n == 8><? 7 == "seven">\n<? 7.0 != ff.n>'
        log = self.request(source, "debugip = 127.0.0.1", query="n=7").log
        self.assertRegex(log, r"page.hei:1:23: warning: the string '7' and the integer 7 .*integer\(\)")
        self.assertRegex(log, r"page.hei:2:8: warning")
        self.assertEqual(log.count("warning"), 2)
        self.assertEqual(self.request(source, query="n=7").log, "")

    def test_ordering_digits_as_text_is_logged_once_if_numbers_would_disagree(self):
        reply = self.request('<? "1" < 2><? "a" < 2>\n<? "9.00" < 1000><? 20 < "100">')
        self.assertEqual(reply.text, "truefalse\nfalsefalse")
        self.assertRegex(reply.log, r"page.hei:2:11: warning: .*compared as text.*real\(\)")
        self.assertEqual(reply.log.count("warning"), 1)


class Json(Case):
    def test_a_long_decimal_keeps_its_digits_and_acts_as_a_real(self):
        self.check_lines([
            ('<let se.x = fromjson("99999999999999.99")><? tojson(se.x)> <? formatnumber(se.x, 2)> <? se.x == 99999999999999.99>',
             "99999999999999.99 99999999999999.99 true"),
            ('<let pi = fromjson("3.14159265358979323846")><? pi> <? pi ".2f"> <? floor(pi)> <? integer(pi)> <? round(pi, 1)>',
             "3.14159265358979 3.14 3 3 3.1"),
            ('<? tojson(fromjson("[0.10000000000000001, 0.30000000000000004, 2.50000000000000000]"))>',
             "[0.1,0.30000000000000004,2.5]"),
            ("<? tojson(TuMerge({}, {}))>", "{}")])
        self.assertEqual(self.output("<? tojson(se.x)>"), "99999999999999.99")

    def test_a_document_keeps_its_meaning(self):
        text = '{"all": [' + ",".join(random_document(self.chance) for _ in range(300)) + '], "ALL": {}}'
        expected = json.loads(text, object_pairs_hook=lambda pairs: ("object", list(dict(pairs).items())))
        for edition in 1, 2:
            for source in ("<? ff>", '<? tojson(copy(fromjson(SrvBody))) "A">', "<let se.kept = ff><? ff>", "<? se.kept>"):
                written = self.output(JSON + source, f"edition = {edition}", body=text.encode(),
                                      CONTENT_TYPE="application/json")
                self.assertTrue(json.loads(written, object_pairs_hook=lambda pairs: ("object", pairs)) == expected,
                                (edition, source))

    def test_a_script_gets_no_character_that_html_reads(self):
        texts = [random_text(self.chance) for _ in range(1000)]
        written = self.output("<script><? fromjson(SrvBody)></script>", body=json.dumps(texts).encode(),
                              CONTENT_TYPE="application/json").removeprefix("<script>").removesuffix("</script>")
        self.assertEqual(json.loads(written), json.loads(json.dumps(texts)))
        self.assertNotRegex(written, "[<>&'`$\x7f\u2028]")

    def test_damaged_text_is_refused_when_python_refuses_it(self):
        texts, expected = [], []
        for _ in range(1500):
            text = random_document(self.chance, 3)
            place = self.chance.randrange(len(text))
            texts.append(text[:place] + self.chance.choice(["", *'"\\,:[]{}0-.e \n\0']) + text[place + 1:])
            try:
                json.loads(texts[-1])
                expected.append("read")
            except ValueError:
                expected.append("refused")
        outcomes = self.output("<forin text fromjson(SrvBody)><try><let fromjson(text)>read<catch>refused</try> </forin>",
                               body=json.dumps(texts).encode(), CONTENT_TYPE="application/json").split()
        self.assertEqual(list(zip(texts, outcomes)), list(zip(texts, expected)))

    def test_an_error_names_its_place(self):
        for text, message in {b'{"\xc3\xa9": 1,\n  "b" 2}': "line 2, column 7: expected ':'",
                              b"[1e999, 12, x]": "line 1, column 13: expected a value",
                              b'["\xff"]': "line 1, column 3: the text is not UTF-8",
                              b"[" * 513: "deeper than the limit of 512"}.items():
            reply = self.request("<? ff>", body=text, CONTENT_TYPE="application/json")
            self.assertEqual(reply.status, 400)
            self.assertIn(message, reply.log)


class Objects(Case):
    def random_step(self, fields, names, growth):
        """Changes the list of [name, value] pairs, and gives the statement that does the same."""
        name, value = self.chance.choice(names), self.chance.randrange(1000)
        known = [index for index, field in enumerate(fields) if field[0] == name]
        kind = self.chance.randrange(20)
        if fields and self.chance.random() > growth:
            index = self.chance.choice([0, len(fields) - 1, *self.chance.choices(range(len(fields)), k=3)])
            name = fields.pop(index)[0]
            return f"TuDelField(o, {index if name is None or kind < 3 else json.dumps(name)})"
        if kind == 0 and not known:
            index = self.chance.randint(0, len(fields))
            fields.insert(index, [name, value])
            return f'TuInsField(o, {index}, "{name}", {value})'
        if kind < 3 or name is None:
            fields.append([None, value])
            return f"ArAppend(o, {value})"
        if known:
            fields[known[0]][1] += value
            return f'o["{name}"] += {value}'
        fields.append([name, value])
        return f'o["{name}"] = {value}'

    def test_fields_come_and_go_as_in_a_list(self):
        twins = [f"{first}{number}" for first in "kK" for number in range(100)]
        for start, names in ("emptytuple", twins[:100]), ("dictionary()", twins), ("[]", twins[:3]):
            fields = []
            pairs = [(f"<let o = {start}>", "")]
            for turn in range(120):
                steps = [self.random_step(fields, names, 0.7 if turn % 30 < 18 else 0.25) for _ in range(25)]
                pairs.append((f'<let {"; ".join(steps)}><? len(o)><forin v o name=n> <? n>=<? o[default(n, 0)]>:<? v></forin>',
                              str(len(fields)) + "".join(f" {name or 'null'}={value if name else fields[0][1]}:{value}"
                                                         for name, value in fields)))
            self.check_lines(pairs)

    def test_asking_a_dictionary_of_ids_for_an_integer_is_logged(self):
        page = '<let cart = dictionary(); cart["%s"] = 2; cart["4"] = 7><? default(cart[1], 0)><? default(cart[4], 0)>'
        self.assertEqual(self.request(page % "1").log.count("write string(1)"), 1)
        self.assertEqual(self.request(page % "tea").log, "")

    def test_removing_many_fields_and_reading_many_spellings_stay_within_maxtime(self):
        spellings = {f"{number:017b}".replace("0", "a").replace("1", "A"): number for number in range(100000)}
        source = """<let o = fromjson(SrvBody).names; while len(o) &gt 1; TuDelField(o, 0); /while; ? o[0];
            for i=0 to=199999; o["k" + i] = i; /for; for i=0 to=199999; TuDelField(o, "k" + i * 7919 % 200000); /for> <? len(o)>"""
        self.assertEqual(self.output(source, body=json.dumps({"names": spellings}).encode(),
                                     CONTENT_TYPE="application/json"), "99999 1")


class Sessions(Case):
    READ = '<? tojson([se.wide, se.long, se.codes, se.twins]) "A"> <? typeof(se.wide[1])> <? isdecl(se.codes.ab)>'
    STORED = '[[9007199254740993,-3000000000],123456789012345678901234567890,{"aB":1},{"e":1,"E":2}]'

    def record(self):
        return next(path for path in self.site.data.glob("sessions/*/[!.]*") if path.stat().st_size)

    def test_the_editions_share_a_session(self):
        self.output((SAMPLES / "write.hei").read_text(), "edition = 2")
        self.assertEqual(self.output("<let se.changed = true>" + self.READ), f"{self.STORED} real false")
        self.assertEqual(self.output(self.READ, "edition = 2"), f"{self.STORED} integer false")

    def test_a_record_is_version_1_unless_it_needs_more(self):
        for source, version in ("<let se.n = [1, 2.5, {}]>", 1), ("<let se.n = 3000000000>", 2), ("<let se.n = 3>", 1):
            self.output(source, "edition = 2")
            self.assertEqual(self.record().read_bytes()[4], version)

    def test_a_record_is_version_3_only_for_decimals_and_the_digits_of_edition_3(self):
        for value, version in [("decimal(1)", 3), ("fromjson('2.50')", 3), ("fromjson('99999999999999.99')", 2),
                               ("[fromjson('2.5'), tocsv([[1]])]", 1), ("[decimal(1), dictionary()]", 3)]:
            self.output(f"<let se.n = {value}>", "edition = 3")
            self.assertEqual(self.record().read_bytes()[4], version, value)

    def test_the_sample_of_version_3_opens_in_every_edition(self):
        self.output("<let se.n = 1>")
        shutil.copyfile(SAMPLES.parent / "version-3/version-3.session", self.record())
        for edition in 1, 2, 3:
            self.assertEqual(
                self.output(f'<let se.n = {edition}; contenttype("text/csv")><? se.file><? typeof(se.prices[2])>,'
                            '<? tojson([se.prices, se.spelt]) "A">', f"edition = {edition}"),
                "1,2\r\ndecimal,[[2.50,-0.001,7,1234567890123456789012345678901234567.890],[2.50,12345678901234.56]]")

    def test_the_sample_of_version_2_opens(self):
        self.output("<let se.n = 1>")
        shutil.copyfile(SAMPLES / "version-2.session", self.record())
        self.assertEqual(self.output(self.READ, "edition = 2"), f"{self.STORED} integer false")
