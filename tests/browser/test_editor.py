"""`heitml serve --edit` in Chromium. With HEITML_PICTURES naming a folder, it leaves screenshots there."""
import os
import pathlib
import shutil
import sqlite3
import subprocess
import unittest

from selenium.webdriver import ActionChains, Keys

from support.browser import chromium
from support.editor import editing
from support.mail import Mailbox
from support.program import HEITML, PROJECT, Site, folder, wait_until
from support.servers import running

# The tests get the closed tree, which a page's scripts do not.
KEEP_SHADOW = """{
    const attach = Element.prototype.attachShadow;
    Element.prototype.attachShadow = function (options) { return window.editorTree = attach.call(this, options); };
}"""
PAGE = """<def card title wide=false count=1><div class="card"><h2><? title></h2><? wide> <? count></div></def><!DOCTYPE html>
<title>Cards</title><body style="margin: 60px; width: 400px">
<card "One">
<card "Two" count=1+1>
<p>Hello, <? "dear &amp; good"> visitor</p>
<a href="?next">Next</a>
"""


def setUpModule():
    global browser
    browser = unittest.enterModuleContext(chromium())
    browser.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": KEEP_SHADOW})


def find_own(selector):
    return browser.execute_script("return window.editorTree?.querySelector(arguments[0])", selector)


def own(selector):
    wait_until(lambda: find_own(selector), f"the tool bar has {selector}", 30)
    return find_own(selector)


def own_text(selector):
    return " ".join(own(selector).get_property("innerText").split())


def point(element):
    return ActionChains(browser, duration=0).move_to_element(element)


def press(selector):
    browser.execute_script("arguments[0].scrollIntoView({block: 'nearest'})", own(selector))
    point(own(selector)).click().perform()


def type_into(selector, text):
    press(selector)
    ActionChains(browser).key_down(Keys.CONTROL).send_keys("a").key_up(Keys.CONTROL).send_keys(text).perform()


def reloading(action):
    browser.execute_script("window.isOld = true")
    action()
    wait_until(lambda: browser.execute_script("return !window.isOld && window.editorTree?.querySelector('.toolbar')"),
               "the page reloads", 30)


def picture(name):
    if "HEITML_PICTURES" in os.environ:
        browser.save_screenshot(pathlib.Path(os.environ["HEITML_PICTURES"]) / f"{name}.png")


