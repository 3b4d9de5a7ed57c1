"""The example site speaks English and German."""
import shutil
import subprocess

from support.forms import Page
from support.in_place import InPlaceTest, pressed, texts
from support.program import HEITML, PROJECT, tool


class ExampleSite(InPlaceTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(PROJECT / "examples", self.site.root, dirs_exist_ok=True)

    def heading(self, query="", **variables):
        return texts(Page(self.site.request("account.hei", query, **variables)), tag="h1")[0]

    def test_the_switch_beats_the_browser_and_is_remembered(self):
        self.assertEqual([self.heading(), self.heading(HTTP_ACCEPT_LANGUAGE="de-CH"), self.heading("language=../x")],
                         ["Log in", "Anmelden", "Log in"])
        self.assertEqual([self.heading("language=de"), self.heading(HTTP_ACCEPT_LANGUAGE="en"), self.heading("language=en")],
                         ["Anmelden", "Anmelden", "Log in"])

    def test_a_form_can_be_sent_after_a_switch(self):
        page = Page(self.site.request("account.hei"))
        self.heading("language=de")
        answer = self.post(pressed(page, "Log in", email="ada@example.org"), "account.hei")
        self.assertEqual(answer.messages, ['Passwort ist ein Pflichtfeld.'])

    def test_the_catalogue_has_every_text(self):
        subprocess.run([HEITML, "translate", self.site.root], env={"HEITML_CONFIG": self.site.config}, capture_output=True, check=True)
        done = subprocess.run([tool("msgcmp"), "de.po", "messages.pot"], cwd=self.site.root / ".languages", capture_output=True,
                              text=True, check=False)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
