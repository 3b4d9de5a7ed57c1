"""Edition 3's forms: a submission is carried out when the page reaches that same form."""
import subprocess

from support.forms import Page
from support.in_place import HEAD, TABLES, TASKS, InPlaceTest, did, encoded, flashes, pressed, texts
from support.mail import Mailbox
from support.program import BUILD

NOTE = '<fieldtext name="note" descr="Note">'


def form(action, parameters="", before="", fields=NOTE):
    return f'{HEAD}{before}<sesform {parameters}>{fields}<formaction "Go" values>{action}</formaction></sesform>'


class CarryingOut(InPlaceTest):
    def test_the_action_sees_the_pages_variables_and_success_redirects(self):
        page = self.get(TASKS, "view=all")
        self.assertLeadsTo(self.press(page, "Save", 1, "view=all", title="Cream"), "/page.hei?view=all")
        self.assertEqual(self.rows("select title from tasks order by id"), [("Tea",), ("Cream",), ("Other",)])
        self.assertEqual(flashes(self.get()), ["Saved."])
        self.assertEqual(flashes(self.get()), [])

    def test_invalid_input_shows_in_its_own_form_only(self):
        answer = self.press(self.get(TASKS), "Save", 1, title="", note="mine")
        self.assertSays(answer, "Title is required.")
        self.assertEqual([answer.control("note", number)["value"] for number in [0, 1]], ["", "mine"])
        self.assertEqual(self.done(), [])
        self.assertLeadsTo(self.press(answer, "Save", 1, title="Oat milk"))

    def test_where_success_leads(self):
        for action, parameters, location in [
                ("", 'successuri="thanks.hei"', "thanks.hei"), ("", 'fragment="list"', "/page.hei#list"),
                ('<let redirect("/a b", 307)>', "", "/a%20b"), ('<let parent.successuri = "/7">', "", "/7"),
                ("<let exit()>", 'successuri="/x"', "/x"), ("<return>", "", "/page.hei")]:
            with self.subTest(action or parameters):
                self.sql("delete from done")
                fields = pressed(self.get(form(did("1") + action, parameters)), "Go")
                self.assertLeadsTo(self.post(fields), location)
                self.assertLeadsTo(self.post(fields), location)
                self.assertEqual(self.done(), ["1"])

    def test_an_address_with_two_slashes_leads_to_no_other_host(self):
        self.site.write("page.hei", form(""))
        page = Page(self.site.request("page.hei", REQUEST_URI="//example.org/../page.hei"))
        reply = self.site.request("page.hei", body=encoded(pressed(page, "Go")), REQUEST_URI="//example.org/../page.hei")
        self.assertEqual(reply.header("Location"), "/.//example.org/../page.hei")

    def test_forms_in_definitions_includes_and_collected_output(self):
        inner = '<sesform key=n>' + NOTE + '<formaction "Go" values>' + did('n + " " + values.note') + "%s</formaction></sesform>"
        self.site.write("part.hei", '<let n = "part">' + inner % "")
        for source, number, expected in [
                ("<def row n>" + inner % "<return>" + '</def><row "a"><row "b">rest', 1, "b x"),
                ("<include part.hei>", 0, "part x"), ("<include>part.hei</include>", 0, "part x"),
                ('<let n = "c"><try><assign kept html>' + inner % "" + "</assign><? kept html><catch e></try>", 0, "c x")]:
            with self.subTest(source):
                self.sql("delete from done")
                self.assertLeadsTo(self.press(self.get(HEAD + source), "Go", number, note="x"))
                self.assertEqual(self.done(), [expected])

    def test_buttons_in_a_dynamic_include_inside_the_form(self):
        self.site.write("part.hei", NOTE + '<formaction "Act" values>' + did("values.note") + "</formaction>"
                        '<formbutton "Hook"><def process values>' + did('"hook " + values.note') + "</def></formbutton>")
        page = self.get(HEAD + "<sesform><include>part.hei</include></sesform>")
        for label in ["Act", "Hook"]:
            self.assertLeadsTo(self.press(page, label, note="x"))
        self.assertEqual(self.done(), ["x", "hook x"])

    def test_an_action_may_answer_with_data(self):
        answer = self.press(self.get(form(did("1") + "<let respond(values, 201)>")), "Go", note="x").reply
        self.assertEqual((answer.status, answer.text.strip(), self.done()), (201, '{"note":"x"}', ["1"]))

    def test_values_in_the_session_lose_their_password(self):
        page = self.get(form("<let se.draft = values>", fields=NOTE + '<fieldtext name="word" password=true>'))
        self.assertLeadsTo(self.press(page, "Go", note="kept", word="hunter2"))
        self.assertEqual([word in self.stored() for word in [b"kept", b"hunter2"]], [True, False])

    def test_the_content_counts_once_however_often_it_runs(self):
        page = self.get(HEAD + """<let total = 0; items = []><sesform>
            <forin price ([2, 3])><let total += price; items[] = price; se.runs = default(se.runs, 0) + 1></forin>""" + did('"drawn"') + """
            <formaction "Go" values><if values.note == "no"><let formrefuse("No.")></if>""" + did('"" + total + len(items)') + "</formaction>"
                        + NOTE + "</sesform>[<? total> <? len(items)> <? se.runs>]")
        refused = self.press(page, "Go", note="no")
        self.assertSays(refused, "[5 2 4]")
        self.assertLeadsTo(self.press(refused, "Go", note="yes"))
        self.assertEqual(self.done(), ["drawn", "drawn", "drawn", "52"])

    def test_formrefuse_undoes_all_and_passes_through_a_try(self):
        page = self.get(form(did("1") + """<let se.cart[] = "b"; se.new = 1; gl.mark = 1; setcookie("c", 1); flash("Done.")>
            <let sessionend()><try>""" + did("2") + '<let formrefuse("Sold out.", "note")><catch e>' + did("3") + "</try>",
                             before='<let se.cart = default(se.cart, ["a"])>') + "<? tojson([se, default(gl.mark, 0)])>")
        cookies = dict(self.site.cookies)
        answer = self.press(page, "Go", note="typed")
        self.assertSays(answer, "Sold out.")
        self.assertEqual((answer.control("note")["value"], answer.control("note")["aria-invalid"]), ("typed", "true"))
        self.assertEqual((self.done(), self.site.cookies), ([], cookies))
        self.assertIn('[{"cart":["a"]},0]', answer.reply.text.replace("&quot;", '"'))

    def test_an_error_keeps_its_place_and_the_form_can_be_sent_again(self):
        fields = pressed(self.get(form(did("1") + "\n<dbupdate>insert into later values (1)</dbupdate>", 'oid="f"')), "Go")
        reply = self.site.request("page.hei", body=encoded(fields))
        self.assertEqual((reply.status, self.done()), (500, []))
        self.assertIn("page.hei:2:", reply.log)
        self.sql("create table later (n)")
        self.assertLeadsTo(self.post(fields))

    def test_an_error_that_the_page_catches_is_no_success(self):
        page = self.get(HEAD + "<try>" + form(did("1") + '<let error("broken")>') + "<catch e>Sorry: <? e.message></try>")
        self.assertSays(self.press(page, "Go"), "Sorry: broken")
        self.assertEqual(self.done(), [])

    def test_the_error_page_does_not_carry_it_out(self):
        self.site.configure("edition = 3\nerrorpage = oops.hei")
        self.site.write("oops.hei", "Oops" + form(did("1"), 'oid="f"'))
        page = self.get(form(did("1"), 'oid="f"', '<if Srv_Request_Method == "POST"><let error("x")></if>'))
        self.assertEqual((self.site.request("page.hei", body=encoded(pressed(page, "Go"))).status, self.done()), (500, []))

    def test_hooks_of_released_pages(self):
        page = self.get(HEAD + """<session><let row = 7><sesform oid="f"><let parent.row = row>""" + NOTE + """
            <def oncheck msg><if this.ok && this.ff.note == "13"; return "Not 13."; /if></def>
            <formbutton "Go"><def process values form>""" + did('"" + form.row + values.note') + """
              <if values.note == "kept"><return "Counted."></if><if values.note == "undone"><let formrefuse("Undone.")></if>
              <let form.clear()></def></formbutton>
            <def process>""" + did('"form"') + "</def></sesform>")
        for note, message in [("13", "Not 13."), ("kept", "Counted."), ("undone", "Undone.")]:
            page = self.press(page, "Go", note=note)
            self.assertSays(page, message)
        self.assertLeadsTo(self.press(page, "Go", note="x"))
        self.assertEqual(self.done(), ["7kept", "7x", "form"])
        self.assertEqual(self.stored(), b"")

    def test_confirm_asks_first_and_keeps_the_input(self):
        asked = self.press(self.get(TASKS), "Delete", 0, title="", note="typed")
        self.assertSays(asked, "Delete this task?")
        self.assertEqual([button["text"] for button in asked.all(tag="button", form=0)], ["Delete", "No, go back"])
        cancelled = self.press(asked, "No, go back")
        self.assertEqual((cancelled.control("note")["value"], cancelled.messages, self.done()), ("typed", [], []))
        self.assertNotIn("Delete this task?", cancelled.reply.text)
        self.assertLeadsTo(self.press(asked, "Delete"))
        self.assertEqual(self.done(), ["delete 1"])

    def test_a_question_comes_after_the_checks_and_asks_for_the_password_again(self):
        page = self.get(HEAD + '<sesform><fieldtext name="word" descr="Password" password=true mandatory=true>'
                        '<formaction "Close" values confirm="Sure?">' + did("values.word") + "</formaction></sesform>")
        self.assertNotIn("Sure?", self.press(page, "Close").reply.text)
        asked = self.press(page, "Close", word="secret")
        self.assertSays(asked, "Please type Password again.")
        again = self.press(asked, "Close")
        self.assertSays(again, "Sure?")
        self.assertLeadsTo(self.press(again, "Close", word="secret"))
        self.assertEqual(self.done(), ["secret"])

    def test_buttons_are_known_by_name_and_key(self):
        page = self.get(HEAD + '<sesform><dbquery t>select * from tasks<dbrow><formaction "Drop" key=t.id>' + did("t.id")
                        + '</formaction></dbquery><formaction "Off" disabled=true>' + did("0") + "</formaction></sesform>")
        first, second, _, off = [page.filled() | {button["name"]: button["value"]} for button in page.all(tag="button")]
        self.sql("delete from tasks where id = 1")
        self.assertSays(self.post(first), "This form has changed.")
        self.assertSays(self.post(off), "This form has changed.")
        self.assertLeadsTo(self.post(second))
        self.assertEqual(self.done(), ["2"])

    def test_a_button_in_another_branch_is_another_button(self):
        page = self.get(HEAD + "<sesform><if isnull(se.on)><formbutton>Follow</formbutton><else><formbutton>Leave<def process>"
                        + did("1") + "</def></formbutton></if></sesform>")
        self.visit("<let se.on = 1>")
        self.assertSays(self.press(page, "Follow"), "This form has changed.")

    def test_an_upload_and_a_download(self):
        page = self.get(form(did("values.file.contents") + '<let download(values.file.contents, "text/plain", "back.txt")>',
                             fields='<fieldfileupload name="file" mandatory=true>'))

        def send(boundary, contents):
            parts = [f'name="{name}"\r\n\r\n{value}' for name, value in pressed(page, "Go").items()]
            parts.append(f'name="{page.control("file")["name"]}"; filename="a.txt"\r\n\r\n{contents}')
            body = "".join(f"--{boundary}\r\nContent-Disposition: form-data; {part}\r\n" for part in parts) + f"--{boundary}--\r\n"
            return self.site.request("page.hei", body=body.encode(), CONTENT_TYPE=f"multipart/form-data; boundary={boundary}")

        self.assertEqual(send("one", "first").text, "first")
        self.assertEqual(send("two", "first").status, 303)
        self.assertEqual(flashes(self.get()), ["This form has already been sent."])
        self.assertEqual(send("two", "second").text, "second")
        self.assertEqual(self.done(), ["first", "second"])

    def test_a_field_that_depends_on_another(self):
        page = self.get(form(did("tojson(values)"), fields='<fieldtext name="kind">' + '<fieldtext name="note" mandatory=true>'
                             '<if parent.ff.kind == "firm"><fieldtext name="vat" mandatory=true></if>'))
        refused = self.press(page, "Go", kind="firm")
        self.assertLeadsTo(self.press(refused, "Go", note="n", vat="7"))
        self.assertEqual(self.done(), ['{"kind":"firm","note":"n","vat":"7"}'])

    def test_a_parameter_with_the_forms_name_stays(self):
        self.assertLeadsTo(self.press(self.get(form(did("ff.task"), 'oid="task"'), "task=5"), "Go", query="task=5"), "/page.hei?task=5")
        self.assertEqual(self.done(), ["5"])


