"""<mail> through a real SMTP server on loopback, read back by Python's mail parser."""
import email
import email.policy
import logging
import random
import unittest
import urllib.parse

from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from support.certificates import make_certificate
from support.program import Site, folder, free_port

logging.getLogger("mail.log").disabled = True
HELLO = '<mail to="a@example.com" from="site@example.com">x</mail>'


class Inbox:
    def __init__(self):
        self.envelopes = []

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address.startswith("nobody"):
            return "550 no such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.envelopes.append(envelope)
        return "250 OK"


def check_password(server, session, envelope, mechanism, given):
    return AuthResult(success=(given.login, given.password) == (b"site", b"open sesame"), handled=False)


class Smtp(unittest.TestCase):
    def setUp(self):
        self.site, self.inbox = Site(self.enterContext(folder())), Inbox()

    def start(self, config="", scheme="smtp", **options):
        server = Controller(self.inbox, "127.0.0.1", free_port(), server_hostname="test", ready_timeout=60, **options)
        server.start()
        self.addCleanup(server.stop)
        self.site.configure(f"smtpurl = {scheme}://127.0.0.1:{server.port}\n{config}")

    def send(self, source, fields=(), **variables):
        self.site.write("page.hei", source)
        return self.site.request("page.hei", body=urllib.parse.urlencode(fields).encode(), **variables)

    def received(self, source, fields=()):
        reply = self.send(source, fields)
        self.assertEqual(reply.status, 200, reply.log)
        content = self.inbox.envelopes[-1].original_content
        self.assertNotIn(b"\n", content.replace(b"\r\n", b""))
        message = email.message_from_bytes(content.replace(b"\r\n", b"\n"), policy=email.policy.default)
        self.assertEqual([defect for part in message.walk() for defect in part.defects], [])
        return message

    def test_the_envelope_and_the_text(self):
        self.start("mailsender = bounces@example.com")
        text = ".\n.dot\nQUIT\n"
        message = self.received('<mail to="a@example.com" bcc="b@example.com"><? ff.t></mail>', {"t": text})
        [envelope] = self.inbox.envelopes
        self.assertEqual((envelope.mail_from, envelope.rcpt_tos), ("bounces@example.com", ["a@example.com", "b@example.com"]))
        self.assertEqual((message["from"], message["bcc"], message.get_content()), ("bounces@example.com", None, text))
        self.assertRegex(message["message-id"], r"^<\w+@example.com>$")

    def test_any_name_stays_one_recipient(self):
        self.start("mailsender = site@example.com")
        for name in ["Lund, Ann", 'a" <b@example.com>, "c', "Zoë (x) \\", "x@example.com", "=?utf-8?q?a?=", "Ann"]:
            message = self.received('<mail to=mailaddress(ff.n, "a@example.com")>x</mail>', {"n": name})
            self.assertEqual(self.inbox.envelopes[-1].rcpt_tos, ["a@example.com"])
            self.assertEqual([address.display_name for address in message["to"].addresses], [name])
        self.assertIn("mailaddress", self.send('<mail to="Lund, Ann <a@example.com>">x</mail>').log)
        self.assertIn("one mail address", self.send('<? mailaddress("A", "a@example.com, b@example.com")>').log)

    def test_html_and_attachments_read_back(self):
        self.start()
        data = random.Random(1).randbytes(5000)
        names = ["plain.txt", 'Prüfung "1"; ' + "é" * 80 + ".pdf"]
        message = self.received(
            '<let a = tuple(filename=ff.a, contents=base64decode(ff.data)); a["Content-Type"] = "image/png\\nBcc: x";'
            'b = tuple(filename=ff.b, contents=""); b["Content-Type"] = "application/pdf">'
            '<assign h html><p><? ff.b></p></assign>'
            '<mail to="a@example.com" from="b@example.com" html=h attachments=tuple(a, null, b)>Grüße</mail>',
            {"a": names[0], "b": names[1], "data": email.base64mime.body_encode(data)})
        self.assertEqual(message.get_body(["plain"]).get_content(), "Grüße\n")
        self.assertIn("<p>Prüfung ", message.get_body(["html"]).get_content())
        self.assertEqual([(part.get_filename(), part.get_content_type(), part.get_content())
                          for part in message.iter_attachments()],
                         [(names[0], "application/octet-stream", data), (names[1], "application/pdf", b"")])
        self.assertIn("must be an upload", self.send(HELLO.replace(">x", ' attachments="a.txt">x')).log)

    def test_an_attachment_keeps_the_parameters_of_its_type(self):
        self.start()
        source = ('<mail to="a@example.com" from="b@example.com" '
                  'attachments={filename: "i.ics", contents: "x", "Content-Type": ff.type}>x</mail>')
        for given, expected in [
                ("text/calendar; method=REQUEST; Charset=\"utf-8\"", {"method": "REQUEST", "charset": "utf-8"}),
                ('text/calendar;a="1;\\"2";b=Zoë; name=run.exe; name*=x', {"a": '1;"2', "b": "Zoë"}),
                ("text/calendar; a\r\nBcc: x=1; b=1\r\nBcc: x", {"b": "1\\x0d\\nBcc: x"})]:
            [part] = self.received(source, {"type": given}).iter_attachments()
            self.assertEqual((part.get_content_type(), dict(part["content-type"].params), part["bcc"]),
                             ("text/calendar", expected, None))

    def test_domains_go_out_in_ascii(self):
        self.start()
        message = self.received('<mail to=mailaddress("Zoë", "zoe@Müller.example") from="b@例え.example" '
                                'cc="c@faß.example">x</mail>')
        wanted = ["zoe@" + "müller.example".encode("idna").decode(), "c@xn--fa-hia.example"]
        self.assertEqual(self.inbox.envelopes[0].rcpt_tos, wanted)
        self.assertEqual([message[name].addresses[0].addr_spec for name in ["to", "cc", "from"]],
                         [*wanted, "b@" + "例え.example".encode("idna").decode()])
        self.assertIn("is not a mail address", self.send(HELLO.replace("a@example.com", "a@x／é.example")).log)

    def test_a_server_on_loopback_may_sign_its_own_certificate(self):
        self.start(tls_context=make_certificate(self.site.data)[1], require_starttls=True)
        self.assertEqual(self.received(HELLO).get_content(), "x\n")

    def test_a_refusal_is_an_error_and_nobody_gets_half_a_delivery(self):
        self.start()
        self.assertIn("no such mailbox", self.send(HELLO.replace("a@example.com", "a@example.com, nobody@example.com")).log)
        self.assertIn("mailsender", self.send('<mail to="a@example.com">x</mail>').log)
        self.assertEqual(self.inbox.envelopes, [])

    def test_a_password_goes_only_through_verified_tls(self):
        certificate, context = make_certificate(self.site.data)
        login, trust = 'smtpuser = site\nsmtppasswd = "open sesame"', {"SSL_CERT_FILE": str(certificate)}
        guarded = {"authenticator": check_password, "auth_required": True, "tls_context": context, "require_starttls": True}
        self.start(login, authenticator=check_password, auth_require_tls=False)
        self.assertIn("STARTTLS", self.send(HELLO, **trust).log)
        self.start(login.replace("sesame", "up"), **guarded)
        self.assertIn("535", self.send(HELLO, **trust).log)
        self.start(login, **guarded)
        self.assertIn("certificate", self.send(HELLO).log)
        self.assertEqual(self.inbox.envelopes, [])
        self.assertEqual(self.send(HELLO, **trust).status, 200)
        self.start(scheme="smtps", ssl_context=context)
        self.assertEqual(self.send(HELLO, **trust).status, 200)
        self.assertEqual(len(self.inbox.envelopes), 2)
