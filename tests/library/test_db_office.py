"""What an office needs of lists and forms: counts, search, order, filters, export, ticks, and safe deletions."""
import csv
import io
import json
import sqlite3
import unittest
import urllib.parse

from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite, Screen

SHOP = """
    create table clients (id {key}, name varchar(40) not null);
    create table orders (id {key}, item varchar(40), note text, price decimal(8, 2), paid boolean, due date,
        placed timestamp null, client_id integer, foreign key (client_id) references clients (id) on delete cascade);
    create table order_notes (id {key}, order_id integer, reply_to integer,
        foreign key (order_id) references orders (id) on delete cascade,
        foreign key (reply_to) references order_notes (id) on delete cascade);
    insert into clients values (1, 'Ann'), (2, 'Bob'), (3, 'Bob');
    insert into orders values (1, 'Zinc', 'red tin', 12.5, true, '2026-03-01', '2026-03-01 23:30:00', 1),
        (2, 'apple', '=1+1', 1234, false, '2026-03-02', '2026-03-02 00:00:00', 1),
        (3, 'Émile', 'tin, "blue"', -3.05, false, '2026-04-01', null, 2), (4, 'Apple', null, null, null, null, null, null);
    insert into order_notes values (1, 1, null), (2, 1, 1), (3, null, 2), (4, 3, null)"""
EDITOR = '<dbscroller oid="l" relation="%s"><dbselectlink receiver="f"></dbscroller><dbform oid="f" relation="%s"/>'
TICKS = """<include dbticked.hei><dbscroller oid="l" relation="%s">%s<dbticked><dbdeleteticked/>
    <formaction "Pay" values><forin row values.rows><dbupdate>update orders set paid = true where id = <? row.id></dbupdate></forin>
    </formaction></dbticked></dbscroller>"""


def ids(screen):
    return "".join(row[0] for row in screen.rows)


def teams(count):
    return "insert into clients values " + ", ".join(f"({number}, 'Team {number}')" for number in range(10, 10 + count))


def press_ticked(screen, label, positions=None):
    boxes = [box for box in screen.all("input") if box["form"]]
    ticked = [box for box in boxes if "checked" in box.attributes] if positions is None else [boxes[at] for at in positions]
    form = screen.all(".db-ticked")[0]
    assert {box["form"] for box in boxes} == {form["id"]}
    button = next(one for one in form.all("button") if one.text == label)
    fields = [(one["name"], one["value"]) for one in [*form.all("input"), *ticked, button]]
    return Screen(screen.site, screen.url, urllib.parse.urlencode(fields).encode())


class Repairs:
    """They hold in every edition."""

    def setUp(self):
        super().setUp()
        self.sql(SHOP)

    def test_newly_typed_text_beats_an_earlier_choice(self):
        self.sql(teams(210))
        for typed, stored in [("Bob", "3"), ("Team 17", "17"), ("", "")]:
            choosing = self.show('<dbform relation="orders" key=1/>').press("Save", client_id="Bob")
            self.assertEqual(choosing.texts("option"), ["", "Bob #2", "Bob #3"])
            choosing.press("Save", {"_picked.client_id": "3"}, client_id=typed)
            self.assertEqual(self.stored("select client_id, id from orders where id = 1"), [f"{stored}|1"])

    def test_a_name_that_reads_as_another_row_s_name_and_key_is_asked_about(self):
        self.sql(teams(210) + "; insert into clients values (4, 'Bob #2')")
        choosing = self.show('<dbform relation="orders" key=1/>').press("Save", client_id="Bob #2")
        self.assertEqual(choosing.texts("option"), ["", "Bob #2 #4", "Bob #2", "Bob #3"])

    def test_delete_names_what_goes_along_and_counts_each_row_once(self):
        screen = self.show(EDITOR % ("clients", "clients"))
        self.assertNotIn("also deletes", screen.follow("Open", 2).press("Delete").text)
        asking = screen.follow("Open").press("Delete")
        self.assertIn("This also deletes: Orders (2), Order notes (3).", asking.text)
        asking.press("Yes, delete")
        self.assertEqual((self.stored("select count(*) from orders"), self.stored("select id from order_notes")), (["2"], ["4"]))

    def test_search_finds_a_decimal_as_it_is_shown(self):
        screen = self.show('<dbscroller relation="orders" search="price"/>')
        self.assertEqual([ids(screen.search(text)) for text in ["12.50", "1234.00", "-3.05", "12.500"]], ["1", "2", "3", ""])


