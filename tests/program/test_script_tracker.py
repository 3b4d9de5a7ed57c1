"""Prints a value into generated scripts, and has Acorn, a real JavaScript parser, say what became of it."""
import html
import json
import random
import re
import subprocess
import unittest

from support.program import Site, folder, tool

VALUE = "a/;hit();/'+hit()+'\"+hit()+\"`+hit()+`${hit()}*/hit()/*]\nhit()\u2028hit()</script>\\"
# Where a value stands: as an operand or in a comment, or as part of a string, a template or a regular expression.
CODE, INSIDE = "\x01", "\x02"

BLANKS = " \t\v\f\u00a0\u1680\u2000\u2003\u200a\u202f\u205f\u3000\ufeff"
LINE_BREAKS = ["\n", "\r", "\r\n", "\u2028", "\u2029"]
# Some end like a keyword, and some start with the same bytes as a blank.
NAMES = ["a", "$", "_x1", "é", "ªin", "ᚁ", "ℵ", "々", "ﻼ", "𠮷", "a\u200cin", "éin", "typeofé", "\\u0061", "\\u{61}in",
         "a.in", "a?.b.typeof", "a. return", "this.#in", "1.", "1.5", ".5", "1e3", "0x1F", "1_0n", "1..in", "1.5.in"]
NOISE = ["a", " ", "é", "'", '"', "`", "/", "//", "/*", "{", "}", "[", "]", "$", "-", "\u00a0"]

# Reads scripts as JSON, and gives each one's syntax tree, with the value shown as MARK, or null for an error.
PARSER = r"""
const acorn = require('acorn');
const {value, scripts} = JSON.parse(require('fs').readFileSync(0, 'utf8'));
const decode = text => text.replace(/\\u([0-9a-f]{4})/g, (_, code) => String.fromCharCode(parseInt(code, 16)));
const simplify = (key, node) =>
    ['start', 'end', 'raw'].includes(key) ? undefined
    : typeof node == 'bigint' ? String(node)
    : typeof node == 'string' ? (key == 'pattern' ? decode(node) : node).replaceAll(value, 'MARK')
    : node;
console.log(JSON.stringify(scripts.map(script => {
    try { return JSON.stringify(acorn.parse(script, {ecmaVersion: 2022}), simplify) } catch { return null }
})));
"""


class Generator:
    """Makes valid scripts. Only an ambiguous one has a slash whose meaning takes a parser to tell.

    They avoid what Acorn itself misreads, such as `a?.typeof / 2` and a statement that starts with `/=`.
    """

    def __init__(self, seed, is_ambiguous):
        self.chance = random.Random(seed)
        self.is_ambiguous = is_ambiguous

    def among(self, *makers):
        return self.chance.choice(makers)()

    def noise(self, without, hole):
        pieces = [piece for piece in NOISE if not set(piece) & set(without)] + [hole] * 4
        return "".join(self.chance.choices(pieces, k=self.chance.randrange(4)))

    def blank(self):
        return self.among(lambda: self.chance.choice(BLANKS), lambda: self.chance.choice(BLANKS),
                          lambda: f"{self.chance.choice(BLANKS)}/*{self.noise('*', CODE)} */")

    def gap(self):
        """May hold a line break."""
        line_break = self.chance.choice(LINE_BREAKS)
        comment = self.chance.choice(["//", "<!--"]) if self.is_ambiguous else "//"
        return self.among(str, self.blank, self.blank, lambda: line_break,
                          lambda: f" {comment}{self.noise('', CODE)}{line_break}")

    def string(self):
        quote = self.chance.choice("'\"")
        escape = self.chance.choice(["", "\\\\", "\\" + quote, "\\\n", "\\\r\n", "\u2028"])
        return quote + self.noise(quote, INSIDE) + escape + self.noise(quote, INSIDE) + quote

    def template(self, depth):
        return f"`{self.noise('`$', INSIDE)}\\`\n${{{self.expression(depth - 1)}}}{self.noise('`{', INSIDE)}`"

    def regex(self):
        start = self.chance.choice(["a", "[/]", "\\/", "[\\]/]", "'", INSIDE])
        return f"/{start}{self.noise('/*[]{}', INSIDE)}/{self.chance.choice(['', 'g'])}"

    def operand(self, depth):
        """What a slash certainly divides."""
        makers = [lambda: self.chance.choice(NAMES), lambda: self.chance.choice(NAMES), self.string, self.regex]
        if depth > 0:
            makers += [lambda: self.template(depth), lambda: f"[{self.gap()}{self.expression(depth - 1)}]",
                       lambda: f"[...{self.expression(depth - 1)}]"]
        return self.among(*makers)

    def expression(self, depth):
        if depth <= 0:
            return self.among(lambda: CODE, lambda: self.operand(0))

        def inner():
            return self.expression(depth - 1)

        def divided():
            left = self.operand(depth)
            if self.is_ambiguous:
                left = self.chance.choice([left + "\n", f"({left})", "a++", "a--", "of", "[{}][0]", "function(){}"])
            return f"{left}{self.blank()}/{self.blank()}{inner()}"

        def binary():
            operator = self.chance.choice(["+", "-", "*", "<", "<<", ">", "==", "&&", "in", "instanceof"])
            return f"{inner()}{self.blank()}{operator}{self.blank()}{self.gap()}{inner()}"

        return self.among(lambda: self.operand(depth), divided, binary,
                          lambda: f"{self.chance.choice(['typeof', 'void', '!', '-'])}{self.blank()}{inner()}",
                          lambda: f"f({self.gap()}{inner()},{self.gap()}{inner()})",
                          lambda: f"({{a:{self.gap()}{inner()}}})",
                          lambda: f"(a{self.blank()}=>{self.gap()}{inner()})")

    def statement(self):
        value = self.expression(3)
        forms = [f"r{self.gap()}={self.gap()}{value};", f"return{self.blank()}{value};", f"return{CODE};",
                 f"if (a) ; else{self.blank()}r = {value};", f"switch (a) {{ case{self.blank()}{value}: }}",
                 f"do{self.blank()}{self.regex()}; while (a);", f"while (a) {{ break\n{self.regex()} }};",
                 f"r = class extends{self.blank()}/a{INSIDE}/ {{}};", f"r = /={INSIDE}/;",
                 f"<!--{self.noise('', CODE)}\nr = {value};"]
        forms += [f"{head}{self.gap()}({value}){self.gap()}{self.regex()};" for head in ["if", "while"]]
        if self.is_ambiguous:
            forms += [f"{start}{self.regex()}.test({value});"
                      for start in ["{} ", "var z\n", "for await (a of [])", "await ", "\n--> '`\n"]]
            forms.append(f"r = function* () {{ yield {self.regex()} }};")
        return self.chance.choice(forms)

    def script(self):
        return "class C { #in; async m() {" + "".join(self.statement() + self.gap() for _ in range(3)) + "} }"


