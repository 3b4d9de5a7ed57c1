"""What release 1.0 stored opens whole. The samples are what `stored/write.hei` left in each store, with that release."""
import contextlib
import hashlib
import pathlib
import re
import sqlite3
import unittest

from support import databases
from support.program import Site, folder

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
        name = re.sub("[^A-Za-z0-9]", "-", root[-60:]).lstrip("-") + "-" + digest(root)[:16]
        data = self.site.data / "heitml" / name
        record = data / "sessions" / digest(root) / digest(KEY)
        record.parent.mkdir(parents=True)
        record.write_bytes((SAMPLES / "version-1.session").read_bytes())
        self.make_sqlite(data)
        self.check("", XDG_STATE_HOME=str(self.site.data))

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
