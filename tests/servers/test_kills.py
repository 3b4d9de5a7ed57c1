"""Kills CGI processes and FastCGI workers at random while they write sessions and rows."""
import concurrent.futures
import contextlib
import os
import pathlib
import random
import signal
import sqlite3
import subprocess
import time
import unittest

from support.program import HEITML, Site, folder
from support.servers import give_to_server, running

PAGE = """<let se.seen = default(se.seen, "") + ff.id + ","; se.copy = se.seen>
<dbupdate>create table if not exists t (id, half)</dbupdate>
<for half=1 to=2><dbupdate>insert into t values (<? ff.id>, <? half>)</dbupdate></for>done"""
REQUESTS = 400


class Kills(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))
        self.site.write("page.hei", PAGE)
        self.site.write("seen.hei", "<if se.seen == se.copy><? se.seen></if>")
        self.chance = random.Random(9)

    def check(self, send, seen):
        """`send` makes one request, and says whether it was acknowledged."""
        with concurrent.futures.ThreadPoolExecutor(4) as pool:
            acknowledged = {str(number) for number, is_done in enumerate(pool.map(send, range(REQUESTS))) if is_done}
        self.assertTrue(0 < len(acknowledged) < REQUESTS, "some requests, but not all, must be cut off")
        self.assertLessEqual(acknowledged, set(seen().split(",")))
        with contextlib.closing(sqlite3.connect(self.site.data / "site.db")) as database:
            self.assertEqual(database.execute("pragma integrity_check").fetchall(), [("ok",)])
            halves = dict(database.execute("select id, count(*) from t group by id"))
        self.assertEqual(set(halves.values()), {2})
        self.assertLessEqual(acknowledged, set(halves))

    def test_cgi(self):
        self.site.request("page.hei", "id=first")

        def send(number):
            process = subprocess.Popen([HEITML], env=self.site.environment("page.hei", f"id={number}"), stdout=subprocess.PIPE)
            if number % 2:
                time.sleep(self.chance.random() * 0.01)
                process.kill()
            return process.communicate()[0].endswith(b"done")

        self.check(send, lambda: self.site.request("seen.hei").text)

    def test_fastcgi(self):
        give_to_server(self.site.data)
        web = self.enterContext(running("nginx-fastcgi", self.site.root, self.site.config))
        cookie = {"Cookie": web.request("/page.hei?id=first").header("Set-Cookie").split(";")[0]}
        children = pathlib.Path(f"/proc/{web.fastcgi.pid}/task/{web.fastcgi.pid}/children")

        def send(number):
            if number % 10 == 5:
                for worker in self.chance.choices(children.read_text().split() or [None]):
                    with contextlib.suppress(ProcessLookupError, TypeError):
                        os.kill(int(worker), signal.SIGKILL)
            return web.request(f"/page.hei?id={number}", headers=cookie).text.endswith("done")

        self.check(send, lambda: web.request("/seen.hei", headers=cookie).text)
