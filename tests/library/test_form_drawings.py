"""sesform.hei: what is kept of each drawing, for how long, and where the outcome of a submission shows."""
from support.forms import SiteTest

HEAD = "<include sesform.hei><session>"
SAVE = "<def process values>[<? this.row>=<? values.a>]</def>"
ROW = HEAD + f'<sesform oid=%s><let parent.row = ff.row><fieldtext "a" value="same" maxlength=5>{SAVE}</sesform>'
CURRENT = HEAD + ('<let se.row = default(ff.go, default(se.row, ""))><sesform oid="f"><let parent.row = se.row>'
                  f'<fieldtext "a" value=se.row maxlength=5>{SAVE}</sesform>')
LIST = HEAD + ('<let se.rows = split(default(ff.rows, default(se.text, "")), ","); se.text = join(se.rows, ",")>'
               f'<forin row se.rows><sesform><let parent.row = row><fieldtext "a" descr="A" maxlength=5>{SAVE}</sesform></forin>')
KEPT_VIEWS = 50


class Drawings(SiteTest):
    def test_a_row_that_the_url_does_not_name(self):
        self.get(CURRENT, "go=1")
        first = self.get()
        self.get(query="go=2")
        refused = self.post(first.filled(a="too long"))
        refused = self.post(refused.filled(a="still long"))
        self.assertEqual(refused.control("a")["value"], "still long")
        self.assertIn("[1=x]", self.post(refused.filled(a="x")).reply.text)

    def test_a_conflict_that_leaves_the_old_version_gets_a_hint(self):
        source = HEAD + ('<let se.version = default(ff.go, se.version)><sesform oid="f"><let parent.version = se.version>'
                         '<fieldtext "a" value=se.version maxlength=5>'
                         '<def process><if this.version != se.version>%s<return "Changed."></if></def></sesform>')
        for cure, is_stuck in [("", True), ("<let this.version = se.version>", False)]:
            self.get(source % cure, "go=1")
            page = self.get()
            self.get(query="go=2")
            page = self.post(page.filled(a="too long"))
            self.assertEqual(page.reply.log, "")
            page = self.post(page.filled(a="x"))
            self.assertEqual((page.messages, "put the new version" in page.reply.log), (["Changed."], is_stuck))
            self.assertEqual(self.post(page.filled()).messages, ["Changed."] if is_stuck else [])

    def test_state_that_is_added_after_the_form(self):
        first = self.get(HEAD + f'<sesform oid="f"><fieldtext "a">{SAVE}</sesform><let page.f.row = ff.row>', "row=1")
        self.get(query="row=2")
        self.assertIn("[1=x]", self.post(first.filled(a="x"), query="row=1").reply.text)

    def test_refused_input_shows_when_its_form_is_gone(self):
        rows = ('<!DOCTYPE html><body>' + LIST + "</body>\n</html>\n").replace("<sesform>", '<sesform oid="r" + row>')
        for source, remaining in [(rows, "a,b"), (rows, "b"), (rows, ""), (LIST, "")]:
            source = source.replace("<forin row se.rows>", '<forin row se.rows><if row == ""><continue></if>')
            self.site.write("set.hei", "<let se.text = ff.rows>")
            self.site.request("set.hei", "rows=a,b")
            fields = self.get(source).filled(a="<too long>")
            self.site.request("set.hei", f"rows={remaining}")
            page = self.post(fields)
            gone = [] if "a" in remaining else ["What you sent was not saved, and its form has expired."]
            self.assertEqual(page.messages, gone + ["A can have at most 5 characters."])
            self.assertEqual([typed["text"] for typed in page.all(tag="dd")], ["<too long>"] * len(gone))
            self.assertEqual(page.reply.text.endswith("</body>\n</html>\n"), "<body>" in source)

    def test_an_answer_that_is_no_html_gets_no_notice(self):
        page = self.get(HEAD + '<if !isempty(ff)><let contenttype("application/json")>[]<return></if>'
                               '<sesform><fieldtext "a" mandatory=true></sesform>')
        self.assertEqual(self.post(page.filled()).reply.text, "[]")

    def test_an_object_of_the_session_stays_that_object(self):
        page = self.get(HEAD + "<let se.items = default(se.items, tuple(tuple(n=0), tuple(n=0)))><forin item se.items>"
                               "<sesform><let parent.item = item><def process><let this.item.n = 7></def></sesform></forin>"
                               "(<? se.items[0].n> <? se.items[1].n>)")
        self.assertIn("(0 7)", self.post(page.filled(1)).reply.text)

    def test_the_state_may_be_a_whole_row(self):
        page = self.get(HEAD + "<dbquery r>select 1 as id union select 2 order by id<dbrow><sesform><let parent.row = r>"
                               "<def process>[<? this.row.id>]</def></sesform></dbquery>")
        self.assertIn("[1]", self.post(page.filled(0)).reply.text)

    def test_one_oid_with_other_hooks_in_another_tab(self):
        first = self.get(HEAD + '<if ff.do == "edit"><sesform oid="f"><def process>[edit]</def></sesform>'
                                '<else><sesform oid="f"><def process>[drop]</def></sesform></if>', "do=edit")
        self.get(query="do=drop")
        self.assertIn("[edit]", self.post(first.filled(), query="do=edit").reply.text)

    def test_an_edit_of_the_page_may_add_state(self):
        page = self.get(ROW % '"f"', "row=1")
        self.site.write("page.hei", (ROW % '"f"').replace("= ff.row", "= ff.row; parent.more = 2").replace("]", "<? this.more>]"))
        self.assertIn("[1=x2]", self.post(page.filled(a="x"), query="row=1").reply.text)

    def test_a_form_may_ask_a_new_question_after_a_refusal(self):
        page = self.get(HEAD + '<sesform><let parent.word = randomtoken()><b><? parent.word></b><fieldtext "a">'
                               '<def oncheck><if this.ff.a != this.word; return "No."; /if></def><def process>[in]</def></sesform>')
        page = self.post(page.filled(a="guess"))
        self.assertEqual((page.messages, page.control("a")["value"]), (["No."], "guess"))
        self.assertIn("[in]", self.post(page.filled(a=page.all(tag="b")[0]["text"])).reply.text)

    def test_a_form_of_several_steps_keeps_its_values(self):
        page = self.get(HEAD + '<sesform oid="f"><if isnull(parent.step)><fieldtext "a" value="usual"><else>'
                               '<fieldtext "b" mandatory=true></if><def process values><let this.step = 2>'
                               '[<? values.a><? default(values.b, "")>]</def></sesform>')
        page = self.post(self.post(page.filled(a="x")).filled())
        self.assertIn("[xy]", self.post(page.filled(b="y")).reply.text)

    def test_the_content_runs_once_for_an_ordinary_submission(self):
        page = self.get(HEAD + '<let runs = 0><for i=1 to=3><sesform><let runs = runs + 1; parent.row = i><fieldtext "a">'
                               "</sesform></for>(<? runs>)")
        self.assertIn("(3)", self.post(page.filled(1, a="x")).reply.text)


