"""Jobs on every database: what a transaction promises, failures, workers that die, and schedules."""
import signal
import time
import unittest

from support import databases, job_kills
from support.jobs import JobSite
from support.mail import Mailbox
from support.program import PROJECT, folder, wait_until


class AnyDatabase:
    config = ""

    def setUp(self):
        self.site = JobSite(self.enterContext(folder()), self.config)
        self.site.start_empty()

    def test_only_a_request_that_succeeds_leaves_its_jobs(self):
        site = self.site
        # The first job makes the table, which must not commit the page's work.
        failed = site.reply('<dbupdate>insert into notes values (7)</dbupdate><let enqueue("note.heitml", {n: 1}); error("late")>')
        self.assertIn("late", failed.log)
        site.output('<try><let enqueue("note.heitml", {n: 2}); error("no")><catch e></try><let enqueue("note.heitml", {n: 3})>')
        site.output('<let enqueue("note.heitml", {n: 4}); dbrollback(); enqueue("note.heitml", {n: 5}, delay=3600)>')
        self.assertEqual(site.notes(), [])
        self.assertEqual(site.work() + site.work(), "")
        self.assertEqual(site.notes(), [3])
        self.assertRegex(site.command("jobs").stdout,
                         r"^\w{16}  waiting  [-\d]+ [:\d]+  note.heitml  from page.hei\n0 running, 1 waiting, 0 failed\n$")

    def test_jobs_run_in_order_in_every_edition(self):
        self.site.write("count.heitml", "<dbupdate>insert into notes select 10 * count(*) + <? ff.n> from notes</dbupdate>")
        for edition in [1, 2, 3]:
            self.site.configure(f"jobrunners=0\nedition={edition}")
            self.site.output('<let enqueue("count.heitml", tuple(n=9), 3600)><for n=1 to=3><let enqueue("count.heitml", tuple(n=n))></for>')
            self.assertEqual(self.site.work(), "")
        self.assertEqual(self.site.notes(), [10 * index + index % 3 + 1 for index in range(9)])

    def test_a_failure_is_undone_tried_again_ever_later_and_then_kept(self):
        site = self.site
        site.configure("jobrunners=0\njobtries=4")
        site.write("bad.heitml", '<include note.heitml>\n<let error("no luck \U0001F340")>')
        job = site.output('<? enqueue("bad.heitml", {n: 1})>')
        for pause in [5, 15, 45]:
            before = time.time()
            self.assertIn(f"is tried again in {pause} s", site.work())
            (state, due), = site.rows("select state, due from heitml_jobs")
            self.assertEqual(state, "waiting")
            self.assertTrue(before <= due / 1e6 - pause <= time.time())
            site.change("update heitml_jobs set due = 1")
        self.assertIn("failed at try 4, and is kept", site.work())
        self.assertEqual((site.work(), site.notes()), ("", []))
        self.assertRegex(site.command("jobs").stdout, f"^{job}  failed .* 4 tries\n    .*bad.heitml:2:.*no luck \U0001F340\n0 running, 0 waiting, 1 failed")
        site.write("bad.heitml", "<include note.heitml>")
        self.assertEqual(site.command("jobs", "--retry", "failed").stdout, "1 job due again\n")
        self.assertEqual((site.work(), site.notes()), ("", [1]))
        self.assertIn("there is no job", site.command("jobs", "--retry", job, status=1).stderr)

    def test_a_running_job_is_left_alone_and_a_dead_workers_is_taken_over(self):
        site = self.site
        # Neither a commit nor, on MySQL, a definition may make the job look abandoned.
        site.write("long.heitml", "<dbupdate>drop table if exists gone</dbupdate><let dbcommit()><include gated.heitml>")
        site.output('<let enqueue("long.heitml", {n: 1})>')
        with site.worker():
            wait_until(site.at_gate, "the job runs")
            site.change("update heitml_jobs set due = 1")
            site.output('<let enqueue("note.heitml", {n: 2})>')
            self.assertEqual((site.work(), site.notes(), len(site.at_gate())), ("", [2], 1))
            self.assertIn("1 running", site.command("jobs").stdout)
        site.open_gate()
        site.change("update heitml_jobs set due = 1")
        with site.worker() as second:
            wait_until(lambda: site.notes() == [1, 2], "the job is done")
            second.terminate()
            self.assertEqual(second.wait(), 0)
        self.assertIn("worker ended before the job did", (site.path / "workers.log").read_text())

    def test_a_job_that_is_removed_while_it_runs_writes_nothing(self):
        site = self.site
        job = site.output('<? enqueue("gated.heitml", {n: 1})>')
        with site.worker("--once") as worker:
            wait_until(site.at_gate, "the job runs")
            self.assertEqual(site.command("jobs", "--remove", job).stdout, "1 job removed\n")
            site.open_gate()
            worker.wait()
        self.assertEqual(site.notes(), [])

    def test_each_time_of_a_schedule_gives_one_job_among_many_workers(self):
        site = self.site
        # Half a year away, so that only the test makes it due.
        site.configure(f'jobrunners=0\nschedule.yearly = "0 0 1 {(time.gmtime().tm_mon + 5) % 12 + 1} * yearly.heitml"')
        site.write("yearly.heitml", "<dbupdate>insert into notes values (1)</dbupdate>")
        for runs in range(3):
            for worker in [site.start_worker("--once") for _ in range(4)]:
                self.assertEqual(worker.wait(), 0, (site.path / "workers.log").read_text())
            self.assertEqual(site.notes(), [1] * runs)
            site.change("update heitml_schedules set due = 1")  # Missed for decades.

    def test_mail_goes_out_after_the_commit(self):
        site, mailbox = self.site, Mailbox(self.enterContext(folder()))
        site.write("shop/.heitml", mailbox.config)
        letter = ('<mail to="a@example.com" bcc="b@example.com" subject="Gr\u00fc\u00dfe" later=true '
                  'attachments={filename: "x.bin", contents: base64decode("AP8A")}>Hello</mail>')
        self.assertIn("late", site.reply(letter + '<let error("late")>', "shop/page.hei").log)
        site.output(letter, "shop/page.hei")
        self.assertEqual(mailbox.messages, [])
        self.assertEqual(site.work(), "")
        message, = mailbox.messages
        self.assertEqual((message["Subject"], message["Bcc"]), ("Gr\u00fc\u00dfe", None))
        self.assertEqual(next(message.iter_attachments()).get_content(), b"\0\xff\0")
        self.assertEqual(mailbox.arguments[-2:], ["a@example.com", "b@example.com"])

    def test_the_stored_jobs_of_version_1_run_and_later_versions_are_left(self):
        site, mailbox = self.site, Mailbox(self.enterContext(folder()))
        sample = PROJECT / "tests/released/stored/jobs-1"
        site.configure(f'jobrunners=0\n{mailbox.config}\nschedule.yearly = "0 0 1 1 * yearly.heitml"')
        site.write("yearly.heitml", "<dbupdate>insert into notes values (1)</dbupdate>")
        site.write("read.heitml", (sample / "read.heitml").read_text())
        site.change((sample / "tables.sql").read_text())
        site.change("insert into heitml_jobs values ('later', 2, '', 'file', 'yearly.heitml', '', 'waiting', 1, 0, null, 1, '')")
        self.assertEqual((site.work(), site.notes()), ("", [1, 1250]))
        self.assertEqual([message["Subject"] for message in mailbox.messages], ["Stored"])
        self.assertIn("0 running, 0 waiting, 1 failed", site.command("jobs").stdout)

    def test_kills_lose_no_job_and_apply_none_twice(self):
        self.assertGreater(job_kills.run_trial(self.site, jobs=200).kills, 0)


