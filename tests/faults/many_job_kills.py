"""The long kill test for jobs, on each database."""
import argparse
import contextlib

from support import databases, job_kills
from support.jobs import JobSite
from support.program import folder

SERVERS = {"sqlite": contextlib.nullcontext, "postgres": databases.postgres, "mariadb": databases.mariadb,
           "mysql": databases.mysql}


def main():
    parser = argparse.ArgumentParser(prog="scripts/kill-test jobs")
    parser.add_argument("--jobs", type=int, default=10_000, help="for each database")
    parser.add_argument("--database", choices=SERVERS, action="append", help="only this one")
    options = parser.parse_args()
    print("| database | jobs | kills | jobs taken over |\n| --- | --- | --- | --- |", flush=True)
    for name in options.database or [name for name in SERVERS if name != "mysql" or databases.has_mysql()]:
        with SERVERS[name]() as server, folder() as path:
            figures = job_kills.run_trial(JobSite(path, server.config if server else ""), options.jobs)
        print("|", " | ".join(map(str, [name, *figures])), "|", flush=True)
        if figures.taken_over == 0:
            raise SystemExit("no kill met a running job, so this run shows nothing")
    print("No job was lost, and none was applied twice.")


if __name__ == "__main__":
    main()
