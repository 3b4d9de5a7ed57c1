"""Connections to PostgreSQL, MariaDB and MySQL: what a kept one costs and remembers, poolers, and TLS."""
import concurrent.futures
import os
import signal
import time

from support import databases
from support.certificates import make_certificate
from support.forms import SiteTest
from support.program import folder, wait_until
from support.worker import worker

READ = "<dbquery q>select * from t where id = <? 1><dbrow><? q 'A'></dbquery>"


def value_of(expression):
    return f"<dbquery q>select {expression}<dbrow><? q[0]></dbquery>"


class AnyServer:
    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(cls.start())
        cls.config = cls.server.config + "dbmaxage=600\n"

    def setUp(self):
        super().setUp()
        self.output("<dbupdate>drop view if exists v; drop table if exists t; create table t (id integer primary key, s text);"
                    "insert into t values (1, 'one')</dbupdate>")

    def warm_worker(self):
        process = self.enterContext(worker(self.site))
        for _ in range(3):
            self.assertEqual(process.output(READ), '(id=1, s="one")')
        return process

    def test_a_repeated_query_is_one_round_trip(self):
        relay = self.enterContext(databases.Relay(self.server))
        self.site.configure(relay.config + "dbmaxage=600")
        started = time.monotonic()
        process = self.warm_worker()
        before = relay.round_trips
        process.output(READ)
        process.output(f"<for i=1 to=20><try>{READ}</try></for>")
        reviews = min(int(time.monotonic() - started), 2)
        self.assertIn(relay.round_trips - before, range(21, 22 + reviews))

    def test_nothing_passes_from_one_request_to_the_next(self):
        process = self.warm_worker()
        identity = process.output(value_of(self.identity))
        for dirt, question in self.dirt:
            with self.subTest(dirt):
                clean = process.output(value_of(question))
                for ending in ["", "<let dbrollback()>", "<let dbcommit()>"]:
                    self.assertNotEqual(process.output(f"<dbupdate>{dirt}</dbupdate>{value_of(question)}{ending}"), clean)
                    self.assertEqual(process.output(value_of(question)), clean)
        self.assertEqual(process.output(value_of(self.identity)), identity)

    def test_a_seed_does_not_reach_the_next_request(self):
        process = self.warm_worker()
        for seed in self.seeds:
            seeded, later = set(), set()
            for ending in ["", "", "<let dbrollback()>", "<let dbrollback()>"]:
                seeded.add(process.output(f"<dbupdate>{seed}</dbupdate>{value_of(self.random)}{ending}"))
                later.add(process.output(value_of(self.random)))
            self.assertEqual((len(seeded), len(later)), (1, 4), seed)

    def test_a_select_that_writes_is_rolled_back_with_the_page(self):
        process = self.warm_worker()
        self.server.sql(self.writing_function)
        for source in ["add_row()", "* from v"]:
            self.site.write("fail.hei", f"<dbquery q>select {source}</dbquery><let error('on purpose')>")
            for _ in range(3):
                self.assertIn("on purpose", process.request("fail.hei").log)
        self.assertEqual(self.server.sql("select count(*) from t"), "1")

    def test_a_kept_statement_follows_its_table(self):
        process = self.warm_worker()
        for change, expected in [("add n integer default 5", '(id=1, s="one", n=5)'), ("rename column s to word", '(id=1, word="one", n=5)'),
                                 (self.change_of_type, '(id=1, word="one", n="5")'), ("drop column word", '(id=1, n="5")')]:
            self.server.sql(f"alter table t {change}")
            self.assertEqual([process.output(READ) for _ in range(3)], [expected] * 3)

    def test_a_result_that_was_small_may_grow_large(self):
        self.site.configure(self.config + "maxmemory=4M")
        process = self.warm_worker()
        page = "<let SrvMax = 2><dbquery q>select id, repeat(s, 3000) from t order by id<dbrow><? q.id></dbquery>"
        self.assertEqual([process.output(page) for _ in range(3)], ["1"] * 3)
        self.server.sql("insert into t values " + ", ".join(f"({number}, 'more')" for number in range(2, 900)))
        self.assertEqual(process.output(page), "12")

    def test_a_worker_outlives_its_connection(self):
        process = self.warm_worker()
        for page in [READ, "<dbupdate>update t set s = 'one'</dbupdate>" + READ]:
            self.server.sql(self.kill.format(process.output(value_of(self.identity))))
            self.assertEqual(process.output(page), '(id=1, s="one")')

    def test_tls(self):
        def tls_with(options, **variables):
            self.site.configure(self.config + options)
            reply = self.run_page(self.cipher, **variables)
            return "TLS" in reply.text if reply.status == 200 else "refused" if "cannot connect" in reply.log else reply.log

        self.assertEqual([tls_with(f"dbtls={mode}") for mode in ["off", "prefer", "require", "verify"]],
                         [False, False, "refused", "refused"])
        certificate = self.server.restart_with_tls_only()
        foreign, _ = make_certificate(self.enterContext(folder()))
        self.assertEqual([tls_with(options) for options in ["", "dbtls=off", "dbtls=prefer", "dbtls=require", "dbtls=verify"]],
                         [True, "refused", True, True, "refused"])
        self.assertEqual([tls_with(f"dbtls=verify\ndbtlsca={options}")
                          for options in [certificate, foreign, f"{certificate}\ndbhost=localhost"]], [True, "refused", "refused"])
        if self.server.system == "postgres":
            self.assertEqual([tls_with(options, PGSSLMODE="disable") for options in ["", "dbtls=prefer"]], ["refused", True])
        self.site.configure(self.config + "dbtls=require\nmaxtime=2")
        process = self.warm_worker()
        self.assertEqual(process.output("<dbupdate>update t set s = repeat('x', 60000)</dbupdate>" + READ).count("x"), 60000)
        self.assertEqual(process.output(READ).count("x"), 60000)
        self.assertFails(value_of(f"{self.sleep}(600)"), "maxtime")


