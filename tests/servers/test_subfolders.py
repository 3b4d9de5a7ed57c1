"""`sitepath`, wherever a web server may put a site."""
import json
import random
import subprocess
import unittest
import urllib.parse

from support.program import HEITML, PROJECT, Site, folder
from support.servers import running

SHOW = '<let contenttype("application/json")><? tuple(sitepath("/login.hei"), sitepath("/"))>'


def write_site(root):
    for name in ["index.hei", "notes/deep.hei", "docs/[...rest].hei", "oops.heitml"]:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(SHOW)
    (root / "notes/broken.hei").write_text("<? 1 / 0>")
    (root / ".heitml").write_text("root = on\nprettyurls = on\nerrorpage = oops.heitml\n")


class Addresses(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path)

    def expect(self, web, base, clean=True):
        top = web.prefix + base
        wanted = [top + "/login.hei", top + ("/index.hei" if "cgi-bin" in top else "/")]
        pages = {"/index.hei": 200, "/notes/deep.hei": 200, "/notes/deep.hei/notes/deep.hei": 200, "/notes/broken.hei": 500}
        if clean:
            pages |= {"/notes/deep": 200, "/docs/a.css": 200, "/docs/notes/b%20c/d/": 200, "/no/such/page": 404}
        for page, status in pages.items():
            reply = web.request(base + page)
            self.assertEqual((reply.status, reply.header("Content-Type")), (status, "application/json"), (base, page, reply.log))
            self.assertEqual(json.loads(reply.text), wanted, page)

    def test_at_the_top_and_in_folders(self):
        for name in ["", "notes/my site"]:
            write_site(self.site.root / name)
        for kind in ["apache", "apache-fastcgi", "nginx-fastcgi", "serve"]:
            with self.subTest(kind), running(kind, self.site.root, self.site.config, routes=True) as web:
                self.expect(web, "")
                self.expect(web, "/notes/my%20site")

    def test_under_an_alias(self):
        write_site(self.path / "elsewhere")
        extra = (f"Alias /a/b {self.path}/elsewhere\n<Directory {self.path}/elsewhere>\nRequire all granted\n"
                 + (PROJECT / "apache-conf/heitml-routes.conf").read_text() + "</Directory>")
        with running("apache", self.site.root, self.site.config, extra=extra, routes=True) as web:
            self.expect(web, "/a/b")

    def test_under_heitml_test_and_in_a_job(self):
        self.site.write(".heitml", "root = on\nsiteurl = https://example.org/notes")
        self.site.write("a/page.hei", '<let enqueue("job.heitml")><p>at <? sitepath("/x")>.</p>')
        for place in ["", "a/"]:
            self.site.write(place + "job.heitml", '<mail to="a@example.org" from="b@example.org" subject=sitepath("/x")>.</mail>')
        self.site.write("tests/a.heitml", '<visit "/a/page.hei"><expecttext "at /x."><let runjobs()>'
                                          '<if sentmail()[0].subject != "/notes/x"><let error(sentmail()[0].subject)></if>')
        done = subprocess.run([HEITML, "test", self.site.root], capture_output=True, text=True)
        self.assertIn("1 passed", done.stdout, done.stdout + done.stderr)

    def test_in_a_cgi_bin(self):
        write_site(self.site.root / "notes")
        with running("cgi-bin-htaccess", self.site.root, self.site.config, routes=True) as web:
            self.expect(web, "/notes")

    def test_in_a_cgi_bin_with_first_lines(self):
        write_site(self.site.root / "notes")
        with running("cgi-bin", self.site.root, self.site.config) as web:
            self.expect(web, "/notes", clean=False)

    def test_a_page_outside_an_unmarked_root_has_the_document_root(self):
        self.site.write("notes/index.hei", SHOW)
        with running("cgi-bin-htaccess", self.site.root, self.site.config) as web:
            self.assertEqual(json.loads(web.request("/notes/index.hei").text), ["/login.hei", "/"])

    def test_no_text_leads_out_of_the_site(self):
        chance = random.Random(1)
        pieces = ["/", "/", "\\", ".", "..", "%2e", "%2E", "\t", "\n", " ", "a", "example.org", "https:", "@", "?", "#", "é"]
        paths = ["".join(chance.choices(pieces, k=chance.randrange(7))) for _ in range(3000)]
        self.site.write("notes/.heitml", "root = on")
        for base in ["", "notes/"]:
            self.site.write(base + "each.hei", '<let contenttype("text/plain")><forin path ff.paths><? sitepath(path)>|</forin>')
            reply = self.site.request(base + "each.hei", body=json.dumps({"paths": paths}).encode(), CONTENT_TYPE="application/json")
            for path, address in zip(paths, reply.text.split("|")[:-1], strict=True):
                # As a browser reads it.
                read = address.replace("\\", "/").replace("%2e", ".").replace("%2E", ".")
                target = urllib.parse.urljoin("http://host/x/y", read)
                self.assertTrue(target.startswith("http://host/" + base) and not read.startswith("//"), (path, address))

    def test_steps_queries_and_fragments(self):
        self.site.write("notes/.heitml", "root = on")
        self.site.write("notes/one.hei", '<let contenttype("text/plain")><? sitepath(ff.path)>')
        for path, address in {"": "/", "a": "/a", "/a/b/../c/": "/a/c/", "/a?b=//c/../d#e": "/a?b=//c/../d#e", "?a": "/?a",
                              "/a b/...": "/a%20b/...", "/a%20b": "/a%20b"}.items():
            self.assertEqual(self.site.request("notes/one.hei", urllib.parse.urlencode({"path": path})).text, "/notes" + address)

    def test_siteurl_counts_only_where_no_web_server_asked(self):
        page = self.site.write("index.hei", SHOW)
        for url, top in {"https://example.org": "", "https://example.org:8443/~me/notes/": "/~me/notes"}.items():
            self.site.configure(f"siteurl = {url}")
            done = subprocess.run([HEITML, "run", page], env={"HEITML_CONFIG": self.site.config}, capture_output=True, check=True)
            self.assertEqual(json.loads(done.stdout), [top + "/login.hei", top + "/"])
            self.assertEqual(json.loads(self.site.request("index.hei").text), ["/login.hei", "/"])
