"""A site in edition 3, and a visitor who presses the buttons of its forms."""
import contextlib
import sqlite3
import urllib.parse

from support.forms import Page, SiteTest

HEAD = "<include sesform.hei>"
TASKS = HEAD + """<!DOCTYPE html><title>Tasks</title><flashmessages>
<dbquery task>select * from tasks where owner = <? default(se.user, 1)> order by id<dbrow>
  <sesform key=task.id data-task=task.id>
    <fieldtext name="title" descr="Title" value=task.title mandatory=true>
    <fieldtext name="note" descr="Note" value=task.note>
    <formaction "Save" values>
      <dbupdate>update tasks set title = <? values.title>, note = <? values.note> where id = <? task.id></dbupdate>
      <dbupdate>insert into done values (<? "save " + task.id>)</dbupdate>
      <let flash("Saved.")>
    </formaction>
    <formaction "Delete" values check=false confirm="Delete this task?">
      <dbupdate>delete from tasks where id = <? task.id></dbupdate>
      <dbupdate>insert into done values (<? "delete " + task.id>)</dbupdate>
    </formaction>
  </sesform>
</dbquery>"""
TABLES = """create table tasks (id integer primary key, owner integer, title varchar(200), note varchar(200));
create table done (what varchar(200));
insert into tasks values (1, 1, 'Tea', null), (2, 1, 'Milk', null), (3, 2, 'Other', null)"""


def did(what):
    """Source that leaves a row in the table `done`."""
    return f"<dbupdate>insert into done values (<? {what}>)</dbupdate>"


def pressed(page, label, form=0, **values):
    """What a browser sends when that button is pressed."""
    button = next(button for button in page.all(tag="button", form=form) if button["text"] == label)
    return page.filled(form, **values) | {button["name"]: button["value"]}


def texts(page, **wanted):
    return [element["text"] for element in page.all(**wanted)]


def flashes(page):
    return texts(page, class_="flash")


def encoded(fields):
    return urllib.parse.urlencode(fields).encode()


class InPlaceTest(SiteTest):
    config = "edition = 3"

    def setUp(self):
        super().setUp()
        self.sql(TABLES)

    def sql(self, script):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            database.executescript(script)

    def rows(self, query):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            return database.execute(query).fetchall()

    def done(self):
        return [what for what, in self.rows("select what from done order by rowid")]

    def press(self, page, label, form=0, query="", **values):
        return self.post(pressed(page, label, form, **values), query=query)

    def visit(self, source):
        """Runs another page for the same visitor."""
        self.site.write("other.hei", source)
        reply = self.site.request("other.hei")
        self.assertLess(reply.status, 500, reply.log)
        return Page(reply)

    def assertLeadsTo(self, page, location="/page.hei"):
        self.assertEqual((page.reply.status, page.reply.header("Location")), (303, location), page.reply.text + page.reply.log)

    def assertSays(self, page, start, status=200):
        self.assertEqual(page.reply.status, status, page.reply.text)
        self.assertIn(start, page.reply.text)

    def assertUnsaved(self, page, typed, link="/page.hei", status=409):
        self.assertEqual((page.reply.status, page.all(tag="form")), (status, []), page.reply.text)
        self.assertEqual((texts(page, tag="dd"), page.all(tag="a")[0]["href"]), (typed, link))
