"""sesform.hei: what a form does with a submission."""
from support.forms import Page, SiteTest

HEAD = "<include sesform.hei><session>"
FORM = HEAD + """|<sesform oid="f" %s>
    <fieldtext name="name" descr="Name" mandatory=true><fieldtext name="note">
    <def oncheck msg><if this.ff.name == "bad"; return "No."; /if></def>
    <formbutton "Save"><def process values>[saved <? values.name>]</def></formbutton>
    <formbutton "Drop"><def process>[dropped <? parent.ff.name>]<return "Not now."></def></formbutton>
    </sesform>(<? page.f.ok> <? page.f.success>)"""


class Submissions(SiteTest):
    def test_a_good_one_runs_the_button_before_the_page_is_drawn(self):
        text = self.post(self.get(FORM % "").filled(name=" Ada ", _button="Save")).reply.text
        self.assertRegex(text, r"(?s)^\[saved Ada\]\|.*\(true true\)$")
        page = self.get()
        self.assertEqual(page.control("name")["value"], "Ada")
        self.assertIn("(false false)", page.reply.text)

    def test_a_bad_one_is_shown_again_with_its_message_tied_to_the_control(self):
        page = self.post(self.get(FORM % "").filled(note='"><b>'))
        control = page.control("name")
        self.assertEqual(page.all(id=control["aria-describedby"])[0]["text"], "Name is required.")
        self.assertEqual(page.all(for_=control["id"])[0]["text"], "Name")
        self.assertEqual(page.control("note")["value"], '"><b>')
        self.assertNotIn("saved", page.reply.text)

    def test_hooks_can_object(self):
        page = self.post(self.get(FORM % "").filled(name="bad"))
        self.assertEqual((page.messages, page.reply.text[0]), (["No."], "|"))
        page = self.post(page.filled(name="x", _button="Drop"))
        self.assertEqual(page.messages, ["Not now."])
        self.assertRegex(page.reply.text, r"(?s)^\[dropped x\].*\(true false\)$")

    def test_oncheck_gets_the_first_message_and_cannot_cancel_it(self):
        page = self.post(self.get(HEAD + '<sesform><fieldtext "a" mandatory=true errmsg="Say a.">'
                                         "<def oncheck msg>[<? msg>]</def></sesform>").filled())
        self.assertEqual((page.reply.text[:8], page.messages), ("[Say a.]", ["Say a."]))

    def test_oncheck_sees_whether_the_fields_are_valid(self):
        page = self.get(HEAD + '<sesform><fieldinteger "n"><def oncheck>[<? this.ok>]</def></sesform>')
        self.assertEqual([self.post(page.filled(n=text)).reply.text[:6] for text in ["1", "x"]], ["[true]", "[false"])

    def test_success_leads_to_successuri(self):
        page = self.get(FORM % 'successuri="/thanks" fragment="top"')
        self.assertEqual(page.all(tag="form")[0]["action"], "#top")
        self.assertEqual(self.post(page.filled(name="x")).reply.header("Location"), "/thanks")

    def test_without_the_token_nothing_runs_and_nothing_typed_is_lost(self):
        for token in [None, "wrong"]:
            page = self.post(self.get(FORM % "").filled(name="Ada", _token=token))
            self.assertEqual((page.reply.status, page.control("name")["value"]), (403, "Ada"))
            self.assertNotIn("saved", page.reply.text)
            self.assertNotIn(b"Ada", self.stored())

    def test_after_the_session_expired_it_can_be_sent_again(self):
        fields = self.get(FORM % "").filled(name="Ada")
        self.site.cookies.clear()
        page = self.post(fields)
        self.assertEqual(page.reply.status, 403)
        self.assertIn("[saved Ada]", self.post(page.filled()).reply.text)

    def test_input_of_another_session_stays_out_of_a_form_with_other_values(self):
        profile = HEAD + '<sesform oid="f"><fieldtext name="name" value="%s"><formbutton "Save"/></sesform>'
        fields = self.get(profile % "Ann").filled(name="Annie")
        self.site.cookies.clear()
        self.get(profile % "Bob")
        page = self.post(fields)
        self.assertEqual((page.reply.status, page.control("name")["value"]), (403, "Bob"))
        self.assertRegex(page.reply.text, "(?s)was not saved.*<dd>Annie</dd>")

    def test_a_field_that_shows_the_user_keeps_apart_forms_that_look_the_same(self):
        note = HEAD + '<sesform oid="f"><fieldtext name="user" value=%d state="display"><fieldtext name="name"><formbutton "Save"/></sesform>'
        fields = self.get(note % 1).filled(name="Annie")
        self.site.cookies.clear()
        self.get(note % 2)
        self.assertEqual(self.post(fields).control("name")["value"], "")

    def test_a_reload_is_not_carried_out_twice(self):
        page = self.get(FORM % "")
        first = self.post(page.filled(name="a"))
        self.assertEqual(self.post(page.filled(name="a")).messages, ["This form has already been sent."])
        self.assertIn("[saved b]", self.post(page.filled(name="b")).reply.text)
        self.assertIn("[saved a]", self.post(first.filled()).reply.text)

    def test_hooks_that_were_added_since_the_form_was_drawn_run(self):
        fields = self.get(FORM.replace("oncheck", "unused") % "").filled(name="bad")
        self.site.write("page.hei", "\n\n" + FORM % "")
        self.assertEqual(self.post(fields).messages, ["No."])

    def test_hooks_in_a_dynamic_include_run(self):
        self.site.write("part.hei", (FORM % "").removeprefix(HEAD))
        page = self.get(HEAD + "<include>part.hei</include>")
        self.assertEqual(self.post(page.filled(name="bad")).messages, ["No."])
        self.assertEqual(self.post(page.filled(name="x")).reply.text.count("[saved x]"), 1)

    def test_a_hook_after_a_button_without_end_tag_is_the_forms(self):
        page = self.get(HEAD + '<sesform><formbutton "Go"><def oncheck m><return "No."></def></sesform>')
        self.assertEqual(self.post(page.filled()).messages, ["No."])

    def test_an_unknown_button_runs_nothing(self):
        page = self.post(self.get(FORM % "").filled(name="x", _button="Gone"))
        self.assertRegex(page.reply.text, r"(?s)^\|.*has changed")

    def test_a_disabled_button_runs_nothing(self):
        page = self.get(HEAD + '<sesform><fieldtext "a"><def process>[form]</def>'
                               '<formbutton "A" disabled=true><def process>[A]</def></formbutton>'
                               '<formbutton "B" disabled=false><def process>[B]</def></formbutton></sesform>')
        for button in ["A", None]:
            answer = self.post(page.filled(a="typed", _button=button))
            self.assertEqual((answer.reply.text[:5], answer.control("a")["value"]), ("<form", "typed"))
            self.assertIn("has changed", answer.messages[0])
        self.assertIn("[B][form]", self.post(page.filled(_button="B")).reply.text)

    def test_stored_values_stay_as_they_were(self):
        source = HEAD + ('<let se.all = default(se.all, array(0))><sesform><fieldtext "a">'
                         "<def process values><let ArAppend(se.all, values)></def></sesform><forin v se.all>[<? v.a>]</forin>")
        self.assertIn("[x][y]", self.post(self.post(self.get(source).filled(a="x")).filled(a="y")).reply.text)

    def test_the_same_input_from_two_drawings_counts_twice(self):
        for page in [self.get(FORM % ""), self.get()]:
            self.assertIn("[saved a]", self.post(page.filled(name="a")).reply.text)

    def test_the_authors_own_handlers_and_styles_stay_code(self):
        page = self.get(HEAD + """<sesform style="a:b;c:d"><formbutton "A" onclick='return ask("a&b")'/>"""
                               '<formbutton "B" onclick=ff.x/></sesform>', "x=go()")
        self.assertEqual(page.all(tag="form")[0]["style"], "a:b;c:d")
        self.assertEqual([button["onclick"] for button in page.all(tag="button")], ['return ask("a&b")', '"go()"'])

    def test_true_and_false_are_no_messages(self):
        page = self.get(HEAD + "<sesform><formbutton><def process><return true></def></formbutton>"
                               "<def process>[form]<return true></def></sesform>")
        page = self.post(page.filled())
        self.assertEqual((page.messages, page.reply.text[:6]), ([], "[form]"))
        for hook, result in [("process", "false"), ("oncheck", "false"), ("oncheck", "true")]:
            page = self.post(self.get(HEAD + f"<sesform><def {hook}><return {result}></def></sesform>").filled())
            self.assertEqual(page.messages, ["What you sent was not accepted."])
            self.assertIn(f"refused with {result}", page.reply.log)

    def test_no_further_hook_runs_after_a_button_has_rejected(self):
        page = self.get(HEAD + '<sesform><fieldtext "a"><def process>[saved]</def>'
                               '<formbutton><def process values form><let form.reject("a", "Taken.")></def></formbutton></sesform>')
        page = self.post(page.filled())
        self.assertEqual((page.messages, "[saved]" in page.reply.text), (["Taken."], False))

    def test_reject_and_clear(self):
        page = self.get(HEAD + '<sesform><fieldtext "a"><def oncheck><if this.ff.a == "x"; reject("a", "Taken."); /if>'
                               "</def><def process><clear></def></sesform>")
        self.assertEqual(self.post(page.filled(a="x")).all(class_="field-message")[0]["text"], "Taken.")
        self.assertEqual(self.post(page.filled(a="y")).control("a")["value"], "")


