"""Reads a page's forms and fills them in as a browser would, without one."""
import html.parser
import unittest
import urllib.parse

from support.program import Site, folder


class Page(html.parser.HTMLParser):
    """`elements` has a dict for each start tag, with its attributes, its `tag`, its `text` and its form's number."""

    def __init__(self, reply):
        super().__init__()
        self.reply, self.elements, self.forms = reply, [], 0
        self.feed(reply.text)

    def handle_starttag(self, tag, attributes):
        self.forms += tag == "form"
        self.elements.append({name: value or "" for name, value in attributes}
                             | {"tag": tag, "text": "", "form": self.forms - 1, "open": True})

    def handle_endtag(self, tag):
        if self.elements:
            self.elements[-1]["open"] = False

    def handle_data(self, data):
        if self.elements and self.elements[-1]["open"]:
            self.elements[-1]["text"] += data

    def all(self, **wanted):
        return [element for element in self.elements
                if all(element.get(name.rstrip("_")) == value for name, value in wanted.items())]

    def control(self, name, form=0):
        return next(element for element in self.all(form=form) if element.get("name", "").endswith(f".{name}"))

    @property
    def messages(self):
        return [element["text"] for element in self.elements if element.get("class") in ["field-message", "form-message"]]

    def filled(self, form=0, **values):
        """The form's fields by their full names. A value of None leaves the field out."""
        fields = {element["name"]: element.get("value", "") for element in self.all(tag="input", form=form)
                  if element["type"] not in ["checkbox", "radio", "file"] or "checked" in element}
        prefix = self.control("_token", form)["name"].removesuffix("_token")
        fields |= {prefix + name: value for name, value in values.items()}
        return {name: value for name, value in fields.items() if value is not None}


class SiteTest(unittest.TestCase):
    """A fresh site for each test."""

    config = ""

    def setUp(self):
        self.site = Site(self.enterContext(folder()), self.config)

    def run_page(self, source, query="", body=None, **variables):
        self.site.write("page.hei", source)
        return self.site.request("page.hei", query, body, **variables)

    def output(self, source, query=""):
        reply = self.run_page(source, query)
        self.assertEqual(reply.status, 200, reply.log)
        return reply.text

    def assertFails(self, source, message, query=""):
        reply = self.run_page(source, query)
        self.assertEqual(reply.status, 500, reply.text)
        self.assertIn(message, reply.log)

    def get(self, source=None, query=""):
        reply = self.run_page(source, query) if source else self.site.request("page.hei", query)
        self.assertEqual(reply.status, 200, reply.log)
        return Page(reply)

    def post(self, fields, page="page.hei", query=""):
        reply = self.site.request(page, query, urllib.parse.urlencode(fields).encode())
        self.assertLess(reply.status, 500, reply.log)
        return Page(reply)

    def stored(self):
        """The bytes of all session files."""
        return b"".join(path.read_bytes() for path in self.site.data.glob("sessions/*/*") if path.is_file())
