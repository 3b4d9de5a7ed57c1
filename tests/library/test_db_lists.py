"""dbdisplay, dbscroller, dbcontainer and messages, on all three databases."""
import random
import re
import unittest
import urllib.parse

from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite, Screen

CLUB = """
    create table teams (id {key}, password varchar(20), name varchar(40) not null);
    create table members (id {key}, name varchar(40), city varchar(40), salary integer, photo {blob},
        team_id integer, foreign key (team_id) references teams (id));
    insert into teams values (1, 'hush', 'Wrens'), (2, 'hush', 'Auks');
    insert into members values (1, 'Émile', 'Lyon', 71001, null, 1), (2, 'Ann <b>', '50% off', 71005, null, 2),
        (3, 'Борис', 'a_b', 71003, null, null), (4, 'Dora', 'Lyon', 71002, null, 2), (5, 'Ed', null, 71004, null, 1)"""
NAMES = '<dbtextcolumn "name"/>'
LINKED = (f'<dbscroller oid="list" relation="members" number=2>{NAMES}<dbselectlink "page.hei" "display" "one" "id">'
          '</dbscroller><dbcontainer oid="one" relation="members" %s><p>[<dfield "name">]</p></dbcontainer>')


def literal(value):
    return "null" if value is None else repr(value)


def walk(screen, direction):
    pages = [screen.rows]
    while screen.link(direction):
        assert len(pages) < 30, f"the pages go round in a circle: {pages}"
        screen = screen.follow(direction)
        pages.append(screen.rows)
    return [row for rows in (reversed(pages) if direction == "Previous" else pages) for row in rows]


def first_cells(rows):
    return [row[0] for row in rows]


