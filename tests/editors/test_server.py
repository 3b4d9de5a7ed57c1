"""What `heitml lsp` says of pages."""
import pathlib
import random
import re
import subprocess
import unittest
import urllib.parse

from support.language_client import CURSOR, language_server, position, text_in
from support.program import HEITML, PROJECT, folder

BOX = '/* Draws a box.\n * It has a <h2>. */\n<defenv box title width=3 + 1><defbody></defenv>\n'
LATER = '\n<def later first second="2">x</def>\n<def last>y</def>'
SHAPES = '''<defclass Shape; inherit Object;
    // In square metres.
    def area unit; return 1; /def;
    def describe; return area(1); /def;
/defclass>
<def Square @this side; inherit Shape;
    def grow; /def;
/def>
'''


class ServerTest(unittest.TestCase):
    def setUp(self):
        self.home = self.enterContext(folder())
        self.root = self.home / "a sïte"
        self.root.mkdir()
        self.client = self.enterContext(language_server(self.home, self.root))
        self.page = self.uri("page.hei")

    def uri(self, name):
        return (self.root / name).as_uri()

    def write(self, name, text):
        (self.root / name).parent.mkdir(exist_ok=True)
        (self.root / name).write_text(text)
        return self.uri(name)

    def problems(self, text, uri=None):
        self.client.open(uri or self.page, text)
        return self.client.diagnostics(uri or self.page)

    def items(self, marked, uri=None):
        return self.client.ask_in("completion", uri or self.page, marked)["items"]

    def labels(self, marked, kind=None, uri=None):
        return {item["label"] for item in self.items(marked, uri) if kind in (None, item["kind"])}

    def parameters(self, marked):
        return self.labels(marked, kind=10)

    def hover(self, marked):
        return (self.client.ask_in("hover", self.page, marked) or {"contents": {"value": None}})["contents"]["value"]

    def target(self, marked, uri=None):
        """The file's name, the line, and the text there."""
        [found] = self.client.ask_in("definition", uri or self.page, marked)
        path = pathlib.Path(urllib.parse.unquote(found["uri"].removeprefix("file://")))
        text = marked.replace(CURSOR, "") if found["uri"] == (uri or self.page) else path.read_text()
        return path.name, found["range"]["start"]["line"], text_in(text, found["range"])


