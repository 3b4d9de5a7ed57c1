"""`heitml check` on a folder."""
import subprocess

from support.forms import SiteTest
from support.program import HEITML


class Folder(SiteTest):
    def check(self, **variables):
        done = subprocess.run([HEITML, "check", self.site.root], capture_output=True, text=True,
                              env={"HEITML_CONFIG": str(self.site.config)} | variables)
        return done.returncode, done.stderr

    def test_an_included_file_is_judged_in_its_page(self):
        self.site.write("page.hei", "<def lifecycle></def><include part.hei>")
        self.site.write("part.hei", "<? lifecycle()>")
        self.assertEqual(self.check(), (0, ""))

    def test_each_variable_that_names_no_option_gets_one_warning(self):
        self.site.write("a.hei", "")
        self.site.write("b.hei", "")
        self.assertEqual(self.check(HEITML_MAXTIME="5", HEITML_SETTING_KEY="k"), (0, ""))
        self.assertEqual(self.check(HEITML_DATABASE="shop", HEITML_MAXTME="5"), (0,
            "HEITML_DATABASE: warning: the option 'database' is unknown; name a database with dbsys, dbname, dbhost, dbport, user and passwd\n"
            "HEITML_MAXTME: warning: the option 'maxtme' is unknown; did you mean 'maxtime'?\n"))

    def test_a_bad_time_zone_is_reported_once_at_its_line(self):
        self.site.write("a.hei", "")
        self.site.write("b.hei", "")
        for zone in ["Europe/Berlin", "UTC", "+09:00"]:
            self.assertEqual(self.check(HEITML_TIMEZONE=zone), (0, ""))
        self.site.write(".heitml", "\ntimezone = Europe/Berlim")
        status, report = self.check()
        self.assertEqual((status, report.count("there is no time zone 'Europe/Berlim'")), (1, 1), report)
        self.assertRegex(report, r"(?s)/\.heitml:2:1: error: .*did you mean 'Europe/Berlin'")

    def test_files_that_include_each_other_are_reported(self):
        self.site.write("a.hei", "<include b.hei>")
        self.site.write("b.hei", "<include a.hei>")
        status, report = self.check()
        self.assertEqual(status, 1)
        self.assertIn("include cycle", report)


class Findings(SiteTest):
    def findings(self, source, *options):
        """The first line of each finding, without the file's name."""
        page = self.site.write("page.hei", source)
        done = subprocess.run([HEITML, "check", *options, page], capture_output=True, text=True,
                              env={"HEITML_CONFIG": str(self.site.config)})
        self.status, self.report = done.returncode, done.stderr
        return [line.partition("page.hei:")[2] for line in done.stderr.splitlines() if "page.hei:" in line]

    def assert_each_gets(self, message, sources, *options):
        for source in sources:
            with self.subTest(source):
                self.assertEqual([message in line for line in self.findings(source, *options)], [True], self.report)

    def assert_clean(self, sources, *options):
        for source in sources:
            with self.subTest(source):
                self.assertEqual(self.findings(source, *options), [])


