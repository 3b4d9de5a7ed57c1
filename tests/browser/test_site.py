"""The example site, unchanged, in Chromium and behind each server."""
import csv
import io
import json
import shutil
import unittest

from support.accounts import PASSWORD, add_user
from support.browser import chromium
from support.program import PROJECT, Site, folder
from support.servers import give_to_server, running

MARKUP = '<img src=x onerror="window.hit=1">\'"&amp;'
PICTURE = PROJECT / "docs/screenshot.png"


def setUpModule():
    global browser
    browser = unittest.enterModuleContext(chromium())


def session_cookies():
    """The development server adds to the cookie's name."""
    return {cookie["value"] for cookie in browser.get_cookies() if cookie["name"].startswith("heitml_session")}


class Journey:
    kind = None

    def setUp(self):
        site = self.site = Site(self.enterContext(folder()))
        shutil.copytree(PROJECT / "examples", site.root, dirs_exist_ok=True)
        give_to_server(site.data)
        self.web = self.enterContext(running(self.kind, site.root, site.config))

    def visit(self, page):
        browser.get(f"{self.web.url}/{page}")

    def sign(self, name, message):
        browser.fill({"#entry-name": name, "#entry-message": message})
        browser.follow(".formbutton")

    def test_log_in_upload_and_log_out(self):
        add_user(self.site, "zoe@example.com")
        self.visit("profile.hei")
        before = session_cookies()
        browser.fill({"#login-email": "zoe@example.com", "#login-password": PASSWORD})
        browser.follow(".formbutton")
        self.assertEqual(browser.texts("h1"), ["Hello, zoe@example.com"])
        self.assertNotEqual(session_cookies(), before)

        browser.one("#upload-picture").send_keys(str(PROJECT / "examples/style.css"))
        browser.follow(".formbutton")
        self.assertEqual(browser.texts(".field-message"), ["That is no PNG, JPEG or GIF file."])
        browser.one("#upload-picture").send_keys(str(PICTURE))
        browser.follow(".formbutton")
        self.assertGreater(browser.one(".portrait").get_property("naturalWidth"), 0)
        served = self.web.request("/picture.hei?id=1")
        self.assertEqual((served.header("Content-Type"), served.body), ("image/png", PICTURE.read_bytes()))

        self.visit("account.hei")
        browser.follow(".formbutton")
        self.visit("profile.hei")
        self.assertEqual(browser.texts("h1"), ["Log in"])

    def test_bad_input_comes_back_and_markup_stays_text(self):
        self.visit("guestbook.hei")
        self.sign(MARKUP, " ")
        self.assertEqual(browser.texts(".field-message"), ["Message is required."])
        self.assertEqual(browser.one("#entry-name").get_property("value"), MARKUP)
        self.sign("=1+1", MARKUP)
        self.assertEqual(browser.texts(".entry p"), [MARKUP])
        self.assertEqual((browser.texts("img"), browser.execute_script("return window.hit")), ([], None))
        self.assertEqual(json.loads(self.web.request("/entries-json.hei").text)["entries"][0]["message"], MARKUP)
        rows = list(csv.reader(io.StringIO(self.web.request("/entries-csv.hei").text)))
        self.assertEqual([row[:2] for row in rows], [["name", "message"], ["'=1+1", MARKUP]])


class Apache(Journey, unittest.TestCase):
    kind = "apache"


class Nginx(Journey, unittest.TestCase):
    kind = "nginx"


class DevelopmentServer(Journey, unittest.TestCase):
    kind = "serve"

    def test_a_post_without_the_token_stores_nothing(self):
        self.visit("guestbook.hei")
        browser.execute_script("document.getElementsByName('entry._token')[0].remove()")
        self.sign("a", "b")
        self.assertEqual(browser.texts(".entry"), [])
        self.web.request("/guestbook.hei", b"entry.name=a&entry.message=b")
        self.assertEqual(json.loads(self.web.request("/entries-json.hei").text), {"entries": []})

    def test_reload_and_a_second_tab_do_no_harm(self):
        self.visit("guestbook.hei")
        first = browser.current_window_handle
        browser.switch_to.new_window("tab")
        self.visit("guestbook.hei")
        self.sign("a", "second tab")
        browser.refresh()
        browser.close()
        browser.switch_to.window(first)
        self.sign("a", "first tab")
        browser.refresh()
        self.assertEqual(browser.texts(".entry p"), ["first tab", "second tab"])

    def test_the_exports_hold_the_whole_book(self):
        self.assertEqual(self.web.request("/entries-csv.hei").text, "name,message,written\r\n")
        self.site.write("fill.hei", "<for i=1 to=250><dbupdate>insert into entries values (null, 'a', 'b', 'c')</dbupdate></for>")
        self.web.request("/fill.hei")
        self.assertEqual(len(json.loads(self.web.request("/entries-json.hei").text)["entries"]), 250)

    def test_paging_and_search(self):
        self.visit("guestbook.hei")
        for number in range(7):
            self.sign("a", f"{number} 50%&" if number != 3 else "other")
        browser.fill({"[type=search]": "%&"})
        browser.follow(".search button")
        browser.follow("[rel=next]")
        self.assertEqual(browser.texts(".entry p") + browser.texts(".paging span"), ["0 50%&", "Page 2 of 2"])

    def test_every_page_fits_a_phone_and_loads_nothing_from_elsewhere(self):
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False})
        self.addCleanup(browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        for page in ["", "guestbook.hei", "account.hei?view=signup", "account.hei", "tour.hei"]:
            self.visit(page)
            self.assertEqual(browser.execute_script(
                "return [document.documentElement.scrollWidth <= 360, document.compatMode,"
                " performance.getEntriesByType('resource').map(entry => entry.name)]"),
                [True, "CSS1Compat", [f"{self.web.url}/style.css"]], page)
        self.assertEqual(browser.texts(".result")[0], "3 teas cost 13.50.")
