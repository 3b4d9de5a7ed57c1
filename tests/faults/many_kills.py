"""The long kill test: each database, with each front end and each session store, and the database server killed too."""
import argparse
import contextlib
import itertools
import pathlib
import signal

from support import kills
from support.databases import Mariadb, Postgres
from support.program import Site, folder, wait_until

REQUESTS_BETWEEN_CRASHES = 250


def has_ended(process_id):
    try:
        return pathlib.Path(f"/proc/{process_id}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True


class Crashing:
    """A server with its usual durability, which the other tests turn down for speed."""

    durable = []
    crashes = 0

    def _server_command(self):
        return super()._server_command() + self.durable

    def crash_and_restart(self):
        # Stopped first, so that it starts no child which the list lacks.
        self.process.send_signal(signal.SIGSTOP)
        children = kills.children_of(self.process)
        for process_id in [*children, self.process.pid]:
            kills.kill(process_id)
        self.process.wait()
        wait_until(lambda: all(map(has_ended, children)), "the server's processes have ended")
        self.stop()
        self.start()
        self.crashes += 1


class CrashingPostgres(Crashing, Postgres):
    durable = ["-c", "fsync=on"]


class CrashingMariadb(Crashing, Mariadb):
    durable = ["--innodb-flush-log-at-trx-commit=1", "--skip-debug-no-sync"]


SERVERS = {"sqlite": None, "postgres": CrashingPostgres, "mariadb": CrashingMariadb}
WAYS = list(itertools.product([kills.cgi, kills.fastcgi], ["file", "database"]))


@contextlib.contextmanager
def started(kind):
    with folder() as path:
        server = kind(path)
        server.create()
        try:
            server.start()
            yield server
        finally:
            server.stop()


def try_way(server, start, store, requests):
    """Gives the figures of one row of the table. `server` is None for SQLite."""
    def crash_if_due(number):
        if server and number % REQUESTS_BETWEEN_CRASHES == REQUESTS_BETWEEN_CRASHES // 2:
            server.crash_and_restart()

    with folder() as path:
        site = Site(path, f"sessionstore={store}\n{server.config if server else ''}")
        if server:
            server.sql("drop table if exists halves")
            server.crashes = 0
        with start(site) as front:
            sql = server.sql if server else kills.sqlite_of(site)
            acknowledged, in_sessions, in_table = kills.run_trial(site, front, sql, requests, crash_if_due)
    if store == "database":
        kills.require_none("rows were committed without their session", in_table - in_sessions)
    return [requests, front.kills, server.crashes if server else 0, len(acknowledged), len(in_table - acknowledged),
            len(in_table - in_sessions)]


def print_row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(prog="scripts/kill-test")
    parser.add_argument("--requests", type=int, default=10_000, help="for each database")
    parser.add_argument("--database", choices=SERVERS, action="append", help="only this one")
    options = parser.parse_args()
    columns = ["database", "front end", "sessions", "requests", "kills", "server kills", "acknowledged",
               "stored, unacknowledged", "of those, without the session"]
    print_row(*columns)
    print_row(*["---"] * len(columns))
    for name in options.database or SERVERS:
        with started(SERVERS[name]) if SERVERS[name] else contextlib.nullcontext() as server:
            for start, store in WAYS:
                print_row(name, start.__name__, store, *try_way(server, start, store, options.requests // len(WAYS)))
    print("No acknowledged write was lost, and none was half done.")


if __name__ == "__main__":
    main()
