"""The site from `heitml new`, unchanged, in the folders that a shared host's Apache offers."""
import shutil
import subprocess
import unittest
import urllib.parse

from support.accounts import PASSWORD
from support.forms import Page
from support.in_place import encoded, pressed
from support.program import HEITML, PROJECT, Site, folder
from support.servers import APACHE_MODULES, give_to_server, running


class Starter(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path, "siteurl = https://example.org")
        give_to_server(self.site.data)
        self.cookies = {}

    def new(self, path):
        subprocess.run([HEITML, "new", path], check=True, capture_output=True)
        return path

    def visit(self, address, fields=None):
        """Follows redirects, and requires that each address is in the site's folder."""
        self.address = urllib.parse.urljoin(self.address, address)
        self.assertTrue(self.address.startswith(self.base), self.address)
        reply = self.web.request(self.address.removeprefix(self.web.prefix), fields and encoded(fields),
                                 {"Cookie": "; ".join(f"{name}={value}" for name, value in self.cookies.items())})
        self.cookies.update(value.split(";")[0].split("=", 1) for name, value in reply.headers if name == "Set-Cookie")
        if reply.header("Location"):
            return self.visit(reply.header("Location"))
        self.assertEqual(reply.status, 200, (self.address, reply.log))
        return Page(reply)

    def press(self, page, label, **values):
        return self.visit(page.all(tag="form")[0].get("action", ""), pressed(page, label, **values))

    def use(self, web, base, path):
        self.web, self.base, self.address = web, base, base
        start = self.visit("index.hei")
        for link in start.all(tag="a"):
            self.visit(link["href"])
        style = self.visit(start.all(rel="stylesheet")[0]["href"]).reply
        self.assertEqual((style.header("Content-Type"), style.body), ("text/css", (path / "style.css").read_bytes()))

        subprocess.run([HEITML, "user", "add", "ada@example.org", "--site", path], input=PASSWORD.encode(), check=True,
                       capture_output=True, env={"HEITML_CONFIG": self.site.config})
        form = self.visit(start.all(tag="a", text="Log in")[0]["href"])
        notes = self.press(form, "Log in", email="ada@example.org", password=PASSWORD)
        self.assertIn("Buy tea", self.press(notes, "Add", body="Buy tea").reply.text)

        private = [file for file in path.rglob("*") if file.is_file() and file.suffix not in [".hei", ".css"]]
        self.assertGreaterEqual(len(private), 5)
        for file in private:
            address = base.removeprefix(web.prefix) + str(file.relative_to(path))
            self.assertEqual((address, web.request(address).status), (address, 403))

    def test_in_a_cgi_bin(self):
        path = self.new(self.site.root / "notes")
        with running("cgi-bin-htaccess", self.site.root, self.site.config) as web:
            self.use(web, "/cgi-bin/notes/", path)

    def test_in_a_cgi_bin_with_first_lines(self):
        path = self.new(self.site.root / "notes")
        with running("cgi-bin", self.site.root, self.site.config) as web:
            self.use(web, "/cgi-bin/notes/", path)

    def test_in_a_folder_of_the_document_root(self):
        path = self.new(self.site.root / "notes")
        with running("htaccess", self.site.root, self.site.config) as web:
            self.use(web, "/notes/", path)

    def test_in_a_users_folder_with_the_users_own_cgi_bin(self):
        """By the steps of docs/deployment.md, on a server whose own configuration knows nothing of heitml."""
        home = self.path / "home/me"
        path = self.new(home / "notes")
        (home / "cgi-bin").mkdir()
        shutil.copy(HEITML, home / "cgi-bin")
        for place in [path, home / "cgi-bin"]:
            (place / ".htaccess").write_text((PROJECT / "apache-conf/htaccess").read_text().replace(" /cgi-bin/", " /~me/cgi-bin/"))
        modules = ["mpm_prefork", "cgi", "actions", "alias", "dir", "userdir"]
        extra = "".join(f"LoadModule {name}_module {APACHE_MODULES}/mod_{name}.so\n" for name in modules) + f"""
            UserDir {self.path}/home
            <Directory {home}>
                Require all granted
                AllowOverride AuthConfig FileInfo Indexes
            </Directory>
            <Directory {home}/cgi-bin>
                Options +ExecCGI
                SetHandler cgi-script
            </Directory>"""
        with running("bare-apache", self.site.root, self.site.config, extra=extra) as web:
            self.use(web, "/~me/notes/", path)
