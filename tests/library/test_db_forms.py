"""dbform, on all three databases."""
import concurrent.futures
import re
import time
import unittest

from support.program import PROJECT
from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite, Screen

CLUB = """
    create table teams (id {key}, name varchar(40) not null unique);
    create table members (id {key}, name varchar(12) not null, email varchar(40) unique, city varchar(40) default 'Bonn',
        age integer check (age >= 0), team_id integer, foreign key (team_id) references teams (id));
    insert into teams values (1, 'Wrens'), (2, 'Auks');
    insert into members values (1, 'Ann', 'ann@example.com', 'Lyon', 30, 1), (2, 'Bob', 'bob@example.com', 'Oslo', 40, null)"""
FIVE_LINES = """<dbscroller oid="list" relation="members" number=20 search="name, city">
  <dbselectlink "page.hei" "display" "form" "id">
</dbscroller>
<dbform oid="form" relation="members"/>"""
SAVED, CREATED, DELETED = ["The changes have been saved."], ["The record has been added."], ["The record has been deleted."]


class Forms:
    def people(self, columns="name, city"):
        return self.stored(f"select {columns} from members order by id")

    def test_five_lines_create_change_and_delete(self):
        self.sql(CLUB)
        screen = self.show(FIVE_LINES)
        self.assertEqual(screen.values, {"name": "", "email": "", "city": "Bonn", "age": "", "team_id": ""})
        self.assertEqual(screen.texts("option"), ["", "Auks", "Wrens"])
        self.assertValid(screen)
        screen = screen.press("Save", name="Zoë <b>", team_id="2")
        self.assertEqual((screen.messages, screen.rows[2][1:6], screen.values["name"]), (CREATED, ["Zoë <b>", "", "Bonn", "", "Auks"], ""))
        screen = screen.follow("Open", 2).press("Save", city="", age="7")
        self.assertEqual((screen.messages, screen.rows[2][3:5], screen.values["age"]), (SAVED, ["", "7"], "7"))
        self.assertEqual(screen.press("Save", age="8").messages, SAVED)
        asking = self.show().follow("Open", 2).press("Delete")
        self.assertEqual((asking.all(".db-question", ".form-question")[0].texts("button", "a"), len(self.people())),
                         (["Yes, delete", "No, go back" if asking.all(".form-question") else "Cancel"], 3))
        self.assertValid(asking)
        screen = asking.press("Yes, delete")
        self.assertEqual((screen.messages, len(screen.rows), screen.texts("h2")), (DELETED, 2, ["New record"]))
        self.assertEqual(screen.press("Save", name="Cy").messages, CREATED)
        self.assertEqual(self.people(), ["Ann|Lyon", "Bob|Oslo", "Cy|Bonn"])
        self.assertEqual(self.show().follow("Open").press("New").values["name"], "")

    def test_the_table_s_rules_are_messages_at_their_fields(self):
        self.sql(CLUB)
        screen = self.show(FIVE_LINES)
        for field, text, message in [("name", " ", "Name is required."), ("name", "x" * 13, "Name can have at most 12 characters."),
                                     ("email", "bob@example.com", "Another record already has this value for Email."),
                                     ("age", "1.5", "Age must be a whole number."), ("age", "-1", "This value for Age is not allowed."),
                                     ("team_id", "3", "Team must be one of the choices.")]:
            for form in [screen, screen.follow("Open")]:
                refused = form.press("Save", {"name": "Cy", "city": "typed"} | {field: text})
                self.assertEqual((refused.messages, refused.message_at(field), refused.values["city"]), ([message], [message], "typed"))
        self.assertEqual(self.people(), ["Ann|Lyon", "Bob|Oslo"])
        self.assertEqual(refused.press("Save", team_id="2").messages, SAVED)

    def test_foreign_keys_that_break(self):
        self.sql(CLUB)
        screen = self.show('<dbform relation="members"><fieldtext name="name"><fieldinteger name="team_id" descr="Team"></dbform>')
        self.assertEqual(screen.press("Save", name="Cy", team_id="9").message_at("team_id"), ["The chosen Team does not exist."])
        screen = self.show('<dbform relation="teams" key=tuple(id=1)/>').press("Delete").press("Yes, delete")
        self.assertEqual((screen.messages, len(self.stored("select * from teams"))), (["Other records still refer to this one."], 2))

    def test_a_change_by_someone_else_is_shown_before_it_is_overwritten(self):
        self.sql(CLUB)
        mine = self.show(FIVE_LINES).follow("Open")
        self.show(visitor=self.stranger()).follow("Open").press("Save", name="Theirs", city="Rome")
        # Edition 3 looks for a conflict before it checks the fields, and lists only what has changed in the row.
        mine = (mine if self.edition == 3 else mine.press("Save", name="")).press("Save", name="Mine", age="31")
        self.assertEqual(self.people("name, city, age")[0], "Theirs|Rome|30")
        self.assertEqual(mine.versions, [["Name", "Theirs", "Mine"], ["City", "Rome", None], ["Age", "30", "31"]][:2 if self.edition == 3 else 3])
        self.assertValid(mine)
        self.sql("update members set email = 'new@example.com' where id = 1")
        mine = mine.press("Save")
        self.assertEqual((mine.values["name"], mine.values["email"]), ("Mine", "new@example.com"))
        self.assertEqual(mine.press("Save").messages, SAVED)
        self.assertEqual(self.people("name, email, city, age")[0], "Mine|new@example.com|Rome|31")

    def test_refusals_do_not_make_an_untouched_field_the_visitor_s_change(self):
        self.sql(CLUB)
        mine = self.show('<dbform relation="members" key=2/>')
        self.sql("update members set city = 'Rome', team_id = 1 where id = 2")
        mine = mine.press("Save", name="Mine", age="x").press("Save", age="y").press("Save", age="41")
        self.assertEqual((mine.values["city"], mine.values["team_id"]), ("Rome", "1"))
        self.assertEqual((mine.press("Save").messages, self.people("name, city, age, team_id")[1]), (SAVED, "Mine|Rome|41|1"))

    def test_a_key_and_a_filling_constraint_are_read_as_their_fields_are(self):
        self.sql("create table t (at time primary key, ok boolean, note text)")
        screen = self.show('<dbform relation="t"><dbconstrain "at" "9:00"><dbconstrain "ok" "false"></dbform>').press("Save", note="a")
        self.assertEqual((screen.messages, self.stored("select at from t where ok = false")), (CREATED, ["09:00:00"]))
        screen = self.show('<dbform relation="t" key="9 am"/>').press("Save", note="b")
        self.assertEqual(self.stored("select note from t"), ["b"])
        screen.press("Delete").press("Yes, delete")
        self.assertEqual(self.stored("select note from t"), [])

    def test_a_field_of_the_page_s_own_cannot_overflow_its_column(self):
        self.sql("create table t (id {key}, rate numeric(6, 2))")
        screen = self.show('<dbform relation="t"><fieldreal name="rate" descr="Rate"></dbform>')
        for text in ["123456.7", "-10000", "9999.999", "1e30"]:
            self.assertEqual(screen.press("Save", rate=text).message_at("rate"), ["This value for Rate is not allowed."], text)
        self.assertEqual(screen.press("Save", rate="-9999.99").messages, CREATED)

    def test_a_taken_pair_is_named_as_one(self):
        self.sql("create table t (id {key}, shift integer, seat integer, unique (shift, seat)); insert into t (shift, seat) values (1, 2)")
        screen = self.show('<dbform relation="t"/>').press("Save", shift="1", seat="2")
        self.assertEqual(screen.message_at("seat"), ["Another record already has this combination: Shift, Seat."])

    def test_a_conflict_is_found_after_the_page_was_edited_too(self):
        self.sql(CLUB)
        mine = self.show(FIVE_LINES).follow("Open")
        self.sql("update members set name = 'Theirs', city = 'Rome' where id = 1")
        self.show(FIVE_LINES + "<p>new</p>")
        mine = mine.press("Save", name="Mine")
        self.assertEqual((self.people()[0], mine.versions),
                         ("Theirs|Rome", [["Name", "Theirs", "Mine"], ["City", "Rome", None]]))
        self.assertEqual((mine.press("Save").messages, self.people()[0]), (SAVED, "Mine|Rome"))

    def test_a_column_that_only_checkrecord_writes_counts_for_conflicts(self):
        self.sql("create table t (id {key}, title text, minutes integer, hits integer); create table notes (n integer);"
                 "insert into t values (1, 'a', 60, 0)")
        source = """<dbquery r>select minutes from t<dbrow></dbquery>
            <dbform relation="t" key=1><dbfield "title"><fieldinteger name="hours" value=r.minutes / 60>
            <def checkrecord><dbupdate>insert into notes values (1)</dbupdate>
            <return {title: this.ff.title, minutes: this.ff.hours * 60}></def></dbform>"""
        mine = self.show(source)
        self.sql("update t set hits = 1")
        mine = mine.press("Save", title="b")
        self.assertEqual(mine.messages, SAVED)
        self.sql("update t set minutes = 120")
        self.assertIn("not deleted", mine.press("Delete").messages[0])
        mine = mine.press("Save", title="c")
        self.assertEqual((self.stored("select title, minutes from t"), self.stored("select * from notes")), (["b|120"], ["1"]))
        self.assertEqual(mine.versions, [["hours", "2", None]] if self.edition == 3 else
                         [["Title", "b", "c"], ["hours", "2", None], ["Minutes", "…", "…"]])
        mine = mine.press("Save")
        self.assertEqual((mine.messages, self.stored("select title, minutes from t")), (SAVED, ["c|120"]))
        self.sql("update t set minutes = 180, title = 'd'")
        mine = mine.press("Save", hours="4")
        self.assertEqual((mine.values, self.stored("select minutes from t")), ({"title": "d", "hours": "4"}, ["180"]))
        self.assertEqual((mine.press("Save").messages, self.stored("select title, minutes from t")), (SAVED, ["d|240"]))

    def test_a_column_that_is_written_unseen_is_named_in_a_conflict(self):
        self.sql("create table t (id {key}, title text, slug text); insert into t values (1, 'a', 'a')")
        mine = self.show('<dbform relation="t" key=1><dbfield "title"><def checkrecord><return {slug: this.ff.title}></def></dbform>')
        self.sql("update t set slug = 'theirs'")
        mine = mine.press("Save", title="b")
        self.assertEqual((mine.versions[-1], self.stored("select slug from t")), (["Slug", "…", "…"], ["theirs"]))
        self.assertEqual((mine.press("Save").messages, self.stored("select slug from t")), (SAVED, ["b"]))

    def test_going_back_after_a_save_is_a_conflict_only_where_that_save_would_be_lost(self):
        self.sql(CLUB)
        earlier = self.show('<dbform relation="members" key=1/>')
        earlier.press("Save", city="Rome")
        self.assertEqual((earlier.press("Save", city="Rome", name="Anna").messages, self.people()[0]), (SAVED, "Anna|Rome"))
        self.assertIn("was changed", earlier.press("Save", age="5").messages[0])

    def test_choices_show_a_stored_number_however_it_is_written(self):
        self.sql("create table t (id {key}, a decimal(4, 2), b decimal(4, 2), c decimal(4, 2), ok boolean, note text);"
                 "insert into t values (1, 7.7, 7.7, 19, true, null)")
        screen = self.show('<dbform relation="t" key=1><fieldselect "a" options=[7.7, 19] mandatory=true><fieldselect "b" options={"7.7": "low"}>'
                           '<fieldradio "c" 7.7><fieldradio "c" 19><fieldradio "ok" false><fieldradio "ok" true><dbfield "note"></dbform>')
        for _ in range(2):
            chosen = [one["value"] for one in screen.all("option", "input") if {"selected", "checked"} & set(one.attributes)]
            self.assertEqual(chosen, ["7.7", "7.7", "19", "true"])
            screen = screen.press("Save", note="x")
            self.assertEqual(screen.messages, SAVED)
        screen.press("Save", a="19", c="7.7", ok="false")
        self.assertEqual(self.stored("select note from t where a = 19 and b = 7.7 and c = 7.7 and not ok"), ["x"])

    def test_a_one_line_field_keeps_the_lines_that_were_not_touched(self):
        self.sql("create table t (id {key}, name text, poem text); insert into t values (1, 'a', 'one\ntwo')")
        screen = self.show('<dbform relation="t" key=1><dbfield "name"><fieldtext name="poem"></dbform>')
        self.assertEqual(screen.values["poem"], "one two")
        screen.press("Save", name="b")
        self.assertEqual(self.stored("select name from t where poem = 'one\ntwo'"), ["b"])

    def test_a_default_may_have_any_character(self):
        self.sql("create table t (id {key}, icon varchar(9) not null default '🎓', ask varchar(9) default 'why? 🍳')")
        self.show('<dbform relation="t"/>').press("Save")
        screen = self.show()
        self.assertEqual(screen.values, {"icon": "🎓", "ask": "why? 🍳"})
        screen.press("Save")
        self.assertEqual([row[1:] for row in self.show('<dbdisplay relation="t"/>').rows], [["🎓", "why? 🍳"]] * 2)

    def test_a_number_too_large_for_its_column_is_not_cut(self):
        self.sql("create table t (id {key}, ratio float4)")
        screen = self.show('<dbform relation="t"/>').press("Save", ratio="-1e40")
        expected = (["This value for Ratio is not allowed."], []) if self.server else ([], ["-1e+40"])
        self.assertEqual((screen.message_at("ratio"), self.stored("select ratio from t")), expected)

    def test_a_changed_row_is_not_deleted_and_a_deleted_one_keeps_what_was_typed(self):
        self.sql(CLUB)
        editing = self.show(FIVE_LINES).follow("Open")
        asking = editing.press("Delete")
        self.sql("update members set city = 'Rome' where id = 1")
        self.assertEqual((asking.press("Yes, delete").values["city"], len(self.people())), ("Rome", 2))
        self.sql("delete from members where id = 1")
        gone = editing.press("Save", name="Typed")
        typed = gone.texts("dd")[0] if self.edition == 3 else gone.values["name"]
        self.assertEqual((typed, self.people()), ("Typed", ["Bob|Oslo"]))
        self.assertIn("has been deleted", gone.messages[0])
        self.assertEqual(Screen(self.site, editing.url).all(".dbform")[0].all("button", "select"), [])

    def test_of_parallel_saves_one_wins(self):
        self.sql(CLUB)
        self.show(FIVE_LINES)
        forms = [self.show(visitor=self.stranger()).follow("Open") for _ in range(4)]
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            answers = list(pool.map(lambda number: forms[number].press("Save", name=f"N{number}"), range(4)))
        winners = [f"N{number}" for number, answer in enumerate(answers) if answer.messages == SAVED]
        self.assertEqual(winners, self.people("name")[:1])

    def test_tabs_and_repeats(self):
        self.sql(CLUB)
        new = self.show(FIVE_LINES)
        first, second = new.follow("Open", 0), new.follow("Open", 1)
        first.press("Save", name="Ann2")
        second.press("Save", name="Bob2")
        new.press("Save", name="Cy")
        new.press("Save", name="Cy")
        self.assertEqual(self.people("name"), ["Ann2", "Bob2", "Cy"])

    def test_a_form_for_each_row_of_a_list(self):
        self.sql(CLUB)
        screen = self.show('<dbdisplay relation="members" order="id desc"><repeater><dbform relation="members" key=panelfield().id>'
                           '<dbfield "city"></dbform></repeater></dbdisplay>')
        self.assertEqual(screen.press("Save", city="Rome").messages, SAVED)
        self.assertEqual(self.people(), ["Ann|Lyon", "Bob|Rome"])

    def test_only_offered_columns_are_written_and_never_the_key(self):
        self.sql(CLUB)
        screen = self.show('<dbform oid="f" relation="members" key=tuple(id=1)><fieldinteger name="id"><fieldtext name="name">'
                           '<fieldtext name="city" state="display"><dbsavebutton/></dbform>')
        self.sql("update members set age = 99")
        self.assertEqual(screen.press("Save", id="2", name="Ann2", city="x", email="x", age="1").messages, SAVED)
        self.assertEqual(self.people("id, name, email, city, age"), ["1|Ann2|ann@example.com|Lyon|99", "2|Bob|bob@example.com|Oslo|99"])
        self.assertRefused('<dbform relation="members"><fieldtext name="nmae"></dbform>', "no column 'nmae'; did you mean 'name'?")

    def test_a_constraint_limits_writes_as_it_limits_reads(self):
        self.sql(CLUB)
        source = ('<dbform oid="f" relation="members" msgallowed="display"><dbconstrain "city" "Lyon">'
                  '<dbconstrain "age" 65 "<"><dbconstrain "team_id" tuple(1) "in"></dbform>')
        other = self.show(source, "f-action=display&f-key.id=2")
        self.assertEqual((other.values, "Bob" in other.text), ({}, False))
        new = self.show()
        self.assertEqual((list(new.values), new.texts("option")), (["name", "email", "age", "team_id"], ["", "Wrens"]))
        self.assertEqual(new.press("Save", name="Cy", age="70", team_id="1").message_at("age"), ["This value for Age is not allowed."])
        self.assertEqual(new.press("Save", name="Cy", age="7", team_id="1", city="Oslo").messages, CREATED)
        own = self.show(query="f-action=display&f-key.id=1")
        self.assertEqual(own.press("Save", age="70").message_at("age"), ["This value for Age is not allowed."])
        asking = own.press("Delete")
        self.sql("update members set city = 'Oslo' where id = 1")
        own.press("Save", name="Moved")
        asking.press("Yes, delete")
        self.assertEqual(self.people("name, city, age"), ["Ann|Oslo|30", "Bob|Oslo|40", "Cy|Lyon|7"])
        self.assertRefused('<dbform relation="members"><dbfield "name"><dbconstrain "id" 1></dbform>', "before the first field")

    def test_types(self):
        moment = "timestamp" if self.server and self.server.system == "postgres" else "datetime"
        self.sql("create table t (id {key}, big bigint, price decimal(6, 2), ratio double precision, ok boolean not null default true,"
                 f"day date, start time, moment {moment} default current_timestamp, note text, data {{blob}})")
        screen = self.show('<dbform oid="f" relation="t" key=default(ff.id, null) create=true/>')
        self.assertEqual(list(screen.values), ["big", "price", "ratio", "ok", "day", "start", "moment", "note"])
        for field, text in [("price", "1.234"), ("price", "12345"), ("day", "2026-02-30"), ("start", "25:00"), ("moment", "2026-12-20")]:
            self.assertEqual(len(screen.press("Save", {field: text}).message_at(field)), 1, text)
        screen.press("Save", big="9007199254740993", price="1 234,5", ratio="0,25", ok=None, day="20.12.2026", start="2:30 pm",
                     moment="2026-12-20T09:05:07")
        screen.press("Save", note="only")
        self.assertEqual(self.stored("select big, ratio, day, start, moment from t where not ok and price = 1234.5"),
                         ["9007199254740993|0.25|2026-12-20|14:30:00|2026-12-20 09:05:07"])
        self.assertEqual(self.stored("select note from t where ok and moment is not null"), ["only"])

    def test_a_point_before_three_digits_is_doubted_where_the_column_has_fewer_places(self):
        self.sql("create table t (id {key}, price decimal(8, 2), own numeric(10, 2), weight decimal(8, 3))")
        screen = self.show('<dbform relation="t"><dbfield "price"><fieldreal name="own"><dbfield "weight"></dbform>')
        for field, text in [("price", "1.500"), ("price", "-12,000"), ("own", "1.500")]:
            refused = screen.press("Save", {field: text})
            self.assertEqual(refused.values[field], text)
            self.assertRegex(refused.message_at(field)[0], "1500, and decimals with fewer digits|at most 2 decimals. If you mean thousands")
        self.assertEqual(screen.press("Save", price="1.500,5", own="0.500", weight="1.500").messages, CREATED)
        self.assertEqual(self.stored("select count(*), sum(case when price = 1500.5 and own = 0.5 and weight = 1.5 then 1 end) from t"), ["1|1"])

    def test_in_german_three_places_are_doubted_but_a_stored_value_is_taken_back(self):
        self.sql("create table t (id {key}, weight decimal(8, 3), note text); insert into t values (1, 1.5, null)")
        self.configure("language = de")
        screen = self.show('<dbform relation="t" key=1/>').press("Speichern", note="a")
        self.assertEqual(self.stored("select note from t where weight = 1.5"), ["a"])
        self.assertIn("1,2340", screen.press("Speichern", weight="1.234").message_at("weight")[0])
        screen.press("Speichern", weight="1,2340")
        self.assertEqual(self.stored("select weight from t"), ["1.234"])

    def test_a_conflict_shows_decimals_with_their_places(self):
        self.sql("create table t (id {key}, price decimal(8, 2)); insert into t values (1, 0.1)")
        screen = self.show('<dbform relation="t" key=1/>')
        self.assertEqual(screen.values, {"price": "0.10"})
        self.sql("update t set price = 2.5")
        screen = screen.press("Save", price="3.00")
        self.assertEqual((screen.versions, screen.values["price"]), ([["Price", "2.50", "3.00"]], "3.00"))

    def test_an_integer_out_of_range_names_the_limit(self):
        self.sql("create table t (id {key}, few smallint, some_more integer, big bigint)")
        screen = self.show('<dbform relation="t"/>')
        limits = {name: 2 ** (bits if self.server else 63) for name, bits in [("few", 15), ("some_more", 31), ("big", 63)]}
        for beyond, inside, word in [(lambda n: n, lambda n: n - 1, "most"), (lambda n: -n - 1, lambda n: -n, "least")]:
            refused = screen.press("Save", {name: beyond(limit) for name, limit in limits.items()})
            self.assertEqual([message.partition(" must be ")[2] for message in refused.messages],
                             [f"at {word} {inside(limit)}." for limit in limits.values()])
            screen = screen.press("Save", {name: inside(limit) for name, limit in limits.items()})
            self.assertEqual(self.stored("select few, some_more, big from t order by id")[-1],
                             "|".join(str(inside(limit)) for limit in limits.values()))

    def test_a_save_waits_for_a_page_that_reads_and_then_writes(self):
        self.sql(CLUB)
        screen = self.show('<dbform relation="members" key=1/>')
        signal = self.site.root / "has-read"
        self.configure("secure = off")
        self.site.write("slow.hei", f"""<let dbbegin()><dbquery row>select age from members where id = 1<dbrow>
            <shell>touch {signal}; sleep 2</shell><dbupdate>update members set age = <? row.age + 1> where id = 1</dbupdate></dbquery>""")
        with concurrent.futures.ThreadPoolExecutor(1) as pool:
            slow = pool.submit(self.stranger().request, "slow.hei")
            while not signal.exists() and not slow.done():
                time.sleep(0.02)
            screen = screen.press("Save", age="50")
        self.assertEqual(slow.result().status, 200, slow.result().log)
        self.assertEqual(screen.versions, [["Age", "31", "50"]])

    def test_a_key_that_is_no_number_is_no_record(self):
        self.sql(CLUB)
        screen = self.show('<dbform relation="members" key=default(ff.id, null)/>', "id=abc")
        self.assertEqual((screen.messages, screen.all("button")), (["This record does not exist, or has been deleted."], []))

    def test_a_null_key_creates_a_row_only_if_the_page_says_so(self):
        self.sql(CLUB)
        screen = self.show('<dbform oid="f" relation="members" key=integer(ff.id)/>', "id=abc")
        self.assertEqual((screen.messages, screen.all("button")), (["This record does not exist, or has been deleted."], []))
        self.show('<dbform oid="f" relation="members" key=integer(ff.id) create=true/>', "id=").press("Save", name="Cy")
        self.show(query="id=1").press("Save", name="Ann2")
        self.assertEqual(self.people("name"), ["Ann2", "Bob", "Cy"])

    def test_secret_columns_are_shown_only_by_name(self):
        self.sql("create table t (id {key}, passenger text, password varchar(9) not null, api_key text, keywords text, token integer);"
                 "insert into t values (1, 'Ann', 'hush', 'hush', 'tea', 7)")
        screen = self.show('<dbscroller relation="t"/><dbcontainer relation="t" key=1/><dbform relation="t" key=1/>')
        screen = screen.press("Save", passenger="Bob")
        self.assertEqual((screen.rows[0], list(screen.values)), (["1", "Bob", "tea", "7"], ["passenger", "keywords", "token"]))
        self.assertNotIn("hush", screen.reply.text)
        self.assertEqual(self.show('<dbform relation="t"/>').press("Save").messages, ["Password is required."])
        screen = self.show('<dbdisplay relation="t"><dbtextcolumn "password"/></dbdisplay><dbform relation="t" key=1><dbfield "api_key"></dbform>')
        self.assertEqual((screen.rows, screen.values), ([["hush"]], {"api_key": "hush"}))

    def test_what_a_control_cannot_show_survives_a_save(self):
        self.sql("create table t (id {key}, name varchar(9), padded text, blank text, poem text, ratio double precision, ok boolean)")
        self.show("<dbupdate>insert into t values (1, 'a', ' x ', '', <? \"\\nb\\r\\nc\\n\">, <? 0.1 + 0.2>, null)</dbupdate>")
        read = "<dbquery row>select padded, blank, poem, ratio, ok from t<dbrow><? row 'J'></dbquery>"
        before = self.show(read).text
        screen = self.show('<dbform relation="t" key=1/>')
        self.assertEqual((screen.control("padded").tag, screen.control("poem").tag),
                         ("textarea" if self.edition == 3 else "input", "textarea"))
        self.assertEqual(screen.press("Save", name="b").messages, SAVED)
        self.assertEqual((self.show(read).text, self.stored("select name from t")), (before, ["b"]))

    def test_a_composite_key_is_typed_once(self):
        self.sql("create table t (a integer, b varchar(5), note text, primary key (a, b)); insert into t values (1, 'x', 'old')")
        screen = self.show('<dbscroller relation="t"><dbselectlink receiver="f"></dbscroller><dbform oid="f" relation="t"/>')
        self.assertEqual(len(screen.press("Save", a="1", b="x").message_at("b")), 1)
        screen = screen.press("Save", a="1", b="y").follow("Open", 1)
        self.assertEqual(list(screen.press("Save", b="x", note="new").values), ["note"])
        self.assertEqual(self.stored("select * from t order by b"), ["1|x|old", "1|y|new"])

    def test_a_large_table_is_searched(self):
        self.sql(CLUB + "; insert into teams values " + ", ".join(f"({number}, 'Team {number}')" for number in range(10, 260)))
        screen = self.show(FIVE_LINES).follow("Open")
        self.assertEqual((screen.values["team_id"], screen.all("option")), ("Wrens #1", []))
        self.assertEqual(screen.press("Save", team_id="zebra").message_at("team_id"), ["Nothing like this was found for Team."])
        choosing = screen.press("Save", team_id="AUK #1")
        self.assertEqual(choosing.texts("option"), ["", "Auks #2"])
        self.assertValid(choosing)
        screen = choosing.press("Save", {"_picked.team_id": "2"})
        self.assertEqual((screen.press("Save", age="1").messages, self.people("team_id")[0]), (SAVED, "2"))
        self.assertEqual(self.show().press("Save", name="Cy", team_id="Team 25").rows[2][5], "Team 25")
        self.sql("update teams set name = 'Swans' where id = 112")
        for text, offered in [("112", ["Swans #112"]), ("#112", ["Swans #112"]), ("12", ["Team 12 #12", "Team 120 #120"])]:
            choosing = self.show().press("Save", name="Di", team_id=text)
            self.assertEqual((choosing.texts("option")[1:3], len(self.people())), (offered, 3))

    def test_a_computed_decimal_is_rounded_to_its_column(self):
        self.sql("create table t (id {key}, gross numeric(16, 2), whole decimal(5)); insert into t values (1, 0, 0)")
        for value, gross in [("0.1 + 0.2", "0.3"), ("1.005", "1.01"), ('"-2.675"', "-2.68"), ("1.0e-7", "0"),
                             ("12345678901234.56", "12345678901234.56")]:
            source = f'<dbform relation="t" key=1><dbsavebutton/><def checkrecord><return {{gross: {value}, whole: 2.5}}></def></dbform>'
            self.assertEqual(self.show(source).press("Save").messages, SAVED)
            self.assertEqual(self.stored(f"select id from t where gross = {gross} and whole = 3"), ["1"], value)

    def test_hooks(self):
        self.sql(CLUB)
        screen = self.show("""<dbform oid="f" relation="members"><dbfield "name"><fieldtext name="again">
            <def checkrecord><if this.ff.name != this.ff.again; return "They differ."; /if;
                return tuple(name=toupper(this.ff.name), age=len(this.ff.name))></def>
            <dbsavebutton><def process values><if values.age == 2; return "Too short."; /if; redirect("done.hei?" + values.name)></def>
            </dbsavebutton></dbform>""")
        self.site.write("done.hei", "<b><? Srv_Query_String></b>")
        self.assertEqual(screen.press("Save", name="Eva", again="x").messages, ["They differ."])
        refused = screen.press("Save", name="Cy", again="Cy")
        self.assertEqual((refused.messages, refused.values["name"]), (["Too short."], "Cy"))
        self.assertEqual(refused.press("Save", name="Eva", again="Eva").texts("b"), ["EVA"])
        self.assertEqual(self.people("name, age")[2:], ["EVA|3"])


