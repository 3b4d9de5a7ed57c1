"""Ranges and conditions of downloads, and which files sendfile() sends."""
import os
import random
import subprocess

from support.forms import SiteTest
from support.in_place import InPlaceTest

TEXT = "".join(random.Random(1).choices("abcdefgh", k=200_000))
BYTES = TEXT.encode()
PAGES = {"download": "<let download(readfile('../files/a.txt'), 'text/plain')>",
         "sendfile": "dropped<let sendfile('a.txt', 'text/plain')>dropped",
         "attachment": "<let setheader('Content-Disposition', 'attachment'); ? readfile('../files/a.txt')>"}


class FilesTest(SiteTest):
    def setUp(self):
        super().setUp()
        self.files = self.site.root.parent / "files"
        (self.files / "inner").mkdir(parents=True)
        (self.files / "a.txt").write_text(TEXT)
        self.site.configure(f"{self.config}\nfiles={self.files}")


class Ranges(FilesTest):
    config = "secure=off"

    def test_each_range_gives_its_bytes(self):
        cases = {"0-0": (0, 1), "5-": (5, 200_000), "-7": (199_993, 200_000), "-999999": (0, 200_000),
                 "70000-140000": (70_000, 140_001), "199999-" + "9" * 30: (199_999, 200_000)}
        for name, source in PAGES.items():
            for asked, (start, end) in cases.items():
                with self.subTest(name, range=asked):
                    reply = self.run_page(source, HTTP_RANGE=f"bytes={asked}")
                    self.assertEqual((reply.status, reply.header("Content-Range"), reply.header("Content-Length")),
                                     (206, f"bytes {start}-{end - 1}/200000", str(end - start)))
                    self.assertEqual(reply.body, BYTES[start:end])
            for asked in ["bytes=200000-", "bytes=-0"]:
                reply = self.run_page(source, HTTP_RANGE=asked)
                self.assertEqual((reply.status, reply.header("Content-Range"), reply.header("Content-Disposition")),
                                 (416, "bytes */200000", None))
            for asked in ["bytes=9-2", "bytes=0-1,5-6", "lines=1-2", "bytes=a-", ""]:
                reply = self.run_page(source, HTTP_RANGE=asked)
                self.assertEqual((reply.status, reply.header("Accept-Ranges"), reply.body), (200, "bytes", BYTES))

    def test_parts_of_different_bytes_are_never_joined(self):
        for name, source in PAGES.items():
            (self.files / "a.txt").write_text(TEXT)
            tag = self.run_page(source).header("ETag")
            for header, value, status in [
                    ("IF_RANGE", tag, 206), ("IF_RANGE", "W/" + tag, 200), ("IF_RANGE", "Sun, 06 Nov 1994 08:49:37 GMT", 200),
                    ("IF_MATCH", f'"a,b", {tag}', 206), ("IF_MATCH", "*", 206), ("IF_MATCH", "W/" + tag, 412),
                    ("IF_NONE_MATCH", "W/" + tag, 304), ("IF_NONE_MATCH", '"other"', 206)]:
                reply = self.run_page(source, HTTP_RANGE="bytes=1-", **{"HTTP_" + header: value})
                self.assertEqual(reply.status, status, (name, header, value))
            before = (self.files / "a.txt").stat()
            (self.files / "a.txt").write_text(TEXT[:-1] + "!")
            os.utime(self.files / "a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
            reply = self.run_page(source, HTTP_RANGE="bytes=1-", HTTP_IF_RANGE=tag)
            self.assertEqual((reply.status, reply.body), (200, BYTES[:-1] + b"!"))
            self.assertEqual(self.run_page(source, HTTP_RANGE="bytes=1-", HTTP_IF_MATCH=tag).status, 412)

    def test_a_spilled_download_has_the_same_tag_and_ranges(self):
        replies = []
        for option in ["maxdisk=0", "spillsize=1"]:
            self.site.configure(f"secure=off\n{option}")
            replies.append(self.run_page(PAGES["download"], HTTP_RANGE="bytes=4000-150000"))
        self.assertEqual(replies[0], replies[1])

    def test_a_file_that_is_read_and_sent_is_in_memory_once(self):
        self.site.configure("secure=off\nmaxmemory=8M")
        (self.files / "a.txt").write_bytes(BYTES * 30)
        self.assertEqual(self.run_page(PAGES["download"]).body, BYTES * 30)
        self.assertIn("VmHWM", self.output("<? readfile('/proc/self/status')>"))

    def test_the_page_may_give_its_own_version(self):
        date = "Sun, 06 Nov 1994 08:49:37 GMT"
        source = f"""<let setheader('ETag', '"1"'); setheader('Last-Modified', '{date}'); download('abc', 'text/plain')>"""
        for held, body in [('"1"', b"bc"), (date, b"bc"), ('"2"', b"abc")]:
            self.assertEqual(self.run_page(source, HTTP_RANGE="bytes=1-", HTTP_IF_RANGE=held).body, body)

    def test_what_is_no_download_ignores_a_range(self):
        download = "download('abc', 'text/plain')"
        for source, body in [("abc", None), (f"<let {download}>", b""), (f"<let setstatus(404); {download}>", None),
                             (f"<let setheader('Accept-Ranges', 'none'); {download}>", None)]:
            reply = self.run_page(source, body=body, HTTP_RANGE="bytes=1-")
            self.assertEqual((reply.body, reply.header("ETag")), (b"abc", None))
        reply = self.run_page(PAGES["sendfile"], REQUEST_METHOD="HEAD", HTTP_RANGE="bytes=1-")
        self.assertEqual((reply.status, reply.header("Content-Length"), reply.body), (200, "200000", b""))


class SentFiles(FilesTest):
    def send(self, path, arguments="'text/plain'"):
        return self.run_page(f"<let sendfile(ff.path, {arguments})>", f"path={path}")

    def test_no_path_leads_out_of_the_folder(self):
        outside = self.files.with_name("files-private")
        outside.mkdir()
        (outside / "secret").write_text("secret")
        for name, target in [("out", outside / "secret"), ("away", outside), ("inner/in", "../a.txt"), ("loop", "loop")]:
            (self.files / name).symlink_to(target)
        os.mkfifo(self.files / "pipe")
        for status, paths in {
                200: ["a.txt", "inner/../a.txt", "inner/in", self.files / "a.txt"],
                403: ["../files-private/secret", "../files-private/none", outside / "secret", "out", "away/secret", "..", "/"],
                404: ["none", "inner", "", "loop", "pipe", "a.txt/x", "a.txt%00", "x" * 5000, "away/../files-private/secret"]}.items():
            for path in paths:
                reply = self.send(path)
                self.assertEqual((reply.status, reply.body == BYTES), (status, status == 200), path)
        self.site.configure(f"secure=off\nfiles={self.files}")
        self.assertEqual(self.send("out").body, b"secret")

    def test_without_the_option(self):
        self.site.write("beside.txt", "beside")
        self.site.configure("")
        self.assertIn("only from the folder that the option files names", self.send("beside.txt").log)
        self.site.configure("files=nowhere")
        self.assertRegex(self.send("beside.txt").log, "cannot open the folder .*nowhere")
        self.site.configure("secure=off")
        self.assertEqual(self.send("beside.txt").body, b"beside")

    def test_a_local_file_names_only_a_folder_of_its_site(self):
        self.site.configure("secure=on")
        self.site.write(".files/a.txt", "own")
        (self.site.root / "link").symlink_to(self.files)
        for folder in ["../files", self.files, "link"]:
            self.site.write(".heitml", f"files={folder}")
            self.assertIn("files cannot lead outside the site", self.send("a.txt").log)
        self.site.write(".heitml", "files=.files")
        self.assertEqual(self.send("a.txt").body, b"own")

    def test_headers_are_those_of_download(self):
        for content in [b"", "aé😀".encode() * 30_000, b"x" * 70_000 + b"\xff"]:
            (self.files / "b").write_bytes(content)
            self.site.configure(f"secure=off\nfiles={self.files}")
            for arguments in ["'text/html'", "'text/csv', 'Zoë.csv'", "'image/png'"]:
                replies = [self.send("b", arguments), self.run_page(f"<let download(readfile('../files/b'), {arguments})>")]
                sent, loaded = ([header for header in reply.headers if header[0] != "ETag"] for reply in replies)
                self.assertEqual((sent, replies[0].body), (loaded, content))

    def test_a_failure_can_be_caught_and_leaves_the_response(self):
        for call in ["'none', 'text/plain', 'name'", "'a.txt', 'no type'"]:
            reply = self.run_page(f"a<try><let sendfile({call})><catch e>b</try>")
            self.assertEqual((reply.status, reply.text, reply.header("Content-Disposition")), (200, "ab", None))

    def test_a_file_may_be_larger_than_memory_and_disk(self):
        with open(self.files / "huge", "wb") as file:
            file.seek(5 << 30)
            file.write(b"end")
        self.site.configure(f"files={self.files}\nmaxmemory=1M\nmaxdisk=0")
        reply = self.run_page("<let sendfile('huge', 'video/mp4')>", HTTP_RANGE=f"bytes={(5 << 30) - 3_000_000}-")
        self.assertEqual(reply.body, bytes(3_000_000) + b"end")

    def test_a_database_in_use_is_not_sent(self):
        self.site.configure(f"files={self.site.data}")
        self.assertFails("<dbupdate>create table t (n)</dbupdate><let sendfile('site.db', 'application/x-sqlite3')>",
                         "belongs to a database in use")

    def test_a_file_that_shrinks_on_its_way_is_logged(self):
        (self.files / "b").write_bytes(bytes(5_000_000))
        self.site.write("page.hei", "<let sendfile('b', 'image/png')>")
        with subprocess.Popen([self.site.program], env=self.site.environment("page.hei"), stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as process:
            process.stdout.read(100)
            os.truncate(self.files / "b", 0)
            self.assertIn(b"the response is cut short", process.communicate()[1])
        self.assertEqual(process.returncode, 1)


class Forms(InPlaceTest):
    def test_a_file_answers_only_a_form_that_was_carried_out(self):
        self.site.configure(f"{self.config}\nfiles={self.site.root}")
        self.site.write("a.txt", "the file")
        send = "<let sendfile('a.txt', 'text/plain')>"
        page = self.get(f"<include sesform.hei><sesform repeatable=true><formaction label='Get'>{send}</formaction></sesform>")
        self.assertEqual(self.press(page, "Get").reply.body, b"the file")
        self.site.write("page.hei", send)
        reply = self.press(page, "Get").reply
        self.assertEqual((reply.status, b"the file" in reply.body), (409, False))
