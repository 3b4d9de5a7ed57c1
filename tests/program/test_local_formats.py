"""localnumber, localmoney and localdate, against Node's Intl."""
import json
import random
import subprocess

from support.forms import SiteTest
from support.program import tool

LANGUAGES = """af am ar-EG bg bn ca cs da de de-AT de-CH el en en-GB en-IN es es-MX et fa fi fr fr-CA he hi hr hu id it ja ko lt
is ka ms ur lv mr nb nl pl pt pt-PT ro ru sk sl sr sr-Latn sv sw ta th tr uk vi zh zh-TW""".split()
STYLES = ["short", "medium", "long", "full"]

# Where CLDR 48 differs from the build's CLDR 42. With Debian 12's own Node, which has 42 too, nothing may differ.
CHANGED = {
    "am": ("full full+time long medium medium+time", 'the names of months, and the order of a full date'),
    "bg": ("full+time long+time medium+time short+time time", 'no "ч." after a time'),
    "bn": ("full long", 'the spelling of months'),
    "ca": ("full full+time long long+time", '"del" before the year'),
    "da": ("medium+time short+time", 'a comma before the time'),
    "de-CH": ("CHF EUR GBP JPY KWD USD number", 'a straight apostrophe between groups'),
    "en-IN": ("full full+time medium medium+time", 'no hyphens, and no comma before the year'),
    "es": ("long+time", '"a las" before the time'),
    "es-MX": ("full+time long+time medium medium+time short+time time", '12 hours, "a las", and "sep"'),
    "fi": ("short+time", '"klo" before the time'),
    "hi": ("full long medium medium+time", 'the spelling of October'),
    "hu": ("KWD number", 'no group in four digits'),
    "it": ("KWD number", 'no group in four digits'),
    "ko": ("full+time long+time medium+time short+time time", 'AM and PM in Latin letters'),
    "mr": ("long+time", 'a word after the time'),
    "nb": ("CHF EUR GBP JPY KWD USD medium medium+time", 'the currency after the amount, and short months'),
    "nl": ("medium+time short+time", 'a comma before the time'),
    "sl": ("KWD number short short+time", 'no group in four digits, and a whole year'),
    "sr": ("short short+time", 'blanks, and a whole year'),
    "sr-Latn": ("short short+time", 'blanks, and a whole year'),
    "ta": ("full+time long+time medium+time short+time time", 'AM and PM in Latin letters, after the time'),
    "vi": ("short short+time", 'no zeros in front, and a short year'),
    "zh-TW": ("short+time", 'a thin space before the time'),
}

ORACLE = """
const cases = JSON.parse(require("fs").readFileSync(0, "utf8"));
const style = name => name == "none" ? undefined : name;
const formats = {
    number: (digits) => ["NumberFormat", {minimumFractionDigits: digits ?? 0, maximumFractionDigits: digits ?? 3}],
    money: (currency) => ["NumberFormat", {style: "currency", currency}],
    date: (date, time) => ["DateTimeFormat", {dateStyle: style(date), timeStyle: style(time), timeZone: "UTC", calendar: "gregory"}],
};
const known = {};
console.log(JSON.stringify([parseInt(process.versions.cldr), cases.map(([language, kind, value, ...options]) => {
    const [name, settings] = formats[kind](...options);
    return (known[[language, kind, options]] ??= new Intl[name](language, settings)).format(kind == "date" ? value * 1000 : value);
})]));"""
PAGE = """<let results = []><forin c, fromjson(ff.cases)><let setlanguage(c[0])>
<if c[1] == "number"><let results[] = localnumber(c[2], c[3])>
<elsif c[1] == "money"><let results[] = localmoney(c[2], c[3])>
<else><let results[] = localdate(c[2], c[3], c[4])></if></forin><let respond(results)>"""


