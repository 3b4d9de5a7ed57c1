"""What heitml says to the slips that people make when they write their first forms."""
import subprocess

from support.forms import SiteTest
from support.program import HEITML

HEAD = "<include sesform.hei><include dbform.hei><session>"


class Hints(SiteTest):
    def warnings(self, source):
        page = self.site.write("page.hei", HEAD + source)
        done = subprocess.run([HEITML, "check", page], capture_output=True, text=True,
                              env={"HEITML_CONFIG": str(self.site.config)})
        self.assertEqual(done.returncode, 0, done.stderr)
        return [line for line in done.stderr.splitlines() if ": warning: " in line]

    def check(self, message, slips, sound):
        for source in slips + sound:
            with self.subTest(source):
                self.assertEqual([message in line for line in self.warnings(source)], [True] if source in slips else [])

    def test_a_print_inside_a_quoted_argument(self):
        self.check("stays text",
                   ['<mail to="a@example.com" subject="Order <? 5>">x</mail>', "<def box a></def><box '<?n>'>",
                    '<sesform><formbutton onclick="go(<? 5>)"/></sesform>'],
                   ['<def box a></def><box "<?xml version=\'1.0\'?>"><box "&lt;? 5>"><box "Is 1 <? 2">',
                    '<def box a><defhtml></def><box a="<? 5>">', '<? "<? 5>" heitml><? len("<? 5>")>'])

    def test_a_hook_that_reads_a_variable_round_it(self):
        hook = "<sesform><def process>%s</def></sesform>"
        self.check("'process' never sets 'row'",
                   ["<let row = 1>" + hook % "<? row><? row>", "<def edit row>" + hook % "<? default(row, 0)>" + "</def>",
                    "<dbquery row>select 1 as id<dbrow>" + hook % "<? row.id>" + "</dbquery>", "<let row = 1>" + hook % "<let row += 1>"],
                   ["<let row = 1><def fill *a></def>" + hook % f"{setting}<? row>" for setting in [
                       "<let row = 2>", "<fill row>", "<fill a=row>", "<assign row>a</assign>", "<for row=1 to=2></for>",
                       "<forin a ff name=row></forin>", "<try><catch row></try>", "<dbquery row>select 1</dbquery>"]])

    def test_such_a_hook_fails_with_the_same_advice(self):
        page = self.get(HEAD + "<let row = 7><sesform><def process><? row></def></sesform>")
        with self.assertRaisesRegex(AssertionError, "'process' cannot see the page's variables.*set parent.row"):
            self.post(page.filled())

    def test_the_cure_for_such_a_hook_works(self):
        page = self.get(HEAD + "<let row = 7><sesform><let parent.row = row><def process>[<? this.row>]</def>"
                               "<formbutton><let parent.row = row><def process>(<? this.row>)</def></formbutton></sesform>")
        self.assertIn("(7)[7]", self.post(page.filled()).reply.text)

    def test_state_that_only_some_drawings_set(self):
        row, none = "<let parent.row = ff.id>", "<let parent.row = null>"
        self.check("parent.row is not set each time",
                   [f"<sesform>{content}</sesform>" for content in [
                       f"<if isdecl(ff.id)>{row}</if>", f"<if isdecl(ff.a)>{row}<elsif isdecl(ff.b)><else>{row}</if>",
                       f"<dbquery r>select 1<dbrow>{row}</dbquery>", f"<forin a ff>{row}</forin>", f"<try>{row}</try>"]]
                   + [f'<dbform relation="t"><if isdecl(ff.id)>{row}</if></dbform>'],
                   [f"<sesform>{content}</sesform>" for content in [
                       row, f"{none}<if isdecl(ff.id)>{row}</if>", f"<if isdecl(ff.id)>{row}<else>{none}</if>",
                       f"<dbquery r>select 1<dbrow>{row}<dbempty>{none}</dbquery>", f"<if isnull(parent.row)>{row}</if>",
                       f"<if isdecl(ff.id)><formbutton>{row}</formbutton></if>"]])

    def test_a_printed_value_of_an_attribute_that_counts_by_being_there(self):
        self.check("is on whatever its value",
                   ['<input checked="<? false>">', "<option value='<? 1>'\nSELECTED=<? false>>", '<def box on><button disabled=\'<? on>\'></def>'],
                   ['<input <? {checked: false} "P">>', '<input data-checked="<? false>" value="<? 1>">', '<my-box checked="<? false>">',
                    '<input> checked="<? false>"', "<dbupdate>update t set checked=<? false></dbupdate>", '<input checked="checked"><? 1>'])

    def test_a_character_reference_that_is_taken_for_its_text(self):
        escaped = '<let s = string(ff.t, "H")>'
        self.check("is the character",
                   [f"<? {call}>" for call in [
                       'replace(ff.t, "<", "&lt;")', 'replace(ff.t, "&", "&amp;")', """replace(ff.t, "'", '&#39;')""",
                       r'replace(ff.t, "\"", "&quot;")', 'replace(ff.t, "&gt;", ">")', 'replace(ff.t, new="&lt;", old="<")',
                       'replace(ff.t, "<b>", "&lt;b&gt;")', 'regexreplace("<", ff.t, "&lt;")', 'regexreplace("[<]", ff.t, "&lt;")',
                       'regexreplace("(?m)^&gt; (.*)$", string(ff.t, "H"), "<q>$1</q>")', '{"<": "&lt;"}']]
                   + [escaped + '<let s = replace(s, "a", "b")><let s = replace(s, "&quot;", "”")>'],
                   [f"<? {call}>" for call in [
                       'replace(ff.t, "<", "&amp;lt;")', 'replace(ff.t, "&", "&amp;amp;")', 'replace(ff.t, "[", "&lt;")',
                       'replace(ff.t, "&quot;", "")', 'replace(ff.t, "a", "a")', 'regexreplace("<+", ff.t, "<")', '{a: "a"}',
                       'replace(ff.t, "&#10;", ff.u)']]
                   + [escaped + '<? regexreplace("^&amp;gt;", s, "<q>")><? replace(s, "<br>", "")>',
                      escaped + '<let s = ff.t><? replace(s, "&lt;", "")>'])

    def test_a_short_event_attribute(self):
        self.assertFails(HEAD + '<sesform><formbutton "Go" @click="open = true"/></sesform>', "such as x-on:click")