class Sqlite(AnyDatabase, unittest.TestCase):
    def test_a_job_that_waits_holds_no_lock_and_is_finished_before_its_worker_stops(self):
        site = self.site
        with site.worker() as worker:
            site.output('<let enqueue("gated.heitml", {n: 1}); enqueue("note.heitml", {n: 3})>')
            wait_until(site.at_gate, "the job runs")
            site.output("<dbupdate>insert into notes values (2)</dbupdate>")
            worker.send_signal(signal.SIGTERM)
            site.open_gate()
            self.assertEqual(worker.wait(), 0)
        self.assertEqual(site.notes(), [1, 2])

    def test_a_job_that_kills_its_workers_is_given_up(self):
        site = self.site
        site.configure("jobrunners=0\njobtries=1")
        site.output('<let enqueue("gated.heitml", {n: 1})>')
        with site.worker():
            wait_until(site.at_gate, "the job runs")
        site.change("update heitml_jobs set due = 1")
        site.work()
        self.assertRegex(site.command("jobs").stdout, "failed .*\n    the job's worker ended before the job did")

    def test_the_pages_last_key_stays(self):
        self.assertEqual(self.site.output('<dbupdate>insert into notes (rowid) values (77)</dbupdate><let enqueue("note.heitml")>'
                                          "<dbquery r>select last_insert_rowid()<dbrow><? r[0]></dbquery>"), "77")


class Postgres(AnyDatabase, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.config = cls.enterClassContext(databases.postgres()).config


class Mariadb(AnyDatabase, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.config = cls.enterClassContext(databases.mariadb()).config


class Mysql(AnyDatabase, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.config = cls.enterClassContext(databases.mysql()).config
