"""The benchmark: see docs/performance.md.

usage: scripts/bench [startup] [rendering] [fastcgi] [databases] [components] [growth] [size] [upload] [typing] [jobs] [stalls]
"""
import contextlib
import glob
import pathlib
import random
import re
import shutil
import sqlite3
import statistics
import subprocess
import sys
import time

from bench import large_site
from bench.components import components
from bench.databases import databases as database_pages
from bench.jobs import jobs
from bench.measuring import Command, measure, print_table, require_same
from bench.size import size
from bench.stalls import stalls
from bench.typing import typing
from support.program import BUILD, HEITML, PROJECT, Site, folder, server, tool
from support.servers import SERVER_USER, give_to_server, running

WORKLOADS = pathlib.Path(__file__).parent / "workloads"
FORM_PAGE = "form/signup.hei"


def cgi(site, page, program=HEITML, input_file=None, **variables):
    return Command(program, variables=site.environment(page, REDIRECT_STATUS="200", **variables), input_file=input_file)


def startup(site):
    commands = {
        "empty C program": cgi(site, "hello.hei", BUILD / "empty"),
        "hello": cgi(site, "hello.hei"),
        "400 tags included, ten used": cgi(site, large_site.write(site.root).name),
        "form page, first visit": cgi(site, FORM_PAGE),
    }
    time.sleep(2)  # Files are trusted only once they are a little old.
    commands["400 tags included, ten used"].cgi_body()
    site.request(FORM_PAGE)
    commands["form page, with a session"] = cgi(site, FORM_PAGE)
    php = cgi(site, "hello.php", tool("php-cgi"))
    require_same("hello", {"heitml": commands["hello"].cgi_body(), "php-cgi": php.cgi_body()})
    for name in list(commands)[3:]:
        if b"<form" not in commands[name].cgi_body():
            raise SystemExit(f"{FORM_PAGE} shows no form")
    # php-cgi empties the CPU's caches, which would slow whichever command came next, so it has a run of its own.
    costs = measure(1000, commands) | measure(200, {"hello in php-cgi": php})
    print_table(["whole CGI request", "ms", "× empty", "× hello", "MB resident"], *(
        [name, f"{cost.milliseconds:.2f}", f"{cost.milliseconds / costs['empty C program'].milliseconds:.2f}",
         f"{cost.milliseconds / costs['hello'].milliseconds:.2f}", f"{cost.megabytes:.1f}"]
        for name, cost in costs.items()))


def rendering(site):
    php = [tool("php"), "-d", "opcache.enable_cli=1"]
    engines = {
        "edition 1": ("hei", [HEITML, "run"], {}),
        "edition 2": ("hei", [HEITML, "run"], {"HEITML_EDITION": "2"}),
        "PHP": ("php", php, {}),
        "PHP JIT": ("php", [*php, "-d", "opcache.jit=tracing", "-d", "opcache.jit_buffer_size=64M"], {}),
        "Lua 5.4": ("lua", [tool("lua5.4")], {}),
        "LuaJIT": ("lua", [tool("luajit")], {}),
    }

    def times(workload, rounds):
        commands = {name: Command(*words, path, variables={"HEITML_CONFIG": site.config} | variables)
                    for name, (ending, words, variables) in engines.items()
                    if (path := WORKLOADS / f"{workload}.{ending}").exists()}
        require_same(workload, {name: command.output() for name, command in commands.items()})
        return {name: cost.milliseconds for name, cost in measure(rounds, commands).items()}

    start, rows, ratios = times("hello", 31), [], []
    computing = ["calls", "loops", "objects", "words"]
    for workload in ["table", "components", "shop", *computing, "reals", "lines", "tojson", "fromjson", "queue",
                     "removal"]:
        net = {name: whole - start[name] for name, whole in times(workload, 5).items()}
        ours = max(net["edition 1"], net["edition 2"])
        if workload in computing:
            ratios.append(min(net["PHP"], net["Lua 5.4"]) / ours)
        rows.append([workload, f"{net['edition 1']:.0f}", f"{net['edition 2']:.0f}",
                     *(f"{net[name]:.0f} ({net[name] / ours:.2f}×)" if name in net else "" for name in list(engines)[2:])])
    print_table(["ms (times the slower edition's)", *engines], *rows)
    print(f"\nOn {', '.join(computing)}, against the faster of PHP and Lua 5.4: "
          f"geometric mean {statistics.geometric_mean(ratios):.2f}×")


def fill_database(site):
    with contextlib.closing(sqlite3.connect(site.data / "site.db")) as database, database:
        database.execute("pragma journal_mode=wal")
        database.execute("create table items(id integer primary key, name text, note text, price real)")
        database.executemany("insert into items values (?, ?, ?, ?)", [
            (number, f"Item {number * 7 % 12:02} & case", f"ships in <{number + 2} days", number * 1.25)
            for number in range(12)])


def load(url, seconds):
    """Requests answered, and how many a second."""
    report = subprocess.run([tool("wrk"), "-t1", "-c16", f"-d{seconds}s", url], stdout=subprocess.PIPE, check=True,
                            text=True).stdout
    if "Non-2xx" in report or "Socket errors" in report:
        raise SystemExit(f"requests failed:\n{report}")
    return int(re.search(r"(\d+) requests in", report)[1]), float(re.search(r"Requests/sec:\s*([\d.]+)", report)[1])


