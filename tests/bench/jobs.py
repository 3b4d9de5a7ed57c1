"""Jobs a second for one `heitml work`, with few and with many waiting. Each job adds a row."""
import contextlib
import statistics
import time

from bench.measuring import print_table
from support.databases import mariadb, postgres
from support.jobs import JobSite
from support.program import folder

FEW, MANY, ROUNDS, SECONDS = 1000, 100_000, 3, 1


def rate(site, waiting):
    """All the jobs are due. The worker's own times count, so its start does not."""
    rates = []
    for _ in range(ROUNDS):
        while (missing := waiting - site.rows("select count(*) from heitml_jobs")[0][0]) > 0:
            site.output(f'<for n=1 to={min(missing, 5000)}><let enqueue("timed.heitml")></for>')
        site.change("delete from times")
        with site.worker("--once") as worker:
            while worker.poll() is None and site.rows("select count(*) from times") == [[0]]:
                time.sleep(0.1)
            time.sleep(SECONDS)
            worker.terminate()
            worker.wait()
        (count, span), = site.rows("select count(*), max(moment) - min(moment) from times")
        rates.append((count - 1) * 1000 / span)
    return statistics.median(rates)


def jobs(_site):
    rows = []
    for system, start in [("SQLite", contextlib.nullcontext), ("PostgreSQL", postgres), ("MariaDB", mariadb)]:
        with start() as server, folder() as path:
            site = JobSite(path, server.config + "dbtls=off" if server else "", "jobrunners=0\nmaxtime=300")
            # SrvTime is HHMMSSmmm.
            site.write("timed.heitml", "<let t = SrvTime><dbupdate>insert into times values ("
                       "<? div(t, 10000000) * 3600000 + div(t, 100000) % 100 * 60000 + t % 100000>)</dbupdate>")
            site.output('<dbupdate>create table times (moment integer)</dbupdate><let enqueue("timed.heitml")>')
            few, many = rate(site, FEW), rate(site, MANY)
            rows.append([system, f"{few:.0f}", f"{many:.0f}", f"{many / few:.2f}"])
    print_table(["jobs a second", f"{FEW:,} waiting", f"{MANY:,} waiting", "ratio"], *rows)
