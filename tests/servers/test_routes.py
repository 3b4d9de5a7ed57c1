"""Clean URLs, error pages and the site's root, through every shipped way to run a site."""
import json
import unittest

from support.program import PROJECT, Site, folder
from support.servers import password_rules, running

PAGES = ["index", "events", "events/[id]", "events/new", "events/[id]/edit", "docs/[...rest]", "docs/guide/index",
         "notes.txt", "secret", "admin/list", "admin/[id]", "teams/[team]/index", "off/page", "twins/[a]", "twins/[b]"]
OTHERS = {
    ".heitml": "root = on\nprettyurls = on\nerrorpage = oops.heitml\nmaxbody = 100K\n",
    "off/.heitml": "prettyurls = off\n",
    "oops.heitml": '<let contenttype("application/json")><? SrvError>',
    "broken.hei": "classified<? 1 / 0>",
    "echo/[name].hei": '<let contenttype("text/plain")><? Srv_Request_Method> <? ff.a> <? len(ff.b)> <? SrvLocalUrl>',
    "to do/index.hei": '<? Srv_Request_Method> <? ff.a> <? ff.b>',
    "to do/[id].hei": "",
    "notes.txt": "a real file",
    "docs/site.db": "classified",
}


def write_site(site):
    for name in PAGES:
        site.write(f"{name}.hei", f'<let contenttype("application/json")><? tuple("{name}", SrvRoute)>')
    for name, text in OTHERS.items():
        site.write(name, text)


def expect_writes_to_reach_the_index(test, web):
    for method in ["POST", "PUT", "PATCH", "DELETE"]:
        reply = web.request("/to%20do?a=%26", b"b=2", method=method)
        target = (reply.header("Location") or "").removeprefix(web.url)
        test.assertEqual((method, reply.status, target), (method, 308, "/to%20do/?a=%26"), reply.log)
        test.assertEqual(web.request(target, b"b=2", method=method).text, f"{method} &amp; 2")
    test.assertEqual(web.request("/to%20do", b"b=2").header("Location").removeprefix(web.url), "/to%20do/")
    test.assertIn(web.request("/to%20do").status, [301, 307])


class Routes:
    kind = ""
    has_files = True

    @classmethod
    def setUpClass(cls):
        cls.site = Site(cls.enterClassContext(folder()))
        write_site(cls.site)
        cls.web = cls.enterClassContext(running(cls.kind, cls.site.root, cls.site.config, routes=True))

    def expect_page(self, url, name, **values):
        reply = self.web.request(url)
        self.assertEqual((reply.status, reply.header("Content-Type")), (200, "application/json"), (url, reply.log))
        found, route = json.loads(reply.text)
        self.assertEqual((found, route or {}), (name, values), url)

    def expect_error(self, status, url, *body):
        reply = self.web.request(url, *body)
        self.assertEqual((reply.status, reply.header("Content-Type")), (status, "application/json"), (url, reply.log))
        error = json.loads(reply.text)
        self.assertEqual((error["status"], error["url"]), (status, self.web.prefix + url))
        return error["message"]

    def test_a_plain_name_beats_a_pattern(self):
        for url in ["/events", "/events/", "/events.hei"]:
            self.expect_page(url, "events")
        self.expect_page("/events/new", "events/new")
        self.expect_page("/events/12?a=1", "events/[id]", id="12")
        self.expect_page("/events/new/edit", "events/[id]/edit", id="new")
        self.expect_page("/teams/red", "teams/[team]/index", team="red")
        self.expect_page("/docs/a/b/c", "docs/[...rest]", rest="a/b/c")
        self.expect_page("/docs/guide/more", "docs/[...rest]", rest="guide/more")

    def test_a_real_file_beats_both(self):
        if self.has_files:
            self.assertEqual(self.web.request("/notes.txt").text, "a real file")
            self.assertEqual(self.web.request("/notes.txt", method="DELETE").status, 405)
            self.expect_page("/", "index")
            self.expect_page("/docs/guide/", "docs/guide/index")
        self.expect_page("/notes.txt.hei", "notes.txt")

    def test_a_value_is_decoded_once(self):
        for sent, value in {"Zo%C3%AB%20L": "Zoë L", "50%2541": "50%41", "a+b%23c": "a+b#c", "a%3Fb": "a?b",
                            "v1.2": "v1.2"}.items():
            self.expect_page(f"/events/{sent}", "events/[id]", id=value)

    def test_method_query_and_body_arrive(self):
        for method in ["POST", "PUT", "DELETE"]:
            for body in [b"b=" + b"x" * 90_000, [b"b=", b"x" * 90_000]]:
                reply = self.web.request("/echo/a%20b?a=%26", body, method=method)
                self.assertEqual(reply.text, f"{method} & 90000 {self.web.prefix}/echo/a%20b", reply.log)

    def test_a_write_to_a_folder_without_its_slash_is_not_lost(self):
        if self.has_files:
            expect_writes_to_reach_the_index(self, self.web)

    def test_private_files_stay_private(self):
        for url in ["/docs/site.db", "/docs/.git/config", "/oops.heitml", "/oops", "/docs/..%2f..%2fheitml.conf"]:
            reply = self.web.request(url)
            self.assertIn(reply.status, [400, 403, 404], url)
            self.assertNotIn("classified", reply.text)

    def test_the_error_page_answers(self):
        for url in ["/absent?a=1", "/absent.hei", "/absent/x.hei", "/events/1/2", "/docs/", "/off/page",
                    "/events/%5Bid%5D.hei"]:
            self.expect_error(404, url)
        self.assertIn("maxbody", self.expect_error(413, "/echo/x", b"x" * 200_000))
        self.assertIn("division by zero", self.expect_error(500, "/broken"))
        self.assertIn("matches both", self.expect_error(500, "/twins/1"))


