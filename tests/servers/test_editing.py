"""The server's half of `heitml serve --edit`: who wrote what, and what a save writes."""
import html
import os
import random
import re
import shutil
import sqlite3
import unittest

from support.editor import Visit, editing, values
from support.forms import Page
from support.in_place import encoded, pressed
from support.program import PROJECT, Site, folder, wait_until
from support.servers import running

CARD = '<def card id title="" size=1><div id="<? id>"><h2><? title></h2></div></def>\n'
FRAGMENT = {"Sec-Fetch-Dest": "empty"}


class Editing(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.site = Site(cls.enterClassContext(folder()), "secure=off")
        cls.web = cls.enterClassContext(editing(cls.site))
        cls.site.write("card.heitml", CARD)

    def visit(self, source=None):
        self.page = self.site.root / "p.hei" if source is None else self.site.write("p.hei", source)
        return Visit(self.web, "/p.hei")

    def saved(self, source, action, name, index=0, **order):
        visit = self.visit(source)
        visit.ask("save", action=action, node=visit.node(name, index), **order)
        return self.page.read_bytes() if isinstance(source, bytes) else self.page.read_bytes().decode()

    def assert_refused(self, visit, status, words, command="save", **order):
        before = self.page.read_bytes()
        given, answer = visit.send(command, **order)
        self.assertEqual(given, status, answer)
        self.assertIn(words, answer.get("error", ""))
        self.assertEqual(self.page.read_bytes(), before)


class Owners(Editing):
    def test_calls_content_includes_and_plain_html(self):
        self.site.write("part.hei", '\n<p id="part">x</p>')
        self.site.write("late.hei", '<card "late">')
        visit = self.visit('<include card.heitml><defenv box><section id="box"><defbody></section></defenv>\n'
                           '<box>\n/* <p> */ <p id="plain">a</p>\n<card "inner"></box>\n<include part.hei>\n'
                           '<include>late.hei</include>\n<? "<i id=\'printed\'></i>" html>')
        self.assertEqual(visit.owners(), {"box": "box p.hei:2", "plain": "p p.hei:3", "inner": "card p.hei:4",
                                          "part": "p part.hei:2", "late": "card late.hei:1", "printed": "? p.hei:7"})

    def test_output_that_is_dropped_held_back_or_moved(self):
        visit = self.visit('<include card.heitml><include std.hei>\n<stdloc "top">\n'
                           '<try><card "lost" "a long title that is rolled back"><? 1/0><catch>\n<card "caught"></try>\n'
                           '<assign held html><card "held"></assign>\n'
                           '<stdins "top"><? "<&>">\n<card "slotted" "&"></stdins>\n<? held html>\n<card "last">')
        self.assertEqual(visit.owners(), {"caught": "card p.hei:4", "held": "card p.hei:5", "slotted": "card p.hei:7",
                                          "last": "card p.hei:9"})

    def test_the_fields_of_a_form(self):
        owners = self.visit('<include sesform.hei><session>\n<sesform oid="f">\n<fieldtext name="a">\n<p id="own">x</p>\n'
                            '<fieldcheckbox name="c" value=1 id="one">\n<fieldcheckbox name="c" value=2 id="two">\n'
                            '<formbutton id="go"> <b id="label">Go</b> </formbutton></sesform>').owners()
        self.assertEqual([owners[name] for name in ["f-a", "own", "one", "two", "go", "label"]],
                         ["fieldtext p.hei:3", "p p.hei:4", "fieldcheckbox p.hei:5", "fieldcheckbox p.hei:6",
                          "formbutton p.hei:7", "b p.hei:7"])

    def test_what_a_page_tells_the_editor(self):
        source = ('<include component.hei><include card.heitml><def price><inherit SimpleComponent>'
                  '<p id="outside"><_marker><b id="marked">1</b></_marker></p></def>'
                  '<def pair><nocompedit><card "hidden" iscompediting()></nocompedit><card "shown" iscompediting()></def>\n'
                  '<price>\n<pair><RADpageLink>edit</RADpageLink><RADpageDocumentationLink>help</RADpageDocumentationLink>'
                  '<singlecompedit>')
        visit = self.visit(source)
        self.assertEqual(visit.owners(), {"outside": None, "marked": "price p.hei:2", "hidden": "pair p.hei:3",
                                          "shown": "card p.hei:1"})
        self.assertRegex(visit.html, rb'false.*true.*>edit</a><a href="/.heitml-edit/manual/editing.md">help</a>$')
        self.assertIn("--edit", self.web.request("/.heitml-edit/manual/editing.md").text)
        visit.ask("hide-handles")
        self.addCleanup(visit.ask, "show-handles")
        self.assertRegex(self.visit().html, rb"false.*false.*edit")
        self.assertRegex(self.site.request("p.hei").text, r"false.*false</h2></div>$")


class Responses(Editing):
    def test_only_the_script_is_added_and_only_with_edit(self):
        pages = [path for path in sorted((PROJECT / "tests/language").glob("*/*.hei"))
                 if path.with_suffix(".out").exists() and b"include" not in path.read_bytes()]
        with running("serve", self.site.root, self.site.config) as plain:
            for page in [*random.Random(20).sample(pages, 40), PROJECT / "tests/language/parameters/attribute_names.hei"]:
                with self.subTest(page.name):
                    shutil.copy(page, self.site.root / "p.hei")
                    expected = plain.request("/p.hei", headers=FRAGMENT)
                    self.assertNotIn(b"heitml-edit", plain.request("/p.hei").body)
                    self.assertEqual(self.web.request("/p.hei", headers=FRAGMENT).body, expected.body)
                    if "text/html" in expected.header("Content-Type"):
                        self.assertEqual(self.visit().html, expected.body)
            self.assertEqual(plain.request("/.heitml-edit/start.js").status, 403)

    def test_other_types_get_no_script(self):
        self.site.write("p.hei", '<let contenttype("text/plain")><head>')
        self.assertEqual(self.web.request("/p.hei").text, "<head>")

    def test_the_files_that_a_page_used_are_watched(self):
        self.site.write("sub/p.hei", '<include card.heitml><include>dynamic.hei</include><? readfile("data.txt")>'
                                     '<writefile "count.txt">1</writefile>')
        for name in ["sub/dynamic.hei", "sub/data.txt", "style.css"]:
            self.site.write(name, "")
        for name in ["sub/dynamic.hei", "sub/data.txt", "style.css", "sub/.heitml", "sub/card.heitml"]:
            def is_quiet():
                nonlocal visit
                visit = Visit(self.web, "/sub/p.hei")
                self.web.request("/style.css")
                return visit.ask("poll", resources=["/style.css"])["changed"] == ""
            visit = None
            wait_until(is_quiet, "the files are at rest", 10)
            self.site.write("unused.hei", name)
            self.site.write("sub/count.txt", name)
            self.assertEqual(visit.ask("poll", resources=["/style.css"])["changed"], "")
            self.site.write(name, "\n")
            self.assertEqual(visit.ask("poll", resources=["/style.css"])["changed"], name)


class Placing(Editing):
    FORM = '<include sesform.hei><session><sesform>\n{}\n</sesform>'

    def test_arrows_keep_spacing_comments_and_paragraphs_whole(self):
        for before, action, name, index, after in [
            ("<p>one\n<p>two\n<h2>head</h2>", "down", "p", 1, "<p>one\n<h2>head</h2>\n<p>two"),
            ("<p>one\n<p>two\n<p>three", "up", "p", 2, "<p>one\n<p>three\n<p>two"),
            ("<div>text\n<p>one\n</div>", "up", "p", 0, "<div><p>one</p>\ntext\n</div>"),
            ('<p>one\n<card "a">\n', "down", "p", 0, '<card "a">\n<p>one\n'),
            ("<p>a<div>b</div></p><hr>", "down", "p", 0, "<hr><p>a<div>b</div></p>"),
            ("<p>Open <b>Mon</b> to <i>Fri</i></p>", "down", "b", 0, "<p>Open to <b>Mon</b> <i>Fri</i></p>"),
            ('<card "A"> // about A\n<card "B"> // about B', "up", "card", 1, '<card "B"> // about B\n<card "A"> // about A'),
            ("<!-- a -->\n<hr>\n\n/* b */\n<!--- c --->\n<br>\n", "up", "br", 0, "/* b */\n<!--- c --->\n<br>\n\n<!-- a -->\n<hr>\n"),
        ]:
            with self.subTest(before):
                self.assertEqual(self.saved(f"{CARD}\n{before}", action, name, index), f"{CARD}\n{after}")

    def test_no_series_of_moves_loses_a_word_or_hides_one(self):
        pieces = ["<p>{}", "<p>{}</p>", "<h2>{}</h2>", "<b>{}</b>", " {} ", '<card "x" "{}">', "<ul><li>{}<li>more</ul>",
                  "<note>{}", "<if true>{}</if>"]
        gaps = ["", " ", "\n", "\r\n  ", " // remark\n", "\n/* remark */\n", "<!--- remark --->"]
        chance = random.Random(11)

        def words(text):
            return sorted(re.findall(r"word\d|remark", text))
        for _ in range(12):
            source = CARD + "<defenv note><defautoclose><i><defbody></i></defenv>\n" + "".join(
                chance.choice(pieces).format(f"word{number}") + chance.choice(gaps) for number in range(6))
            visit = self.visit(source)
            shown = words(visit.html.decode())
            for _ in range(8):
                movable = [number for number, node in enumerate(visit.nodes) if node["standsAlone"] and node["line"] > 2]
                before = self.page.read_bytes()
                status, answer = visit.send("save", action=chance.choice(["up", "down", "move"]), node=chance.choice(movable),
                                            target=chance.choice(movable), side=chance.choice(["before", "after", "inside"]))
                self.assertIn(status, [200, 422], answer)
                visit = self.visit()
                self.assertEqual((words(self.page.read_text()), words(visit.html.decode())), (words(source), shown),
                                 (before, self.page.read_bytes()))

    def test_a_dragged_tag_takes_its_comments_along(self):
        visit = self.visit("// a\n<hr> // b\n<br> // c\n<p>x</p>")
        visit.ask("save", action="move", node=visit.node("hr"), target=visit.node("br"), side="after")
        self.assertEqual(self.page.read_text(), "<br> // c\n// a\n<hr> // b\n<p>x</p>")

    def test_a_tag_without_its_end_tag_takes_in_no_neighbour(self):
        field = '<fieldtext name="a">'
        insert = {"side": "after", "tag": "fieldtext", "values": values(name="a")}
        for before, action, name, order, after in [
            ("<formbutton>Go", "insert", "formbutton", insert, f"<formbutton>Go</formbutton>\n{field}"),
            ("<formbutton>Go // c", "insert", "formbutton", insert, f"<formbutton>Go</formbutton> // c\n{field}"),
            (f"{field}\n<formbutton>Go", "down", "fieldtext", {}, f"<formbutton>Go</formbutton>\n{field}"),
            (f"{field}\n<formbutton>Go", "up", "formbutton", {}, f"<formbutton>Go</formbutton>\n{field}"),
            ("<p>one<hr>two", "delete", "hr", {}, "<p>one</p>two"),
        ]:
            with self.subTest(before):
                self.assertEqual(self.saved(self.FORM.format(before), action, name, **order), self.FORM.format(after))

    def test_nothing_lands_outside_the_body(self):
        self.site.write("frame.heitml", "<defenv frame><!DOCTYPE html><html><body><defbody></body></html></defenv>")
        for source, name in [("<include frame.heitml><frame>{}</frame>", "frame"),
                             ("<!DOCTYPE html><html><head></head><body>{}</body></html>", "html")]:
            for side, content in {"before": "<h2>new</h2><hr>", "after": "<hr><h2>new</h2>"}.items():
                self.assertEqual(self.saved(source.format("<hr>"), "insert", name, side=side, tag="h2", values=[], content="new"),
                                 source.format(content))
        visit = self.visit(CARD + "<!DOCTYPE html><hr>")
        self.assertFalse(visit.ask("node", node=visit.node("hr"))["canGoUp"])

    def test_inside_means_the_branch_that_shows(self):
        for source, name in [("<dbquery q>select 1 as n<dbrow>{}<dbempty>none</dbquery>", "dbquery"),
                             ("<if true>{}<else>no</if>", "if"), ("<if false>no<else>{}</if>", "if")]:
            self.assertEqual(self.saved(source.format("<hr>"), "insert", name, side="inside", tag="p", values=[], content="x"),
                             source.format("<hr><p>x</p>"))

    def test_a_form_is_built_in_lines_and_stays_below_its_session(self):
        self.saved("<hr>\n<p>a</p>\n", "insert", "p", side="after", tag="sesform", values=[])
        for name in "ab":
            self.saved(None, "insert", "sesform", side="inside", tag="fieldtext", values=values(name=name))
        form = '<session>\n<sesform>\n  <fieldtext name="a">\n  <fieldtext name="b">\n</sesform>\n'
        self.assertEqual(self.saved(None, "up", "sesform"), f"<include sesform.hei><hr>\n{form}<p>a</p>\n")
        visit = self.visit(f"<include sesform.hei><def guard/><guard>\n{form}")
        self.assertFalse(visit.ask("node", node=visit.node("sesform"))["canGoUp"])

    def test_a_form_of_edition_3_gets_an_action_and_no_session(self):
        self.addCleanup(self.site.write(".heitml", "edition = 3").unlink)
        self.saved("<p>a</p>\n", "insert", "p", side="after", tag="sesform", values=values(oid="f"))
        self.saved(None, "insert", "sesform", side="inside", tag="fieldtext", values=values(name="a", mandatory=("boolean", "true")))
        source = self.saved(None, "insert", "sesform", side="inside", tag="formaction", values=values(label="Go"))
        self.assertRegex(source, r'(?s)^<include sesform.hei><p>a</p>\n<sesform oid="f">.*<formaction label="Go">\s*</formaction>')
        drawn = self.visit()
        self.assertEqual(drawn.owners()["f-a"], "fieldtext p.hei:3")
        cookie = {"Cookie": drawn.reply.header("Set-Cookie").split(";")[0]}
        refused = Visit(self.web, "/p.hei", encoded(pressed(Page(drawn.reply), "Go")), cookie)
        self.assertIn(b"a is required", refused.html)
        self.assertEqual(refused.owners()["f-a"], "fieldtext p.hei:3")


class FailingPages(Editing):
    def test_the_source_is_the_broken_file_and_not_the_error_page(self):
        self.site.write(".heitml", "errorpage = oops.heitml")
        oops = self.site.write("oops.heitml", "<p>Sorry</p>")
        self.site.write("part.hei", "<if true>")
        for source, name, broken in [("<if true>", "p.hei", "<if true>"), ("<? 1/0>", "p.hei", "<? 1/0>"),
                                     ("<include part.hei>", "part.hei", "<if true>")]:
            visit = self.visit(source)
            self.assertEqual((visit.opening["page"], visit.ask("node", node=0)["source"]), (name, broken))
            if broken == "<if true>":  # The compiler tells one error at a time.
                visit.ask("save", action="source", node=0, text="<while true>")
                visit = self.visit()
            else:
                self.assert_refused(visit, 422, "would not compile", action="source", node=0, text="<while true>")
            visit.ask("save", action="source", node=0, text="mended")
            self.assertEqual((self.visit().html, oops.read_text()), (b"mended", "<p>Sorry</p>"))
        missing = Visit(self.web, "/missing.hei")
        self.assertEqual((missing.opening["page"], missing.opening["isErrorPage"]), ("oops.heitml", True))
        self.assertEqual(missing.nodes[missing.node("p")]["file"], "oops.heitml")


class Building(Editing):
    FRAME = "<defenv frame title><!DOCTYPE html><html><body><defbody></body></html></defenv><if false>x</if>"

    def test_a_new_tag_goes_into_the_call_that_ran(self):
        self.site.write("frame.heitml", self.FRAME)
        source = '<include frame.heitml><if true><frame "a"><hr>{}</frame><return></if><frame "b"><br></frame>'
        visit = self.visit(source.format(""))
        visit.ask("save", action="insert", node=visit.opening["home"], side="inside", tag="p", values=[], content="x")
        self.assertEqual(self.page.read_text(), source.format("<p>x</p>"))

    def test_a_paragraph_stays_out_of_a_row(self):
        visit = self.visit("<table><tr><if true><td>a</td></if></tr></table><p>b</p>")
        self.assert_refused(visit, 422, "inside a <td>", action="insert", node=visit.node("td"), side="after", tag="p", values=[])
        self.assert_refused(visit, 422, "inside a <td>", action="move", node=visit.node("p"), target=visit.node("td"), side="after")
        visit.ask("save", action="insert", node=visit.node("td"), side="inside", tag="p", values=[])

    def test_a_page_is_created_in_a_layout_and_undone(self):
        self.site.write("frame.heitml", self.FRAME)
        self.assertIn("frame", [tag["signature"]["name"] for tag in self.visit("").ask("offers")["tags"]])
        for address, name in [("/a.hei", "a.hei"), ("/b/c/", "b/c/index.hei"), ("/d", "d.hei")]:
            visit, page = Visit(self.web, address), self.site.root / name
            self.assertEqual([layout["signature"]["name"] for layout in visit.ask("layouts")], ["frame"])
            self.assert_refused(visit, 422, "needs the parameter", "create", tag="frame", values=[])
            self.assertEqual(visit.ask("create", tag="frame", values=values(title="T"))["address"], f"/{name}")
            self.assertEqual(page.read_text(), '<include frame.heitml>\n<frame title="T">\n</frame>\n')
            self.assert_refused(visit, 409, "changed on disk", "create", tag="")
            visit.ask("undo")
            self.assertFalse(page.exists())
            visit.ask("redo")
            self.assertEqual(self.web.request(f"/{name}").status, 200)

    def test_no_page_is_created_outside_the_folder_or_under_another_kind_of_name(self):
        self.visit("")
        (self.site.root / "away").symlink_to(self.site.root.parent)
        self.assert_refused(Visit(self.web, "/away/new.hei"), 403, "inside the served folder", "create", tag="")
        self.assert_refused(Visit(self.web, "/new.css"), 422, "no page can be made", "create", tag="")

    def test_the_menu_neither_makes_nor_migrates_the_database(self):
        site = Site(self.enterContext(folder()))
        site.write(".heitml", "migrations = .steps")
        site.write(".steps/1.sql", "create table one (n integer);")
        site.write("p.hei", "<p>a</p>")
        site.write("q.hei", "<dbquery q>select 1<dbrow></dbquery>")
        with editing(site) as web:
            self.assertIn("Not applied yet: 1.sql.", Visit(web, "/p.hei").ask("offers")["databaseProblem"])
            self.assertFalse((site.data / "site.db").exists())
            web.request("/q.hei")
            site.write(".steps/2.sql", "create table two (n integer);")
            for _ in range(2):
                offers = Visit(web, "/p.hei").ask("offers")
                self.assertEqual(offers["tables"], ["one"])
                self.assertIn("Not applied yet: 2.sql.", offers["databaseProblem"])

    def test_the_menu_has_the_tags_of_edition_3(self):
        self.addCleanup(self.site.write(".heitml", "edition = 3").unlink)
        self.assertLessEqual({"formaction", "loginform", "requirelogin", "chart", "dbimport", "dbadmin", "dbticked"},
                             {tag["signature"]["name"] for tag in self.visit("").ask("offers")["tags"]})

    def test_a_plain_html_file_is_watched(self):
        self.site.write("plain.html", "<p><? a></p>")
        visit = Visit(self.web, "/plain.html")
        self.assertEqual((visit.html, visit.opening["hasToolBar"]), (b"<p><? a></p>", False))
        self.site.write("plain.html", "other")
        self.assertEqual(visit.ask("poll", resources=[])["changed"], "plain.html")


class Reports(Editing):
    def fates(self, source, kind="sql"):
        return [step["fate"] for step in self.visit(source).opening["requests"][-1][kind] if "heitml_" not in step["text"]
                and "sqlite_" not in step["text"]]

    def test_what_became_of_each_statement_and_job(self):
        self.visit("<dbupdate>create table t (n integer unique)</dbupdate>")
        add = "<dbupdate>insert into t values ({})</dbupdate>".format
        self.assertEqual(self.fates(f"{add(1)}<try>{add(2)}{add(1)}<catch></try><try>{add(3)}<catch></try>"),
                         ["", "rolled back", "failed", ""])
        self.assertEqual(self.fates(f"{add(4)}<let dbcommit()><try>{add(5)}<catch></try><? 1/0>"), ["", "rolled back"])
        self.assertEqual(self.visit("<dbquery q>select n from t order by n<dbrow><? q.n></dbquery>").html, b"134")
        self.site.write("job.heitml", "")
        job = '<let enqueue("job.heitml", delay=3600)>'
        self.assertEqual(self.fates(f"{job}<try>{job}<? 1/0><catch></try>", "jobs"), ["", "rolled back"])

    def test_a_redirect_is_told_only_to_the_request_that_follows_it(self):
        self.site.write("away.hei", '<let redirect("p.hei?there")>')
        self.visit("")
        self.web.request("/away.hei")
        for address, headers, count in [("/p.hei", {}, 1), ("/p.hei?there", {"User-Agent": "other"}, 1),
                                        ("/p.hei?there", {"Cookie": "a=b"}, 1), ("/p.hei?there", {}, 2), ("/p.hei?there", {}, 1)]:
            self.assertEqual(len(Visit(self.web, address, None, headers).opening["requests"]), count, (address, headers))


class Saving(Editing):
    def test_the_owner_and_hard_links_stay(self):
        for is_linked in [False, True]:
            page = self.site.write("p.hei", "<p>a long text</p>")
            if os.geteuid() == 0:
                os.chown(page, 1234, 1234)
            owner, twin = (page.stat().st_uid, page.stat().st_gid), self.site.root / "twin.hei"
            if is_linked:
                os.link(page, twin)
            self.assertEqual(self.saved(None, "source", "p", text="b"), "b")
            self.assertEqual((page.stat().st_uid, page.stat().st_gid), owner)
        self.assertEqual(twin.read_text(), "b")
        twin.unlink()

    def test_undo_does_only_what_its_button_names(self):
        self.saved("<b>1</b>", "source", "b", text="<b>2</b>")
        visit = self.visit()
        self.assert_refused(visit, 409, "now another: Edit b", "undo", label="Delete p in other.hei")
        self.assertEqual(visit.ask("poll", resources=[])["undo"], "Edit b in p.hei")

    def test_only_the_changed_arguments_are_rewritten(self):
        for call, changes, expected in [
            ("<card  'a' /* why */ title = 'old'>", values(title="new"), "<card  'a' /* why */ title = \"new\">"),
            ('<card "a" "b" 3>', values(title=None), '<card "a" size=3>'),
            ('<card ("a") (1 + 2)/>', values(size=("number", "-1.5")), '<card ("a") (1 + 2) size=-1.5/>'),
            ('<card("a", "b")>', values(title=("source", "1 > 2"), size=("boolean", "true")), '<card("a", 1 > 2, size=true)>'),
            ('<card size=2, title="t", id="a">', values(size=None, title=None), '<card id="a">'),
            ('<card "a" /* keep */ size=5>', values(size=None), '<card "a" /* keep */>'),
            ('<card "a" // one\n size=5 // two\n>', values(size=None), '<card "a" // one\n // two\n>'),
            ('<card size=5 /* a, b */, id="a", /* c */ title="t">', values(size=None, title=None),
             '<card /* a, b */ id="a" /* c */>'),
            ('<card "a" "b" 6.50>', values(size=("number", "-5")), '<card "a" "b" size=-5>'),
            ('<card "a" 1 2>', values(title=("source", "(1 + 2)")), '<card "a" title=(1 + 2) size=2>'),
            ('<card("a", "b", 1)>', values(size=("number", "-.5")), '<card("a", "b", -0.5)>'),
            ('<let x=1; card "a" x; x=2>', values(title="x"), '<let x=1; card "a" "x"; x=2>'),
        ]:
            with self.subTest(call):
                self.assertEqual(self.saved(CARD + call, "parameters", "card", values=changes), CARD + expected)

    def test_a_greater_sign_between_blanks_belongs_to_its_argument_in_edition_3(self):
        self.addCleanup(self.site.write(".heitml", "edition = 3").unlink)
        box = "<def box a=1 b=2><p><? a> <? b></p></def>"
        for call, changes, expected in [
            ("<box 3 > 2 b=ff.b ?? 1> > x", values(b="new"), '<box 3 > 2 b="new"> > x'),
            ("<box 3 > 2 b=1>", values(a=None), "<box b=1>"),
            ("<box>", values(a=("source", "2 > 1")), "<box a=2 > 1>"),
            ("<box > x<br>", values(a="new"), '<box a="new"> x<br>'),
        ]:
            with self.subTest(call):
                self.assertEqual(self.saved(box + call, "parameters", "box", values=changes), box + expected)

    def test_typed_text_stays_text(self):
        pieces = ['"', "'", "\\", "\\n", "\n", "\r", "<? 1/0>", ">", ";", "&amp;", "&#65;", "&", "/*", "// ", "<%", "%>",
                  "<!--- ", "é😀", " ", "<shell>"]
        chance = random.Random(7)
        for definition in ["<def say text>", "<def say text><defhtml>"]:
            self.visit(definition + '<p><? text></p></def><say text="x">')
            for _ in range(25):
                text = "".join(chance.choices(pieces, k=6))
                with self.subTest(text):
                    visit = self.visit()
                    visit.ask("save", action="parameters", node=visit.node("say"), values=values(text=text))
                    self.assertEqual(html.unescape(self.visit().html.decode()[3:-4]), text)

    def test_the_encoding_and_the_line_ends_stay(self):
        for label, codec, mark, word in [("", "utf-8", "\ufeff", "é😀"), ("", "utf-16-le", "\ufeff", "é😀"),
                                         ("", "utf-16-be", "\ufeff", "é😀"), ("", "cp1252", "", "é€"),
                                         ("koi8-r", "koi8-r", "", "чай"), ("shift_jis", "cp932", "", "表示")]:
            for end in ["\r\n", "\r"]:
                with self.subTest(codec=codec, end=end):
                    def source(title):
                        text = f'{mark}{f"<meta charset={label}>" * bool(label)}{word}\n{CARD}<card "a"{title}>\n{word}\n'
                        return text.replace("\n", end).encode(codec)
                    self.assertEqual(self.saved(source(""), "source", "card", text=f'<card "a"\n"{word}">'),
                                     source(f'\n"{word}"'))

    def test_stray_bytes_and_declared_encodings(self):
        mixed = "äöü".encode() + b"\xe9\n<p>\xe9</p>\r\n<hr>\n"
        self.assertEqual(self.saved(mixed, "down", "p"), "äöü".encode() + b"\xe9\n<hr>\r\n<p>\xe9</p>\n")
        self.assertEqual(self.saved(b"<meta charset=latin2><p>a</p>", "source", "p", text="<p>ł</p>"),
                         b"<meta charset=latin2><p>\xb3</p>")
        visit = self.visit()
        self.assert_refused(visit, 422, "&#8364;", action="source", node=visit.node("p"), text="€")

    def test_moving_deleting_and_undoing(self):
        before = CARD + '<div>\r\n  <card "a">\r\n  <if true>x<else>y</if>\r\n</div>\r\n<p>one <card "b"></p>'
        self.assertEqual(self.saved(before, "down", "card"), before.replace(
            '<card "a">\r\n  <if true>x<else>y</if>', '<if true>x<else>y</if>\r\n  <card "a">'))
        self.assertEqual(self.saved(before, "delete", "card"), before.replace('  <card "a">\r\n', ""))
        visit = self.visit(before)
        visit.ask("save", action="move", node=visit.node("card", 1), target=visit.node("div", -1), side="inside")
        moved = before.replace('<card "b">', "").replace("</if>\r\n", '</if>\r\n  <card "b">\r\n')
        for command, expected in [("redo", None), ("undo", before), ("redo", moved)]:
            self.assertEqual(visit.send(command)[0], 200 if expected else 409)
            self.assertEqual(self.page.read_bytes().decode(), expected or moved)
        self.page.write_text("changed")
        self.assert_refused(visit, 409, "changed on disk", "undo")

    def test_undo_passes_over_a_file_that_changed_on_disk(self):
        other = self.site.write("other.hei", "<p>a</p>")
        visit = Visit(self.web, "/other.hei")
        visit.ask("save", action="delete", node=visit.node("p"))
        self.saved("<b>1</b>", "source", "b", text="<b>2</b>")
        self.saved(None, "source", "b", text="<b>3</b>")
        self.page.write_text("changed")
        self.assert_refused(visit, 409, "the next one is: Delete p in other.hei", "undo")
        self.assertEqual((visit.ask("undo")["label"], other.read_text()), ("Delete p in other.hei", "<p>a</p>"))

    def test_the_limits_of_a_field_are_offered_as_numbers(self):
        tags = {tag["signature"]["name"]: tag["signature"] for tag in self.visit("").ask("offers")["tags"]}
        for tag, name, kind in [("fieldinteger", "max", "number"), ("fieldtext", "minlength", "number"),
                                ("fieldtext", "trim", "boolean"), ("fieldcheckbox", "checked", "boolean"),
                                ("fieldselect", "multiple", "boolean"), ("fieldselect", "options", "source"),
                                ("fielddate", "max", "absent")]:
            self.assertEqual([one["fallback"]["kind"] for one in tags[tag]["parameters"] if one["name"] == name], [kind])

    def test_the_inner_tables_of_a_full_text_index_are_not_offered(self):
        with sqlite3.connect(self.site.data / "site.db") as database:
            database.executescript("create virtual table words using fts5(body); create table words_seen (word text)")
        database.close()
        tables = self.visit("<p>a</p>").ask("offers")["tables"]
        self.assertEqual([name for name in tables if name.startswith("words")], ["words", "words_seen"])

    def test_inserting_brings_the_include_and_the_session(self):
        with sqlite3.connect(self.site.data / "site.db") as database:
            database.execute("create table teas (id integer primary key, name text)")
        database.close()
        offers = self.visit("<p>a</p>").ask("offers")
        self.assertEqual(offers["tables"], ["teas"])
        self.assertLessEqual({"card", "dbform", "dbscroller", "fieldtext", "olMenu"},
                             {tag["signature"]["name"] for tag in offers["tags"]})
        self.assertEqual(self.saved("<p>a</p>\n", "insert", "p", side="after", tag="dbform", values=values(relation="teas")),
                         '<include dbform.hei><p>a</p>\n<session>\n<dbform relation="teas"></dbform>\n')
        self.assertIn(b"<form", self.visit().html)
        self.assertEqual(self.saved("", "insert", "p.hei", side="inside", tag="card", values=values(id="a")),
                         '<include card.heitml><card id="a">\n')

    def test_a_change_that_breaks_the_page_is_refused(self):
        visit = self.visit("<p>a</p>\n" + CARD + '<card "a">')
        card = visit.node("card")
        self.assert_refused(visit, 422, "p.hei:3: <if> is never closed", action="source", node=card, text="<if true>")
        self.assert_refused(visit, 422, "needs the parameter", action="parameters", node=card, values=values(id=None))
        self.assert_refused(visit, 422, "that one value", action="parameters", node=card, values=values(id=("source", "1><p")))
        self.assert_refused(visit, 422, "not a number", action="parameters", node=card, values=values(size=("number", "f()")))
        self.assert_refused(visit, 422, "before its use", action="up", node=card)
        for text in ['<card "a">' + CARD, '<card "a">']:
            self.assert_refused(visit, 422, "turn <card> into text", action="source", node=0, text=text)
        self.assert_refused(visit, 422, "before its use", action="insert", node=visit.node("p"), side="before", tag="card",
                            values=values(id="b"))
        self.site.write("part.hei", "<b>x</b>")
        for include in ["<include part.hei>", "<include>part.hei</include>"]:
            visit = self.visit(include)
            self.page = self.site.root / "part.hei"
            self.assert_refused(visit, 422, "would not compile: part.hei:1", action="source", node=visit.node("b"), text="<? (>")

    def test_a_file_that_changed_meanwhile_is_not_written(self):
        visit = self.visit("<p>a</p>")
        self.page.write_text("<p>b</p>")
        self.assert_refused(visit, 409, "changed on disk", action="delete", node=visit.node("p"))

    def test_writing_needs_the_secret_the_origin_and_the_host(self):
        visit = self.visit("<p>a</p>")
        order = {"action": "delete", "node": visit.node("p")}
        for headers in [{"Heitml-Secret": None}, {"Heitml-Secret": "0" * 32}, {"Origin": None}, {"Origin": "null"},
                        {"Origin": "http://127.0.0.1:1"}, {"Host": "site.example", "Origin": "http://site.example"}]:
            with self.subTest(headers):
                self.assert_refused(visit, 403, "", headers=headers, **order)
        for wrong in [{"node": 99}, {"node": "x"}, {"action": "format"}]:
            self.assert_refused(visit, 400, "", **order | wrong)
        visit.ask("save", **order)
        self.assertEqual(self.page.read_text(), "")

    def test_only_page_sources_in_the_folder_are_written(self):
        outside = self.site.root.parent / "outside.hei"
        outside.write_text("<b>x</b>")
        (self.site.root / "link.hei").symlink_to(outside)
        (self.site.root / "alias.hei").symlink_to(self.site.write("notes.txt", "<b>x</b>"))
        self.site.write("locked.hei", "<b>x</b>").chmod(0o444)
        for name, words in [("../outside.hei", "outside"), ("link.hei", "outside"), ("notes.txt", "not named"),
                            ("alias.hei", "not named"), ("locked.hei", "read-only")]:
            with self.subTest(name):
                visit = self.visit(f"<include {name}>")
                self.page = self.site.root / name
                self.assert_refused(visit, 403, words, action="delete", node=visit.node("b"))
        target = self.site.write("target.hei", "<b>x</b>")
        (self.site.root / "near.hei").symlink_to(target)
        self.saved("<include near.hei>", "source", "b", text="y")
        self.assertEqual((target.read_text(), (self.site.root / "near.hei").is_symlink()), ("y", True))
