"""Edition 3's unknown tags and names, the checks that came with it, and `heitml check --edition 3`."""
import random
import re

from program import test_check
from support.program import PROJECT

FORM = "<include sesform.hei><include mform.hei>"


class UnknownTags(test_check.Findings):
    def setUp(self):
        super().setUp()
        self.site.configure("edition = 3")

    def test_each_is_an_error_that_names_the_cure(self):
        for source, cure in {
            "<exit>": "exit()", "<exit()>": "exit()", "<if true>a<elseif false>b</if>": "elsif", "<foreach a b>": "forin",
            "<IF a>": "lower case", "<dvi>": "'div'", "<sectoin>": "'section'", "<fieldtext 'a'>": "add <include",
            "<def banner></def><baner>": "'banner'", "<banner><def banner></def>": "move the definition up",
            "<let total = 1><total>": "<? total>", "<redirect('/')>": "<let redirect()>", "<input <checked>>": "define it",
            "<def fieldone></def><def fieldtwo></def><fieldsomething>": "<fieldone>, <fieldtwo>",
            '<p class="<if true>a<elseif false>b</if>">': "elsif", "<if true>a<endif>": "<endif> is no tag",
            "<def never><nosuchtag></def>": "define it", "<!-- a --><script></script><nosuchtag>": "define it",
            "<if false><let contenttype('text/csv')></if><nosuchtag>": "define it",
            "<let contenttype('text/html; charset=utf-8')><nosuchtag>": "define it",
        }.items():
            with self.subTest(source):
                reply = self.run_page(source)
                self.assertEqual(reply.status, 500)
                self.assertIn(cure, reply.log)

    def test_text_that_is_not_html_may_hold_any(self):
        self.assert_clean([
            "<my-card><x:y><DIV><svg><feDropShadow/></svg><math><apply><ci>x</ci></apply></math>", "<h<? 1>>", "<\\feed></feed>",
            "<script>a<len</script><style>/* <rule> */</style>", "<!-- <note> --><![CDATA[<note>]]>", "<verbatim><note></verbatim>",
            '<input placeholder="<name>">', "Ada <ada@example.com>", '<if true><input placeholder="<name>"></if>',
            "<math\n display=block><apply/></math>", "<dbquery r>select 1 where a<most </dbquery>",
            "<dblist r>select 1 where a<most </dblist>", '<mail to="a@example.com" subject="s"><name></mail>',
            "<def item><entry></def><let contenttype('text/plain')><item><feed>",
            "<let setheader('content-type', 'application/rss+xml')><rss>", "<let contenttype(ff.type)><feed>",
            "<if true><let contenttype('text/xml')><else><let contenttype('application/xml')></if><feed>",
            "<if true><let contenttype('text/plain')><name></if>"])

    def test_the_check_reports_all_of_them_once(self):
        self.assertEqual([line.split(": ")[1] for line in self.findings("<IF><exit><late><def late></def>")], ["error"] * 3 + ["note"])

    def test_a_large_include_is_judged_again_at_every_request(self):
        self.site.write("parts.heitml", "".join(f"<def f{n}>{'text ' * 30}</def>" for n in range(100)) + "<def item><entry></def>")
        for _ in range(2):
            self.assertEqual(self.run_page("<include parts.heitml><let contenttype('text/xml')><item>").text, "<entry>")
        for _ in range(2):
            self.assertIn("<entry> is neither", self.run_page("<include parts.heitml>").log)

    def test_an_include_at_run_time_follows_the_pages_type(self):
        self.site.write("part.heitml", "<entry>")
        self.assertEqual(self.run_page("<let contenttype('text/xml')><include>part.heitml</include>").text, "<entry>")
        self.assertIn("<entry> is neither", self.run_page("<include>part.heitml</include>").log)


class Operators(test_check.Findings):
    def test_an_expression_means_the_same_with_and_without_parentheses(self):
        chance = random.Random(3)

        def number(depth):
            form = chance.randrange(4) if depth else 0
            return [lambda: str(chance.randint(-9, 9)), lambda: f"{number(0)} {chance.choice('+-*')} {number(0)}",
                    lambda: f"missing ?? {number(depth - 1)}", lambda: f"({choice(depth - 1)})"][form]()

        def choice(depth):
            tests = [f"{number(depth)} {chance.choice(['>', '>', '>=', '<'])} {number(depth)}" for _ in range(chance.randint(1, 2))]
            return f"{' && '.join(tests)} ? {number(depth)} : {choice(depth - 1) if depth else number(0)}"

        expressions = [choice(2) for _ in range(200)]
        self.site.configure("edition = 2")
        reply = self.run_page("".join(f"<? ({each})> " for each in expressions))
        wanted = reply.text.split()
        self.assertEqual(len(wanted), len(expressions), reply.log)
        self.site.configure("edition = 3")
        for form in ["<? %s> ", "<let v = %s><? v> ", "<let v = 0; v = %s; ? v> "]:
            self.assertEqual(self.run_page("".join(form % each for each in expressions)).text.split(), wanted)


