"""Decimals, groups and lines in both kinds of form, and what edition 3 adds to all fields."""
import decimal
import json
import random
import re
import subprocess

from support.forms import Page, SiteTest
from support.mail import Mailbox
from support.program import HEITML

FORM = """<include sesform.hei><session><? tojson(default(se.saved, null)) html><let se.saved = null>
<sesform oid="f" successuri="page.hei">%s<formbutton "Save"><def process values><let se.saved = values></def></formbutton></sesform>"""
LINE = '<fieldtext "item" descr="Item" mandatory=true><fieldinteger "count" descr="Count">'
STORED = [{"id": 7, "item": "Tea", "count": 1}, {"id": 8, "item": "Cake", "count": None}]


def rows(parameters="", line=LINE, value=None):
    start = f"value=fromjson('{json.dumps(value)}')" if value is not None else ""
    return f'<fieldrows "v" descr="Lines" {start} {parameters}>{line}</fieldrows>'


class FormTest(SiteTest):
    def form(self, fields):
        return self.get(FORM % fields)

    def send(self, page, more=(), **values):
        """Gives the answer, whose `saved` is what the hook got, or None."""
        answer = self.post([*page.filled(**values).items(), *more])
        answer = self.get() if answer.reply.status == 303 else answer
        answer.saved = json.loads(answer.reply.text.split("\n")[0], parse_float=decimal.Decimal)
        return answer

    def upload(self, page, name, content, **values):
        parts = [f'name="{name}"\r\n\r\n{value}' for name, value in page.filled(**values).items()]
        parts.append(f'name="f.{name}"; filename="a.txt"\r\n\r\n{content}')
        body = "".join(f"--B\r\nContent-Disposition: form-data; {part}\r\n" for part in parts) + "--B--\r\n"
        return Page(self.site.request("page.hei", body=body.encode(), CONTENT_TYPE="multipart/form-data; boundary=B"))

    def lines(self, page):
        items = [control for control in page.all(tag="input") if control["name"].endswith(".item")]
        return [(item["value"], page.all(name=item["name"].replace(".item", ".count"))[0]["value"]) for item in items]