class Warnings(Findings):
    def test_dropped_text_that_looks_like_content(self):
        sources = ["<pre>\na // b\n</pre>", "<code>a /* b */</code>", "<textarea>// a\n</textarea>", "<!-- a // b\n-->",
                   "<title>A // B\n</title>", "src/*.c and */", "<p>Tea // Coffee</p>", "<b><%= n %></b>",
                   "<script>f() // done</script>", "<pre><% a %></pre>", "file:/// x"]
        self.assert_each_gets("warning", sources)
        self.assertIn("edition = 2", self.report)
        self.site.configure("edition = 2")
        self.assert_clean(sources)

    def test_ordinary_comments(self):
        self.assert_clean(["// note\n<p>a</p>", "<pre>a</pre> /* <p>old</p> */", "<% <let a = 1> %>", "<!-- a --> // b",
                           "<script><!--\nx=typeof/* c */y // '</b>'\n//--></script>", "<pre><let a = 1 /* c */></pre>"])

    def test_a_greater_sign_that_ends_its_tag(self):
        self.assert_each_gets("this '>' ends the tag", ["<let n = 1>" + source for source in [
            "<? n > 3>", "<if n>3>a</if>", "<if n > len('a b') && n < 9>a</if>", "<let big = n > 3>", "<? n>=3>",
            "<b class=<? n > 3>>", "<while n > n - 1></while>", "<def f a><return a > 0></def>"]])
        self.assert_clean(["<let n = 1>" + source for source in [
            "<? n> > 3", "<h<? n>>", "<td width=<? n > nowrap>", "<? n > apples -> pears", "<if true >a, b > c</if>",
            "<!-- <? n> -->", "<img width=<? n>px>", "<script>a = <? n> && b > c</script>", "<? (n > 3)>"]])

    def test_the_hint_about_a_greater_sign_comes_only_where_it_fits(self):
        self.assertIn("&gt", self.run_page("<let n = 1><if n > 3>a</if>").log)
        for source in ["<if n>yes</if>", "<if n><b>yes</b></if>", "<input <if n>checked</if>>"]:
            log = self.run_page(f"<let n = 1>{source}").log
            self.assertIn("must be Boolean", log)
            self.assertNotIn("&gt", log)

    def test_a_greater_sign_that_hides_an_end_tag_is_named(self):
        self.assertEqual(self.findings("<def f a; return a > 0; /def>"),
                         ["1:20: error: <def> is never closed, and this '>' ends the tag"])

    def test_a_short_echo_tag_gets_a_hint(self):
        for source in ["<?= 1 ?>", "<?=1?>", "<? 1 ?>"]:
            self.findings(source)
            self.assertIn("hint: a value is printed with <? value>", self.report)

    def test_json_written_twice(self):
        self.assert_each_gets("tojson()", ["<script>a = <? tojson(1)></script>", '<b onclick="f(<? tojson(1)>)">',
                                           '<let contenttype("application/json")><? tojson(1)>'])
        self.assert_clean(['<b data-a="<? tojson(1)>">', "<script>a = <? tojson(1) html></script>",
                           "<script>JSON.parse(<? tojson(1)>); JSON.parse('<? tojson(1)>')</script>",
                           "<script><assign a><? tojson(1)></assign></script>"])

    def test_a_table_written_as_one_cell(self):
        self.assert_each_gets("tocsv()", ['<let contenttype("text/csv")><? tocsv([[1]])>'])
        self.assert_clean(['<let contenttype("text/csv")><? tocsv([[1]]) html>'])

    def test_a_tag_whose_library_is_not_included(self):
        for tag, file in [("stdins", "std.hei"), ("fieldtext", "formfields.hei"), ("sessionForm", "sesfield.hei")]:
            self.assert_each_gets("is not defined", [f"<{tag}>"])
            self.assertIn(f"add <include {file}>", self.report)
        self.assert_each_gets("sent as HTML", ["<singlecompedit>", "<dbscroller>"])
        self.assert_clean(["<component></component><my-card><dialog>"])

    def test_input_compared_with_a_computed_number(self):
        def queries(*conditions):
            return [f"<dbquery r>select a, sum(b) as total from t {condition}<dbrow></dbquery>" for condition in conditions]

        wrong = queries("having count(*) >= <? ff.n>", "having <? ff.n> < SUM(b)", "where a * b = '<? ff.n>'",
                        "having total > <? default(ff.n, 0)>", "where length(a) between 1 and <? ff.n>",
                        "where (select count(*) from u) > <? ff.n>", "having coalesce(sum(b), 0) > <? ff.n>")
        self.assert_each_gets("SQLite sorts all text above all numbers", wrong)
        self.assert_clean(queries("having count(*) >= <? integer(ff.n)>", "where a >= <? ff.n>", "limit <? ff.n>",
                                  "where lower(a) = <? ff.n>", "having count(*) > <? ff.n> + 0"))
        self.site.configure("dbsys = postgres")
        self.assert_clean(wrong[:1])


class Edition2(Findings):
    def test_each_difference_is_listed(self):
        for message, sources in {
            "no longer dropped": ["a /* b */", "<script>// c\n</script>", "<server>"],
            "a comment that is dropped": ["<!--- <? 1> --->"],
            "prints nothing": ["<? null>", "<def f a=null><? a></def>", "<dbquery r>select 1 limit 1<dbrow><? r.a></dbquery>"],
            "path": ['<a href="/files/<? ff.f>">'],
            "in edition 2": ['<b hx-get="/s?q=<? ff.q>">', '<b x-data="{a: <? ff.q>}">', '<img srcset="<? ff.q> 2x">'],
            "64 bits": ["<? caltime() * 1000>", "<? 1200000 * 1900 / 10000>"],
            "no row limit": ["<dbquery r>select a from t<dbrow></dbquery>"],
            "whole decimal": ["<dbquery r>select sum(a) from t<dbrow></dbquery>"],
            "name[]": ['<input name="c[]">', '<? ff["c[]"]>'],
        }.items():
            self.assert_each_gets(message, sources, "--edition", "2")
            self.assertEqual(self.status, 0)

    def test_what_stays_the_same_is_not(self):
        self.assert_clean(["<let a = 2 /* c */><? a * 3>", "<script>a = <? null></script>", '<a href="/s?q=<? ff.q>">',
                           '<a href="/f/<? ff.f furl>">', "<include stdlay.hei><stdpage>a</stdpage>", "<!-- a -->",
                           "<let SrvMax = 9><dbquery r>select a from t<dbrow></dbquery>"], "--edition", "2")

    def test_every_place_is_listed(self):
        self.assertEqual(len(self.findings("// a\n" * 300, "--edition=2")), 300)

    def test_an_error_of_edition_2_fails_the_check(self):
        self.assertEqual(len(self.findings("/* <if> */", "--edition", "2")), 2)
        self.assertEqual(self.status, 1)

    def test_a_page_that_only_edition_2_accepts_passes(self):
        self.assert_each_gets("edition 1 refuses this", ["<code>src/*</code>"], "--edition", "2")
        self.assertEqual(self.status, 0)
