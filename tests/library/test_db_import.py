"""dbimport, on the three databases."""
import unittest

from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite, Screen

CLUB = """create table teams (id {key}, name varchar(20) not null);
    create table members (id {key}, name varchar(10) not null, email varchar(40) unique, team_id integer, fee decimal(6, 2),
        paid boolean, born date, level varchar(10) default 'new', password varchar(20), foreign key (team_id) references teams (id));
    insert into teams values (1, 'Herons'), (2, '1');
    insert into members (id, name, email, team_id, fee) values (1, 'Ann', 'ann@example.com', 1, 5)"""


def upload(screen, text):
    data = text if isinstance(text, bytes) else text.encode()
    button = screen.all("button")[0]
    fields = {one["name"]: one["value"] for one in [*screen.all("input"), button] if one["type"] != "file"}
    parts = [f'name="{name}"\r\n\r\n{value}'.encode() for name, value in fields.items()]
    parts.append(b'name="import.file"; filename="list.csv"\r\nContent-Type: text/csv\r\n\r\n' + data)
    body = b"".join(b"--cut\r\nContent-Disposition: form-data; " + part + b"\r\n" for part in parts) + b"--cut--\r\n"
    reply = screen.site.request("page.hei", screen.url.partition("?")[2], body, REQUEST_URI=screen.url,
                                CONTENT_TYPE="multipart/form-data; boundary=cut")
    return Screen(screen.site, screen.url) if reply.status == 303 else reply.text + reply.log


def faults(screen):
    return screen.all(".form-summary")[0].texts("li")


