"""In edition 3, fields, lists and messages follow the request's language."""
import random

from support.in_place import InPlaceTest, did, texts

LANGUAGES = "en de de-CH fr es pt-BR sv pl ru hi en-IN ar-EG fa bn he ja tr tlh".split()
HEAD = '<include sesform.hei><include dbform.hei><include dbdisplay.hei><include dbcontainer.hei>' \
    '<let setlanguage(cookie("language") ?? "de")>'
PRICES = """create table prices (id integer primary key, name varchar(20), price decimal(10,3), weight real, year integer, day date);
insert into prices values (1, 'Tea', 1.234, 1234.5, 2026, '2026-03-01')"""


def form(fields, action="tojson(values)"):
    return f'{HEAD}<sesform>{fields}<formaction "Go" values>{did(action)}</formaction></sesform>'


class SwitchingTest(InPlaceTest):
    def get(self, source, language="de"):
        self.site.cookies["language"] = language
        return super().get(source)

    def press(self, page, label, language="de", **values):
        self.site.cookies["language"] = language
        return super().press(page, label, **values)


class Fields(SwitchingTest):
    def test_what_a_field_shows_it_reads_back_in_any_language(self):
        chance = random.Random(1)
        for drawn in LANGUAGES:
            fields, numbers = "", []
            for index in range(30):
                places = chance.choice([0, 1, 2, 3, 3, 3, 4])
                number = chance.choice(["", "-"]) + str(chance.randrange(1, 10 ** chance.randint(1, 7)))
                number += "." + "".join(chance.choices("0123456789", k=places)) if places else ""
                tag, value = chance.choice([("fielddecimal", f'decimal("{number}")'), ("fieldreal", f'real("{number}")'),
                                            (f"fielddecimal places={places}", f'decimal("{number}")'), ("fieldreal", "1.5e-9"),
                                            ("fieldinteger", number.partition(".")[0])])
                fields += f'<{tag} name="n{index}" value={value}>'
                numbers.append(f'string(values.n{index}) == string({value})')
            with self.subTest(drawn):
                self.sql("delete from done")
                page = self.get(form(fields, f'(({" && ".join(numbers)}) ? "same" : tojson(values))'), language=drawn)
                answer = self.press(page, "Go", language=chance.choice([drawn, "en", "de"]))
                self.assertEqual((answer.messages, self.done()), ([], ["same"]))

    def test_what_localnumber_writes_can_be_typed(self):
        for language in LANGUAGES:
            with self.subTest(language):
                self.sql("delete from done")
                page = self.get(form('<fielddecimal "a"><q><? localnumber(decimal("-1234567.50"))></q>', "string(values.a)"),
                                language=language)
                self.press(page, "Go", language=language, a=texts(page, tag="q")[0])
                self.assertEqual(self.done(), ["-1234567.50"])

    def test_input_is_read_as_the_form_was_drawn(self):
        for drawn, sent in [("de", "de"), ("de", "en"), ("en", "de"), ("en", "en")]:
            with self.subTest(drawn + sent):
                self.sql("delete from done")
                own, other = ("1,234", "1.234") if drawn == "de" else ("1.234", "1,234")
                page = self.get(form('<fieldreal "a" value=1.234><fielddecimal "b" places=2>', "string(values.a)"), language=drawn)
                self.assertEqual(page.control("a")["value"], own)
                for _ in range(2):
                    page = self.press(page, "Go", language=sent, a=other, b=own)
                    self.assertEqual(len(page.messages), 2)
                self.press(page, "Go", language=sent, a=own, b="")
                self.assertEqual(self.done(), ["1.234"])

    def test_lines_are_read_as_they_were_drawn(self):
        page = self.get(form('<fieldrows "lines" value=[{a: 1.234}]><fieldreal "a"></fieldrows>'))
        self.assertEqual([control["value"] for control in page.all(tag="input", inputmode="decimal")], ["1,234"])
        self.press(page, "Go", language="en")
        self.assertEqual(self.done(), ['{"lines":[{"a":1.234}]}'])

    def test_limits_and_displayed_values(self):
        page = self.get(form('''<fieldreal "a" min=1000.5><fielddate "b" max="2026-03-01"><fieldinteger "c" value=2026 state="display">
            <fielddecimal "d" value=1234.5 places=2 state="display"><fielddate "e" value="2026-03-01" state="display">'''))
        self.assertEqual(texts(page, class_="field-value"), ["2026", "1.234,50", "01.03.2026"])
        first, second = self.press(page, "Go", a="1", b="2027-01-01").messages
        self.assertIn("mindestens 1000,5", first)
        self.assertIn("01.03.2026", second)

    def test_a_refused_action_takes_its_choice_of_language_back(self):
        page = self.get(HEAD + '<sesform><formaction "Go"><let setlanguage("fr"); formrefuse("No.")></formaction></sesform>'
                        "[<? currentlanguage()>]")
        self.assertSays(self.press(page, "Go"), "[de]")

    def test_the_page_for_a_form_that_is_gone(self):
        page = self.get(form('<fieldtext "a">'))
        self.site.write("page.hei", HEAD)
        answer = self.press(page, "Go", a="x")
        self.assertEqual((answer.all(tag="html")[0]["lang"], texts(answer, tag="h1")), ("de", ["Nicht gespeichert"]))

    def test_sitetexts_beats_a_catalogue_which_beats_the_shipped_texts(self):
        self.site.write(".languages/de.po", 'msgid "Submit"\nmsgstr "Los"\nmsgid "Remove"\nmsgstr "Umziehen"\n'
                        'msgctxt "heitml"\nmsgid "Remove"\nmsgstr "Weg"\nmsgid "Add a line"\nmsgstr "Mehr"')
        page = self.get(HEAD + '<def sitetexts language><return {addLine: language}></def>'
                        '<sesform><fieldrows "l"><fieldtext "a"></fieldrows><formbutton/></sesform>', language="de-AT")
        self.assertLessEqual({"Los", "Weg", "de-at"}, set(texts(page, tag="button")))

    def test_older_editions_keep_their_notation(self):
        self.site.configure("edition = 2\nlanguage = de")
        page = self.get('<include sesform.hei><session><sesform><fieldreal "a" value=1.5><fieldreal "b" value=1234.5 state="display"></sesform>')
        self.assertEqual((page.control("a")["value"], texts(page, class_="field-value")), ("1.5", ["1234.5"]))