class Serve(Routes, unittest.TestCase):
    kind = "serve"


class Apache(Routes, unittest.TestCase):
    kind = "apache"


class ApacheFastCgi(Routes, unittest.TestCase):
    kind = "apache-fastcgi"


class Htaccess(Routes, unittest.TestCase):
    kind = "htaccess"


class CgiBin(Routes, unittest.TestCase):
    kind = "cgi-bin-htaccess"
    has_files = False


class Nginx(Routes, unittest.TestCase):
    kind = "nginx"


class NginxFastCgi(Routes, unittest.TestCase):
    kind = "nginx-fastcgi"


class SetUps(unittest.TestCase):
    def setUp(self):
        self.path = self.enterContext(folder())
        self.site = Site(self.path)
        write_site(self.site)

    def running(self, kind, extra="", routes=True):
        return running(kind, self.site.root, self.site.config, extra=extra, routes=routes)

    def expect_statuses(self, web, statuses, **options):
        self.assertEqual({url: web.request(url, **options).status for url in statuses}, statuses, web.log())

    def test_access_rules_hold(self):
        for kind in ["apache", "apache-fastcgi", "htaccess", "nginx", "nginx-fastcgi"]:
            rules, proof = password_rules(self.path, kind)
            if kind.startswith("nginx"):
                extra = (f"location /admin/ {{ {rules} include snippet.conf; }} location = /secret.hei {{ deny all; }}"
                         "location /teams/red { deny all; } location = /events/[id]/edit.hei { deny all; }")
            else:
                extra = (f'<Directory "{self.site.root}/admin">\n{rules}\n</Directory>\n'
                         '<FilesMatch "^(secret|edit)\\.hei$">\nRequire all denied\n</FilesMatch>\n'
                         "<Location /teams/red>\nRequire all denied\n</Location>")
            with self.subTest(kind), self.running(kind, extra) as web:
                for body in [None, b"a=1"]:
                    self.expect_statuses(web, {"/secret": 403, "/secret/": 403, "/admin/list": 401, "/admin/7": 401,
                                               "/events/1/edit": 403, "/teams/red": 403, "/teams/blue": 200}, body=body)
                self.expect_statuses(web, {"/admin/list": 200, "/admin/7": 200}, headers=proof)
            (self.site.root / ".htaccess").unlink(missing_ok=True)

    def test_an_htaccess_that_apache_cannot_see_closes_its_pages(self):
        self.site.write("teams/[team]/.htaccess", "Require all denied")
        self.site.write("admin/.htaccess", '<FilesMatch "^\\[id\\]">\nRequire all denied\n</FilesMatch>')
        with self.running("htaccess") as web:
            self.expect_statuses(web, {"/teams/red": 403, "/admin/1": 403, "/admin/list": 200, "/events/1": 200})

    def test_apache_can_show_the_error_page_for_what_it_refuses(self):
        extra = "ErrorDocument 403 /heitml:403.hei\n<Files 7.hei>\nRequire all denied\n</Files>"
        for kind in ["apache", "apache-fastcgi"]:
            with self.subTest(kind), self.running(kind, extra) as web:
                for url in ["/docs/site.db", "/.heitml", "/events/7"]:
                    reply = web.request(url)
                    self.assertEqual((reply.status, json.loads(reply.text)["url"]), (403, url))

    def test_without_the_lines_a_server_answers_as_before(self):
        for kind in ["apache", "nginx-fastcgi"]:
            with self.subTest(kind), self.running(kind, routes=False) as web:
                self.expect_statuses(web, {"/secret": 404, "/secret.hei": 200, "/heitml:route.hei": 404})
                expect_writes_to_reach_the_index(self, web)

    def test_an_htaccess_that_is_too_long_to_check_closes_the_patterns_below_it(self):
        self.site.write("admin/.htaccess", "# a remark\n" * 100_000 + '<Files "[id].hei">\nRequire all denied\n</Files>')
        with self.running("htaccess") as web:
            self.expect_statuses(web, {"/admin/1": 403, "/admin/list": 200})
            self.assertIn("limit of 1 MB", web.log())

    def test_the_search_reads_only_so_many_entries(self):
        for number in range(2000):
            self.site.write(f"loop/{number}.txt", "")
        for name in ["[a]", "[b]"]:
            (self.site.root / "loop" / name).symlink_to(".")
        with self.running("serve") as web:
            self.assertIn("1000000 entries", web.request("/loop" + "/x" * 12).text)

    def test_nginx_with_the_usual_try_files(self):
        with self.running("nginx-fastcgi", "location / { try_files $uri $uri/ =404; }") as web:
            self.expect_statuses(web, {"/": 200, "/events": 200, "/events/1": 200, "/absent": 404})

    def test_a_cgi_bin_with_its_global_file(self):
        self.site.write(".heitml", "prettyurls = on\nerrorpage = oops.heitml")
        with running("cgi-bin-htaccess", self.site.root, routes=True) as web:
            reply = web.request("/events/1")
            self.assertEqual(reply.status, 200, reply.log)
            self.assertEqual(json.loads(reply.text), ["events/[id]", {"id": "1"}])
            self.assertEqual(json.loads(web.request("/events/1/2").text)["status"], 404)

    def test_a_marked_root_under_an_alias(self):
        (self.path / "main").mkdir()
        self.site.write(".heitml", OTHERS[".heitml"] + "setting.name = club\n")
        self.site.write("layout.heitml", "layout")
        self.site.write("deep/er/[id].hei", '<include name="layout.heitml"> <? setting("name")> <? SrvRoute.id>')
        extra = (f'Alias /our/club "{self.site.root}"\n'
                 f'<Directory "{self.site.root}">\nRequire all granted\nInclude {PROJECT}/apache-conf/heitml-routes.conf\n</Directory>')
        for kind in ["apache", "apache-fastcgi"]:
            with self.subTest(kind), running(kind, self.path / "main", self.site.config, extra=extra, routes=True) as web:
                self.assertEqual(web.request("/our/club/deep/er/5").text, "layout club 5", web.log())
                self.assertEqual(json.loads(web.request("/our/club/a/b").text)["status"], 404)