class ReusedKeys:
    def test_a_form_for_a_deleted_row_never_saves_into_the_next_with_its_id(self):
        for relation, position in [("orders", 2), ("clients", 0)]:
            with self.subTest(relation):
                self.sql("delete from orders where id > 2; insert into orders (item, client_id) values ('Old', 1)")
                self.site.write("other.hei", f"<include dbscroller.hei><include dbform.hei>{self.opening}" + EDITOR % (relation, relation))
                stale = self.show('<dbform relation="orders" key=3/>')
                Screen(self.site, "/other.hei").follow("Open", position).press("Delete").press("Yes, delete")
                self.sql("insert into orders (id, item) values (3, 'New')")
                refused = stale.press("Save", note="mine")
                self.assertIn("so nothing was stored", refused.text)
                self.assertIn("mine", refused.reply.text)
                if "Save" in refused.texts("button"):
                    refused.press("Save")
                self.assertEqual(self.stored("select item, note from orders where id = 3"), ["New|"])
                self.show().press("Save", note="fresh")
                self.assertEqual(self.stored("select item, note from orders where id = 3"), ["New|fresh"])

    def test_version_1_of_the_counts_is_read_and_kept(self):
        self.sql("create table heitml_deleted (relation text not null collate nocase, id integer not null, times integer not null,"
                 " primary key (relation, id)) without rowid; insert into heitml_deleted values ('orders', 4, 2)")
        self.show(EDITOR % ("orders", "orders")).follow("Open", 3).press("Delete").press("Yes, delete")
        self.assertEqual(self.stored("select * from heitml_deleted"), ["orders|4|3"])