class Indexes:
    def test_an_index_on_an_expression_and_a_deferred_key(self):
        self.sql("create table teams (id {key}); create table t (id {key}, name text, email text,"
                 "team integer references teams deferrable initially deferred); create unique index folded on t (lower(email));"
                 "insert into teams values (1); insert into t values (1, 'Ann', 'a', 1)")
        screen = self.show('<dbform relation="t"><dbfield "name"><dbfield "email"><fieldinteger name="team"></dbform>')
        self.assertEqual(screen.press("Save", email="A").message_at("email"), ["Another record already has this value for Email."])
        self.assertEqual(screen.press("Save", team="2").message_at("team"), ["The chosen team does not exist."])
        self.assertEqual(self.show('<dbform relation="teams" key=1/>').press("Delete").press("Yes, delete").messages,
                         ["Other records still refer to this one."])

    def test_a_deferred_key_that_a_cascade_breaks(self):
        self.sql("create table teams (id {key}); create table members (id {key}, team integer references teams on delete cascade);"
                 "create table events (host integer references members deferrable initially deferred);"
                 "insert into teams values (1), (2); insert into members values (1, 1), (2, 2); insert into events values (1)")
        # The hook needs the keys to be deferred still.
        form = ('<dbform relation="teams" key=%d><def process>'
                "<dbupdate>insert into events values (3); insert into members values (3, 1)</dbupdate></def></dbform>")
        for key, messages, members in [(1, ["Other records still refer to this one."], ["1", "2"]), (2, DELETED, ["1", "3"])]:
            screen = self.show(form % key).press("Delete").press("Yes, delete")
            self.assertEqual((screen.messages[:1], self.stored("select id from members order by id")), (messages, members))


