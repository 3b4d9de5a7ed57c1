"""The portable program, under the loader and the libraries of glibc 2.28, to which this machine's are of no use."""
import os
import pathlib
import re
import shutil
import subprocess
import sys
import unittest

from support import databases
from support.installation import run
from support.program import BUILD, PROJECT, Site, folder, tool
from support.servers import give_to_server, running

PORTABLE = BUILD / "portable/heitml"
OLD_SYSTEM = BUILD / "old-system/x86_64-conda-linux-gnu/sysroot"
VISITS = ("<dbupdate>create table if not exists visits (n integer)</dbupdate><dbupdate>insert into visits values (1)</dbupdate>"
          "<dbquery visits>select count(*) as n from visits<dbrow><? visits.n></dbquery>")

# This system has no libxcrypt or libpq, as it has no other library. One test compares our zones with glibc's mktime,
# which before version 2.35 ignored tm_isdst in a zone without summer time.
RUNNER = """
import re, sys, unittest
def each(suite):
    return [test for part in suite for test in each(part)] if isinstance(suite, unittest.TestSuite) else [suite]
tests = [test for test in each(unittest.defaultTestLoader.loadTestsFromNames(sys.argv[1:]))
         if not re.search("passwords|postgres|acts_as_tz|recipes", test.id(), re.I)]
sys.exit(not unittest.TextTestRunner().run(unittest.TestSuite(tests)).wasSuccessful())
"""


def setUpModule():
    if not PORTABLE.exists() and "TEST_EVERYTHING" not in os.environ:
        raise unittest.SkipTest("the portable program is not built, for want of micromamba")


class File(unittest.TestCase):
    def test_it_needs_nothing_but_an_old_glibc(self):
        for path in [PORTABLE, BUILD / "cgi/libheitml-mysql.so", BUILD / "cgi/mysql-log-in.so"]:
            versions = re.findall(r"GLIBC_(\S+)", run("readelf", "--version-info", path).replace(")", " "))
            self.assertLessEqual(max(tuple(map(int, version.split("."))) for version in versions), (2, 28), path)
        needed = re.findall(r"NEEDED.*\[([^.]*)", run("readelf", "--dynamic", PORTABLE))
        self.assertLessEqual(set(needed), {"libc", "libdl", "libpthread", "ld-linux-x86-64"})

    def test_it_is_hardened(self):
        described = run("readelf", "--wide", "--dynamic", "--program-headers", "--dyn-syms", PORTABLE)
        for sign in ["Flags: NOW PIE", "GNU_RELRO", "__stack_chk_fail", "__memcpy_chk"]:
            self.assertIn(sign, described)
        self.assertRegex(described, r"GNU_STACK.* RW ")

    def test_the_notices_lie_beside_it(self):
        for package in ["libcgicc-dev", "libmariadb-dev"]:
            self.assertIn("LGPL", (BUILD / "portable/notices" / package).read_text())


class OldHost(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        # The web server's user may be unable to enter the build folder.
        path = cls.enterClassContext(folder())
        shutil.copytree(OLD_SYSTEM / "lib64", path / "lib64", symlinks=True)
        cls.program = pathlib.Path(shutil.copy(PORTABLE, path))
        run(tool("patchelf"), "--set-interpreter", path / "lib64/ld-linux-x86-64.so.2", "--force-rpath", "--set-rpath",
            path / "lib64", cls.program)
        (path / "heitml-serve").symlink_to(BUILD / "heitml-serve")

    def setUp(self):
        self.site = Site(self.enterContext(folder()), program=self.program)

    def answer(self, source):
        self.site.write("page.hei", source)
        return self.site.request("page.hei")

    def test_the_language_suite(self):
        suite = PROJECT / "tests/language"
        pages = [page for page in sorted(suite.rglob("*.hei")) if "parts" not in page.parts]
        self.assertGreater(len(pages), 100)
        for page in pages:
            with self.subTest(page=page.name), folder() as path:
                edition = re.search(r"/edition(\d)/", str(page))
                site = Site(path, f"edition = {edition[1] if edition else 1}", program=self.program)
                reply = site.request(page.name, SCRIPT_FILENAME=str(page), DOCUMENT_ROOT=str(page.parent),
                                     GCONV_PATH=str(OLD_SYSTEM / "usr/lib64/gconv"))
                if page.with_suffix(".err").exists():
                    for line in page.with_suffix(".err").read_text().splitlines():
                        self.assertIn(line, reply.log)
                else:
                    self.assertEqual(reply.body, page.with_suffix(".out").read_bytes(), reply.log)

    def test_the_tests_of_the_program_and_of_a_cgi_bin(self):
        names = [f"program.{path.stem}" for path in sorted(PROJECT.glob("tests/program/test_*.py"))]
        names += ["servers.test_deployments.CgiBin", "servers.test_deployments.CgiBinHtaccess"]
        variables = {"HEITML_BUILD": str(BUILD), "TEST_PROGRAM": str(self.program), "GCONV_PATH": str(OLD_SYSTEM / "usr/lib64/gconv")}
        done = subprocess.run([sys.executable, "-B", "-c", RUNNER, *names], cwd=PROJECT / "tests", env=os.environ | variables,
                              capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)

    def test_alone_in_a_cgi_bin_it_reaches_each_database(self):
        self.site.write("index.hei", VISITS)
        give_to_server(self.site.data)
        with running("cgi-bin-htaccess", self.site.root, self.site.config, program=self.program) as web:
            self.assertEqual([web.request("/index.hei").text for _ in range(2)], ["1", "2"], web.log())
            for start in [databases.mariadb, *[databases.mysql] * databases.has_mysql()]:
                with start() as database:
                    # MySQL's first log-in needs RSA without TLS, and the second is answered from its cache.
                    self.site.configure(database.config)
                    self.assertEqual([web.request("/index.hei").text for _ in range(2)], ["1", "2"], web.log())
                    shutil.copy(database.restart_with_tls_only(), self.site.data / "authority.pem")
                    self.site.configure(f"{database.config}dbtls = verify\ndbtlsca = {self.site.data}/authority.pem")
                    self.assertEqual(web.request("/index.hei").text, "3", web.log())

    def test_what_it_cannot_load_names_its_package(self):
        for config, source, package in [
                ("dbsys = postgres\ndbhost = 127.0.0.1\ndbport = 1\ndbname = a", VISITS, "libpq5"),
                ("httphosts = 127.0.0.1", '<? httprequest("http://127.0.0.1:1/")>', "libcurl4"),
                ("", '<? passwordverify("$2b$04$' + "a" * 53 + '", "a")>', "libcrypt1"),
                ("", '<? mailaddress("", "a@é.example")>', "libidn2-0"),
                ("", '<? decodetext("a", "koi8-r")>', "glibc-gconv-extra")]:
            self.site.configure(config)
            self.assertIn(package, self.answer(source).log)
