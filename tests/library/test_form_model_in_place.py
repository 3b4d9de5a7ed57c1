"""Random visitors use many tabs on edition 3's forms, while rights, rows, log-ins and the page itself change.

The model knows no tickets. It remembers what each page showed to whom, and from that alone says what must happen.
"""
import contextlib
import dataclasses
import random
import sqlite3
import unittest

from support.forms import Page
from support.in_place import HEAD, TABLES, did, encoded, pressed, texts
from support.program import Site, folder

STEPS = 110
GUARD = HEAD + """<dbquery user>select * from users where id = <? default(se.user, 0)> and active = 1
<dbempty><let redirect("/login.hei")></dbquery>"""
FORM = """<sesform %s key=task.id data-task=task.id>
  <fieldtext name="title" value=task.title mandatory=true><fieldtext name="note" value=task.note>
  <formaction "Save" values>
    <dbupdate>update tasks set title = <? values.title>, note = <? values.note> where id = <? task.id></dbupdate>
    """ + did('"save " + task.id') + """
    <if startswith(values.title, "No ")><let formrefuse("Not that.")></if>
  </formaction>
  <formaction "Delete" values check=false confirm="Sure?">
    <dbupdate>delete from tasks where id = <? task.id></dbupdate>""" + did('"delete " + task.id') + """
  </formaction>
</sesform>"""
# What an edit puts above the real form: one that looks just like it.
DECOY = FORM.replace("data-task", "data-decoy").replace('"save ', '"decoy ').replace('"delete ', '"decoy ') % ""
ROWS = "<dbquery task>select * from tasks where owner = <? user.id> order by title, id<dbrow>%s</dbquery>"
STYLES = {
    "unnamed": lambda decoy: {"page.hei": GUARD + ROWS % (decoy + FORM % "")},
    "named": lambda decoy: {"page.hei": GUARD + ROWS % (decoy + FORM % 'oid="task"')},
    "in a definition": lambda decoy: {"page.hei": GUARD + f"<def row task>{decoy}{FORM % ''}</def>" + ROWS % "<row task>"},
    "in a dynamic include": lambda decoy: {"page.hei": GUARD + "<let gl.user = user><include>part.hei</include>",
                                           "part.hei": "<let user = gl.user>" + ROWS % (decoy + FORM % "")},
}


@dataclasses.dataclass
class Browser:
    cookies: dict = dataclasses.field(default_factory=dict)
    user: int = None
    log_ins: int = 0


@dataclasses.dataclass
class Drawn:
    """A page with forms, and the world as it was when that was drawn."""
    page: Page
    log_ins: int
    edits: int
    rows: dict


@dataclasses.dataclass
class Sent:
    drawn: Drawn
    row: int
    fields: dict
    label: str
    title: str


@dataclasses.dataclass
class Tab:
    browser: Browser
    history: list = dataclasses.field(default_factory=list)
    last_sent: Sent = None


