"""mform.hei."""
from support.forms import SiteTest
from support.mail import Mailbox

FORM = """<include mform.hei><session><mailform oid="m" to="office@example.com" subject="Grüße">
    <fieldtext "name" descr="Name" mandatory=true>%s
    <def checkinput f form><if f.name == "spam"; return "Refused."; /if></def>
    <def onsend><if this.ff.name == "late"; return "Closed."; /if></def>
    <formbutton "Preview"/><mailformbutton name="send"/></mailform>"""


class MailForm(SiteTest):
    def setUp(self):
        super().setUp()
        self.mailbox = Mailbox(self.site.data)
        self.site.configure(self.mailbox.config)

    def test_the_text_is_sent_once_and_never_shown(self):
        fields = self.get(FORM % '<mailtext>From <dfield "name">, <? len(parent.ff.name)></mailtext>').filled(
            name="A & B", _button="send")
        page = self.post(fields)
        self.post(fields)
        [message] = self.mailbox.messages
        self.assertEqual((message["subject"], message.get_content().strip()), ("Grüße", "From A & B, 5"))
        self.assertIn("has been sent", page.reply.text)
        self.assertNotIn("From", page.reply.text)
        self.assertNotIn("has been sent", self.get().reply.text)

    def test_line_breaks_show_in_html_after_a_caught_failure_in_the_text(self):
        page = self.get("<include mform.hei><session><try>" + (FORM % "<mailtext><? 1 / 0></mailtext>").partition("<session>")[2]
                        + '</try><sesform><fieldtextarea "a" value="1\\n2"><dfieldarea "a"></sesform>')
        self.assertIn("1<br>", self.post(page.filled(name="A", _button="send")).reply.text)

    def test_without_a_text_the_values_are_listed(self):
        self.post(self.get(FORM % "").filled(name="A", _button="send"))
        self.assertEqual(self.mailbox.messages[0].get_content().strip(), "Name: A")

    def test_a_group_is_not_listed_under_its_first_choice(self):
        fields = ('<fieldradio "size" "s" descr="Small"><fieldradio "size" "l" descr="Large"><fieldcheckbox "bag" descr="Bag">'
                  '<fieldcheckbox "with" "m" descr="Milk"><fieldcheckbox "with" "s" descr="Sugar">')
        self.post(self.get(FORM % fields).filled(name="A", size="l", _button="send", **{"with": "s"}))
        self.assertEqual(self.mailbox.messages[0].get_content().splitlines(), ["Name: A", "size: Large", "Bag: no", "with: Sugar"])

    def test_nothing_is_sent_unless_all_agree(self):
        for name, button, messages in [("", "send", ["Name is required."]), ("spam", "send", ["Refused."]),
                                       ("late", "send", ["Closed."]), ("A", "Preview", [])]:
            self.assertEqual(self.post(self.get(FORM % "").filled(name=name, _button=button)).messages, messages)
        self.assertEqual(self.mailbox.messages, [])

    def test_after_a_failed_delivery_the_text_is_kept_and_can_be_sent_again(self):
        Mailbox(self.site.data, status=75)
        page = self.get("<dbupdate>create table if not exists sent (n integer)</dbupdate>"
                        + FORM % "<def process><dbupdate>insert into sent values (1)</dbupdate></def>"
                        + "<dbquery q>select count(*) as n from sent<dbrow>(<? q.n>)</dbquery>")
        page = self.post(page.filled(name="Ann", _button="send"))
        self.assertEqual((page.messages, page.control("name")["value"]),
                         (["Your message could not be sent. Please try again later."], "Ann"))
        self.assertRegex(page.reply.log, "the message was not sent: .*75")
        Mailbox(self.site.data)
        self.assertRegex(self.post(page.filled(_button="send")).reply.text, r"(?s)has been sent.*\(1\)$")

    def test_a_plain_button_sends_and_a_hook_can_name_the_reply_address(self):
        page = self.post(self.get(
            '<include mform.hei><session><stdloc "top"><mailform to="a@example.com"><stdins "top">[top]</stdins><fieldemail "e">'
            "<def checkinput f form><let form.replyto = f.e></def><button>Send</button></mailform>").filled(e="b@example.com"))
        self.assertEqual(self.mailbox.messages[0]["reply-to"], "b@example.com")
        self.assertEqual(page.reply.text.count("[top]"), 1)

    def send(self, parameters, content, **values):
        page = self.get(f'<include mform.hei><session><mailform to="office@example.com" {parameters}>{content}</mailform>')
        return self.post(page.filled(**values))

    def test_the_visitor_gets_a_copy(self):
        self.send('usercopy=true cc="boss@example.com"', '<mailuseraddress "me"><mailtext>Hi</mailtext>', me="a@ไทย.example")
        self.assertEqual(sorted((message["cc"] or "", "reply-to" in message, message.get_content().strip())
                                for message in self.mailbox.messages), [("", False, "Hi"), ("boss@example.com", True, "Hi")])
        self.assertEqual(len([word for word in self.mailbox.arguments if "@" in word]), 1)

    def test_the_copy_is_no_relay(self):
        for values in [{"me": "a@example.com, b@example.com"}, {"me": "a@example.com", "_token": None}]:
            self.assertEqual(len(self.send("usercopy=true", '<mailuseraddress "me">', **values).messages), 1)
        self.assertEqual(self.mailbox.messages, [])
        self.assertFails('<include mform.hei><session><mailform to="a@example.com" usercopy=true/>', "needs a mailuseraddress")

    def test_hooks_change_the_text(self):
        hooks = ['<def onsend><let this.mailtext = "(" + this.mailtext + ")"></def>',
                 '<defenv wraptext f><defbody><let this.mailtext = "(" + this.mailtext + ")"></defenv>',
                 "<defenv wraptext f>(<defbody>)</defenv>",
                 "<!--- see wraptext(f) ---><? 'wraptext(f)'><defenv wraptext f>(<defbody>)</defenv>",
                 "<defenv wraptext f><assign this.mailtext>(<defbody>)</assign></defenv>"]
        for hook in hooks:
            self.send("", f'<fieldtextarea "t"><mailtext><dfieldarea "t"></mailtext>{hook}', t="a\n<b")
        self.assertEqual([message.get_content().strip() for message in self.mailbox.messages], ["(a\n<b)"] * len(hooks))

    def test_a_changed_subject_lasts_for_one_message(self):
        page = self.send('subject="A"', '<def onsend><let this.subject = this.subject + "!"></def>')
        self.post(page.filled())
        self.assertEqual([message["subject"] for message in self.mailbox.messages], ["A!", "A!"])

    def test_a_form_in_a_list_writes_to_its_own_row(self):
        self.site.cookies["names"] = "ann-bo-cy"
        page = self.get('<include mform.hei><session><forin name split(cookie("names"), "-")><mailform to=name + "@example.com">'
                        "<mailtext>Dear <? name></mailtext></mailform></forin>")
        self.site.cookies["names"] = "bo-cy"
        self.post(page.filled(1))
        self.assertEqual([(message["to"], message.get_content().strip()) for message in self.mailbox.messages],
                         [("bo@example.com", "Dear bo")])
