"""dbadmin, used as a visitor would, on the three databases."""
import csv
import io
import unittest
import urllib.parse

from support.accounts import AccountSite, Visitor
from support.program import folder
from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite, Screen

SHOP = """create table customers (id {key}, name varchar(60) not null, city varchar(40), password_hash varchar(60), photo {blob});
    create table orders (id {key}, customer_id integer not null, total decimal(8, 2), paid boolean, note text,
        foreign key (customer_id) references customers (id));
    create table order_lines (order_id integer not null, place varchar(20) not null, item varchar(40), primary key (order_id, place),
        foreign key (order_id) references orders (id));
    create table log (line varchar(40));
    create view towns as select distinct city from customers;
    insert into customers values (1, 'Ann', 'Leeds', 'HASH-OF-ANN', 'abc'), (2, '=Bob <b>', 'Porto', null, null);
    insert into orders values (1, 1, 12.5, true, 'first'), (2, 2, 3, false, null);
    insert into order_lines values (1, 'a&b=c /ü', 'Tea'), (2, 'x', 'Cake');
    insert into log values ('started')"""


def history(screen):
    return [(entry.texts(".admin-tag")[0], dict(zip(entry.texts("dt"), entry.texts("dd"))))
            for part in screen.all(".admin-history") for entry in part.all("li")]