class Sqlite(Forms, Indexes, OnSqlite, unittest.TestCase):
    def test_successuri_follows_a_deletion_and_not_its_question(self):
        self.sql(CLUB)
        self.site.write("done.hei", "<p>done</p>")
        asking = self.show('<dbform relation="members" key=2 successuri="done.hei"><dbfield "name"><dbdeletebutton "Drop"/></dbform>').press("Drop")
        self.assertEqual((asking.press("Yes, delete").url, self.people("name")), ("/done.hei", ["Ann"]))

    def test_a_time_is_written_like_those_beside_it(self):
        self.sql("create table t (id {key}, short time, long time, moment datetime); insert into t values (1, '18:00', '18:00:00', '2026-12-20T18:00')")
        screen = self.show('<dbform relation="t"><dbfield "short"><fieldtime name="long"><dbfield "moment"></dbform>')
        screen.press("Save", short="19:00", long="19:00", moment="24.12.2026 18:00").press("Save", short="19:00:30")
        self.assertEqual(self.stored("select short, long, moment from t where id > 1"), ["19:00|19:00:00|2026-12-24T18:00", "19:00:30||"])

    def test_a_link_to_the_page_s_own_file_stays_on_a_clean_url(self):
        self.sql(CLUB)
        self.configure("prettyurls = on")
        self.show(FIVE_LINES)
        for path in ["/page/", "/page"]:
            screen = Screen(self.site, path + "?list-search=bob").follow("Open")
            self.assertEqual((screen.url.partition("?")[0], len(screen.rows), screen.values["name"]), (path, 1, "Bob"))

    def test_both_languages_and_the_manual_have_the_same_keys(self):
        english, german = (re.findall(r'^ +(\w+): "', part, re.M) for part in
                           (PROJECT / "core/library/database/dbtexts.hei").read_text().split("def _german"))
        manual = (PROJECT / "docs/components.md").read_text()
        self.assertEqual((german, [key for key in english if f"`{key}`" not in manual]), (english, []))
        self.assertIn("dbSave", english)

    def test_a_form_without_buttons_stores_nothing(self):
        self.sql(CLUB)
        screen = self.show('<dbform oid="f" relation="teams" state="display"/>')
        Screen(self.site, screen.url, "&".join(f"{one['name']}={one['value']}" for one in screen.all("input")).encode())
        self.assertEqual(len(self.stored("select * from teams")), 2)

    def test_an_empty_password_keeps_the_stored_one(self):
        self.sql("create table t (id {key}, name text, secret text not null); insert into t values (1, 'a', 'hush')")
        screen = self.show('<dbform relation="t" key=1><dbfield "name"><fieldtext name="secret" password=true></dbform>')
        screen = screen.press("Save", name="b")
        self.assertEqual((self.stored("select * from t"), "hush" in screen.reply.text), (["1|b|hush"], False))

    def test_a_unique_key_that_would_replace_a_row_is_refused(self):
        self.sql("create table t (name text collate nocase unique on conflict replace, note text); insert into t values ('ann', 'kept')")
        self.assertEqual(len(self.show('<dbform relation="t"/>').press("Save", name="ANN").message_at("name")), 1)
        self.assertEqual(self.show('<dbform relation="t" key=tuple(note="kept")/>').press("Save", name="Ann").messages, SAVED)
        self.assertEqual(self.show('<dbform relation="t"/>').press("Save", name="Bob").messages, CREATED)

    def test_a_value_that_is_no_choice_survives(self):
        self.sql(CLUB)
        screen = self.show('<dbform relation="members" key=1><dbfield "name"><fieldselect name="city" options=tuple("Rome")></dbform>')
        screen = screen.press("Save", name="Ann2")
        self.assertEqual(self.people()[0], "Ann2|Lyon")
        screen.press("Save", city="Rome").press("Save", city="")
        self.assertEqual(self.people()[0], "Ann2|")

    def test_a_hook_that_redirects_leaves_no_password_in_the_session(self):
        self.sql("create table t (id {key}, hash text)")
        self.show('<dbform oid="f" relation="t"><fieldtext name="typed" password=true><def process><let redirect("page.hei")></def>'
                  "<def checkrecord><return tuple(hash=toupper(this.ff.typed))></def></dbform>").press("Save", typed="open-sesame")
        self.assertEqual(self.stored("select hash from t"), ["OPEN-SESAME"])
        self.assertNotIn(b"sesame", b"".join(path.read_bytes() for path in self.site.data.glob("sessions/*/[!.]*")).lower())

    def test_edition_2_classic_escaping_and_a_strict_table(self):
        self.sql("create table members (id {key}, name text not null, city text, loud text generated always as (upper(name))) strict")
        for number, option in enumerate(["edition = 2", "escaping = classic"]):
            self.site.configure(option)
            screen = self.show(FIVE_LINES).press("Save", name="a'<i>").follow("Open", number).press("Save", city="x").search("'")
            self.assertEqual((screen.rows[number][1:4], list(screen.values)), (["a'<i>", "x", "A'<I>"], ["name", "city"]))

    def test_after_the_session_has_ended_nothing_is_stored_and_the_text_is_shown(self):
        self.sql(CLUB)
        screen = self.show(FIVE_LINES).follow("Open")
        self.site.cookies.clear()
        self.assertIn("Typed", screen.press("Save", name="Typed").reply.text)
        self.assertEqual(self.people("name"), ["Ann", "Bob"])

    def test_a_form_inside_a_container(self):
        self.sql(CLUB)
        screen = self.show('<dbcontainer relation="teams" key=2><dbform oid="form" relation="members">'
                           '<dbconstrain "team_id" panelfield(1).id></dbform></dbcontainer><dbcontainer relation="members" key=3/>')
        self.assertEqual(screen.press("Save", name="Cy").rows, [["3"], ["Cy"], [""], ["Bonn"], [""], ["2"]])

    def test_a_file_is_stored_and_kept(self):
        self.sql("create table t (id {key}, name text, photo blob); insert into t values (1, 'a', null)")
        screen = self.show('<dbform oid="my form" relation="t" key=1><dbfield "name"><dbfield "photo"><dbsavebutton/><dbnewbutton/></dbform>')
        parts = [f'name="{one["name"]}"\r\n\r\n{one["value"]}'.encode() for one in screen.all("input") if one["type"] != "file"]
        parts.append(b'name="%s"; filename="p"\r\n\r\n\xff\x00' % screen.control("photo")["name"].encode())
        body = b"".join(b"--B\r\nContent-Disposition: form-data; " + part + b"\r\n" for part in parts) + b"--B--\r\n"
        self.site.request("page.hei", "", body, CONTENT_TYPE="multipart/form-data; boundary=B")
        screen = self.show().press("Save", name="b")
        self.assertEqual((self.stored("select name, hex(photo) from t"), screen.press("New").values["name"]), (["b|FF00"], ""))

    def test_german_and_a_site_s_own_text(self):
        self.sql(CLUB)
        self.configure("language = de")
        screen = self.show('<def sitetexts language><return tuple(dbOpen="Zeigen")></def>' + FIVE_LINES)
        self.assertEqual(screen.follow("Zeigen").press("Speichern").messages, ["Die Änderungen wurden gespeichert."])