class Changes(InPlaceTest):
    def test_a_conflict_shows_both_versions_and_merges(self):
        page = self.get(TASKS)
        self.sql("update tasks set title = 'Green tea', note = 'theirs' where id = 1")
        answer = self.press(page, "Save", note="mine")
        self.assertSays(answer, "so nothing was saved")
        self.assertEqual(texts(answer, tag="td"), ["Green tea", "(not changed)", "theirs", "mine"])
        self.assertEqual(self.done(), [])
        self.assertLeadsTo(self.press(answer, "Save"))
        self.assertEqual(self.rows("select title, note from tasks where id = 1"), [("Green tea", "mine")])

    def test_a_conflict_is_noticed_after_a_refusal_a_question_and_a_lost_cookie(self):
        for way, (label, values) in enumerate([("Save", {"title": ""}), ("Delete", {}), ("Save", {})]):
            with self.subTest(way):
                page = self.get(TASKS)
                if way == 2:
                    self.site.cookies.clear()
                page = self.press(page, label, **values)
                self.sql(f"update tasks set note = 'theirs {way}'")
                self.assertSays(self.press(page, label, title="Mine"), "so nothing was saved")
                self.assertEqual(self.done(), [])

    def test_lines_are_added_without_saving_and_show_when_the_form_is_gone(self):
        source = (HEAD + '<dbquery t>select * from tasks where id = 1<dbrow><sesform key=1><fieldrows name="lines" descr="Lines" '
                  'value=[{what: t.title}]><fieldtext name="what"></fieldrows><formaction "Save" values>'
                  + did("tojson(values.lines)") + "</formaction></sesform></dbquery>")
        page = self.get(source)
        adding, = [button for button in page.all(tag="button") if button["text"].startswith("Add")]
        longer = self.post(page.filled() | {adding["name"]: adding["value"]})
        self.assertEqual((longer.messages, self.done()), ([], []))
        fields = pressed(longer, "Save")
        fields[[name for name in fields if name.endswith(".what")][1]] = "Cake"
        self.sql("update tasks set title = 'Green' where id = 1")
        self.assertSays(self.post(fields), "so nothing was saved")
        self.sql("update tasks set id = 9 where id = 1")
        self.assertUnsaved(self.post(fields), ["Tea", "Cake"])
        self.sql("update tasks set id = 1, title = 'Tea' where id = 9")
        self.assertLeadsTo(self.post(fields))
        self.assertEqual(self.done(), ['[{"what":"Tea"},{"what":"Cake"}]'])

    def test_a_row_that_has_moved_gets_its_own_input(self):
        page = self.get(TASKS)
        self.sql("delete from tasks where id = 1")
        self.assertUnsaved(self.press(page, "Save", 0, title="For one"), ["For one"])
        self.assertLeadsTo(self.press(page, "Save", 1, title="For two"))
        self.assertEqual(self.done(), ["save 2"])

    def test_state_in_parent_says_which_record_is_meant(self):
        source = HEAD + '<dbquery t>select min(id) as id from tasks</dbquery><sesform %s><let parent.row = t.id>' + NOTE + "<formbutton/></sesform>"
        page = self.get(source % "")
        self.sql("delete from tasks where id = 1")
        answer = self.press(page, "Submit", note="x")
        self.assertUnsaved(answer, ["x"])
        self.assertIn("give it a key", answer.reply.log)
        page = self.get(source % "key=1")
        self.sql("delete from tasks where id = 2")
        self.assertSays(self.press(page, "Submit", note="x"), "so nothing was saved")

    def test_an_edit_never_gives_the_input_to_another_form(self):
        page = self.get(form(did('"old"')))
        self.site.write("page.hei", form(did('"new"')) + form(did('"old"')))
        self.assertUnsaved(self.press(page, "Go", note="x"), ["x"])
        page = self.get(form(did('"old"'), 'oid="f"'))
        self.site.write("page.hei", form(did('"new"')) + form(did('"mended"'), 'oid="f"'))
        self.assertLeadsTo(self.press(page, "Go"))
        self.assertEqual(self.done(), ["mended"])

    def test_fields_that_came_or_went(self):
        page = self.get(form("", 'oid="f"', fields=NOTE + '<fieldtext name="old" descr="Old">'))
        self.site.write("page.hei", form(did("tojson(values)"), 'oid="f"', fields=NOTE + '<fieldcheckbox name="new" checked=true>'))
        answer = self.press(page, "Go", note="kept", old="gone")
        self.assertSays(answer, "This form has changed.")
        self.assertEqual((texts(answer, tag="dt"), texts(answer, tag="dd")), (["Old"], ["gone"]))
        self.assertLeadsTo(self.press(answer, "Go"))
        self.assertEqual(self.done(), ['{"note":"kept","new":true}'])

    def test_another_address_or_page_is_another_form(self):
        page = self.get(form(did("1"), 'oid="f"'), "id=1")
        self.assertUnsaved(self.press(page, "Go", query="id=2", note="x"), ["x"], "/page.hei?id=2")
        self.site.write("twin.hei", form(did("1"), 'oid="f"'))
        self.assertUnsaved(self.post(pressed(page, "Go", note="x"), "twin.hei", "id=1"), ["x"], "/twin.hei?id=1")
        self.assertEqual(self.done(), [])

    def test_a_form_that_edition_2_drew_is_not_passed_over(self):
        self.site.configure("edition = 2")
        page = self.get(HEAD + '<session><sesform oid="f">' + NOTE + '<formbutton "Go"/></sesform>')
        self.site.configure("edition = 3")
        self.assertUnsaved(self.press(page, "Go", note="x"), [])


