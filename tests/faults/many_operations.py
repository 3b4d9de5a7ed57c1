"""The long run of support/operations.py, on each database. scripts/operations-test starts it."""
import argparse

from faults.many_kills import print_row
from support import databases, operations

STORES = {
    "sqlite": operations.SqliteData,
    "postgres": lambda: operations.ServerData(databases.postgres),
    "mariadb": lambda: operations.ServerData(databases.mariadb),
}


def main():
    parser = argparse.ArgumentParser(prog="scripts/operations-test")
    parser.add_argument("--steps", type=int, default=200, help="for each database")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--writers", type=int, default=3, help="as CGI, and as many again as FastCGI")
    parser.add_argument("--database", choices=STORES, action="append", help="only this one")
    options = parser.parse_args()
    columns = ["database", "steps", "acknowledged writes", "failed requests, by step"]
    print_row(*columns)
    print_row(*["---"] * len(columns))
    for name in options.database or STORES:
        with operations.trial(STORES[name](), options.writers) as run:
            run.perform(run.random_steps(options.seed, options.steps))
        print_row(name, run.performed.total(), sum(write.is_acknowledged for write in run.writes),
                  ", ".join(f"{step} {count}" for step, count in (+run.refused).items()) or "none")
    print("No acknowledged write and no session was lost.")


if __name__ == "__main__":
    main()
