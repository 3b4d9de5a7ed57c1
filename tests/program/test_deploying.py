"""What follows a site from one release to the next: its name, the commands' database, and a `.heitml` that is copied."""
import concurrent.futures
import contextlib
import os
import pathlib
import shutil
import sqlite3
import subprocess
import threading
import time
import unittest
import urllib.parse

from support.forms import Page
from support.program import HEITML, Site, folder

VISIT = ("<let se.n = default(se.n, 0) + 1><dbupdate>create table if not exists t (n); insert into t values (1)</dbupdate>"
         "<? se.n>/<dbquery q>select count(*) as n from t<dbrow><? q.n></dbquery>")
COUNT = "<dbquery q>select count(*) as n from t<dbrow><? q.n></dbquery>"
NOBODY = 65534


class Releases(unittest.TestCase):
    """A site in `releases/1`, which the web server knows as `current`. It has no `datadir`."""

    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path)
        self.site.config.write_text("# Nothing.\n")
        self.state = self.path / "state"
        self.current = self.site.root = self.path / "current"
        self.first = self.release("1")
        self.current.symlink_to("releases/1")
        # The system's data folder comes first where this user may write it, and then outlasts the test.
        self.base = self.state / "heitml"
        self.name = self.path.name.replace("_", "x")
        if os.access("/var/lib/heitml", os.W_OK):
            self.base = pathlib.Path("/var/lib/heitml")
            self.addCleanup(self.remove_data, set(self.base.iterdir()))

    def remove_data(self, earlier):
        for path in set(self.base.iterdir()) - earlier:
            if self.name[-8:] in path.name.replace("-", "x"):
                path.unlink() if path.is_symlink() else shutil.rmtree(path)

    def release(self, number, config=""):
        path = self.path / "releases" / number
        (path / ".migrations").mkdir(parents=True)
        (path / ".migrations/1.sql").write_text("create table if not exists t (n);\n")
        (path / "visit.hei").write_text(VISIT)
        (path / "count.hei").write_text(COUNT)
        self.configure(config, path)
        return path

    def configure(self, text, release=None):
        ((release or self.first) / ".heitml").write_text(f"root = on\n{text}\n")

    def request(self, page="visit.hei", root=None, **options):
        self.site.root = root or self.current
        return self.site.request(page, XDG_STATE_HOME=str(self.state), **options)

    def visit(self, root=None):
        """The visits that the session has counted, and those in the database."""
        reply = self.request(root=root)
        self.assertEqual(reply.status, 200, reply.log)
        return reply.text

    def command(self, *words, cwd=None, **variables):
        return subprocess.run([HEITML, *words], cwd=cwd or self.current, capture_output=True, text=True, timeout=60,
                              env={"HEITML_CONFIG": self.site.config, "XDG_STATE_HOME": self.state} | variables)

    def backed_up(self, **options):
        copy = self.path / "copy.db"
        done = self.command("backup", copy, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        with contextlib.closing(sqlite3.connect(copy)) as database:
            return database.execute("select count(*) from t").fetchone()[0]

    def forget_the_web_server(self):
        """As release 1.1 leaves its folders."""
        for record in self.base.glob(f"*{self.path.name[-8:].replace('_', '-')}*/.root"):
            record.unlink()


class Names(Releases):
    def test_a_name_keeps_rows_and_sessions_when_it_is_added_and_when_the_site_moves(self):
        variants = [f"{place}\nsessionstore={store}" for place in ["", f"datadir={self.path}/data"] for store in ["file", "database"]]
        for number, config in enumerate(variants):
            with self.subTest(config):
                config += f"\ndbname={number}.db"
                named = f"{config}\nsite={self.name}{number}"
                self.site.cookies.clear()
                old, new = self.release(f"old{number}", config), self.release(f"new{number}", named)
                self.assertEqual(self.visit(old), "1/1")
                self.configure(named, old)
                self.assertEqual([self.visit(old), self.visit(new)], ["2/2", "3/3"])
                self.configure(config, old)
                self.assertEqual([self.visit(old), self.visit(new)], ["4/4", "5/5"])

    def test_any_page_ties_the_name_to_the_data(self):
        self.visit()
        self.configure(f"site={self.name}")
        (self.first / "plain.hei").write_text("plain")
        self.request("plain.hei")
        self.assertEqual(self.visit(self.release("2", f"site={self.name}")), "2/2")

    def test_the_first_requests_with_a_name_may_come_at_once(self):
        self.visit()
        self.configure(f"site={self.name}")
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            self.assertEqual(set(pool.map(lambda _: self.visit(), range(8))), {f"{count}/{count}" for count in range(2, 10)})

    def test_a_form_that_was_drawn_before_a_move_is_taken_after_it(self):
        source = ('<include sesform.hei><session><sesform oid="f"><fieldtext name="a">'
                  '<formbutton "Go"><def process values>got <? values.a></def></formbutton></sesform>')
        second = self.release("2", f"site={self.name}")
        self.configure(f"site={self.name}")
        for release in [self.first, second]:
            (release / "form.hei").write_text(source)
        page = Page(self.request("form.hei", self.first))
        body = urllib.parse.urlencode(page.filled(a="tea", _button="Go")).encode()
        self.assertIn("got tea", self.request("form.hei", second, body=body).text)

    def test_each_name_has_its_own_data(self):
        for place in ["", f"datadir={self.path}/data"]:
            for name in "ab":
                self.configure(f"site={self.name}{name}\n{place}\ndbname={name}.db")
                self.assertEqual(self.visit(), "1/1")
        self.assertTrue((self.base / f"{self.name}a/a.db").is_file())

    def test_data_passes_to_one_name_only(self):
        self.visit()
        self.configure(f"site={self.name}a")
        self.visit()
        self.configure(f"site={self.name}b")
        self.assertIn(f"already has the name {self.name}a", self.request().log)
        (self.base / f"{self.name}b").mkdir()
        self.assertEqual(self.visit(), "1/1")

    def test_a_name_whose_folder_is_gone_does_not_start_empty(self):
        self.visit()
        self.configure(f"site={self.name}")
        self.visit()
        shutil.rmtree((self.base / self.name).resolve())
        self.assertIn("a link to a folder that is gone", self.request().log)

    def test_a_name_cannot_be_a_path_or_the_folder_of_a_root(self):
        for name in ["../other", "a/b", ".", "", "x" * 65, "var-www-0123456789abcdef", "0123456789abcdef"]:
            self.configure(f"site={name}")
            self.assertIn(".heitml:2:1: error: site must be a name", self.request().log)

    def test_under_a_global_secure_only_the_global_file_gives_names(self):
        other = self.release("other", f"site={self.name}")
        for overrule in ["off", "on"]:
            self.site.config.write_text(f"secure=on\noverrule={overrule}\n[{self.current}]\nsite={self.name}\n")
            self.configure(f"site={self.name}")
            self.visit()
            self.assertIn("move the line to the site's [section]", self.request(root=other).log)
        self.assertEqual(self.visit(), "3/3")


class Commands(Releases):
    def test_they_find_the_data_behind_a_link(self):
        for count, config in enumerate(["", "datadir=../kept", f"site={self.name}"], 1):
            with self.subTest(config):
                self.configure(f"migrations=.migrations\ndbname={count}.db")
                if "datadir" in config:
                    self.configure(f"migrations=.migrations\ndbname={count}.db\n{config}")
                self.visit()
                self.forget_the_web_server()
                self.configure(f"migrations=.migrations\ndbname={count}.db\n{config}")
                self.assertEqual([self.backed_up(), self.backed_up(PWD=self.current)], [1, 1])
                self.assertEqual(self.command("run", "count.hei").stdout, "1")
                self.assertEqual(self.command("backup", self.path / "copy.db", PWD=self.current).stderr, "")
                self.assertNotIn("created", (done := self.command("migrate")).stdout + done.stderr)
                self.assertTrue(self.visit().endswith("/2"))

    def test_a_link_far_away_is_known_from_the_web_server(self):
        far = self.path / "a/b/html"
        far.parent.mkdir(parents=True)
        far.symlink_to(self.current)
        self.visit(far)
        self.assertEqual(self.backed_up(PWD=self.current), 1)
        self.assertIn(f"{far} has", self.command("run", "count.hei").stderr)

    def test_a_web_server_that_resolves_links_counts_too(self):
        self.visit(self.first)
        self.assertEqual(self.backed_up(PWD=self.current), 1)

    def test_a_section_of_the_global_file_counts_under_its_own_path(self):
        self.site.config.write_text(f"[{self.current}]\ndatadir={self.path}/data\n")
        self.visit()
        self.assertEqual(self.backed_up(), 1)

    def test_of_two_databases_the_served_one_is_taken_or_none(self):
        self.command("run", "visit.hei", DOCUMENT_ROOT=self.first)
        self.visit()
        self.visit()
        self.assertEqual(self.backed_up(), 2)
        self.forget_the_web_server()
        done = self.command("backup", self.path / "copy.db")
        self.assertEqual(done.returncode, 1)
        self.assertRegex(done.stderr, "different databases: .*releases/1 has .*current has .*DOCUMENT_ROOT")
        self.assertIn("warning: several paths", self.command("run", "count.hei").stderr)

    def test_one_folder_may_serve_two_sites(self):
        twin = self.path / "twin"
        twin.symlink_to(self.first)
        for root in [self.current, twin, twin]:
            self.visit(root)
        self.assertEqual([self.backed_up(PWD=self.current), self.backed_up(PWD=twin)], [1, 2])
        self.assertEqual(self.command("backup", self.path / "copy.db").returncode, 1)

    def test_a_first_migration_is_made_under_the_shells_path(self):
        self.configure("migrations=.migrations")
        self.assertIn("would use another database", self.command("migrate", PWD=self.current).stderr)
        self.assertNotIn("created the database", self.request().log)

    def test_a_release_that_is_not_live_yet(self):
        self.visit()
        second = self.release("2", "migrations=.migrations")
        for words in [["migrate"], ["run", "count.hei"]]:
            self.assertIn("may be another release of a live site", self.command(*words, cwd=second).stderr)
        third = self.release("3", f"migrations=.migrations\nsite={self.name}")
        done = self.command("migrate", cwd=third)
        self.assertEqual(done.returncode, 1)
        self.assertIn("to the live release first", done.stderr)
        self.configure(f"site={self.name}")
        self.visit()
        self.assertEqual((self.command("migrate", cwd=third).stderr, self.visit(third)), ("", "3/3"))

    def test_a_name_that_a_command_used_first_hides_no_data(self):
        self.visit()
        second = self.release("2", f"site={self.name}")
        self.command("run", "visit.hei", cwd=second)
        self.current.unlink()
        self.current.symlink_to(second)
        self.assertIn("which no web server has used", self.request().log)
        for file in (self.base / self.name).glob("site.db*"):
            file.unlink()
        self.assertEqual(self.visit(), "2/2")

    def test_a_folder_inside_a_served_root_is_not_taken_for_a_site_in_silence(self):
        (self.first / ".heitml").unlink()
        self.visit()
        (self.first / "jobs").mkdir()
        (self.first / "jobs/nightly.hei").write_text(VISIT)
        self.assertIn(f"a web server has used the root {self.current}", self.command("run", "jobs/nightly.hei").stderr)


class Copying(unittest.TestCase):
    CONFIG = "setting.first = 1\nsessioncookie = own\nsetting.last = 2\n"

    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path)
        self.file = self.site.write(".heitml", self.CONFIG)
        self.site.write("page.hei", '<? setting("first")><? setting("last")>')

    def test_a_request_waits_for_a_writer(self):
        for start in [0, 18, 25]:
            with concurrent.futures.ThreadPoolExecutor(1) as pool:
                with open(self.file, "w") as file:
                    file.write(self.CONFIG[:start])
                    file.flush()
                    reply = pool.submit(self.site.request, "page.hei")
                    concurrent.futures.wait([reply], 0.4)
                    file.write(self.CONFIG[start:])
                self.assertEqual(reply.result().text, "12")

    def test_also_for_an_include_that_is_empty_while_it_is_copied(self):
        self.site.write("page.hei", "<include guard.heitml>secret")
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            with open(self.site.root / "guard.heitml", "w") as file:
                reply = pool.submit(self.site.request, "page.hei")
                concurrent.futures.wait([reply], 0.4)
                file.write("<let error('no entry')>")
            self.assertEqual(reply.result().status, 500)

    def test_no_request_sees_a_file_that_is_copied_over_itself(self):
        source = shutil.copy(self.file, self.path / "source")
        # Only a file's owner is told of its writers, and only root can run the program as another user.
        for user in [None, NOBODY] if os.geteuid() == 0 else [None]:
            program = shutil.copy(HEITML, self.path) if user else HEITML
            is_done = threading.Event()

            def ask(_):
                answers = set()
                while not answers or not is_done.is_set():
                    answers.add(subprocess.run([program], env=self.site.environment("page.hei"), user=user, cwd="/",
                                               capture_output=True, timeout=60).stdout[-6:])
                return answers

            with concurrent.futures.ThreadPoolExecutor(3) as pool:
                answers = pool.map(ask, range(3))
                for _ in range(60):
                    with open(self.file, "w") as file:
                        time.sleep(0.003)
                        file.write(self.CONFIG)
                    subprocess.run(["cp", source, self.file])
                is_done.set()
                self.assertEqual(set().union(*answers), {b"\r\n\r\n12"})

    def test_a_file_that_stays_empty_counts(self):
        self.file.write_text("")
        self.site.write("page.hei", '<? isnull(setting("first"))>')
        self.assertEqual(self.site.request("page.hei").text, "true")
