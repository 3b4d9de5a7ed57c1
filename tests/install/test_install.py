"""What `cmake --install` and the Debian package deliver, used from outside the checkout."""
import os
import re
import shutil
import unittest

from support.installation import check_installation, run
from support.program import BUILD, PROJECT, Site, folder
from support.servers import SERVER_USER, running


class Prefix(unittest.TestCase):
    def test_any_prefix_works(self):
        with folder() as path:
            run("cmake", "--install", BUILD, "--prefix", "my prefix", cwd=path)
            check_installation(self, path / "my prefix")

    def test_the_embedding_example_builds_against_it(self):
        with folder() as path:
            run("cmake", "--install", BUILD, "--prefix", path / "prefix")
            shutil.copytree(PROJECT / "examples/embedding", path / "source")
            run("cmake", "-S", "source", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={path}/prefix", cwd=path)
            run("cmake", "--build", "build", cwd=path)
            self.assertEqual(run(path / "build/greeting"), "<li>Tea!</li><li>Fish &amp; chips!</li>\n")
        self.assertIn((PROJECT / "examples/embedding/main.cpp").read_text(), (PROJECT / "docs/embedding.md").read_text())

    def test_staged_files_name_their_final_place(self):
        with folder() as path:
            run("cmake", "--install", BUILD, "--prefix", "/opt/x", "--component", "servers",
                env=os.environ | {"DESTDIR": str(path)})
            for name in ["share/heitml/apache-conf/heitml.conf", "share/heitml/nginx-conf/heitml.conf",
                         "lib/systemd/system/heitml.service", "lib/systemd/system/heitml-work@.service"]:
                self.assertIn('"/opt/x/bin/heitml"', (path / "opt/x" / name).read_text())


class Package(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.path = cls.enterClassContext(folder())
        run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", cls.path, cwd=cls.path)
        [cls.package] = cls.path.glob("heitml_*.deb")

    def setUp(self):
        self.root = self.enterContext(folder())
        (self.root / "var/lib/dpkg").mkdir(parents=True)
        self.dpkg("--install", self.package)
        self.program = self.root / "usr/bin/heitml"
        self.site = Site(self.enterContext(folder()))
        self.site.configure(f"datadir={self.root}/var/lib/heitml")
        self.site.write("index.hei", "<let se.a = 1><dbquery q>select 6 * 7 as n<dbrow><? q.n></dbquery>")

    def dpkg(self, *arguments):
        run("dpkg", f"--root={self.root}", f"--log={self.root}/log", "--force-depends,not-root,script-chrootless,bad-path",
            *arguments)

    def relocate(self, path):
        """Points an installed configuration at the temporary root."""
        path.write_text(path.read_text().replace("/usr/bin/heitml", str(self.program)))

    def test_it_names_its_dependencies_and_configuration_files(self):
        self.assertRegex(run("dpkg-deb", "--field", self.package, "Depends"), "libc6.*libmicrohttpd")
        self.assertEqual(set(run("dpkg-deb", "--info", self.package, "conffiles").split()),
                         {f"/{path.relative_to(self.root)}" for path in self.root.glob("etc/*/*/*")})
        self.assertIn("LGPL", (self.root / "usr/share/doc/heitml/notices/libcgicc-dev").read_text())

    def test_the_man_page_has_every_command_and_option(self):
        page = run("man", "--warnings", "-M", self.root / "usr/share/man", "heitml", env={"PATH": os.environ["PATH"]})
        self.assertNotIn("warning:", page)
        words = re.findall(r"--[a-z]+|heitml (?:check|serve|fcgi)", run(self.program, "--help"))
        self.assertGreater(len(words), 5)
        for word in words:
            self.assertIn(word, page)

    def test_the_units_are_valid(self):
        units = self.root / "usr/lib/systemd/system"
        self.relocate(units / "heitml.service")
        self.relocate(units / "heitml-work@.service")
        report = run("systemd-analyze", "verify", "--man=no", units / "heitml.socket", units / "heitml.service",
                     units / "heitml-work@srv-shop.service")
        self.assertNotIn("heitml", report)

    def test_the_documented_step_enables_apache(self):
        settings = self.root / "etc/apache2"
        (settings / "mods-enabled").mkdir()
        (settings / "envvars").touch()
        for name in ["actions", "alias", "cgi", "cgid", "dir", "mpm_event", "mpm_prefork", "proxy", "proxy_fcgi"]:
            shutil.copy(f"/etc/apache2/mods-available/{name}.load", settings / "mods-available")
        self.relocate(settings / "mods-available/heitml.conf")
        [module] = re.findall(r"^sudo a2enmod (\S+) &&", (PROJECT / "docs/deployment.md").read_text(), re.M)
        places = {"APACHE_CONFDIR": str(settings), "APACHE_STATE_DIRECTORY": str(self.root / "var/lib/apache2")}
        run("a2enmod", "mpm_event", module, env=os.environ | places)
        enabled = f"Include {settings}/mods-enabled/*.load\nInclude {settings}/mods-enabled/*.conf"
        with running("bare-apache", self.site.root, self.site.config, extra=enabled) as web:
            self.assertEqual(web.request("/").text, "42", web.log())

        run("a2enmod", "heitml-fastcgi", env=os.environ | places)
        self.assertTrue((settings / "mods-enabled/proxy_fcgi.load").exists())
        self.dpkg("--purge", "heitml")
        self.assertEqual([name for name in os.listdir(settings / "mods-enabled") if "heitml" in name], [])
        self.assertFalse(self.program.exists())
        self.assertEqual(len(list(self.root.glob("var/lib/heitml/**/site.db"))), 1)

    def test_the_documented_step_enables_nginx(self):
        [snippet] = set(re.findall(r"```nginx\ninclude (\S+);", (PROJECT / "docs/deployment.md").read_text()))
        self.assertEqual((self.root / "etc/nginx" / snippet).read_text(),
                         (PROJECT / "nginx-conf/heitml-fastcgi.conf").read_text())
        for kind in ["nginx-fastcgi", "nginx"]:
            with running(kind, self.site.root, self.site.config, program=self.program,
                         configurations=self.root / "usr/share/heitml") as web:
                self.assertEqual(web.request("/").text, "42", web.log())

    def test_only_the_web_server_can_use_the_data_folder(self):
        status = (self.root / "var/lib/heitml").stat()
        self.assertEqual((status.st_uid, status.st_mode & 0o777),
                         (SERVER_USER.pw_uid if SERVER_USER else os.geteuid(), 0o750))