class Postgres(AnyServer, SiteTest):
    start, identity, kill, sleep = databases.postgres, "pg_backend_pid()", "select pg_terminate_backend({}, 9000)", "pg_sleep"
    cipher = value_of("version from pg_stat_ssl where pid = pg_backend_pid()")
    change_of_type = "alter n type text"
    random, seeds = "random()", ["select setseed(0.5)", "set seed = 0.5"]
    writing_function = ("create function add_row() returns int language sql as 'insert into t values (2) returning 1';"
                        f"create view v as select add_row(); alter view v owner to {databases.NAME}")
    dirt = [("set datestyle = german", "current_setting('datestyle')"),
            ("select set_config('work_mem', '77kB', false)", "current_setting('work_mem')"),
            ("select pg_advisory_lock(5)", "count(*) from pg_locks where locktype = 'advisory'"),
            ("create temp table scratch (n int)", "to_regclass('scratch')"),
            ("prepare own as select 1", "count(*) from pg_prepared_statements where from_sql"),
            ("declare c cursor with hold for select 1", "count(*) from pg_cursors where name = 'c'")]

    def test_a_new_process_makes_one_round_trip_for_each_statement_and_one_to_commit(self):
        relay = self.enterContext(databases.Relay(self.server))
        self.site.configure(relay.config)

        def cost(source):
            before = relay.round_trips
            self.output(source)
            return relay.round_trips - before

        connecting = cost("<dbquery q></dbquery>")
        self.assertEqual(cost(READ) - connecting, 2)
        self.assertEqual(cost(f"{READ}<try><dbupdate>update t set s = <? 'x'></dbupdate></try>{READ}") - connecting, 4)

    def test_pgbouncer(self):
        for mode in ["session", "transaction"]:
            with self.subTest(mode), self.server.behind_pgbouncer(mode) as config:
                self.site.configure(config)
                self.site.write("add.hei", f"{READ}<let dbbegin()><dbquery r>select max(id) as id from t<dbrow>"
                                           "<dbupdate>insert into t values (<? r.id + 1>)</dbupdate></dbquery>")
                with concurrent.futures.ThreadPoolExecutor(4) as pool:
                    self.assertEqual({reply.text for reply in pool.map(self.site.request, ["add.hei"] * 8)}, {'(id=1, s="one")'})
                with worker(self.site, "first") as first, worker(self.site, "second") as second:
                    for process in [first, second] * 5:
                        self.assertEqual(process.output(READ + value_of("current_setting('datestyle')")), '(id=1, s="one")ISO, MDY')
                        process.output("<dbupdate>set datestyle = german</dbupdate>")
                        process.output(READ + READ)

                self.site.configure(config + "maxtime=1")
                self.assertFails("<dbupdate>update t set s = 'late'</dbupdate>" + value_of("pg_sleep(600)"), "maxtime")
                wait_until(lambda: self.server.sql("select count(*) from pg_locks where relation = 't'::regclass") == "0",
                           "the locks are gone", 20)

    def test_a_query_that_was_quick_may_turn_slow(self):
        self.site.configure(self.config + "maxtime=2")
        process = self.warm_worker()
        self.site.write("count.hei", value_of("count(*) from generate_series(1, <? integer(ff.n)>) a, generate_series(1, <? integer(ff.n)>) b"))
        self.assertEqual([process.request("count.hei", f"n={n}").text for n in [1, 2, 3, 1200, 4]], ["1", "4", "9", "1440000", "16"])
        self.assertIn("maxtime", process.request("count.hei", "n=200000").log)
        self.assertEqual(process.output(READ), '(id=1, s="one")')

    def test_a_server_that_answers_nothing_cannot_hold_a_request(self):
        self.site.configure(self.config + "maxtime=1")
        process = self.warm_worker()
        self.site.write("slow.hei", value_of("pg_sleep(20)"))
        os.kill(self.server.process.pid, signal.SIGSTOP)
        try:
            self.assertIn("maxtime", process.request("slow.hei").log)
        finally:
            os.kill(self.server.process.pid, signal.SIGCONT)


