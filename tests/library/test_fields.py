"""formfields.hei: how each field reads what people type."""
import json
import re
import urllib.parse

from support.forms import Page, SiteTest


class Fields(SiteTest):
    def form(self, fields):
        return self.get(f'<include sesform.hei><session><? tojson(default(page.f.ff.v, null)) html>\n'
                        f'<sesform oid="f">{fields}</sesform>')

    def check(self, field, valid, invalid, keeps_text=True):
        for text, value in valid.items():
            page = self.post(self.form(field).filled(v=text))
            self.assertEqual((page.messages, json.loads(page.reply.text.split("\n")[0])), ([], value), text)
        for text, message in invalid.items():
            page = self.post(self.form(field).filled(v=text))
            self.assertIn(message, "".join(page.messages), text)
            if keeps_text and page.control("v").get("type") in ["text", "email"]:
                self.assertEqual(page.control("v")["value"], text)

    def test_text(self):
        self.check('<fieldtext "v" maxlength=3 minlength=2>', {" ab ": "ab", "": None, "äöü": "äöü", "a\nb": "a b"},
                   {"abcd": "at most 3", "a": "at least 2"})
        self.check('<fieldtext "v" trim=false empty=true>', {" a": " a", "": "", None: ""}, {})

    def test_html_attributes_are_honoured(self):
        self.check('<fieldtext "v" required=true pattern="[0-9]+">', {"12": "12"}, {"": "is required", "1a": "not in the form"})
        self.check('<fieldtext "v" value="kept" disabled=true>', {None: "kept"}, {})
        self.check('<fielddate "v" min="2026-01-01">', {"1.1.2026": "2026-01-01"}, {"2025-12-31": "before 2026-01-01"})
        self.assertIn("checked", self.form('<fieldcheckbox "v" value=1>').control("v"))
        page = self.post(self.form('<fieldtext "p" type="password">').filled(p="hunter2"))
        self.assertNotIn(b"hunter2", page.reply.body + self.stored())

    def test_a_limit_in_quotes_is_a_number(self):
        self.check('<fieldinteger "v" min="7" max="50">', {"9": 9, "12": 12}, {"6": "at least 7", "100": "at most 50"})
        self.check('<fieldreal "v" min="" max="10.50">', {"9.5": 9.5}, {"100": "at most 10.50"})
        self.check('<fieldtext "v" minlength="2" maxlength="10">', {"abc": "abc"}, {"a": "at least 2", "a" * 100: "at most 10"})
        with self.assertRaisesRegex(AssertionError, "v: a limit must be a number"):
            self.check('<fieldinteger "v" max="ten">', {"1": 1}, {})

    def test_a_limit_for_a_day_is_read_as_a_day(self):
        self.check('<fielddate "v" min="20.12.2026" max="2027-1-5">', {"2026-12-20": "2026-12-20", "5.1.2027": "2027-01-05"},
                   {"2026-12-19": "before 20.12.2026", "2027-02-01": "after 2027-1-5"})

    def test_a_limit_that_is_no_day_is_the_authors_error(self):
        for limit in ['min="01/02/2026"', 'max="today"', 'min="1.2.26"']:
            self.assertFails(f'<include sesform.hei><session><sesform><fielddate "v" {limit}></sesform>', 'write it like "2026-12-20"')
        self.check('<fielddate "v" min="2026" max="">', {"2026-01-01": "2026-01-01"}, {"2025-12-31": "before 2026"})
        self.check('<fielddate "v" max="2026-02-31">', {"2026-02-28": "2026-02-28"}, {"2026-03-01": "after"})

    def test_an_optional_password_that_was_dropped_is_asked_for_again(self):
        page = self.form('<fieldinteger "n" errmsg="No."><fieldtext "v" descr="V" password=true><fieldtext "m" password=true mandatory=true>')
        self.assertEqual([self.post(page.filled(n=number, v=password, m="x")).messages for number, password in
                          [("x", "secret"), ("x", ""), ("1", "secret")]], [["No.", "Please type V again."], ["No."], []])

    def test_a_select_box_keeps_a_value_that_its_options_lack(self):
        field = '<fieldselect "v" options=["S", "M"] value=%s>'
        self.assertEqual([option["text"] for option in self.form(field % "7").all(selected="")], ["7"])
        self.check(field % "7", {"7": 7, "M": "M", "": None}, {"8": "one of the choices"})
        self.check(field % "0 mandatory=true", {"M": "M"}, {"0": "one of the choices", "": "required"})
        self.assertEqual(self.chosen(field % '["XL", "S"] multiple=true', "XL", "S")[1], ["XL", "S"])

    def test_a_box_is_ticked_as_in_html(self):
        self.assertIn("checked", self.form('<fieldcheckbox "v" checked="checked">').control("v"))

    def test_truth_in_quotes(self):
        for tag in ["fieldtext", "fieldtextarea"]:
            self.check(f'<{tag} "v" trim="false" empty="true">', {" a": " a", "": ""}, {})
            self.assertFails(f'<include sesform.hei><session><sesform><{tag} "v" trim="no"></sesform>', "v: trim must be true or false")
        self.assertIn("checked", self.form('<fieldcheckbox "v" checked="true">').control("v"))

    def test_a_nul_is_not_dropped_in_silence(self):
        for field in ['<fieldtext "v">', '<fieldtextarea "v">', '<fieldinteger "v">']:
            self.check(field, {}, {"1\0002": "invisible character"}, keeps_text=False)

    def test_one_line_shows_line_breaks_as_spaces(self):
        self.assertEqual(self.form(r'<fieldtext "v" value="a\r\nb\nc">').control("v")["value"], "a b c")

    def test_options_are_a_list(self):
        self.assertFails('<include sesform.hei><session><sesform><fieldselect "v" "Lunch, Dinner"></sesform>', "options must be a list")

    def test_a_select_box_knows_its_number_however_it_is_written(self):
        for options, value, chosen in [("[7.7, 19]", '"7.70"', ["7.7"]), ("[7.7, 19]", '"19.00"', ["19"]), ('["7.70"]', "7.7", ["7.70"]),
                                       ("[false, true]", "1", ["true"]), ("[1, 10]", '"100"', ["100"]), ('["1.1"]', '"1.10"', ["1.10"]),
                                       ('[1.1, "1.10"]', '"1.10"', ["1.10"])]:
            self.site.cookies.clear()
            text = self.form(f'<fieldselect "v" options={options} value={value}>').reply.text
            self.assertEqual(re.findall(r'<option value="([^"]*)" selected', text), chosen, (options, value))

    def test_an_object_is_no_text(self):
        page = self.post(self.form('<fieldtext "v" mandatory=true>').filled(**{"v": None, "v.a": "1"}))
        self.assertEqual(page.messages, ["v is required."])

    def test_text_area(self):
        self.check('<fieldtextarea "v" trim=false>', {"\r\na\r\n</textarea>": "\na\n</textarea>"}, {})
        self.assertEqual(self.get().control("v")["text"], "\n\na\n</textarea>")

    def test_a_password_is_never_echoed_or_kept(self):
        for hook in ["", '<def process><let redirect("/")></def>', '<def oncheck><return "No."></def>']:
            page = self.post(self.form(f'<fieldtext "v" password=true>[<dfield "v">]{hook}').filled(v=" hunter2 "))
            self.assertNotIn("hunter2", page.reply.text.partition("\n")[2])
            self.assertNotIn(b"hunter2", self.stored())
        self.assertEqual(page.reply.text.split("\n")[0], '" hunter2 "')

    def test_integer(self):
        self.check('<fieldinteger "v" min=-5>',
                   {" 42 ": 42, "-5": -5, "+7": 7, "1 000": 1000, "1,234,567": 1234567, "1.234.567": 1234567, "": None},
                   {"1,000": "two ways", "1.000": "two ways", "1.5": "whole", "x": "a number", "-6": "at least -5",
                    "3000000000": "too large", "1 2": "a number", "nan": "a number"})

    def test_real(self):
        self.check('<fieldreal "v" max=1e7>',
                   {"1,5": 1.5, "3.141": 3.141, "0,125": 0.125, "1.234,5": 1234.5, "1,234.5": 1234.5, ".5": 0.5,
                    "1 234,5": 1234.5, "1'234": 1234.0, "2e3": 2000.0},
                   {"1,500": "with a point", "1,2,3": "a number", "1e8": "at most", "1e999": "too large"})

    def test_real_in_german(self):
        self.site.configure("language=de")
        self.check('<fieldreal "v">', {"1,5": 1.5, "1.5": 1.5, "0.125": 0.125, "1.500,25": 1500.25, "1.500.000": 1.5e6},
                   {"1.500": "mehrdeutig", "-12.345": "mehrdeutig", "1,500": "mehrdeutig"})
        page = self.form('<fieldreal "v" value=3.141>')
        self.assertEqual(page.control("v")["value"], "3,1410")
        self.assertRegex(self.post(page.filled()).reply.text, r"^3\.141\n")

    def test_a_file_that_was_lost_is_asked_for_again(self):
        page = self.form('<fieldtext "t" mandatory=true errmsg="No."><fieldfileupload "v" descr="V">')
        again = "Please choose the file for V again."

        def messages(filename, **values):
            parts = [f'name="{name}"\r\n\r\n{value}' for name, value in page.filled(**values).items()]
            parts.append(f'name="f.v"; filename="{filename}"\r\n\r\n{filename}')
            body = "".join(f"--B\r\nContent-Disposition: form-data; {part}\r\n" for part in parts) + "--B--\r\n"
            reply = self.site.request("page.hei", body=body.encode(), CONTENT_TYPE="multipart/form-data; boundary=B")
            return Page(reply).messages

        self.assertEqual([messages("a"), messages(""), messages("a", t="x"), messages("a", t="x")],
                         [["No.", again], ["No."], [], ["This form has already been sent."]])
        self.assertEqual(messages("a", t="y", _token="old")[1:], [again])
        for filename in ["é" * 501, "a\x01b"]:
            self.assertEqual(messages(filename, t="z"), ["Please give the file for V a shorter, plain name."])
        self.assertEqual(messages("é" * 500, t="z"), [])

    def test_date(self):
        self.check('<fielddate "v">',
                   {"2026-12-20": "2026-12-20", " 20.12.2026": "2026-12-20", "1.2.2026": "2026-02-01",
                    "12/20/2026": "2026-12-20", "20/12/2026": "2026-12-20", "29.2.2024": "2024-02-29"},
                   {"03/04/2026": "two ways", "20.12.26": "full date", "29.2.2100": "calendar", "2026-13-01": "calendar",
                    "2026-00-01": "calendar", "soon": "2026-12-20"})

    def test_email(self):
        self.check('<fieldemail "v">', {" a.b+c@example.com": "a.b+c@example.com", "ö@bücher.example": "ö@bücher.example"},
                   dict.fromkeys(["a", "a@b", "a b@example.com", "a@example.com, b@example.com"], "name@example.com"))

    def test_unicode_in_text_and_addresses(self):
        self.check('<fieldtext "v" mandatory=true>', {}, {"\u3000": "required"}, keeps_text=False)
        self.check('<fieldemail "v">', {"a@example.com\u00a0": "a@example.com", "a@ตัวอย่าง.ไทย": "a@ตัวอย่าง.ไทย",
                                        "a@उदाहरण.भारत": "a@उदाहरण.भारत"}, {"a..b@example.com": "name@example.com"})

    def test_a_pattern_is_read_as_by_a_browser(self):
        self.check(r'<fieldtext "v" pattern="\d{5}">', {"12345": "12345"}, {"１２３４５": "not in the form"})
        self.check(r'<fieldtext "v" pattern="[\u00C0-\u017F]+">', {"éŁ": "éŁ"}, {"e": "not in the form"})
        self.check(r'<fieldtext "v" pattern="[\d-(]+">', {"1-(": "1-("}, {"a": "not in the form"})
        self.assertIn("is ignored", self.post(self.form('<fieldtext "v" pattern="(">').filled(v="a")).reply.log)
        fields = self.form('<fieldtext "v" pattern=".*(?<=a+)">').filled(v="a")
        reply = self.site.request("page.hei", body=urllib.parse.urlencode(fields).encode())
        self.assertEqual((reply.status, "cannot be checked on the server" in reply.log), (500, True))

    def test_large_integers_in_edition_2(self):
        self.site.configure("edition=2")
        self.check('<fieldinteger "v">', {"9 007 199 254 740 993": 9007199254740993, "2e3": 2000}, {"9" * 20: "too large"})

    def test_time(self):
        self.check('<fieldtime "v">',
                   dict.fromkeys(["14:30", "14.30", "1430", "14h30", "2:30 PM", "2.30p.m.", "14:30:00", "14:30 Uhr"], "14:30")
                   | {"9": "09:00", "14": "14:00", "930": "09:30", "12 am": "00:00", "12pm": "12:00", "": None},
                   dict.fromkeys(["24:00", "14:60", "14:3", "13 pm", "14:30:15", "soon"], "like 14:30"))
        self.check('<fieldtime "v" min="9:00" max="17:00">', {"9": "09:00"}, {"8:59": "before 09:00", "6pm": "after 17:00"})

    def chosen(self, field, *texts):
        page = self.post([*self.form(field).filled(v=None).items(), *(("f.v", text) for text in texts)])
        return page, json.loads(page.reply.text.split("\n")[0])

    def test_check_boxes_that_share_a_name(self):
        group = '<for i=1 to=3><fieldcheckbox "v" i checked=(i == 2)></for>'
        self.assertEqual([(box["value"], "checked" in box) for box in self.form(group).all(type="checkbox")],
                         [("1", False), ("2", True), ("3", False)])
        self.assertEqual(self.chosen(group, "3", "1", "1")[1], [1, 3])
        self.assertEqual([box["value"] for box in self.get().all(checked="")], ["1", "3"])
        self.assertEqual(self.chosen(group)[1], [])
        self.assertEqual(len(self.chosen(group, "4")[0].messages), 1)
        self.assertEqual(self.chosen('<fieldcheckbox "v" "x" multiple=true>', "x")[1], ["x"])
        self.assertEqual(self.chosen(group.replace(" i ", " i mandatory=true "))[0].messages, ["Choose at least one of these."])

    def test_a_disabled_choice_stays_as_it_started(self):
        group = '<fieldcheckbox "v" 1 checked=true disabled=true><fieldcheckbox "v" 2 disabled=true><fieldcheckbox "v" 3>'
        self.assertEqual(self.chosen(group, "2", "3")[1], [1, 3])
        radios = '<fieldradio "v" 1 checked=true disabled=true><fieldradio "v" 2>'
        self.assertEqual([self.chosen(radios)[1], self.chosen(radios, "2")[1]], [1, 2])

    def test_a_select_box_for_several(self):
        page, value = self.chosen('<fieldselect "v" tuple(a="A", b="B", c="C") multiple=true>[<dfield "v">]', "a", "c")
        self.assertEqual((value, [option["text"] for option in page.all(selected="")]), (["a", "c"], ["A", "C"]))
        self.assertIn("[a, c]", page.reply.text)

    def test_only_an_optional_select_box_can_be_cleared(self):
        field = '<fieldselect "v" tuple("a", "b") value="b"%s>'
        self.assertEqual([option["value"] for option in self.form(field % " mandatory=true").all(tag="option")], ["a", "b"])
        self.assertEqual([option["value"] for option in self.form(field % "").all(tag="option")], ["", "a", "b"])
        self.check(field % "", {"": None}, {})

    def test_an_enabled_field_of_a_displayed_form(self):
        page = self.get('<include sesform.hei><session><sesform state="display"><fieldtext "a" value="fixed">'
                        '<fieldtext "b" state="enable">[<dfield "a"><dfield "b">]</sesform>')
        self.assertIn("[fixedy]", self.post(page.filled(a="x", b="y")).reply.text)

    def test_dfieldarea_and_panels(self):
        self.assertIn("[a<br>\n&lt;b|true 1]", self.form(
            r'<fieldtextarea "v" value="a\n<b">[<dfieldarea "v">|<? panelobj() == parent> <? len(panelfield())>]').reply.text)
        self.assertFails("<include sesform.hei><session><sesform><? panelobj(1)></sesform>", "no panel 1 levels out")

    def test_checkbox(self):
        self.check('<fieldcheckbox "v" value=true>', {None: False, "true": True}, {})
        self.assertIn("checked", self.get().control("v"))
        self.check('<fieldcheckbox "v" mandatory=true>', {}, {None: "required"})

    def test_radio(self):
        self.check('<fieldradio "v" 1 checked=true mandatory=true><fieldradio "v" 2 descr="Two">', {},
                   {"3": "Choose one", None: "Choose one"})
        self.check('<fieldradio "v" 1 checked=true><fieldradio "v" 2 descr="Two">', {"2": 2}, {})
        page = self.get()
        self.assertEqual(["checked" in radio for radio in page.all(type="radio")], [False, True])
        self.assertEqual(page.all(for_=page.all(type="radio")[1]["id"])[0]["text"], "Two")

    def test_select(self):
        self.check('<fieldselect "v" tuple(7, de="German")>', {"7": 7, "de": "de"}, {"German": "choices"})
        self.post(self.get().filled(v="de"))
        self.assertEqual(self.get().all(selected="")[0]["text"], "German")

    def test_upload(self):
        page = self.form('<fieldfileupload "v" mandatory=true maxsize="9">')
        self.assertEqual(page.all(tag="form")[0]["enctype"], "multipart/form-data")

        def upload(content):
            parts = [f'name="{name}"\r\n\r\n{value}' for name, value in page.filled().items()]
            parts.append(f'name="f.v"; filename="a.txt"\r\n\r\n{content}')
            body = "".join(f"--B\r\nContent-Disposition: form-data; {part}\r\n" for part in parts) + "--B--"
            return Page(self.site.request("page.hei", body=body.encode(), CONTENT_TYPE="multipart/form-data; boundary=B"))

        self.assertIn('"contents":"picture"', upload("picture").reply.text)
        self.assertNotIn(b"picture", self.stored())
        self.assertIn("at most 9 bytes", upload("x" * 10).messages[0])
        self.assertEqual(self.post(page.filled(**{"v.contents": "forged"})).messages, ["v is required."])

    def test_a_displayed_field_cannot_be_set(self):
        self.check('<fieldtext "v" value="<fixed>" state="display">', {"other": "<fixed>"}, {})
        self.assertEqual(self.get().all(class_="field-value")[0]["text"], "<fixed>")

    def test_dfield(self):
        page = self.form('<fieldreal "v">[<dfield "v" ".2f" def="none">]')
        self.assertIn("[none]", page.reply.text)
        self.assertIn("[1.50]", self.post(page.filled(v="1,5")).reply.text)

    def test_further_parameters_become_attributes(self):
        page = self.form('<fieldtext "v" descr="V" id="own" placeholder="a&b">')
        self.assertEqual((page.control("v")["placeholder"], page.all(tag="label")[0]["for"]), ("a&b", "own"))
