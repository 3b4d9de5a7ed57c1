"""The option `slowlog`, and the turns that log-ins take."""
import fcntl
import os

from support.forms import SiteTest

COUNTING = "with recursive c(n) as (select 1 union all select n + 1 from c where n < 300000)\n  select max(n) from c"


class SlowLog(SiteTest):
    def test_the_line_has_the_page_and_the_slowest_statements_without_their_values(self):
        self.site.configure("slowlog = 0.001")
        source = ("<for i=1 to=5><dbquery q>select 1</dbquery></for>"
                  f"<dbquery q>{COUNTING} where 'a' <> <? ff.word></dbquery>")
        for ending in ["", "<? 1 / 0>"]:
            line, = (line for line in self.run_page(source + ending, "word=secret").log.splitlines() if "slow" in line)
            self.assertRegex(line, rf"^{self.site.root}/page.hei: slow request: \d+\.\d{{3}} s, of which \S+ s in 6 statements"
                                   r" \| \S+ s: with recursive .* 300000\) select max[^|]*( \| \S+ s: select 1){2}$")
            self.assertNotIn("secret", line)

    def test_nothing_is_logged_below_the_limit_or_without_one(self):
        for config in ["", "slowlog = off", "slowlog = 0", "slowlog = 100s"]:
            self.site.configure(config)
            self.assertNotIn("slow", self.run_page(f"<dbquery q>{COUNTING}</dbquery>").log)
        self.site.configure("slowlog = soon")
        self.assertFails("", "a number of seconds, or off")


class LogIns(SiteTest):
    def test_only_four_hashes_are_made_at_a_time(self):
        source = '<? passwordverify(passwordhash("a"), "a")>'
        self.assertEqual(self.output(source), "true")
        with open(self.site.data / f"cache-{os.geteuid()}/hashing", "w") as turns:
            fcntl.lockf(turns, fcntl.LOCK_EX, 3)
            self.assertEqual(self.output(source), "true")
            fcntl.lockf(turns, fcntl.LOCK_EX, 4)
            self.site.configure("maxtime = 0.3")
            self.assertFails(source, "while it waited for another request's lock")