class Lists:
    def assertPagesWhole(self, types, prelude=""):
        """For each type and its values as SQL: each row comes once, in the order of a list that has a single page."""
        for number, (kind, values) in enumerate(types):
            with self.subTest(kind):
                rows = ", ".join(f"({key}, {value})" for key, value in enumerate(values + values[:1] + ["null"]))
                self.sql(f"create table t{number} (id integer primary key, v {kind}); insert into t{number} values {rows}")
                source = prelude + (f'<dbscroller oid="l" relation="t{number}" number=%d order="v"><dbtextcolumn "id"/>'
                                    '<dbtextcolumn "v"/></dbscroller>')
                expected = first_cells(self.show(source % 20).rows)
                screen = self.show(source % 1)
                self.assertEqual(len(expected), len(values) + 2)
                self.assertEqual(first_cells(walk(screen, "Next")), expected)
                self.assertEqual(first_cells(walk(screen.follow("Last"), "Previous")), expected)

    def test_long_text_pages_whole(self):
        texts = [repr("ä" * 1100 + last) for last in "cab"] + ["'@41'", "'@@'"]
        self.assertPagesWhole([("text", texts), ("varchar(2000)", texts)])

    def test_the_usual_table_shows_all_but_binary_columns_and_names_for_keys(self):
        self.sql(CLUB)
        screen = self.show('<dbscroller relation="members" number=2 search="name"/><dbdisplay relation="teams"/>')
        self.assertEqual(screen.texts("th")[:5], ["ID", "Name", "City", "Salary", "Team"])
        self.assertEqual(screen.rows[:2], [["1", "Émile", "Lyon", "71001", "Wrens"], ["2", "Ann <b>", "50% off", "71005", "Auks"]])
        self.assertEqual(len(screen.all("link")), 1)
        self.assertValid(screen)

    def test_pages_agree_with_the_database_for_nulls_ties_and_a_composite_key(self):
        chance = random.Random(18)
        rows = [(number // 4, "abcd"[number % 4], chance.choice([None, 1, 2]), chance.choice([None, "", "x~%41", "y z"]),
                 chance.choice([None, 0.1, 0.7, 2.5])) for number in range(17)]
        self.sql("create table t (a integer not null, b varchar(5) not null, n integer, s varchar(9), f float4, primary key (b, a));"
                 "insert into t values " + ", ".join(f"({', '.join(map(literal, row))})" for row in rows))
        for order, query, sql in [("null", "", "b, a"), ("null", "t-sort=n", "n, b, a"), ("null", "t-sort=f", "f, b, a"),
                                  ("null", "t-sort=-s", "s desc, b desc, a desc"), ('"n desc, s"', "", "n desc, s, b, a")]:
            with self.subTest(sql):
                screen = self.show(f'<dbscroller relation="t" number=4 order={order}/>', query)
                expected = self.stored(f"select a, b from t order by {sql}")
                self.assertEqual(["|".join(row[:2]) for row in walk(screen, "Next")], expected)
                self.assertEqual(["|".join(row[:2]) for row in walk(screen.follow("Last"), "Previous")], expected)

    def test_views_and_tables_without_a_key_page_too(self):
        self.sql("create table t (n integer); insert into t values (2), (1), (2), (null), (2); create view v as select n from t")
        for relation in ["t", "v"]:
            screen = self.show(f'<dbscroller oid="l" relation="{relation}" number=2 order="n"/>')
            self.assertEqual(sorted(first_cells(walk(screen, "Next"))), ["", "1", "2", "2", "2"])
            self.assertEqual(walk(screen.follow("Last"), "Previous"), walk(screen, "Next"))

    def test_large_keys_and_more_rows_than_srvmax(self):
        keys = [str(2 ** 62 + number) for number in range(3)] + [str(2 ** 40)]
        self.sql("create table t (id bigint primary key); insert into t values " + ", ".join(f"({key})" for key in keys))
        screen = self.show('<let SrvMax = 1><dbscroller relation="t" number=2/>')
        self.assertEqual(first_cells(walk(screen, "Next")), sorted(keys, key=int))
        self.assertEqual(screen.reply.log, "")

    def test_a_bookmark_works_for_anyone_and_outlives_its_row(self):
        self.sql(CLUB)
        url = self.show('<dbscroller relation="members" number=2/>', "own=1").follow("Salary").follow("Salary").link("Next")
        self.sql("delete from members where id = 5")
        self.assertEqual(first_cells(Screen(self.stranger(), url).rows), ["3", "4"])
        self.assertIn("own=1", url)

    def test_a_foreign_key_sorts_and_is_searched_by_its_name_in_one_query(self):
        self.sql(CLUB)
        self.configure("debugip = localhost")
        screen = self.show('<dbscroller relation="members" number=2 search="team_id" showsql=true/>')
        self.assertEqual(len(screen.all(".db-debug")), 1)
        self.assertEqual([row[4] for row in walk(screen.follow("Team"), "Next") if row[4]], ["Auks", "Auks", "Wrens", "Wrens"])
        self.assertEqual(first_cells(screen.search("wren").rows), ["1", "5"])
        self.configure("")
        self.assertEqual(self.show().all(".db-debug"), [])

    def test_search_ignores_case_and_knows_no_wildcards(self):
        self.sql(CLUB)
        screen = self.show('<dbscroller relation="members" search="name, city"/>', "own=a+b%26").follow("Name")
        for text, found in [("éMILE", ["1"]), ("emile", ["1"]), ("БОРИС", ["3"]), ("%", ["2"]), ("_", ["3"]), (" LYON ", ["4", "1"]),
                            ("71001", []), ("'\\[.!", []), ("\0", []), ("x" * 5000, [])]:
            self.assertEqual(first_cells(screen.search(text).rows), found, text)
        self.assertIn("own=a+b%26", screen.search("x").url)

    def test_forged_settings_reveal_nothing(self):
        self.sql(CLUB)
        first = self.show(f'<dbscroller oid="l" relation="members" number=2 order="salary">{NAMES}</dbscroller>')
        self.assertEqual(first_cells(walk(first, "Next")), ["Émile", "Dora", "Борис", "Ed", "Ann <b>"])
        self.assertNotIn("7100", first.reply.text)
        self.assertEqual(self.show(query="l-after=i71004~i1").rows, [["Dora"], ["Борис"]])
        for query in ["l-sort=-salary", "l-sort=name;drop", "l-after=", "l-after=x~sabc", "l-before=%FF~s%FF%00", "l-page=-1",
                      "l-search.a=1", "l-action=display&l-key.id=3", "l-action=%FF&l-key.%FF=%FF&l-seal=%FF-%FF", "%FF=%"]:
            self.assertEqual(self.show(query=query).rows, first.rows, query)

    def test_constraints(self):
        self.sql(CLUB)
        for constraint, found in [('"city" "Lyon"', "14"), ('"city" null', "5"), ('"city" null "!="', "1234"), ('"id" 2 ">"', "345"),
                                  ('"id" "2" "<="', "12"), ('"city" "%" "contains"', "2"), ('"id" tuple(2, "4") "in"', "24"),
                                  ('"id" emptytuple "in"', ""), ('"id" "2x"', ""), ('"city" 0', ""), ('"id" "99999999999999999999"', "")]:
            screen = self.show(f'<dbdisplay relation="members"><repeater><dfield "id"></repeater><dbconstrain {constraint}></dbdisplay>')
            self.assertEqual(screen.reply.text, found, constraint)

    def test_a_limit_that_is_no_value_of_the_column_leaves_no_row(self):
        self.sql("create table t (id integer, price numeric(12, 2), weight real, day date, at time, seen timestamp);"
                 "insert into t values (1, 1, 1, '2026-01-02', '10:00:00', '2026-01-02 10:00:00')")
        source = '<dbdisplay relation="t"><repeater><dfield "id"></repeater><dbconstrain "%s" ff.limit "%s"></dbdisplay>'
        for column, highest in [("id", "5.5"), ("price", "5.5"), ("weight", "1e3"), ("day", "2027-01-01"), ("at", "11:00"),
                                ("seen", "2027-01-01")]:
            with self.subTest(column):
                both = source % (column, "<=") + "|" + source % (column, ">")
                found = [self.show(both, f"limit={limit}").reply.text for limit in ["", "abc", "5,5", highest]]
                self.assertEqual(found, ["|", "|", "|", "1|"])

    def test_a_constraint_reads_times_and_truth_as_a_form_does(self):
        self.sql("create table t (id integer, day date, at time, seen timestamp, ok boolean); insert into t values"
                 "(1, '2026-12-20', '09:00:00', '2026-12-21', true), (2, '2026-12-21', '10:00', '2026-12-21T09:00', false),"
                 "(3, '2026-12-21', '10:00:00', '2026-12-21 09:00:00', false), (4, '2026-12-22', '10:00:01', '2026-12-21 09:49:00', true)")
        one = '<dbdisplay relation="t" order="id"><repeater><dfield "id"></repeater><dbconstrain ff.column %s></dbdisplay>'
        source = "|".join([one % f'ff.value "{operator}"' for operator in ["<", "<=", "=", "!=", ">=", ">"]] + [one % 'tuple(ff.value) "in"'])
        middle = "1|123|23|14|234|4|23"
        for column, values, found in [
                ("at", ["10:00", "10:00:00", "10 am", "10:00:00.000"], middle), ("at", ["9:00"], "|1|1|234|1234|234|1"),
                ("seen", ["2026-12-21T09:00", "2026-12-21 9:00", "21.12.2026 09:00:00"], middle),
                ("seen", ["2026-12-21"], "|1|1|234|1234|234|1"), ("day", ["21.12.2026", "2026-12-21", "2026-12-21 09:00"], middle),
                ("day", ["2026-13-45", "2026"], "|||1234|||"), ("ok", ["true", "1"], "23|1234|14|23|14||14"),
                ("ok", ["false", "0"], "|23|23|14|1234|14|23")]:
            for value in values:
                with self.subTest(column=column, value=value):
                    self.assertEqual(self.show(source, urllib.parse.urlencode({"column": column, "value": value})).reply.text, found)

    def test_decimals_and_truths_are_shown_found_and_keys(self):
        self.assertPagesWhole([("decimal(12, 2)", ["10", "9.5", "-0.1", "1234567890.12"]), ("boolean", ["true", "false"])])
        self.sql("create table t (price decimal(6, 2), ok boolean, name text, primary key (price, ok));"
                 "insert into t values (12.5, true, 'a'), (12.5, false, 'b'), (3, true, 'c')")
        screen = self.show('<dbscroller relation="t" search="price"><dbconstrain "price" decimal("3.000000000000000000001") "!=">'
                           '<dbconstrain "price" decimal("3.10") ">"><dbselectlink receiver="c"></dbscroller>'
                           '<dbcontainer oid="c" relation="t"><p><dfield "name"></p></dbcontainer>')
        self.assertEqual([row[:2] for row in screen.search("12.5").rows], [["12.50", "No"], ["12.50", "Yes"]])
        self.assertEqual([screen.follow("Open", number).texts("p") for number in range(2)], [["b"], ["a"]])
        if self.edition == 3:
            screen = self.show('<dbcontainer relation="t" key={price: 3, ok: true}><? typeof(parent.ff.price)> <? parent.ff "J"></dbcontainer>')
            self.assertEqual(screen.text.replace(" ", ""), 'decimal{"price":3.00,"ok":true,"name":"c"}')

    def test_panels_nest(self):
        self.sql(CLUB)
        screen = self.show('<dbdisplay relation="teams" order="name"><dbformat><repeater><dfield "name">:<dbdisplay relation="members">'
                           '<dbconstrain "team_id" panelfield(1).id><repeater><? parent.ff.id></repeater></dbdisplay>;</repeater>'
                           "</dbformat></dbdisplay>")
        self.assertEqual(screen.reply.text, "Auks:24;Wrens:15;")

    def test_a_cell_that_prints_nothing_does_not_fall_back_to_the_value(self):
        self.sql(CLUB)
        screen = self.show('<dbscroller relation="members" number=1><dbscrollformat><dbtextcolumn "salary"><if false>x</if></dbtextcolumn>'
                           '<dbtextcolumn label="Both"><dfield "name">/<dfield "city"></dbtextcolumn><dbtextcolumn "city" "Town">'
                           "\n</dbscrollformat></dbscroller>")
        self.assertEqual((screen.texts("th"), screen.rows), (["Salary", "Both", "Town"], [["", "Émile/Lyon", "Lyon"]]))
        self.assertNotIn("7100", screen.follow("Salary").reply.text)

    def test_a_link_selects_a_row_and_keeps_the_list_where_it_was(self):
        self.sql(CLUB)
        screen = self.show(LINKED % "").follow("Next").follow("Open", 1)
        self.assertEqual((first_cells(screen.rows), screen.texts("p")), (["Борис", "Dora"], ["[Dora]"]))
        self.assertEqual([link["aria-label"] for link in screen.all("a") if link["class"] == "db-chosen"], ["Open Dora"])
        self.assertEqual(screen.follow("Next").texts("p"), ["[Dora]"])
        self.assertNotIn(b"Dora", b"".join(path.read_bytes() for path in self.site.data.glob("sessions/*/[!.]*")))

    def test_a_message_cannot_be_altered_moved_or_lent(self):
        self.sql(CLUB)
        url = self.show(LINKED % "").link("Open")
        self.site.write("other.hei", (self.site.root / "page.hei").read_text())
        lent = self.stranger()
        self.show(visitor=lent)
        for visitor, forged in [(self.site, url.replace("id=1", "id=3")), (self.site, url.replace("key.id", "key.team_id")),
                                (self.site, url.replace("display", "search")), (self.site, re.sub("&one-seal.*", "", url)),
                                (self.site, url.replace("page.hei", "other.hei")), (lent, url), (self.stranger(), url)]:
            self.assertEqual(Screen(visitor, forged).texts("p"), ["That link is no longer valid. Please choose again."], forged)

    def test_msgallowed_takes_plain_parameters_for_the_key_only(self):
        self.sql(CLUB)
        self.assertEqual(self.show(LINKED % 'msgallowed="display"', "one-action=display&one-key.id=4").texts("p"), ["[Dora]"])
        for query in ["display&one-key.salary=71002", "display&one-key.id=4x", "display&one-key.no=1", "search&one-key=Dora", "display"]:
            self.assertNotIn("[", self.show(query=f"one-action={query}").text, query)

    def test_a_list_takes_messages(self):
        self.sql(CLUB)
        screen = self.show('<msglink action="search" receiver="l" key=tuple(name="d")>S</msglink>'
                           '<msglink "./page.hei" "display" "l" 3>D</msglink><msglink "/page.hei?x=1" "clear" "l">C</msglink>'
                           '<msglink action="query" receiver="l" key=tuple(city="Lyon", name="")>Q</msglink>'
                           f'<dbscroller oid="l" relation="members" autoread=false>{NAMES}<def onquery><i>asked</i></def>'
                           "<def onmsg msg><b><? msg.action> <? typeof(msg.key)></b></def></dbscroller>")
        self.assertEqual((screen.rows, screen.texts("i", "b")), ([], []))
        for link, found in [("S", ["Dora", "Ed"]), ("D", ["Борис"]), ("Q", ["Émile", "Dora"]), ("C", [])]:
            self.assertEqual(first_cells(screen.follow(link).rows), found, link)
        self.assertEqual(screen.follow("D").texts("i", "b"), ["display integer", "asked"])

    def test_a_container_shows_nothing_of_a_record_that_a_constraint_rules_out(self):
        self.sql(CLUB)
        source = ('<dbcontainer relation="members" key=tuple(id=ff.id)><dbconstrain "city" "Lyon"><dfield "name">'
                  '<def onquery row><let gl.seen = row.name></def><def onempty>none</def></dbcontainer>|<? default(gl.seen, "")>')
        self.assertEqual([self.show(source, query).text for query in ["id=4", "id=5", "id=9", "id=x", "id.a=4"]], ["Dora|Dora", *["none|"] * 4])

    def test_a_container_reads_again_when_asked(self):
        self.sql(CLUB)
        screen = self.show('<dbcontainer relation="teams" key=1><? parent.ff.name><dbupdate>update teams set name = \'New\'</dbupdate>'
                           '<let parent.querydatabase()> <dfield "name"></dbcontainer>')
        self.assertEqual(screen.text, "Wrens New")

    def test_unknown_names_get_a_suggestion(self):
        self.sql(CLUB)
        self.assertRefused('<dbdisplay relation="membres"/>', "no table or view 'membres'; did you mean 'members'?")
        for use in ['order="nmae"/>', 'search="nmae"/>', '><dbconstrain "nmae" 1></dbscroller>', '><dbtextcolumn "nmae"></dbscroller>',
                    '><repeater><dfield "nmae"></repeater></dbscroller>']:
            self.assertRefused(f'<dbscroller relation="members" {use}', "'members' has no column 'nmae'; did you mean 'name'?")
        self.assertRefused('<dbdisplay relation="members"><repeater><dbconstrain "id" 1></repeater></dbdisplay>', "cannot stand inside")

    def test_names_that_need_quotes(self):
        quoted = {"table": '"Odd Table"', "one": '"order"', "two": '"a.b ""c`"'}
        if self.server and self.server.system == "mysql":
            quoted = {"table": "`Odd Table`", "one": "`order`", "two": '`a.b "c```'}
        self.sql("create table {table} ({one} integer, {two} varchar(9) not null primary key);"
                 "insert into {table} values (1, 'x&y'), (2, 'z')".format_map(quoted))
        screen = self.show('<dbscroller relation="Odd Table" number=1><dbselectlink receiver="c"></dbscroller>'
                           '<dbcontainer oid="c" relation="Odd Table"><p><dfield "order"></p></dbcontainer>')
        self.assertEqual(screen.follow("Order").follow("Order").follow("Next").follow("Open").texts("p"), ["1"])


