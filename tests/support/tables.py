"""Visitors who follow links and send forms as a browser would, on a site with any of the three databases."""
import contextlib
import copy
import html.parser
import re
import sqlite3
import subprocess
import unittest
import urllib.parse

from support import databases
from support.program import Site, folder, tool

VOID = {"input", "link", "meta", "br", "img", "hr"}


class Element:
    def __init__(self, tag, attributes=(), parent=None):
        self.tag, self.attributes, self.parent, self.children = tag, dict(attributes), parent, []

    def __getitem__(self, name):
        return self.attributes.get(name)

    @property
    def text(self):
        return "".join(child if isinstance(child, str) else child.text for child in self.children)

    def all(self, *wanted):
        """The elements inside this one with any of these tags or `.classes`."""
        found = []
        for child in self.children:
            if not isinstance(child, str):
                if {child.tag, *(f".{name}" for name in (child["class"] or "").split())} & set(wanted):
                    found.append(child)
                found += child.all(*wanted)
        return found

    def texts(self, *wanted):
        return [element.text.strip() for element in self.all(*wanted)]


class Screen(Element, html.parser.HTMLParser):
    """A page as one visitor got it."""

    def __init__(self, site, url, body=None):
        html.parser.HTMLParser.__init__(self)
        Element.__init__(self, "document")
        for _ in range(2):
            parts = urllib.parse.urlsplit(url)
            self.site, self.url, self._open = site, url, self
            # Apache hands a clean URL over with the name of its page.
            route = None if ".hei" in parts.path else parts.path
            page = route.strip("/") + ".hei" if route else parts.path[1:]
            self.reply = site.request(page, parts.query, body, REQUEST_URI=url, REDIRECT_HEITML_ROUTE=route)
            if self.reply.status != 303:
                break
            url, body = urllib.parse.urljoin(parts.path, self.reply.header("Location")), None
        if self.reply.status >= 500:
            raise AssertionError(f"{url}: {self.reply.log}")
        self.feed(self.reply.body.decode(errors="replace"))

    def handle_starttag(self, tag, attributes):
        element = Element(tag, attributes, self._open)
        self._open.children.append(element)
        self._open = self._open if tag in VOID else element

    def handle_endtag(self, tag):
        assert tag == self._open.tag, f"</{tag}> closes <{self._open.tag}> in {self.reply.text}"
        self._open = self._open.parent

    def handle_data(self, data):
        self._open.children.append(data)

    @property
    def rows(self):
        return [row.texts("td") for table in self.all(".db-rows") for row in table.all("tbody")[0].all("tr")]

    @property
    def messages(self):
        """Without the name of the record that a flash starts with."""
        return [one.text.removeprefix("".join(name.text for name in one.all(".flash-subject"))).strip()
                for one in self.all(".form-message", ".field-message", ".form-success", ".flash")]

    @property
    def versions(self):
        """The table of a conflict: for each field its label, what is stored, and what the visitor has."""
        rows = [row.texts("th", "td") for table in self.all(".db-conflict", ".form-conflict") for row in table.all("tr")[1:]]
        return [[label, theirs, None if yours.startswith("(not changed") else yours] for label, theirs, yours in rows]

    def link(self, text, number=0):
        """The link's URL, or None."""
        found = [link["href"] for link in self.all("a") if link.text == text]
        return urllib.parse.urljoin(urllib.parse.urlsplit(self.url).path, found[number]) if found else None

    def follow(self, text, number=0):
        return Screen(self.site, self.link(text, number))

    def search(self, text):
        inputs = self.all(".db-search")[0].all("input")
        fields = [(one["name"], text if one["type"] == "search" else one["value"]) for one in inputs]
        return Screen(self.site, f"{urllib.parse.urlsplit(self.url).path}?{urllib.parse.urlencode(fields)}")

    def _sent(self):
        fields = {}
        for control in self.all(".dbform")[0].all("input", "select", "textarea"):
            if control.tag == "select":
                options = control.all("option")
                fields[control["name"]] = next((one for one in options if "selected" in one.attributes), options[0])["value"]
            elif control.tag == "textarea":
                fields[control["name"]] = re.sub("\r\n?|\n", "\r\n", control.text.removeprefix("\n"))
            elif control["type"] not in ["checkbox", "radio"] or "checked" in control.attributes:
                fields[control["name"]] = control["value"] or ""
        return fields

    @property
    def values(self):
        return {name.partition(".")[2]: value for name, value in self._sent().items() if "._" not in name}

    def control(self, name):
        return next(one for one in self.all("input", "select", "textarea") if one["name"].partition(".")[2] == name)

    def message_at(self, name):
        return self.control(name).parent.texts(".field-message")

    def press(self, label, values=None, **more):
        """A value of None leaves the field out."""
        button = next(one for one in self.all("button") if one.text == label)
        prefix = button["name"].partition(".")[0]
        fields = self._sent() | {f"{prefix}.{name}": value for name, value in ((values or {}) | more).items()}
        fields = {name: value for name, value in fields.items() if value is not None} | {button["name"]: button["value"]}
        return Screen(self.site, self.url, urllib.parse.urlencode(fields).encode())


