"""std.hei, stdlay.hei, component.hei, ses.hei and sesfield.hei."""
from support.forms import SiteTest
from support.program import PROJECT


class Files(SiteTest):
    def test_each_prints_nothing_and_may_be_included_twice(self):
        for path in (PROJECT / "core/library").rglob("*.hei"):
            self.assertEqual(self.output(f"<include {path.name}><include {path.name}>x"), "x", path.name)

    def test_a_page_cannot_disturb_the_library(self):
        self.assertEqual(self.output("<def redirect u>no</def><def try>no</def><include cocounter.hei><counter>"), "1")


class Standard(SiteTest):
    def test_stdinit_runs_first_and_once_without_output(self):
        self.assertEqual(self.output("<include basic.hei><? gl.n><for i=1 to=3>"
                                     "<stdinit>x<let i = 9; gl.n = default(gl.n, 0) + 1></stdinit><? i></for>"), "1123")

    def test_slots_fill_in_order_wherever_they_stand(self):
        self.assertEqual(self.output('<include std.hei><stdins "a">1</stdins>[<stdloc "a">]<stdins "A">2</stdins>'
                                     '<stdloc "empty">'), "[12]")

    def test_inserted_values_are_escaped_for_the_slot(self):
        self.assertEqual(self.output('<include std.hei><script><stdloc "s"></script><p><stdloc "s">'
                                     '<stdins "s"><? "<"></stdins>'), '<script>"\\u003c"</script><p>&lt;')

    def test_session_links_are_plain(self):
        self.assertEqual(
            self.output('<include std.hei><sa "a?b=1&c" class="x">A</sa><sarea href="java" + "script:x"><sessionHidden>'
                        '<sessionUrl "u"><? sessionUrl("v")><? sessionActive()><let se.a = 1><? sessionActive()>'),
            '<a href="a?b=1&amp;c" class="x">A</a><area href="about:invalid">uvfalsetrue')
        self.assertEqual(self.run_page('<include std.hei><sessionRedirect "/to">').header("Location"), "/to")

    def test_stdpage_has_the_four_slots(self):
        page = self.get('<include stdlay.hei><stdpage title="a<b" class="c"><p>x</p><stdins "head"><link></stdins>'
                        '<stdins "bgbody"><hr></stdins><stdins "endbody"><br></stdins>'
                        '<stdins "onload">go("<? ff.a>")</stdins></stdpage>', "a=%22")
        self.assertEqual([element["tag"] for element in page.elements][4:], ["title", "link", "body", "hr", "p", "br"])
        self.assertEqual(page.all(tag="title")[0]["text"], "a<b")
        self.assertEqual(page.all(class_="c")[0]["onload"], 'go("\\u0022")')

    def test_components_just_run_their_content(self):
        for base in ["Component", "InlineComponent", "SimpleComponent", "SimpleInlineComponent"]:
            self.assertEqual(self.output(f"<include component.hei><def c><inherit {base}><_marker>a</_marker></def>"
                                         "<c><nocompedit>b</nocompedit><? iscompediting()>"), "abfalse")


class Interactive(SiteTest):
    ROWS = ("<include ses.hei><def row n><inherit Interactive><def process p>[<? this.n><? p.go>]</def>"
            '<registerme><let this.n = n><input name="<? this._bid>.go"></def>'
            '<session>|<row default(ff.first, "a")><row "b">')

    def test_process_runs_at_the_session_tag(self):
        name = self.get(self.ROWS).all(tag="input")[1]["name"]
        self.assertTrue(self.post({name: "!"}).reply.text.startswith("[b!]|"))

    def test_an_older_tab_reaches_its_own_object(self):
        name = self.get(self.ROWS).all(tag="input")[0]["name"]
        self.get(query="first=z")
        self.assertTrue(self.post({name: "!"}).reply.text.startswith("[a!]|"))

    def test_the_session_stays_bounded(self):
        sizes = [self.get(self.ROWS) and len(self.stored()) for _ in range(30)]
        self.assertEqual(sizes[15], sizes[-1])

    def test_a_session_tag_is_needed(self):
        self.assertFails(self.ROWS.replace("<session>", ""), "add a <session> tag")


class SessionFields(SiteTest):
    FORM = ('<include sesfield.hei><session><sessionForm href="other.hei"><sessionFi "city" 20><sessionButton "Go">'
            "</sessionForm>")

    def test_offered_fields_reach_se_on_the_target_page(self):
        self.site.write("other.hei", "<include ses.hei><session><? se.city> <? isdecl(se.user)>")
        fields = self.get(self.FORM).filled(city="<Köln>", user="root")
        self.assertEqual(self.post(fields, "other.hei").reply.text, "&lt;Köln&gt; false")
        self.assertEqual(self.get().control("city")["value"], "<Köln>")

    def test_the_token_is_checked(self):
        page = self.post(self.get(self.FORM).filled(city="x", _token=None))
        self.assertEqual((page.reply.status, page.control("city")["value"]), (403, ""))