class Sqlite(Lists, OnSqlite, unittest.TestCase):
    def test_any_column_pages_whole_with_any_values(self):
        values = ["x'61'", "'b'", "x'ff00'", "x''", "'10'", "9", "0.1", "9007199254740993", "9e999"]
        self.assertPagesWhole([(kind, values) for kind in ["", "blob", "text", "integer"]])

    def test_a_caught_failure_in_a_list_does_not_empty_the_slots(self):
        self.sql(CLUB)
        screen = self.show('<try><dbdisplay relation="teams"><dbtextcolumn "lost"/></dbdisplay></try>'
                           '<stdins "s">kept</stdins>[<stdloc "s">]')
        self.assertEqual(screen.text, "[kept]")

    def test_a_key_that_may_be_null_loses_no_row(self):
        self.sql("create table t (code text primary key, n); insert into t values (null, 1), (null, 'two'), (null, 3.5), ('a', 4)")
        screen = self.show('<dbscroller relation="t" number=1/>')
        self.assertEqual([row[1] for row in walk(screen, "Next")], ["1", "two", "3.5", "4"])
        self.assertEqual([row[1] for row in walk(screen.follow("N"), "Next")], ["1", "3.5", "4", "two"])

    def test_hooks_replace_the_search_box_and_the_page_links(self):
        self.sql(CLUB)
        screen = self.show('<dbscroller relation="members" number=1 search="city"><def searchbox name><input type="search" name="<? name>"></def>'
                           '<def pagelinks urls><if urls.next != null><a href="<? urls.next>">More</a></if></def></dbscroller>')
        self.assertEqual((screen.all("button", "nav"), first_cells(walk(screen.search("lyon"), "More"))), ([], ["1", "4"]))

    def test_dbs_pages_through_a_stored_result(self):
        self.sql(CLUB)
        self.site.write("ask.hei", "<include dbs.hei><dbsQuery se.found number=2>select name, city from members where id > <? 0> order by id</dbsQuery>")
        self.site.request("ask.hei")
        self.sql("delete from members")
        screen = self.show('<include dbs.hei><dbsScroller se.found><div class="db-rows"><table><thead><dbsTableHead se.found></thead>'
                           "<tbody><dbsTableBody se.found></tbody></table></div><dbsControlLine se.found></dbsScroller>")
        self.assertEqual((screen.texts("th"), screen.texts("a")), (["name", "city"], ["2", "3", "Next", "Last"]))
        self.assertEqual(first_cells(walk(screen, "Next")), ["Émile", "Ann <b>", "Борис", "Dora", "Ed"])
        self.assertEqual(Screen(self.site, screen.link("3") + "99").rows, [["Ed", ""]])
        self.assertValid(screen)

    def test_the_lost_libraries_name_their_replacement(self):
        for name in ["dba.hei", "dbq.hei"]:
            self.assertRefused(f"<include {name}>", "dbscroller.hei")

    def test_a_path_that_the_server_reads_otherwise_signs_for_no_other_page(self):
        self.sql(CLUB)
        self.show(LINKED % "")
        self.site.write("other.hei", (self.site.root / "page.hei").read_text())
        reply = self.site.request("page.hei", REQUEST_URI="/other.hei/..%2Fpage.hei")
        query = urllib.parse.urlsplit(re.search(r'href="(page.hei[^"]*)', reply.text)[1].replace("&amp;", "&")).query
        self.assertNotIn("[Émile]", self.site.request("other.hei", query, REQUEST_URI="/other.hei/page.hei").text)
        self.assertIn("[Émile]", self.show(query=query).text)