class Office(InEdition3, Repairs):
    def test_unbounded_text_takes_line_breaks(self):
        screen = self.show('<dbform relation="orders" key=1/>')
        self.assertEqual((screen.control("item").tag, screen.control("note").tag, screen.control("note")["rows"]), ("input", "textarea", "1"))
        screen = screen.press("Save", note=" 1 High St\r\nLeeds\r\n")
        self.assertEqual((screen.values["note"], screen.control("note")["rows"]), ("1 High St\r\nLeeds", "2"))

    def test_long_text_is_shortened_but_not_in_the_export(self):
        self.sql(f"update orders set note = '{'é' * 840}' where id = 1")
        screen = self.show('<dbscroller relation="orders" export=true/>')
        self.assertEqual(screen.rows[0][2], "é" * 99 + "…")
        self.assertIn("é" * 840, screen.follow("Export as CSV").reply.text)

    def test_the_count_says_where_one_is(self):
        self.sql("create view v as select item from orders")
        for source in ['relation="orders"', 'relation="orders" order="price desc"', 'relation="orders" order="item"', 'relation="v"']:
            screen = self.show(f"<dbscroller {source} number=1/>")
            seen = [screen, screen.follow("Next"), screen.follow("Last").follow("Previous"), screen.follow("Last")]
            self.assertEqual([one.texts(".db-count") for one in seen], [[f"{at}–{at} of 4"] for at in [1, 2, 3, 4]], source)

    def test_search_takes_words_in_any_order_and_finds_what_is_shown(self):
        source = '<dbscroller relation="orders" search="item, note, price, paid, due, client_id"/>'
        screen = self.show(source)
        for text, found in [("tin", "13"), ("tin  ANN", "1"), ("blue emile", "3"), ("tin apple", ""), ("yes", "1"), ("no ann", "2")]:
            self.assertEqual(ids(screen.search(text)), found, text)
        screen = self.show('<let setlanguage("de")>' + source)
        self.assertEqual((screen.rows[1][3], screen.rows[1][5]), ("1.234,00", "02.03.2026"))
        for text, found in [("1.234,00", "2"), ("12,50", "1"), ("02.03.2026", "2"), ("03.2026", "12"), ("1.4.", "3"), ("ja", "1")]:
            self.assertEqual(ids(screen.search(text)), found, text)

    def test_text_sorts_as_people_expect(self):
        self.sql("create table words (word varchar(9) primary key); insert into words select item from orders")
        for source in ['<dbdisplay relation="words" order="word"/>', '<dbscroller relation="words" order="word" number=1/>']:
            screen = self.show(source)
            words = [row[0] for row in screen.rows]
            while screen.link("Next"):
                screen = screen.follow("Next")
                words.append(screen.rows[0][0])
            self.assertEqual((sorted(words[:2]), words[2:]), (["Apple", "apple"], ["Émile", "Zinc"]))
        own = self.show('<dbscroller relation="words" order="word" collate=false/>')
        self.assertEqual([row[0] for row in own.rows], self.stored("select word from words order by word"))

    def test_filters(self):
        screen = self.show('<dbscroller oid="l" relation="orders" filter="client_id, paid, item, due, placed"/>')
        self.assertEqual([box.texts("option") for box in screen.all("select")[:2]], [["All", "Ann", "Bob #2", "Bob #3"], ["All", "Yes", "No"]])
        self.assertValid(screen)
        for query, found in [("filter.client_id=1", "12"), ("filter.client_id=1&l-filter.paid=false", "2"), ("filter.item=Zinc", "1"),
                             ("from.due=2026-03-02", "23"), ("to.due=2026-03-02", "12"), ("to.placed=2026-03-01", "1"),
                             ("from.placed=2026-03-02", "2"), ("filter.paid=", "1234"), ("part.client_id=bo", "3"),
                             ("filter.client_id=x", ""), ("filter.paid=maybe", ""), ("from.due=2026-02-30", ""), ("to.placed=x", ""),
                             ("filter.item=%FF%00", ""), ("filter.note=x", "1234")]:
            self.assertEqual(ids(self.show(query="l-" + query)), found, query)
        screen = self.show(query="l-filter.client_id=2").follow("Item")
        self.assertEqual((ids(screen), [one.text for one in screen.all("option") if "selected" in one.attributes]), ("3", ["Bob #2"]))
        self.assertEqual(len(screen.follow("Show all").rows), 4)
        self.sql(teams(210))
        self.assertEqual(self.show().all("input")[0]["name"], "l-part.client_id")
        self.assertRefused('<dbscroller relation="orders" filter="price"/>', "cannot filter by 'price'")

    def test_a_filter_offers_nothing_from_outside_the_constraints(self):
        screen = self.show('<dbscroller oid="l" relation="orders" filter="client_id, item"><dbconstrain "client_id" 1></dbscroller>')
        self.assertEqual(screen.texts("option"), ["All", "Ann", "All", "apple", "Zinc"])
        self.assertNotIn("Bob", self.show(query="l-filter.client_id=2").text)

    def test_the_export_is_what_is_listed_on_all_pages(self):
        source = """<dbscroller oid="l" relation="orders" number=1 filter="paid" %s><dbconstrain "id" 4 "<">
            <dbtextcolumn "note"/><dbtextcolumn "price" label="€"/><dbtextcolumn "client_id"/><dbtextcolumn "item">hidden</dbtextcolumn>
            </dbscroller>"""
        reply = self.show(source % "export=true", "l-filter.paid=false&l-sort=price").follow("Next").follow("Export as CSV").reply
        self.assertEqual(list(csv.reader(io.StringIO(reply.body.decode("utf-8-sig")))),
                         [["Note", "€", "Client"], ['tin, "blue"', "-3.05", "Bob"], ["'=1+1", "1234.00", "Ann"]])
        self.assertIn("orders.csv", reply.header("Content-Disposition"))
        self.assertEqual(len(self.show(source % "", "l-export=csv").rows), 1)

    def test_the_export_tells_two_rows_of_one_name_apart(self):
        self.sql("update clients set name = 'Ann' where name = 'Bob'")
        reply = self.show('<dbscroller relation="orders" export=true><dbtextcolumn "client_id"/></dbscroller>').follow("Export as CSV").reply
        self.assertLessEqual({"Ann #1", "Ann #2"}, set(reply.text.split("\r\n")))

    def test_ticked_rows_go_to_an_action_or_are_deleted(self):
        screen = self.show(TICKS % ("orders", ""))
        self.assertIn("Please tick at least one record.", press_ticked(screen, "Pay", []).text)
        screen = press_ticked(screen, "Pay", [1, 3])
        self.assertEqual(self.stored("select id from orders where paid order by id"), ["1", "2", "4"])
        asking = press_ticked(screen, "Delete ticked", [0, 2])
        self.assertIn("Delete the ticked records (2)? That cannot be undone. This also deletes: Order notes (4).", asking.text)
        self.assertEqual(press_ticked(asking, "Yes, delete").messages, ["Records deleted: 2."])
        self.assertEqual(self.stored("select id from orders order by id"), ["2", "4"])

    def test_a_tick_counts_only_for_the_row_as_it_was_seen(self):
        screen = self.show(TICKS % ("orders", ""))
        self.sql("delete from orders where id = 4; insert into orders (id, item) values (4, 'New')")
        self.assertIn("The list has changed", press_ticked(screen, "Pay", [1, 3]).text)
        self.assertEqual(self.stored("select id from orders where paid"), ["1"])

    def test_ticked_rows_are_deleted_all_or_none(self):
        self.sql("create table tree (id {key}, up integer, foreign key (up) references tree (id));"
                 "insert into tree values (1, null), (2, 1), (3, null)")
        screen = self.show(TICKS % ("tree", ""))
        refused = press_ticked(press_ticked(screen, "Delete ticked", [0, 2]), "Yes, delete")
        self.assertEqual((refused.messages, len(self.stored("select id from tree"))),
                         (["Other records still refer to “1”, so nothing was deleted."], 3))
        press_ticked(press_ticked(refused, "Delete ticked", [0, 1]), "Yes, delete")
        self.assertEqual(self.stored("select id from tree"), ["3"])

    def test_a_message_names_and_links_the_record(self):
        added = self.show(EDITOR % ("clients", "clients")).press("Save", name="Cy <b>")
        self.assertEqual(added.texts(".flash"), ["Cy <b>: The record has been added."])
        saved = added.follow("Cy <b>").press("Save", name="Di")
        self.assertEqual(saved.follow("Di").values["name"], "Di")
        deleted = saved.press("Delete").press("Yes, delete")
        self.assertEqual((deleted.texts(".flash"), deleted.link("Di")), (["Di: The record has been deleted."], None))

    def test_a_message_gives_no_link_and_no_name_that_the_page_withholds(self):
        for above in ["", '<dbscroller relation="clients"><dbconstrain "id" 1><dbselectlink receiver="f"></dbscroller>']:
            added = self.show(above + '<dbform oid="f" relation="clients"/>').press("Save", name="Cy")
            self.assertEqual((added.texts(".flash-subject"), added.link("Cy")), (["Cy:"], None))
        self.assertNotIn("Zinc", self.show('<dbform relation="orders" key=1><dbfield "paid"></dbform>').press("Save").text)

    def test_child_rows_are_added_changed_and_removed_with_their_row(self):
        self.sql("update orders set paid = null, item = ' Zinc ' where id = 1")
        screen = self.show('<dbform relation="clients" key=1><dbrows "orders"></dbform>')
        self.assertEqual((screen.values["name"], screen.values["orders.n1.price"]), ("Ann", "1234.00"))
        screen = screen.press("Add a line").press("Save", {"name": "Anna", "orders.n0.price": "7", "orders.n2.item": "Tea"})
        self.assertEqual(screen.messages, ["The changes have been saved."])
        self.assertEqual(self.stored("select id, item, id from orders where client_id = 1 and paid is null and price = 7"), ["1| Zinc |1"])
        screen.press("Remove").press("Save")
        self.assertEqual(self.stored("select item from orders where client_id = 1 order by id"), ["apple", "Tea"])
        self.show('<dbform relation="clients"><dbrows "orders" columns="item"></dbform>').press("Save", {"name": "Cy", "orders.n0.item": "Pen"})
        self.assertEqual(self.stored("select name from clients c join orders o on o.client_id = c.id where item = 'Pen'"), ["Cy"])

    def test_a_refused_child_row_stores_nothing_and_a_changed_one_is_a_conflict(self):
        self.sql("create table parts (client_id integer, code varchar(5), amount integer not null, primary key (client_id, code),"
                 " foreign key (client_id) references clients (id)); insert into parts values (1, 'a', 1), (2, 'b', 2)")
        screen = self.show('<dbform relation="clients" key=1><dbrows "parts"></dbform>')
        refused = screen.press("Add a line").press("Save", {"name": "Anna", "parts.n0.amount": "5", "parts.n1.code": "b"})
        self.assertEqual((refused.message_at("parts.n1.amount"), refused.values["parts.n0.amount"]), (["Amount is required."], "5"))
        self.assertEqual(self.stored("select name, amount from clients join parts on client_id = id where id = 1"), ["Ann|1"])
        refused.press("Save", {"parts.n1.amount": "6"})
        self.assertEqual(self.stored("select * from parts order by client_id, code"), ["1|a|5", "1|b|6", "2|b|2"])
        self.assertEqual(len(screen.press("Save", {"parts.n0.amount": "9"}).versions), 2)
        self.assertEqual(self.stored("select amount from parts where code = 'a'"), ["5"])
        self.assertRefused('<dbform relation="orders"><dbrows "clients"></dbform>', "has no such foreign key")

    def test_suggestions_come_only_from_a_field_that_is_shown(self):
        self.assertEqual(self.show('<dbform relation="orders"/>').texts("option"), ["", "Ann", "Bob #2", "Bob #3"])
        self.sql(teams(210))
        name = self.show('<dbform oid="f" relation="orders" key=1><dbconstrain "item" ff.item></dbform>', "item=Zinc").control("client_id")["name"]

        def suggested(query, text):
            return self.site.request("page.hei", query, HTTP_HEITML_SUGGEST=f"{name}={urllib.parse.quote(text)}").text

        self.assertEqual(json.loads(suggested("item=Zinc", "17 tea"))[:3], ["Team 117 #117", "Team 17 #17", "Team 170 #170"])
        self.assertNotIn("Team", suggested("item=other", "17 tea"))


