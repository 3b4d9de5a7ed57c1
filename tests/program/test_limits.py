"""Each limit just below and far above. The process is capped, so that a missing check cannot pass by brute force."""
import resource

from support.forms import SiteTest

GIGABYTE = 1 << 30
CHAIN = "<let o = emptytuple; for i=1 to=1000000; o = tuple(next=o); /for>"


def setUpModule():
    resource.setrlimit(resource.RLIMIT_AS, (2 * GIGABYTE, 2 * GIGABYTE))


class Limits(SiteTest):
    def test_calls(self):
        page = "<def f n><if (n > 1); f n - 1; /if></def><f %d>ok"
        self.assertEqual(self.output(page % 9990), "ok")
        self.assertFails(page % 10 ** 8, "limit of 10000")

    def test_source_nesting(self):
        for head, opening, middle, closing, tail in [
                ("", "<if true>", "1", "</if>", ""), ("<? ", "(", "1", ")", ">"), ("<? ", "- ", "1", "", ">"),
                ("<? ", "abs(", "1", ")", ">"), ("<defenv e><defbody></defenv>", "<e>", "1", "</e>", "")]:
            self.assertEqual(self.output(head + opening * 490 + middle + closing * 490 + tail), "1")
            self.assertFails(head + opening * 200_000 + middle + closing * 200_000 + tail, "limit of 500")

    def test_source_size(self):
        self.assertEqual(len(self.output("x" * (16 << 20))), 16 << 20)
        self.assertFails("x" * (64 << 20), "16 MB")

    def test_parameters_and_variables(self):
        def names(count, form):
            return "".join(form % number for number in range(count))

        self.assertEqual(self.output(f"<def f{names(255, ' p%d=1')}><? p254></def><f>"), "1")
        self.assertFails(f"<def f{names(100_000, ' p%d=1')}></def>", "255")
        self.assertEqual(self.output(f"<def f>{names(65_000, '<let v%d = 1>')}<? v64999></def><f>"), "1")
        self.assertFails(f"<def f>{names(500_000, '<let v%d = 1>')}</def><f>", "65535")

    def test_the_stack(self):
        page = "<def f n>" + "".join(f"<let v{number} = 1>" for number in range(4000)) + "<if (n > 1); f n - 1; /if></def><f %d>ok"
        self.assertEqual(self.output(page % 1000), "ok")
        self.assertFails(page % 9000, "32 MB of stack")

    def test_response_limits(self):
        headers = "<for i=1 to=%d><let setcookie('c' + i, repeat('x', 1000))></for>ok"
        self.assertFails(headers % 1_000_000, "limit of 1 MB")
        self.assertEqual(self.output(headers % 900), "ok")
        self.site.cookies.clear()
        nested = "<let o = 'x'; for i=1 to=%d; o = tuple(o); /for; ? o>"
        self.assertIn("x", self.output(nested % 1999))
        self.assertFails(nested % 1_000_000, "limit of 2000")

    def test_request_limits(self):
        def outcome(body, kind="application/x-www-form-urlencoded"):
            reply = self.run_page("<? len(ff)>", body=body.encode(), CONTENT_TYPE=kind)
            return reply.text if reply.status == 200 else f"{reply.status} {reply.log}"

        self.assertEqual(outcome("&".join(f"f{number}=1" for number in range(10_000))), "10000")
        self.assertRegex(outcome("f=1&" * 1_000_000), "^413 .*maxfields")
        self.assertEqual(outcome("a=" + "x" * ((32 << 20) - 2)), "1")
        self.assertRegex(outcome("a=" + "x" * (100 << 20)), "^413 .*maxbody")
        self.assertEqual(outcome("a." * 32 + "a=1"), "1")
        self.assertRegex(outcome("a." * 100_000 + "a=1"), "^400 .*32 dots")
        self.assertEqual(outcome('{"a":' * 512 + "1" + "}" * 512, "application/json"), "1")
        self.assertRegex(outcome("[" * 1_000_000, "application/json"), "^400 .*512")

    def test_time_cannot_be_caught_and_counts_built_ins(self):
        self.site.configure("maxtime=0.2\nsecure=off")
        self.site.write("large.hei", "x" * 4_000_000)
        for work in ["<while true></while>", "<while true><try><let 1 / 0></try></while>",
                     "<def f n><if (n > 0); f n - 1; f n - 1; /if></def><f 99>",
                     "<let s = repeat('a', 9000000); while true; sha256(s); /while>",
                     "<while true><try><let regexmatch('a.*b.*c$', repeat('ab', 3000000) + 'cx')></try></while>",
                     "<dbquery q>with recursive r(n) as (select 1 union all select n + 1 from r) select max(n) from r</dbquery>",
                     "<let s = repeat('x', 9000000); o = tuple(a=1); while true; s = s + 'x'; isdecl(o[s]); /while>",
                     "<includeonce large.hei>" * 50_000, "<shell>sleep 100</shell>"]:
            self.assertFails(f"<try>{work}</try>", "maxtime (0.2 s)")

    def test_memory_counts_output_values_and_built_ins(self):
        self.site.configure("maxmemory=16M\nmaxdisk=0")
        self.assertEqual(self.output("<? len(repeat('a', 12000000))>"), "12000000")
        for work in ["<while true>0123456789</while>", "<let s = 'a'; while true; s = s + s; /while>", CHAIN,
                     "<let repeat('abc', 2000000000)>", "<let array(2000000000)>", "<let split(repeat(',', 9000000), ',')>",
                     "<let replace(repeat('a', 99999), 'a', repeat('b', 99999))>",
                     "<let o = 'a'; for i=1 to=60; o = tuple(o, o); /for; ? o>",
                     "<let o = 'a'; for i=1 to=60; o = tuple(o, o); /for; tojson(o)>",
                     "<dbquery q>select zeroblob(900000000)</dbquery>"]:
            with self.subTest(work):
                self.assertFails(f"<try>{work}</try>", "maxmemory (16M)")

    def test_a_call_that_fails_halfway_releases_its_arguments(self):
        self.site.configure("maxmemory=16M")
        for formals in ["a b", "@p a ..."]:
            self.assertEqual(self.output(f"<def f {formals}></def><for i=1 to=50><try><let f(repeat('x', 1000000), no)></try></for>ok"), "ok")

    def test_deep_data_is_freed_copied_and_saved_or_refused(self):
        self.site.configure("maxmemory=1G")
        self.assertEqual(self.output(CHAIN + "<let se.o = copy(o); o = null>ok"), "ok")
        self.assertEqual(self.output("<let n = 0; o = se.o; while !isempty(o); o = o.next; n = n + 1; /while; ? n>"), "1000000")
        for use in ["<? o>", "<? tojson(o)>"]:
            self.assertFails(CHAIN + use, "limit of")
