"""The library's forms in Chromium: tabs and history, what each control sends, and how a pattern is read."""
import json
import random
import unittest
import urllib.parse

from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from support.browser import chromium
from support.forms import Page
from support.mail import Mailbox
from support.program import Site, folder
from support.row_forms import REFUSED_NAMES, Table, write_page
from support.servers import running

CONTROLS = """<!DOCTYPE html><title>Controls</title><include mform.hei><session>
<mailform oid="f" to="office@example.com" attachments=true>
<fieldselect "several" tuple("a", "b", "c") multiple=true><fieldselect "one" tuple("a", "b") value="b">
<for i=1 to=3><fieldcheckbox "boxes" i></for><fieldfileupload "files" multiple=true><fieldemail "address">
<mailtext><forin value parent.ff name=name><? name>=<dfield name def="none">;</forin></mailtext>
<mailformbutton/></mailform>"""
PATTERNS = [r"\d{2}", r"\D+", r"\w+", r"\W", r"a\sb", r"[\S]+", r"[^\d\s]+", r"[^\W_]+", r"[\u00C0-\u017F]+", r"\u{1F375}",
            r"\uD83C\uDF75", r"[\u0000-\uFFFF]+", r"a.b", r"a[^]b", r"a[]?b", r".\b.", r".\B.", r"\p{Letter}+", r"\P{gc=Nd}+",
            r"\p{Script=Greek}+", r"[\p{L}--[a-z]]+", r"[\w&&[^\d]]+", r"[[a-c][1-2]]+", r"[\q{ab|12}é]", r"(x)?\1ab",
            r"(?<n>.)\k<n>", r"a|ab", r"^\x61\x62$", r"[a\-\]]+", r"a\/b", r"(?i:AB)", r"a)(b", r"[b-a]"]
TEXTS = ["12", "１２", "ab", "aa", "é", "éŁ", "aé", "a b", "a\u00a0b", "a\u0085b", "a\ufeffb", "a\u2028b", "🍵", "αβ", "a-]", "a/b", "_"]
# The first request of a double click, whose answer the browser drops.
SEND_UNSEEN = """const [form, done] = arguments;
    const body = new URLSearchParams(new FormData(form, form.querySelector("button")));
    fetch(location.href, {method: "POST", body}).then(() => done())"""


def setUpModule():
    global browser
    browser = unittest.enterModuleContext(chromium())


class Forms(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def serve(self):
        return self.enterContext(running("serve", self.site.root, self.site.config)).url

    def test_a_random_visitor_with_several_tabs(self):
        table = Table(self.site, 6)
        write_page(self.site, "unnamed in a loop", True)
        url = self.serve() + "/page.hei"
        chance = random.Random(12)
        for _ in range(3):
            browser.switch_to.new_window("tab")
            browser.get(url)
        tabs = browser.window_handles[-3:]
        actions = 2 * ["save", "save", "refuse", "double click", "reload", "delete", "back"]
        chance.shuffle(actions)
        for step, action in enumerate(actions):
            browser.switch_to.window(chance.choice(tabs))
            if action == "reload":
                browser.refresh()
            if action == "back" or browser.title == "Done":
                browser.back()
            if browser.title != "Rows":
                browser.get(url)
            if action not in ["reload", "back"]:
                name = {"delete": None, "refuse": REFUSED_NAMES[0]}.get(action, f"Name {step}")
                self.submit(table, chance.choice(list(table.rows)), name, action == "double click")
            self.assertEqual(table.stored(), table.expected(), f"step {step}: {action}")

    def submit(self, table, row, name, clicks_twice):
        form = f"[data-{'edit' if name else 'delete'}='{row}']"
        if name:
            browser.fill({f"{form} [type=text]": name})
        if clicks_twice:
            browser.execute_async_script(SEND_UNSEEN, browser.one(form))
        browser.follow(f"{form} button")
        if name in REFUSED_NAMES:
            self.assertEqual(browser.texts(f"{form} .form-message"), ["Not that name."])
        else:
            self.assertEqual(browser.title, "Done")
            table.carry_out(row, name)

    def test_what_the_controls_send(self):
        mailbox = Mailbox(self.site.data)
        self.site.configure(mailbox.config)
        self.site.write("page.hei", CONTROLS)
        files = [self.site.write(name, name * 3) for name in ["a.txt", "b.txt"]]
        browser.get(self.serve() + "/page.hei")
        for value in "ac":
            Select(browser.one("#f-several")).select_by_value(value)
        Select(browser.one("#f-one")).select_by_value("")
        for label in browser.find_elements(By.CSS_SELECTOR, ".fieldcheckbox label")[::2]:
            label.click()
        browser.one("#f-files").send_keys("\n".join(map(str, files)))
        browser.fill({"#f-address": "a@example.com\u00a0"})
        browser.follow("button")
        [message] = mailbox.messages
        self.assertEqual(message.get_body().get_content().strip(),
                         "several=a, c;one=none;boxes=1, 3;files=a.txt, b.txt;address=a@example.com;")
        self.assertEqual([part.get_payload(decode=True) for part in message.iter_attachments()], [b"a.txt" * 3, b"b.txt" * 3])

    def test_patterns_agree_with_the_browser(self):
        self.site.write("page.hei", "<include sesform.hei><session><sesform oid='f'><forin pattern fromjson(ff.patterns) index=n>"
                                    '<fieldtext "v" + n pattern=pattern trim=false errmsg=pattern></forin></sesform>')
        query = urllib.parse.urlencode({"patterns": json.dumps(PATTERNS)})
        form = Page(self.site.request("page.hei", query))
        browser.get("about:blank")
        for text in TEXTS:
            refused = browser.execute_script(
                "return arguments[0].filter(pattern => Object.assign(document.createElement('input'),"
                " {pattern, value: arguments[1]}).validity.patternMismatch)", PATTERNS, text)
            fields = form.filled(**{f"v{number}": text for number in range(len(PATTERNS))})
            reply = self.site.request("page.hei", query, urllib.parse.urlencode(fields).encode())
            self.assertEqual((reply.status, Page(reply).messages), (200, refused), ascii(text) + reply.log)