class TableTest:
    """Mixed into a TestCase. In SQL, `{key}` is an integer key that counts by itself, and `{blob}` the type for bytes."""

    server = None
    edition = 1
    opening = "<session>"
    words = {"key": "integer primary key", "blob": "blob"}

    def setUp(self):
        self.site = Site(self.enterContext(folder()))
        self.configure("")

    def configure(self, text):
        self.site.configure(f"edition = {self.edition}\n{self.server.config if self.server else ''}{text}")

    def sql(self, text):
        self.site.write("sql.hei", f"<dbupdate>{text.format_map(self.words)}</dbupdate>")
        reply = self.site.request("sql.hei")
        self.assertEqual(reply.status, 200, reply.log)

    def stored(self, query):
        """The rows as the database's own client gives them, each as text with `|` between its values."""
        if self.server:
            return [line.replace("\t", "|").replace("NULL", "") for line in self.server.sql(query).splitlines()]
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            return ["|".join("" if value is None else str(value) for value in row) for row in database.execute(query)]

    def stranger(self):
        other = copy.copy(self.site)
        other.cookies = {}
        return other

    def show(self, source=None, query="", visitor=None):
        if source:
            self.site.write("page.hei", "<include dbscroller.hei><include dbcontainer.hei><include dbform.hei>" + self.opening + source)
        return Screen(visitor or self.site, f"/page.hei?{query}" if query else "/page.hei")

    def assertRefused(self, source, message):
        with self.assertRaises(AssertionError) as caught:
            self.show(source)
        self.assertIn(message, str(caught.exception))

    def assertValid(self, screen):
        document = f"<!DOCTYPE html><html lang=en><head><title>t</title></head><body>{screen.reply.text}</body></html>"
        done = subprocess.run([tool("tidy"), "-q", "-e"], input=document, capture_output=True, text=True)
        # tidy is older than these attributes, or than their use on any element.
        self.assertEqual([line for line in done.stderr.splitlines() if not re.search("aria-current|inputmode|autofocus", line)], [])


class InEdition3:
    """Stands before a class of tests, to run them in edition 3, where a page needs no session."""

    edition = 3
    opening = ""


def shared_server(start, running={}):
    """One server of each kind for all classes of a module."""
    if start not in running:
        running[start] = unittest.enterModuleContext(start())
        unittest.addModuleCleanup(running.pop, start)
    return running[start]


class OnSqlite(TableTest):
    pass


class OnPostgres(TableTest):
    edition = 2
    words = {"key": "integer generated by default as identity (start with 1000) primary key", "blob": "bytea"}

    @classmethod
    def setUpClass(cls):
        cls.server = shared_server(databases.postgres)

    def setUp(self):
        super().setUp()
        self.server.sql("drop schema public cascade; create schema public authorization heitml")


class OnMariadb(TableTest):
    words = {"key": "integer auto_increment primary key", "blob": "blob"}

    @classmethod
    def setUpClass(cls):
        cls.server = shared_server(databases.mariadb)

    def setUp(self):
        super().setUp()
        self.server.sql("drop database heitml; create database heitml character set utf8mb4 collate utf8mb4_bin")
