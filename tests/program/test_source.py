"""How a page's files are read: encodings, comments in both editions, and includes that are hardly used."""
import json
import random
import subprocess

from support.forms import SiteTest
from support.program import tool

SAMPLES = {
    "windows-1251": ("cp1251", "Привет, ёжик"), "KOI8-R": ("koi8_r", "Привет"), "ibm866": ("cp866", "Привет"),
    "iso-8859-2": ("iso8859_2", "Žluťoučký kůň"), "windows-1250": ("cp1250", "Zażółć gęślą"),
    "ISO-8859-1": ("cp1252", "„Grüße“ €"), "iso-8859-15": ("iso8859_15", "œuf à 5 €"),
    "iso-8859-7": ("iso8859_7", "Καλημέρα"), "iso-8859-9": ("cp1254", "Işık ğ"), "windows-1255": ("cp1255", "שלום"),
    "windows-1256": ("cp1256", "مرحبا"), "tis-620": ("cp874", "สวัสดี"), "macintosh": ("mac_roman", "Grüße"),
    "GBK": ("gbk", "联通，你好世界"), "gb2312": ("gbk", "朱镕基"), "Big5": ("big5", "許功蓋"),
    "Shift_JIS": ("cp932", "表示ソフト①"), "EUC-JP": ("euc_jp", "日本語です"), "iso-2022-jp": ("iso2022_jp", "日本語"),
    "EUC-KR": ("cp949", "안녕 똠방각하"),
}


class Encodings(SiteTest):
    def test_a_page_is_read_as_it_declares(self):
        for label, (codec, text) in SAMPLES.items():
            with self.subTest(label):
                reply = self.run_page(f'<meta charset="{label}">{text}|<? "{text}">'.encode(codec))
                self.assertEqual((reply.text, reply.log), (f'<meta charset="{label}">{text}|{text}', ""))

    def test_each_way_to_declare(self):
        for head in ["<META HTTP-EQUIV=Content-Type CONTENT='text/html; CHARSET=windows-1251'>", "<meta charset=cp1251>",
                     '<!-- <meta charset="koi8-r"> --><meta name=a content=b><meta\ncharset = "windows-1251"/>',
                     '<?xml version="1.0" encoding="windows-1251"?>']:
            self.assertEqual(self.run_page(f"{head}Привет".encode("cp1251")).text, f"{head}Привет")

    def test_utf8_stays_whatever_it_declares(self):
        for label in ["windows-1251", "gbk", "iso-2022-jp"]:
            self.assertIn("Привет", self.run_page(f'<meta charset="{label}">Привет').text)
            self.assertIn("Привет", self.run_page(f'<meta charset="{label}">Привет '.encode() + b"\xa9 x").text)

    def test_one_declaration_serves_a_page_and_its_includes(self):
        self.site.write("head.hei", '<meta charset="shift_jis">')
        self.site.write("part.hei", "能力".encode("cp932"))
        page = '表<include head.hei><include part.hei><include>part.hei</include>'
        self.assertEqual(self.run_page(page.encode("cp932")).text, '表<meta charset="shift_jis">能力能力')

    def test_a_stray_byte_garbles_nothing_else_and_is_logged(self):
        reply = self.run_page("Grüße\n".encode() + b"caf\xe9")
        self.assertEqual(reply.text, "Grüße\ncafé")
        self.assertRegex(reply.log, "page.hei:2:4: warning: .*stray byte")

    def test_a_byte_that_the_declared_encoding_lacks_is_logged(self):
        reply = self.run_page('<meta charset="euc-kr">안녕\n'.encode("cp949") + b"\xff.")
        self.assertTrue(reply.text.endswith("안녕\n\ufffd."))
        self.assertRegex(reply.log, "page.hei:2:1: warning: .*EUC-KR")

    def test_windows_1252_that_is_valid_utf8_in_places(self):
        for text in ["„Spaß“", "«\u00a0café\u00a0»", "“CAFÉ”"]:
            reply = self.run_page(text.encode("cp1252"))
            self.assertEqual((reply.text, reply.log), (text, ""))


