"""Random visitors use many tabs on each way to write a form, and the table must follow a simple model."""
import dataclasses
import random
import unittest
import urllib.parse

from support.forms import Page
from support.program import Site, folder
from support.row_forms import DYNAMIC_INCLUDE, REFUSED_NAMES, STYLES, Table, write_page

STEPS = 60
ROWS = 5


@dataclasses.dataclass
class Entry:
    """One step of a tab's history. A submission has fields, a row, and a name unless it deletes."""
    query: str
    fields: dict = None
    row: int = None
    name: str = None
    page: Page = None


@dataclasses.dataclass
class Tab:
    cookies: dict
    history: list


class Run:
    def __init__(self, test, site, style, has_success_uri):
        self.test, self.site = test, site
        self.random = random.Random(f"{style} {has_success_uri}")
        self.needs_a_form_drawn = STYLES[style][2] == DYNAMIC_INCLUDE
        self.table = Table(site, ROWS)
        self.visitors, self.tabs, self.carried_out = [{}, {}], [], []
        write_page(site, style, has_success_uri)

    def load(self, tab, entry):
        self.site.cookies = tab.cookies
        body = entry.fields and urllib.parse.urlencode(entry.fields).encode()
        entry.page = Page(self.site.request("page.hei", entry.query, body))
        self.test.assertIn(entry.page.reply.status, [200, 303], entry.page.reply.log)
        if entry.fields is None:
            self.check_stored_names_show(entry.page)
        elif entry.name in REFUSED_NAMES:
            self.check_refusal(entry)
        elif entry.fields not in self.carried_out and not self.is_out_of_reach(entry):
            self.carried_out.append(entry.fields)
            self.table.carry_out(entry.row, entry.name)
            self.test.assertEqual(entry.page.messages, [])
        self.test.assertEqual(self.table.stored(), self.table.expected())

    def is_out_of_reach(self, entry):
        """Hooks in a dynamic include run when the page reaches one of its forms, and a deleted row's page has none."""
        return self.needs_a_form_drawn and entry.page.reply.status == 200 and not entry.page.all(tag="form")

    def check_stored_names_show(self, page):
        for form in page.all(tag="form"):
            if "data-edit" in form:
                self.test.assertEqual(page.control("name", form["form"])["value"], self.table.rows[int(form["data-edit"])])

    def check_refusal(self, entry):
        showing = [int(form["data-edit"]) for form in entry.page.all(tag="form")
                   if "data-edit" in form and entry.page.control("name", form["form"])["value"] == entry.name]
        self.test.assertEqual(showing, [entry.row] if entry.row in self.table.rows else [])
        if showing:
            self.test.assertEqual(len(entry.page.messages), 1)

    def open(self, _tab):
        tab = Tab(self.random.choice(self.visitors), [Entry(f"id={self.random.choice(list(self.table.rows))}")])
        self.tabs.append(tab)
        self.load(tab, tab.history[0])

    def submit(self, tab, kind, name):
        shown = tab.history[-1]
        forms = [form for form in shown.page.all(tag="form") if kind in form]
        if not forms:
            return self.back(tab)
        form = self.random.choice(forms)
        fields = shown.page.filled(form["form"], name=name)
        tab.history.append(Entry(shown.query, fields, int(form[kind]), name))
        return self.load(tab, tab.history[-1])

    def save(self, tab):
        self.submit(tab, "data-edit", f"Name {self.random.randrange(10 ** 6)}")

    def save_refused(self, tab):
        self.submit(tab, "data-edit", self.random.choice(REFUSED_NAMES))

    def delete(self, tab):
        if len(self.table.rows) > 2:
            self.submit(tab, "data-delete", None)

    def reload(self, tab):
        self.load(tab, tab.history[-1])

    def double_click(self, tab):
        self.random.choice([self.save, self.save, self.delete])(tab)
        self.reload(tab)

    def back(self, tab):
        """The browser shows the page from its memory."""
        if len(tab.history) > 1:
            tab.history.pop()

    def play(self):
        self.open(None)
        actions = [self.open, self.save, self.save_refused, self.delete, self.reload, self.double_click, self.back]
        for action in self.random.choices(actions, [4, 5, 4, 1, 2, 2, 3], k=STEPS):
            action(self.random.choice(self.tabs))
        self.test.assertGreater(len(self.table.done), 5)


class Model(unittest.TestCase):
    def play(self, has_success_uri, config=""):
        for style in STYLES:
            with self.subTest(style), folder() as path:
                Run(self, Site(path, config), style, has_success_uri).play()

    def test_forms_that_are_drawn_again(self):
        self.play(False)

    def test_forms_with_successuri(self):
        self.play(True)

    def test_forms_in_edition_2(self):
        self.play(False, "edition = 2")