class NotReached(InPlaceTest):
    FIELDS = '<fieldtextarea name="text" descr="Text"><fieldtext name="word" password=true>'

    def test_each_way_to_end_a_page(self):
        for ending, link in [("<return>", "/page.hei"), ("<let setstatus(403); exit()>", "/page.hei"),
                             ('<let se.back = 1; redirect("/login?to=a&b")>', "/login?to=a&b"),
                             ('<let download("x", "image/png", "x.png")>', "/page.hei"),
                             ('<let contenttype("application/json")>{}<return>', "/page.hei")]:
            with self.subTest(ending):
                self.sql("update tasks set owner = 1")
                guard = f"<dbquery t>select * from tasks where owner = 1<dbempty>{ending}</dbquery>"
                page = self.get(form(did("1"), before=guard, fields=self.FIELDS))
                self.sql("update tasks set owner = 2")
                answer = self.press(page, "Go", text="<b>one\ntwo", word="hunter2")
                self.assertUnsaved(answer, ["<b>one\ntwo"], link)
                self.assertNotIn("hunter2", answer.reply.text)
                self.assertEqual([answer.reply.header(name) for name in ["Location", "Content-Disposition", "Content-Type"]],
                                 [None, None, "text/html; charset=utf-8"])
                self.assertEqual(self.done(), [])

    def test_a_page_that_is_gone_on_a_site_with_an_error_page(self):
        self.site.configure("edition = 3\nerrorpage = oops.hei")
        self.site.write("oops.hei", "Oops")
        page = self.get(form("", 'oid="f"'))
        (self.site.root / "page.hei").unlink()
        self.assertUnsaved(self.press(page, "Go", note="x"), ["x"])

    def test_a_page_that_has_lost_its_forms(self):
        page = self.get(form("", 'oid="f"'))
        self.site.write("page.hei", "Nothing here.")
        self.assertUnsaved(self.press(page, "Go", note="x"), ["x"])

    def test_a_redirect_after_a_refused_form(self):
        page = self.get(form('<let formrefuse("No.")>') + '<if Srv_Request_Method == "POST"><let redirect("/away")></if>')
        self.assertUnsaved(self.press(page, "Go", note="x"), ["x"], "/away")

    def test_the_answer_has_the_sites_words_and_no_script_in_its_link(self):
        self.site.configure("edition = 3\nlanguage = de")
        page = self.get('<def sitetexts language><return {unsavedLink: "Los"}></def>'
                        + form("", before='<if Srv_Request_Method == "POST"><let redirect("javascript:alert(1)")></if>'))
        answer = self.press(page, "Go")
        self.assertEqual((texts(answer, tag="h1"), texts(answer, tag="a")), (["Nicht gespeichert"], ["Los"]))
        self.assertNotIn('href="javascript', answer.reply.text)

    def test_controls_of_any_shape(self):
        page = self.get(TASKS)
        for name in ["title", "_button", "_confirmed", "_cancel", "_redraw"]:
            for ending in ["", ".a", ".", "[]"]:
                self.assertLess(self.post(page.filled(**{name + ending: "x"})).reply.status, 500)
        self.post(page.filled() | {page.control("_token")["name"].split(".")[0]: "x"})

    def test_an_altered_ticket(self):
        page = self.get(form(did("1")))
        ticket = page.control("_token")["value"]
        parts = ticket.split(".")
        for number in range(1, len(parts)):
            for other in ["", "1", "W10", "eyJsYWJlbHMiOjF9", parts[number] + "0"]:
                altered = ".".join(parts[:number] + [other] + parts[number + 1:])
                if altered != ticket:
                    self.assertEqual(self.press(page, "Go", _token=altered).reply.status, 403, altered)
        self.assertEqual(self.done(), [])