class Caching(SiteTest):
    def test_a_browser_may_not_store_a_users_page_or_a_password(self):
        for source, expected in [(FORM % "", "private, no-cache"),
                                 (HEAD + '<sesform><fieldtext "a" password=true></sesform>', "private, no-cache, no-store"),
                                 ("<let se.user = 1>", "private, no-cache, no-store"),
                                 ('<? se.user><let setheader("Cache-Control", "max-age=5")>', "max-age=5"),
                                 ("<? se.user><let sessionend()>", "private, no-cache, no-store"),
                                 ("<? isnull(se.user)>", "private, no-cache")]:
            self.assertEqual([value for name, value in self.run_page(source).headers if name == "Cache-Control"], [expected], source)


class Repeats(SiteTest):
    def test_a_repeat_shows_its_own_values_and_does_not_keep_them(self):
        for value in ["", 'value=default(se.q, "")']:
            page = self.get(HEAD + f'(<? default(page.f.ff.q, "")>)<sesform oid="f"><fieldtext "q" {value}>'
                                   "<def process values>[saved]<let se.q = values.q></def></sesform>(<? page.f.ff.q>)")
            *_, repeat = [self.post(page.filled(q=text)) for text in ["one", "two", "one"]]
            self.assertRegex(repeat.reply.text, r"(?s)^\(one\).*\(one\)$")
            self.assertEqual((repeat.control("q")["value"], repeat.messages), ("one", ["This form has already been sent."]))
            self.assertEqual(self.get().control("q")["value"], "two")

    def test_only_a_repeat_of_the_latest_submission_is_quiet(self):
        for other in ["", "repeatable=true"]:
            page = self.get(HEAD + '<sesform oid="join" successuri="/in"><def process><let se.state = "in"></def></sesform>'
                                   f'<sesform oid="leave" {other}><def process><let se.state = "out"></def></sesform>'
                                   '(<? default(se.state, "")>)')
            self.assertEqual([self.post(page.filled(0)).reply.status for _ in range(2)], [303, 303])
            self.post(page.filled(1))
            late = self.post(page.filled(0))
            self.assertEqual((late.messages, late.reply.text[-5:]), (["This form has already been sent."], "(out)"))
            self.post(late.filled(0))
            self.assertIn("(in)", self.get().reply.text)

    def test_a_repeat_after_a_submission_to_another_page_is_not_quiet(self):
        self.site.write("leave.hei", HEAD + "<sesform></sesform>")
        join = self.get(HEAD + '<sesform successuri="/in"></sesform>').filled()
        self.post(join)
        leave = Page(self.site.request("leave.hei")).filled()
        self.assertEqual(self.post(join).reply.status, 303)
        self.post(leave, "leave.hei")
        self.assertEqual(self.post(join).messages, ["This form has already been sent."])

    def test_a_repeatable_form_counts_each_time(self):
        page = self.get(FORM % "repeatable=true")
        self.assertNotIn("repeatable", page.reply.text)
        for _ in range(2):
            self.assertIn("[saved a]", self.post(page.filled(name="a")).reply.text)
        self.assertFails(FORM % 'repeatable="false"', "repeatable must be true or false")