class Scripts(SiteTest):
    TREES = """const acorn = require("acorn"), scripts = JSON.parse(require("fs").readFileSync(0, "utf8"));
        console.log(JSON.stringify(scripts.map(script => {
            try { return JSON.stringify(acorn.parse(script, {ecmaVersion: 2020}),
                                        (key, value) => key == "start" || key == "end" ? undefined : value); }
            catch (error) { return null; } })));"""
    OPERANDS = ["a", "1", "'/* s */'", '"// \\" "', "/[/*]\\/*'/g", "/`/", "/<\\w>/", "`x\n// y\n/* z */`", "b[0]", "f(a)",
                "`${`/* ${ {k: 1}.k /* c */ } // `}\n /* `", "'one\\\n// two'", "a.in", "c++"]
    GAPS = [" ", " ", "/* c */", "/**//**/", "/* '\n` */", " // c\n", "/// c /* \n", "//****\n", "//it's `\n", "\u00a0"]

    def statement(self, choose):
        one, two = choose(self.OPERANDS), choose(self.OPERANDS)
        words = choose([["x", "=", one, choose(["/", "+", "*", "in"]), two], ["typeof", one], ["y", "=", "a", "+", "+", two],
                        ["if", "(", one, ")", two], ["z", "=", "(", one, ")", "/", two]])
        return "".join(word + choose(self.GAPS) for word in words) + choose([";", ";\n", "/*\n*/"])

    def test_edition_1_keeps_a_scripts_meaning(self):
        choose = random.Random(14).choice
        scripts = ["".join(self.statement(choose) for _ in range(3)) for _ in range(600)]

        def trees(sources):
            done = subprocess.run([tool("node"), "-e", self.TREES], input=json.dumps(sources), text=True, check=True,
                                  capture_output=True, env={"NODE_PATH": "/usr/share/nodejs"})
            return json.loads(done.stdout)

        valid = {script: tree for script, tree in zip(scripts, trees(scripts)) if tree is not None}
        self.assertGreater(len(valid), 200)
        page = self.run_page("".join(f"<script>{script}</script>" for script in valid)).text
        written = [part.removeprefix("<script>") for part in page.split("</script>")[:-1]]
        self.assertEqual(len(written), len(valid))
        for (script, tree), output, output_tree in zip(valid.items(), written, trees(written)):
            self.assertTrue(tree == output_tree, f"{script!r} became {output!r}")

    def test_a_script_response_is_a_script(self):
        script = "/// note\nglob = 'src/*'"
        self.assertEqual(self.run_page(f'<let contenttype("text/javascript")>{script}').text, script)


class UnusedDefinitions(SiteTest):
    """An include's function is read for its errors, and read again if the page can reach it."""

    def include(self, part, page):
        self.site.write("part.hei", part)
        return self.run_page(f"<include part.hei>{page}")

    def test_errors_are_reported(self):
        for body, error in [("<? 1 +>", "expected an expression"), ("<break>", "can stand only in while"),
                            ("<defbody>", "only in a defenv"), ("<if true>", "expected </if>"),
                            ("<for i=1 to=2></for><continue>", "can stand only in while")]:
            reply = self.include(f"<def unused>{body}</def>", "x")
            self.assertEqual(reply.status, 500)
            self.assertRegex(reply.log, f"part.hei:1:.*{error}")

    def test_a_later_definition_is_no_tag_in_it(self):
        self.assertEqual(self.include("<def a><b>x</b></def><def b>B</def>", "<a><b>").text, "<b>x</b>B")

    def test_a_later_modifier_does_not_change_how_it_is_read(self):
        part = "<def show n><? n></def><def a><show n=1+2></def><def show n><defhtml>[<? n>]</def>"
        self.assertEqual(self.include(part, "<a><show n=1+2>").text, "[3][1+2]")

    def test_it_is_reached_by_every_kind_of_call(self):
        self.site.write("late.hei", "<? d()>")
        part = "".join(f"<def {name} @p x=1 ...; return '{name}' + p.x; /def>" for name in "abcde")
        page = "<? a()><? page.b()><include>late.hei</include><? '<? e()>' heitml>"
        self.assertEqual(self.include(part, page).text, "a1b1d1e1")
        self.assertEqual(self.include(part, "<? page['c']()>").text, "c1")
