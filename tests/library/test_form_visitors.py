"""Whom edition 3's forms are signed for, that they work once, the site's secret, and flash messages."""
import concurrent.futures
import copy
import os

from support.forms import Page
from support.in_place import HEAD, TASKS, InPlaceTest, did, encoded, flashes, pressed, texts

NOTES = HEAD + '<sesform %s><fieldtext name="note"><formaction "Add" values>' + did("values.note") + "</formaction></sesform>"
LOG_IN = HEAD + """<if !isnull(se.user)><let redirect("/home")></if>
<sesform successuri="/home"><fieldtext name="word" password=true><formaction "Log in" values>
<let sessionrenew(); se.user = 2; setcookie("seen", 1); flash("Welcome.")>""" + did('"in"') + "</formaction></sesform>"
WHO = '<? default(se.user, "nobody")>'


class Visitors(InPlaceTest):
    def files(self):
        return sorted(str(path.relative_to(self.site.data)) for path in self.site.data.rglob("*") if path.is_file())

    def test_drawing_and_refusing_write_nothing_but_the_secret(self):
        self.get(TASKS)
        before = self.files(), self.rows("select name from sqlite_master")
        for _ in range(3):
            self.site.cookies.clear()
            page = self.get()
        self.assertEqual((self.files(), self.rows("select name from sqlite_master")), before)
        self.assertEqual([name for name in self.files() if not name.startswith(("site.db", "cache"))], ["secret"])
        self.assertIn("private", page.reply.header("Cache-Control"))
        self.press(page, "Save", title="")
        self.assertEqual(self.rows("select name from sqlite_master"), before[1])

    def test_without_its_cookie_the_form_is_offered_again(self):
        page = self.get(NOTES % "")
        self.site.cookies.clear()
        answer = self.press(page, "Add", note="typed")
        self.assertSays(answer, "cookies are off", 403)
        self.assertEqual(self.done(), [])
        self.assertLeadsTo(self.press(answer, "Add"))
        self.assertEqual(self.done(), ["typed"])

    def test_a_form_outlasts_the_start_of_a_session_but_not_a_log_in(self):
        page = self.get(NOTES % "")
        self.visit("<let se.basket = 1>")
        self.assertLeadsTo(self.press(page, "Add", note="guest"))
        self.visit("<let sessionrenew(); se.user = 1>")
        self.assertUnsaved(self.press(page, "Add", note="planted"), ["planted"])
        self.assertEqual(self.done(), ["guest"])

    def test_one_users_text_never_lands_in_anothers_form(self):
        for change in ["<let sessionrenew(); se.user = 2>", "<let sessionend(); se.user = 2>", "<let sessionend()>"]:
            with self.subTest(change):
                self.visit("<let sessionrenew(); se.user = 1>")
                page = self.get(NOTES % "")
                self.visit(change)
                self.assertUnsaved(self.press(page, "Add", note="private"), ["private"])
        page = Page(self.site.request("page.hei", REMOTE_USER="ann"))
        self.assertUnsaved(Page(self.site.request("page.hei", body=encoded(pressed(page, "Add")), REMOTE_USER="bob")), [])
        self.assertEqual(self.done(), [])

    def test_a_strangers_ticket_is_worthless(self):
        page = self.get(NOTES % "")
        self.site.cookies.clear()
        self.get()
        self.assertEqual(self.press(page, "Add", note="x").reply.status, 403)
        self.visit("<let se.user = 1>")
        self.assertUnsaved(self.press(page, "Add", note="x"), ["x"])
        self.assertEqual(self.done(), [])

    def test_what_another_site_sends_is_neither_done_nor_shown(self):
        fields = pressed(self.get(NOTES % ""), "Add", note="Call this number")
        self.assertUnsaved(Page(self.site.request("page.hei", body=encoded(fields), HTTP_SEC_FETCH_SITE="cross-site")), [], status=403)
        self.assertEqual(self.done(), [])

    def test_after_its_session_has_expired_the_form_is_offered_again(self):
        self.visit("<let se.basket = 1>")
        page = self.get(NOTES % "")
        for path in self.site.data.glob("sessions/*/[0-9a-f]*"):
            os.utime(path, (1, 1))
        answer = self.press(page, "Add", note="typed")
        self.assertSays(answer, "expired", 403)
        self.assertLeadsTo(self.press(answer, "Add"))


