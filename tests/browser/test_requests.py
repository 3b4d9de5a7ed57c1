"""Forms as Chromium sends them, and the debug page as it shows it."""
import json
import unittest

from support.browser import chromium
from support.program import Site, folder
from support.servers import running


class InChromium(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.site = Site(cls.enterClassContext(folder()))
        cls.web = cls.enterClassContext(running("serve", cls.site.root, cls.site.config))
        cls.browser = cls.enterClassContext(chromium())

    def test_both_encodings_give_the_same_fields(self):
        self.site.write("echo.hei", "<pre><? tojson(ff)></pre>")
        upload = self.site.write('a+b%20 "ü".txt', "content\r\n")
        for encoding in ["application/x-www-form-urlencoded", "multipart/form-data"]:
            self.site.write("form.hei", f'<form method=post action=echo.hei enctype="{encoding}"><input name="a.b" '
                            'value="ü +;&amp;"><input name="list." value=1><input name="list." value=2>'
                            "<input type=file name=file><input type=file name=none><button></button></form>")
            self.browser.get(f"{self.web.url}/form.hei")
            self.browser.one("[name=file]").send_keys(str(upload))
            self.browser.follow("button")
            fields = json.loads(self.browser.one("pre").text)
            self.assertEqual((fields["a"], fields["list"]), ({"b": "ü +;&"}, ["1", "2"]))
        self.assertEqual(fields["file"], {"filename": upload.name, "contents": "content\r\n", "Content-Type": "text/plain"})
        self.assertNotIn("none", fields)

    def test_the_debug_page_shows_everything_as_text(self):
        self.site.write("broken.hei", "<def inner text>\n<img src=x><? txet></def>\n<inner ff.a>")
        self.browser.get(f"{self.web.url}/broken.hei?a=<img+src=x>")
        self.assertEqual(self.browser.texts("#source mark"), ["txet"])
        self.assertIn("did you mean 'text'", self.browser.one(".hint").text)
        self.assertIn("in 'inner'", self.browser.one("#chain").text)
        for table in ["#variables", "#fields"]:
            self.assertIn("<img src=x>", self.browser.one(table).text)
        self.assertEqual(self.browser.texts("img"), [])