class Diagnostics(ServerTest):
    def test_they_are_those_of_check_for_every_page_of_the_language_tests(self):
        count = 0
        for path in sorted((PROJECT / "tests/language").glob("[cemps]*/*.hei")):
            text = path.read_bytes().decode(errors="replace")
            if "include" in text or "\ufffd" in text or "\ufeff" in text:
                continue
            (self.root / "page.hei").write_bytes(text.encode())
            said = subprocess.run([HEITML, "check", self.root / "page.hei"], env={}, capture_output=True, text=True).stderr
            expected = re.findall(r"^/.*page\.hei:(\d+):\d+: (error|warning): (.*)", said, re.M)
            found = [(str(each["range"]["start"]["line"] + 1), ["error", "warning"][each["severity"] - 1],
                      each["message"].split("\nhint: ")[0]) for each in self.problems(text)]
            self.assertEqual(sorted(found), sorted(expected), path)
            count += len(expected)
        self.assertGreater(count, 10)

    def test_positions_count_utf16_units_and_every_line_end(self):
        for start in ["😀é中", "a\r\n😀", "a\r😀\n\n😀😀", "\ufeff😀", "#!/usr/bin/heitml\n😀", "\ud83d x \ude00", "\0\u2028"]:
            text = start + "<? nosuch(1)>"
            [problem] = self.problems(text)
            self.assertEqual(problem["range"], {"start": position(text, len(start) + 3),
                                                "end": position(text, len(start) + 9)}, ascii(start))

    def test_a_hint_is_part_of_the_message(self):
        self.assertIn("did you mean 'toupper'?", self.problems('<? touper("a")>')[0]["message"])

    def test_the_edition_and_the_include_folders_are_the_sites(self):
        self.write("parts/shared.hei", "<def shared>x</def>")
        text = "<include shared.hei>src/* <shared>"
        self.assertEqual(len(self.problems(text)), 1)
        self.write(".heitml", "edition = 2\ninclude = parts\n")
        self.client.notify("workspace/didChangeWatchedFiles", {"changes": []})
        self.assertEqual(self.client.diagnostics(self.page), [])
        self.write(".heitml", "edition = many\n")
        self.assertRegex(self.problems("x")[0]["message"], r"^\.heitml:1:")

    def test_an_unsaved_include_counts_and_its_error_shows_at_the_include(self):
        part = self.write("part.hei", "<def f>x</def>")
        self.assertEqual(self.problems("\n<include part.hei><? f()>"), [])
        self.client.open(part, "\n\n<def f><if true>x</def>")
        [problem] = self.client.diagnostics(self.page)
        self.assertEqual(problem["range"]["start"], {"line": 1, "character": 1})
        self.assertEqual(problem["relatedInformation"][0]["location"]["uri"], part)
        self.assertRegex(problem["message"], "^part.hei:3:.*expected </if>")
        self.client.notify("textDocument/didClose", {"textDocument": {"uri": part}})
        self.assertEqual((self.client.diagnostics(self.page), self.client.diagnostics(part)), ([], []))

    def test_a_part_is_judged_in_its_page(self):
        part = self.write("parts/row.heitml", "")
        self.write("parts/table.hei", '<include name="row.heitml">')
        self.write("index.hei", "<def price n>1</def><? wrong()>\n<include parts/table.hei>")
        self.assertEqual(self.problems("<? price(1)>", part), [])
        self.assertEqual(self.target("<pr‸ice 1>", part), ("index.hei", 0, "price"))
        self.client.open(self.uri("index.hei"), "<def price n>1</def><? ><include parts/table.hei>")
        self.assertIn("never closed", self.problems("<if true><? price(1)>", part)[0]["message"])
        self.client.change(self.uri("index.hei"), {"text": "no includes"})
        self.assertIn("price", self.problems("<? price(1)>", part)[0]["message"])
        self.client.change(self.uri("index.hei"), {"text": "<def price n>1</def><include parts/table.hei>"})
        self.assertEqual(self.client.diagnostics(part), [])

    def test_every_file_of_a_new_site_is_clean_its_test_too(self):
        subprocess.run([HEITML, "new", self.root / "new"], check=True, capture_output=True)
        for path in [*self.root.glob("new/**/*.hei"), *self.root.glob("new/**/?*.heitml")]:
            self.assertEqual(self.problems(path.read_text(), path.as_uri()), [], path)
        self.assertIn("expecttext", self.labels("<let ‸>", uri=self.uri("new/tests/notes.heitml")))

    def test_an_include_that_was_never_saved(self):
        self.assertEqual(len(self.problems("<include new.hei><? f()>")), 1)
        self.client.open(self.uri("new.hei"), "<def f>x</def>")
        self.assertEqual(self.client.diagnostics(self.page), [])

    def test_a_text_without_a_file(self):
        self.assertEqual(len(self.problems("<if>", "untitled:Untitled-1")), 1)