class Office(InEdition3):
    def setUp(self):
        super().setUp()
        self.sql(SHOP)
        self.offer()

    def offer(self, parameters="", content=""):
        self.site.write("page.hei", f"<include dbadmin.hei><let SrvMax = 1>\n<dbadmin public=true {parameters}>{content}</dbadmin>")

    def open(self, query=""):
        return self.show(query=query)

    def test_the_start_page_has_the_tables_and_their_sizes_but_none_of_ours(self):
        self.open("table=customers&row=1").press("Save", city="York")
        self.assertEqual([card.text for card in self.open().all(".admin-tables")[0].all("a")],
                         ["Customers 2 rows", "Log 1 row", "Order lines 2 rows", "Orders 2 rows", "Towns View"])
        for query in ["table=heitml_history", "table=heitml_history&view=export", "table=nothing", "view=users", "view=jobs",
                      "table=orders&row=1&row=2", "table=orders&row=x%00", "table=towns&view=new", "table=log&row=1", "table=%ff"]:
            self.assertEqual(self.open(query).reply.status, 404, query)

    def test_a_record_has_a_lasting_address_and_leads_to_its_relatives(self):
        self.assertEqual(self.open("table=customers").link("Open"), "/page.hei?table=customers&row=1")
        order = self.show(query="table=customers&row=1", visitor=self.stranger()).follow("Open")
        self.assertEqual((order.texts("h1"), order.link("Ann")), (["ID 1"], "/page.hei?table=customers&row=1"))
        line = order.follow("Open")
        self.assertEqual(urllib.parse.parse_qs(line.url)["row"], ["1", "a&b=c /ü"])
        self.assertEqual(line.press("Save", item="Mate").url, line.url)
        added = order.follow("Add").press("Save", place="b", item="Milk")
        self.assertEqual(added.url, "/page.hei?table=order_lines&row=1&row=b")
        self.assertEqual(self.stored("select order_id, item from order_lines order by item"), ["2|Cake", "1|Mate", "1|Milk"])

    def test_the_history_says_what_changed_from_which_value(self):
        added = self.open("table=customers").follow("New record").press("Save", name="Cy")
        key = added.url.rpartition("=")[2]
        added.press("Save", name="").press("Save", name="Cyd", city="Oslo").press("Save")
        self.assertEqual(self.open(added.url.partition("?")[2]).press("Delete").press("Yes, delete").url, "/page.hei?table=customers")
        expected = [("Deleted", {"id": key, "name": "Cyd", "city": "Oslo"}), ("Changed", {"name": "Cy → Cyd", "city": "empty → Oslo"}),
                    ("Added", {"id": key, "name": "Cy"})]
        self.assertEqual(history(self.open("view=history")), expected)
        self.assertEqual(history(Screen(self.site, added.url)), expected)
        self.assertEqual(history(self.open("table=customers&row=1")), [])
        self.offer('tables="orders"')
        self.assertEqual(history(self.open("view=history")), [])

    def test_a_refused_write_leaves_no_history_and_a_secret_none_of_its_value(self):
        self.offer(content='<dbadminform "customers"><dbfield "name"><dbfield "password_hash">'
                           '<def process values><if values.name == "No"; return "Not so."; /if></def></dbadminform>')
        self.assertIn("Not so.", self.open("table=customers&row=1").press("Save", name="No").messages)
        self.open("table=customers&row=1").press("Save", name="Anna", password_hash="NEW-HASH")
        self.assertEqual(self.stored("select changes from heitml_history"), ['[["name","Ann","Anna"]]'])

    def test_an_export_has_all_rows_and_no_secret(self):
        reply = self.site.request("page.hei", "table=customers&view=export")
        self.assertEqual(list(csv.reader(io.StringIO(reply.body.decode("utf-8-sig")))),
                         [["id", "name", "city"], ["1", "Ann", "Leeds"], ["2", "'=Bob <b>", "Porto"]], reply.log)
        self.assertIn("customers.csv", reply.header("Content-Disposition"))
        for query in ["table=customers", "table=customers&row=1", "table=orders&row=1"]:
            self.assertNotIn("HASH-OF", self.open(query).reply.text)
        self.assertEqual(self.open("table=customers").search("HASH").rows, [])
        self.sql("create table resets (token varchar(20) primary key, note text); insert into resets values ('TOKEN', 'x')")
        for query in ["table=resets", "table=resets&view=export"]:
            self.assertIn("its key is a secret", self.open(query).text)

    def test_hashes_under_any_name_and_named_columns_are_secret(self):
        hashed = "$2b$12$" + "HIDDEN" * 9
        self.sql(f"create table staff (id {{key}}, zugang varchar(99), bio varchar(99), pay integer);"
                 f"insert into staff values (1, '{hashed}', null, 4711), (2, null, null, null);"
                 "create table shifts (id {key}, staff_id integer, foreign key (staff_id) references staff (id));"
                 "insert into shifts values (1, 1)")
        self.open("table=staff&row=1").press("Save", pay="4712")
        self.offer('secret="staff.pay"')
        for query in ["table=staff", "table=staff&row=1", "table=staff&view=export", "table=shifts", "view=history"]:
            self.assertNotRegex(self.site.request("page.hei", query).text, r"HIDDEN|\b471[12]\b", query)
        self.assertEqual(list(self.open("table=staff&row=1").values), ["bio"])
        self.open("table=orders&row=1").press("Save", note=hashed)
        self.assertEqual(self.stored("select changes from heitml_history where relation = 'orders'"), ["[]"])

    def test_tables_can_be_left_out_or_be_read_only(self):
        record = self.open("table=orders&row=1")
        self.offer('tables="orders, customers" readonly="orders"')
        self.assertEqual(self.open().texts("b"), ["Orders", "Customers"])
        record.press("Save", note="changed")
        self.assertEqual(self.stored("select note from orders where id = 1"), ["first"])
        shown = self.open("table=orders&row=1")
        self.assertEqual((shown.all("button"), shown.texts("h2")), ([], ["History"]))
        self.assertIn("first", shown.texts(".field-value"))
        for query in ["table=orders&view=new", "table=orders&view=import", "table=log", "table=log&view=export"]:
            self.assertEqual(self.open(query).reply.status, 404, query)

    def test_child_tags_replace_a_list_and_a_form(self):
        self.offer(content="""<def onhead><link rel="icon" href="i.png"></def>
            <dbadminlist "orders" order="total"><dbtextcolumn "total"/></dbadminlist>
            <dbadminform "orders"><dbfield "note" label="Remark">
              <def checkrecord><let this.ff.note = toupper(this.ff.note); return this.ff></def></dbadminform>""")
        listed = self.open("table=orders")
        self.assertEqual(listed.rows, [["3.00", "Open"], ["12.50", "Open"]])
        self.assertIn("i.png", listed.reply.text)
        self.assertEqual(self.open("table=orders&view=import").reply.status, 404)
        self.assertEqual(self.open("table=customers&row=1").rows, [["12.50", "Open"]])
        self.assertEqual(history(listed.follow("Open").press("Save", note="soon")), [("Changed", {"note": "empty → SOON"})])

    def test_ticked_rows_and_child_rows_are_in_the_history(self):
        self.assertEqual([row[2] for row in self.open("table=orders&list-filter.paid=true").rows], ["Ann"])
        listed = self.open("table=order_lines")
        ticked = listed.all("tbody")[0].all("input")[0]
        form = {one["name"]: one["value"] for one in listed.all(".db-ticked")[0].all("input")}
        form |= {ticked["name"]: ticked["value"], "list-ticked._confirmed": "delete-ticked"}
        Screen(self.site, listed.url, urllib.parse.urlencode(form).encode())
        self.assertEqual(history(self.open("view=history")), [("Deleted", {"order_id": "1", "place": "a&b=c /ü", "item": "Tea"})])
        self.offer(content='<dbadminform "customers"><dbrows "orders"/></dbadminform>'
                           '<dbadminlist "orders"><dbticked><dbdeleteticked/></dbticked></dbadminlist>')
        record = self.open("table=customers&row=1")
        record.press("Save", {next(name for name in record.values if name.endswith(".note")): "second"})
        self.assertEqual(history(self.open("table=orders&row=1")), [("Changed", {"note": "first → second"})])

    def test_odd_names_views_and_tables_without_a_key(self):
        self.sql('create table "Odd & <Name>" ("the key" varchar(9) not null unique, "a,b.c" text);'
                 ' insert into "Odd & <Name>" values (\'k\', \'v\')'.replace('"', "`" if isinstance(self, OnMariadb) else '"'))
        record = self.open().follow("Odd & <Name>").follow("Open")
        self.assertEqual(history(record.press("Save", {"a,b-c": "w" * 20000}))[0][1], {"a,b.c": "v → " + "w" * 20000})
        self.assertEqual(self.open("table=towns").rows, [["Leeds"], ["Porto"]])
        self.assertEqual(self.open("table=log&view=new").press("Save", line="then").rows, [["started"], ["then"]])


