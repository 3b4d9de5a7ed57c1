"""runprogram, with Debian's real programs."""
import io
import json
import re
import unittest

from PIL import Image

from support.program import PROJECT, Site, folder, tool


class Programs(unittest.TestCase):
    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def call(self, words, arguments="", more="", **variables):
        self.site.configure(f'program.tool = "{words}"\n{more}')
        self.site.write("page.hei", f'<try><let respond(runprogram("Tool"{arguments}))><catch e><let respond(e.message)></try>')
        self.reply = self.site.request("page.hei", "a=%24(x)+*;+'b", **variables)
        return json.loads(self.reply.text) if self.reply.status == 200 else self.reply.log

    def test_each_argument_is_one_word(self):
        self.assertEqual(self.call("printf '[%s] ' ''", ', [ff.a, "", 1.5]'),
                         {"status": 0, "output": "[] [$(x) *; 'b] [] [1.5] ", "errors": ""})
        self.assertEqual(self.call("printf [%s]", ", ff.a")["output"], "[$(x) *; 'b]")
        for arguments in [", [null]", ", [[1]]", ", {a: 1}", ", chr(0)"]:
            self.assertIn("runprogram: ", self.call("true", arguments))

    def test_input_status_and_errors(self):
        result = self.call("sh -c 'cat; seq 100000 >&2; exit 3'", ', input=repeat("é", 100000)')
        self.assertEqual((result["status"], result["output"], result["errors"]),
                         (3, "é" * 100000, "".join(f"{n}\n" for n in range(1, 100001))[:65536]))
        self.assertIn("'Tool' ended with status 3", self.reply.log)
        self.assertIn("cannot run", self.call("./missing"))
        self.assertNotIn("secret", self.call("env", HTTP_COOKIE="secret")["output"])

    def test_limits_hold(self):
        self.assertIn("within its timeout", self.call("sleep 100", ", timeout=0.1"))
        self.assertIn("maxtime", self.call("sleep 100", more="maxtime = 0.3"))
        self.assertIn("maxmemory", self.call("cat /dev/zero", more="maxmemory = 8M"))
        self.assertIn("more memory than maxmemory", self.call("sh -c 'tail /dev/zero; true'", more="maxmemory = 32M"))

    def test_only_the_configuration_names_programs(self):
        self.site.write("other.hei", '<? runprogram("/usr/bin/true")>')
        self.assertIn("no option 'program./usr/bin/true'", self.site.request("other.hei").log)
        self.assertEqual(self.call("false", HEITML_PROGRAM_TOOL="echo a")["output"], "a\n")
        self.site.write(".heitml", "program.other = true")
        self.assertIn("cannot name a program (program.other)", self.call("true", more="secure = on"))


class Recipes(unittest.TestCase):
    def test_a_thumbnail_is_upright_and_has_no_location(self):
        tool("convert")
        site = Site(self.enterContext(folder()))
        manual = (PROJECT / "docs/system.md").read_text()
        site.write(".heitml", "edition = 3\n" + re.search(r"^program.thumbnail.*", manual, re.M)[0])
        site.write("thumbnail.hei", re.search(r"file=thumbnail.hei part\n(.*?)```", manual, re.S)[1])
        # A camera that was turned: the left half, which is red, belongs on top.
        photo, marks, file = Image.new("RGB", (1280, 640), "blue"), Image.Exif(), io.BytesIO()
        photo.paste("red", (0, 0, 640, 640))
        marks[0x0112], marks[0x8825] = 6, {1: "N", 2: (52.0, 31.0, 12.0)}
        photo.save(file, "JPEG", exif=marks)
        self.assertTrue(Image.open(file).getexif().get_ifd(0x8825))

        def upload(content):
            head = b'--b\r\nContent-Disposition: form-data; name="photo"; filename="a.jpg"\r\n\r\n'
            return site.request("thumbnail.hei", body=head + content + b"\r\n--b--\r\n", CONTENT_TYPE="multipart/form-data; boundary=b")

        small = Image.open(io.BytesIO(upload(file.getvalue()).body))
        self.assertEqual((small.size, dict(small.getexif()), small.getpixel((80, 20))[0] > 200), ((160, 320), {}, True))
        self.assertEqual(upload(b'<svg xmlns="http://www.w3.org/2000/svg"/>').status, 422)