def cases():
    chance = random.Random(1)
    for language in LANGUAGES:
        for size in range(1, 13):
            number = chance.choice([1, -1]) * chance.randrange(10 ** (size - 1), 10 ** size)
            yield from ([language, "number", *rest] for rest in
                        [(number, None), (number + 0.0625, None), (f"{number}.125", 2), (f"{number}.5", 0)])
            yield [language, "money", f"{number}.125", ["EUR", "USD", "JPY", "GBP", "KWD", "CHF"][size % 6]]
        for month in range(12):
            instant = 1767225600 + month * 2678400 + month * 7200 + chance.randrange(7200)
            yield from ([language, "date", instant, style, "none"] for style in STYLES)
            yield [language, "date", instant, "none", STYLES[month % 2]]
            yield [language, "date", instant, STYLES[month % 4], "short"]


def subject(case):
    if case[1] == "date":
        return "time" if case[3] == "none" else case[3] + ("" if case[4] == "none" else "+time")
    return case[3] if case[1] == "money" else "number"


class Formats(SiteTest):
    config = "edition = 3"

    def test_as_node_writes_them(self):
        given = list(cases())
        done = subprocess.run([tool("node"), "-e", ORACLE], input=json.dumps(given), capture_output=True, text=True, check=True)
        version, expected = json.loads(done.stdout)
        reply = self.run_page(PAGE, body=json.dumps({"cases": json.dumps(given)}).encode(), CONTENT_TYPE="application/json")
        self.assertEqual(reply.status, 200, reply.log)
        differences = {}
        for case, ours, theirs in zip(given, json.loads(reply.text), expected, strict=True):
            # V8 takes CLDR's narrow space out of times, for the sake of old scripts.
            if case[1] == "date":
                ours, theirs = (text.replace("\u202f", " ") for text in [ours, theirs])
            if ours != theirs and not (version > 42 and subject(case) in CHANGED.get(case[0], [""])[0].split()):
                differences.setdefault((case[0], subject(case)), (ours, theirs))
        self.assertFalse(differences, "".join(f"\n{key} {texts}" for key, texts in differences.items()))

    def test_what_intl_has_no_word_for(self):
        for call, expected in [
                ('localnumber(decimal("12345678901234567890123456789.10"))', "12.345.678.901.234.567.890.123.456.789,10"),
                ('localnumber("1234.50")', "1.234,50"), ("localnumber(-0.0001)", "0"), ("localnumber(1.0e21)", "1" + ".000" * 7),
                ("localnumber(100.0)", "100"), ("localnumber(5, 2)", "5,00"), ('localmoney(2.675, "eur")', "2,68\xa0€"),
                ("localnumber(null) ?? localmoney(null, 'EUR') ?? localdate(null) ?? 'none'", "none"),
                ('localdate("2026-03-01 14:30:59")', "01.03.2026, 14:30"), ('localdate("14:30:59", time="medium")', "14:30:59"),
                ('localdate("2026-03-01T23:30Z", zone="Europe/Berlin")', "02.03.2026, 00:30"),
                ('localdate("2026-03-01", zone="America/Lima")', "01.03.2026")]:
            with self.subTest(call):
                self.assertEqual(self.output(f'<let setlanguage("de-Latn-DE")><? {call}>'), expected)
        self.assertEqual(self.output('<let setlanguage("tlh")><? localnumber(1234.5)>'), "1,234.5")

    def test_wrong_arguments(self):
        for call, message in [
                ('localnumber("1,5")', "must be a number"), ("localnumber(1, -1)", "from 0 to 100"),
                ('localmoney(1, "€")', "three letters"), ('localdate("2026-02-30")', "a text like"),
                ('localdate("01.03.2026")', "a text like"), ("localdate(1.0e14)", "years 1 to 9999"),
                ('localdate(0, "tiny")', '"short"'), ('localdate("14:30", time="none")', "nothing is left")]:
            with self.subTest(call):
                self.assertFails(f"<? {call}>", message)