class Mariadb(AnyServer, SiteTest):
    start, identity, kill, sleep = databases.mariadb, "connection_id()", "kill {}", "sleep"
    cipher = "<dbquery q>show status like 'Ssl_version'<dbrow><? q[1]></dbquery>"
    change_of_type = "modify n varchar(9)"
    random, seeds = "rand()", ["set rand_seed1 = 5, rand_seed2 = 7"]
    writing_function = ("delimiter //\ncreate function add_row() returns int begin insert into t (id) values (2); return 1; end//\n"
                        f"create definer = {databases.NAME}@'127.0.0.1' view v as select add_row()")
    dirt = [("set time_zone = '+05:00'", "@@time_zone"), ("select @kept := 5", "@kept"), ("select 5 into @other", "@other"),
            ("select get_lock('mine', 0)", "is_free_lock('mine')"), ("select last_insert_id(9)", "last_insert_id()"),
            ("use information_schema", "database()"), ("select 'secret' + 0", "@@warning_count"),
            ("select 1 union select 2 union select 3", "found_rows() = 3"),
            ("create temporary table t (id int)", "count(*) from t")]

    def test_a_server_that_is_not_strict_cuts_no_value_in_silence(self):
        self.server.sql("set global sql_mode = ''; create table prices (price decimal(6, 2), name varchar(3)) engine=myisam")
        self.addCleanup(self.server.sql, "set global sql_mode = default")
        self.site.configure(self.config + "edition=2")
        process = self.warm_worker()
        for row, words in [("<? '12,50'>, 'a'", "column 'price'"), ("1, <? 'long'>", "column 'name'"), ("1e9, 'a'", "column 'price'")]:
            self.assertIn(words, process.output(f"<try><dbupdate>insert into prices values (0, ''), ({row})</dbupdate><catch e><? e.message 'A'></try>"))
        self.assertEqual(self.server.sql("select count(*) from prices where price <> 0"), "0")

        self.site.configure(self.config)
        reply = self.run_page("<dbupdate>insert into prices values (<? '12,50'>, 'a')</dbupdate>")
        self.assertRegex(reply.log, "warning.*column 'price'.*not strict")
        self.assertEqual(self.server.sql("select max(price) from prices"), "12.00")
        self.assertEqual(self.run_page("<dbupdate>insert ignore into t values (1, 'again')</dbupdate>").log, "")

    def test_counts_in_each_edition_and_language(self):
        statements = ["insert into t values (1, 'one') on duplicate key update s = 'one'", "replace into t values (1, 'new')",
                      "replace into t values (1, 'a'), (2, 'b')", "update t a join t b using (id) set a.s = 'a'",
                      "insert ignore into t values (1, 'c'), (3, 'c')"]
        page = "".join(f"<dbupdate u>{sql}</dbupdate><? u.rows>" for sql in statements) + "<let dbrollback()>"
        for edition, counts in [(1, "12321"), (2, "01221")]:
            self.site.configure(f"{self.config}edition={edition}")
            for language in ["en_US", "de_DE", "ja_JP"]:
                self.assertEqual(self.output(f"<dbupdate>set lc_messages = '{language}'</dbupdate>{page}"), counts)

    def test_a_round_real_is_an_exact_decimal_in_edition_2(self):
        self.site.configure(self.config + "edition=2")
        self.assertEqual(self.output(value_of("concat(<? 100000.0> + 0.10, ' ', <? 0.0001> * 3)")), "100000.10 0.0003")


class Mysql(Mariadb):
    # It has no variables for the seed, and tells a prepared statement of no earlier warning.
    start, seeds = databases.mysql, []
    dirt = [pair for pair in Mariadb.dirt if pair[1] != "@@warning_count"]

    def test_the_password_never_travels_in_the_clear(self):
        self.server.restart()
        relay = self.enterContext(databases.Relay(self.server))
        for mode, status in ("prefer", 200), ("require", 500), ("off", 200):
            # The server asks for the password itself at the first log-in after this.
            self.server.sql("flush privileges")
            self.site.configure(f"{relay.config}dbtls={mode}")
            self.assertEqual((self.run_page(READ).status, relay.saw_password), (status, False), mode)