class Completion(ServerTest):
    def test_tags(self):
        for text in ["<‸", "😀<bo‸\n<p>", '<a title="<‸">', "<let a = 1; ‸>", "<let a = 1; b‸", "<script>f(<‸"]:
            labels = self.labels(BOX + text)
            self.assertLessEqual({"box", "forin", "stdpage"}, labels, text)
            self.assertFalse([label for label in labels if label.startswith("_")])
        self.assertNotIn("toupper", self.labels("<‸"))

    def test_nothing_in_text_strings_and_comments(self):
        for text in ["a ‸", "<let a = 1>‸", '<? "a ‸">', '<? "a‸', "<let a = 1 /* ‸ */>", "<let a = 1 // a‸\n>",
                     "<verbatim> a‸</verbatim>", "<def ‸"]:
            self.assertEqual(self.labels(text), set(), text)

    def test_the_end_tag(self):
        self.assertEqual(self.labels(BOX + "<box 1><if true></if></‸"), {"box"})
        self.assertEqual(self.labels("<def f; while true; /‸"), {"while"})

    def test_parameters(self):
        html = "<def card-x href data-id title; defhtml; /def>"
        for text, expected in [
                ("<box ‸", "title width"), ("<box wi‸></box>", "title width"), ("<box title=f(1) ‸>", "width"),
                ("<box title=‸>", ""), ('<box title=substring("a", ‸', "start count"), ("<box [‸", ""),
                ('<box "a" ‸', "width"), ("<box a.b + f(1, 2) ‸", "width"), ('<box "a" 2 ‸', ""),
                ("<for i=1 ‸", "to step"), ("<writefile ‸", "path append allowcode"), ("<let a=1; box ‸", "title width"),
                (html + "<card-x ‸", "href data-id title"), (html + "<card-x href=/a#b data-‸>", "href data-id title"),
                (SHAPES + "<? Square(‸", "side"), (SHAPES + "<? Square(1).area(‸)>", "unit")]:
            self.assertEqual(self.parameters(BOX + text), set(expected.split()), text)
        self.assertIn("maxlength", self.parameters("<include sesform.hei><fieldtext ‸"))

    def test_functions_variables_and_methods(self):
        labels = self.labels("<let outer = 1><def f given><let local = 1><? lo‸></def>" + LATER)
        self.assertLessEqual({"given", "local", "later", "toupper", "isnull", "SrvIP", "ff"}, labels)
        self.assertFalse({"outer", "lo", "forin"} & labels)
        self.assertEqual(self.labels(SHAPES.replace("def grow;", "def grow; this.‸")), {"area", "describe", "grow"})
        self.assertEqual(self.labels(SHAPES + "<? ff.‸"), set())
        self.assertEqual(self.labels(SHAPES + "<dbquery row>select 1<dbrow><? row.‸></dbquery>"), set())

    def test_the_sites_own_files_and_their_tags(self):
        self.write("parts/tags.heitml", "/* One of the menu. */\n<def dish name><? name></def>")
        self.write("job.heitml", "<def chore/>It prints.")
        self.assertLessEqual({"parts/tags.heitml", "std.hei"}, self.labels("<include pa‸"))
        [dish] = [item for item in self.items("<di‸") if item["label"] in ["dish", "chore"]]
        self.assertEqual(dish["additionalTextEdits"][0]["newText"], "<include parts/tags.heitml>\n")
        [dish] = [item for item in self.items("<include parts/tags.heitml><di‸") if item["label"] == "dish"]
        self.assertNotIn("additionalTextEdits", dish)

    def test_an_item_replaces_what_is_typed(self):
        for text, label, typed, new in [("😀<? 1 + tou‸>", "toupper", "tou", "toupper"), ("<box wi‸", "width", "wi", "width="),
                                        ("<def my-tag/><my-t‸", "my-tag", "my-t", "my-tag"),
                                        ("<include std.h‸", "std.hei", "std.h", "std.hei")]:
            [edit] = [item["textEdit"] for item in self.items(BOX + text) if item["label"] == label]
            self.assertEqual((text_in(BOX + text, edit["range"]), edit["newText"]), (typed, new))

    def test_a_library_tag_brings_an_include_that_works(self):
        includes = {}
        for item in self.items("<‸"):
            for edit in item.get("additionalTextEdits", []):
                includes.setdefault(edit["newText"], set()).add(item["label"])
        self.assertIn("stdpage", includes["<include stdlay.hei>\n"])
        for include, tags in includes.items():
            self.write(".heitml", "edition = 3" if "dbticked" in include or "dbadmin" in include else "")
            self.assertEqual(self.problems(include), [])
            self.assertLessEqual(tags, {item["label"] for item in self.items(include + "<‸") if "additionalTextEdits" not in item})

    def test_the_manual_describes_every_built_in(self):
        items = [item for item in self.items("<let a = 1; ‸") if "additionalTextEdits" not in item and item["label"] != "a"]
        self.assertGreater(len(items), 180)
        self.assertEqual([item["label"] for item in items if "documentation" not in item], [])
        # A paragraph that only mentions a tag or a variable does not describe it, as a row of a table does.
        self.assertEqual([item["label"] for item in items if item["kind"] in (6, 14)
                          and not re.search(r"\*\w+:\* (?!See )", item["documentation"]["value"])], [])

    def test_the_manual_or_a_comment_describes_every_tag_of_the_library(self):
        self.assertEqual([item["label"] for item in self.items("<‸") if "documentation" not in item], [])