class Postgres(Lists, OnPostgres, unittest.TestCase):
    def test_each_type_pages_whole(self):
        self.sql("create type size as enum ('small', 'large')")
        self.assertPagesWhole([(kind, [f"'{value}'" for value in values]) for kind, values in [
            ("float4", ["0.1", "NaN", "-Infinity", "16777217"]), ("float8", ["0.30000000000000004", "0.3", "Infinity", "5e-324"]),
            ("numeric", ["1.10", "1.1", "NaN"]), ("interval", ["1 day", "24:00:00", "-1 mon 3 sec"]), ("size", ["large", "small"]),
            ("bytea", [r"\xff00", r"\x5c5c", r"\x61", ""]), ("varbit", ["101", "0"]), ("jsonb", ["[1.0]", "null", '"a"']),
            ("money", ["1000.5", "-2"]), ("char(3)", ["a", ""]), ("boolean", ["t", "f"]),
            ("timestamptz", ["2027-10-31 00:50Z", "2027-10-31 01:05:00.5Z", "infinity"])]],
            "<dbupdate>set time zone 'Europe/Berlin'</dbupdate>")

    def test_a_column_without_an_order_has_no_link(self):
        self.sql("create table t (id uuid primary key default gen_random_uuid(), data json); insert into t (data) values ('1'), ('2')")
        screen = self.show('<dbscroller relation="T" number=1/>', "T-sort=data")
        self.assertEqual((screen.link("Data"), sorted(row[1] for row in walk(screen, "Next"))), (None, ["1", "2"]))


