"""What release 1.0 stored opens whole. The samples are what `stored/write.hei` left in each store, with that release."""
import contextlib
import hashlib
import json
import pathlib
import re
import sqlite3
import subprocess
import unittest

from support import databases
from support.in_place import encoded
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

    def test_mysql(self):
        self.test_mariadb(databases.mysql)

    def test_mariadb(self, start=databases.mariadb):
        with start() as server:
            server.sql(self.sample("mariadb.sql"))
            self.check(f"{server.config}\nsessionstore = database")


class FormsInPlace(unittest.TestCase):
    """Version 1 of the secret, a ticket, its receipt, a flash cookie, and a session that began as a guest."""

    def setUp(self):
        self.samples = SAMPLES / "forms-1"
        self.requests = json.loads((self.samples / "requests.json").read_text())
        self.site = Site(self.enterContext(folder()), "edition = 3")
        self.site.write("page.hei", (self.samples / "write.hei").read_text())

    def put(self, sample, path):
        (self.site.data / path).parent.mkdir(parents=True, exist_ok=True)
        (self.site.data / path).write_bytes((self.samples / sample).read_bytes())

    def check_repeat(self, sent):
        self.site.cookies = dict(sent["before"])
        reply = self.site.request("page.hei", body=encoded(sent["fields"]))
        self.assertEqual((reply.status, reply.header("Location"), self.site.cookies), (303, "/thanks.hei", sent["after"]))
        self.assertIn("Ordered.", self.site.request("page.hei").text)

    def test_files(self):
        sent = self.requests["file"]
        self.put("secret", "secret")
        self.put("receipts", "receipts/" + sent["receipts"])
        self.put("guest.session", f"sessions/{digest(str(self.site.root))}/{digest(sent['after']['heitml_session'])}")
        self.check_repeat(sent)
        # The ticket is still known as this form's and this visitor's, whether or not it is too old by now.
        other = {name: "white" if name.endswith(".tea") else value for name, value in sent["fields"].items()}
        reply = self.site.request("page.hei", body=encoded(other))
        self.assertTrue(reply.status == 303 or 'value="white"' in reply.text and "Stored now" not in reply.text, reply.text)

    def test_tables(self):
        self.site.configure("edition = 3\nsessionstore = database")
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            database.executescript((self.samples / "sqlite.sql").read_text())
        self.check_repeat(self.requests["database"])
