"""The benchmark's database pages, against PHP with persistent PDO connections and emulated prepares."""
import statistics

from bench.measuring import Command, measure, print_table, require_same
from support.databases import NAME, PASSWORD, mariadb, postgres
from support.program import HEITML, tool
from support.servers import give_to_server, running

PAGES = {"one row": "row", "twenty queries": "twenty", "a list of 100 rows": "list", "a row as JSON": "json"}
WORKERS = 2


def fill(site, server):
    rows = ", ".join(f"({number}, 'Item {number} & case', 'ships in <{number % 9} days', {number % 50})" for number in range(1, 1001))
    site.configure(server.config + "dbtls=off")
    site.write("fill.hei", "<dbupdate>create table items (id integer primary key, name varchar(80), note varchar(80), stock integer);"
                           f"insert into items values {rows}</dbupdate>")
    if (reply := site.request("fill.hei")).status != 200:
        raise SystemExit(reply.log)
    driver = "pgsql:sslmode=disable;" if server.system == "postgres" else "mysql:charset=utf8mb4;"
    site.write("database/address.php", f"<?php const DSN = '{driver}host=127.0.0.1;port={server.port};dbname={NAME}', "
                                       f"USER = '{NAME}', PASSWORD = '{PASSWORD}';")


def behind_nginx(site, server, load, php_fpm, rounds, seconds):
    """For each page, the requests a second of heitml and of PHP."""
    fill(site, server)
    with php_fpm(site.root.parent, WORKERS) as php, \
            running("nginx-fastcgi", site.root, site.config, extra=php, workers=WORKERS) as web:
        for title, name in PAGES.items():
            paths = [f"/database/{name}.{ending}?id=7" for ending in ["hei", "php"]]
            require_same(title, {path: b"".join(web.request(path).body.split()) for path in paths})
            # The first round only warms up: both engines trust a file once it is a little old.
            figures = [[load(web.url + path, seconds)[1] for path in paths] for _ in range(rounds + 1)][1:]
            yield title, *(statistics.median(rates) for rates in zip(*figures))


def statements(site, rounds):
    site.configure("")

    def heitml(page):
        return Command(HEITML, "run", site.root / page, variables={"HEITML_CONFIG": site.config})

    def php(page):
        return Command(tool("php"), "-d", "opcache.enable_cli=1", site.root / page, variables={"DATABASE": site.data / "php.db"})

    commands = {"heitml": heitml("database/statements.hei"), "PHP, prepared each time": php("database/statements_each.php"),
                "PHP, prepared once": php("database/statements.php")}
    require_same("statements", {name: command.output().strip() for name, command in commands.items()})
    starts = {name: heitml("hello.hei") if name == "heitml" else php("hello.php") for name in commands}
    whole, start = measure(rounds, commands), measure(rounds, starts)
    ours, *others = (whole[name].milliseconds - start[name].milliseconds for name in commands)
    print_table(["ms (times heitml's)", *commands],
                ["100,000 small SQLite statements", f"{ours:.0f}", *(f"{time:.0f} ({time / ours:.2f}×)" for time in others)])


def databases(site, load, php_fpm, rounds=3, seconds=2):
    """`site` holds the workloads. `load` and `php_fpm` are those of run.py."""
    statements(site, 2 * rounds + 1)
    give_to_server(site.data)
    rows = []
    for system, start in [("PostgreSQL", postgres), ("MariaDB", mariadb)]:
        with start() as server:
            rows += [[f"{system}: {title}", f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"]
                     for title, ours, theirs in behind_nginx(site, server, load, php_fpm, rounds, seconds)]
    print_table(["requests a second behind nginx", "heitml fcgi", "php-fpm", "× php-fpm"], *rows)