class Sqlite(Office, OnSqlite, unittest.TestCase):
    def test_keys_of_any_type_lead_to_their_own_rows(self):
        self.sql("create table loose (k primary key, name text); insert into loose values (7, 'number'), ('7', 'text');"
                 "create table raw (k blob primary key, name text); insert into raw values (x'00ff', 'bytes')")
        self.assertEqual([self.open("table=loose").follow("Open", row).texts("h1") for row in [0, 1]], [["number"], ["text"]])
        self.assertEqual(self.open("table=raw").follow("Open").texts("h1"), ["bytes"])

    def test_the_history_has_pages_and_a_stored_format_that_lasts(self):
        self.sql("""create table heitml_history (id integer primary key, version integer not null, happened bigint not null,
                who text not null, action varchar(16) not null, relation varchar(255) not null, address text, digest varchar(64),
                title text not null, changes text not null);
            with recursive n(i) as (select 1 union all select i + 1 from n where i < 51)
            insert into heitml_history select i, 1, 0, 'ann@example.com', 'changed', 'orders', 'table=orders&row=1', null, 'ID 1',
                '[["paid",false,true],["scan",null,{{"bytes":3}}],["note","' || i || '",""]]' from n""")
        self.assertEqual(history(self.open("view=history").follow("Older changes")),
                         [("Changed", {"paid": "No → Yes", "scan": "empty → 3 bytes", "note": "1 → empty"})])

    def test_it_speaks_german(self):
        self.configure("language = de")
        self.assertIn("2 Einträge", self.open().texts(".admin-quiet"))

    def test_mistakes_of_the_page_are_errors(self):
        for tag, message in [("<dbadmin/>", 'as in role="admin"'), ('<dbadmin public="false"/>', "without quotes"),
                             ("<dbadmin public=true users=true/>", "needs a role"), ('<dbadmin role="a" public=true/>', "either"),
                             ('<dbadmin public=true readonly="ordres"/>', "did you mean 'orders'"),
                             ("<dbadmin public=true>Hello</dbadmin>", "has printed"), ('<dbadminlist "orders"/>', "inside dbadmin"),
                             ('<dbadmin public=true tables="log"><dbadminform "orders"/></dbadmin>', "does not offer")]:
            self.assertRefused("<include dbadmin.hei>" + tag, message)
        self.site.configure("edition = 2")
        self.assertRefused("<include dbadmin.hei><dbadmin public=true/>", "needs edition 3")