class Kinds:
    def check(self, field, valid, invalid):
        for text, value in valid.items():
            answer = self.send(self.form(field), v=text)
            self.assertEqual((answer.messages, str(answer.saved["v"])), ([], value), text)
        for text, message in invalid.items():
            answer = self.send(self.form(field), v=text)
            self.assertIn(message, "".join(answer.messages), text)
            self.assertEqual((answer.saved, answer.control("v")["value"]), (None, text))

    def test_decimal(self):
        self.check('<fielddecimal "v" places=2 min="-0.5" max=1e20>',
                   {"12,5": "12.50", "+.1": "0.10", "007.": "7.00", "1.234,5": "1234.50", "2.5000": "2.50", "-0": "0.00", "": "None",
                    "99999999999999999.99": "99999999999999999.99", "-0,50": "-0.50"},
                   {"0.125": "at most 2 decimals", "1.005": "at most 2 decimals. If you mean", "1,500": "If you mean thousands", "1e3": "a number", "x": "a number",
                    "-0.51": "at least -0.5", "100000000000000000000.01": "at most"})
        self.check('<fielddecimal "v">', {"1.500": "1.500", "3": "3", "1" * 34: "1" * 34}, {"1,500": "two ways", "1" * 35: "too long"})
        self.check('<fielddecimal "v" places=0>', {"3,0": "3"}, {"3.5": "whole number"})
        for parameter, message in [('places="2"', "places must be a whole number"), ('max="ten"', "a limit must be a number")]:
            self.assertFails(FORM % f'<fielddecimal "v" {parameter}>', message)

    def test_a_decimal_comes_back_as_it_was_shown(self):
        chance = random.Random(28)
        for language in ["en", "de"]:
            self.site.configure(f"{self.config}\nlanguage={language}")
            numbers = [decimal.Decimal(chance.randrange(-10 ** digits, 10 ** digits)).scaleb(-chance.randrange(6))
                       for digits in 2 * list(range(1, 26))] + [decimal.Decimal("1.500")]
            page = self.form("".join(f'<fielddecimal "v{index}" places={-number.as_tuple().exponent} value="{number:f}">'
                                     for index, number in enumerate(numbers)))
            self.assertEqual([decimal.Decimal(value).as_tuple() for value in self.send(page).saved.values()],
                             [number.as_tuple() for number in numbers])

    def test_a_group_has_one_message_under_its_legend(self):
        for tag in ["fieldradio", "fieldcheckbox"]:
            page = self.send(self.form(f'<fieldgroup "Size <" id="g"><{tag} "v" 1 mandatory=true><{tag} "v" 2></fieldgroup>'))
            self.assertEqual(len(page.messages), 1)
            self.assertRegex(page.reply.text, '<fieldset class="field-group" id="g"><legend>Size &lt;</legend><span class="field-message" id="f-v-message">')
            self.assertEqual([box["aria-describedby"] for box in page.all(name="f.v")], ["f-v-message"] * 2)

    def test_a_disabled_group_keeps_its_values(self):
        page = self.form('<fieldgroup "G" disabled=true><fieldtext "a" value="kept"><fieldcheckbox "b" checked=true>'
                         '<fieldradio "c" 1 checked=true><fieldradio "c" 2></fieldgroup><fieldtext "d">')
        self.assertEqual(self.send(page, a="new", b=None, c="2", d="x").saved, {"a": "kept", "b": True, "c": 1, "d": "x"})

    def test_lines_follow_a_model_under_random_actions(self):
        for seed in range(3):
            chance = random.Random(seed)
            page = self.form(rows('key="id"' if seed else "", value=STORED))
            model = [(record["id"], record["item"], str(record["count"] or "")) for record in STORED]
            for _ in range(25):
                typed = {}
                for position, (id_, item, count) in enumerate(model):
                    if chance.random() < 0.5:
                        item, count = chance.choice(["", "a&b", '"c"', "d"]), chance.choice(["", "", "2", "3", "x"])
                    model[position] = (id_, item, count)
                    typed |= {f"v.n{position}.item": item, f"v.n{position}.count": count}
                action = chance.choice(["add", "add", "remove", "save"]) if model else "add"
                if action == "save":
                    page = self.send(page, **typed)
                    model = [line for line in model if any(line)]
                    faults = sum((item == "") + (count == "x") for _, item, count in model)
                    self.assertEqual(len(page.messages), faults)
                    if not faults:
                        self.assertEqual(page.saved["v"], [({"id": id_} if id_ else {}) | {"item": item, "count": int(count) if count else None}
                                                           for id_, item, count in model])
                        model = [(record["id"], record["item"], str(record["count"] or "")) for record in STORED]
                else:
                    position = chance.randrange(len(model)) if action == "remove" else 0
                    page = self.send(page, _redraw=page.all(class_=f"field-row-{action}")[position]["value"], **typed)
                    model = model + [(None, "", "")] if action == "add" else model[:position] + model[position + 1:]
                    self.assertEqual((page.reply.status, page.saved, page.messages), (200, None, []))
                self.assertEqual(self.lines(page), [line[1:] for line in model])

    def test_adding_a_line_checks_nothing_and_loses_nothing(self):
        page = self.send(self.form('<fieldinteger "n" mandatory=true><fieldtext "p" descr="P" password=true>' + rows()), n="x", p="y", _redraw="v")
        self.assertEqual((page.control("n")["value"], page.messages, len(self.lines(page))), ("x", ["Please type P again."], 2))
        self.assertEqual([control["name"] for control in page.all(autofocus="")], ["f.v.n1.item"])

    def test_the_number_of_lines(self):
        page = self.form(rows("min=2 max=3"))
        self.assertEqual(len(self.lines(page)), 2)
        self.assertEqual(self.send(page, **{"v.n0.item": "a"}).messages, ["Lines needs at least 2 lines."])
        page = self.send(self.send(page, _redraw="v"), _redraw="v")
        self.assertEqual((len(self.lines(page)), page.all(class_="field-row-add")), (3, []))
        self.assertEqual(self.send(page, **{f"v.n{n}.item": "a" for n in range(4)}).messages, ["Lines can have at most 3 lines."])
        self.assertEqual(self.send(self.form(rows("mandatory=true"))).messages, ["Lines needs at least one line."])
        self.assertEqual(self.send(self.form(rows())).saved, {"v": []})

    def test_a_visitor_cannot_choose_what_has_no_control(self):
        page = self.form(rows('key="id"', LINE.replace('"Count"', '"Count" state="display"'), STORED))
        first = page.control("n0._from")["value"]
        saved = self.send(page, **{"v.n0.id": "9", "v.n0.count": "9", "v.n1._from": first, "v.n2._from": "9", "v.n2.item": "x", "v.n3": "y"}).saved
        self.assertEqual(saved["v"], [STORED[0], {"item": "Cake", "count": None}, {"item": "x", "count": None}])
        self.assertEqual(self.send(self.form(rows('state="display"', value=STORED)), **{"v.n0.item": "x"}).saved["v"], STORED)

    def test_every_kind_of_field_stands_in_a_line(self):
        page = self.form(rows(line='<fieldcheckbox "done"><fieldcheckbox "with" "a"><fieldcheckbox "with" "b"><fielddate "day">'
                                   '<fieldradio "size" 1><fieldradio "size" 2><fieldselect "tea" options=["x", "y"]>',
                              value=[{"done": True, "with": ["b"], "size": 2, "day": "2026-12-20"}, {}]))
        ids = [element["id"] for element in page.elements if "id" in element]
        self.assertEqual(len(ids), len(set(ids)))
        for boxes in ["ab", "b"]:
            self.assertEqual(self.send(page, [("f.v.n1.with", box) for box in boxes], **{"v.n1.tea": "y"}).saved["v"],
                             [{"done": True, "with": ["b"], "size": 2, "day": "2026-12-20", "tea": None},
                              {"done": False, "with": list(boxes), "size": None, "day": None, "tea": "y"}])
            page = self.get()

    def test_a_file_in_a_line(self):
        page = self.get(FORM.replace("= values", "= values.v[0].file.contents") % rows(line='<fieldfileupload "file" descr="File">'))
        self.assertEqual(page.all(tag="form")[0]["enctype"], "multipart/form-data")
        self.assertEqual(self.upload(page, "v.n0.file", "lost", _redraw="v").messages, ["Please choose the file for File again."])
        self.upload(page, "v.n0.file", "kept")
        self.assertRegex(self.get().reply.text, '^"kept"')

    def test_a_hook_puts_a_message_at_a_line(self):
        page = self.send(self.form(rows(value=STORED) + '<def oncheck><let reject("v.1.count", "No."); reject("v.5.count", "Lost?")></def>'))
        self.assertEqual((page.messages, page.all(id="f-v-n1-count-message")[0]["text"]), (["Lost?", "No."], "No."))

    def test_a_mail_lists_a_legend_and_lines(self):
        mailbox = Mailbox(self.site.data)
        self.site.configure(f"{self.config}\n{mailbox.config}")
        page = self.get('<include mform.hei><session><mailform to="a@example.com"><fieldgroup "Size"><fieldradio "size" "s" descr="Small">'
                        f'</fieldgroup>{rows(value=STORED)}<mailformbutton/></mailform>')
        self.post(page.filled(size="s", **{"v.n1.item": "Pie"}))
        self.assertEqual(mailbox.messages[0].get_content().splitlines(), ["Size: Small", "Lines: Item: Tea, Count: 1", "Item: Pie"])

    def test_check_finds_nothing_to_say(self):
        page = self.site.write("page.hei", FORM % f'<fieldgroup "G"><fielddecimal "a"><fielddate "b"></fieldgroup>{rows()}')
        done = subprocess.run([HEITML, "check", page], env={"HEITML_CONFIG": str(self.site.config)}, capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_misuse_of_lines_is_named(self):
        for fields, message in [(rows(line=rows()), "do not nest"), (rows(line='<fieldtext "p" password=true>'), "a password cannot stand"),
                                (rows(line="<formbutton/>"), "a button cannot stand"), (rows(value=["a"]), "a list of records"),
                                (rows('key="code"', value=STORED), "has no field code")]:
            self.assertFails(FORM % fields, message)


class Stored(Kinds, FormTest):
    config = "edition=2"

    def test_an_option_that_is_an_object_shows_as_it_prints(self):
        self.assertEqual(self.form('<fieldselect "v" options=[{a: 1, b: 2}]>').all(tag="option")[1]["text"], "(a=1, b=2)")

    def test_the_controls_stay_plain(self):
        page = self.send(self.form('<fielddate "d" mandatory=true><fieldtime "t">'))
        self.assertEqual([page.control(name)["type"] for name in "dt"], ["text", "text"])
        self.assertNotRegex(page.reply.text, "<link|summary|onsubmit")

    def test_lines_that_differ_in_one_box_are_no_repeat(self):
        page = self.form(rows(line='<fieldcheckbox "with" "a"><fieldcheckbox "with" "b">'))
        for boxes in ["ab", "b"]:
            self.assertEqual(self.send(page, [("f.v.n0.with", box) for box in boxes]).saved["v"], [{"with": list(boxes)}])

    def test_adding_a_line_never_moves_the_input_to_another_row_in_silence(self):
        self.site.cookies["row"] = "1"
        page = self.form('<let parent.row = cookie("row")>' + rows())
        self.site.cookies["row"] = "2"
        self.assertIn("has changed", self.send(page, _redraw="v", **{"v.n0.item": "x"}).messages[0])


class Invoice(FormTest):
    """Lines that are rows of a table, in a form that runs in place."""

    config = "edition=3"
    PAGE = """<include sesform.hei><dblist lines>select id, item, count from lines order by id</dblist><? tojson(lines) html>
        <sesform oid="f" key=1><fieldtext "title"><fieldrows "v" descr="Lines" value=lines key="id">""" + LINE + """</fieldrows>
        <formaction "Save" values><dbupdate>delete from lines</dbupdate><forin line values.v index=position>
          <if line.item == "Gin"><let formrefuse("Not here.", "v." + position + ".item")></if>
          <dbupdate>insert into lines values (<? line.id ?? null>, <? line.item>, <? line.count>)</dbupdate>
        </forin></formaction></sesform>"""

    def setUp(self):
        super().setUp()
        self.sql("create table lines (id integer primary key, item text, count integer);"
                 "insert into lines values (7, 'Tea', 1), (8, 'Cake', null)")
        self.page = self.get(self.PAGE)

    def sql(self, statement):
        self.site.write("sql.hei", f"<dbupdate>{statement}</dbupdate>")
        self.assertEqual(self.site.request("sql.hei").status, 200)

    def test_a_refusal_at_a_line_undoes_the_writes(self):
        page = self.send(self.send(self.page, _redraw="v"), **{"v.n2.item": "Gin"})
        self.assertEqual((page.saved, page.messages, "aria-invalid" in page.control("n2.item")), (STORED, ["Not here."], True))
        page = self.send(self.send(page, _redraw="v.n0"), **{"v.n1.item": "Jam"})
        self.assertEqual(page.saved, [STORED[1], {"id": 9, "item": "Jam", "count": None}])

    def test_adding_a_line_does_not_hide_a_conflict(self):
        self.sql("update lines set count = 5 where id = 7")
        page = self.send(self.page, _redraw="v", **{"v.n1.item": "Pie"})
        self.assertIn("was changed while", page.messages[0])
        self.assertNotIn("nothing was saved", page.messages[0])
        self.assertEqual(self.lines(page), [("Tea", "5"), ("Pie", ""), ("", "")])
        self.assertEqual(self.send(page).saved, [STORED[0] | {"count": 5}, STORED[1] | {"item": "Pie"}])

    def test_untouched_lines_are_added_and_removed_during_a_conflict(self):
        self.sql("update lines set count = 5 where id = 7")
        self.assertEqual(self.lines(self.send(self.page, _redraw="v")), [("Tea", "5"), ("Cake", ""), ("", "")])
        self.assertEqual(self.lines(self.send(self.page, _redraw="v.n1")), [("Tea", "5")])
        page = self.get(self.PAGE.replace('"title"', '"title" value=cookie("title")'))
        self.site.cookies["title"] = "Theirs"
        self.assertEqual(self.lines(self.send(page, _redraw="v")), [("Tea", "5"), ("Cake", ""), ("", "")])

    def test_lines_merge(self):
        tea, cake, more = ("Tea", "1"), ("Cake", ""), "update lines set count = 5 where id = 7"
        for theirs, button, typed, with_key, without_key in [
                ("insert into lines values (9, 'Bike', 1)", "v", {"v.n2.item": "Sauna"}, [tea, cake, ("Bike", "1"), ("Sauna", "")], None),
                (more, None, {"v.n1.item": "Pie"}, [("Tea", "5"), ("Pie", "")], None),
                (more, None, {"v.n0.item": "Mate"}, [("Mate", "5"), cake], [("Tea", "5"), cake, ("Mate", "1")]),
                (more, "v.n1", {}, [("Tea", "5")], None),
                (more, "v.n0", {}, [("Tea", "5"), cake], None),
                ("delete from lines where id = 7", None, {"v.n1.count": "2"}, [("Cake", "2")], None),
                ("delete from lines where id = 7", None, {"v.n0.count": "2"}, [cake, ("Tea", "2")], None)]:
            for key, expected in [('key="id"', with_key), ("", without_key or with_key)]:
                with self.subTest(theirs=theirs, button=button, typed=typed, key=key):
                    self.sql("delete from lines; insert into lines values (7, 'Tea', 1), (8, 'Cake', null)")
                    page = self.get(self.PAGE.replace('key="id"', key))
                    page = self.send(page, _redraw=button) if button else page
                    self.sql(theirs)
                    page = self.send(page, **typed)
                    self.assertIn("nothing was saved", page.messages[0])
                    self.assertEqual(self.lines(page), expected)
                    self.assertEqual([(line["item"], str(line["count"] or "")) for line in self.send(page).saved], expected)

    def test_after_a_new_log_in_the_lines_are_listed_by_their_labels(self):
        for user in [1, 2]:
            page = self.get()
            self.site.write("login.hei", f"<session><let sessionrenew(); se.user = {user}>")
            self.site.request("login.hei")
            answer = self.post(page.filled())
            self.assertEqual([term["text"] for term in answer.all(tag="dt")],
                             ["Lines, Line 1: Item", "Lines, Line 1: Count", "Lines, Line 2: Item"])
            self.assertRegex(answer.reply.text, "(?s)you have logged in or out.*log in if you need to")

    def test_lines_that_were_left_alone_take_what_others_have_stored(self):
        self.sql("update lines set count = 5 where id = 7; insert into lines values (9, 'Jam', 2)")
        page = self.send(self.page, title="Mine")
        self.assertEqual((page.control("title")["value"], self.lines(page)), ("Mine", [("Tea", "5"), ("Cake", ""), ("Jam", "2")]))


class Styled(Kinds, FormTest):
    config = "edition=3"

    def test_options_may_be_rows_or_pairs(self):
        rows_of = "<dblist found>select 1 as id, 'A' as name union select 2, 'B'</dblist>"
        for options in ['[{value: 1, label: "A"}, {label: "B", more: 0, value: 2}]', '[[1, "A"], [2, "B"]]', "found",
                        '[{text: "A", value: 1}, {label: "B", id: 2}]']:
            page = self.form(f'{rows_of}<fieldselect "v" options={options} value=2 mandatory=true>')
            self.assertEqual([(option["value"], option["text"], "selected" in option) for option in page.all(tag="option")],
                             [("1", "A", False), ("2", "B", True)], options)
            self.assertEqual(self.send(page, v="1").saved, {"v": 1})
        self.assertEqual(self.send(self.form('<fieldselect "v" options=[{name: "A"}]>'), v="A").saved, {"v": "A"})
        for options in ['[{id: 1, name: "A", price: 2}]', "[[]]", '{a: [1, "A"]}', "[[1, [2]]]"]:
            self.assertFails(FORM % f'<fieldselect "v" options={options}>', "select id as value, name as label")

    def test_an_end_tag_of_a_field_names_the_cure(self):
        self.assertFails(FORM % '<fieldselect "v"><option>A</option></fieldselect>', "options=")
        self.assertFails(FORM % '<fieldtextarea "v">A</fieldtextarea>', "leave out the end tag")

    def test_a_picker_gets_only_what_it_keeps(self):
        for tag, value, expected in [("date", "", ("date", "")), ("date", "20.12.2026", ("date", "2026-12-20")),
                                     ("date", "0000-00-00", ("text", "0000-00-00")), ("date", "2026-12-20 10:00", ("text", "2026-12-20 10:00")),
                                     ("time", "14:30:00", ("time", "14:30")), ("time", "14:30:15", ("text", "14:30:15"))]:
            control = self.form(f'<field{tag} "v" value="{value}">').control("v")
            self.assertEqual((control["type"], control["value"]), expected)
        page = self.form('<fielddate "v" min="1.2.2026"><fieldtime "t" max="5pm"><fielddate "own" type="text">')
        self.assertEqual([page.control("v")["min"], page.control("t")["max"], page.control("own")["type"]], ["2026-02-01", "17:00", "text"])
        self.assertEqual([self.send(page, v=text).control("v")["type"] for text in ["soon", "2026-01-01"]], ["text", "date"])

    def test_sizes(self):
        for size, words in [(999, "999 bytes"), (1000, "1 kB"), (1024, "1 kB"), (1599, "1.5 kB"), (512000, "512 kB"),
                            (2000000, "2 MB"), (2 * 1024 * 1024, "2 MB"), (1536 * 1024, "1.5 MB")]:
            page = self.upload(self.form(f'<fieldfileupload "v" maxsize={size}>'), "v", "x" * (size + 1))
            self.assertRegex(page.messages[0], f"at most {words}.$")

    def test_the_summary_links_each_message_to_its_control(self):
        page = self.send(self.form('<fieldtext "a" descr="A" mandatory=true id="own"><fieldgroup "Size"><fieldradio "r" 1 mandatory=true>'
                                   "</fieldgroup>" + rows(value=[{}])))
        self.assertEqual([(link["text"], page.all(id=link["href"][1:])[0]["name"]) for link in page.all(tag="a")],
                         [("A is required.", "f.a"), ("Size: Choose one of these.", "f.r"), ("Line 1: Item is required.", "f.v.n0.item")])

    def test_the_style_is_linked_once_and_can_be_left_out(self):
        for hook, count in [("", 1), ("<def formstyle></def>", 0)]:
            page = self.get(f'<include sesform.hei><session><sesform class="own">{hook}</sesform><sesform>{hook}</sesform>')
            self.assertEqual((len(re.findall("<link", page.reply.text)), page.all(tag="form")[0]["class"]), (count, "sesform own"))
