"""Sessions, in files and in SQLite."""
import concurrent.futures
import contextlib
import hashlib
import os
import resource
import sqlite3
import subprocess
import time

from support.forms import SiteTest
from support.program import HEITML, PROJECT, Site, folder, tool

COUNT = "<let se.n = default(se.n, 0) + 1><? se.n>"
SAMPLES = PROJECT / "tests/released/stored/with-form"
# The samples hold what `write.hei` stores, in format version 1.
SAMPLE_KEY = "0123456789abcdef0123456789abcdef"


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:32]


class AnyStore:
    def test_a_session_starts_at_the_first_change(self):
        self.assertIsNone(self.run_page("<? isdecl(se.n)>").header("Set-Cookie"))
        self.assertRegex(self.run_page(COUNT, HTTPS="on").header("Set-Cookie"),
                         "^heitml_session=[0-9a-f]{32}; Path=/; HttpOnly; SameSite=Lax; Secure$")
        self.assertEqual(self.output(COUNT), "2")

    def test_page_is_kept_apart_for_each_page_with_the_tag(self):
        source = "<session><let page.n = default(page.n, 0) + 1><? page.n></session>"
        self.site.write("other.hei", source)
        self.assertEqual([self.output(source), self.output(source), self.site.request("other.hei").text], ["1", "2", "1"])

    def test_mode_accept_starts_none(self):
        self.assertIsNone(self.run_page('<session mode="accept">' + COUNT).header("Set-Cookie"))

    def test_an_object_passes_whole_through_a_page_that_lacks_its_class(self):
        box = "<defenv Box **id><inherit Object><def say>usual</def><defbody></defenv><Box se.b><def say>own</def></Box>"
        self.output(box)
        self.output(COUNT)
        self.assertEqual(self.output("<let se.b.say()>" + box), "own")

    def test_a_class_from_a_dynamic_include_is_found_again(self):
        self.site.write("part.hei", "<def Box><inherit Object><def say>hello</def></def>"
                                    "<if isdecl(se.b); se.b.say(); else se.b = Box(); /if>")
        self.assertEqual([self.output("<include>part.hei</include>") for _ in range(2)], ["", "hello"])

    def test_overrides_stay_with_their_call_when_another_is_added(self):
        head = "<session><defenv Box **id><inherit Object><def say>usual</def><defbody></defenv>"
        old, new = '<Box "a"><def say>A</def></Box>', '<Box "b"><def say>B</def></Box>'
        self.output(head + old)
        self.assertEqual(self.output(head + "<let page.a.say()>" + new + old), "A")

    def test_a_dynamic_include_takes_the_locks_in_the_usual_order(self):
        self.site.write("part.hei", COUNT)
        write = "<dbupdate>create table if not exists t (n); insert into t values (1)</dbupdate>"
        self.site.write("late.hei", write + "<include>part.hei</include>")
        self.output(COUNT + write)
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            counts = pool.map(lambda page: self.site.request(page).text, ["page.hei", "late.hei"] * 10)
            self.assertEqual(sorted(counts), sorted(str(number) for number in range(2, 22)))

    def test_parallel_requests_lose_no_update(self):
        self.output(COUNT)
        with concurrent.futures.ThreadPoolExecutor(50) as pool:
            counts = pool.map(lambda _: self.site.request("page.hei").text, range(50))
            self.assertEqual(sorted(counts), sorted(str(number) for number in range(2, 52)))

    def test_a_failed_request_leaves_the_old_state(self):
        self.output(COUNT)
        self.assertFails(COUNT + "<? 1 / 0>", "zero")
        self.assertEqual(self.output(COUNT), "2")

    def test_a_forged_key_starts_afresh(self):
        for key in ["0" * 32, "../../x", "A" * 9999]:
            self.site.cookies = {"heitml_session": key}
            self.assertEqual(self.output(COUNT), "1")
            self.assertNotEqual(self.site.cookies["heitml_session"], key)

    def test_renew_and_end_make_the_old_key_worthless(self):
        for call, after in [("sessionrenew()", "true"), ("sessionend()", "false")]:
            self.output(COUNT)
            old = dict(self.site.cookies)
            self.output(f"<let {call}>")
            self.assertEqual(self.output("<? isdecl(se.n)>"), after)
            self.site.cookies = old
            self.assertEqual(self.output("<? isdecl(se.n)>"), "false")

    def test_sites_do_not_share_sessions(self):
        self.output(COUNT)
        other = Site(self.enterContext(folder()))
        other.config, other.cookies = self.site.config, self.site.cookies
        other.write("page.hei", COUNT)
        self.assertEqual(other.request("page.hei").text, "1")

    def test_expired_records_go_away(self):
        self.site.configure(self.config + "\nsessiontimeout=1")
        self.output(COUNT)
        time.sleep(3.1)
        self.assertEqual((self.output(COUNT), self.record_count()), ("1", 1))

    def test_a_session_whose_cookie_never_came_back_expires_after_an_hour(self):
        never, early, returned, proven = {}, {}, {}, {"theme": "dark"}

        def visit(cookies, source=COUNT):
            self.site.cookies = cookies
            return self.output(source)

        self.assertEqual([visit(never), visit(early), visit(returned), visit(proven), visit({}), visit(returned, "<? se.n>")], ["1"] * 6)
        self.let_pass(3500)
        self.assertEqual(visit(early), "2")
        self.let_pass(1000)
        self.assertEqual([visit(never), visit(early), visit(returned), visit(proven)], ["1", "3", "2", "2"])
        self.assertEqual(self.record_count(), 4)

    def test_a_closed_session_is_saved_and_can_be_read_but_not_changed(self):
        self.assertEqual(self.output(COUNT + "<let sessionclose(); sessionclose()> <? se.n>"), "1 1")
        self.assertFails(COUNT + "<let sessionclose()><? 1 / 0>", "zero")
        for change in ["se.n = 9", "sessionrenew()", "sessionend()", "page.n = 1"]:
            self.assertFails(f"<session><let sessionclose(); {change}>", "after sessionclose()")
        self.assertEqual(self.output(COUNT), "3")
        self.site.cookies = {}
        self.assertIsNone(self.run_page("<let sessionclose()>").header("Set-Cookie"))
        self.assertFails("<let sessionclose(); se.n = 1>", "after sessionclose()")

    def test_closing_a_session_commits_none_of_the_pages_rows(self):
        self.output(COUNT + "<dbupdate>create table t (n)</dbupdate>")
        self.assertFails("<dbupdate>insert into t values (1)</dbupdate><let sessionclose()><? 1 / 0>",
                         "before the first write" if self.config else "zero")
        self.assertEqual(self.output("<dbquery q>select count(*) as n from t<dbrow><? q.n></dbquery>"), "0")

    def test_a_folders_timeout_ends_only_the_sessions_of_its_own_visitors(self):
        self.site.write("admin/.heitml", "sessiontimeout=1\n")
        for page in ["page.hei", "admin/page.hei"]:
            self.site.write(page, COUNT)

        def visit(cookies, page):
            self.site.cookies = cookies
            return self.site.request(page).text

        first, second, third = {}, {}, {}
        self.assertEqual([visit(first, "admin/page.hei"), visit(second, "admin/page.hei")], ["1", "1"])
        time.sleep(3.1)
        self.assertEqual([visit(third, "admin/page.hei"), visit(first, "page.hei"), visit(second, "admin/page.hei")], ["1", "2", "1"])

    def test_a_folders_longer_timeout_holds_against_the_roots(self):
        self.site.configure(self.config + "\nsessiontimeout=1\noverrule=on")
        self.site.write("shop/.heitml", "sessiontimeout=1000\n")
        self.site.write("shop/page.hei", COUNT)
        self.site.request("shop/page.hei")
        time.sleep(3.1)
        shopper, self.site.cookies = self.site.cookies, {}
        self.output(COUNT)
        self.site.cookies = shopper
        self.assertEqual(self.site.request("shop/page.hei").text, "2")

    def test_a_full_disk_gives_an_error_and_keeps_the_old_state(self):
        self.output(COUNT)
        self.site.write("page.hei", COUNT + "<let se.big = repeat('x', 2000000)>")
        # A limit on file size fails a write just as a full disk does, and needs no privileges.
        done = subprocess.run([HEITML], env=self.site.environment("page.hei"), capture_output=True, restore_signals=False,
                              preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000)))
        self.assertTrue(done.stdout.startswith(b"Status: 500"), done)
        self.assertEqual(self.output(COUNT + "<? isdecl(se.big)>"), "2false")

    def test_format_version_1_still_opens(self):
        self.store_sample()
        self.site.cookies = {"heitml_session": SAMPLE_KEY}
        self.assertEqual(self.output((SAMPLES / "read.hei").read_text()), (SAMPLES / "read.out").read_text())


