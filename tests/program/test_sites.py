"""What belongs to a site as a whole: its root, its error page, its settings, and the options of `heitml run`."""
import pathlib
import re
import shutil
import subprocess

from support.forms import SiteTest
from support.program import HEITML

COUNT = ("<dbupdate>create table if not exists t (n)</dbupdate><dbupdate>insert into t values (1)</dbupdate>"
         "<dbquery q>select count(*) as n from t<dbrow><? q.n></dbquery>")


class Commands(SiteTest):
    def command(self, *arguments, text="", **variables):
        places = {"HEITML_CONFIG": "/dev/null", "HEITML_DATADIR": str(self.site.data)}
        return subprocess.run([HEITML, *arguments], cwd=self.site.root, env=places | variables, input=text,
                              capture_output=True, text=True, timeout=60)

    def test_a_marked_root_counts_for_a_page_below_it(self):
        self.site.write(".heitml", "setting.name = club")
        self.site.write("jobs/nightly.hei", '<? setting("name", "none")> <? SrvLocalUrl>')
        done = self.command("run", "jobs/nightly.hei")
        self.assertEqual(done.stdout, "none /nightly.hei")
        self.assertRegex(done.stderr, r"site/\.heitml: warning: .*root = on")
        self.site.write(".heitml", "setting.name = club\nROOT = yes")
        done = self.command("run", "jobs/nightly.hei")
        self.assertEqual((done.stdout, done.stderr), ("club /jobs/nightly.hei", ""))
        self.site.write("layout.heitml", "")
        self.site.write("jobs/other.hei", '<include name="layout.heitml">')
        done = self.command("check", "jobs")
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_a_broken_file_above_an_unmarked_root_is_not_read(self):
        self.site.write(".heitml", "nonsense")
        self.site.write("jobs/a.hei", "a")
        self.assertEqual(self.command("run", "jobs/a.hei").stdout, "a")

    def test_method_headers_and_body(self):
        self.site.write("p.hei", '<? Srv_Request_Method> <? ff> <? Srv_Http_X_A> <? cookie("c")>')
        self.assertEqual(self.command("run", "p.hei", "q=1", "--body", "a=%41").stdout,
                         'POST (q="1", a="A") null null')
        done = self.command("run", "--method=put", "--header", "X-A: 1", "--header", "x-a: 2", "--header", "Cookie: c=3",
                            "--header", "Content-Type: application/json", "--body", "-", "p.hei", text='{"n": 5}')
        self.assertEqual(done.stdout, "PUT (n=5) 1, 2 3")
        for wrong in [["--header", "X-A"], ["--header", "A: 1\nB: 2"], ["--method", "a b"], ["--body"]]:
            self.assertEqual(self.command("run", "p.hei", *wrong).returncode, 2, wrong)

    def test_the_exit_status_can_follow_the_http_status(self):
        self.site.write("p.hei", "<let setstatus(integer(ff.s))>body")
        for status, options, expected in [(404, [], 0), (404, ["--fail"], 1), (399, ["--fail"], 0)]:
            done = self.command("run", "p.hei", f"s={status}", *options)
            self.assertEqual((done.returncode, done.stdout), (expected, "body"))


class Roots(SiteTest):
    def test_a_root_ends_the_files_above_it(self):
        self.site.write(".heitml", "setting.a = outer")
        self.site.write("shop/.heitml", "root = on")
        self.site.write("shop/p.hei", '<? setting("a")>')
        self.assertEqual(self.site.request("shop/p.hei").text, "null")

    def test_marking_a_root_does_not_hide_a_database(self):
        self.site.config.write_text("")
        self.site.write("shop/count.hei", COUNT)
        # The default data folder is under /var/lib/heitml wherever that can be written.
        self.addCleanup(remove_default_folders, self.site.root)

        def count():
            return self.site.request("shop/count.hei", XDG_STATE_HOME=str(self.site.data))

        self.assertEqual(count().text, "1")
        self.site.write("shop/.heitml", "root = on")
        refusal = count()
        self.assertEqual(refusal.status, 500)
        former = re.search(r"set datadir to (\S+) to keep", refusal.log)[1]
        self.site.write("shop/.heitml", f"root = on\ndatadir = {former}")
        self.assertEqual(count().text, "2")


def remove_default_folders(root):
    for path in pathlib.Path("/var/lib/heitml").glob(f"*{re.sub(r'[^A-Za-z0-9]', '-', root.parent.name)}-site*"):
        shutil.rmtree(path)