class Imports(InEdition3):
    def setUp(self):
        super().setUp()
        self.sql(CLUB)

    def send(self, text, parameters="", content=""):
        return upload(self.show(f'<include dbimport.hei><dbimport "members" {parameters}>{content}</dbimport>'), text)

    def test_it_shows_which_column_goes_where_and_names_those_left_out(self):
        asked = self.send("Name;E-Mail;Team;Fee;Paid;Born;Level;Phone;Password\r\n"
                          "Zoë; zoe@example.com ;Herons;2,50;ja;31.12.1990;;123;x\r\nCy;;;;no;;old;;\r\n".encode("cp1252"))
        self.assertEqual([value.removeprefix("column ") for value in asked.values.values()],
                         ["name", "email", "team_id", "fee", "paid", "born", "level", "-", "-", "add"])
        self.assertIn("Phone, Password", asked.texts(".form-question")[0])
        self.assertEqual(self.stored("select count(*) from members"), ["1"])
        self.assertEqual(asked.press("Import").messages, ["Rows added: 2. Left out: Phone, Password."])
        self.assertEqual(self.stored("select name, email, team_id, born, level from members where paid and fee = 2.5"),
                         ["Zoë|zoe@example.com|1|1990-12-31|new"])
        self.assertEqual(self.stored("select name, level from members where not paid and email is null"), ["Cy|old"])

    def test_faults_are_named_by_their_lines_and_nothing_is_stored(self):
        refused = self.send('Our members\n\nname,email,Team,fee,paid,born\nGood,g@example.com,,,,\n\n"Two\nlines",,,,,\n'
                            'Dup,g@example.com,,,,\n,,Herons,,,\nFar too long a name,,Owls,1.234,perhaps,01/02/2026\nOne,,1,,,\n').press("Import")
        self.assertEqual([fault.partition(":")[0] for fault in faults(refused)], ["Line 8", "Line 9", *["Line 10"] * 5, "Line 11"])
        self.assertIn("Line 10: There is no such Team. The file has “Owls”.", faults(refused))
        self.assertIn("Line 9: Name is required.", faults(refused))
        self.assertEqual(self.stored("select name from members"), ["Ann"])
        self.assertEqual(refused.press("Cancel").texts("button"), ["Continue"])

    def test_it_updates_by_a_key(self):
        self.assertEqual(faults(self.send("email,name\nb@example.com,Bo\nb@example.com,Bob\n", 'key="email"').press("Import")),
                         ["Line 3: Line 2 is about the same record."])
        self.show().press("Cancel")
        asked = self.send("email,fee,name,team\nann@example.com,7,Ann,\nb@example.com,1,Bo,Herons\n", 'key="email"').press("Import")
        self.assertIn("Rows to add: 1. To change: 1. Unchanged: 0. Empty cells will erase stored values: 1, in Team.", asked.messages[0])
        self.assertEqual(self.stored("select name, team_id from members"), ["Ann|1"])
        self.assertNotIn("erase", asked.press("Yes, import", column4="-").messages[0])
        self.assertEqual(asked.press("Yes, import").messages, ["Rows added: 1. Changed: 1. Unchanged: 0."])
        self.assertEqual(self.stored("select id, name, team_id from members where fee = 7"), ["1|Ann|"])
        self.assertIn("cannot set ID", faults(self.send("email,id\nann@example.com,9\n", 'key="email"').press("Import"))[0])

    def test_constraints_and_the_hook_hold(self):
        asked = self.send("Who,Team\nbo,Herons\nx,Herons\n", 'columns="name, email"', """<dbconstrain "team_id" 2>
            <def checkrecord record><if record.name == "x"; return "Who?"; /if><let record.name = toupper(record.name); return record></def>""")
        self.assertEqual(asked.all("select")[0].texts("option"), ["(leave out)", "Name", "Email"])
        self.assertEqual(faults(asked.press("Import", column1="column name")), ["Line 3: Who?"])
        self.assertIn("Only one column", faults(asked.press("Import", column1="column name", column2="column name"))[0])
        upload(asked.press("Cancel"), "name\nbo\n").press("Import")
        self.assertEqual(self.stored("select name from members where team_id = 2"), ["BO"])

    def test_an_export_of_dbadmin_comes_back_as_it_was(self):
        self.sql("""create table things (id {key}, team_id integer references teams (id), note text, weight double precision,
                seen timestamp null, paid boolean);
            insert into things values (1000, 1, '=1+1, "so"\nÉ', 0.1234567890123456, '2026-12-20 14:30:07', true),
                (1001, null, null, -2, null, false)""")
        before = self.stored("select * from things order by id")
        listed = self.show("<include dbadmin.hei><dbadmin public=true/>", "table=things")
        export = self.site.request("page.hei", "table=things&view=export").body
        self.assertEqual(upload(listed.follow("Import"), export).press("Import", mode="key id").press("Yes, import").messages,
                         ["Rows added: 0. Changed: 0. Unchanged: 2."])
        self.sql("delete from things")
        upload(listed.follow("Import"), export).press("Import")
        self.assertEqual(self.stored("select * from things order by id"), before)
        self.assertEqual(self.stored("select action from heitml_history"), ["added", "added"])
        self.sql("insert into things (note) values ('gets a free id')")


class Sqlite(Imports, OnSqlite, unittest.TestCase):
    def test_bad_files_are_refused_with_the_cause(self):
        self.assertIn("cannot be read: line 2", self.send('name,email\n"Bo,x\n'))
        self.assertIn("no rows", self.send("name,email\n"))
        self.assertIn("stopped at line 51", self.send("name,fee\n" + "Bo,x\n" * 99).press("Import").messages[0])

    def test_a_form_never_imports_another_file_than_it_showed(self):
        first = self.send("name\nBo\n")
        upload(self.show().press("Cancel"), "name\nCy\n")
        self.assertEqual(first.press("Import").reply.status, 409)
        self.assertEqual(self.stored("select name from members"), ["Ann"])

    def test_mistakes_of_the_page_are_errors(self):
        self.assertRefused('<include dbimport.hei><dbimport "members" key="name"/>', "unique key")
        self.assertRefused('<include dbimport.hei><dbimport "members" columns="nmae"/>', "did you mean 'name'")


class Postgres(Imports, OnPostgres, unittest.TestCase):
    def test_a_key_that_only_the_server_gives_is_a_fault(self):
        self.sql("alter table members alter id set generated always")
        self.assertIn("cannot set ID", faults(self.send("id,name\n5,Bo\n").press("Import"))[0])


class Mariadb(Imports, OnMariadb, unittest.TestCase):
    pass
