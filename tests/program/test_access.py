"""Guards, throttle, signed values and the functions that tokens need."""
import base64
import concurrent.futures
import json
import random
import unittest

from support.batches import BatchTest
from support.program import PROJECT, Site, folder, wait_until

STORED = PROJECT / "tests/released/stored"


class Guards(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()), "edition = 3")
        self.site.write(".heitml", "guard = outer.heitml\nerrorpage = oops.heitml")
        self.site.write("outer.heitml", '<let seen = "outer">\n')
        self.site.write("oops.heitml", "oops")
        self.site.write("admin/.heitml", "guard = inner.heitml")
        self.site.write("admin/inner.heitml", '<def allowed; return ff.key == "k"; /def>\n<let seen += " inner">\n'
                                              "<if isnull(ff.key) || !allowed()><let setstatus(403)>closed<return></if>\n")
        self.site.write("admin/deep/page.hei", "<include std.hei><stdinit><let logmessage('ran')></stdinit><? seen>")

    def get(self, page, query="", **variables):
        reply = self.site.request(page, query, **variables)
        return reply.status, reply.text, "ran" in reply.log

    def test_they_run_first_and_the_outer_ones_before_the_inner(self):
        self.assertEqual(self.get("admin/deep/page.hei"), (403, "closed", False))
        self.assertEqual(self.get("admin/deep/page.hei", "key=k"), (200, "outer inner", True))
        self.site.write("page.hei", "<? seen>")
        self.assertEqual(self.get("page.hei"), (200, "outer", False))

    def test_nothing_below_takes_one_away(self):
        self.site.write("admin/deep/.heitml", "root = on")
        self.assertEqual(self.get("admin/deep/page.hei"), (403, "closed", False))
        self.site.configure(f"edition = 3\nguard = {self.site.root}/outer.heitml")
        self.assertEqual(self.get("admin/deep/page.hei"), (403, "closed", False))
        self.site.write("admin/other.hei", "<def allowed; return true; /def>secret")
        self.assertIn("the guard has defined 'allowed'", self.site.request("admin/other.hei", "key=x").log)

    def test_the_page_does_not_run_if_one_is_missing_or_fails(self):
        for source in ["<if>", "<? 1 / 0>", None]:
            guard = self.site.write("admin/inner.heitml", source or "")
            if source is None:
                guard.unlink()
            self.assertEqual(self.get("admin/deep/page.hei", "key=k"), (500, "oops", False))
            self.assertIn("inner.heitml", self.site.request("admin/deep/page.hei").log)

    def test_outside_the_document_root_one_above_is_never_passed_over(self):
        outside = {"DOCUMENT_ROOT": str(self.site.data), "SCRIPT_NAME": "/cgi-bin/site/admin/deep/page.hei"}
        self.assertIn("root = on", self.site.request("admin/deep/page.hei", **outside).log)
        self.assertEqual(self.get("admin/deep/page.hei", **outside)[::2], (500, False))
        self.site.write(".heitml", "guard = outer.heitml\nroot = on")
        self.assertEqual(self.get("admin/deep/page.hei", **outside), (403, "closed", False))

    def test_a_local_one_stays_in_its_site_under_a_global_secure(self):
        self.site.configure("secure = on")
        self.site.write("admin/.heitml", "guard = ../../other.heitml")
        self.assertIn("cannot lead outside the site", self.site.request("admin/deep/page.hei").log)


class Throttling:
    """Also run on the database servers."""

    def test_it_counts_across_processes_and_failed_requests(self):
        self.site.write("page.hei", '<dbupdate>delete from marks</dbupdate><if throttle("a " + ff.key, 7, 600)>'
                                    '<let logmessage("allowed")></if><let error("after all")>')
        self.site.write("table.hei", "<dbupdate>create table if not exists marks (n integer)</dbupdate>")
        self.site.request("table.hei")
        with concurrent.futures.ThreadPoolExecutor(6) as pool:
            logs = list(pool.map(lambda n: self.site.request("page.hei", f"key={n % 2}").log, range(24)))
        self.assertEqual([sum(": allowed" in log for log in logs[key::2]) for key in [0, 1]], [7, 7], logs)

    def test_tries_are_allowed_again_once_the_window_has_passed(self):
        self.site.write("page.hei", '<? throttle("b", 1, 1.5)> <? throttle("b", 1, 1.5)> <? throttle("b", 1, 600)>')
        self.assertEqual(self.site.request("page.hei").text, "true false true")
        # Refused tries do not count, or this would never end.
        wait_until(lambda: self.site.request("page.hei").text == "true false false", "a try is allowed again")


class Throttle(Throttling, unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def test_a_stored_count_of_version_1(self):
        self.site.write("page.hei", '<? throttle("c", 2, 60)>')
        self.site.request("page.hei")
        [record] = [path for path in (self.site.data / "throttle").iterdir() if not path.name.startswith(".")]
        record.write_bytes((STORED / "throttle-1").read_bytes())
        self.assertEqual([self.site.request("page.hei").text for _ in range(2)], ["true", "false"])


class Signed(BatchTest):
    def setUp(self):
        super().setUp()
        self.site.configure("edition = 3\nsecret = " + "s" * 32)

    def test_values_come_back_with_their_types(self):
        self.compare('unsign(sign(x, "p", 60), "p")', [(value, value) for value in [0, "", False, {"a": [1, None, 2.5, "é"]}, 2 ** 60]])
        self.compare('typeof(unsign(sign(decimal(x), "p"), "p"))', [("1.50", "decimal")])

    def test_anything_else_is_null(self):
        [text, expired] = self.evaluate('sign("secret word", "p", x)', [60, -1])
        self.assertRegex(text, r"^[\w-]+$")
        self.assertNotIn(b"secret word", base64.urlsafe_b64decode(text[1:] + "=="))
        chance = random.Random(1)
        altered = [text[:at] + chance.choice("AB_0".replace(text[at], "")) + text[at + 1:] for at in range(len(text))]
        others = [expired, text + "=", text + " ", text[:-1], "", "1", None, 5, {"a": 1}, *altered]
        self.compare('unsign(x, "p")', [(text, "secret word"), *[(other, None) for other in others]])
        self.compare('unsign(x, "q")', [(text, None)])
        self.site.configure("secret = " + "t" * 32)
        self.compare('unsign(x, "p")', [(text, None)])

    def test_a_text_of_version_1(self):
        self.compare('unsign(x, "sample")', [((STORED / "signed-1").read_text().strip(), {"id": 7, "name": "Zoë"})])

    def test_encodings_against_python(self):
        samples = [random.Random(size).randbytes(size) for size in range(40)]
        self.compare("[hexencode(base64decode(x)), base64encode(base64decode(x), url=true)]", [
            (base64.b64encode(sample).decode(), [sample.hex(), base64.urlsafe_b64encode(sample).decode().rstrip("=")])
            for sample in samples])
        self.compare("base64encode(base64decode(base64encode(hexdecode(x), url=true), url=true))",
                     [(sample.hex().upper(), base64.b64encode(sample).decode()) for sample in samples])
        for answer in self.evaluate("hexdecode(x)", ["a", "0g", "00 11"]):
            self.assertIn("hexadecimal digits", json.dumps(answer))
        self.compare("secureequals(x[0], x[1])", [(["a", "a"], True), (["a", "ab"], False), (["", ""], True), (["a", "A"], False),
                                                  (["a", None], False), ([None, None], False)])
