"""mail, shell, writefile and the file functions."""
import urllib.parse

from support.forms import SiteTest
from support.mail import Mailbox

AWKWARD = ["", "a b", "'", '"', "$(touch hit)", "`touch hit`", "; touch hit", "*", "\\", "a\nb", "-n", "é$HOME"]


class Mail(SiteTest):
    def test_a_message_reads_back_as_it_was_written(self):
        mailbox = Mailbox(self.site.data)
        self.site.configure(mailbox.config)
        subject, text = "Grüße, " * 20 + "=?x?=", "one\n.\n<é>" + "x" * 2000 + "\n"
        self.output('<mail to="Büro <a@example.com>, b@example.com" bcc="hidden@example.com" from="c@example.com" '
                    'replyto="d@example.com" '
                    "subject=ff.s><? ff.t></mail>", urllib.parse.urlencode({"s": subject, "t": text}))
        [message] = mailbox.messages
        self.assertEqual((message["subject"], message.get_content(), message["to"].addresses[0].display_name),
                         (subject, text, "Büro"))
        self.assertEqual(message["reply-to"], "d@example.com")
        self.assertNotIn(b"hidden", message.as_bytes())
        self.assertEqual(mailbox.arguments, ["-i", "--", "a@example.com", "b@example.com", "hidden@example.com"])

    def test_bad_headers_and_a_failed_delivery_are_errors(self):
        mailbox = Mailbox(self.site.data, status=75)
        self.site.configure(mailbox.config)
        self.assertFails('<mail to="a@example.com" subject="a\\nBcc: b@example.com">x</mail>', "line break")
        self.assertFails('<mail to="-oQ/x">x</mail>', "-oQ/x")
        for names in ["A <a@example.com>; B <b@example.com>", '"A <a@example.com>, B <b@example.com>']:
            self.assertFails(f"<mail to='{names}'>x</mail>", "is not a mail address")
        self.output('<mail to="a@example.com">x<return></mail>')
        self.assertEqual(mailbox.messages, [])
        self.assertFails('<mail to="a@example.com">x</mail>', "status 75")


class Secure(SiteTest):
    def test_it_refuses_commands_files_and_other_databases(self):
        for source in ["<shell>true</shell>", '<writefile "a">x</writefile>', '<dbdatabase dbname="x">', '<? stat(".")>',
                       '<? directory(".")>', '<? mkdir("a")>', '<? deletefile("page.hei")>']:
            self.assertFails(source, "refused while the option secure is on")
        for statement in [f"attach '{self.site.root}/x' as x", f"vacuum into '{self.site.root}/x'"]:
            self.assertFails(f"<dbupdate>{statement}</dbupdate>", "secure")
        self.assertEqual([path.name for path in self.site.root.iterdir()], ["page.hei"])


class Shell(SiteTest):
    config = "secure=off"

    def test_any_line_end_works(self):
        self.assertEqual(self.output("<shell>\r\necho a\r\necho b\recho c\r\n</shell>"), "a\nb\nc\n")

    def test_a_value_is_one_word_in_any_quotes(self):
        for place in ["<? ff.v>", '"<? ff.v>"', "'<? ff.v>'", '"$(printf %s <? ff.v>)"']:
            for text in AWKWARD:
                self.assertEqual(self.output(f"<shell output=o>printf '[%s]' {place}</shell><? o html>",
                                             urllib.parse.urlencode({"v": text})), f"[{text}]", place)
        self.assertFalse((self.site.root / "hit").exists())

    def test_output_is_escaped_and_failure_needs_status(self):
        self.assertEqual(self.output("<shell status=s>printf '<'; exit 3</shell><? s>"), "&lt;3")
        self.assertFails("<shell>echo why >&2; exit 3</shell>", "status 3: why")

    def test_the_request_is_not_in_the_environment(self):
        self.assertNotIn("secret", self.output("<shell>env</shell>", "secret"))

    def test_a_clean_url_is_not_in_the_environment(self):
        self.site.configure("secure = off\nprettyurls = on")
        page = self.site.write("[name].hei", "<? SrvRoute.name>|<shell>env</shell>")
        reply = self.site.request(page.name, HEITML_PAGE=str(page), HEITML_ROUTE="/secret")
        name, _, environment = reply.text.partition("|")
        self.assertEqual((name, "PATH=" in environment, "secret" in environment), ("secret", True, False), reply.log)


class Files(SiteTest):
    config = "secure=off"

    def test_writefile_replaces_or_appends(self):
        self.output('<writefile "a">0</writefile><writefile "a"><? "<"></writefile><writefile "a" append=true>2</writefile>'
                    '<writefile "a">half<return></writefile>')
        self.assertEqual((self.site.root / "a").read_text(), "<2")

    def test_writefile_refuses_code_unless_told(self):
        for name in ["a.HEI", "a.heitml", ".heitml", "../a", "x/.git/a"]:
            self.assertFails(f'<writefile "{name}">x</writefile>', "allowcode")
        self.output('<writefile "b.hei" allowcode=true>x</writefile>')
        self.assertEqual(self.site.request("b.hei").text, "x")

    def test_the_copy_of_a_private_file_is_private(self):
        self.site.write("a", "secret").chmod(0o600)
        self.output('<let copyfile("a", "b")>')
        self.assertEqual((self.site.root / "b").stat().st_mode & 0o777, 0o600)

    def test_the_functions_count_from_the_page(self):
        self.site.write("a", "1\r\n2\n")
        self.assertEqual(self.output(
            '<let mkdir("d"); copyfile("a", "d/b"); movefile("a", "d/c"); mkdir("d/e"); deletefile("d/b"); utime("d/c", 1, 2)>'
            '<? directory("d", "B") ",%n"> <? directory("d", "DB") ",%n"> <? directory("x")> <? stat("d/c").mtime> '
            '<? stat("a")> <? readFileLines("d/c") "|%"> <? len(readfile("d/c"))>'), "c=,e=D e=D null 2 null 1|2 5")
        self.assertFails('<let deletefile("none")>', "No such file")
