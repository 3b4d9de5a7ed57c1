"""With no set-up, jobs run after the response, and no web server or worker waits for them."""
import os
import pathlib
import signal
import unittest

from support.jobs import JobSite
from support.program import folder, wait_until
from support.servers import give_to_server, running


class Runners(unittest.TestCase):
    def make_site(self, options=""):
        site = JobSite(self.enterContext(folder()), options=options)
        self.addCleanup(site.let_runners_end)
        site.start_empty()
        return site

    def test_no_way_to_serve_waits_for_a_job(self):
        for kind in ["apache", "apache-prefork", "apache-fastcgi", "nginx", "nginx-fastcgi", "cgi-bin", "serve"]:
            with self.subTest(kind):
                site = self.make_site()
                site.write("add.hei", '<let enqueue("gated.heitml", {n: 1})>added')
                give_to_server(site.data)
                with running(kind, site.root, site.config, workers=1) as web:
                    self.assertEqual(web.request("/add.hei").text, "added", web.log())
                    wait_until(site.at_gate, "the job runs")
                    self.assertEqual(web.request("/plain.hei").text, "plain")
                    self.assertEqual(web.request("/note.heitml?n=5").status, 403)
                site.let_runners_end()
                self.assertEqual(site.notes(), [1])

    def test_only_so_many_run_and_they_do_all_that_is_due(self):
        site = self.make_site()
        for number in range(6):
            site.output(f'<let enqueue("gated.heitml", {{n: {number}}})>')
            wait_until(lambda: len(site.at_gate()) >= min(number + 1, 2), "the job runs")
        for runner in site.at_gate():
            self.assertNotIn(b"GATEWAY_INTERFACE", pathlib.Path(f"/proc/{runner}/environ").read_bytes())
        site.let_runners_end()
        self.assertEqual((site.notes(), len(set(site.at_gate()))), (list(range(6)), 2))

    def request_until(self, site, notes):
        wait_until(lambda: site.request("plain.hei") and site.notes() == notes, f"the notes are {notes}")

    def test_any_later_request_runs_a_delayed_job_and_takes_over_from_a_dead_runner(self):
        site = self.make_site()
        site.output('<let enqueue("gated.heitml", {n: 1}); enqueue("note.heitml", {n: 2}, 2); enqueue("note.heitml", {n: 3}, 3600)>')
        wait_until(site.at_gate, "the job runs")
        os.kill(site.at_gate()[0], signal.SIGKILL)
        site.open_gate()
        self.request_until(site, [1, 2])
        self.assertIn("worker ended before the job did", (site.data / ".jobs.log").read_text())

    def test_any_request_starts_a_schedule(self):
        site = self.make_site()
        site.write("tick.heitml", "<dbupdate>delete from notes; insert into notes values (1)</dbupdate>")
        site.write(".heitml", 'schedule.tick = "* * * * * tick.heitml"')
        self.request_until(site, [1])

    def test_the_default_data_folder_is_found_and_a_site_without_jobs_gets_none(self):
        site = self.make_site()
        site.config.write_text("edition=3")
        state = site.path / "state"
        state.mkdir()
        site.request("plain.hei", XDG_STATE_HOME=str(state))
        self.assertEqual(list(state.iterdir()), [])
        site.config.write_text("edition=3\nsecure=off\nsite=heitml-test-" + site.path.name[-8:].replace("_", "x"))
        (state / "heitml" / site.config.read_text().rpartition("=")[2]).mkdir(parents=True)
        site.data, = (state / "heitml").iterdir()
        site.write("mark.heitml", '<writefile "done">1</writefile>')
        site.write("add.hei", '<let enqueue("mark.heitml", delay=0.5)>')
        site.request("add.hei", XDG_STATE_HOME=str(state))
        wait_until(lambda: site.request("plain.hei", XDG_STATE_HOME=str(state)) and (site.root / "done").exists(), "the job has run")

    def test_requests_leave_the_jobs_to_a_steady_worker(self):
        site = self.make_site()
        with site.worker() as worker:
            site.command("run", "-", input='<let enqueue("gated.heitml", {n: 1})>')
            wait_until(site.at_gate, "the job runs")
            site.output('<let enqueue("gated.heitml", {n: 2})>')
            self.assertFalse(site.has_runner())
            site.open_gate()
            wait_until(lambda: site.notes() == [1, 2], "both are done")
            self.assertEqual(site.at_gate(), [worker.pid] * 2)

    def make_releases(self, site):
        for release in [1, 2]:
            site.write(f"releases/{release}/.heitml", f"root = on\nsite = shop\nsetting.release = {release}")
            site.write(f"releases/{release}/job.heitml", '<let runprogram("gate")><dbupdate>insert into notes values '
                                                         f'({10 * release} + <? integer(setting("release"))>)</dbupdate>')
            site.write(f"releases/{release}/add.hei", '<let enqueue("job.heitml")>')

    def test_a_worker_follows_the_link_to_a_new_release(self):
        site = self.make_site("jobrunners=0")
        self.make_releases(site)
        current = site.root / "current"
        current.symlink_to("releases/1")
        site.open_gate()
        with site.worker(cwd=current, env={"PWD": str(current), "HEITML_CONFIG": str(site.config), "PATH": os.defpath}):
            site.request("releases/1/add.hei")
            wait_until(lambda: site.notes() == [11], "the first job is done")
            (site.root / "next").symlink_to("releases/2")
            (site.root / "next").replace(current)
            site.request("releases/1/add.hei")
            wait_until(lambda: len(site.notes()) == 2, "the second job is done")
        self.assertEqual(site.notes(), [11, 22])

    def test_a_runner_follows_the_requests_to_a_new_release(self):
        site = self.make_site("jobrunners=1")
        self.make_releases(site)
        site.request("releases/1/add.hei")
        wait_until(site.at_gate, "the job runs")
        site.request("releases/2/add.hei")
        site.let_runners_end()
        self.assertEqual(site.notes(), [11, 22])