class Run:
    def __init__(self, test, site, style):
        self.test, self.site, self.style, self.random = test, site, style, random.Random(style)
        self.browsers, self.tabs, self.carried_out, self.done, self.outcomes = [Browser(), Browser()], [], [], [], []
        self.rows, self.owners, self.active, self.edits, self.last_row = {}, {}, {1: True, 2: True}, -1, 0
        self.sql(TABLES + "; delete from tasks; create table users (id, active); insert into users values (1, 1), (2, 1)")
        site.write("login.hei", '<let sessionrenew(); se.user = integer(ff.user)>')
        site.write("logout.hei", "<let sessionend()>")
        self.edit_page(None)
        for _ in range(7):
            self.add_row(None)

    def sql(self, script):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            database.executescript(script)

    def request(self, browser, page, query="", fields=None):
        self.site.cookies = browser.cookies
        reply = self.site.request(page, query, fields and encoded(fields))
        self.test.assertLess(reply.status, 500, reply.log)
        return Page(reply)

    def word(self):
        return f"{self.random.choice('ABZ')}{self.random.randrange(10 ** 6)}"

    # What happens behind the visitors' backs.

    def add_row(self, _tab):
        """Rows start alike, so that values cannot tell them apart."""
        self.last_row += 1
        self.rows[self.last_row], self.owners[self.last_row] = ("M", "n"), 1 + self.last_row % 2
        self.sql(f"insert into tasks values ({self.last_row}, {self.owners[self.last_row]}, 'M', 'n')")

    def change_row(self, _tab):
        row = self.random.choice(list(self.rows))
        title, note = self.rows[row]
        self.rows[row] = title, note = self.random.choice([(self.word(), note), (title, self.word())])
        self.sql(f"update tasks set title = '{title}', note = '{note}' where id = {row}")

    def remove_row(self, tab):
        row = self.random.choice(list(self.rows))
        del self.rows[row]
        self.sql(f"delete from tasks where id = {row}")
        self.add_row(tab)

    def give_row_away(self, _tab):
        row = self.random.choice(list(self.rows))
        self.owners[row] = 3 - self.owners[row]
        self.sql(f"update tasks set owner = {self.owners[row]} where id = {row}")

    def edit_page(self, _tab):
        self.edits += 1
        for name, source in STYLES[self.style](DECOY * (self.edits % 2) + f"<!-- {self.edits} -->").items():
            self.site.write(name, source)

    def save_without_rights(self, tab):
        user = tab.browser.user or 1
        for is_active in [False, True]:
            self.active[user] = is_active
            self.sql(f"update users set active = {int(is_active)} where id = {user}")
            if not is_active:
                self.save(tab)

    # What the visitors do.

    def log_in(self, tab):
        tab.browser.user = self.random.choice([1, 1, 2])
        tab.browser.log_ins += 1
        self.request(tab.browser, "login.hei", f"user={tab.browser.user}")

    def save_after_log_out(self, tab):
        self.request(tab.browser, "logout.hei")
        tab.browser.user = None
        self.save(tab)
        self.log_in(tab)

    def visible(self, browser):
        return {row for row in self.rows if self.owners[row] == browser.user and self.active[browser.user]}

    def show(self, tab, page):
        forms = [form for form in page.all(tag="form") if "data-task" in form]
        self.test.assertEqual({int(form["data-task"]) for form in forms}, self.visible(tab.browser))
        tab.history.append(Drawn(page, tab.browser.log_ins, self.edits, dict(self.rows)))
        return {int(form["data-task"]): tuple(page.control(name, form["form"])["value"] for name in ["title", "note"])
                for form in forms}

    def load(self, tab):
        shown = self.show(tab, self.request(tab.browser, "page.hei"))
        self.test.assertEqual(shown, {row: self.rows[row] for row in shown})

    def open(self, _tab):
        self.tabs.append(Tab(self.random.choice(self.browsers)))
        self.load(self.tabs[-1])

    def back(self, tab):
        if len(tab.history) > 1:
            tab.history.pop()

    def press(self, tab, label, title, row=None):
        drawn = tab.history[-1]
        forms = {int(form["data-task"]): form["form"] for form in drawn.page.all(tag="form") if "data-task" in form
                 and label in texts(drawn.page, tag="button", form=form["form"])}
        if not forms:
            return None
        row = row if row in forms else self.random.choice(list(forms))
        tab.last_sent = Sent(drawn, row, pressed(drawn.page, label, forms[row], title=title), label, title)
        return self.resend(tab)

    def save(self, tab):
        title = self.word()
        if self.press(tab, "Save", title) == "conflict" and self.random.random() < 0.7:
            self.test.assertEqual(self.press(tab, "Save", title, tab.last_sent.row), "done")

    def save_refused(self, tab):
        self.press(tab, "Save", self.random.choice(["", "No " + self.word()]))

    def delete(self, tab):
        if self.press(tab, "Delete", self.word()) == "asked":
            self.random.choice([self.add_row, self.add_row, self.change_row])(tab)
            self.press(tab, "Delete", self.word(), tab.last_sent.row)

    def expected(self, browser, sent):
        if sent.fields in self.carried_out:
            return "repeat"
        is_same_form = self.style == "named" or sent.drawn.edits == self.edits
        if not is_same_form or sent.drawn.log_ins != browser.log_ins or sent.row not in self.visible(browser):
            return "unsaved"
        if sent.drawn.rows[sent.row] != self.rows[sent.row]:
            return "conflict"
        if sent.label == "Delete":
            return "done" if any(name.endswith("._confirmed") for name in sent.fields) else "asked"
        return "refused" if sent.title == "" or sent.title.startswith("No ") else "done"

    def resend(self, tab):
        sent = tab.last_sent
        if sent is None:
            return None
        outcome = self.expected(tab.browser, sent)
        self.outcomes.append(outcome)
        answer = self.request(tab.browser, "page.hei", fields=sent.fields)
        self.test.assertEqual(answer.reply.status, {"done": 303, "repeat": 303, "unsaved": 409}.get(outcome, 200), outcome)
        if outcome == "done":
            self.carry_out(sent)
            self.load(tab)
        elif outcome == "unsaved":
            self.test.assertEqual(answer.all(tag="form"), [])
            self.test.assertIn(sent.title, texts(answer, tag="dd") + [""])
        elif outcome != "repeat":
            shown = self.show(tab, answer)
            self.test.assertEqual(shown, {row: self.rows[row] for row in shown} | {sent.row: (sent.title, self.rows[sent.row][1])})
            self.test.assertEqual("so nothing was saved" in answer.reply.text, outcome == "conflict")
        return outcome

    def carry_out(self, sent):
        """No visitor types a note, so the stored one must survive every save."""
        self.carried_out.append(sent.fields)
        self.done.append(f"{sent.label.lower()} {sent.row}")
        if sent.label == "Delete":
            del self.rows[sent.row]
        else:
            self.rows[sent.row] = sent.title, self.rows[sent.row][1]

    def check_tables(self):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            self.test.assertEqual({row: (title, note) for row, title, note in database.execute("select id, title, note from tasks")}, self.rows)
            self.test.assertEqual([what for what, in database.execute("select what from done order by rowid")], self.done)

    def play(self):
        for browser in self.browsers:
            self.log_in(Tab(browser))
        self.open(None)
        weights = {self.open: 6, self.load: 6, self.save: 20, self.save_refused: 5, self.delete: 4, self.resend: 7, self.back: 5,
                   self.change_row: 7, self.add_row: 2, self.remove_row: 2, self.give_row_away: 2, self.edit_page: 2,
                   self.save_without_rights: 2, self.log_in: 1, self.save_after_log_out: 1}
        for action in self.random.choices(list(weights), list(weights.values()), k=STEPS):
            action(self.random.choice(self.tabs[-4:]))
            self.check_tables()
        return self.outcomes


class Model(unittest.TestCase):
    def test_each_way_to_write_the_form(self):
        outcomes = []
        for style in STYLES:
            with self.subTest(style), folder() as path:
                outcomes += Run(self, Site(path, "edition = 3"), style).play()
        for outcome in ["done", "repeat", "unsaved", "conflict", "asked", "refused"]:
            self.assertGreater(outcomes.count(outcome), 3, outcome)