class Values(SiteTest):
    def test_refused_input_does_not_come_back(self):
        source = HEAD + ('(<? default(page.f.ff.a, "")>)<sesform oid="f"><fieldtext "a"><fieldinteger "n">'
                         '<def process><if this.ff.a == "late"; return "No."; /if></def></sesform>')
        for refused in [{"a": "lost", "n": "x"}, {"a": "late"}]:
            self.post(self.post(self.get(source).filled(a="kept")).filled(**refused))
            page = self.get()
            self.assertEqual((page.reply.text[:6], page.control("a")["value"], page.control("n")["value"]), ("(kept)", "kept", ""))

    def test_saved_input_does_not_show_in_a_row_with_equal_values(self):
        for content in ['<let parent.row = ff.row><fieldtext "a" value=null>', '<fieldtext "a" value="">']:
            page = self.get(HEAD + f'<sesform oid="f" successuri="/list">{content}</sesform>', "row=1")
            self.post(page.filled(a="x"), query="row=1")
            self.assertEqual(self.get(query="row=2").control("a")["value"], "")

    def test_a_search_keeps_its_values_from_page_to_page(self):
        self.post(self.get(HEAD + '<sesform oid="f"><fieldtext "a" value="usual"></sesform>').filled(a="x"))
        self.assertEqual(self.get(query="page=2").control("a")["value"], "x")

    def test_radio_buttons_follow_the_row(self):
        source = HEAD + '<sesform><for i=1 to=2><fieldradio "r" i checked=(ff.row == string(i))></for></sesform>'
        for row, ticks in [("1", [True, False]), ("2", [False, True])]:
            self.assertEqual(["checked" in radio for radio in self.get(source, f"row={row}").all(type="radio")], ticks)


