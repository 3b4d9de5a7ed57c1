"""Objects that are printed as a query, and where their description does not belong."""
import html
import json
import random
import unittest
import urllib.parse

from support.program import Site, folder


def random_fields(chance, depth):
    def text():
        return "".join(chance.choices("a1 &=.[]%é\"<", k=chance.randrange(4)))

    def value():
        kind = chance.randrange(3 if depth > 0 else 2)
        if kind == 2:
            return random_fields(chance, depth - 1)
        return text() if kind == 0 else [text() for _ in range(chance.randrange(1, 4))]

    return {name: value() for name in chance.sample(["a", "tag", "x y", "é", "a&b=", "7"], chance.randrange(1, 4))}


class PrintedObjects(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def render(self, source, edition=2, query=""):
        self.site.configure(f"edition = {edition}\nsecure = off")
        self.site.write("page.hei", source)
        return self.site.request("page.hei", query)

    def test_lists_and_objects_come_back_through_ff(self):
        chance = random.Random(1)
        self.site.write("echo.hei", '<let contenttype("application/json")><? ff>')
        for _ in range(30):
            fields, edition, form = random_fields(chance, 3), chance.choice([1, 2]), chance.choice(["&%Un", "&amp;%n"])
            link = self.render(f"""<a href="?<? fromjson(ff.json) "{form}">">""", edition,
                               urllib.parse.urlencode({"json": json.dumps(fields)})).text
            query = link.removeprefix('<a href="?').removesuffix('">')
            query = html.unescape(query) if "amp" in form else query
            self.assertEqual(json.loads(self.site.request("echo.hei", query).text), fields, link)

    def test_the_names(self):
        page = '<? {none: [], tag: [1, 2], "c[]": [3], f: {min: 4}, last: []} "&%Un">'
        for edition, mark in [(1, "."), (2, "[]")]:
            self.assertEqual(urllib.parse.parse_qsl(self.render(page, edition).text, strict_parsing=True),
                             [("tag" + mark, "1"), ("tag" + mark, "2"), ("c[]", "3"), ("f.min", "4")])

    def test_what_could_not_come_back_is_an_error(self):
        for value, cause in [("{a: [[1]]}", "it is a list with an object in it"), ('{a: {"b.c": 1}}', "has a dot"),
                             ("{a: cycle}", "the limit of 32 levels"), ('{"": [1]}', "its name is empty")]:
            reply = self.render(f'<let cycle = {{}}; cycle.next = cycle><? {value} "&%Un">')
            self.assertEqual(reply.status, 500, value)
            self.assertIn(cause, reply.log)

    def test_a_description_where_a_program_reads_is_warned_of(self):
        for source, words in [
                ('<a href="?tag=<? o>">', "a URL"), ('<? o furl>', "a URL"), ('<input value="<? o>">', "an attribute"),
                ('<p <? {class: o} "P">>', "an attribute"), ("<style>p { margin: <? o> }</style>", "a style"),
                ('<let contenttype("text/csv")><? [1, o] ",%">', "a CSV cell"), ("<shell>echo <? o></shell>", "<shell>")]:
            reply = self.render(f"<let o = [1, 2]>{source}")
            self.assertEqual(reply.status, 200, reply.log)
            self.assertRegex(reply.log, f"{words}.* as its description", source)

    def test_other_ways_to_print_an_object_are_not(self):
        reply = self.render("""<let o = [1, 2]><? o><p title="<? o "t">" class="<? o " %">" onclick="show(<? o>)"
            data-list="<? o "J">"><script>show(<? o>)</script>""")
        self.assertEqual((reply.status, reply.log), (200, ""))
