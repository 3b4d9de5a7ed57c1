"""The names that release 1.0 gave to pages, configurations and programs still lead somewhere."""
import pathlib
import shutil
import unittest

from support.installation import run
from support.program import BUILD, HEITML, Site, folder

HERE = pathlib.Path(__file__).parent
OFFERED = HERE / "offered"


class Offered(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def test_each_function_takes_the_same_keywords(self):
        self.assertNotIn("error", run(HEITML, "check", OFFERED / "functions.hei"))

    def test_each_library_file_defines_the_same_names(self):
        for line in (OFFERED / "library.txt").read_text().splitlines():
            file, *names = line.split()
            # A tag runs or fails. Any other name stays text.
            self.site.write("page.hei", f"<include {file}>" + "".join(f"<try><{name}/></try>" for name in names))
            for edition in [1, 2]:
                self.site.configure(f"edition = {edition}")
                reply = self.site.request("page.hei")
                self.assertEqual(reply.status, 200, reply.log)
                self.assertEqual([name for name in names if f"<{name}/>" in reply.text], [], file)

    def test_each_option_is_read_without_a_warning(self):
        shutil.copy(OFFERED / "heitml.conf", self.site.config)
        self.site.write("page.hei", "<dbquery q>select 1 as n<dbrow><? q.n></dbquery> <? SrvDebug>")
        self.assertEqual(self.site.request("page.hei").text, "1 true")
        self.assertEqual(self.site.request("page.hei").log, "")
        self.assertTrue((self.site.data / "my site.db").exists())

    def test_the_installed_files_keep_their_names_and_the_embedding_example_builds(self):
        path = self.site.data
        run("cmake", "--install", BUILD, "--prefix", path / "prefix")
        names = (OFFERED / "installed.txt").read_text().split()
        self.assertEqual([name for name in names if not (path / "prefix" / name).exists()], [])
        run("cmake", "-S", HERE / "embedding", "-B", path / "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={path}/prefix")
        run("cmake", "--build", path / "build")
        self.assertEqual(run(path / "build/greeting"), "<li>Tea!</li><li>Fish &amp; chips!</li>\n")
