"""A stored form is carried out only at the address that it was drawn to be sent to."""
import contextlib
import json
import sqlite3
import urllib.parse

from support.forms import Page, SiteTest

GUARD = """<include dbform.hei><dbquery d>select * from docs where id = <? integer(%s)> and not locked
<dbempty><let setstatus(403)><return></dbquery><session>"""
SESFORM = """<sesform oid="f"><let parent.row = d.id><fieldtext name="body" value=d.body>
<formbutton "Save"><def process values form>
<dbupdate>update docs set body = <? values.body> where id = <? form.row></dbupdate></def></formbutton></sesform>"""
DBFORM = '<dbform oid="f" relation="docs" key=d.id><fieldtext name="body"></dbform>'
PLAIN = '<include sesform.hei><session><sesform oid="f" %s>%s<fieldtext "a"><def process>[saved]</def></sesform>'


class AddressTest(SiteTest):
    def at(self, url, fields=None, page="page.hei", **variables):
        query = url.partition("?")[2]
        body = fields if fields is None or isinstance(fields, bytes) else urllib.parse.urlencode(fields).encode()
        reply = self.site.request(page, query, body, **{"REQUEST_URI": url} | variables)
        self.assertIn(reply.status, [200, 403], reply.log)
        return Page(reply)


class LostRights(AddressTest):
    def setUp(self):
        super().setUp()
        path = self.site.data / "docs.db"
        self.site.configure(f"prettyurls=on\ndbname={path}")
        self.database = self.enterContext(contextlib.closing(sqlite3.connect(path, isolation_level=None)))
        self.database.execute("create table docs (id integer primary key, body text, locked integer)")

    def check(self, source, page, id_, first, second, extra=None):
        """The rows look the same, so only the address tells the forms apart."""
        self.database.executescript("delete from docs; insert into docs values (1, 'old', 0), (2, 'old', 0)")
        self.site.write(page, GUARD % id_ + source)
        fields = first(None).filled(body="new")
        self.database.execute("update docs set locked = 1 where id = 1")
        self.assertEqual(first(fields).reply.status, 403)
        answer = second(fields | (extra or {}))
        self.assertEqual((answer.reply.status, "new" in answer.reply.text), (200, True))
        self.assertIn("expired", answer.messages[0])
        self.assertEqual(self.database.execute("select body from docs").fetchall(), [("old",), ("old",)])
        self.database.execute("update docs set locked = 0")
        first(fields)
        self.assertEqual(self.database.execute("select body from docs order by id").fetchall(), [("new",), ("old",)])

    def test_each_way_to_name_a_row(self):
        def place(url, **variables):
            return lambda fields: self.at(url, fields, **variables)

        def route(number):
            return place(f"/doc/{number}", page="doc/[id].hei", REDIRECT_HEITML_ROUTE=f"/doc/{number}")

        def rewritten(number):
            return place(f"/{number}/page", QUERY_STRING=f"id={number}")

        def with_path(number):
            return place(f"/page.hei/{number}", PATH_INFO=f"/{number}")

        for form in [SESFORM, DBFORM]:
            with self.subTest(form):
                self.check(form, "doc/[id].hei", "SrvRoute.id", route(1), route(2))
                self.check(form, "page.hei", "ff.id", place("/page.hei?id=1"), place("/page.hei?id=2"))
                self.check(form, "page.hei", "ff.id", rewritten(1), rewritten(2))
                self.check(form, "page.hei", 'right(Srv_Path_Info, "/")', with_path(1), with_path(2))
                self.check(form, "page.hei", "ff.id", place("/page.hei?id=1"), place("/page.hei?id=1"), {"ID": "2"})


class Addresses(AddressTest):
    def is_saved(self, drawn_at, sent_to, attributes="", content="", **extra):
        self.site.write("page.hei", PLAIN % (attributes, content))
        return "[saved]" in self.at(sent_to, self.at(drawn_at).filled() | extra).reply.text

    def test_an_action_leads_where_a_browser_goes(self):
        here = "/page.hei?a=1&b=%C3%A9+x"
        for action in ["", "#top", "?", "?a=2", "?c=é x#top", "page.hei", "./page.hei?a=1", "../x/../page.hei?z", "/page.hei",
                       "http://localhost/page.hei?a=3", "//localhost/page.hei"]:
            target = urllib.parse.urlsplit(urllib.parse.urljoin(f"http://localhost{here}", action) if action != "?" else "/page.hei")
            url = urllib.parse.quote(f"{target.path}?{target.query}", safe="/?=&%+")
            attributes = f'action="{action}"'
            self.assertTrue(self.is_saved(here, url, attributes), action)
            self.assertFalse(self.is_saved(here, url + "&more=1", attributes), action)
        self.assertFalse(self.is_saved(here, here, 'action="?a=2"'))

    def test_a_button_and_htmx_may_name_another(self):
        self.assertTrue(self.is_saved("/page.hei", "/page.hei?next", content='<formbutton formaction="?next"/>'))
        self.assertTrue(self.is_saved("/page.hei", "/page.hei?part", 'hx-post="?part"'))

    def test_two_paths_that_only_name_the_file_are_one(self):
        self.assertTrue(self.is_saved("/", "/page.hei"))
        self.assertTrue(self.is_saved("/page.hei", "/page.hei", 'action="/behind/a/proxy/page.hei"'))

    def test_the_body_may_repeat_the_query_or_hold_the_authors_own_control(self):
        self.assertTrue(self.is_saved("/page.hei?q=1", "/page.hei?q=1", q="1"))
        self.assertFalse(self.is_saved("/page.hei?q=1", "/page.hei?q=1", q="2"))
        self.assertTrue(self.is_saved("/page.hei?q=1", "/page.hei?q=1", content="<input type=text name=q>", q="2"))

    def test_a_json_body_cannot_contradict_the_query_either(self):
        self.site.write("page.hei", PLAIN % ("", ""))
        for number, is_saved in [(2, False), (1, True)]:
            fields = {name.removeprefix("f."): value for name, value in self.at("/page.hei?id=1").filled().items()}
            answer = self.at("/page.hei?id=1", json.dumps({"f": fields, "id": number}).encode(), CONTENT_TYPE="application/json")
            self.assertEqual("[saved]" in answer.reply.text, is_saved)

    def test_a_form_that_is_sent_in_the_query_keeps_the_pages_own(self):
        self.site.write("page.hei", PLAIN % ('method="get"', '<input type="text" name="q" value="x">') + '(<? ff.id>)')
        page = self.at("/page.hei?id=a%26b+%22&q=old")
        for text in ["one", "two"]:
            fields = page.filled(a=text)
            self.assertEqual(len(page.all(name="q") + page.all(name="id") + page.all(name="f.a")), 3)
            self.assertNotIn("[saved]", self.at("/page.hei?" + urllib.parse.urlencode(fields | {"id": "2"})).reply.text)
            page = self.at("/page.hei?" + urllib.parse.urlencode(fields | {"q": text}))
            self.assertRegex(page.reply.text, r'(?s)^\[saved\].*\(a&amp;b (&quot;|")\)$')
