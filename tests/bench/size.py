"""The peak resident memory and the time of exporting and of summing a million rows, against PHP."""
import contextlib

from bench.measuring import Command, measure, print_table, require_same
from support.databases import NAME, PASSWORD, mariadb, postgres
from support.program import HEITML, tool

NUMBERS = " union all ".join(f"select {number} as n" for number in range(1, 33))
FILL = f"""<dbupdate>create table items (id integer primary key, name varchar(80), note varchar(80), stock integer);
    create table numbers as {NUMBERS};
    insert into items select id, {{}}, 'Ships from the north, in a box of ten', id % 50 from (
        select (((a.n - 1) * 32 + b.n - 1) * 32 + c.n - 1) * 32 + d.n as id from numbers a, numbers b, numbers c, numbers d
    ) as ids where id <= 1000000 order by id</dbupdate>"""


def compare(site, server, rounds):
    site.configure("edition=2\nmaxtime=600\n" + (server.config + "dbtls=off" if server else ""))
    site.write("fill.hei", FILL.format("concat('Item-', id)" if server else "'Item-' || id"))
    if (reply := site.request("fill.hei")).status != 200:
        raise SystemExit(reply.log)
    access = {"DSN": f"sqlite:{site.data}/site.db"}
    if server:
        driver = "pgsql:sslmode=disable;" if server.system == "postgres" else "mysql:charset=utf8mb4;"
        access = {"DSN": f"{driver}host=127.0.0.1;port={server.port};dbname={NAME}", "DBUSER": NAME, "DBPASSWORD": PASSWORD}
    for work in ["export", "sum"]:
        commands = {"heitml": Command(HEITML, variables=site.environment(f"size/{work}.hei")),
                    "PHP": Command(tool("php"), site.root / f"size/{work}.php", variables=access)}
        require_same(work, {"heitml": commands["heitml"].cgi_body(), "PHP": commands["PHP"].output()})
        ours, theirs = measure(rounds, commands).values()
        yield work, f"{ours.megabytes:.0f}", f"{theirs.megabytes:.0f}", f"{ours.milliseconds / theirs.milliseconds:.2f}"


def size(site, rounds=3):
    rows = []
    for system, start in [("SQLite", contextlib.nullcontext), ("PostgreSQL", postgres), ("MariaDB", mariadb)]:
        with start() as server:
            rows += [[f"{system}: {work}", *figures] for work, *figures in compare(site, server, rounds)]
    print_table(["a million rows", "heitml, MB", "PHP, MB", "time, × PHP's"], *rows)
