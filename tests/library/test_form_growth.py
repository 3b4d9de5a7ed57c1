"""The drawings of a whole session have a bound, and a large session packs its pages."""
import hashlib
import json
import urllib.parse

from support.forms import Page, SiteTest
from support.program import PROJECT

SAMPLES = PROJECT / "tests/released/stored/packed-1"
FORM = ('<include sesform.hei><session><let page.views = default(page.views, 0) + 1>(<? page.views>)'
        '<sesform oid="f"><let parent.row = Srv_Http_Row>'
        '<for i=1 to=12><fieldtext "a" + i descr="Field " + i value=repeat(Srv_Http_Row, 40) + i></for>'
        '<def process values>[<? this.row>=<? values.a1>]</def></sesform>')


class Growth(SiteTest):
    def view(self, page, row, source=FORM):
        if not (self.site.root / f"{page}.hei").exists():
            self.site.write(f"{page}.hei", source)
        reply = self.site.request(f"{page}.hei", HTTP_ROW=str(row))
        self.assertEqual((reply.status, reply.log), (200, ""))
        return Page(reply)

    def send(self, form, page, row):
        return self.submit(form.filled(a1="x"), page, row)

    def submit(self, fields, page, row):
        return self.site.request(f"{page}.hei", body=urllib.parse.urlencode(fields).encode(), HTTP_ROW=str(row)).text

    def test_five_hundred_views_stay_under_300_kb_and_their_forms_work(self):
        forms = [self.view(f"p{row % 10}", row) for row in range(500)]
        self.assertLess(len(self.stored()), 300_000)
        self.assertIn("(50)", forms[-1].reply.text)
        # The page now shows another row, so these come from their drawings; the first is drawn again.
        for row in [499, 490]:
            self.assertIn(f"[{row}=x]", self.send(forms[row], f"p{row % 10}", "other"))
        self.assertIn("[0=x]", self.send(forms[0], "p0", 0))
        self.assertNotIn("=x]", self.send(forms[1], "p1", "other"))
        self.view("p5", 1)
        self.assertNotIn("[0=x]", self.send(forms[0], "p0", 0), "a receipt outlasts packing")

    def test_the_pages_used_longest_ago_lose_their_drawings_and_keep_their_values(self):
        forms = [self.view(f"p{row}", row) for row in range(120)]
        self.assertLess(len(self.stored()), 300_000)
        self.assertIn("[110=x]", self.send(forms[110], "p110", "other"))
        expired = self.send(forms[0], "p0", 0)
        self.assertRegex(expired, r'(?s)\(2\).*expired.*value="x"')
        self.assertNotIn("=x]", expired)

    def test_state_that_is_added_after_a_form_is_never_guessed(self):
        late = FORM + "<let page.f.late = Srv_Http_Row>"
        first = self.view("late", 1, late)
        for row in range(2, 70):
            self.view("late" if row < 20 else "other", "long" * 9 + str(row))
        self.assertIn("expired", self.send(first, "late", 1))

    def test_an_object_that_se_shares_stays_one_object(self):
        shared = FORM + "<if !isdecl(se.box); se.box = page.box = tuple(n=0); /if>{<? page.box.n>}"
        self.view("shared", 0, shared)
        for row in range(12):
            self.view("other", row)
        self.output("<let se.box.n = 7>")
        self.assertIn("{7}", self.view("shared", 1).reply.text)

    def test_another_page_decodes_no_drawings(self):
        for row in range(60):
            self.view(f"p{row % 3}", row)
        before = self.stored()
        self.site.configure(f"maxmemory = {4 * len(before) + 200_000}")
        self.assertEqual(self.output("<? isdecl(se.n)>"), "false")
        self.assertEqual((self.stored(), before.count(b"HEIS")), (before, 4))

    def test_the_sample_of_packed_pages_opens(self):
        sample = json.loads((SAMPLES / "request.json").read_text())
        names = [hashlib.sha256(text.encode()).hexdigest()[:32] for text in [str(self.site.root), sample["key"]]]
        record = self.site.data.joinpath("sessions", *names)
        record.parent.mkdir(parents=True)
        record.write_bytes((SAMPLES / "packed.session").read_bytes())
        self.site.cookies = {"heitml_session": sample["key"]}
        self.site.write("page.hei", (SAMPLES / "write.hei").read_text())
        self.assertRegex(self.submit(sample["fields"], "page", "other"), r"^\(15\)\[3=x\]")
