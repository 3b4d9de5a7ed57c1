"""`heitml new` and `heitml test`."""
import json
import re
import subprocess
import unittest

from support import databases
from support.mail import Mailbox
from support.program import HEITML, Site, folder

ECHO = '<let contenttype("application/json")><? {method: Srv_Request_Method, ff: ff, many: formvalues("many")}>'
FORM = """<form method=post action=../echo.hei enctype="multipart/form-data">
<input type=hidden name=token value=t><label for=n>Your name</label><input id=n name=name value=old>
<textarea name=note>\nkept &amp; line\nbreak</textarea><input type=checkbox name=news checked><input name=off disabled>
<select name=size><option value=s>Small<option value=l>Large</select>
<input type=radio name=tea value=green checked><label><input type=radio name=tea value=black>Black tea</label>
<input type=checkbox name=many value=a><input type=checkbox name=many value=b checked><input type=checkbox name=many value=c>
<input type=file name=picture><button name=go value=1>Send</button><button name=go value=2 formmethod=get>Look</button></form>"""


class Commands(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def heitml(self, *arguments):
        done = subprocess.run([HEITML, *arguments], cwd=self.site.root, env={"HEITML_CONFIG": str(self.site.config)},
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=300)
        return done.returncode, done.stdout

    def outcome(self, test):
        self.site.write("tests/a.heitml", test)
        return self.heitml("test")

    def assertPasses(self, test):
        self.assertEqual(self.outcome(test), (0, "ok      tests/a.heitml\n1 passed, 0 failed\n"))

    def assertFails(self, test, *messages):
        status, output = self.outcome(test)
        self.assertEqual(status, 1, output)
        for message in messages:
            self.assertIn(message, output)
        self.assertNotIn("(heitml test)", output)

    def test_the_warnings_of_the_visited_pages_are_printed_once(self):
        self.site.write("a.hei", '<? formattime(0, "Y")>')
        status, output = self.outcome('<visit "/a.hei"><visit "/a.hei"><expect lastpage().status 200>')
        self.assertEqual((status, output.count("[time-format]")), (0, 1), output)

    def test_a_new_site_passes_its_own_test_and_the_check(self):
        status, output = self.heitml("new", "my/new site")
        self.assertEqual(status, 0, output)
        self.assertIn("cd 'my/new site'", output)
        self.assertEqual(self.heitml("test", "my/new site"), (0, "ok      tests/notes.heitml\n1 passed, 0 failed\n"))
        self.assertEqual(self.heitml("check", "my/new site"), (0, ""))
        self.assertEqual(list(self.site.data.iterdir()), [])
        status, output = self.heitml("run", "my/new site/index.hei")
        self.assertEqual((status, "Your site is running" in output), (0, True), output)

    def check_new_site_on(self, server, name):
        self.heitml("new", ".")
        migration = next((self.site.root / ".migrations").iterdir())
        text = migration.read_text()
        migration.write_text(text.replace("id integer primary key autoincrement,", re.search(f"{name}: +(.*)", text)[1] + ","))
        self.site.configure(server.config)
        self.assertEqual(self.heitml("test"), (0, "ok      tests/notes.heitml\n1 passed, 0 failed\n"))

    def test_a_new_site_runs_on_postgres_as_its_migration_says(self):
        with databases.postgres() as server:
            server.sql(f"alter user {databases.NAME} createdb")
            self.check_new_site_on(server, "PostgreSQL")

    def test_a_new_site_runs_on_mariadb_as_its_migration_says(self):
        with databases.mariadb() as server:
            server.sql(f"grant all on `heitml\\_test\\_%`.* to {databases.NAME}@'127.0.0.1'")
            self.check_new_site_on(server, "MariaDB")

    def test_a_step_that_is_taken_for_text_fails(self):
        self.site.write("menu.hei", "Pie &lt;visti&gt;")
        self.assertFails('<visit "/menu.hei">\n<expecttxt "Tea"><expect true>', "a.heitml:2:", "did you mean 'expecttext'")
        status, output = self.heitml("check", "tests/a.heitml")
        self.assertEqual((status, "a.heitml:2:" in output, "(heitml test)" in output), (1, True, False), output)
        self.assertFails('<vist "/menu.hei"><expecttext "Pie">', "did you mean 'visit'", "no page has been visited")
        for stray in ["<assert false>", "expect false>", "<later><def later/>"]:
            self.assertFails(f"<expect true>\n{stray}", "is no step")
        self.assertFails('<visit "/menu.hei"><expecttext "">', "is empty")
        self.assertPasses('<def visits><visit "/menu.hei"></def>Words do no harm. <visits><expecttext "<visti>"><? "<">')
        self.assertEqual(self.heitml("check", "tests/a.heitml"), (0, ""))

    def test_a_failure_is_the_only_error(self):
        self.site.write("tests/a.heitml", "<expect 1 2>")
        status, output = self.heitml("test")
        self.assertEqual((status, output.count("error:")), (1, 1), output)

    def test_an_error_status_fails_unless_it_is_expected(self):
        self.site.write("busy.hei", "<let setstatus(503)>Later")
        self.site.write("away.hei", '<let redirect("/gone.hei")>')
        self.assertFails('<visit "/mneu.hei"><expectnotext "Pie">', "GET /mneu.hei", "status 404")
        self.assertFails('<visit "/busy.hei"><expecttext "Later">', "status 503")
        self.assertFails('<visit "/away.hei"><expect true>', "GET /gone.hei")
        self.assertFails('<visit "/mneu.hei"><expect visit("/none").status 404>', "GET /mneu.hei")
        self.assertPasses('<visit "/none"><expectnotext "Pie"><expect lastpage().status 404>'
                          '<let expect([visit("/a").status, visit("/busy.hei").status], [404, 503])>')

    def test_new_refuses_a_folder_that_holds_anything(self):
        self.site.write("old/.hidden", "mine")
        for name in ["old", "old/.hidden"]:
            self.assertEqual(self.heitml("new", name)[0], 1)
        self.assertEqual([path.name for path in (self.site.root / "old").iterdir()], [".hidden"])

    def test_a_form_is_sent_as_a_browser_would(self):
        self.site.write("echo.hei", ECHO)
        self.site.write("forms/index.hei", FORM)
        sent = {"token": "t", "name": "Zoë & co", "note": "kept & line\r\nbreak", "size": "l", "tea": "black", "many": "c",
                "picture": {"filename": "a.txt", "contents": "x", "Content-Type": "application/octet-stream"}, "go": "1"}
        self.assertPasses(f"""<visit "/forms"><let got = fromjson(submit("Send", {{"Your name": "Zoë & co", news: false,
            size: "Large", tea: "Black tea", many: ["a", "c"], picture: {{filename: "a.txt", contents: "x"}}}}).body)>
            <expect got fromjson({json.dumps(json.dumps({"method": "POST", "ff": sent, "many": ["a", "c"]}))})>
            <visit "/forms/"><let got = fromjson(submit("Look").body)>
            <let expect([got.method, got.ff.go, got.ff.news, got.ff.size, got.ff.tea, got.many],
                        ["GET", "2", "on", "s", "green", ["b"]])>""")
        self.assertFails('<visit "/forms/"><submit "Save">', "no button 'Save'; the page has 'Send', 'Look'")
        self.assertFails('<visit "/forms/"><submit "Send" {nmae: 1}>', "no field 'nmae'", "'name'")
        self.assertFails('<visit "/forms/"><submit "Send" {size: "Huge"}>', "'Small', 'Large'")

    def test_a_value_goes_into_just_the_control_that_is_named(self):
        self.site.write("echo.hei", ECHO)
        self.site.write("form.hei", """<form action=echo.hei><input name=billing.name value=B><input name=name>
            <input name=many value=a><label>Second <input name=many value=b></label><input name=many value=c>
            <select name=size><option selected>S<option selected>L</select><button>Send</button></form>""")
        send = '<def send fields><visit "/form.hei"><return fromjson(submit("Send", fields).body)></def>'
        self.assertPasses(send + """<let expect(send({name: "N"}).ff, {billing: {name: "B"}, name: "N", many: "c", size: "L"})>
            <let expect(send({many: "x"}).many, ["x", "b", "c"]); expect(send({Second: "y"}).many, ["a", "y", "c"])>
            <let expect(send({many: [1, 2]}).many, ["1", "2", "c"])>""")
        self.assertFails(send + "<let send({many: [1, 2, 3, 4]})>", "fewer controls 'many'")
        self.assertFails(send + '<let send({size: ["S", "L"]})>', "takes only one choice")

    def test_cookies_links_and_json(self):
        self.site.write("echo.hei", ECHO)
        self.site.write("count.hei", '<let se.n = default(se.n, 0) + 1><p>Visit <b><? se.n></b></p><a href="?again">Again</a>')
        self.assertPasses("""<visit "/count.hei"><expect click("Again").url "/count.hei?again"><expecttext "Visit 2 Again">
            <newvisitor><visit "/count.hei"><expecttext "Visit 1"><expect visit("/none").status 404>
            <expect fromjson(visit("/echo.hei", method="PUT", json={n: 1}, fields={q: 2}).body).ff {q: "2", n: 1}>""")

    def test_each_visitor_has_cookies_and_a_page_of_its_own(self):
        self.site.write("count.hei", '<let se.n = default(se.n, 0) + 1><p>Visit <? se.n></p><a href="?again">Again</a>'
                                     '<mail to="a@example.com"><? se.n></mail>')
        self.assertPasses("""<visit "/count.hei"><click "Again">
            <asvisitor "Bo"><visit "/count.hei"><expecttext "Visit 1">
            <asvisitor><expecttext "Visit 2"><newvisitor><visit "/count.hei"><expecttext "Visit 1">
            <asvisitor "Bo"><click "Again"><expecttext "Visit 2"><expect len(sentmail()) 5>""")
        self.assertFails('<visit "/count.hei"><asvisitor 2><click "Again">', "no page has been visited")
        self.assertFails('<let n = 0><while true><asvisitor n><visit "/none"><let n = n + 1></while>',
                         "limit of 1000 visitors")

    def test_a_cookie_goes_only_where_a_browser_would_send_it(self):
        self.site.write("shop/set.hei", '<let addheader("Set-Cookie", ff.cookie)>')
        for name in ["show.hei", "shop/show.hei", "shopping/show.hei"]:
            self.site.write(name, '<? default(Srv_Http_Cookie, "none")>')
        self.assertPasses("""<def keep cookie><visit "/shop/set.hei" {cookie: cookie}></def>
            <def sent folder><return visit(folder + "/show.hei").text></def>
            <keep "a=1; Path=/"><keep "a=2"><keep "b=3; path=/shop/; Expires=Fri, 01 Jan 2100 00:00:00 GMT">
            <let expect([sent(""), sent("/shopping"), sent("/shop")], ["a=1", "a=1", "b=3; a=2; a=1"])>
            <keep "a=;Max-Age=-1"><keep "b=; Path=/shop/; Expires=Thu, 01 Jan 1970 00:00:00 GMT">
            <expect sent("/shop") "a=1">""")

    def test_given_headers_replace_the_usual_ones(self):
        self.site.write("show.hei", "<? Srv_Http_Host> <? Srv_Content_Type>")
        self.assertPasses("""<let headers = {Host: "shop.example", "Content-Type": "application/ld+json"}>
            <let expect(visit("/show.hei", method="POST", json=1, headers=headers).text, "shop.example application/ld+json")>""")

    def test_a_named_file_is_not_taken_for_the_roots_test_of_that_name(self):
        self.site.write(".heitml", "root = on")
        self.site.write("tests/a.heitml", "<expect true>")
        self.site.write("old/tests/a.heitml", "<expect false>")
        status, output = self.heitml("test", "old/tests/a.heitml")
        self.assertEqual((status, "not among the tests of its site" in output), (2, True), output)

    def test_bodies_uploads_jobs_and_error_pages(self):
        self.site.configure("errorpage = oops.heitml")
        self.site.write("oops.heitml", "Sorry")
        self.site.write("take.hei", "<? default(SrvBody, null)>|<? default(ff.f.contents, null)><? 1 / len(ff)>")
        self.site.write("jobs/a.heitml", '<mail to="a@example.com">report</mail>done')
        self.assertPasses("""<expect visit("/take.hei?a", method="PUT", body="a,b").text "a,b|null1">
            <expect visit("/take.hei", method="POST", fields={f: {filename: "a", contents: "x"}}).text "null|x1">
            <try><visit "/take.hei"></try><expect [lastpage().status, lastpage().text] expected=[500, "Sorry"]>
            <expect runjob("jobs/a.heitml") + sentmail()[0].text "donereport">""")
        self.site.write("tests/b.heitml", "<visit 1>")
        self.assertEqual(self.heitml("test", "tests/a.heitml")[0], 0)
        self.assertIn("error: the URL must be a string", self.heitml("test", "tests/b.heitml")[1])

    def test_check_knows_what_a_test_can_call(self):
        self.site.write("tests/shared/steps.heitml", '<def start><let visit("/")></def>')
        self.site.write("tests/a.heitml", '<include shared/steps.heitml><start><let expect(lastpage().status, 200)>')
        for options in [[], ["--edition", "2"]]:
            self.assertEqual(self.heitml("check", *options, "tests/a.heitml"), (0, ""))
        self.assertEqual(self.heitml("check", "."), (0, ""))
        self.site.write("tests/a.heitml", '\n<let vist("/")>')
        for path, expected in [("tests/a.heitml", 1), (".", 0)]:
            status, output = self.heitml("check", path)
            self.assertEqual(status, expected, output)
            self.assertRegex(output, r"(?s)tests/a\.heitml:2:.*did you mean 'visit'")
            self.assertNotIn("(heitml test)", output)
        self.assertEqual(self.heitml("check", "tests/none.heitml")[0], 1)

    def test_check_warns_of_a_broken_job(self):
        self.site.write("tests/a.heitml", '<let visit("/")>')
        self.site.write("jobs/a.heitml", "<if true>")
        status, output = self.heitml("check", ".")
        self.assertEqual((status, "jobs/a.heitml:1:" in output, "visit" in output), (0, True, False), output)

    def test_a_failure_shows_the_place_and_both_values(self):
        self.site.write("broken.hei", "\n\n<? 1 / 0>")
        self.assertFails("\n<expect 6 * 7 41>", "tests/a.heitml:2:", "expected 41, but got 42", "0 passed, 1 failed")
        self.assertFails('<visit "/broken.hei">', "tests/a.heitml:1:", "broken.hei:3:", "zero")
        self.assertFails('<visit "/none">', "states no expectation")
        self.assertFails('<expecttext "a">', "no page has been visited")

    def check_isolation(self, config):
        mailbox = Mailbox(self.site.data)
        self.site.write(".steps/1.sql", "create table t (n integer);")
        self.site.configure(f"{config}\n{mailbox.config}\nmigrations = {self.site.root}/.steps")
        self.site.write("add.hei", "<dbupdate>insert into t values (1)</dbupdate><dbquery q>select count(*) as n from t<dbrow>"
                                   '<? q.n></dbquery><if isdecl(ff.m)><mail to="a@example.com" subject="S">é</mail></if>')
        self.assertEqual(self.site.request("add.hei").text, "1")
        for _ in range(2):
            self.assertPasses("""<dbupdate>insert into t values (5), (6)</dbupdate><expect visit("/add.hei?m=1").text "3">
                <dbquery q>select count(*) as n from t<dbrow><expect q.n 3></dbquery>
                <expect sentmail()[0].subject + sentmail()[0].text "Sé">""")
        self.assertEqual((self.site.request("add.hei").text, mailbox.messages), ("2", []))

    def test_the_database_compares_as_the_sites_does_on_postgres(self):
        with databases.postgres() as server:
            server.sql(f"alter user {databases.NAME} createdb")
            server.sql("create database sorted template template0 locale_provider icu icu_locale 'de-u-kn'")
            self.site.configure(server.config.replace(f"dbname={databases.NAME}", "dbname=sorted"))
            self.assertPasses("<dbquery q>select least('a10', 'a9')<dbrow><expect q[0] 'a9'></dbquery>")

    def test_the_database_compares_as_the_sites_does_on_mariadb(self):
        with databases.mariadb() as server:
            server.sql(f"grant all on `heitml\\_test\\_%`.* to {databases.NAME}@'127.0.0.1'")
            server.sql(f"alter database {databases.NAME} collate utf8mb4_bin")
            self.site.configure(server.config)
            self.assertPasses("<dbquery q>select @@collation_database<dbrow><expect q[0] 'utf8mb4_bin'></dbquery>")

    def test_the_real_data_is_not_touched_on_sqlite(self):
        self.check_isolation(f"dbname = {self.site.data}/elsewhere.db")

    def test_the_real_data_is_not_touched_on_postgres(self):
        with databases.postgres() as server:
            self.site.configure(server.config)
            self.assertFails("<expect true>", "CREATEDB")
            server.sql(f"alter user {databases.NAME} createdb")
            self.check_isolation(server.config)
            self.assertEqual(server.sql("select count(*) from pg_database where datname like '%test%'"), "0")

    def test_the_real_data_is_not_touched_on_mariadb(self):
        with databases.mariadb() as server:
            server.sql(f"grant all on `heitml\\_test\\_%`.* to {databases.NAME}@'127.0.0.1'")
            self.check_isolation(server.config)
            self.assertEqual(server.sql("show databases like '%test%'"), "")
