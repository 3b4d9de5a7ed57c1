"""What release 1.0 stored opens whole. The samples are what `stored/write.hei` left in each store, with that release."""
import contextlib
import hashlib
import pathlib
import re
import sqlite3
import subprocess
import unittest

from support import databases
from support.program import HEITML, Site, folder

SAMPLES = pathlib.Path(__file__).parent / "stored"
KEY = "0123456789abcdef0123456789abcdef"
VALUES = "true true:boolean -2147483648:integer 0.1:real 3000000000:real é:string %FF%00\n{} box true "


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class Stored(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))
        self.site.write("page.hei", (SAMPLES / "read.hei").read_text())

    def sample(self, name):
        """In SQLite, a session's row is named after the site's folder."""
        return (SAMPLES / name).read_text().replace("SESSION_ID", digest(f"{self.site.root}\n{digest(KEY)}"))

    def default_folder(self, root):
        return self.site.data / "heitml" / (re.sub("[^A-Za-z0-9]", "-", root[-60:]).lstrip("-") + "-" + digest(root)[:16])

    def make_sqlite(self, data):
        with contextlib.closing(sqlite3.connect(data / "site.db")) as database:
            database.executescript(self.sample("sqlite.sql"))

    def check(self, config, **variables):
        """Each request also writes, so the later ones read what today's code made of the sample."""
        self.site.cookies = {"heitml_session": KEY}
        for number, edition in enumerate([1, 2, 1], 3):
            self.site.config.write_text(f"{config}\nedition = {edition}\n")
            reply = self.site.request("page.hei", **variables)
            self.assertEqual(reply.text, f"{VALUES}{digest('form token ' + KEY)}\n{number} {number}\n", reply.log)

    def test_the_data_folder_is_found_with_its_sessions_and_its_database(self):
        root = str(self.site.root)
        data = self.default_folder(root)
        record = data / "sessions" / digest(root) / digest(KEY)
        record.parent.mkdir(parents=True)
        record.write_bytes((SAMPLES / "version-1.session").read_bytes())
        self.make_sqlite(data)
        self.check("", XDG_STATE_HOME=str(self.site.data))

    def test_a_name_leads_to_the_sessions_of_its_first_root(self):
        record = self.site.data / "sessions" / digest("/srv/shop/current") / digest(KEY)
        record.parent.mkdir(parents=True)
        record.write_bytes((SAMPLES / "version-1.session").read_bytes())
        (self.site.data / ".site-shop").write_text(self.sample("site-1/site-shop"))
        self.make_sqlite(self.site.data)
        self.check(f"datadir = {self.site.data}\nsite = shop")

    def test_a_command_reads_the_served_root(self):
        link = self.site.data / "html"
        link.symlink_to(self.site.root)
        data = self.default_folder(str(link))
        data.mkdir(parents=True)
        (data / ".root").write_text(self.sample("site-1/root").replace("ROOT", str(link)))
        self.make_sqlite(data)
        done = subprocess.run([HEITML, "backup", self.site.data / "copy.db", self.site.root], capture_output=True, text=True,
                              env={"HEITML_CONFIG": "/dev/null", "XDG_STATE_HOME": self.site.data}, check=True)
        self.assertIn(f"{link} has {data}/site.db", done.stderr)

    def test_sqlite(self):
        self.make_sqlite(self.site.data)
        self.check(f"datadir = {self.site.data}\nsessionstore = database")

    def test_postgres(self):
        with databases.postgres() as server:
            server.sql(f"set role {databases.NAME};" + self.sample("postgres.sql"))
            self.check(f"{server.config}\nsessionstore = database")

    def test_mariadb(self):
        with databases.mariadb() as server:
            server.sql(self.sample("mariadb.sql"))
            self.check(f"{server.config}\nsessionstore = database")
