"""Each habit that docs/habits.md lists, typed into a page, gives an error with that row's advice."""
import json
import re
import unittest

from support.program import PROJECT, Site, folder

# How people type those that are no call, member or tag.
TYPED = {
    "</fieldselect>": '<include sesform.hei><sesform><fieldselect name="a"><option>A</option></fieldselect></sesform>',
    "php": "<?php>", "echo": '<?php echo "a"; ?>', "$_GET": '<? $_GET["a"]>', "$_POST": '<? $_POST["a"]>',
    "$_REQUEST": "<? $_REQUEST>", "$_FILES": "<? $_FILES>", "$_SESSION": '<let $_SESSION["a"] = 1>', "$_COOKIE": "<? $_COOKIE>",
    "$_SERVER": "<? $_SERVER>", "$GLOBALS": "<? $GLOBALS>", "global": "<let global a>", "$": "<let $a = 1>",
    "var": "<let var a = 1>", "const": "<let const a = 1>", "===": "<if 1 === 1>a</if>", "!==": "<if 1 !== 1>a</if>",
    "<>": "<if (1 <> 1)>a</if>", "++": "<let i = 0; i++>", "--": "<let i = 0><let i-->", ".=": '<let a = "a"; a .= "b">',
    "**": "<? 2 ** 3>", "?.": "<? ff?.a>", "?:": "<let a = null ?: 1>", "->": "<? ff->a>", "=>": '<let a = ["a" => 1]>',
    "and": "<if true and true>a</if>", "or": "<if true or true>a</if>", "not": "<if not true>a</if>",
    "new": "<let a = new Square(3)>", "else if": "<if false>a<else if true>b<else>c</if>",
    "function": "<let a = function b() {}>", "raw": '<? "<b>" raw>', "safe": '<? "<b>" safe>', "delete": "<let delete se.a>"}


def habits():
    for names, advice in re.findall(r"^\| (`.*?) \| (.*) \|$", (PROJECT / "docs/habits.md").read_text(), re.M):
        for name in re.findall("`(.*?)`", names):
            yield name, advice


def pages_for(name):
    if name in TYPED:
        return [TYPED[name]]
    if name.startswith("."):
        return [f"<? {holder}{name}>" for holder in ["[1]", '"a"']]
    return [name] if name.startswith("<") else [f"<let a = {name}>"]


class Habits(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()), "edition = 3")

    def log_of(self, page, query=""):
        self.site.write("page.hei", page)
        return self.site.request("page.hei", query).log

    def test_each_gets_its_advice(self):
        self.assertGreater(len(list(habits())), 200)
        for name, advice in habits():
            for page in pages_for(name):
                with self.subTest(page=page):
                    self.assertIn("hint: write " + re.sub(r"[`\\]", "", advice), self.log_of(page))

    def test_the_advice_names_only_functions_that_exist(self):
        names = {name for _, advice in habits() for name in re.findall(r"\b(\w+)\(", advice)} - {"Square"}
        self.assertGreater(len(names), 50)
        for name in names:
            self.assertNotIn("there is no function", self.log_of(f"<? {name}()>"))

    def test_other_surprises(self):
        for page, words in [("<? ff.month>", "??"), ("<let vat = 19><def gross n; return n * vat; /def><? gross(1)>", "gl.vat"),
                            ('<let a = "a"; b = "b"><? a . b>', "a + b"), ("<? {a: 1}.length>", "len(x)")]:
            self.assertIn(words, self.log_of(page))

    def test_hints_that_no_table_holds(self):
        for page, words in [
                ('<? "2027-01-08" - "2027-01-05">', "daysbetween("), ('<? "2027-01-08" - 1>', "addtime("), ('<? "8" - "5">', "integer()"),
                ('<? addtime("2027-01-31", months=1)>', "parsetime("), ('<? formattime("2027-01-31", "%F")>', "parsetime("),
                ("<for x of [1]></for>", "<forin"), ("<for x in [1]></for>", "<forin"), ("<for (x of [1])></for>", "<forin"),
                ("<let r = {net, vat}>", "{net: net}"), ("<? `a`>", "straight quotes"), ('<? "a" . "b">', "a + b"),
                ('<let m = {}; m[1] = "a">', "o[string(id)], or start with o = dictionary()"),
                ('<? formattime(0, "d.m.Y")>', "%d.%m.%Y"), ('<? parsetime("1.2.2027", "d.m.Y")>', "%d.%m.%Y"),
                ('<? strftime("Y", gmtime(0))>', "%d.%m.%Y")]:
            with self.subTest(page):
                self.assertIn(words, self.log_of(page).partition("hint: ")[2])

    def test_a_download_with_swapped_arguments_is_refused(self):
        for arguments in ['"b.csv", "text/csv", "a,b"', '"b.csv", "text/csv", "a,b\n1,2"', '"b.csv", "a,b", "text/csv"',
                          '"B.TXT", "Text/Plain; charset=utf-8", "Hello."', '"files/b.pdf", "application/pdf"']:
            with self.subTest(arguments):
                self.assertIn("the order is download(bytes, type, filename)", self.log_of(f"<let download({arguments})>"))
        for body, rest in [("b.csv", '"text/csv", "names.csv"'), ("b.txt", '"text/plain"'), ("a.org", '"text/csv", "hosts"')]:
            self.site.write("page.hei", f'<let download("{body}", {rest})>')
            self.assertEqual(self.site.request("page.hei").text, body)

    def test_released_editions_send_such_mistakes_as_text(self):
        self.site.configure("edition = 2")
        self.site.write("page.hei", '<let download(formattime(0, "b.csv"), "text/csv", "a,b")>')
        self.assertEqual(self.site.request("page.hei").text, "b.csv")

    def test_respond_replaces_all_output(self):
        self.site.write("page.hei", '<p><? "text"><try><let a = []; a[] = a; respond(a, 201)><catch></try>'
                                    '<let se.seen = true; respond({name: ff.name, list: [1.5, null]}, 422)>more')
        reply = self.site.request("page.hei", "name=%3C/script%3E%22")
        self.assertEqual((reply.status, reply.header("Content-Type"), json.loads(reply.text)),
                         (422, "application/json", {"name": '</script>"', "list": [1.5, None]}))
        self.assertIsNotNone(reply.header("Set-Cookie"))