class Mail(InPlaceTest):
    PAGE = """<include mform.hei><let topic = "Tea"><mailform to="office@example.com" subject=topic usercopy=true>
        <mailtext><? topic>: <dfield "note"></mailtext>""" + NOTE + """<mailuseraddress name="email">
        <def checkinput f><if f.note == "spam"><return "No spam."></if></def>
        <def process>""" + did('"stored"') + '</def><mailformbutton/><formaction "Draft" values>' + did('"draft"') + "</formaction></mailform>"

    def mailbox(self, status=0):
        mailbox = Mailbox(self.site.root.parent, status)
        self.site.configure(f"edition = 3\n{mailbox.config}")
        return mailbox

    def test_it_is_sent_once_with_the_pages_variables(self):
        mailbox = self.mailbox()
        page = self.get(self.PAGE)
        self.assertSays(self.press(page, "Send", note="spam"), "No spam.")
        self.assertLeadsTo(self.press(page, "Draft"))
        for _ in range(2):
            self.assertLeadsTo(self.press(page, "Send", note="<two>", email="ann@example.com"))
        self.assertEqual(sorted((mail["To"], mail.get_content().strip()) for mail in mailbox.messages),
                         [("ann@example.com", "Tea: <two>"), ("office@example.com", "Tea: <two>")])
        self.assertEqual((self.done(), flashes(self.get())), (["draft", "stored", "stored"], ["Your message has been sent."]))

    def test_a_failure_undoes_the_writes_and_keeps_the_input(self):
        self.mailbox(status=1)
        answer = self.press(self.get(self.PAGE), "Send", note="typed")
        self.assertSays(answer, "could not be sent")
        self.assertEqual((answer.control("note")["value"], self.done()), ("typed", []))
        self.mailbox()
        self.assertLeadsTo(self.press(answer, "Send"))