class Postgres(Office, OnPostgres, unittest.TestCase):
    pass


class Mariadb(Office, OnMariadb, unittest.TestCase):
    pass


class Staff(unittest.TestCase):
    def setUp(self):
        self.site = AccountSite(self.enterContext(folder()))
        self.site.write("office.hei", '<include dbadmin.hei><dbadmin role="staff"/>')
        self.site.add("ann@example.com", "staff", "admin")
        self.site.add("bo@example.com")
        self.ann = Visitor(self.site).log_in("ann@example.com")

    def test_only_the_role_gets_in_and_only_an_admin_gives_roles(self):
        self.assertEqual(Visitor(self.site).open("/office.hei").url, "/account.hei?next=%2Foffice.hei")
        bo = Visitor(self.site).log_in("bo@example.com")
        self.assertEqual(bo.send("/office.hei").status, 403)
        listed = self.ann.open("/office.hei?view=users").reply.text
        self.assertIn("admin, staff", listed)
        self.assertNotIn("argon", listed)
        self.assertIn("small letter", self.ann.open("/office.hei?view=users&user=2").press("Save", roles="Staff!").says)
        self.ann.press("Save", roles="staff, editor")
        self.assertEqual(self.site.rows("select who, changes from heitml_history"), [["ann@example.com", '[["roles","","editor, staff"]]']])
        self.assertEqual([bo.send("/office.hei" + query).status for query in ["", "?view=users&user=2", "?view=jobs"]], [200, 404, 404])
        self.assertNotIn("editor", bo.send("/office.hei?view=history").text)
        self.assertIn("from yourself", self.ann.open("/office.hei?view=users&user=1").press("Save", roles="staff").says)
        self.site.write("account.hei", '<include dbadmin.hei><dbadmin role="staff"/>')
        self.assertEqual(Visitor(self.site).send("/account.hei").status, 403)

    def test_an_invitation_is_mailed(self):
        self.assertIn("already has", self.ann.open("/office.hei?view=users").press("Send the invitation", email="bo@example.com").says)
        self.ann.press("Send the invitation", email="cy@example.com", roles="staff")
        cy = Visitor(self.site).open(self.site.link("cy@example.com")).press("Create the account", newpassword="a long password")
        self.assertEqual(cy.send("/office.hei").status, 200)

    def test_failed_jobs_are_tried_again_or_deleted(self):
        self.site.write("job.heitml", "")
        self.site.output('<let enqueue("job.heitml", {card: "PRIVATE"})>')
        fail = "update heitml_jobs set state = 'failed', due = null, tries = 5, error = 'no <luck>'"
        self.site.change(fail)
        shown = self.ann.open("/office.hei?view=jobs").reply.text
        self.assertIn("no &lt;luck&gt;", shown)
        self.assertNotIn("PRIVATE", shown)
        self.assertIn("No job has failed", self.ann.press("Try again").says)
        self.assertEqual(self.site.rows("select state from heitml_jobs"), [["waiting"]])
        self.site.change(fail)
        self.ann.open("/office.hei?view=jobs").press("Delete").press("Delete")
        self.assertEqual(self.site.rows("select state from heitml_jobs"), [])
        self.assertEqual(self.site.rows("select action from heitml_history order by id"), [["retried"], ["deleted"]])