class Tables(SwitchingTest):
    def setUp(self):
        super().setUp()
        self.sql(PRICES)

    def test_cells(self):
        for head, cells in [(HEAD, ["1,234", "1.234,5", "2026", "01.03.2026"]),
                            ("<include dbform.hei><include dbdisplay.hei><include dbcontainer.hei>", ["1.234", "1234.5", "2026", "2026-03-01"])]:
            for tag in ['<dbdisplay relation="prices"></dbdisplay>', '<dbcontainer relation="prices" key=1></dbcontainer>']:
                self.assertEqual(texts(self.get(head + tag), tag="td")[2:], cells)

    def test_a_switch_neither_changes_a_row_nor_makes_a_conflict(self):
        self.sql("create trigger noted after update of price, weight on prices begin insert into done values ('written'); end")
        for drawn, sent, label in [("de", "en", "Speichern"), ("en", "de", "Save")]:
            page = self.get(HEAD + '<dbform relation="prices" key=1></dbform>', language=drawn)
            self.assertEqual(page.control("price")["value"], "1,234" if drawn == "de" else "1.234")
            answer = self.press(page, label, language=sent, name=sent)
            self.assertEqual((answer.reply.status, answer.messages), (303, []))
            self.assertEqual((self.rows("select name, price, weight from prices"), self.done()), ([(sent, 1.234, 1234.5)], []))

    def test_after_a_switch_an_untouched_control_takes_the_other_visitors_value(self):
        page = self.get(HEAD + '<dbform relation="prices" key=1></dbform>')
        self.sql("update prices set price = 2.345")
        conflict = self.press(page, "Speichern", language="en", name="Mine")
        self.press(conflict, "Save", language="en")
        self.assertEqual(self.rows("select name, price from prices"), [("Mine", 2.345)])