class Names(test_check.Findings):
    def setUp(self):
        super().setUp()
        self.site.configure("edition = 3")

    def test_the_pages_definition_beats_every_name_of_the_library(self):
        names = ["sesform", "fieldtext", "stdpage", "sessionUrl", "Component", "counter", "formbutton"]
        includes = "".join(f"<include {name}.hei>" for name in ["stdlay", "sesform", "component", "cocounter"])
        definitions, calls = "".join(f"<def {name}>{name} </def>" for name in names), "".join(f"<{name}>" for name in names)
        for page in [definitions + includes + calls, includes + definitions + calls]:
            self.assertEqual(self.run_page(page).text.split(), names)

    def test_only_a_declared_hook_overrides(self):
        page = "<include dbscroller.hei><dbupdate>create table if not exists t (id integer primary key)</dbupdate>"
        self.assertIn("nothing here", self.run_page(page + '<dbscroller relation="t"><def onempty>nothing here</def></dbscroller>').text)
        reply = self.run_page(FORM + '<session><sesform><def reject>own</def><reject><fieldtext "a"></sesform>')
        self.assertRegex(reply.text, "(?s)own.*<input", reply.log)

    def test_a_hook_of_the_wrong_kind_is_an_error(self):
        self.assertIn("must be defined with defenv", self.run_page(FORM + '<mailform to="a@example.com"><def wraptext f></def></mailform>').log)

    def test_every_method_of_the_pages_own_class_is_a_hook(self):
        self.assertEqual(self.run_page("<defenv box; inherit Object; def word>a</def; word; /defenv><box><def word>b</def></box>").text, "b")

    def test_each_declared_hook_is_a_method(self):
        library = "".join(path.read_text() for path in (PROJECT / "core/library").rglob("*.hei"))
        hooks = {name for names in re.findall(r"^ +_hooks ([^;]*);", library, re.MULTILINE) for name in names.split(", ")}
        self.assertLessEqual({"process", "oncheck", "checkinput", "onsend", "wraptext", "checkrecord", "onempty", "onquery", "onmsg",
                              "searchbox", "pagelinks", "stylesheet"}, hooks)
        self.assertLessEqual(hooks, set(re.findall(r"^ +def(?:env)? (\w+)", library, re.MULTILINE)))


