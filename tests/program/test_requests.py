"""What a page sees of a CGI request, and what it can answer."""
import email.utils
import gzip
import hashlib
import json
import random
import zlib

from support.forms import SiteTest

ECHO = '<let contenttype("application/json")><? ff>'


class Requests(SiteTest):
    def fields(self, query="", body=None, **variables):
        reply = self.run_page(ECHO, query, body, **variables)
        return json.loads(reply.text) if reply.status == 200 else reply.status

    def test_names_nest_append_and_replace(self):
        self.assertEqual(self.fields("a=1&a.b=2&l.=x&l.=y&c.d=1&c=2&e=q", b"e=b&f=%E9"),
                         {"a": {"b": "2"}, "l": ["x", "y"], "c": "2", "e": "b", "f": "é"})

    def test_a_compressed_form_or_json_is_refused_with_its_cause(self):
        for kind in ["application/x-www-form-urlencoded", "application/json", "multipart/form-data; boundary=b"]:
            for coding, compress in [("gzip", gzip.compress), ("deflate", zlib.compress)]:
                reply = self.run_page(ECHO, "", compress(b"{}"), CONTENT_TYPE=kind, HTTP_CONTENT_ENCODING=coding.title())
                self.assertEqual(reply.status, 415)
                self.assertIn(f"compressed (Content-Encoding: {coding})", reply.text)

    def test_a_body_that_needs_no_unpacking_is_taken_whatever_its_coding(self):
        for coding in ["identity", "UTF-8", "gzip"]:
            self.assertEqual(self.fields("", b"a=1", HTTP_CONTENT_ENCODING=coding), {"a": "1"})
        packed = gzip.compress(b"log")
        reply = self.run_page('<let download(SrvBody, "application/gzip")>', "", packed, CONTENT_TYPE="text/plain",
                              HTTP_CONTENT_ENCODING="gzip")
        self.assertEqual(reply.body, packed)

    def test_brackets_make_an_array_in_edition_2(self):
        self.assertEqual(self.fields("c[]=a&c[]=b"), {"c[]": "b"})
        self.site.configure("edition = 2")
        self.assertEqual(self.fields("c[]=a&c%5B%5D=b&d.e[]=1&[]=x"), {"c": ["a", "b"], "d": {"e": ["1"]}, "[]": "x"})

    def test_formvalues_gives_every_value(self):
        self.site.configure("edition = 2")
        body = b"".join(b'--B\r\nContent-Disposition: form-data; name="%s"; filename=f\r\n\r\n%s\r\n' % part
                        for part in [(b"f[]", b"1"), (b"g", b"2"), (b"f[]", b"3"), (b"g", b"4")]) + b"--B--"
        page = '<forin name tuple("f", "g")><forin file formvalues(name)><? file.contents></forin></forin> <? len(ff.f)>'
        self.assertEqual(self.run_page(page, body=body, CONTENT_TYPE="multipart/form-data; boundary=B").text, "1324 2")
        reply = self.run_page('<? formvalues("c") ",%">', "c=a&C.=b&cc=x", b'{"c": [1, 2]}', CONTENT_TYPE="application/json")
        self.assertEqual(reply.text, "a,b,1,2")

    def test_forwarded_headers_count_only_from_a_trusted_proxy(self):
        self.site.configure("trustedproxies = 10.0.0.0/9; fd00::/8\ndebugip = localhost")
        for proxy, chain, visitor in [("10.128.0.1", "127.0.0.1", "10.128.0.1"), ("10.0.0.1", "", "10.0.0.1"),
                                      ("10.127.0.1", "127.0.0.1, 192.0.2.7:81, fd00::2", "192.0.2.7"),
                                      ("::ffff:10.0.0.1", "[2001:db8::1]:81", "2001:db8::1"),
                                      ("10.0.0.1", "127.0.0.1, unknown", "10.0.0.1")]:
            reply = self.run_page('<? SrvIP> <? SrvDebug><let setcookie("a", 1)>', REMOTE_ADDR=proxy,
                                  HTTP_X_FORWARDED_FOR=chain, HTTP_X_FORWARDED_PROTO="https")
            self.assertEqual(reply.text, f"{visitor} false")
            self.assertEqual(reply.header("Set-Cookie").endswith("Secure"), proxy != "10.128.0.1")

    def test_every_method_and_a_chunked_body(self):
        self.assertEqual(self.fields(body=b"a=1", REQUEST_METHOD="PATCH"), {"a": "1"})
        self.assertEqual(self.fields(body=b"a=1", CONTENT_LENGTH=None, HTTP_TRANSFER_ENCODING="chunked"), {"a": "1"})
        self.assertEqual(self.fields("a=1", CONTENT_LENGTH=""), {"a": "1"})

    def test_json_members_keep_their_types(self):
        self.assertEqual(self.fields("q=1", b'{"n": 1.5, "l": [null]}', CONTENT_TYPE="application/json; charset=utf-8"),
                         {"q": "1", "n": 1.5, "l": [None]})

    def test_a_bad_body_does_not_run_the_page(self):
        self.assertEqual(self.fields(body=b"{", CONTENT_TYPE="application/json"), 400)
        self.assertEqual(self.fields(body=b"a=1", CONTENT_LENGTH="9"), 400)
        self.assertEqual(self.fields(body=b"a=1", CONTENT_LENGTH="-2"), 400)
        self.assertEqual(self.fields(body=b"a=1", CONTENT_LENGTH="9" * 30), 413)

    def test_dotted_names_cannot_forge_an_upload(self):
        self.assertEqual(self.output('<? isa(ff.f, "Upload")>', "f.filename=a&f.contents=b"), "false")

    def test_a_large_upload_arrives_whole(self):
        content = random.Random(1).randbytes(30_000_000)
        body = b'--B\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\n' + content + b"\r\n--B--\r\n"
        reply = self.run_page("<? sha256(ff.f.contents)>", body=body, CONTENT_TYPE="multipart/form-data; boundary=B")
        self.assertEqual(reply.text, hashlib.sha256(content).hexdigest())

    def test_server_variables_come_only_from_the_request(self):
        reply = self.run_page('<? tuple(SrvIP, SrvUser, SrvServer, SrvOs, SrvDbsys, SrvDebug, SrvLocalUrl, SrvBody, '
                              'Srv_Http_X_A, Srv_Path, Srv_Heitml_Config, cookie("c"), cookie("d")) " %">', body=b"raw",
                              SERVER_SOFTWARE="Apache/2.4", HTTP_X_A="a", HTTP_COOKIE="c=%C3%A9")
        self.assertEqual(reply.text, "127.0.0.1 null APACHE LINUX SQLITE false /page.hei raw a null null é null")


