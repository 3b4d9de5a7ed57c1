"""Edition 3's forms in Chromium, over a link that holds answers back: the double click, reload and Back."""
import contextlib
import http.server
import sqlite3
import threading
import unittest

from support.browser import chromium
from support.in_place import HEAD, TABLES, TASKS, did
from support.program import Site, folder, wait_until
from support.servers import running

ENTER = HEAD + """<!DOCTYPE html><title>Enter</title><if !isnull(se.user)><let redirect("/page.hei")></if><let se.seen = true>
<sesform successuri="/page.hei"><fieldtext name="word" password=true mandatory=true>
<formaction "Sign up" values><let sessionrenew(); se.user = 2; flash("Welcome.")>""" + did('"sign up"') + "</formaction></sesform>"


def setUpModule():
    global browser
    browser = unittest.enterModuleContext(chromium())


class SlowLink(http.server.ThreadingHTTPServer):
    """Passes requests on at once. While `holds` is set, the answer to the first POST waits until a second has come."""

    def __init__(self, web):
        super().__init__(("127.0.0.1", 0), Relay)
        self.web, self.holds, self.posts, self.second_came = web, False, 0, threading.Event()

    def handle_error(self, request, client_address):
        """The browser has hung up on the first click."""


class Relay(http.server.BaseHTTPRequestHandler):
    def do_GET(self, body=None):
        link = self.server
        reply = link.web.request(self.path, body, dict(self.headers))
        if body is not None:
            link.posts += 1
            if link.holds and link.posts == 1:
                link.second_came.wait(90)
            link.second_came.set()
        self.send_response_only(reply.status)
        for name, value in reply.headers:
            if name.lower() not in ["transfer-encoding", "connection", "keep-alive"]:
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(reply.body)

    def do_POST(self):
        self.do_GET(self.rfile.read(int(self.headers["Content-Length"])))


class SlowForms(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()), "edition = 3")
        self.site.write("page.hei", TASKS)
        self.site.write("enter.hei", ENTER)
        self.database = self.enterContext(contextlib.closing(sqlite3.connect(self.site.data / "site.db")))
        self.database.executescript(TABLES)
        self.link = self.enterContext(SlowLink(self.enterContext(running("serve", self.site.root, self.site.config))))
        threading.Thread(target=self.link.serve_forever, daemon=True).start()
        self.addCleanup(self.link.shutdown)
        self.url = f"http://127.0.0.1:{self.link.server_port}"
        browser.execute_cdp_cmd("Network.clearBrowserCookies", {})

    def done(self):
        return [what for what, in self.database.execute("select what from done order by rowid")]

    def click_twice(self, selector):
        """The second click comes when the first has done its work, and its answer is still on the way. The driver waits
        for a page that loads, so the page itself has to click."""
        self.link.holds = True
        self.site.write("clicked.hei", "<dbquery row>select count(*) as n from done</dbquery><? row.n>")
        browser.execute_script("""window.isOld = true; const button = document.querySelector(arguments[0]);
            const again = async () => await (await fetch("/clicked.hei", {credentials: "omit"})).text() == "0" ? again() : button.click();
            setTimeout(() => { button.click(); again() })""", selector)
        wait_until(lambda: browser.execute_script("return !window.isOld && document.readyState == 'complete'"), "it loads")
        self.assertEqual(self.link.posts, 2)

    def test_a_double_click_then_reload_and_back(self):
        browser.get(self.url + "/page.hei")
        browser.fill({"[name$='.title']": "Green tea"})
        self.click_twice("button")
        self.assertEqual((browser.texts(".flash"), browser.texts(".form-message"), self.done()), (["Saved."], [], ["save 1"]))
        browser.refresh()
        self.assertEqual((browser.texts(".flash"), self.link.posts), ([], 2))
        browser.fill({"[name$='.title']": "Black tea"})
        browser.follow("button")
        browser.back()
        browser.fill({"[name$='.title']": "From an old page"})
        browser.follow("button")
        # The browser may have shown the old drawing, or have loaded the page anew.
        title, = self.database.execute("select title from tasks where id = 1").fetchone()
        self.assertIn((title, browser.texts(".form-conflict td")),
                      [("Black tea", ["Black tea", "From an old page"]), ("From an old page", [])])

    def test_a_double_click_on_sign_up_logs_in(self):
        browser.get(self.url + "/enter.hei")
        planted = "; ".join(f"{cookie['name']}={cookie['value']}" for cookie in browser.get_cookies())
        browser.fill({"[type=password]": "hunter2"})
        self.click_twice("button")
        self.assertEqual((browser.texts(".flash"), self.done()), (["Welcome."], ["sign up"]))
        self.assertEqual(browser.one("[name$='.title']").get_attribute("value"), "Other")
        self.assertEqual(self.link.web.request("/enter.hei", headers={"Cookie": planted}).status, 200)
        browser.back()
        self.assertEqual(browser.title, "Tasks")

    def test_a_question_and_a_row_that_has_gone(self):
        browser.get(self.url + "/page.hei")
        browser.follow("button[value=Delete]")
        self.assertEqual((browser.switch_to.active_element.text, self.done()), ("Delete", []))
        self.link.posts = 0
        self.link.second_came.clear()
        self.click_twice(".form-question button")
        self.assertEqual((browser.title, self.done()), ("Tasks", ["delete 1"]))
        self.database.executescript("delete from tasks")
        browser.fill({"[name$='.note']": "A long thought"})
        browser.follow("button")
        self.assertEqual(browser.texts("dd"), ["Milk", "A long thought"])
        browser.follow("a")
        self.assertEqual(browser.title, "Tasks")