class SqliteInEdition1(Repairs, ReusedKeys, OnSqlite, unittest.TestCase):
    def test_a_released_page_keeps_its_order_its_search_and_its_controls(self):
        screen = self.show('<dbscroller relation="orders" order="item" search="note"/><dbform relation="orders"/>')
        self.assertEqual((ids(screen), ids(screen.search("tin red")), screen.all(".db-count", "textarea")), ("4123", "", []))


class Sqlite(Office, ReusedKeys, OnSqlite, unittest.TestCase):
    def test_names_in_camel_case_and_people_by_their_last_name(self):
        self.sql("""create table Person (PersonId integer primary key, FirstName text, LastName text);
            create table Bill (Id integer primary key, PersonId integer references Person, BillingCity text);
            insert into Person values (1, 'Ann', 'Lund'); insert into Bill values (1, 1, 'Graz')""")
        reply = self.show('<dbscroller relation="Bill" export=true/>').follow("Export as CSV").reply
        self.assertEqual(reply.body.decode("utf-8-sig"), "ID,Person,Billing City\r\n1,Lund,Graz\r\n")

    def test_counting_stops_in_a_large_table(self):
        database = sqlite3.connect(self.site.data / "site.db")
        with database:
            database.executemany("insert into orders (id, client_id) values (?, 3)", [(key,) for key in range(5, 10101)])
        database.close()
        screen = self.show('<dbscroller relation="orders"/>')
        self.assertEqual(screen.follow("Next").texts(".db-count") + screen.follow("Last").texts(".db-count"),
                         ["21–40 of more than 10,000", "20 of more than 10,000"])
        self.assertIn("This also deletes: Orders (4,999+).", self.show('<dbform relation="clients" key=3/>').press("Delete").text)


class Postgres(Office, OnPostgres, unittest.TestCase):
    def test_a_filter_for_an_enum(self):
        self.sql("create type size as enum ('S', 'L'); create table t (id {key}, size size); insert into t values (1, 'S'), (2, 'L')")
        screen = self.show('<dbscroller relation="t" filter="size"/>', "t-filter.size=L")
        self.assertEqual((ids(screen), screen.texts("option"), ids(self.show(query="t-filter.size=x"))), ("2", ["All", "S", "L"], ""))


class Mariadb(Office, OnMariadb, unittest.TestCase):
    pass