class Postgres(Forms, Indexes, OnPostgres, unittest.TestCase):
    def test_a_timestamp_with_a_zone(self):
        self.sql("create table t (id {key}, at timestamptz, note text); insert into t values (1, 'infinity', null)")
        self.configure("timezone = Asia/Tokyo")
        screen = self.show('<dbform relation="t" key=1/>').press("Save", note="a")
        self.assertEqual((screen.messages, screen.control("at")["placeholder"]), (SAVED, "YYYY-MM-DD HH:MM"))
        for typed, meant in [("05.12.2026 18:00", "2026-12-05 18:00"), ("24.12.2026 18:00 -05:00", "2026-12-24 23:00Z")]:
            screen = screen.press("Save", at=typed)
            self.assertEqual((screen.messages, self.stored(f"select count(*) from t where at = '{meant}'")), (SAVED, ["1"]))
        self.assertIn("a date and a time, like", screen.press("Save", at="soon").message_at("at")[0])

    def test_the_server_judges_its_own_types(self):
        self.sql("create type size as enum ('small', 'it''s large');"
                 "create table t (id uuid primary key default gen_random_uuid(), data jsonb, code uuid unique, few smallint, size size)")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual(screen.texts("option"), ["", "small", "it's large"])
        for field, text in [("data", "{"), ("code", "x"), ("few", "70000")]:
            self.assertEqual(len(screen.press("Save", {field: text}).message_at(field)), 1, field)
        self.assertEqual(screen.press("Save", data="[1]", size="it's large").messages, CREATED)


