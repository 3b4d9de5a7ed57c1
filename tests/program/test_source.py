"""How a page's files are read: encodings, comments in both editions, and includes that are hardly used."""
import json
import os
import random
import subprocess

from bench import large_site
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


class RememberedDefinitions(SiteTest):
    """For large includes, a file in the data folder says which definitions need not be read."""

    def setUp(self):
        super().setUp()
        self.page = large_site.write(self.site.root).name
        self.expected = self.site.request(self.page).text
        self.assertIn("NEWS", self.expected)
        [self.file] = self.site.data.glob("cache-*/*")

    def assert_is_right(self):
        self.assertEqual(self.site.request(self.page).text, self.expected)

    def edit(self, name, old, new):
        path = self.site.root / name
        before = path.stat()
        path.write_text(path.read_text().replace(old, new, 1))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def test_it_is_written_once(self):
        os.utime(self.file, (0, 0))
        self.assert_is_right()
        self.assertEqual(self.file.stat().st_mtime, 0)

    def test_an_edit_of_the_same_size_and_time_shows(self):
        self.edit("tags0.hei", "<h3>", "<h4>")
        self.assertIn("<h4>Tea", self.site.request(self.page).text)
        self.edit("tags3.hei", "<? title>", "<? titl+>")
        for _ in range(2):
            self.assertRegex(self.site.request(self.page).log, "tags3.hei:3:.*expected an expression")

    def test_an_earlier_file_can_make_a_definition_wrong(self):
        self.edit(self.page, "<include tags0.hei>", "<def footer></def><include tags0.hei>")
        self.assertIn("takes no end tag", self.site.request(self.page).log)

    def test_modifiers_and_shared_brackets_are_remembered(self):
        self.site.write("more.hei", "<def h a><defhtml><? a></def><defenv p; defautoclose; defbody; /defenv; let x = 1>")
        self.site.write("page.hei", "<include tags0.hei><include more.hei><h a=1+1><p>a<p><? x>")
        for _ in range(2):
            self.assertEqual(self.site.request("page.hei").text.strip(), "1+1a1")

    def test_a_damaged_file_is_replaced(self):
        sound = self.file.read_bytes()
        chance = random.Random(19)
        damaged = [b"", sound[:100], sound + sound[:24], chance.randbytes(len(sound))]
        for offset in [0, 8, 12, 16, len(sound) - 1]:
            damaged.append(sound[:offset] + bytes([sound[offset] ^ 4]) + sound[offset + 1:])
        for content in damaged:
            self.file.write_bytes(content)
            self.assert_is_right()
            self.assertEqual(self.file.read_bytes(), sound)

    def test_a_folder_that_others_can_write_is_not_used(self):
        self.file.unlink()
        self.file.parent.chmod(0o777)
        self.assert_is_right()
        self.assertFalse(self.file.exists())

    def test_a_link_is_not_followed(self):
        other = self.site.write("other.txt", "kept")
        self.file.unlink()
        self.file.symlink_to(other)
        self.assert_is_right()
        self.assertEqual(other.read_text(), "kept")

    def test_a_site_without_a_place_for_it_works(self):
        self.site.config.write_text(f"datadir={self.site.root / self.page}/data")
        self.assert_is_right()
