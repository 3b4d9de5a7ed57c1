"""Two web servers, each with its own folder, on one PostgreSQL."""
import concurrent.futures
import unittest

from support.databases import postgres
from support.program import Site, folder
from support.servers import running


class ScaleOut(unittest.TestCase):
    def test_one_visitor_loses_no_update_also_across_a_restart(self):
        database = self.enterContext(postgres())
        servers = []
        for kind in ["apache", "nginx-fastcgi"]:
            site = Site(self.enterContext(folder()), database.config + "sessionstore=database")
            site.write("count.hei", "<session><let se.n = page.n = default(page.n, 0) + 1><? se.n>")
            servers.append(self.enterContext(running(kind, site.root, site.config)))
        cookie = {"Cookie": servers[0].request("/count.hei").header("Set-Cookie").split(";")[0]}

        def count(number):
            return servers[number % 2].request("/count.hei", headers=cookie)

        self.assertEqual([count(number).text for number in range(4)], ["2", "3", "4", "5"])
        for first in [6, 46]:
            with concurrent.futures.ThreadPoolExecutor(20) as pool:
                self.assertEqual({reply.text for reply in pool.map(count, range(40))},
                                 {str(number) for number in range(first, first + 40)})
            database.stop()
            self.assertEqual(count(0).status, 500)
            database.start()