class Once(InPlaceTest):
    def at_once(self, submissions):
        """Each is sent with the cookies as they are now. Gives the replies, with each sender's cookies afterwards."""
        def send(fields):
            site = copy.copy(self.site)
            site.cookies = dict(self.site.cookies)
            return site.request("page.hei", body=encoded(fields)), site.cookies

        with concurrent.futures.ThreadPoolExecutor(len(submissions)) as pool:
            return list(pool.map(send, submissions))

    def test_overlapping_clicks(self):
        replies = self.at_once([pressed(self.get(NOTES % ""), "Add", note="once")] * 6)
        self.assertEqual({(reply.status, reply.header("Location")) for reply, _ in replies}, {(303, "/page.hei")})
        self.assertEqual(self.done(), ["once"])

    def test_overlapping_clicks_on_a_site_without_a_database(self):
        (self.site.data / "site.db").unlink()
        self.site.write("page.hei", HEAD + '<sesform><formaction "Go"><let logmessage("worked"); redirect("/" + randomtoken())></formaction></sesform>')
        replies = [reply for reply, _ in self.at_once([pressed(self.get(), "Go")] * 6)]
        self.assertEqual(len({reply.header("Location") for reply in replies}), 1)
        self.assertEqual(sum("worked" in reply.log for reply in replies), 1)
        self.assertFalse((self.site.data / "site.db").exists())
        self.assertEqual(len(list(self.site.data.glob("receipts/[0-9a-f]*"))), 1)

    def test_of_visitors_who_save_one_row_at_once_one_wins(self):
        self.site.write("page.hei", TASKS.replace("<sesform", "<for n=1 to=300000></for><sesform"))
        visitors = []
        for number in range(4):
            site = copy.copy(self.site)
            site.cookies = {}
            visitors.append((site, encoded(pressed(Page(site.request("page.hei")), "Save", title=f"By {number}"))))
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            statuses = pool.map(lambda visitor: visitor[0].request("page.hei", body=visitor[1]).status, visitors)
        self.assertEqual((sorted(statuses), self.done()), ([200, 200, 200, 303], ["save 1"]))

    def test_a_repeat_needs_no_form(self):
        fields = pressed(self.press(self.get(TASKS), "Delete"), "Delete")
        self.assertLeadsTo(self.post(fields))
        self.assertLeadsTo(self.post(fields))
        self.assertEqual((self.done(), flashes(self.get())), (["delete 1"], []))

    def test_other_input_from_the_same_drawing_counts_and_a_late_repeat_says_so(self):
        page = self.get(NOTES % "")
        for note in ["join", "leave", "join"]:
            self.assertLeadsTo(self.press(page, "Add", note=note))
        self.assertEqual((self.done(), flashes(self.get())), (["join", "leave"], ["This form has already been sent."]))

    def test_repeatable(self):
        page = self.get(NOTES % "repeatable=true")
        for _ in range(2):
            self.assertLeadsTo(self.press(page, "Add", note="tea"))
        self.assertEqual(self.done(), ["tea", "tea"])

    def test_a_log_in_whose_answer_got_lost(self):
        for start in ["", "<let se.basket = 1>"]:
            with self.subTest(start):
                self.site.cookies.clear()
                self.sql("delete from done")
                self.visit(start)
                fields = pressed(self.get(LOG_IN), "Log in", word="hunter2")
                planted = dict(self.site.cookies)
                self.assertLeadsTo(self.post(fields), "/home")
                logged_in = dict(self.site.cookies)
                self.assertLeadsTo(self.post(fields), "/home")
                self.site.cookies = dict(planted)
                self.assertEqual(self.visit(WHO).reply.text, "nobody")
                self.assertLeadsTo(self.post(fields), "/home")
                self.assertEqual((self.site.cookies, self.done()), (logged_in, ["in"]))
                self.site.cookies = {}
                self.assertLeadsTo(self.post(fields), "/home")
                self.assertEqual(self.site.cookies, {})
                stored = str(self.rows("select * from heitml_receipts")).encode() + self.stored()
                self.assertNotIn(logged_in["heitml_session"].encode(), stored)

    def test_receipts_are_bounded_and_no_dropped_one_lets_a_repeat_through(self):
        page = self.get(NOTES % "")
        for number in range(51):
            self.assertLeadsTo(self.press(page, "Add", note=number))
        (count, size), = self.rows("select count(*), max(length(record)) from heitml_receipts")
        self.assertEqual((count, size < 15000), (1, True))
        answer = self.press(page, "Add", note=0)
        self.assertSays(answer, "expired", 403)
        self.assertEqual(len(self.done()), 51)
        self.assertLeadsTo(self.press(answer, "Add"))

    def test_the_receipt_is_part_of_the_works_transaction(self):
        page = self.get(NOTES % "")
        self.press(page, "Add", note="first")
        self.sql("create trigger full before update on heitml_receipts begin select raise(abort, 'full'); end")
        self.assertEqual(self.site.request("page.hei", body=encoded(pressed(page, "Add", note="second"))).status, 500)
        self.assertEqual(self.done(), ["first"])

    def test_damaged_and_expired_receipts(self):
        page = self.get(NOTES % "")
        self.press(page, "Add", note="first")
        self.sql("update heitml_receipts set record = 'eA=='")
        answer = self.press(page, "Add", note="first")
        self.assertSays(answer, "expired", 403)
        self.assertLeadsTo(self.press(answer, "Add"))
        self.sql("update heitml_receipts set expires = expires - 90100")
        self.assertLeadsTo(self.press(self.get(), "Add", note="next day"))