class Mariadb(Lists, OnMariadb, unittest.TestCase):
    lacks = []

    def test_the_server_counts_no_query_for_each_row(self):
        self.sql(CLUB + "; insert into members (id) values (6)")
        counts = []
        for number in [1, 5]:
            before = int(self.server.sql("show global status like 'Com_select'").split()[1])
            self.assertEqual(self.show(f'<dbscroller relation="members" number={number}/>').rows[-1][4], "Wrens")
            counts.append(int(self.server.sql("show global status like 'Com_select'").split()[1]) - before)
        self.assertEqual(counts[0], counts[1])
        self.assertGreater(counts[0], 0)

    def test_each_type_pages_whole(self):
        self.assertPagesWhole([pair for pair in [
            ("year", ["0", "2026", "1999"]), ("set('b', 'a')", ["'a'", "'b'", "'b,a'", "''"]), ("bit(1)", ["1", "0"]),
            ("bit(64)", ["5", "53", str(2 ** 64 - 1)]), ("float", ["0.1", "16777217", "3.4028234e38"]), ("float(7, 2)", ["0.1", "1234.56"]),
            ("double", ["0.1e0 + 0.2e0", "0.3", "1e-300"]), ("varbinary(9)", ["x'ff00'", "x'c3'", "'é'", "''"]),
            ("json", [repr(f'["{"a" * 1100}", {last}]') for last in [2, 1]]), ("time(3)", ["'-10:00:00'", "'100:00:00.5'"]),
            ("date", ["'0000-00-00'", "'2026-00-00'"]), ("timestamp null", ["0", "'2001-01-01'", "'2038-01-18'"]),
            ("bigint unsigned", [str(2 ** 64 - 1), str(2 ** 64 - 2)]), ("uuid", [f"'{'0' * 12}1{'0' * 3}8{'1' * 15}'", f"'{'1' * 16}8{'0' * 15}'"])
        ] if pair[0] not in self.lacks])

    def test_a_timestamp_pages_through_the_hour_that_repeats(self):
        self.server.sql("use mysql; replace into time_zone values (1, 'N'); replace into time_zone_name values ('Club', 1);"
                        "replace into time_zone_transition_type values (1, 0, 3600, 0, 'W'), (1, 1, 7200, 1, 'S');"
                        "replace into time_zone_transition values (1, 1806195600, 1), (1, 1824944400, 0)")
        moments = ["10-31 00:10:00", "10-31 00:50:00.5", "10-31 01:05:00", "10-31 01:10:00", "10-31 01:10:00", "10-31 02:30:00", "11-05 00:00:00"]
        self.sql("set time_zone = '+00:00'; create table t (id {key}, at timestamp(1) not null); insert into t (at) values "
                 + ", ".join(f"('2027-{moment}')" for moment in moments))
        for change in ["select 1", "create index by_time on t (at)", "alter table t add unique (id), drop primary key, add primary key (at, id)"]:
            self.server.sql(change)
            screen = self.show("<dbupdate>set time_zone = 'Club'</dbupdate>" '<dbscroller relation="t" number=1 order="at"/>')
            self.assertEqual(screen.rows, [["1", "2027-10-31 02:10:00.0"]])
            self.assertEqual(first_cells(walk(screen, "Next")), list("1234567"))
            self.assertEqual(first_cells(walk(screen.follow("Last"), "Previous")), list("1234567"))

    def test_an_enum_pages_whole(self):
        self.sql("create table t (id {key}, size enum('small', 'large')); insert into t (size) values ('small'), ('large'), ('small')")
        screen = self.show('<dbscroller relation="t" number=1 order="size"/>')
        self.assertEqual(first_cells(walk(screen, "Next")), ["2", "1", "3"])


class SqliteInEdition3(InEdition3, Sqlite):
    pass


class PostgresInEdition3(InEdition3, Postgres):
    pass


class MariadbInEdition3(InEdition3, Mariadb):
    pass
