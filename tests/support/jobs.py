"""A site with jobs, and the commands that work on it."""
import contextlib
import fcntl
import json
import os
import subprocess

from support.program import HEITML, Site, wait_until

# A program that tells when a job has come to it, and then keeps the job there until it is let go.
GATE = """#!/bin/sh
echo $PPID > {path}/at-gate.$$.new && mv {path}/at-gate.$$.new {path}/at-gate.$$.pid
while [ -d {path} ] && [ ! -e {path}/open ]; do sleep 0.02; done
"""


class JobSite(Site):
    """`database` is a server's configuration. Requests start no runner unless `options` says so."""

    def __init__(self, path, database="", options="jobrunners=0"):
        self.path, self.database = path, database
        gate = path / "gate"
        (path / "signs").mkdir()
        (path / "signs").chmod(0o777)
        gate.write_text(GATE.format(path=path / "signs"))
        gate.chmod(0o755)
        super().__init__(path, options)
        self.write("note.heitml", "<dbupdate>insert into notes values (<? ff.n>)</dbupdate>")
        self.write("gated.heitml", '<let runprogram("gate")><include note.heitml>')
        self.write("plain.hei", "plain")

    def configure(self, text):
        super().configure(f"{self.database}\nedition=3\nprogram.gate={self.path}/gate\n{text}")

    def start_empty(self):
        self.output("<dbupdate>drop table if exists heitml_jobs; drop table if exists heitml_schedules;"
                    "drop table if exists notes; create table notes (n integer)</dbupdate>")

    def reply(self, source, name="page.hei"):
        self.write(name, source)
        return self.request(name)

    def output(self, source, name="page.hei"):
        reply = self.reply(source, name)
        if reply.status != 200:
            raise AssertionError(reply.log)
        return reply.text

    def rows(self, sql):
        """Through a command, which starts no runner."""
        page = (f"<let rows = []><dbquery r>{sql}<dbrow><let row = []><forin cell r><let row[] = cell></forin>"
                "<let rows[] = row></dbquery><? tojson(rows) html>")
        return json.loads(self.command("run", "-", input=page).stdout)

    def notes(self):
        return [row[0] for row in self.rows("select n from notes order by n")]

    def change(self, sql):
        self.command("run", "-", input=f"<dbupdate>{sql}</dbupdate>")

    def _options(self, options):
        return {"env": {"PATH": os.defpath, "TZ": "UTC", "HEITML_CONFIG": str(self.config)}, "cwd": self.root,
                "text": True} | options

    def command(self, *words, status=0, **options):
        done = subprocess.run([HEITML, *map(str, words)], capture_output=True, timeout=600, **self._options(options))
        if done.returncode != status:
            raise AssertionError(f"{words} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
        return done

    def work(self):
        """Gives the log."""
        return self.command("work", "--once").stderr

    def start_worker(self, *words, **options):
        with open(self.path / "workers.log", "a") as log:
            return subprocess.Popen([HEITML, "work", *map(str, words)], stdout=log, stderr=log, **self._options(options))

    @contextlib.contextmanager
    def worker(self, *words, **options):
        with self.start_worker(*words, **options) as process:
            try:
                yield process
            finally:
                process.kill()

    def at_gate(self):
        """The process id of the worker, for each job that has come to the gate."""
        return [int(sign.read_text()) for sign in (self.path / "signs").glob("at-gate.*.pid")]

    def open_gate(self):
        (self.path / "signs/open").touch()

    def has_runner(self):
        """A runner holds a lock on a byte of the alarm."""
        for alarm in self.data.glob(".jobs-*"):
            with alarm.open("r+") as file:
                try:
                    fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, 0, 2)
                except BlockingIOError:
                    return True
        return False

    def let_runners_end(self):
        self.open_gate()
        wait_until(lambda: not self.has_runner(), "the runners have ended")
