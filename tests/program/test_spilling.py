"""Large output and large results go to a temporary file, which changes nothing but the memory that they take."""
import csv
import io
import os
import random
import resource
import sqlite3
import subprocess

from support.forms import SiteTest
from support.in_place import InPlaceTest
from support.program import folder, wait_until
from support.spilling import assert_same_when_spilled, query_page

NUMBERS = "with recursive r(id) as (select 1 union all select id + 1 from r where id < {}) select id{} from r"
FLOOD = "<for i=1 to=3000><? repeat('0123456789', 100)></for>"
MANY_ROWS = f"<let SrvMax = 1000000><dbquery q>{NUMBERS.format(30000, ', hex(zeroblob(50)) as s')}<dbrow></dbquery>"


def output_page(chance, pieces, depth=0):
    """Text of all sizes, among whatever takes output back or looks back at it."""
    def piece():
        kind = chance.randrange(8 if depth < 3 else 6)
        if kind < 2:
            return f"<? repeat('{chance.choice('abc')}&', {chance.choice([1, 40, 700, 2048, 5000])})>"
        if kind < 6:
            return chance.choice(pieces)
        ending = chance.choice(["", "<let error('no')>"])
        return f"<try>{output_page(chance, pieces, depth + 1)}{ending}<catch e>caught</try>"
    return "".join(piece() for _ in range(chance.randrange(3, 12)))


class Output(SiteTest):
    def compare(self, start, pieces, config="edition=2", count=25):
        for seed in range(count):
            source = start + output_page(random.Random(seed), pieces) + "<? repeat('z', 5000)>"
            reply = assert_same_when_spilled(self, source, config)
            self.assertEqual(reply.status, 200, reply.log)

    def test_html_with_slots_and_inner_documents(self):
        self.compare("<include std.hei>", [
            '<stdloc "a">', '<stdins "a">in <? repeat("<", 900)></stdins>', "<p title=\"<? repeat('\"', 900)>\">é</p>",
            "<iframe srcdoc=\"<p title='<? repeat('&', 900)>'><? '<'>\"></iframe>", "<script>x = 1 -<? -1></script>",
            "<assign s><? repeat('<', 3000)></assign><? s>"])

    def test_xml_that_is_repaired(self):
        self.compare('<let contenttype("application/xml")>', [
            "<a b=\"<? repeat(chr(1) + chr(10), 700)>\"/>", "<? repeat(']', 4097)>]>", "<? repeat('x' + chr(2), 3000)>"])

    def test_the_type_may_come_after_the_text(self):
        for quotes in ['"', '""']:
            reply = assert_same_when_spilled(
                self, f'{quotes}<for i=1 to=40000>some text,</for><let contenttype("text/csv")><? "a,b">')
            self.assertEqual(reply.body[-8:], b"text,a,b" if quotes == '"' else b'xt,"a,b"')
        reply = assert_same_when_spilled(self, '<? repeat(" ", 9000)><let contenttype("text/plain")>x')
        self.assertEqual(reply.body, b"x")

    def test_another_answer_takes_all_output_back(self):
        for ending, status in [("error('late')", 500), ("redirect('/')", 303), ("respond(tuple(a=1))", 200),
                               ("download('bytes', 'text/plain')", 200), ("setstatus(204)", 204)]:
            reply = assert_same_when_spilled(self, f"{FLOOD}<let {ending}>")
            self.assertEqual((reply.status, b"0123" in reply.body), (status, False))

    def test_head_and_the_debug_panel(self):
        reply = assert_same_when_spilled(self, FLOOD, REQUEST_METHOD="HEAD")
        self.assertEqual((reply.header("Content-Length"), reply.body), ("3000000", b""))
        reply = assert_same_when_spilled(self, FLOOD + '<p title="<? tuple(a=1)>">', "debugip=127.0.0.1")
        self.assertIn(b"</heitml-debug>", reply.body[-30:])

    def test_a_message_finds_its_place(self):
        self.site.configure("edition=3")
        self.run_page("<let flash('Saved'); redirect('/page.hei')>")
        reply = assert_same_when_spilled(self, f"<body>{FLOOD}<p title='<main>'><main>{FLOOD}</main>", "edition=3")
        self.assertEqual(reply.body.index(b'<main><p class="flash"'), 3000024)

    def test_a_written_file_spills_too(self):
        self.site.configure("secure=off\nmaxmemory=2M")
        self.output(f"<writefile 'out.txt'>{FLOOD}</writefile><writefile 'out.txt' append=true>{FLOOD}</writefile>")
        self.assertEqual((self.site.root / "out.txt").read_bytes(), b"0123456789" * 600_000)

    def test_the_command_line_prints_it_all(self):
        done = subprocess.run([self.site.program, "run", self.site.write("page.hei", FLOOD * 2)], capture_output=True,
                              env={"HEITML_CONFIG": self.site.config}, check=True)
        self.assertEqual(done.stdout, b"0123456789" * 600_000)


