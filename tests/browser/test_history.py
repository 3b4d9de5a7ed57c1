"""What Back shows after a log-out, with Chromium's back/forward cache on."""
import shutil
import unittest

from support.accounts import add_user
from support.browser import chromium
from support.program import PROJECT, Site, folder, wait_until
from support.servers import give_to_server, running

PASSWORD = "a long password"


def setUpModule():
    global browser
    browser = unittest.enterModuleContext(chromium())


def go_back():
    """Waits for the earlier entry, which may be a page that is restored and so never loads."""
    browser.execute_script("window.isLeft = true; addEventListener('pageshow', () => window.isLeft = false); history.back()")
    wait_until(lambda: browser.execute_script("return !window.isLeft && document.readyState == 'complete'"), "Back arrives")


class History(unittest.TestCase):
    def serve(self, source):
        self.site = Site(self.enterContext(folder()))
        shutil.copytree(PROJECT / source, self.site.root, dirs_exist_ok=True)
        give_to_server(self.site.data)
        self.url = self.enterContext(running("nginx", self.site.root, self.site.config)).url
        browser.switch_to.new_window("tab")

    def check(self, source):
        self.serve(source)
        name = "ann@example.com"
        add_user(self.site, name, PASSWORD)
        for _ in range(2):
            browser.get(f"{self.url}/account.hei?next=/account.hei")
            browser.fill({"[name$='.email']": name, "[type=password]": PASSWORD})
            browser.follow("form:has([type=password]) button")
            browser.get(f"{self.url}/index.hei?inside")
            browser.get(f"{self.url}/account.hei")
            self.assertIn(name, browser.one("body").text)
            browser.follow("main form button")
        steps = browser.execute_script("return history.length") - 2
        self.assertGreaterEqual(steps, 7)
        for _ in range(steps):
            go_back()
            self.assertNotIn(name, browser.one("body").text, browser.current_url)
            self.assertIn("Log in", browser.one("nav").text, browser.current_url)
            self.assertNotIn(PASSWORD, browser.execute_script("return [...document.querySelectorAll('input')].map(input => input.value)"))

    def test_back_to_a_form_that_got_more_lines(self):
        site = Site(self.enterContext(folder()), "edition=3")
        site.write("in.hei", '<session><let sessionrenew(); se.user = "Ann">')
        site.write("out.hei", "<session><let sessionend()>Out")
        site.write("page.hei", """<include sesform.hei><!DOCTYPE html><if isnull(se.user)>Log in<else><sesform oid="f" key=1>
            <fieldrows "v" value=[{item: "Tea"}, {item: "Cake"}]><fieldtext "item"></fieldrows><formaction "Save"></formaction></sesform></if>""")
        url = self.enterContext(running("serve", site.root, site.config)).url
        browser.switch_to.new_window("tab")
        browser.get(url + "/in.hei")
        browser.get(url + "/page.hei")
        for button in [".field-row-add", ".field-row-add", ".field-row-remove"]:
            browser.follow(button)
        browser.fill({"[name$=item]": "Pie"})
        browser.follow(".formbutton")
        for _ in range(2):
            go_back()
            self.assertIn(browser.execute_script("return [...document.querySelectorAll('[name$=item]')].map(input => input.value).join()"),
                          ["Tea,Cake", "Pie,,", "Tea,Cake,,"])
        browser.follow(".field-row-add")
        browser.execute_async_script("fetch('out.hei').then(() => arguments[0]())")
        browser.follow(".formbutton")
        self.assertEqual(browser.title, "Not saved")
        for _ in range(4):
            go_back()
            self.assertEqual(browser.one("body").text, "Log in")

    def test_the_starter(self):
        self.check("cgi/commands/starter")

    def test_the_example(self):
        self.check("examples")

    def test_the_cache_is_on_and_keeps_what_a_visitor_without_a_log_in_typed(self):
        self.serve("examples")
        browser.get(f"{self.url}/guestbook.hei")
        browser.fill({"#entry-message": "Half a thought"})
        browser.execute_script("window.isTheSame = true")
        browser.get(f"{self.url}/tour.hei")
        go_back()
        self.assertEqual((browser.execute_script("return window.isTheSame"), browser.one("#entry-message").get_property("value")),
                         (True, "Half a thought"))
