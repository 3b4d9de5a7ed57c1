"""Edition 3's forms on two web servers, each with folders of its own, that share nothing but a database."""
import concurrent.futures
import unittest

from support import databases
from support.forms import Page
from support.in_place import HEAD, TABLES, TASKS, did, encoded, flashes, pressed
from support.program import Site, folder
from support.servers import running

LOG_IN = HEAD + """<? default(se.user, "nobody")><sesform><fieldtext name="word" password=true><formaction "Log in" values>
<let sessionrenew(); se.user = 1>""" + did('"in"') + """<if values.word == "wrong"><let formrefuse("Wrong.")></if>
</formaction></sesform>"""


class Shared:
    """A subclass names its database."""

    @classmethod
    def setUpClass(cls):
        cls.database = cls.enterClassContext(cls.start_database())
        cls.sites = [Site(cls.enterClassContext(folder())) for _ in range(2)]
        for site in cls.sites:
            site.configure(cls.database.config + "edition = 3\nsessionstore = database")
            site.write("page.hei", TASKS)
            site.write("login.hei", LOG_IN)
            site.write("reset.hei", "<dbupdate>drop table if exists tasks, done, heitml_secret, heitml_receipts</dbupdate>"
                       f"<dbupdate>{TABLES}</dbupdate>")
        cls.servers = [cls.enterClassContext(running(kind, site.root, site.config))
                       for kind, site in zip(["apache", "nginx-fastcgi"], cls.sites)]

    def setUp(self):
        self.assertEqual(self.request(0, "/reset.hei", {}).reply.status, 200)

    def request(self, number, path, cookies, fields=None):
        reply = self.servers[number % 2].request(path, fields and encoded(fields),
                                                 {"Cookie": "; ".join(f"{name}={value}" for name, value in cookies.items())})
        self.assertLess(reply.status, 500, reply.log)
        cookies.update(value.split(";")[0].split("=", 1) for name, value in reply.headers if name == "Set-Cookie")
        return Page(reply)

    def at_once(self, action, count=6):
        with concurrent.futures.ThreadPoolExecutor(count) as pool:
            return list(pool.map(action, range(count)))

    def done(self):
        return self.database.sql("select what from done").split("\n")

    def test_first_requests_agree_on_the_secret_and_one_of_those_who_save_a_row_wins(self):
        jars = [{} for _ in range(6)]
        pages = self.at_once(lambda number: self.request(number, "/page.hei", jars[number]))
        answers = self.at_once(lambda number: self.request(number + 1, "/page.hei", jars[number],
                                                           pressed(pages[number], "Save", title=f"By {number}")))
        self.assertEqual(sorted(answer.reply.status for answer in answers), [200] * 5 + [303])
        self.assertEqual(sum("so nothing was saved" in answer.reply.text for answer in answers), 5)
        self.assertEqual(self.done(), ["save 1"])
        self.assertEqual([name for site in self.sites for name in ["secret", "receipts"] if (site.data / name).exists()], [])

    def test_overlapping_clicks_on_both_servers(self):
        cookies = {}
        fields = pressed(self.request(0, "/page.hei", cookies), "Save", title="Once")
        jars = [dict(cookies) for _ in range(6)]
        answers = self.at_once(lambda number: self.request(number, "/page.hei", jars[number], fields))
        self.assertEqual({(answer.reply.status, answer.reply.header("Location")) for answer in answers}, {(303, "/page.hei")})
        self.assertEqual(self.done(), ["save 1"])
        self.assertEqual([flashes(self.request(number, "/page.hei", jar)) for number, jar in enumerate(jars)], [["Saved."]] * 6)

    def test_a_refused_and_an_overlapping_log_in(self):
        cookies = {}
        refused = self.request(1, "/login.hei", cookies, pressed(self.request(0, "/login.hei", cookies), "Log in", word="wrong"))
        self.assertEqual((refused.reply.text[:6], "Wrong." in refused.reply.text, self.done()), ("nobody", True, [""]))
        jars = [dict(cookies) for _ in range(6)]
        self.at_once(lambda number: self.request(number, "/login.hei", jars[number], pressed(refused, "Log in", word="right")))
        self.assertEqual([self.request(number, "/login.hei", jar).reply.text[0] for number, jar in enumerate(jars)], ["1"] * 6)
        self.assertEqual((self.request(0, "/login.hei", cookies).reply.text[:6], self.done()), ("nobody", ["in"]))

    def test_sessions_in_files_need_no_shared_folder_for_a_form(self):
        for site in self.sites:
            self.addCleanup(site.config.write_text, site.config.read_text())
            site.configure(self.database.config + "edition = 3")
        self.sites[1].cookies = self.sites[0].cookies
        body = encoded(pressed(Page(self.sites[0].request("page.hei")), "Save"))
        self.assertEqual([site.request("page.hei", body=body).status for site in self.sites[::-1]], [303, 303])
        self.assertEqual(self.done(), ["save 1"])


class Postgres(Shared, unittest.TestCase):
    start_database = staticmethod(databases.postgres)


class Mariadb(Shared, unittest.TestCase):
    start_database = staticmethod(databases.mariadb)