class Mariadb(Forms, OnMariadb, unittest.TestCase):
    def test_a_choice_may_have_any_character(self):
        self.sql("create table t (id {key}, choice enum('Küche', '🍳', '🎓', 'why?') default '🎓')")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual((screen.texts("option"), screen.values), (["", "Küche", "🍳", "🎓", "why?"], {"choice": "🎓"}))
        screen.press("Save", choice="🍳").press("Save")
        self.assertEqual(self.stored("select choice + 0 from t order by id"), ["2", "3"])

    def test_bits_are_numbers(self):
        self.sql("create table t (id {key}, flag bit(1) not null default b'1', few bit(8) default b'101', many bit(64))")
        screen = self.show('<dbscroller relation="t"><dbselectlink receiver="f"></dbscroller><dbform oid="f" relation="t"/>')
        self.assertEqual(screen.values, {"flag": "true", "few": "5", "many": ""})
        self.assertEqual(screen.press("Save", few="256").message_at("few"), ["Few must be at most 255."])
        screen = screen.press("Save", few="7", many=str(2 ** 64 - 1))
        self.assertEqual(screen.rows[0][1:4], ["Yes", "7", str(2 ** 64 - 1)])
        screen.follow("Open").press("Save", flag=None, many=str(2 ** 60 + 1))
        self.assertEqual(self.stored("select flag + 0, few + 0, cast(many as unsigned) from t"), [f"0|7|{2 ** 60 + 1}"])

    def test_a_key_that_comes_from_a_default(self):
        self.sql("create table t (id char(36) default (uuid()) primary key, age integer check (age > 0))")
        screen = self.show('<dbform relation="t"><dbconstrain "age" 65 "<"><dbfield "age"></dbform>')
        self.assertEqual([screen.press("Save", age=age).messages == CREATED for age in ["0", "70", "7"]], [False, False, True])
        self.assertEqual(self.stored("select age from t"), ["7"])

    def test_the_server_judges_its_own_types(self):
        self.sql("create table t (id {key}, few tinyint unsigned, size enum('small', 'it''s, large') not null default 'small')")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual((screen.texts("option")[-1], screen.values["size"]), ("it's, large", "small"))
        self.assertEqual(screen.press("Save", few="300").message_at("few"), ["Few must be at most 255."])
        self.assertEqual(screen.press("Save", few="-1").message_at("few"), ["Few must be at least 0."])
        self.assertEqual(screen.press("Save", size="it's, large").messages, CREATED)


