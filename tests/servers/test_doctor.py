"""`heitml doctor`, and its page."""
import contextlib
import os
import shutil
import sqlite3
import subprocess
import unittest

from support.databases import PASSWORD, mariadb, postgres
from support.program import HEITML, Site, folder
from support.servers import AS_SERVER_USER, give_to_server, running

SECRET = "hunter2" * 5


def contents(path):
    return {entry: entry.is_file() and entry.read_bytes() for entry in path.rglob("*")}


class Doctor(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path)
        self.site.write("index.hei", "the page")

    def report(self, local="", faults=0, program=HEITML, variables=None, **options):
        """Also checks what holds for every report."""
        self.site.write(".heitml", local)
        before = contents(self.path)
        done = subprocess.run([program, "doctor", self.site.root], capture_output=True, text=True, timeout=120,
                              env={"HEITML_CONFIG": str(self.site.config)} | (variables or {}), **options)
        text = done.stdout + done.stderr
        self.assertEqual((text.count("FAULT"), text.count("cure: "), done.returncode), (faults, faults, min(faults, 1)), text)
        self.assertNotRegex(text, f"hunter2|{PASSWORD}")
        self.assertEqual(contents(self.path), before)
        return text

    def page(self, local, **variables):
        self.site.write(".heitml", local)
        return self.site.request("index.hei", "heitml-doctor", **variables)

    def test_a_new_site_is_sound_and_stays_as_it_is(self):
        shutil.rmtree(self.site.root)
        self.site.data.rmdir()
        subprocess.run([HEITML, "new", self.site.root], check=True, capture_output=True)
        text = self.report((self.site.root / ".heitml").read_text())
        for part in [f"global file {self.site.config}", f"local file {self.site.root}/.heitml", "refused /.heitml",
                     f"{self.site.data}/site.db will be made", f"SQLite {sqlite3.sqlite_version}", "libcurl 7.", "No faults."]:
            self.assertIn(part, text)

    def test_sqlite_files(self):
        file = self.site.data / "site.db"
        with contextlib.closing(sqlite3.connect(file)) as database:
            database.execute("create table t (a)")
        self.assertIn(f"{file} has {file.stat().st_size} bytes", self.report())
        file.write_text("not a database, but text")
        self.assertIn("is no SQLite database", self.report(faults=1))
        self.assertIn("migrations, ", self.report("dbname = other.db\nmigrations = .gone", faults=1))

    def test_data_that_cannot_be_written(self):
        program = shutil.copy(HEITML, self.path)
        self.site.data.chmod(0o555)
        self.assertIn(f"cannot write the data folder {self.site.data}", self.report(faults=2, program=program, **AS_SERVER_USER))

    def test_data_that_the_web_could_reach(self):
        self.site.data.rmdir()
        self.site.write("public/keep", "")
        self.site.data.symlink_to(self.site.root / "public")
        self.assertIn(f"the web could reach {self.site.data}", self.report(faults=1))
        self.site.configure(f"datadir = {self.site.root}/.data")
        self.assertIn("refused /.data", self.report())

    def test_data_beside_a_site_in_a_users_folder(self):
        self.site.write("notes/.heitml", "root = on\ndebugip = 127.0.0.1")
        self.site.configure(f"datadir = {self.site.root}/data")
        text = self.site.request("notes/index.hei", "heitml-doctor", SCRIPT_NAME="/~me/notes/index.hei", DOCUMENT_ROOT="/srv/none").text
        self.assertIn("at the address /~me/notes/", text)
        self.assertIn("its own sessioncookie", text)
        self.assertIn(f"the web could reach {self.site.root}/data", text)

    def test_each_broken_line_is_named_and_the_rest_counts(self):
        text = self.report(f"passwd {SECRET}\ndbname = mine.db\nmaxtime = {SECRET}\nsecret = hunter2\nsmtppasswd = a {SECRET}\n"
                           f"pasword = {SECRET}", faults=4)
        for part in [".heitml:1: ", ".heitml:3: maxtime must be", ".heitml:4: ", ".heitml:5: ", ".heitml:6:", "/mine.db"]:
            self.assertIn(part, text)
        self.assertIn("HEITML_MAXTIME", self.report(faults=1, variables={"HEITML_MAXTIME": SECRET}))
        self.assertIn("/gone.conf", self.report(faults=1, variables={"HEITML_CONFIG": f"{self.path}/gone.conf", "HEITML_DATADIR": self.site.data}))

    def test_a_servers_options_without_dbsys(self):
        for edition in [2, 3]:
            self.assertIn("add dbsys = mysql", self.report(f"edition = {edition}\npasswd = {SECRET}", faults=1))
        self.assertIn("without dbsys", self.site.request("index.hei").log)
        self.report("edition = 3\ndbhost = db.invalid\ndbsys = sqlite")

    def test_mail(self):
        self.assertIn("goes to smtps://mail.invalid:465, with a log-in", self.report(f"smtpurl = smtps://me:{SECRET}@mail.invalid:465"))
        self.assertIn("goes to the program /bin/true", self.report("sendmailprog = /bin/true"))
        self.assertIn("logmail is on", self.report("sendmailprog = /bin/none\nlogmail = on"))
        self.assertIn("/bin/none is missing", self.report("sendmailprog = /bin/none", faults=1))

    def test_a_missing_library_names_its_package(self):
        for name in ["libcurl.so.4", "libcurl-gnutls.so.4"]:
            (self.path / name).write_text("no library")
        variables = {"LD_LIBRARY_PATH": self.path}
        self.assertRegex(self.report(variables=variables), "note +libcurl is missing.*package libcurl4")
        self.assertIn("cure: have the package libcurl4", self.report("smtpurl = smtp://mail.invalid", faults=1, variables=variables))

    def test_database_servers(self):
        self.site.write(".migrations/001-t.sql", "create table t (a integer);")
        for start, question in [(postgres, "show server_version"), (mariadb, "select version()")]:
            with start() as database:
                local = database.config + "migrations = .migrations\n"
                self.assertIn(f"has version {database.sql(question)}", self.report(local))
                self.assertEqual(database.sql("select count(*) from information_schema.tables where table_name in ('t', 'heitml_migrations')"), "0")
                self.assertIn("does not answer", self.report(local + f"passwd = {SECRET}", faults=1))
                self.report(local + f"dbname = postgres://me:{SECRET}@127.0.0.1/x", faults=1)

    def test_the_page_is_only_for_debugip(self):
        self.assertEqual(self.page("").text, "the page")
        self.assertEqual(self.page("debugip = 10.1.1.1").text, "the page")
        reply = self.page("debugip = 127.0.0.1")
        self.assertEqual((reply.header("Content-Type"), reply.header("Cache-Control")), ("text/plain; charset=utf-8", "no-store"))
        self.assertIn("No faults.", reply.text)
        self.assertIn(".heitml:1: maxtime", self.page("maxtime = soon\ndebugip = 127.0.0.1").text)

    def test_a_broken_line_lets_nobody_else_in(self):
        proxied = {"HTTP_X_FORWARDED_FOR": "10.9.9.9"}
        for local, variables in [("maxtime = soon\ndebugip = 10.1.1.1", {}), ("debugip = 127.0.0.1\ndebugip 10.1.1.1", {}),
                                 ("debugip = 127.0.0.1\ntrusted proxies = 127.0.0.1", proxied),
                                 ("debugip = 127.0.0.1\ntrustedproxies = 127.0.0.1\nmaxtime = soon", proxied)]:
            reply = self.page(local, **variables)
            self.assertEqual((local, reply.status, "Libraries" in reply.text), (local, 500, False))
        self.site.configure("[/another/site\ndebugip = 127.0.0.1")
        self.assertEqual(self.page("").status, 500)

    def test_the_page_under_fastcgi_and_serve(self):
        give_to_server(self.site.data)
        for kind, local in {"nginx-fastcgi": "debugip = 127.0.0.1", "serve": ""}.items():
            self.site.write(".heitml", local)
            with running(kind, self.site.root, self.site.config) as web:
                self.assertIn("No faults.", web.request("/?heitml-doctor").text)
                self.assertEqual(web.request("/").text, "the page")

    def test_the_one_file_gives_the_page_under_apache(self):
        self.site.write("notes/index.hei", "the page")
        self.site.write("notes/.heitml", f"root = on\ndebugip = 127.0.0.1\ndatadir = {self.site.data}\nmaxtime = soon")
        give_to_server(self.site.data)
        with running("cgi-bin-htaccess", self.site.root) as web:
            text = web.request("/notes/index.hei?heitml-doctor").text
        for part in ["at the address /cgi-bin/notes/index.hei", f"run by user {AS_SERVER_USER.get('user', os.geteuid())}",
                     f"{self.site.data} can be written", "refused /cgi-bin/notes/.heitml", "1 fault."]:
            self.assertIn(part, text)