class Responses(SiteTest):
    def test_status_and_headers_can_be_set_after_output(self):
        reply = self.run_page('é<let setstatus(404); setheader("A", 1); setheader("a", 2); addheader("A", 3)>')
        self.assertEqual(reply.headers, [("Status", "404 Not Found"), ("Content-Type", "text/html; charset=utf-8"), ("a", "2"),
                                         ("A", "3"), ("Content-Length", "2"), ("X-Content-Type-Options", "nosniff")])

    def test_head_has_the_length_and_no_body(self):
        reply = self.run_page("abc", REQUEST_METHOD="HEAD")
        self.assertEqual((reply.header("Content-Length"), reply.body), ("3", b""))

    def test_a_binary_body(self):
        self.assertEqual(self.run_page('\n<let contenttype("image/png")><? base64decode("/wA8")>').body, b"\xff\0<")

    def test_a_redirect_drops_the_output_and_keeps_the_session(self):
        reply = self.run_page('x<let se.a = 1; redirect("/é x")>y')
        self.assertEqual((reply.status, reply.header("Location"), reply.body), (303, "/%C3%A9%20x", b""))
        self.assertEqual(self.output("<? se.a>"), "1")

    def test_cookies(self):
        self.assertEqual(self.run_page('<let setcookie("a", "b; c", maxage=5)>', HTTPS="on").header("Set-Cookie"),
                         "a=b%3B%20c; Max-Age=5; Path=/; HttpOnly; SameSite=Lax; Secure")

    def test_a_cookie_for_a_hundred_years(self):
        self.assertIn("Max-Age=3153600000;", self.run_page('<let setcookie("a", 1, 3153600000.0)>').header("Set-Cookie"))
        self.site.configure("edition = 2")
        self.assertIn("Max-Age=3153600000;",
                      self.run_page('<let setcookie("a", 1, 100 * 365 * 86400)>').header("Set-Cookie"))

    def test_a_download_is_exactly_its_bytes(self):
        page = 'a<? "<"><assign x><let se.a = 1; download(base64decode("/wA8"), "text/csv", ff.name)></assign>b'
        reply = self.run_page(page, "name=a%22b.csv")
        self.assertEqual((reply.body, reply.header("Content-Type")), (b"\xff\0<", "text/csv"))
        self.assertEqual(self.output("<? se.a>"), "1")
        header = self.run_page(page, "name=Zo%C3%AB/%22x%22;.csv").header("Content-Disposition")
        names = email.message_from_string(f"Content-Disposition: {header}").get_params(header="Content-Disposition")
        self.assertEqual([email.utils.collapse_rfc2231_value(value) for _, value in names[1:]],
                         ["Zo___x_;.csv", 'Zoë_"x";.csv'])
        reply = self.run_page('<let download("<script>", "image/svg+xml")>')
        self.assertEqual((reply.header("Content-Disposition"), reply.header("Content-Security-Policy")), (None, "sandbox"))

    def test_a_header_stays_one_line(self):
        for call in ['setheader("A", ff.a)', 'setheader(ff.a, "b")', "redirect(ff.a)", 'setcookie("a", "b", path=ff.a)',
                     'contenttype("text/" + ff.a)']:
            for awkward in ["x%0D%0AB:c", "x%00"]:
                self.assertFails(f"<let {call}>", call.partition("(")[0], f"a={awkward}")