class Secret(InPlaceTest):
    def test_first_requests_agree_and_the_file_is_private(self):
        self.site.write("page.hei", NOTES % "")
        self.site.cookies["heitml_session_browser"] = "0" * 32
        with concurrent.futures.ThreadPoolExecutor(6) as pool:
            pages = list(pool.map(lambda _: self.get(), range(6)))
        for page in pages:
            self.assertLeadsTo(self.press(page, "Add"))
        self.assertEqual((self.site.data / "secret").stat().st_mode & 0o777, 0o600)

    def test_the_option_takes_its_place(self):
        page = self.get(NOTES % "")
        secret = (self.site.data / "secret").read_text().split()[-1]
        (self.site.data / "secret").unlink()
        self.site.configure(f"edition = 3\nsecret = {secret}")
        self.assertLeadsTo(self.press(page, "Add", note="same"))
        self.site.configure(f"edition = 3\nsecret = another-{secret}")
        self.assertUnsaved(self.press(page, "Add", note="typed"), ["typed"], status=403)
        self.assertFalse((self.site.data / "secret").exists())
        self.site.configure("secret = short")
        self.assertFails("", "at least 32 characters")

    def test_a_damaged_one_is_not_replaced(self):
        (self.site.data / "secret").write_text("heitml-secret 2 later\n")
        self.assertFails(NOTES % "", "delete it to have a new one made")

    def test_it_lies_in_sqlite_beside_the_sessions_even_if_the_page_has_written(self):
        self.site.configure("edition = 3\nsessionstore = database")
        for before in ["", did("0")]:
            self.sql("drop table if exists heitml_secret")
            self.assertLeadsTo(self.press(self.get(before + NOTES % ""), "Add"))
            self.assertEqual(self.rows("select count(*) from heitml_secret"), [(1,)])
        self.assertFalse((self.site.data / "secret").exists())


class Flash(InPlaceTest):
    def test_it_waits_for_a_page_and_needs_no_session(self):
        self.visit('<let flash("<b>one"); sessionend(); flash("two")>')
        for passing in ['<flashmessages><let redirect("/x")>', '<let contenttype("application/json")>{}']:
            self.assertEqual(flashes(self.visit(passing)), [])
        page = self.visit("<try><flashmessages><let flash('no'); error('x')><catch e></try>[<flashmessages>|<flashmessages>]")
        self.assertEqual(flashes(page), ["<b>one", "two"])
        self.assertIn("private", page.reply.header("Cache-Control"))
        self.assertEqual((flashes(self.visit("<flashmessages>")), self.stored()), ([], b""))

    def test_showing_it_leaves_the_session_alone(self):
        self.visit('<let se.user = 1; flash("Hello.")>')
        self.assertEqual(flashes(self.visit("<if false><? se.user></if>")), ["Hello."])
        self.assertEqual(self.visit(WHO).reply.text, "1")

    def test_it_may_be_the_first_to_need_the_secret(self):
        self.site.configure("edition = 3\nsessionstore = database")
        self.visit(did("1") + '<let flash("First.")>')
        self.assertEqual(flashes(self.visit("")), ["First."])

    def test_a_tag_further_down_shows_it_at_once(self):
        self.assertEqual(flashes(self.visit('<let flash("now")><flashmessages>')), ["now"])
        self.assertEqual(self.site.cookies, {})

    def test_a_page_without_the_tag_shows_it_at_the_top(self):
        for source in ['<!DOCTYPE html><head><script>"<main>"</script></head><body><nav></nav><!-- <main> --><MAIN a=">">%s<h1>',
                       "<html><title>a<b></title><body class=x>%s<h1>", "<title>T</title>\n%s<h1>a</h1>", "Done.%s"]:
            with self.subTest(source):
                self.visit('<let flash("Saved.")>')
                self.assertEqual(self.visit(source % "").reply.text, source % '<p class="flash" role="status">Saved.</p>')

    def test_what_a_script_fetches_leaves_it(self):
        self.visit('<let flash("Saved.")>')
        self.assertNotIn("Saved.", self.site.request("other.hei", HTTP_SEC_FETCH_DEST="empty").text)
        self.assertIn("Saved.", flashes(self.visit("")))

    def test_a_forged_or_long_message(self):
        self.site.cookies["heitml_session_flash"] = "U2F2ZWQuAA" * 9
        self.assertEqual(flashes(self.visit("<flashmessages>")), [])
        self.visit('<let text = ""><for n=1 to=2000><let text += "é"></for><let flash("old"); flash(text)>')
        self.assertLess(len(self.site.cookies["heitml_session_flash"]), 2100)
        self.assertEqual(texts(self.visit("<flashmessages>"), tag="p"), ["é" * 748 + "…"])

    def test_every_edition_has_it_and_a_pages_own_names_win(self):
        self.site.configure("")
        self.assertEqual(flashes(self.visit('<let flash("old")><flashmessages>')), ["old"])
        self.assertEqual(self.output("<def flash x>a</def><def flashmessages>b</def><let flash(1)><flashmessages>"), "ab")
