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


def value(browser, field):
    return browser.one(f"#form-{field}").get_property("value")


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
        ann.fill({"#form-city": "Nice", "#form-joined": "1.12.2018"})
        ann.follow(".dbsavebutton")
        self.assertEqual(ann.texts(".db-rows tbody td")[:4], ["Émile Roux", "Nice", "Kingfishers", "2018-12-01"])
        bob.fill({"#form-city": "<b>Metz"})
        bob.follow(".dbsavebutton")
        self.assertEqual(bob.texts(".db-conflict tbody tr:first-child > *"), ["City", "Nice", "<b>Metz"])
        self.assertEqual((value(bob, "city"), value(bob, "joined")), ("<b>Metz", "2018-12-01"))
        bob.follow(".dbsavebutton")
        self.assertEqual(bob.texts(".db-rows tbody td")[1:4], ["<b>Metz", "Kingfishers", "2018-12-01"])

        bob.get(ann.current_url)
        self.assertEqual((bob.texts(".db-heading"), len(bob.texts(".form-message"))), (["New record"], 1))

    def test_a_member_joins_organises_an_event_and_leaves(self):
        self.find(ann, "Zoë")
        ann.fill({"#form-name": "Zoë Kim", "#form-email": "chen@example.com"})
        Select(ann.one("#form-team_id")).select_by_visible_text("Herons")
        ann.one("#form-fee_paid").click()
        ann.follow(".dbsavebutton")
        self.assertEqual(ann.texts(".field-message"), ["Another record already has this value for Email."])
        self.assertEqual(ann.switch_to.active_element, ann.one("#form-email"))
        ann.fill({"#form-email": "zoe@example.com"})
        ann.follow(".dbsavebutton")
        ann.refresh()
        self.assertEqual(ann.texts(".db-rows tbody td"), ["Zoë Kim", "", "Herons", "", "Yes", "Open"])
        ann.follow(".db-link a")
        ann.follow(".dbdeletebutton")

        self.visit(bob, "events.hei")
        bob.fill({"#form-title": "Night row", "#form-day": "2027-06-21", "#form-price": "7,5"})
        Select(bob.one("#form-organiser_id")).select_by_visible_text("Zoë Kim")
        bob.follow(".dbsavebutton")
        self.assertEqual(bob.texts(".db-rows tbody tr:last-child td")[:4], ["2027-06-21", "Night row", "Zoë Kim", "7.50"])
        ann.follow(".db-question button")
        self.assertEqual(ann.texts(".form-message"), ["Other records still refer to this one."])

        bob.follow("tbody tr:last-child .db-link a")
        for browser in [bob, ann]:
            browser.follow(".dbdeletebutton")
            browser.follow(".db-question button")
            self.assertEqual(browser.texts(".form-success"), ["The record has been deleted."])
        self.assertEqual(names(ann), [])

    def test_an_import_adds_all_rows_or_none(self):
        faulty = self.site.write("faulty.csv", "Name,Email\nLost,lost@example.com\nTwin,ines@example.com\n")
        self.visit(ann, "import.hei")
        ann.one("#upload-file").send_keys(str(faulty))
        ann.follow(".formbutton")
        self.assertEqual(ann.texts(".field-message"), ["Member 2: Ines Novak already has the address ines@example.com."])
        ann.one("#upload-file").send_keys(str(PROJECT / "examples/club/sample.csv"))
        ann.follow(".formbutton")
        for text, found in [("lost", []), ("swifts", ["Noor Haddad"]), ("öztürk", ["Öztürk, Deniz"])]:
            self.find(bob, text)
            self.assertEqual(names(bob), found)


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