class Edition3(ServerTest):
    def setUp(self):
        super().setUp()
        self.write(".heitml", "edition = 3")

    def test_a_tag_goes_on_after_a_greater_sign_that_compares(self):
        self.assertEqual(self.parameters(BOX + "<box title=2 > 1 ‸"), {"width"})
        self.assertIn("total", self.labels("<let total = 1><if 2 > to‸"))
        self.assertIn("total", self.labels("<let total = 1><? ff.n ?? to‸"))

    def test_nothing_of_the_rest_is_taken_for_text(self):
        self.assertEqual(self.problems("<let n = 1; l = []; l[] = n > 0 ? 1 : 2><dbquery r > select <? n></dbquery>"), [])
        self.assertEqual(self.parameters("<if 2 > # && 1; def inside a; /def; /if><inside ‸"), {"a"})


class HalfTyped(ServerTest):
    def test_definitions_after_a_broken_place_are_known(self):
        for broken in ["<let x = ", "<box ti", '<box title="a', "<? f(1, ", "<if a ==>x</if>", "<if true>", "</box>", "<else>",
                       "<def", "<def f a=", "<def f; x = y\n/def>", "<def f; # /def>", "/* open", "<include none.hei>",
                       "<verbatim>", "<let a = 1; 'b", "<def h a; defhtml; /def><h a=1 a=2>", "<dbquery q>select <? "]:
            text = BOX + broken + LATER
            self.client.open(self.page, text)
            self.assertIn("last", str(self.client.ask("documentSymbol", self.page)), broken)
            self.assertEqual(self.parameters(text + "<later ‸"), {"first", "second"}, broken)

    def test_any_cut_of_a_real_page_gets_answers(self):
        chance = random.Random(1)
        whole = (PROJECT / "examples/profile.hei").read_text() + SHAPES + BOX
        for _ in range(100):
            start = chance.randrange(len(whole))
            text = whole[:start] + whole[start + chance.choice([1, 5, 40, len(whole)]):]
            self.client.open(self.page, text)
            for question in ["completion", "hover", "definition"]:
                self.client.ask(question, self.page, position(text, start))
            for symbol in self.client.ask("documentSymbol", self.page):
                self.assertEqual(text_in(text, symbol["selectionRange"]), symbol["name"])

    def test_limits_are_reported(self):
        self.assertIn("nested deeper", self.problems("<def first/>" + "<if true>" * 2000)[0]["message"])
        self.assertEqual(self.client.ask("documentSymbol", self.page)[0]["name"], "first")


