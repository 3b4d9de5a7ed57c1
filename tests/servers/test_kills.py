"""Kills CGI processes and FastCGI workers at random while they write sessions and rows. scripts/kill-test goes further."""
import unittest

from support import kills
from support.program import Site, folder


class Kills(unittest.TestCase):
    def assert_nothing_is_lost(self, start):
        site = Site(self.enterContext(folder()))
        with start(site) as front:
            kills.run_trial(site, front, kills.sqlite_of(site), requests=400)

    def test_cgi(self):
        self.assert_nothing_is_lost(kills.cgi)

    def test_fastcgi(self):
        self.assert_nothing_is_lost(kills.fastcgi)