class Forms(InPlaceTest):
    def test_a_trial_takes_its_output_and_its_rows_back(self):
        self.site.configure(self.config + "\nspillsize=1")
        rows = f"<dbquery q>{NUMBERS.format(2000, '')}<dbrow>[<? q.id>]</dbquery>"
        page = self.get(f"<include sesform.hei><sesform>{rows}<fieldtext name='word'>"
                        "<formaction label='Save'><let formrefuse('Not now')></formaction></sesform>")
        text = self.press(page, "Save", word="x").reply.text
        self.assertIn("Not now", text)
        self.assertEqual(text.count("".join(f"[{number}]" for number in range(1, 2001))), 1)
        self.assertEqual(text.count("[1]"), 1)


class Rows(SiteTest):
    def test_sections_see_the_same_rows(self):
        select = NUMBERS.format(40, ", 'row ' || id as s, id * 0.5 as ID2, null as s")
        for seed in range(30):
            reply = assert_same_when_spilled(self, query_page(seed, select), f"edition={seed % 2 + 1}")
            self.assertEqual(reply.status, 200, reply.log)

    def test_only_the_last_statement_gives_rows(self):
        many = NUMBERS.format(150, "")
        for sql, expected in [(f"{many}; select 7 as id", "7"), (f"{many}; select 1 as id where 0", "E"),
                              (f"{many}; {NUMBERS.format(4, '')}", "1234")]:
            self.assertEqual(assert_same_when_spilled(self, f"<dbquery q>{sql}<dbrow><? q.id><dbempty>E</dbquery>").text, expected)

    def test_a_list_is_whole(self):
        source = f"<dblist rows>{NUMBERS.format(300, '')}</dblist><dbquery q>select 1<dbrow><? len(rows)></dbquery>"
        self.assertEqual(assert_same_when_spilled(self, source).text, "300")

    def test_a_loop_that_is_left_gives_its_file_back(self):
        self.site.configure("spillsize=1\nmaxdisk=40K")
        query = f"<dbquery q>{NUMBERS.format(100, ', hex(zeroblob(100))')}<dbrow>{{}}</dbquery>"
        self.assertEqual(self.output(f"<def f>{query.format('<return 1>')}</def><for i=1 to=9><? f()>{query.format('<break>')}"
                                     f"<try>{query.format('<let error(1)>')}</try></for>"), "1" * 9)

    def test_an_export_needs_less_memory_than_its_size(self):
        self.site.configure("edition=3\nmaxmemory=2M")
        select = NUMBERS.format(60000, """, 'Name, "the" ' || id || hex(zeroblob(20)) as name""")
        expected = [[str(number), f'Name, "the" {number}' + "0" * 40] for number in range(1, 60001)]
        for row in ["<? tocsv([[q.id, q.name]])>", "<? q.id>,<? q.name>\n"]:
            text = self.output(f'<let contenttype("text/csv")><dbquery q>{select}<dbrow>{row}</dbquery>')
            self.assertEqual(list(csv.reader(io.StringIO(text))), expected)