def parse(scripts):
    done = subprocess.run([tool("node"), "-e", PARSER], input=json.dumps({"value": VALUE, "scripts": scripts}),
                          env={"NODE_PATH": "/usr/share/nodejs"}, capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


class ScriptTracker(unittest.TestCase):
    def render(self, scripts, opening, closing, escape=str):
        """Gives the scripts with the value printed in them."""
        site = Site(self.enterContext(folder()))
        page = "".join(opening + escape(script) + closing for script in scripts)
        page = re.sub(f"[{CODE}{INSIDE}]", "</verbatim><? v><verbatim>", page)
        site.write("page.hei", f"<let v = ff.v><verbatim>{page}</verbatim>")
        reply = site.request("page.hei", "v=" + "".join(f"%{byte:02X}" for byte in VALUE.encode()))
        self.assertEqual(reply.status, 200, reply.log)
        printed = [part.removeprefix(opening) for part in reply.text.split(closing)[:-1]]
        self.assertEqual(len(printed), len(scripts))
        return printed

    def each_result(self, is_ambiguous):
        """Gives each script as printed, its tree, and the tree that it should have."""
        scripts = [Generator(seed, is_ambiguous).script() for seed in range(1000)]
        wanted = parse([script.replace(CODE, '"MARK"').replace(INSIDE, "MARK") for script in scripts])
        self.assertEqual([script for script, tree in zip(scripts, wanted) if tree is None], [])
        in_elements = self.render(scripts, "<script>", "</script>")
        in_events = self.render(scripts, '<p onclick="', '"></p>',
                                lambda script: html.escape(script).replace("\u00a0", "&nbsp;").replace("\t", "&#9;"))
        for printed in in_elements, [html.unescape(script) for script in in_events]:
            yield from zip(printed, parse(printed), wanted)

    def test_the_value_arrives_whole_and_changes_nothing_else(self):
        for script, tree, wanted in self.each_result(is_ambiguous=False):
            self.assertTrue(tree == wanted, ascii(script))

    def test_the_value_never_runs_where_only_a_parser_can_tell_what_a_slash_means(self):
        results = list(self.each_result(is_ambiguous=True))
        for script, tree, _ in results:
            self.assertFalse('"name":"hit"' in (tree or ""), ascii(script))
        self.assertGreater(sum(tree == wanted for _, tree, wanted in results), len(results) / 2)