@contextlib.contextmanager
def php_fpm(path, workers):
    """Gives the lines that make nginx use it."""
    address = path / "php.socket"
    user = f"user={SERVER_USER.pw_name}\nlisten.owner={SERVER_USER.pw_name}" if SERVER_USER else ""
    (path / "fpm.conf").write_text(f"[global]\nerror_log={path}/fpm.log\n[bench]\nlisten={address}\n{user}\n"
                                   f"pm=static\npm.max_children={workers}\n")
    program = max(glob.glob("/usr/sbin/php-fpm*"), default="php-fpm")
    with server([tool(program), "--nodaemonize", "--fpm-config", path / "fpm.conf"], address, path / "fpm.log"):
        yield f"location ~ \\.php$ {{ include /etc/nginx/fastcgi.conf; fastcgi_pass unix:{address}; }}"


def worker_megabytes(web):
    worker = pathlib.Path(f"/proc/{web.fastcgi.pid}/task/{web.fastcgi.pid}/children").read_text().split()[0]
    return int(re.search(r"VmRSS:\s*(\d+)", pathlib.Path(f"/proc/{worker}/status").read_text())[1]) / 1024


def fastcgi(site):
    fill_database(site)
    give_to_server(site.data)
    pages, workers = {"heitml fcgi": "/rows.hei", "php-fpm": "/rows.php"}, 2
    with php_fpm(site.root.parent, workers) as php, \
            running("nginx-fastcgi", site.root, site.config, extra=php, workers=workers) as web:
        require_same("rows", {name: web.request(page).body for name, page in pages.items()})
        for page in pages.values():
            load(web.url + page, 3)  # Both engines trust a file only once it is a little old.
        rounds = [{name: load(web.url + page, 3)[1] for name, page in pages.items()} for _ in range(5)]
    rates = {name: statistics.median(figures[name] for figures in rounds) for name in pages}
    print_table(["SQLite page behind nginx", "requests a second", "× php-fpm"],
                *([name, f"{rate:.0f}", f"{rate / rates['php-fpm']:.2f}"] for name, rate in rates.items()))

    with running("nginx-fastcgi", site.root, site.config, workers=1) as web:
        load(web.url + "/rows.hei", 1)
        before, count = worker_megabytes(web), 0
        while count < 200_000:
            count += load(web.url + "/rows.hei", 3)[0]
        print(f"\nOne worker: {before:.2f} MB resident, and {worker_megabytes(web):.2f} MB after {count} more requests")


def databases(site):
    database_pages(site, load, php_fpm)


def growth(site):
    def rows(count):
        site.write(f"rows{count}.hei", f'<let rows = array(0); for i=1 to={count}; '
                   'ArAppend(rows, tuple(id=i, name="Row <" + i + ">")); /for; '
                   'forin row rows><tr id="r<? row.id>"><td><? row.name></td></tr></forin>')
        return cgi(site, f"rows{count}.hei")

    def object_fields(count):
        site.write(f"names{count}.hei", f'<let o = emptytuple; for i=1 to={count}; o["name" + i] = i; /for; '
                   f'for i=1 to={count}; ? o["NAME" + i]; /for>')
        return cgi(site, f"names{count}.hei")

    def form_fields(count):
        body = site.write(f"body{count}", "&".join(f"field{number}=value+{number}" for number in range(count)))
        site.write("fields.hei", "<forin value ff name=name><? name>=<? value> </forin>")
        return cgi(site, "fields.hei", input_file=body, REQUEST_METHOD="POST", CONTENT_LENGTH=str(body.stat().st_size),
                   CONTENT_TYPE="application/x-www-form-urlencoded")

    def source(count):
        site.write(f"source{count}.hei", "".join(
            f'<def tag{number} a><p title="<? a>"><? a + {number}></p></def><tag{number} "x">\n' for number in range(count)))
        return cgi(site, f"source{count}.hei")

    table = []
    for name, make, count in [("rows", rows, 50_000), ("fields of an object", object_fields, 10_000),
                              ("form fields", form_fields, 1000), ("definitions in the source", source, 2000)]:
        commands = {"small": make(count), "large": make(10 * count)}
        for command in commands.values():
            command.cgi_body()
        small, large = measure(15, commands).values()
        table.append([f"{count:,} to {10 * count:,} {name}", f"{large.milliseconds / small.milliseconds:.1f}×",
                      f"{large.megabytes / small.megabytes:.1f}×"])
    print_table(["growth", "time", "memory"], *table)


def upload(site):
    length = 30_000_000
    body = site.root / "body"
    body.write_bytes(b"--B\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\n" + random.randbytes(length) +
                     b"\r\n--B--\r\n")
    site.write("upload.hei", "<? bytelen(ff.f.contents)>")
    command = cgi(site, "upload.hei", input_file=body, REQUEST_METHOD="POST", CONTENT_LENGTH=str(body.stat().st_size),
                  CONTENT_TYPE="multipart/form-data; boundary=B")
    require_same("the upload's size", {"sent": str(length).encode(), "received": command.cgi_body()})
    peak = measure(3, {"upload": command})["upload"].megabytes * 2 ** 20
    print(f"\nA 30 MB upload peaks at {peak / length:.2f} times its size")


def main():
    parts = {part.__name__: part for part in [startup, rendering, fastcgi, databases, components, growth, size, upload, typing, jobs, stalls]}
    if set(sys.argv[1:]) - set(parts):
        raise SystemExit(__doc__)
    for name in sys.argv[1:] or parts:
        with folder() as path:
            site = Site(path)
            shutil.copytree(WORKLOADS, site.root, dirs_exist_ok=True)
            parts[name](site)


if __name__ == "__main__":
    main()