class Disk(SiteTest):
    WRITE = "<dbupdate>insert into t values (1)</dbupdate>"

    def setUp(self):
        super().setUp()
        self.temporary = self.enterContext(folder())
        self.output("<dbupdate>create table t (n)</dbupdate>")

    def assertNothingIsLeft(self):
        self.assertEqual(list(self.temporary.iterdir()), [])
        database = sqlite3.connect(self.site.data / "site.db")
        self.addCleanup(database.close)
        self.assertEqual(database.execute("select * from t").fetchall(), [])

    def start(self, source, **options):
        self.site.write("page.hei", source)
        return self.enterContext(subprocess.Popen([self.site.program], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                                  env=self.site.environment("page.hei", TMPDIR=str(self.temporary)), **options))

    def test_the_limit_counts_rows_and_output_together(self):
        self.site.configure("spillsize=64K\nmaxdisk=4M")
        for source in [FLOOD, MANY_ROWS + FLOOD, f"<try>{FLOOD}<let error('no')></try>{MANY_ROWS}"]:
            self.assertEqual(self.run_page(source).status, 200)
        for source in [FLOOD * 2, MANY_ROWS.replace("30000", "60000"), MANY_ROWS.replace("<dbrow>", "<dbtop>" + FLOOD)]:
            reply = self.run_page(f"{self.WRITE}<try>{source}</try>", TMPDIR=str(self.temporary))
            self.assertEqual(reply.status, 500)
            self.assertIn("more room than maxdisk (4M)", reply.log)
            self.assertNothingIsLeft()

    def test_a_file_that_cannot_grow_is_an_error(self):
        self.site.configure("spillsize=64K")
        # The last one fails with its last bytes, after the page has ended.
        for source in [FLOOD, MANY_ROWS, "<for i=1 to=1001><? repeat('x', 1000)></for>"]:
            process = self.start(self.WRITE + source, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6)))
            output, log = process.communicate()
            self.assertTrue(output.startswith(b"Status: 500"))
            self.assertIn(f"temporary file for large output and rows in {self.temporary}: File too large", log.decode())
            self.assertNothingIsLeft()

    def test_without_a_temporary_folder_a_page_has_its_memory(self):
        self.site.configure("spillsize=1\nmaxmemory=16M")
        self.assertEqual(len(self.run_page(MANY_ROWS + FLOOD, TMPDIR="/no/such/folder").body), 3_000_000)
        self.assertRegex(self.run_page(FLOOD * 6, TMPDIR="/no/such/folder").log, r"maxmemory \(16M\).*TMPDIR.*No such file")

    def test_the_file_is_private_and_goes_with_a_killed_process(self):
        self.site.configure("spillsize=64K")
        process = self.start(f"{self.WRITE}{FLOOD}<while true></while>")

        def files():
            paths = [f"/proc/{process.pid}/fd/{number}" for number in range(3, 20)]
            return [os.stat(path) for path in paths if os.path.realpath(path).startswith(str(self.temporary))
                    and os.path.isfile(path)]
        try:
            wait_until(lambda: any(file.st_size > 2_000_000 for file in files()), "the output is in a file")
            self.assertEqual([(file.st_nlink, file.st_mode & 0o777) for file in files()], [(0, 0o600)])
        finally:
            process.kill()
        self.assertEqual(process.communicate()[0], b"")
        self.assertNothingIsLeft()

    def test_rewriting_and_sending_keep_the_process_small(self):
        self.site.configure("edition=3")
        self.run_page("<let flash('Saved'); redirect('/page.hei')>")
        process = self.start("<include std.hei><body><stdloc 'a'><stdins 'a'>x</stdins>"
                             "<for i=1 to=50000><p><? repeat('0123456789', 100)></for>")
        self.assertIn(b'<body><p class="flash"', process.stdout.read(49_000_000))
        with open(f"/proc/{process.pid}/status") as status:
            peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
        process.communicate()
        self.assertLess(peak, 24_000)