class SavedValues(SiteTest):
    config = "edition = 2"
    STOCK = HEAD + ('<let se.stock = default(integer(default(ff.set, "")), se.stock)><for i=1 to=2><sesform %s>'
                    '<fieldinteger "n" value=se.stock><fieldcheckbox "on" checked=(se.stock != 0)>'
                    '<fieldradio "r" "none" checked=(se.stock == 0)><fieldradio "r" "some" checked=(se.stock != 0)>'
                    '<fieldtext "note"><def process values form><let se.stock = min(values.n, 9)>%s</def></sesform></for>')

    def shown(self, page):
        return page.control("n")["value"], [box["value"] for box in page.all(tag="input", form=0, type="radio", checked="")]

    def check_a_later_visit(self, ending):
        for parameters, hook in [("", ""), ('successuri="/list"', ""), ("", '<let redirect("/list")>'),
                                 ('oid="f" + i', ""), ('oid="f" + i successuri="/list"', "")]:
            with self.subTest(parameters + hook):
                self.site.cookies.clear()
                self.post(self.get(self.STOCK % (parameters, ending + hook), "set=0").filled(n="5", on="on", r="some"), query="set=0")
                page = self.get(query="set=0")
                self.assertEqual((self.shown(page), "checked" in page.control("on")), (("0", ["none"]), False))

    def test_a_later_visit_shows_a_value_that_has_gone_back(self):
        self.check_a_later_visit("")

    def test_in_edition_1_the_hook_clears_the_form(self):
        self.site.configure("edition = 1")
        self.check_a_later_visit("<let form.clear()>")

    def test_the_answer_shows_what_was_stored(self):
        self.get(self.STOCK % ("", ""), "set=0")
        page = self.post(self.get().filled(n="50", note="x"))
        self.assertEqual((self.shown(page), page.control("note")["value"]), (("9", ["some"]), "x"))

    def test_refused_input_shows_in_the_answer(self):
        self.get(self.STOCK % ("", '<return "No.">'), "set=0")
        page = self.post(self.get().filled(n="50"))
        self.assertEqual((page.messages, self.shown(page)), (["No."], ("50", ["none"])))

    def test_a_search_gets_its_answer_and_remembers_a_field_without_a_value(self):
        page = self.get(HEAD + '<sesform oid="f"><fieldtext "a" value="usual"><fieldtext "b"></sesform>[<? page.f.ff.a>]')
        page = self.post(page.filled(a="x", b="y"))
        self.assertEqual((page.control("a")["value"], page.reply.text[-3:]), ("x", "[x]"))
        page = self.get()
        self.assertEqual((page.control("a")["value"], page.control("b")["value"]), ("usual", "y"))

    test_a_form_of_several_steps_keeps_its_values = Drawings.test_a_form_of_several_steps_keeps_its_values

    def test_a_state_that_only_displays_shows_the_value_too(self):
        source = HEAD + '<sesform oid="f" state=default(ff.state, "edit")><fieldtext "a" value="stored"></sesform>'
        self.post(self.get(source).filled(a="x"))
        self.assertEqual(self.get(query="state=display").all(class_="field-value")[0]["text"], "stored")


