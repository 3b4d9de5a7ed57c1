"""A site with a folder of migrations."""
import subprocess

from support.forms import SiteTest
from support.program import HEITML


class MigratingSite(SiteTest):
    """A request waits a second for a new file and the command does not, so most tests use the command."""

    def setUp(self):
        super().setUp()
        self.configure()

    def configure(self, more=""):
        self.site.configure(f"{self.config}migrations={self.site.root}/.migrations\n{more}")

    def add(self, name, text):
        return self.site.write(f".migrations/{name}", text)

    def migrate(self, *words):
        return subprocess.run([HEITML, "migrate", *words], cwd=self.site.root, env={"HEITML_CONFIG": self.site.config},
                              capture_output=True, text=True, errors="replace", timeout=120)

    def migrated(self, *words):
        """What the command prints when it succeeds."""
        done = self.migrate(*words)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def assertRefused(self, *messages, words=()):
        done = self.migrate(*words)
        self.assertEqual(done.returncode, 1, done.stdout + done.stderr)
        for message in messages:
            self.assertIn(message, done.stderr)

    def status(self):
        return [" ".join(line.split()) for line in self.migrated("--status").splitlines()]
