"""What a job's page gets and may do, bad input, and jobs in a site's tests."""
import re
import subprocess
import unittest

from support.jobs import JobSite
from support.mail import Mailbox
from support.program import PROJECT, folder, tool


class JobPages(unittest.TestCase):
    def setUp(self):
        self.site = JobSite(self.enterContext(folder()))
        self.site.start_empty()

    def log_of(self, job, data="null"):
        self.site.write("job.heitml", job)
        self.site.output(f'<let enqueue("job.heitml", {data})>')
        return self.site.work()

    def test_data_keeps_its_types(self):
        log = self.log_of('<forin value ff><let logmessage(typeof(value) + " " + tojson(value))></forin>',
                          '{a: decimal("1.50"), b: 9007199254740993, c: 0.1, d: "7", e: true, f: null, g: [1, {h: "\u00e9"}]}')
        self.assertEqual([line.partition("note: ")[2] for line in log.splitlines()[1:]],
                         ["decimal 1.50", "integer 9007199254740993", "real 0.1", 'string "7"', "boolean true", "unknown null",
                          'object [1,{"h":"\u00e9"}]'])

    def test_output_and_a_redirect_are_dropped_but_an_error_status_fails(self):
        self.assertEqual(self.log_of('text<include note.heitml><let redirect("/"); error("not reached")>', "{n: 1}"), "")
        self.assertIn("the job ended with status 500", self.log_of("<include note.heitml><let setstatus(500)>", "{n: 2}"))
        self.assertEqual(self.site.notes(), [1])

    def test_no_guard_keeps_a_job_out(self):
        self.site.write("admin/.heitml", "guard = guard.heitml")
        self.site.write("admin/guard.heitml", '<let respond("no", 403)>')
        self.site.write("admin/job.heitml", "<dbupdate>insert into notes values (1)</dbupdate>")
        self.assertEqual(self.site.reply("", "admin/page.hei").status, 403)
        self.assertEqual((self.log_of('<let enqueue("admin/job.heitml")>'), self.site.notes()), ("", [1]))

    def test_there_is_no_session(self):
        self.assertIn("a job has no visitor, and so no se", self.log_of("<? se.user>"))

    def test_a_job_has_the_limits_of_its_folder_and_may_add_another(self):
        self.site.write("slow/.heitml", "maxtime = 0.2")
        self.site.write("slow/loop.heitml", "<while true></while>")
        self.assertIn("maxtime", self.log_of('<let enqueue("slow/loop.heitml")>'))

    def test_the_file_is_beside_the_page_or_else_in_the_root(self):
        self.site.write("admin/note.heitml", "<dbupdate>insert into notes values (<? 10 * ff.n>)</dbupdate>")
        self.site.write("top.heitml", "<include note.heitml>")
        self.site.output('<let enqueue("note.heitml", {n: 1}); enqueue("/note.heitml", {n: 2}); enqueue("/top.heitml", {n: 3})>'
                         '<let enqueue("gated.heitml", {n: 4}, 3600)>', "admin/page.hei")
        self.assertEqual((self.site.work(), self.site.notes()), ("", [2, 3, 10]))

    def test_bad_calls_fail_at_once(self):
        (self.site.path / "outside.heitml").touch()
        for call, message in [('"plain.hei"', "must end in .heitml"), ('"none.heitml"', "there is no file"),
                              ('"../outside.heitml"', "leads out of it"), ('"note.heitml", 5', "must be an object"),
                              ('"note.heitml", delay="soon"', "must be a number"), ('"note.heitml", delay=1e12', "ten years")]:
            self.assertIn(message, self.site.reply(f"<let enqueue({call})>").log)
        self.assertIn("address", self.site.reply('<mail to="a b" later=true></mail>').log)
        self.site.configure("dbname=:memory:")
        self.assertIn("outlasts the request", self.site.reply('<let enqueue("note.heitml")>').log)

    def test_a_row_that_was_tampered_with_fails_its_job(self):
        for change, message in [("file = 'plain.hei'", "cannot run a job"), ("data = 'AAAA'", "data cannot be read"),
                                ("kind = 'library', file = 'a b'", "cannot run a job"), ("kind = 'library', file = 'std.hei'", "'_std'"),
                                ("kind = 'mail'", "not that of a mail")]:
            self.site.output('<let enqueue("note.heitml", {n: 1})>')
            self.site.change(f"update heitml_jobs set {change}")
            self.assertIn(message, self.site.work())
            self.site.change("delete from heitml_jobs")

    def test_a_job_never_runs_on_another_database_or_for_another_site(self):
        site = self.site
        site.write("other/.heitml", "dbname = other.db")
        site.write("other/job.heitml", "")
        site.output('<let enqueue("other/job.heitml")>')
        self.assertIn("but the options of its folder name", site.work())
        site.command("jobs", "--remove", site.rows("select id from heitml_jobs")[0][0])
        site.configure("jobrunners=0\nsite=first")
        site.output('<let enqueue("note.heitml", {n: 1})>')
        site.configure("jobrunners=0\nsite=second")
        self.assertEqual((site.work(), site.notes()), ("", []))
        self.assertIn("of the site first", site.command("jobs").stdout)

    def test_a_failing_schedule_does_not_pile_up(self):
        site = self.site
        site.configure('jobrunners=0\nschedule.bad = "* * * * * missing.heitml"')
        for _ in range(3):
            self.assertIn("failed at try", site.work())
            site.change("update heitml_schedules set due = 1")
        self.assertIn("0 running, 1 waiting, 0 failed", site.command("jobs").stdout)

    def test_bad_schedules_are_errors_of_the_configuration(self):
        for line, message in [("15 3 * * note.heitml", "needs a minute"), ("60 3 * * * note.heitml", "minute must be"),
                              ("0 5-2 * * * note.heitml", "hour must be"), ("*/0 * * * * note.heitml", "minute must be"),
                              ("0, * * * * note.heitml", "minute must be"), ("0 0 30 feb * note.heitml", "would never run"),
                              ("0 0 * * * plain.hei", "ends in .heitml"), ("0 0 * * * ../x.heitml", "from the site's root")]:
            self.site.write(".heitml", f'\nschedule.a = "{line}"')
            self.assertRegex(self.site.request("plain.hei").log, f".heitml:2:.*{message}")
        self.site.write(".heitml", "")
        self.site.write("sub/.heitml", 'schedule.a = "* * * * * note.heitml"')
        self.assertIn("belongs into the .heitml of the site's root", self.site.reply("", "sub/page.hei").log)

    def test_a_test_runs_the_due_jobs_and_sends_nothing(self):
        site, mailbox = self.site, Mailbox(self.enterContext(folder()))
        site.configure(mailbox.config)
        site.write("remind.heitml", '<mail to="b@example.com" subject=ff.subject>again</mail>')
        site.write("bad.heitml", '<let error("no luck")>')
        site.write("join.hei", '<mail to="a@example.com" later=true>welcome</mail><let enqueue("remind.heitml", {subject: "Hi"}, 3600)>')
        site.write("tests/good.heitml", '<visit "/join.hei"><expect len(sentmail()) 0><expect runjobs() 1><expect sentmail()[0].text "welcome">'
                                        '<expect runjobs(1800) 0><expect runjobs(1800) 1><expect sentmail()[1].subject "Hi">')
        site.write("tests/wrong.heitml", '<let o = {}; o.self = o; enqueue("bad.heitml", o)><expect runjobs() 1>')
        report = site.command("test", status=1).stdout
        self.assertIn("ok      tests/good.heitml", report)
        self.assertIn("the job bad.heitml failed: no luck", report)
        self.assertEqual(mailbox.messages, [])

    def test_the_manuals_invoice_is_mailed_as_a_pdf(self):
        site, mailbox = self.site, Mailbox(self.enterContext(folder()))
        manual = (PROJECT / "docs/jobs.md").read_text()
        tool("weasyprint")
        site.configure(f"jobrunners=0\nmaxtime=120\n{mailbox.config}\n" + re.search("^program.pdf.*", manual, re.M)[0])
        site.write("jobs/invoice.heitml", re.search(r"file=jobs/invoice.heitml part\n(.*?)```", manual, re.S)[1])
        site.output('<let enqueue("jobs/invoice.heitml", {number: 41, name: "Zo\u00eb <b>", email: "z@example.com", amount: decimal("19.90")})>')
        self.assertNotIn("failed", site.work())
        pdf = next(mailbox.messages[0].iter_attachments())
        self.assertEqual(pdf.get_content_type(), "application/pdf")
        text = subprocess.run([tool("pdftotext"), "-", "-"], input=pdf.get_content(), capture_output=True, check=True).stdout
        self.assertEqual(text.decode().split(), "Invoice 41 Zo\u00eb <b> owes 19.90 \u20ac.".split())
