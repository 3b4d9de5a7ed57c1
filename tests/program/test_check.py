"""`heitml check` on a folder."""
import subprocess

from support.forms import SiteTest
from support.program import HEITML


class Folder(SiteTest):
    def check(self):
        done = subprocess.run([HEITML, "check", self.site.root], capture_output=True, text=True,
                              env={"HEITML_CONFIG": str(self.site.config)})
        return done.returncode, done.stderr

    def test_an_included_file_is_judged_in_its_page(self):
        self.site.write("page.hei", "<def lifecycle></def><include part.hei>")
        self.site.write("part.hei", "<? lifecycle()>")
        self.assertEqual(self.check(), (0, ""))

    def test_files_that_include_each_other_are_reported(self):
        self.site.write("a.hei", "<include b.hei>")
        self.site.write("b.hei", "<include a.hei>")
        status, report = self.check()
        self.assertEqual(status, 1)
        self.assertIn("include cycle", report)