class Navigation(ServerTest):
    def test_hover_shows_the_signature_and_the_comment(self):
        for text in ['😀<b‸ox "a"></box>', '<‸box "a"></box>', '<box "a"></box‸>', "<BO‸X"]:
            self.assertEqual(self.hover(BOX + text),
                             "```heitml\n<defenv box title width=3 + 1>\n```\n\nDraws a box.\nIt has a \\<h2>.")

    def test_which_comment_belongs_to_a_definition(self):
        for above, comment in [("// One.\r\n// Two.\r\n", "One.\nTwo."), ("// Far.\n\n// Near.\n", "Near."), ("// Far.\n\n", ""),
                               ("<!--- Ours. --->\n", "Ours."), ("<!-- HTML's. -->\n  ", "HTML's."), ("x /* Of x. */\n", "")]:
            self.assertEqual(self.hover(above + "<def f‸ a>x</def>"), f"```heitml\n<def f a>\n```\n\n{comment}".strip())
        self.assertIn("In square metres.", self.hover(SHAPES.replace("area(1)", "ar‸ea(1)")))

    def test_hover_shows_the_manual(self):
        self.assertRegex(self.hover('<? subs‸tring("a", 1)>'), r"(?s)substring\(s, start, count\?\).*As much of that range")
        self.assertRegex(self.hover("<for‸in v ff></forin>"), r"(?s)<forin v OBJECT.*Visits each field")
        self.assertIn("fields of the request", self.hover("<? f‸f.a>"))
        self.assertIn("client's address", self.hover("<? Srv‸IP>"))
        self.assertIn("a whole document", self.hover("<include stdlay.hei><std‸page>"))
        self.assertIn("<def substring>", self.hover("<def substring>x</def><? subs‸tring()>"))

    def test_only_code_has_a_meaning(self):
        for text in ["a b‸ox", '<? "b‸ox">', "<? ff.b‸ox>", "/* <b‸ox> */", "<box-l‸ist>", "<? 1‸2>", "<? 1 +‸ 2>"]:
            self.assertIsNone(self.hover(BOX + text), text)

    def test_definitions(self):
        self.write("a.hei", "<include sub/b.hei>")
        self.write("sub/b.hei", "\r\n😀" + BOX.replace("\n", " ") + "\n<def twice n>x</def>")
        for text, expected in [
                ("<include a.hei><bo‸x 1/>", ("b.hei", 1, "box")), ("<include a.hei><? tw‸ice(1)>", ("b.hei", 2, "twice")),
                ("<include a.hei><box wi‸dth=1/>", ("b.hei", 1, "width")), ("<include sub/‸b.hei>", ("b.hei", 0, "")),
                ("<def f>1</def><f‸>\n<def f>2</def>", ("page.hei", 1, "f")), ("<let n = 1>\n<? 2 -‸n>", ("page.hei", 0, "n")),
                (SHAPES + "<? Square(1).ar‸ea(1)>", ("page.hei", 2, "area")),
                (SHAPES.replace("inherit Shape", "inherit Sh‸ape"), ("page.hei", 0, "Shape"))]:
            self.assertEqual(self.target(text), expected, text)

    def test_a_library_definition_is_shown_in_a_copy_that_works_too(self):
        self.assertEqual(self.target("<include std.hei><stdl‸oc 1>")[::2], ("std.hei", "stdloc"))
        [copy] = (self.home / ".cache/heitml").glob("**/std.hei")
        self.assertEqual(self.problems(copy.read_text(), copy.as_uri()), [])
        self.assertIn("stdins", [symbol["name"] for symbol in self.client.ask("documentSymbol", copy.as_uri())])

    def test_symbols(self):
        text = "<include std.hei><stdinit></stdinit>😀" + SHAPES + BOX

        def shape(symbols):
            return [(each["name"], each["kind"], *shape(each["children"])) for each in symbols]
        self.client.open(self.page, text)
        symbols = self.client.ask("documentSymbol", self.page)
        self.assertEqual(shape(symbols), [("Shape", 5, ("area", 6), ("describe", 6)), ("Square", 5, ("grow", 6)), ("box", 12)])
        self.assertEqual(text_in(text, symbols[0]["children"][0]["range"]), "def area unit; return 1; /def;")
        self.assertEqual(text_in(text, symbols[2]["range"]), BOX.splitlines()[-1])
