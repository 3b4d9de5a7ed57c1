"""Choosing a language, and catalogues as gettext's own tools write and read them."""
import gettext
import json
import subprocess
import time

from support.forms import SiteTest
from support.jobs import JobSite
from support.program import HEITML, folder, tool, wait_until
from support.worker import worker

RULES = {
    "pl": "nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);",
    "ar": "nplurals=6; plural=n==0 ? 0 : n==1 ? 1 : n==2 ? 2 : n%100>=3 && n%100<=10 ? 3 : n%100>=11 ? 4 : 5;",
    "fr": "nplurals=2; plural=n > 1", "ja": "nplurals=1; plural=0;",
    "xx": "nplurals = 4; plural = !(n%7) ? 3 : n && 100/n > 9 || n*2-1+3 == 102;"}


def header(charset="UTF-8", rule=RULES["pl"]):
    return f'#, fuzzy\nmsgid ""\nmsgstr ""\n"Content-Type: text/plain; charset={charset}\\n"\n"Plural-Forms: {rule}\\n"\n\n'


def entry(text, translation):
    return f'msgid "{text}"\nmsgstr "{translation}"\n\n'


class LanguageTest(SiteTest):
    config = "edition = 3"

    def run_tool(self, name, *words):
        done = subprocess.run([tool(name), *words], cwd=self.site.root / ".languages", capture_output=True, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def translated(self, language, *calls):
        return json.loads(self.output(f'<let setlanguage("{language}"); respond([{", ".join(calls)}])>'))


class Choosing(LanguageTest):
    def test_the_browsers_wishes(self):
        for wishes, expected in [
                (None, "en"), ("de", "de"), ("DE-at,en;q=0.5", "de"), ("de-CH", "de-CH"), ("en;q=0.2, de ; q=0.9", "de"),
                ("pt", "pt_BR"), ("pt-PT,de;q=0.1", "pt_BR"), ("ja", "en"), ("ja, *;q=0.1, en;q=0", "de-CH"), ("de;q=0", "en"),
                ("den", "en"), (",;q=,\xff;;, de;q=nan, pt", "pt_BR")]:
            with self.subTest(wishes):
                reply = self.run_page('<? preferredlanguage(["en", "de-CH", "de", "pt_BR"])>', HTTP_ACCEPT_LANGUAGE=wishes)
                self.assertEqual((reply.text, reply.header("Vary")), (expected, "Accept-Language"))
        self.assertFails("<? preferredlanguage([])>", "a list of language tags")

    def test_vary_stays_beside_the_pages_own(self):
        reply = self.run_page('<let preferredlanguage(["en"]); preferredlanguage(["en"]); setheader("Vary", "Cookie")>')
        self.assertEqual(sorted(value for name, value in reply.headers if name == "Vary"), ["Accept-Language", "Cookie"])

    def test_the_option_counts_until_the_page_chooses(self):
        self.site.configure("language = de_AT")
        self.assertEqual(self.output('<? currentlanguage()> <let setlanguage("ZH_hant_tw")><? currentlanguage()> '
                                     "<let setlanguage(null)><? currentlanguage()>"), "de-AT zh-Hant-TW de-AT")

    def test_a_job_chooses_for_itself_alone(self):
        site = JobSite(self.enterContext(folder()))
        site.start_empty()
        site.write(".languages/de.po", entry("Invoice", "Rechnung"))
        site.write("jobs/mail.heitml", '<let logmessage(translate("Invoice")); setlanguage(ff.language); logmessage(translate("Invoice"))>')
        site.output('<let setlanguage("de")><forin n, [1, 2]><let enqueue("jobs/mail.heitml", {language: currentlanguage()})></forin>')
        self.assertEqual([line.partition("note: ")[2] for line in site.work().splitlines() if "note: " in line], ["Invoice", "Rechnung"] * 2)

    def test_a_tag_opens_nothing_but_a_catalogue(self):
        self.site.write("secret.po", entry("a", "secret"))
        self.site.write(".languages/de.po", entry("a", "b"))
        for tag in ["../secret", "de/../../secret", "de%00", "de.po", "", "de-", "d" * 300]:
            with self.subTest(tag):
                self.assertFails('<let setlanguage(ff.tag)><? translate("a")>', "is no language tag", "tag=" + tag)


class Catalogues(LanguageTest):
    def test_it_falls_back_to_the_broader_language_and_to_the_source(self):
        self.site.write(".languages/de.po", entry("January", "Januar") + entry("May", "Mai"))
        self.site.write(".languages/de_AT.po", entry("January", "Jänner") + entry("May", ""))
        self.assertEqual(self.translated("de-at", 'translate("January")', 'translate("May")', 'translate("June")', 'translate("")'),
                         ["Jänner", "Mai", "June", ""])
        self.site.write(".languages/de-AT.po", "")
        self.assertFails('<let setlanguage("de-AT")><? translate("a")>', "two catalogues")

    def test_a_worker_sees_a_change_and_keeps_no_choice(self):
        with worker(self.site) as process:
            for translation in ["one", "two"]:
                path = self.site.write(".languages/de.po", entry("a", translation))
                for age in [0, 0.2]:
                    wait_until(lambda: time.time() > path.stat().st_ctime + age, "the file is old enough to be kept")
                    self.assertEqual(process.output('<? translate("a")> <let setlanguage("de")><? translate("a")>'), "a " + translation)

    def test_a_translation_and_its_values_are_text(self):
        self.site.write(".languages/en.po", entry("{a}", "<b>{a}</b> {b} {{c}} {none}{typo}"))
        self.assertEqual(self.output('<? translate("{a}", {a: "<i>{b}", b: decimal("1.50"), c: 1, none: null})>'),
                         "&lt;b&gt;&lt;i&gt;{b}&lt;/b&gt; 1.50 {1} {typo}")
        self.assertFails('<? translate("a", plural="b")>', "needs the number n")
        self.assertFails('<? translate("{a}", {a: []})>', "must be a string or a number")

    def test_entries_count_as_for_msgfmt(self):
        self.site.write(".languages/pl.po", header() + r'''# A note
#: page.hei:1
#, fuzzy, python-brace-format
#| msgid "old"
msgid "fuzzy"
msgstr "wrong"

#, fuzzy
#~ msgid "obsolete"
#~ msgstr "wrong"

msgid ""
"long "
  "text"
msgstr "a\tb\n"
"\"c\" \\ \101\x42"
msgctxt "month"
msgid "May"
msgstr "maj"
msgid "May" msgstr "może"
''')
        self.run_tool("msgfmt", "pl.po", "-o", "pl.mo")
        with open(self.site.root / ".languages/pl.mo", "rb") as file:
            theirs = gettext.GNUTranslations(file)
        texts = ["fuzzy", "obsolete", "long text", "May"]
        self.assertEqual(self.translated("pl", *(f'translate("{text}")' for text in texts), 'translate("May", context="month")'),
                         [*map(theirs.gettext, texts), theirs.pgettext("month", "May")])

    def test_plural_rules_as_python_reads_them(self):
        counts = [*range(130), 1000001, 2 ** 40 + 2]
        for language, rule in RULES.items():
            forms = "".join(f'msgstr[{index}] "{index}"\n' for index in range(int(rule.split(";")[0][-1])))
            self.site.write(f".languages/{language}.po", header(rule=rule) + 'msgid "a"\nmsgid_plural "b"\n' + forms)
            choose = gettext.c2py(rule.split(";")[1].partition("=")[2])
            self.assertEqual(self.translated(language, *(f'translate("a", {{n: {count}}}, plural="b")' for count in counts)),
                             [str(choose(count)) for count in counts])
        self.assertEqual(self.translated("en", *(f'translate("a", {{n: {n}}}, plural="b")' for n in ["-1", "1.5", "'1'", "1.0", 0])),
                         list("abaab"))

    def test_charsets_and_line_ends(self):
        for charset, text in [("ISO-8859-2", "żółć"), ("KOI8-R", "Привет"), ("CP1251", "Привет"), ("SHIFT_JIS", "表示ソ"),
                              ("ISO-8859-1", "Grüße"), ("EUC-KR", "한국"), ("BIG5", "功能"), ("UTF-8", "😀")]:
            with self.subTest(charset):
                self.site.write(".languages/pl.po", header() + entry("a", text))
                self.site.write(".languages/pl.po", self.run_tool("msgconv", "-t", charset, "pl.po").replace(b"\n", b"\r\n"))
                self.assertEqual(self.translated("pl", 'translate("a")'), [text])
        self.site.write(".languages/pl.po", "\ufeff" + header("CHARSET", "nplurals=INTEGER; plural=EXPRESSION;") + entry("a", "ż"))
        self.assertEqual(self.translated("pl", 'translate("a")'), ["ż"])

    def test_a_broken_file_names_its_line(self):
        for content, line, message in [
                ('msgid "a"\nmsgstr "b\n', 2, "no closing quote"), ('msgid "a"\n\nmsgid "b"\nmsgstr ""', 1, "no msgstr"),
                ('\nmsgid "a"\nmsgstr "\\q"', 3, "starts no escape"), ('msgid "a"\nmsgstr\n', 2, "double quotes"),
                (entry("a", "b") + "<<<<<<< HEAD\n", 4, "expected msgid"), (entry("a", "b") * 2, 4, "already in line 1"),
                ('msgid "a"\nmsgid_plural "b"\nmsgstr[1] "c"', 3, "expected msgstr[0]"), ('"a"', 1, "follows no"),
                ('msgid "a"\nmsgid_plural "b"\nmsgstr[0] "c"\nmsgstr[1] "c"\nmsgstr[2] "c"', 1, "Plural-Forms"),
                (header("EBCDIC"), 3, "charset 'EBCDIC'"), (header().encode() + b'msgid "a"\nmsgstr "\xfc"', 8, "not in the charset"),
                (header(rule="nplurals=2; plural=n %;"), 2, "ends too early"), (header(rule="nplurals=2; plural=n/0;"), 2, "by zero"),
                (header(rule="nplurals=2; plural=5;"), 2, "nplurals is 2"),
                (header(rule="nplurals=2; plural=" + "(" * 100000), 2, "longer than")]:
            with self.subTest(message):
                self.site.write(".languages/en.po", content)
                reply = self.run_page('<? translate("a")>')
                self.assertEqual(reply.status, 500)
                self.assertIn(f"en.po:{line}:", reply.log)
                self.assertIn(message, reply.log)


class Template(LanguageTest):
    def collect(self, *words):
        return subprocess.run([HEITML, "translate", *words], cwd=self.site.root, capture_output=True, text=True, check=False,
                              env={"HEITML_CONFIG": str(self.site.config)})

    def test_gettext_takes_it_and_the_page_takes_the_result(self):
        self.site.write("parts/layout.heitml", '<def unused a=translate("Usual")><frame><? translate("May", context="month")></def>')
        self.site.write("jobs/mail.heitml", '<? translate(text="A job")>')
        self.site.write("tests/a.heitml", '<? translate("A test")>')
        page = r'''<def frame></def><include parts/layout.heitml>
            <? translate("Say \"ü\"\n" + "\\ {") + translate("{n} file", {n: 2}, plural="{n} files") + translate(ff.x ?? "")>
            <!-- --><? translate("May") + translate("May")>'''
        self.site.write("page.hei", page)
        done = self.collect()
        self.assertEqual((done.returncode, done.stderr.count("no plain constant")), (0, 1), done.stderr)
        self.assertIn("Wrote 6 texts", done.stdout)
        self.assertIn("#: page.hei:3\nmsgid \"May\"", (self.site.root / ".languages/messages.pot").read_text())
        self.site.write(".languages/pl.po", header() + entry("May", "Może"))
        self.run_tool("msgmerge", "--update", "--no-fuzzy-matching", "pl.po", "messages.pot")
        self.run_tool("msgfmt", "--check", "pl.po", "-o", "pl.mo")
        self.run_tool("msgen", "messages.pot", "-o", "en.po")
        self.run_tool("msgfilter", "--keep-header", "-i", "en.po", "-o", "en.po", "tr", "a-m", "A-M")
        self.assertEqual(" ".join(self.output(page).split()), r'SAy "ü" \ {2 FILEs <!-- -->MAyMAy')

    def test_a_page_with_an_error_leaves_the_template_alone(self):
        self.site.write(".languages/messages.pot", "old")
        self.site.write("page.hei", "<if>")
        done = self.collect()
        self.assertEqual((done.returncode, (self.site.root / ".languages/messages.pot").read_text()), (1, "old"))
        self.assertIn("page.hei:1", done.stderr)

    def test_a_site_adds_a_language_to_the_library(self):
        self.assertNotIn("is required", self.collect("--output", "-").stdout)
        self.assertEqual(self.collect("--library").returncode, 0)
        self.run_tool("msgen", "messages.pot", "-o", "fr.po")
        self.run_tool("msgfmt", "--check-format", "fr.po", "-o", "fr.mo")
        self.run_tool("msgfilter", "--keep-header", "-i", "fr.po", "-o", "fr.po", "sed", "s/^/fr:/")
        self.assertIn("fr:There is nothing here yet.", (self.site.root / ".languages/fr.po").read_text())
        page = self.get('<include sesform.hei><let setlanguage("fr")><sesform><fieldreal "a"><formbutton/></sesform>')
        self.assertEqual(page.all(tag="button")[0]["text"], "fr:Submit")
        self.assertRegex(self.post(page.filled(a="1.500")).messages[0], "^fr:a can be read in two ways.*as in 1.5.$")