class Files(AnyStore, SiteTest):
    def records(self):
        return [path for path in self.site.data.glob("sessions/*/*") if not path.name.startswith(".")]

    def record_count(self):
        return len(self.records())

    def let_pass(self, seconds):
        for path in self.site.data.glob("sessions/*/*"):
            os.utime(path, (path.stat().st_mtime - seconds,) * 2)

    def test_a_full_disk_starts_a_sweep_and_the_request_succeeds(self):
        for _ in range(3):
            self.site.cookies = {}
            self.output(COUNT)
        for path in self.records():
            os.utime(path, (0, 0))
        self.site.cookies = {}
        done = subprocess.run([tool("strace"), "-o", os.devnull, "-einject=write:error=ENOSPC:when=1", HEITML],
                              env=self.site.environment("page.hei"), capture_output=True)
        self.assertEqual((done.stderr, done.stdout[-2:], self.record_count()), (b"", b"\n1", 1))

    def store_sample(self):
        path = self.site.data / "sessions" / digest(str(self.site.root)) / digest(SAMPLE_KEY)
        path.parent.mkdir(parents=True)
        path.write_bytes((SAMPLES / "version-1.session").read_bytes())

    def test_a_damaged_record_is_logged_and_starts_afresh(self):
        for damage in [lambda old: b"", lambda old: old[:-1], lambda old: old[:9] + b"\xff" + old[10:]]:
            self.output(COUNT)
            for path in self.records():
                path.write_bytes(damage(path.read_bytes()))
            reply = self.run_page(COUNT)
            self.assertEqual(reply.text, "1")
            self.assertIn("damaged", reply.log)

    def test_a_request_killed_at_any_system_call_leaves_the_old_or_the_new_state(self):
        page = "<let se.n = default(se.n, 0) + 1; se.text = repeat(string(se.n), 50000)>"
        self.output(page)
        self.site.write("check.hei", "<? se.text == repeat(string(se.n), 50000)>")
        kills = 0
        for call in ["openat", "flock", "read", "write", "rename", "close"]:
            for number in range(1, 30):
                done = subprocess.run([tool("strace"), "-o", os.devnull, f"-einject={call}:signal=KILL:when={number}", HEITML],
                                      env=self.site.environment("page.hei"), capture_output=True)
                self.assertEqual(self.site.request("check.hei").text, "true")
                if done.returncode == 0:
                    break
                self.assertEqual(done.returncode, -9, done.stderr)
                kills += 1
        self.assertGreater(kills, 15)


class Sqlite(AnyStore, SiteTest):
    config = "sessionstore=database"

    def sql(self, script):
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            return database.execute(script).fetchall() if script.startswith("select") else database.executescript(script)

    def record_count(self):
        return self.sql("select count(*) from heitml_sessions")[0][0]

    def let_pass(self, seconds):
        self.sql(f"update heitml_sessions set expires = expires - {seconds}")

    def store_sample(self):
        self.sql((SAMPLES / "version-1.sql").read_text().replace("ROW", digest(f"{self.site.root}\n{digest(SAMPLE_KEY)}")))
