"""Forms that releases drew, and the sessions that they stored for them."""
import hashlib
import json

from support.forms import Page, SiteTest
from support.mail import Mailbox
from support.program import PROJECT
from support.row_forms import Table

SAMPLES = PROJECT / "tests/released/forms"


def digest(text):
    return hashlib.sha256(str(text).encode()).hexdigest()[:32]


class ReleasedForms(SiteTest):
    release = "1.0"

    def setUp(self):
        super().setUp()
        self.table = Table(self.site, 4)
        self.mailbox = Mailbox(self.site.data)
        self.site.configure(f"dbname={self.table.path}\n{self.mailbox.config}")
        for page in SAMPLES.glob("*.hei"):
            self.site.write(page.name, page.read_text())
        sample = json.loads((SAMPLES / f"release-{self.release}.json").read_text())
        self.forms, self.site.cookies = sample["forms"], sample["cookies"]
        record = self.site.data / "sessions" / digest(self.site.root) / digest(self.site.cookies["heitml_session"])
        record.parent.mkdir(parents=True, mode=0o700)
        record.write_bytes((SAMPLES / f"release-{self.release}.session").read_bytes())

    def send(self, name, **changes):
        form = self.forms[name]
        return self.post(form["fields"] | changes, form["page"], form["query"])

    def assertTableFollows(self):
        self.assertEqual(self.table.stored(), self.table.expected())

    def test_each_tab_saves_its_own_row_once(self):
        for row in [1, 2]:
            self.assertEqual(self.send(f"tab {row}").reply.header("Location"), "done.hei")
            self.send(f"tab {row}")
            self.table.carry_out(row, f"Name {row}")
        self.assertTableFollows()

    def test_they_outlast_new_drawings(self):
        self.assertEqual(Page(self.site.request("named.hei", "id=4")).control("name")["value"], "Ann")
        for row in [2, 1]:
            self.send(f"tab {row}")
            self.table.carry_out(row, f"Name {row}")
        self.assertTableFollows()

    def test_what_was_sent_before_is_not_carried_out_again(self):
        self.assertEqual(self.send("sent").reply.header("Location"), "done.hei")
        self.assertTableFollows()

    def test_refused_input_can_be_mended(self):
        page = self.send("tab 1", **{"f.name": "far too long a name"})
        self.assertEqual(page.control("name")["value"], "far too long a name")
        self.post(page.filled(name="Al"), "named.hei", "id=1")
        self.table.carry_out(1, "Al")
        self.assertTableFollows()

    def test_rows_of_a_list_are_found_when_they_move(self):
        for row in [1, 2, 4]:
            self.send(f"delete {row}")
            self.table.carry_out(row, None)
        self.assertTableFollows()

    def test_mail_forms(self):
        for number in [1, 2]:
            self.assertIn("has been sent", self.send(f"mail {number}").reply.text)
        self.assertEqual([message.get_content().splitlines() for message in self.mailbox.messages],
                         2 * [["Name: Bo", "Tea: Black", "size: cup", "Milk: yes"]])


class StoredDrawings(ReleasedForms):
    release = "1.1"

    def test_a_drawing_without_an_address_needs_a_page_that_draws_the_same_row(self):
        page = self.post(self.forms["tab 1"]["fields"], "named.hei", "id=4")
        self.assertIn("expired", page.messages[0])
        self.assertTableFollows()