class Checks(test_check.Findings):
    def test_a_fallback_for_a_variable_that_nothing_assigns(self):
        self.assert_each_gets("[never-assigned]", ["<? default(month, 1)>", "<? month ?? 1>", "<def f><? row.a ?? 1></def>",
                                                   "<let total = 1><? default(totla, 0)>"])
        self.assertIn("did you mean 'total'", self.report)
        self.site.write("part.heitml", '<? default(title, "Site")>')
        self.assert_clean(["<? ff.month ?? 1>", "<? a ?? 1><let a = 2>", "<def f a><? a ?? 1></def>", "<? SrvRoute.id ?? 1>",
                           "<def f *out; out = 1; /def><f a><? a ?? 1>", "<include part.heitml>"])

    def test_two_spellings(self):
        self.assert_each_gets("[two-spellings]", ["<let VAT = 19; vat = 2; vat = 3>", "<def f Name><? name></def>"])
        self.assert_clean(["<let VAT = 1><def f vat><? vat></def>", "<let o = {}; o.A = 1><? o.a>"])

    def test_fields_ordered_as_text(self):
        self.assert_each_gets("[ordered-as-text]", ["<? ff.a < ff.b>", "<let a = trim(ff.a)><? a >= (ff.b ?? '')>"])
        self.assert_clean(["<? ff.a == ff.b>", "<? integer(ff.a) < integer(ff.b)>", "<? string(ff.a) < ff.b>"])

    def test_a_function_as_a_tag(self):
        self.assert_each_gets("[unused-result]", ['<def link rel><return "/" + trim(rel)></def><link rel="a">'])
        self.assertIn("<\\link", self.report)
        self.assert_clean(["<def f>a<return 1></def><f>", "<def f; gl.a = 1; return 1; /def><f>", "<def f; return 1; /def><? f()>",
                           "<def f; dbcommit(); return 1; /def><f>", "<def g>a</def><def f; return g(); /def><f>"])

    def test_a_time_format_of_another_language(self):
        self.assert_each_gets("[time-format]", ['<? formattime(0, "Y-m-d")>', '<? parsetime(ff.a, format="DD.MM.YYYY")>'])
        self.assert_clean(['<? formattime(0, "%Y-%m-%d")>', '<def formattime a b></def><let formattime(0, "Y")>'])

    def test_json_written_twice_after_a_header(self):
        self.assert_each_gets("[written-twice]", ['<let setheader("Content-Type", "application/json")><? tojson(1)>'])

    def test_a_branch_of_another_language_in_an_older_edition(self):
        self.assert_each_gets("[sent-as-html]", ["<if true>a<elseif false>b</if>", "<exit>"])

    def test_a_definition_that_is_no_hook(self):
        mail = FORM + '<mailform to="a@example.com">%s</mailform>'
        self.assert_each_gets("[no-hook]", [mail % content for content in [
            "<def wraptext f></def>", "<defenv wraptext f></defenv><wraptext 1/>", "<def checkrecord></def>", "<def proces></def>"]])
        self.assertIn("did you mean 'process'", self.report)
        self.assert_clean([mail % content for content in [
            "<def helper>a</def><helper>", "<defenv wraptext f></defenv>", "/* see wraptext(f) */<defenv wraptext f></defenv>",
            "<defenv wraptext f></defenv>wraptext(f) <? '<wraptext>'>"]])

    def test_a_comment_silences_a_check(self):
        slip = "<? ff.a html>"
        self.assert_clean([f"<!--- nocheck raw-input --->\n{slip}", f"{slip} // nocheck time-format, raw-input: trusted\n",
                           "<? ff.a html /* nocheck raw-input */>", f"{slip}\n\n<!--- nocheck-file raw-input--->\n\n{slip}"])
        self.assert_each_gets("[raw-input]", [f"<!--- nocheck raw-input --->\n\n{slip}", f"a <!--- nocheck raw-input --->\n{slip}",
                                              f"<!--- nocheck time-format -->{slip}", f"nocheck raw-input {slip}"])
        self.assert_each_gets("[unknown-check]", ["<!--- nocheck --->", "<!--- nocheck raw-inptu --->"])
        self.assertIn("did you mean 'raw-input'", self.report)


class Moving(test_check.Findings):
    def setUp(self):
        super().setUp()
        self.site.configure("edition = 2")

    def test_each_difference_is_listed(self):
        for message, sources in {
            "no longer ends the tag": ["<? 1 + 2 * 3 > 0>", "<def f a></def><f 1 > 2>"],
            "keeps the fraction": ["<? 7 / 2>", "<let a = 1; a /= 2>"],
            "equals that number": ["<? ff.n == 1>"],
            "by its value": ["<let n = ff.n><? len(n) < n>"],
            "comparing a Boolean": ["<? gl.a == false>"],
            "declared boolean": ["<dbquery r>select 1<dbrow><? r.paid == 1></dbquery>"],
            "no constant": ["<? ff.n + 1>", "<let s = 'a'; s += 1>"],
            "integer() gives null": ["<? integer(ff.n)>"],
            "from the end": ["<? substring('abc', -2)>"],
            "only white space": ["<def f>\n<return 1></def>"],
            "no longer replaces": ["<def sessionUrl u></def><include std.hei>"],
            "is no hook": ["<include ses.hei><def own; inherit Interactive; def registerme; /def; /def>"],
            "reaches it again": ["<include sesform.hei><session><sesform></sesform>"],
        }.items():
            self.assert_each_gets(message, sources, "--edition", "3")
            self.assertEqual(self.status, 0)
            self.assertIn("in edition 3, ", self.report)

    def test_what_stays_the_same_is_not(self):
        self.assert_clean(["<? 6 / 2> <? 7 / 2.0> <? 'a' + 1 + 2> <? ff.a + ff.b> <? ff.a == 'x'> <? (1 > 2) == true> <? 1> > 2",
                           "<? null> // a", "<def f; return 1; /def><def g> </def>", "<? 7 / 2 /* nocheck edition */>"], "--edition", "3")

    def test_an_unknown_tag_fails_the_check(self):
        self.assert_each_gets("error: <exit>", ["<exit>"], "--edition", "3")
        self.assertEqual(self.status, 1)

    def test_a_site_in_edition_1_gets_the_changes_of_both(self):
        self.site.configure("")
        self.assertEqual([line.split(", ")[0][-9:] for line in self.findings("<? null><? 7 / 2>", "--edition", "3")],
                         ["edition 2", "edition 3"])