class Tools(InPlaceTest):
    def run_tool(self, command):
        return subprocess.run([BUILD / "heitml", command, "."], cwd=self.site.root, capture_output=True, text=True, timeout=120,
                              env={"HEITML_CONFIG": "/dev/null", "XDG_STATE_HOME": self.site.data})

    def test_check_has_nothing_to_say_and_a_sites_test_presses_the_buttons(self):
        self.site.write(".migrations/001-tasks.sql", TABLES + ";")
        self.site.write(".heitml", "edition = 3\nmigrations = .migrations")
        self.site.write("page.hei", TASKS)
        self.site.write("mail.hei", Mail.PAGE)
        self.site.write("tests/tasks.heitml", """<visit "/page.hei"><submit "Save" {Title: ""}><expecttext "Title is required.">
            <submit "Save" {Title: "Cream"}><expecttext "Saved.">
            <submit "Delete"><expecttext "Delete this task?"><submit "Delete"><expectnotext "Delete this task?">
            <dbquery left>select count(*) as n from tasks</dbquery><expect left.n 2>""")
        for command in ["check", "test"]:
            done = self.run_tool(command)
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
            self.assertNotIn("warning", done.stdout + done.stderr)


class Misuse(InPlaceTest):
    def test_errors_name_the_cure(self):
        for source, cure in [
                ("<for n=1 to=1><sesform></sesform></for>", "add key="),
                ('<def f><sesform oid="f"></sesform></def><dbquery t>select 1<dbrow><f></dbquery>', "add key="),
                ("<defenv twice><while true><defbody><break></while></defenv><twice><sesform></sesform></twice>", "add key="),
                ("<for n=1 to=2><sesform key=1></sesform></for>", "a key of its own"),
                ('<sesform oid="f"></sesform><sesform oid="f"></sesform>', "an oid or a key of its own"),
                ('<sesform><for n=1 to=1><formaction "A"/></for></sesform>', "add key="),
                ('<sesform><formaction "A"/><formaction "A"/></sesform>', "a name or a key of its own"),
                ('<sesform><formaction "A"><if false><return "No."></if></formaction></sesform>', "formrefuse"),
                ('<sesform><formaction "A" confirm=true/></sesform>', "must be the question"),
                ('<sesform method="get"></sesform>', "plain <form>"), ('<sesform action="/x"></sesform>', "successuri"),
                ('<sesform><let formrefuse("x")></sesform>', "put it into a formaction"),
                ('<formaction "A"/>', "must stand inside"), ("<sesform><sesform></sesform></sesform>", "do not nest")]:
            with self.subTest(source):
                self.assertFails(HEAD + source, cure)

    def test_a_missing_include_is_the_one_for_every_edition(self):
        self.assertFails('<formaction "A"/>', "add <include sesform.hei>")
        self.assertFails('<dbform "tasks"/>', "add <include dbform.hei>")

    def test_what_is_no_loop(self):
        self.get(HEAD + "<for n=1 to=2></for><dbquery t>select 1 where 0<dbempty><sesform></sesform></dbquery>"
                 '<for n=1 to=2><sesform key=n><for m=1 to=2></for><formaction "A"/></sesform></for>')

    def test_output_in_an_action(self):
        reply = self.site.request("page.hei", body=encoded(pressed(self.get(form(did("1") + "<p>Thanks</p>")), "Go")))
        self.assertEqual((reply.status, self.done()), (500, []))
        self.assertIn("flash(", reply.log)

    def test_older_editions(self):
        self.site.configure("edition = 2")
        self.assertFails(HEAD + '<session><sesform><formaction "A" values></formaction></sesform>', "edition = 3")

    def test_neither_kind_of_form_loads_the_other(self):
        source = '<include mform.hei><? hasmethod(page, "formaction")> <? hasmethod(page, "_drawings")>'
        self.assertEqual(self.output(source).split(), ["true", "false"])