class Editor(unittest.TestCase):
    def setUp(self):
        path = self.enterContext(folder())
        self.site = Site(path, Mailbox(path).config)
        self.web = self.enterContext(editing(self.site))
        self.addCleanup(browser.get, "about:blank")

    def open(self, source=PAGE, name="index.hei"):
        self.page = self.site.write(name, source)
        # A source that is younger than a tick of the clock makes its page load once more.
        wait_until(lambda: self.site.write("clock", "").stat().st_ctime > self.page.stat().st_ctime + 0.02, "it ages")
        browser.get(f"{self.web.url}/{name}")
        own(".toolbar")

    def select(self, selector):
        point(browser.one(selector)).click().perform()
        own(".panel form")

    def test_pointing_outlines_the_tag_and_names_its_place(self):
        self.open(PAGE + "<script>document.body.prepend(document.querySelector('.card').cloneNode())</script>")
        card = browser.find_elements("css selector", ".card")[2]
        point(card).perform()
        self.assertEqual(own_text(".pointed .label"), "<card> index.hei:4")
        for side, margin in {"x": -3, "y": -3, "width": 6, "height": 6}.items():
            self.assertAlmostEqual(own(".pointed .frame").rect[side], card.rect[side] + margin, delta=1)
        for offset, label in [(-190, "<p> index.hei:5"), (-120, "<? …> index.hei:5"), (-25, "<p> index.hei:5")]:
            point(browser.one("p")).move_by_offset(offset, 0).perform()
            self.assertEqual(own_text(".pointed .label"), label)
        browser.follow("a")
        self.assertTrue(browser.current_url.endswith("?next"))

    def test_parameters_source_and_undo(self):
        self.open()
        self.select(".card + .card")
        self.assertEqual([own(f"[data-name={name}] select").get_property("value") for name in ["title", "wide", "count"]],
                         ["text", "boolean", "source"])
        type_into("#parameter-title", '<? 1/0> "é"')
        press("#parameter-wide")
        type_into("#parameter-count", "2*3")
        reloading(lambda: press(".primary"))
        self.assertEqual(self.page.read_text(), PAGE.replace('"Two" count=1+1', r'"<? 1/0> \"é\"" count=2*3 wide=true'))
        self.assertEqual(browser.texts(".card")[1], '<? 1/0> "é"\ntrue 6')
        press(".choice .source")
        type_into("textarea.whole", "<card (>")
        press(".primary")
        own(".notice.problem")
        self.assertIn("would not compile: index.hei:4", own_text(".notice"))
        picture("refusal")
        press(".revert")
        reloading(lambda: press(".undo"))
        self.assertEqual(self.page.read_text(), PAGE)

    def test_no_button_drops_unsaved_input(self):
        self.open()
        self.select(".card")
        reloading(lambda: press("button.down"))
        moved = self.page.read_text()
        type_into("#parameter-title", "Mine")
        for control in [".toolbar .insert", ".toolbar .sql", ".undo", ".handles", "button.up", "button.delete"]:
            press(control)
            self.assertEqual(own_text(".notice.problem"), "Save or revert your changes first.", control)
            press(".notice button")
        self.assertEqual((own("#parameter-title").get_property("value"), self.page.read_text()), ("Mine", moved))

    def test_limits_are_written_as_numbers(self):
        self.open('<include sesform.hei><session><sesform><fieldinteger name="n" id="n" max="9"></sesform>')
        point(browser.one("#n")).key_down(Keys.ALT).click().key_up(Keys.ALT).perform()
        type_into("#parameter-max", "12")
        press(".panel summary")
        type_into("#parameter-min", "1")
        reloading(lambda: press(".primary"))
        self.assertIn('id="n" max=12 min=1>', self.page.read_text())

    def test_a_new_migration_is_announced_but_not_applied(self):
        self.site.write(".heitml", "migrations = .steps")
        self.site.write(".steps/1.sql", "create table t (n integer);")
        self.open("<dbquery q>select count(*) as n from t<dbrow><p><? q.n></p></dbquery>")
        self.site.write(".steps/2.sql", "insert into t values (1);")
        own(".notice.problem")
        self.assertIn("2.sql", own_text(".notice"))
        self.assertEqual(browser.texts("p"), ["0"])

    def test_moving_dragging_and_deleting(self):
        self.open()
        self.select(".card")
        reloading(lambda: press("button.down"))
        self.assertEqual(browser.texts("h2"), ["Two", "One"])
        self.assertEqual(own_text(".selected .label"), "<card> index.hei:4")
        reloading(point(own(".selected .label")).click_and_hold().move_to_element_with_offset(browser.one("p"), 100, 5)
                  .release().perform)
        self.assertIn('visitor</p>\n<card "One">\n<a', self.page.read_text())
        reloading(lambda: press("button.delete"))
        self.assertEqual(self.page.read_text(), PAGE.replace('<card "One">\n', ""))

    def test_inserting_a_form_for_a_table(self):
        database = sqlite3.connect(self.site.data / "site.db")
        database.execute("create table teas (id integer primary key, name text not null)")
        self.open()
        self.select("p")
        press(".toolbar .insert")
        own("[data-table=teas]")
        picture("palette")
        press("[data-table=teas] .dbform")
        picture("insert")
        reloading(lambda: press(".primary"))
        self.assertEqual(own_text(".selected .label"), "<dbform> index.hei:7")
        press(".panel .close")
        browser.fill({"form input[type=text]": "Assam"})
        browser.follow("form button")
        self.assertEqual(database.execute("select name from teas").fetchall(), [("Assam",)])
        database.close()

    def test_live_reload_of_includes_styles_and_the_error_page(self):
        self.site.write("part.hei", "<p>one</p>")
        self.site.write("style.css", "p { order: 1 }")
        self.open('<link rel="stylesheet" href="style.css"><include part.hei>')
        reloading(lambda: self.site.write("part.hei", "<? (>"))
        self.assertIn("expected an expression", browser.one("body").text)
        picture("error")
        reloading(lambda: self.site.write("part.hei", "<p>two</p>"))
        self.assertEqual(browser.texts("p"), ["two"])
        reloading(lambda: self.site.write("style.css", "p { order: 2 }"))
        wait_until(lambda: browser.execute_script("const p = document.querySelector('p');"
                                                  "return p && getComputedStyle(p).order == 2"), "the style applies", 30)

    def test_typed_values_outlast_a_change_on_disk_but_are_not_saved_over_it(self):
        self.open()
        self.select(".card")
        type_into("#parameter-title", "Mine")
        self.page.write_text(PAGE + "theirs")
        own(".notice.problem")
        press(".primary")
        wait_until(lambda: "nothing was written" in own_text(".notice"), "the save is refused", 30)
        self.assertEqual(self.page.read_text(), PAGE + "theirs")
        reloading(lambda: press(".panel .close"))

    def test_the_panel_shows_warnings_sql_and_the_mail_before_a_redirect(self):
        self.open("""<if isdecl(ff.send)><mail to="ada@example.org" subject="<b>Tea</b>">At five.</mail>
            <let redirect("index.hei")></if><dbquery row>select 'tea' as name<dbrow><? row.name></dbquery>
            <? 2147483647 + len(row.name)><form method="post"><button name="send">Send</button></form>""")
        reloading(browser.one("button").click)
        for panel, pattern in [("mail", r"POST /index.hei · 30\d <b>Tea</b> to ada@example.org At five\. index.hei:1"),
                               ("sql", r"select 'tea' as name index.hei:2 [\d.]+ ms"), ("warnings", r"2147483647.* index.hei:3")]:
            press(f".toolbar .{panel}")
            self.assertRegex(own_text(f".reports.{panel}"), pattern)
            picture(panel)

    def test_handles_can_be_hidden_and_the_link_brings_them_back(self):
        self.open("<include component.hei><p><? iscompediting()></p><RADpageLink>Edit</RADpageLink>")
        reloading(lambda: press(".handles"))
        point(browser.one("p")).click().perform()
        self.assertEqual((browser.texts("p"), find_own(".outline:not([hidden]), .panel form")), (["false"], None))
        reloading(browser.one("a").click)
        self.assertEqual(browser.texts("p"), ["true"])
        self.assertEqual(own("textarea.whole").get_property("value"), self.page.read_text())
        reloading(lambda: press(".handles"))
        reloading(lambda: press(".toolbar .page"))
        self.assertEqual(own("textarea.whole").get_property("value"), self.page.read_text())

    def test_the_page_does_not_notice_the_tool_bar(self):
        self.open("""<!DOCTYPE html><html><head><style>html { box-sizing: border-box } * { box-sizing: inherit }
            body { display: grid; gap: 9px; width: 500px; transform: scale(1) } body > :last-child { padding: 7px }
            div, button { display: none !important }</style>
            <script>const heard = [], early = document.documentElement.outerHTML;
            for (const type of ["click", "keydown", "input", "focusin", "pointerdown"])
              addEventListener(type, () => heard.push(type), true)</script></head><body><p>a</p><p>b</p></body></html>""")
        measure = """const all = [...document.querySelectorAll("*")], root = document.documentElement;
            return [early, root.outerHTML, root.scrollWidth, root.scrollHeight, document.body.shadowRoot, heard,
                    document.styleSheets.length, frames.length, localStorage.length, sessionStorage.length, document.cookie,
                    all.map(one => [JSON.stringify(one.getBoundingClientRect()), getComputedStyle(one).boxSizing])]"""
        press(".toolbar .page")
        type_into("textarea.whole", "typed")
        self.assertEqual(own("textarea.whole").get_property("value"), "typed")
        seen = browser.execute_script(measure)
        with running("serve", self.site.root, self.site.config) as plain:
            browser.get(plain.url)
            self.assertEqual(seen, browser.execute_script(measure))

    def test_a_content_security_policy_lets_it_in_and_nothing_else(self):
        for policy in ["default-src 'none'; require-trusted-types-for 'script'", "script-src 'nonce-a' 'strict-dynamic'"]:
            for way in [f'<let setheader("Content-Security-Policy", "{policy}"); setheader("Referrer-Policy", "no-referrer")>',
                        f'<meta http-equiv="Content-Security-Policy" content="{policy}">']:
                with self.subTest(way):
                    self.open(way + "<p>a</p><hr><script>window.hasRun = true</script>")
                    self.select("p")
                    self.assertEqual(own(".panel").value_of_css_property("position"), "absolute")
                    reloading(lambda: press("button.delete"))
                    self.assertEqual((browser.texts("p"), browser.execute_script("return window.hasRun")), ([], None))

    def test_a_change_on_disk_gives_the_selection_to_no_other_tag(self):
        self.open()
        self.select(".card")
        reloading(lambda: self.page.write_text(PAGE.replace('<card "One">', '<card "New">\n<card "One">')))
        self.assertIsNone(find_own(".selected:not([hidden]), .panel:not([hidden])"))

    def test_typed_input_outlasts_a_change_of_kind_and_a_restart(self):
        is_asked = "return !dispatchEvent(new Event('beforeunload', {cancelable: true}))"
        with editing(self.site) as self.web:
            self.open()
            self.select(".card")
            self.assertFalse(browser.execute_script(is_asked))
            type_into("#parameter-title", 'My "own"')
            for kind in ["source", "boolean", "text"]:
                browser.execute_script("arguments[0].value = arguments[1]; arguments[0].dispatchEvent(new Event('change'))",
                                       own("[data-name=title] select"), kind)
            self.assertTrue(browser.execute_script(is_asked))
        with editing(self.site, self.web.port):
            def is_saved():
                if "My" not in self.page.read_text():
                    browser.execute_script("window.editorTree?.querySelector('form')?.requestSubmit()")
                return "My" in self.page.read_text()
            press("#parameter-title")
            reloading(lambda: wait_until(is_saved, "the new server takes the form", 30))
            self.assertEqual(browser.texts("h2")[0], 'My "own"')
            own("#parameter-title:focus")
            press(".toolbar .insert")
            press("[data-tag=p]")
            type_into("#content", "kept")
            browser.execute_script("window.confirm = () => false")
            press(".back")
            self.assertEqual(own("#content").get_property("value"), "kept")
            press(".panel .close")

    def test_an_insert_comes_into_view_or_says_why_not(self):
        self.open('<def nothing></def><div style="height: 3000px">a</div>')
        for tag in ["h2", "nothing"]:
            press(".toolbar .insert")
            press(f"[data-tag={tag}]")
            if tag == "h2":
                type_into("#content", "New")
            reloading(lambda: press(".primary"))
            if tag == "h2":
                own(".selected .label:not([hidden])")
                self.assertGreater(browser.execute_script("return scrollY"), 2000)
        self.assertIn("<nothing> does not show", own_text(".notice.problem"))

    def test_the_source_goes_to_the_error_and_the_tool_bar_out_of_the_way(self):
        self.open("<p>" + "word " * 60 + "\n" * 70 + "<? (>\n")
        press(".toolbar .page")
        self.assertEqual(own(".lines .wrong").get_attribute("data-line"), "71")
        area = own("textarea.whole:focus")
        self.assertEqual((area.get_property("selectionStart"), area.get_property("scrollHeight")),
                         (373, area.get_property("clientHeight")))
        picture("source")
        press(".toolbar .move")
        press(".toolbar .fold")
        reloading(browser.refresh)
        self.assertLess(max(own(".toolbar").rect[side] for side in ["x", "y", "width"]), 40)

    def test_the_requests_of_scripts_are_reported(self):
        self.site.write("part.hei", "<dbquery q>select 1 from sqlite_master<dbrow></dbquery><dbupdate>delete from gone</dbupdate>")
        self.open("<script>fetch('part.hei')</script>")
        press(".toolbar .sql")
        own(".reports article")
        self.assertRegex(own_text(".reports"), r"^GET /part.hei · 500 failed delete from gone part.hei:1 .* 1 on the catalogue[^.]*$")

    def test_a_page_is_built_from_nothing_on_the_starter(self):
        site = Site(self.enterContext(folder()))
        environment = {"HEITML_CONFIG": str(site.config)}
        subprocess.run([HEITML, "new", site.root], env=environment, check=True, capture_output=True)
        site.write(".migrations/900-teas.sql", "create table teas (id integer primary key, name varchar(40) not null);")
        subprocess.run([HEITML, "migrate"], cwd=site.root, env=environment, check=True, capture_output=True)
        with editing(site) as web:
            browser.get(f"{web.url}/teas.hei")
            press(".toolbar .insert")
            press("[data-tag=layout]")
            type_into("#parameter-title", "Teas")
            reloading(lambda: press(".primary"))
            for offer in ["[data-tag=h2]", "[data-table=teas] .dbscroller", "[data-table=teas] .dbform"]:
                press(".toolbar .insert")
                press(offer)
                if "h2" in offer:
                    type_into("#content", "In stock")
                reloading(lambda: press(".primary"))
                own(".selected:not([hidden])")
            press(".panel .close")
            browser.fill({"main form[method=post] input[type=text]": "Assam"})
            reloading(browser.one("main form[method=post]:has(input[type=text]) button").click)
            press(".toolbar .sql")
            line = (site.root / "teas.hei").read_text().split("<dbform ")[0].count("\n") + 1
            self.assertRegex(own_text(".reports"), rf'(?i)insert into "?teas[^:]* teas.hei:{line} ')
            picture("starter")
        with running("serve", site.root, site.config) as plain:
            browser.get(f"{plain.url}/teas.hei")
            self.assertEqual((browser.texts("h1"), browser.texts("main > h2")), (["Teas"], ["In stock"]))
            self.assertIn("Assam", browser.texts("td"))

    def test_the_example_site(self):
        shutil.copytree(PROJECT / "examples", self.site.root, dirs_exist_ok=True)
        self.open((PROJECT / "examples/guestbook.hei").read_text(), "guestbook.hei")
        point(browser.one("#entry-name")).key_down(Keys.ALT).click().key_up(Keys.ALT).perform()
        self.assertEqual(own("#parameter-name").get_property("value"), "name")
        picture("field")
        self.open((PROJECT / "examples/index.hei").read_text())
        point(browser.one(".card h2")).key_down(Keys.ALT).click().key_up(Keys.ALT).perform()
        own(".panel form")
        point(browser.one(".card:nth-child(5)")).perform()
        picture("editing")
        self.assertEqual(own("#parameter-title").get_property("value"), 'translate("Take the tour")')