class InPlace(InEdition3):
    def test_success_is_a_redirect_and_a_double_click_counts_once(self):
        self.sql(CLUB)
        asking = self.show(FIVE_LINES, "list-sort=name").follow("Open", 1).press("Delete")
        self.assertEqual((asking.press("No, go back").values["name"], len(self.people())), ("Bob", 2))
        self.assertEqual([asking.press("Yes, delete").url for _ in range(2)], ["/page.hei?list-sort=name"] * 2)
        self.assertEqual(self.people(), ["Ann|Lyon"])

    def test_an_action_runs_after_the_write_with_typed_values_and_can_undo_it(self):
        self.sql("create table t (id {key}, price decimal(6, 2), ok boolean); create table log (what text)")
        screen = self.show("""<let most = 10><dbform relation="t"><dbfield "price"><dbfield "ok">
            <def checkrecord><return {price: this.ff.price + 1, ok: this.ff.ok == true}></def>
            <formaction "Add" values><dbupdate>insert into log values (<? string(values.price * 2) + " " + typeof(values.ok)>)</dbupdate>
                <if values.price > most><let formrefuse("Too dear.", "price")></if></formaction>
            <formaction "Skip" check=false><let flash("Skipped.")></formaction></dbform>""")
        refused = screen.press("Add", price="9,5", ok="true")
        self.assertEqual((refused.message_at("price"), refused.values["price"], self.stored("select * from t")), (["Too dear."], "9.50", []))
        self.assertEqual(refused.press("Skip").messages, ["Skipped."])
        self.assertEqual(self.show().press("Add", price="0,1", ok="true").messages, CREATED)
        self.assertEqual((self.stored("select what from log"), self.stored("select count(*) from t")), (["2.20 boolean"], ["1"]))

    def test_days_and_times_get_pickers_that_can_hold_them(self):
        moment = "timestamp(6)" if self.server and self.server.system == "postgres" else "datetime(6)"
        self.sql(f"create table t (id {{key}}, day date, at time, seen {moment}, fine {moment});"
                 "insert into t values (1, '2026-12-20', '09:00:00', '2026-12-20 09:00:07', '2026-12-20 09:00:00.5')")
        screen = self.show('<dbform relation="t" key=1/>')
        self.assertEqual([screen.control(name)["type"] for name in screen.values], ["date", "time", "datetime-local", "text"])
        self.assertEqual(list(screen.values.values())[:3], ["2026-12-20", "09:00", "2026-12-20T09:00:07"])
        self.sql("update t set at = '10:00:00'")
        screen = screen.press("Save", seen="2026-12-21T18:30")
        self.assertEqual((screen.versions[0][2], screen.values["at"], screen.press("Save").messages), (None, "10:00", SAVED))
        self.assertEqual(self.stored("select at from t where seen = '2026-12-21 18:30:00'"), ["10:00:00"])

    def test_a_guard_above_the_form_guards_the_save(self):
        self.sql(CLUB)
        screen = self.show('<dbquery row>select id from members where id = 1 and age = 30<dbrow><dbform relation="members" key=row.id/></dbquery>')
        self.sql("update members set age = 31")
        answer = screen.press("Save", name="Typed")
        self.assertEqual((answer.reply.status, "Typed" in answer.text, self.people("name")), (409, True, ["Ann", "Bob"]))


