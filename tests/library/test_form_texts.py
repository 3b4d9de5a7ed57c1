"""What forms say to visitors, and whether their markup is valid."""
import re
import subprocess

from support.forms import SiteTest
from support.program import PROJECT, tool

FORM = '<include sesform.hei><session><sesform><fieldtext "a" descr="{limit}" mandatory=true maxlength=2><formbutton/></sesform>'
EVERY_TAG = """<include mform.hei><include sesfield.hei><include stdlay.hei><session><stdpage title="All">
<sessionForm><sessionFi "city"><sessionButton></sessionForm>
<forin state tuple("edit", "display")><mailform to="a@example.com" state=state fragment="top">
<fieldtext "a" descr="A" mandatory=true><fieldtext "b" password=true><fieldtextarea "c" value="x"><mailuseraddress "d">
<fieldinteger "e"><fieldreal "f"><fielddate "g"><fieldtime "h"><fieldcheckbox "i" descr="I">
<fieldcheckbox "j" 1 mandatory=true><fieldcheckbox "j" 2><fieldradio "k" 1 mandatory=true><fieldradio "k" 2>
<fieldselect "l" tuple(1, 2)><fieldselect "m" tuple(1, 2) multiple=true><fieldfileupload "n" multiple=true>
<dfieldarea "c"><formbutton>Look</formbutton><mailformbutton/></mailform></forin></stdpage>"""


class Texts(SiteTest):
    def message(self, source=FORM, **values):
        return self.post(self.get(source).filled(**values)).messages[0]

    def test_german(self):
        for language in ["de", "de-AT"]:
            self.site.configure(f"language={language}")
            self.assertEqual(self.message(a="xyz"), "{limit} darf höchstens 2 Zeichen haben.")
            self.assertEqual(self.get().all(tag="button")[0]["text"], "Absenden")

    def test_a_site_replaces_single_texts(self):
        source = FORM + '<def sitetexts language><return tuple(required="<{field}> {other} " + language)></def>'
        self.assertEqual(self.message(source), "<{limit}> {other} en")
        self.assertEqual(self.message(source, a="xyz"), "{limit} can have at most 2 characters.")

    def test_another_language_needs_the_sites_texts(self):
        self.site.configure("language=fr")
        self.assertFails(FORM, 'there are no texts for the language "fr"')
        self.assertEqual(self.message(FORM + '<def sitetexts><return tuple(required="Obligatoire.")></def>'), "Obligatoire.")
        self.assertFails(FORM + "<def sitetexts><return tuple(required=5)></def>", "must be a key with a string")

    def test_both_languages_and_the_manual_have_the_same_keys(self):
        english, german = (dict(re.findall(r'^ +(\w+)="(.*)"', part, re.M)) for part in
                           (PROJECT / "core/library/forms/formtexts.hei").read_text().split("def _german"))
        self.assertEqual(*({key: re.findall(r"{\w+}", text) for key, text in table.items()} for table in [english, german]))
        manual = (PROJECT / "docs/fields.md").read_text()
        self.assertEqual([key for key in english if f"`{key}`" not in manual], [])


class Markup(SiteTest):
    def assertValid(self, page):
        done = subprocess.run([tool("tidy"), "-quiet", "-errors", "--drop-empty-elements", "no"],
                              input=page.reply.body, capture_output=True, check=False)
        # tidy 5.6 is older than the attribute inputmode.
        self.assertEqual([line for line in done.stderr.decode().splitlines() if '"inputmode"' not in line], [])
        ids = [element["id"] for element in page.elements if "id" in element]
        self.assertEqual(len(ids), len(set(ids)))
        self.assertLessEqual({element[name] for element in page.elements for name in ["for", "aria-describedby"]
                              if name in element}, set(ids))

    def test_every_tag_in_both_editions(self):
        for edition in [1, 2]:
            self.site.configure(f"edition={edition}")
            page = self.get(EVERY_TAG)
            refused = self.post(page.filled(1, e="x"))
            self.assertEqual(len(refused.messages), 4)
            for shown in [page, refused, self.post(page.filled(1, a="x", _token="old", _subject="other"))]:
                self.assertValid(shown)
                self.assertNotIn("null", shown.reply.text)
