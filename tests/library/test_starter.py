"""The site that `heitml new` writes, and the accounts of the example site."""
import contextlib
import shutil
import sqlite3

from support.forms import Page, SiteTest
from support.program import PROJECT


class ErrorPage(SiteTest):
    config = "maxbody=1K"

    def test_only_a_failure_asks_to_try_again(self):
        shutil.copytree(PROJECT / "cgi/commands/starter", self.site.root, dirs_exist_ok=True)
        self.site.write("broken.hei", "<? misspelt>")
        replies = [self.site.request("index.hei", body=b"a=" + b"x" * 2000),
                   self.site.request("index.hei", body=b"{", CONTENT_TYPE="application/json"),
                   self.site.request("layout.heitml"), self.site.request("broken.hei")]
        expected = [(413, "Too large"), (400, "Request refused"), (403, "Not allowed"), (500, "Something went wrong")]
        for reply, (status, title) in zip(replies, expected):
            self.assertEqual((reply.status, "try again" in reply.text), (status, status == 500))
            self.assertIn(f"<h1>{title}</h1>", reply.text)


class Accounts(SiteTest):
    def open(self, page):
        return Page(self.site.request(page))

    def sql(self, statement):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database, database:
            return database.execute(statement).fetchall()

    def sign_up(self, field, name):
        self.site.cookies = {}
        self.post(self.open("signup.hei").filled(**{field: name}, password="a long password"), "signup.hei")
        self.assertIn(name, self.open("account.hei").reply.text)
        return self.site.cookies

    def check_a_deleted_user_is_logged_out(self, source, field):
        shutil.copytree(PROJECT / source, self.site.root, dirs_exist_ok=True)
        first = self.sign_up(field, "ann@example.com")
        self.sql("delete from users")
        self.sign_up(field, "bob@example.com")
        self.assertEqual(self.sql("select id from users"), [(2,)])
        self.site.cookies = first
        self.assertEqual(self.open("account.hei").reply.status, 303)
        self.assertNotIn("account.hei", [link["href"] for link in self.open("index.hei").all(tag="a")])

    def test_a_deleted_user_of_a_new_site(self):
        self.check_a_deleted_user_is_logged_out("cgi/commands/starter", "email")

    def test_a_deleted_user_of_the_example_site(self):
        self.check_a_deleted_user_is_logged_out("examples", "name")

    def test_a_deleted_user_s_open_form_does_nothing(self):
        shutil.copytree(PROJECT / "cgi/commands/starter", self.site.root, dirs_exist_ok=True)
        self.sign_up("email", "ann@example.com")
        form = self.open("index.hei")
        self.sql("delete from users")
        self.assertIn("Log in", self.post(form.filled(body="late"), "index.hei").reply.text)
        self.assertEqual(self.sql("select * from notes"), [])