class Settings(SiteTest):
    def test_the_environment_beats_the_files(self):
        self.site.configure("setting.a = global\noverrule = on")
        self.site.write(".heitml", 'setting.A = local\nsetting.b = "two words"\nsessioncookie = local')
        page = '<let se.a = 1><? setting("a")>|<? setting("B")>|<? setting("c")>'
        self.assertEqual(self.output(page), "local|two words|null")
        reply = self.run_page(page, HEITML_SETTING_A="outer", HEITML_SESSIONCOOKIE="outer")
        self.assertEqual(reply.text, "outer|two words|null")
        self.assertRegex(reply.header("Set-Cookie"), "^outer=")

    def test_a_visitor_sets_nothing(self):
        self.assertEqual(self.run_page('<? setting("a")>', "HEITML_SETTING_A=1", HTTP_HEITML_SETTING_A="1").text, "null")

    def test_a_bad_variable_is_named(self):
        self.assertIn("HEITML_MAXTIME: error: maxtime must be", self.run_page("", HEITML_MAXTIME="soon").log)
        self.assertIn("did you mean 'maxtime'", self.run_page("", HEITML_MAXTME="1").log)
        self.assertEqual(self.run_page("", HEITML_SERVICE_HOST="x").log, "")

    def test_a_log_message_is_one_line_and_outlives_a_failure(self):
        reply = self.run_page("<let logmessage(ff.m)><? 1 / 0>", "m=a%0Ab")
        self.assertRegex(reply.log, r"^\S+page\.hei:1:\d+: note: a\\nb\n")


class ErrorPages(SiteTest):
    def setUp(self):
        super().setUp()
        self.site.configure("errorpage = oops.hei")
        self.site.write("oops.hei", "<def status><? SrvError.status></def>Sorry: <status>")

    def test_it_runs_after_the_rollback(self):
        self.assertEqual(self.output(COUNT), "1")
        self.site.write("oops.hei", COUNT + ' <? default(se.a, "none")>')
        reply = self.run_page(COUNT + '<let se.a = 1; setheader("X-A", 1)><? 1 / 0>')
        self.assertEqual((reply.status, reply.text, reply.header("X-A")), (500, "2 none", None))
        self.assertIn("division by zero", reply.log)

    def test_each_kind_of_failure(self):
        for status, reply in [(500, self.run_page("<if>")), (404, self.site.request("absent.hei")),
                              (400, self.run_page("", body=b"a", CONTENT_LENGTH="9")),
                              (400, self.run_page("", "a" + ".a" * 40))]:
            self.assertEqual((reply.status, reply.text), (status, f"Sorry: {status}"))
        self.assertEqual(self.run_page("<if>", REQUEST_METHOD="HEAD").body, b"")
        self.assertEqual(self.run_page("<let setstatus(404)>own").text, "own")

    def test_when_it_fails_too_the_notice_is_sent(self):
        self.site.write("oops.hei", "classified<? misspelt>")
        for reply in [self.run_page("<? 1 / 0>"), self.site.request("absent.hei")]:
            self.assertRegex(reply.text, "could not be shown|no page at this address")
            self.assertNotIn("classified", reply.text)
            self.assertIn("the error page failed too", reply.log)

    def test_a_page_outside_the_document_root_has_its_error_page_beside_it(self):
        self.assertEqual(self.run_page("<if>", DOCUMENT_ROOT=str(self.site.data)).text, "Sorry: 500")

    def test_debug_mode_still_explains(self):
        self.site.configure("errorpage = oops.hei\ndebugip = localhost")
        self.assertRegex(self.run_page("<? 1 / 0>").text, "(?s)^Sorry: 500.*division by zero")

    def test_a_page_keeps_its_own_variables_of_those_names(self):
        page = '<def f SrvRoute=2><? SrvRoute></def><? isdecl(SrvRoute)><let SrvError = 1><? SrvError><f>'
        self.assertEqual(self.output(page), "false12")


class Warnings(SiteTest):
    WARN = '<let setheader("X-Long", repeat("x", 9000))>'

    def test_debug_mode_shows_them_where_they_do_no_harm(self):
        self.assertEqual(self.run_page(self.WARN + "a").text, "a")
        self.site.configure("debugip = localhost")
        self.assertRegex(self.run_page(self.WARN + "a").text, "(?s)^a\n<heitml-debug.*longer than 8 KB")
        for page, variables, body in [('<let contenttype("application/json")>[1]', {}, "[1]"),
                                      ("<textarea>", {}, "<textarea>"), ("a", {"HTTP_SEC_FETCH_DEST": "empty"}, "a"),
                                      ('<let download("a", "text/html")>', {}, "a")]:
            reply = self.run_page(self.WARN + page, **variables)
            self.assertEqual(reply.text, body)
            self.assertIn("longer than 8 KB", reply.header("Heitml-Warning"))
        self.assertEqual(self.run_page('<let logmessage("no fault")>a').text, "a")
