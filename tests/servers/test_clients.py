"""Forms as curl and Node's fetch send them."""
import json
import subprocess
import unittest

from support.program import Site, folder, tool
from support.servers import running

FIELDS = {"a": {"b": "ü +;&"}, "list": ["1", "2"]}
FETCH = """
const fields = [["a.b", "ü +;&"], ["list.", "1"], ["list.", "2"]], data = new FormData();
fields.forEach(field => data.append(...field));
data.append("file", new Blob(["x\\r\\n"], {type: "text/csv"}), 'a+%"ü.csv');
(async () => console.log(JSON.stringify(await Promise.all([new URLSearchParams(fields), data].map(
    async body => (await fetch(process.argv[1], {method: "POST", body})).json())))))();
"""


class Clients(unittest.TestCase):
    def test_each_gives_the_same_fields_through_each_server(self):
        site = Site(self.enterContext(folder()))
        site.write("echo.hei", '<let contenttype("application/json")><? ff>')
        upload = site.write('a+%"ü.csv', "x\r\n")
        with_file = FIELDS | {"file": {"filename": upload.name, "contents": "x\r\n", "Content-Type": "text/csv"}}
        for kind in ["apache", "nginx", "cgi-bin"]:
            with self.subTest(kind), running(kind, site.root, site.config) as web:
                def send(program, *words):
                    return json.loads(subprocess.run([tool(program), *words, f"{web.url}/echo.hei"], check=True,
                                                     capture_output=True, env={}).stdout)

                def pairs(option):
                    return [option, "a.b=ü +;&", option, "list.=1", option, "list.=2"]

                self.assertEqual(send("curl", *pairs("--data-urlencode")), FIELDS)
                self.assertEqual(send("curl", *pairs("--form-string"), "-F", f"file=@{upload};type=text/csv"), with_file)
                self.assertEqual(send("curl", "-XPUT", "--json", json.dumps(FIELDS)), FIELDS)
                self.assertEqual(send("node", "-e", FETCH), [FIELDS, with_file])
