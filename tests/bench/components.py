"""dbscroller over a thousand rows and over a million."""
import contextlib
import html
import re
import sqlite3

from bench.measuring import Command, measure, print_table
from support.program import HEITML

PAGE = """<include dbscroller.hei><session>
<dbscroller oid="list" relation="members{count}" number={number} showsql=true>
  <dbselectlink receiver="form">
</dbscroller>"""
SIZES = [1000, 1_000_000]


def fill(site):
    """Names repeat, and every tenth is NULL."""
    with contextlib.closing(sqlite3.connect(site.data / "site.db")) as database:
        database.executescript("""
            pragma journal_mode=wal;
            create table teams (id integer primary key, name text not null);
            with recursive n (i) as (select 1 union all select i + 1 from n where i < 50) insert into teams select i, 'Team ' || i from n;
            """ + "".join(f"""
            create table members{count} (id integer primary key, name text, team_id integer references teams);
            with recursive n (i) as (select 1 union all select i + 1 from n where i < {count})
                insert into members{count} select i, iif(i % 10, 'Member ' || (i * 7919 % 97), null), i % 50 + 1 from n;
            create index by_name{count} on members{count} (name);""" for count in SIZES))


def link(site, page, query, relation):
    return html.unescape(re.search(rf'<a rel="{relation}" href="\?([^"]*)"', site.request(page, query).text)[1])


def pages_of(site, count, first):
    page = f"members{count}.hei"
    site.write(page, PAGE.format(count=count, number=20))
    last = link(site, page, first, "last")
    queries = {"first": first, "next": link(site, page, first, "next"), "last": last, "before the last": link(site, page, last, "prev")}
    commands = {name: Command(HEITML, variables=site.environment(page, query)) for name, query in queries.items()}
    for name, command in commands.items():
        if command.cgi_body().count(b"<td>Team ") != 20:
            raise SystemExit(f"the {name} page of {count} rows does not have 20 rows")
    return commands


def components(site):
    fill(site)
    table = []
    for order, first in [("key", ""), ("name", "list-sort=name")]:
        commands = {(name, count): command for count in SIZES for name, command in pages_of(site, count, first).items()}
        costs = {key: cost.milliseconds for key, cost in measure(31, commands).items()}
        for name in dict.fromkeys(name for name, _ in commands):
            small, large = (costs[name, count] for count in SIZES)
            table.append([f"{name}, by {order}", f"{small:.1f}", f"{large:.1f}", f"{large / small:.2f}"])
    print_table(["page of a dbscroller, as a CGI", "ms, 1,000 rows", "ms, 1,000,000 rows", "ratio"], *table)

    site.configure("debugip = localhost")
    counts = []
    for number in [2, 20, 200]:
        site.write("queries.hei", PAGE.format(count=SIZES[0], number=number))
        counts.append([str(number), str(site.request("queries.hei").text.count('class="db-debug"'))])
    print_table(["rows with a foreign key", "queries for them"], *counts)
