"""throttle on the database servers, and guards and cors behind real web servers and Chromium."""
import unittest

from program.test_access import Throttling
from support import databases
from support.browser import chromium
from support.program import Site, folder
from support.servers import give_to_server, running


class OnPostgres(Throttling, unittest.TestCase):
    start = staticmethod(databases.postgres)

    @classmethod
    def setUpClass(cls):
        cls.database = cls.enterClassContext(cls.start())

    def setUp(self):
        self.site = Site(self.enterContext(folder()), self.database.config)

    def tearDown(self):
        self.assertFalse((self.site.data / "throttle").exists())


class OnMariadb(OnPostgres):
    start = staticmethod(databases.mariadb)


class Web(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()), "edition = 3\nprettyurls = on")
        self.site.write("index.hei", "home")
        self.site.write("api/guard.heitml", '<if Srv_Http_Authorization != "Bearer k"><let respond("no", 401)></if>')
        self.site.write("api/[id].hei", '<let setheader("X-Total", 9); respond(10 / integer(SrvRoute.id))>')
        give_to_server(self.site.data)

    def test_a_guard_holds_for_clean_urls(self):
        self.site.write("api/.heitml", "guard = guard.heitml")
        for kind in ["apache", "nginx-fastcgi"]:
            with running(kind, self.site.root, self.site.config, routes=True) as web:
                self.assertEqual([web.request(path).status for path in ["/api/5", "/x/../api//5", "/"]], [401, 401, 200], kind)
                self.assertEqual(web.request("/api/5", headers={"Authorization": "Bearer k"}).text, "2")

    def test_a_browser_lets_only_the_named_origin_call(self):
        script = """const [url, key, done] = arguments;
            fetch(url, {method: "PUT", headers: {Authorization: key}, cache: "no-store"}).then(
                answer => done([answer.status, answer.headers.get("X-Total")]), () => done("blocked"));"""
        with running("nginx-fastcgi", self.site.root, self.site.config, routes=True) as web, \
                running("nginx", self.site.root, self.site.config) as other, chromium() as browser:
            browser.get(other.url)
            # A browser remembers a preflight by its URL.
            for number, (origins, expected) in enumerate([
                    ("https://example.com", ["blocked"] * 3),
                    (f"https://example.com; {other.url.upper()}/", [[200, "9"], [401, None], [500, None]]),
                    ("*", [[200, "9"], [401, None], [500, None]])]):
                self.site.write("api/.heitml", f"guard = guard.heitml\ncors = {origins}")
                self.assertEqual([browser.execute_async_script(script, f"{web.url}/api/{path}?{number}", key)
                                  for path, key in [("5", "Bearer k"), ("5", "Bearer x"), ("0", "Bearer k")]], expected, origins)
