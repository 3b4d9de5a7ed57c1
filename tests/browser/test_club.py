"""The club of the example site, unchanged, with two visitors at once in Chromium, on each database."""
import shutil
import unittest

from selenium.webdriver.support.select import Select

from support import databases
from support.browser import chromium
from support.program import PROJECT, Site, folder
from support.servers import give_to_server, running


def setUpModule():
    global ann, bob
    ann, bob = (unittest.enterModuleContext(chromium()) for _ in range(2))


def names(browser):
    return browser.texts(".db-rows tbody td:first-child")


def control(field):
    return f".dbform .field [name$='.{field}']"


def value(browser, field):
    return browser.one(control(field)).get_property("value")


def pick(browser, field, day):
    """The keys that a date picker takes depend on the browser's language."""
    browser.execute_script("arguments[0].value = arguments[1]", browser.one(control(field)), day)


class Journey:
    database = None

    @classmethod
    def setUpClass(cls):
        site = Site(cls.enterClassContext(folder()), cls.enterClassContext(cls.database()).config if cls.database else "")
        shutil.copytree(PROJECT / "examples", site.root, dirs_exist_ok=True)
        give_to_server(site.data)
        cls.site, cls.web = site, cls.enterClassContext(running("serve", site.root, site.config))

    def visit(self, browser, page="index.hei"):
        browser.get(f"{self.web.url}/club/{page}")

    def find(self, browser, text):
        self.visit(browser)
        browser.fill({".db-search [type=search]": text})
        browser.follow(".db-search button")

    def test_list_pages_sorts_and_searches_in_the_url(self):
        self.visit(ann)
        first = names(ann)
        ann.follow("[rel=next]")
        self.assertFalse(set(first) & set(names(ann)))
        ann.back()
        self.assertEqual(names(ann), first)
        self.find(ann, "MALMÖ")
        ann.follow("th[aria-sort] a")
        bob.get(ann.current_url)
        self.assertEqual(names(bob), ["Jonas Berg", "Dagny Holm"])

    def test_two_visitors_change_one_member(self):
        for browser in [ann, bob]:
            self.find(browser, "émile")
            browser.follow(".db-link a")
        ann.fill({control("city"): "Nice"})
        pick(ann, "joined", "2018-12-01")
        ann.follow(".dbsavebutton")
        self.assertEqual(ann.texts(".db-rows tbody td")[:4], ["Émile Roux", "Nice", "Kingfishers", "Dec 1, 2018"])
        bob.fill({control("city"): "<b>Metz"})
        bob.follow(".dbsavebutton")
        self.assertEqual(bob.texts(".form-conflict tbody tr:first-child > *"), ["City", "Nice", "<b>Metz"])
        self.assertEqual((value(bob, "city"), value(bob, "joined")), ("<b>Metz", "2018-12-01"))
        bob.follow(".dbsavebutton")
        self.assertEqual(bob.texts(".db-rows tbody td")[1:4], ["<b>Metz", "Kingfishers", "Dec 1, 2018"])

        bob.get(ann.current_url)
        self.assertEqual((bob.texts(".db-heading"), len(bob.texts(".form-message"))), (["New record"], 1))

    def test_a_member_joins_organises_an_event_and_leaves(self):
        self.find(ann, "Zoë")
        ann.fill({control("name"): "Zoë Kim", control("email"): "chen@example.com"})
        Select(ann.one(control("team_id"))).select_by_visible_text("Herons")
        ann.one(control("fee_paid")).click()
        ann.follow(".dbsavebutton")
        self.assertEqual(ann.texts(".field-message"), ["Another record already has this value for Email."])
        self.assertEqual(ann.switch_to.active_element, ann.one(".form-summary"))
        ann.fill({control("email"): "zoe@example.com"})
        ann.follow(".dbsavebutton")
        ann.refresh()
        self.assertEqual(ann.texts(".db-rows tbody td"), ["Zoë Kim", "", "Herons", "", "Yes", "Open"])
        ann.follow(".db-link a")
        ann.follow(".dbdeletebutton")

        self.visit(bob, "events.hei")
        bob.fill({control("title"): "Night row", control("price"): "7,5"})
        pick(bob, "day", "2027-06-21")
        Select(bob.one(control("organiser_id"))).select_by_visible_text("Zoë Kim")
        bob.follow(".dbsavebutton")
        self.assertEqual(bob.texts(".db-rows tbody tr:last-child td")[:4], ["Jun 21, 2027", "Night row", "Zoë Kim", "7.50"])
        ann.follow(".form-question button")
        self.assertEqual(ann.texts(".form-message"), ["Other records still refer to this one."])

        bob.follow("tbody tr:last-child .db-link a")
        for browser, name in [(bob, "Night row"), (ann, "Zoë Kim")]:
            browser.follow(".dbdeletebutton")
            browser.follow(".form-question button")
            self.assertEqual(browser.texts(".flash"), [f"{name}: The record has been deleted."])
        self.assertEqual(names(ann), [])

    def test_an_import_adds_all_rows_or_none(self):
        faulty = self.site.write("faulty.csv", "Name,Email\nLost,lost@example.com\nTwin,ines@example.com\n")
        self.visit(ann, "import.hei")
        ann.one("#import-file").send_keys(str(faulty))
        ann.follow(".dbimport .formbutton")
        ann.follow(".dbimport .formbutton")
        self.assertRegex(ann.one(".form-summary li").text, "^Line 3: .*Email")
        ann.follow(".dbimport [value=cancel]")
        ann.one("#import-file").send_keys(str(PROJECT / "examples/club/sample.csv"))
        ann.follow(".dbimport .formbutton")
        ann.follow(".dbimport .formbutton")
        self.assertEqual(ann.texts(".flash"), ["Rows added: 2."])
        for text, found in [("lost", []), ("leiden", ["Noor Haddad"]), ("öztürk", ["Öztürk, Deniz"])]:
            self.find(bob, text)
            self.assertEqual(names(bob), found)
        bob.follow(".db-link a")
        self.assertEqual(value(bob, "email"), "deniz@example.com")


class Sqlite(Journey, unittest.TestCase):
    def test_every_page_fits_a_phone(self):
        ann.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        self.addCleanup(ann.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        for page in ["import.hei", "events.hei", "index.hei"]:
            self.visit(ann, page)
            self.assertLessEqual(ann.execute_script("return document.documentElement.scrollWidth"), 360, page)
        link = ann.one(".db-link a").rect
        self.assertLessEqual(link["x"] + link["width"], 360)


class Postgres(Journey, unittest.TestCase):
    database = staticmethod(databases.postgres)


class Mariadb(Journey, unittest.TestCase):
    database = staticmethod(databases.mariadb)