class Lists(SiteTest):
    def test_refused_input_shows_at_its_row_when_that_has_moved(self):
        page = self.get(LIST, "rows=a,b,c")
        self.get(query="rows=b,c")
        refused = self.post(page.filled(1, a="too long"))
        self.assertEqual([refused.control("a", form)["value"] for form in range(2)], ["too long", ""])
        self.get(query="rows=x,y,b")
        refused = self.post(refused.filled(0))
        self.assertEqual((len(refused.messages), refused.control("a", 2)["value"]), (1, "too long"))
        self.assertIn("[b=x]", self.post(refused.filled(2, a="x")).reply.text)

    def test_refused_input_shows_apart_when_its_row_is_gone(self):
        page = self.get(LIST, "rows=a,b,c")
        self.get(query="rows=a,c")
        refused = self.post(page.filled(1, a="<too long>"))
        self.assertIn("was not saved", refused.messages[0])
        self.assertEqual((refused.all(tag="dd")[0]["text"], refused.all(value="<too long>")), ("<too long>", []))

    def test_after_the_session_expired_the_input_finds_its_row(self):
        page = self.get(LIST, "rows=a,b,c")
        self.site.cookies.clear()
        again = self.post(page.filled(2, a="x"), query="rows=c,d")
        self.assertEqual((again.reply.status, again.control("a")["value"], len(again.messages)), (403, "x", 1))
        self.assertIn("[c=x]", self.post(again.filled(), query="rows=c,d").reply.text)

    def test_a_password_does_not_show_apart(self):
        page = self.get(LIST.replace('descr="A"', "password=true"), "rows=a,b")
        self.site.cookies.clear()
        self.assertNotIn("hunter2", self.post(page.filled(a="hunter2"), query="rows=c,d").reply.text)


class Bounds(SiteTest):
    def open_rows(self, rows, name="row"):
        for row in rows:
            self.get(query=f"{name}={row}")
        return len(self.stored())

    def test_the_session_stays_bounded_and_an_old_tab_still_saves(self):
        for oid in ['"f"', '"f" + ff.row']:
            self.site.cookies.clear()
            first = self.get(ROW % oid, "row=1000")
            size = self.open_rows(range(1001, 1005 + KEPT_VIEWS))
            self.assertEqual(self.open_rows(range(2000, 2010)), size)
            self.assertIn("[1000=x]", self.post(first.filled(a="x"), query="row=1000").reply.text)
            self.assertEqual(self.post(first.filled(a="x"), query="row=1000").messages, ["This form has already been sent."])

    def test_a_drawing_that_cannot_be_made_again_has_expired(self):
        first = self.get(CURRENT, "go=1")
        self.open_rows(range(2, 2 + KEPT_VIEWS), "go")
        page = self.post(first.filled(a="typed"))
        self.assertEqual((page.all(tag="dd")[0]["text"], "[" in page.reply.text), ("typed", False))
        self.assertIn("expired", page.messages[0])

    def test_reloads_are_stored_once(self):
        pages = [self.get(ROW % '"f"', "row=1") for _ in range(4)]
        size = len(self.stored())
        self.assertLess(self.open_rows([1]) - size, 30)
        for page in pages:
            self.assertIn("[1=x]", self.post(page.filled(a="x"), query="row=1").reply.text)

    def test_equal_objects_of_two_drawings_stay_apart(self):
        source = HEAD + ("<let se.items = default(se.items, tuple(tuple(n=0), tuple(n=0)))><sesform>"
                         "<let parent.item = se.items[integer(ff.row)]><def process><let this.item.n = 7></def></sesform>"
                         "(<? se.items[0].n> <? se.items[1].n>)")
        pages = [self.get(source, f"row={row}") for row in [0, 1, 0, 1]]
        self.assertIn("(0 7)", self.post(pages[1].filled(), query="row=1").reply.text)

    def test_long_lists_keep_fewer_views(self):
        queries = ["rows=" + ",".join(map(str, range(start, start + 150))) for start in range(1000, 6000, 1000)]
        sizes = [self.get(LIST, query) and len(self.stored()) for query in queries]
        self.assertEqual(sizes[3], sizes[4])

    def test_a_drawing_expires_with_its_receipts(self):
        old = self.get(ROW % '"f"' + "<if isdecl(ff.busy); page._drawings.receiptCount = 251; /if>", "row=1")
        self.get(query="row=1&busy")
        page = self.post(old.filled(a="x"), query="row=1")
        self.assertEqual((page.messages, page.control("a")["value"]),
                         (["This form has expired. Please check it and send it again."], "x"))
        self.assertIn("[1=x]", self.post(page.filled(), query="row=1").reply.text)
