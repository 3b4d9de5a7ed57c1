"""One FastCGI worker, for what only shows when a process outlives its requests."""
import contextlib

from servers.test_fastcgi import Connection
from support.program import HEITML, Reply, server


class Worker:
    def __init__(self, connection):
        self._connection = connection

    def request(self, page, query=""):
        body = self._connection.get(page, query)
        headers = [tuple(line.split(": ", 1)) for line in self._connection.head.split("\r\n")]
        return Reply(int(dict(headers).get("Status", "200").split()[0]), headers, body.encode(), self._connection.log)

    def output(self, source, query=""):
        """Of a page that must succeed."""
        self._connection.site.write("worker.hei", source)
        reply = self.request("worker.hei", query)
        if reply.status != 200:
            raise AssertionError(reply.log)
        return reply.text


@contextlib.contextmanager
def worker(site, name="worker"):
    address = site.root.parent / f"{name}.socket"
    with server([HEITML, "fcgi", "--listen", address, "--workers", 1], address, site.root.parent / f"{name}.log",
                env={"HEITML_CONFIG": str(site.config)}), contextlib.closing(Connection(address, site)) as connection:
        yield Worker(connection)