class SqliteInEdition3(InPlace, Sqlite):
    test_edition_2_classic_escaping_and_a_strict_table = None

    def files(self):
        return {path: path.read_bytes() for path in self.site.data.rglob("*") if path.is_file() and "cache-" not in str(path)
                and not path.name.endswith("-shm")}

    def test_drawing_writes_nothing_and_loads_no_stored_form(self):
        self.sql(CLUB)
        self.show(FIVE_LINES)
        before = self.files()
        screen = self.show(visitor=self.stranger()).follow("Open").search("ann").follow("Name")
        self.assertEqual((screen.values["name"], self.files()), ("Ann", before))
        self.assertEqual([name for name in self.site.data.iterdir() if name.name == "sessions"], [])
        probe = FIVE_LINES + '<b><? hasmethod(page, "_drawings") || hasmethod(page, "_sessionSecret")> <? hasmethod(page, "dbconstrain")></b>'
        self.assertEqual(self.show(probe).texts("b"), ["false true"])
        self.site.configure("edition = 2")
        self.assertEqual(self.show("<session>" + probe).texts("b"), ["true true"])

    def test_a_new_row_in_a_loop_needs_an_oid(self):
        self.sql(CLUB)
        loop = '<dbdisplay relation="teams" order="id desc"><repeater><dbform %s relation="members"><dbconstrain "team_id" panelfield(1).id></dbform></repeater></dbdisplay>'
        self.assertRefused(loop % "", 'for a new row something like oid="new" + row.id')
        screen = self.show(loop % 'oid="new" + panelfield().id')
        self.sql("insert into teams values (3, 'Owls')")
        self.assertEqual((screen.press("Save", name="Cy").messages, self.people("name, team_id")[2]), (CREATED, "Cy|2"))


class PostgresInEdition3(InPlace, Postgres):
    pass


class MariadbInEdition3(InPlace, Mariadb):
    pass
