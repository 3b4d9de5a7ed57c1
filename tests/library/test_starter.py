"""The site that `heitml new` writes, and the accounts of the example site."""
import contextlib
import shutil
import sqlite3
import subprocess
import unittest

from support.accounts import PASSWORD, add_user
from support.forms import Page, SiteTest
from support.in_place import pressed
from support.program import HEITML, PROJECT, Site, folder

STARTER = "cgi/commands/starter"


class ErrorPage(SiteTest):
    config = "maxbody=1K"

    def test_only_a_failure_asks_to_try_again(self):
        shutil.copytree(PROJECT / STARTER, self.site.root, dirs_exist_ok=True)
        self.site.write("broken.hei", "<? misspelt>")
        replies = [self.site.request("index.hei", body=b"a=" + b"x" * 2000),
                   self.site.request("index.hei", body=b"{", CONTENT_TYPE="application/json"),
                   self.site.request("layout.heitml"), self.site.request("broken.hei")]
        expected = [(413, "Too large"), (400, "Request refused"), (403, "Not allowed"), (500, "Something went wrong")]
        for reply, (status, title) in zip(replies, expected):
            self.assertEqual((reply.status, "try again" in reply.text), (status, status == 500))
            self.assertIn(f"<h1>{title}</h1>", reply.text)


class Accounts(SiteTest):
    def install(self, source):
        shutil.copytree(PROJECT / source, self.site.root, dirs_exist_ok=True)

    def open(self, address):
        return Page(self.site.request(*address.split("?")))

    def press(self, address, label, page=None, form=0, **values):
        return self.post(pressed(page or self.open(address), label, form, **values), *address.split("?"))

    def sql(self, statement):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database, database:
            return database.execute(statement).fetchall()

    def log_in_as_new(self, name):
        add_user(self.site, name)
        self.site.cookies = {}
        self.press("account.hei", "Log in", email=name, password=PASSWORD)
        self.assertIn(name, self.open("account.hei").reply.text)
        return self.site.cookies

    def check_a_deleted_user_is_logged_out(self, source):
        self.install(source)
        first = self.log_in_as_new("ann@example.com")
        self.sql("delete from heitml_users")
        self.log_in_as_new("bob@example.com")
        self.assertEqual(self.sql("select id from heitml_users"), [(2,)])
        self.site.cookies = first
        self.assertNotIn("Log out", self.open("account.hei").reply.text)
        self.assertIn("Log in", [link["text"] for link in self.open("index.hei").all(tag="a")])

    def test_a_deleted_user_of_a_new_site(self):
        self.check_a_deleted_user_is_logged_out(STARTER)

    def test_a_deleted_user_of_the_example_site(self):
        self.check_a_deleted_user_is_logged_out("examples")

    def test_a_deleted_user_s_open_form_does_nothing(self):
        self.install(STARTER)
        self.log_in_as_new("ann@example.com")
        form = self.open("index.hei")
        self.sql("delete from heitml_users")
        answer = self.press("index.hei", "Add", form, body="Too late").reply
        self.assertEqual((answer.status, "Too late" in answer.text), (409, True))
        self.assertEqual(self.sql("select * from notes"), [])

    def test_notes_are_their_owner_s(self):
        self.install(STARTER)
        self.log_in_as_new("ann@example.com")
        self.press("index.hei", "Add", body="Private")
        question = self.press("index.hei", "Delete", form=1)
        self.log_in_as_new("bob@example.com")
        self.assertNotIn("Private", self.open("index.hei").reply.text)
        self.assertGreaterEqual(self.press("index.hei", "Delete", question, form=1).reply.status, 400)
        self.assertEqual(self.sql("select body from notes"), [("Private",)])


class Examples(unittest.TestCase):
    def test_the_check_finds_nothing(self):
        site = Site(self.enterContext(folder()))
        done = subprocess.run([HEITML, "check", PROJECT / "examples"], env={"HEITML_CONFIG": site.config}, text=True,
                              capture_output=True, timeout=120)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