class Identity(SiteTest):
    def test_forms_without_a_name_are_told_apart_by_their_place(self):
        source = HEAD + ('<if isdecl(ff.b)><sesform><fieldtext "x"><def process>B</def></sesform><else>'
                         '<for i=1 to=2><sesform><fieldtext "x"><def process>A</def></sesform></for></if>')
        fields = self.get(source).filled(1, x="typed")
        self.assertEqual(self.get(query="b").control("x")["value"], "")
        page = self.post(fields)
        self.assertEqual([page.reply.text[0], page.control("x")["value"], page.control("x", 1)["value"]], ["A", "", "typed"])

    def test_the_oid_may_be_a_variable_or_a_field(self):
        for place in ["f", "page.f", "se.f"]:
            page = self.get(HEAD + f'<sesform oid={place}><fieldinteger "n"></sesform>(<? {place}.success> <? {place}.ff.n>)')
            self.assertIn("(true 5)", self.post(page.filled(n="5")).reply.text)
            self.assertEqual(self.post(page.filled(n="x")).control("n")["value"], "x")

    def test_a_new_initial_value_replaces_the_kept_one(self):
        self.post(self.get(HEAD + '<sesform><fieldtext "a" value=ff.row></sesform>', "row=1").filled(a="x"), query="row=1")
        self.assertEqual(self.get(query="row=1").control("a")["value"], "x")
        self.assertEqual(self.get(query="row=2").control("a")["value"], "2")

    def test_each_tab_saves_its_own_row(self):
        source = HEAD + '<sesform oid="f"><let parent.row = ff.row><fieldtext "a"><def process>[<? this.row>]</def></sesform>'
        first = self.get(source, "row=1").filled()
        self.get(query="row=2")
        self.assertIn("[1]", self.post(first, query="row=1").reply.text)

    def test_a_form_whose_place_now_holds_another_row_reaches_its_own(self):
        page = self.get(HEAD + '<let se.rows = default(se.rows, tuple("a", "b", "c"))><forin row se.rows><sesform>'
                               "<let parent.row = row><def process>[<? this.row>]"
                               "<let TuDelField(se.rows, ArSearch(se.rows, this.row))></def></sesform></forin>")
        self.assertIn("[a]", self.post(page.filled(0)).reply.text)
        self.assertIn("[b]", self.post(page.filled(1)).reply.text)

    def test_one_rows_input_does_not_show_in_the_next(self):
        page = self.get(HEAD + '<sesform><fieldcheckbox "done" value=0><fieldtext "a" value=ff.row></sesform>', "row=1")
        self.assertIn("checked", self.post(page.filled(done="true"), query="row=1").control("done"))
        self.assertNotIn("checked", self.get(query="row=2").control("done"))

    def test_refused_text_gives_way_to_the_initial_value_on_the_next_visit(self):
        page = self.post(self.get(HEAD + '<sesform><fieldinteger "n" value=5></sesform>').filled(n="x"))
        self.assertEqual([page.control("n")["value"], self.get().control("n")["value"]], ["x", "5"])

    def test_misuse_is_named(self):
        self.assertFails(HEAD + '<for i=1 to=2><sesform oid="f"></sesform></for>', "two forms have the oid f")
        self.assertFails(HEAD + '<sesform><fieldtext "a" state="readonly"></sesform>', 'state must be "edit"')
        self.assertFails("<include sesform.hei><sesform></sesform>", "page.hei:1:23: error: sesform needs a session: add a <session> tag")
        self.assertFails(HEAD + "<sesform><sesform></sesform></sesform>", "forms do not nest")
        self.assertFails(HEAD + '<fieldtext "a">', "must stand inside a sesform")
        self.assertFails(HEAD + '<sesform><fieldtext "a.b"></sesform>', "has no dot")
        self.assertFails(HEAD + '<sesform><fieldtext "a"><fieldtext "A"></sesform>', "already has a field named A")
