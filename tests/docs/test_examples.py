"""Runs the heitml examples of the README and docs/, in order, in one site and with one visitor for each document.

A fenced block whose first line has `file=NAME` is saved under that name. A `heitml` block is also requested, with
`query=...`, `post=...` and `edition=...` if they are given, unless it is marked `part`. It must succeed. If an `output` block comes
next, that is the body, white space at the ends of lines and blank lines apart; an `output part` block is only some of
its lines. If an `error` block comes next, the page must fail with each of its lines in the log. In a `console` block, each
line that starts with `$` is run in the site's folder, and must print the lines after it.
"""
import os
import re
import subprocess
import unittest

from support.program import BUILD, PROJECT, Site, folder

FENCE = re.compile(r"^```(\S*)([^\n]*)\n(.*?)^```$", re.M | re.S)


def lines_of(text):
    return [line.strip() for line in text.splitlines() if line.strip()]


class Examples(unittest.TestCase):
    def check(self, reply, kind, words, expected):
        if kind == "error":
            self.assertGreaterEqual(reply.status, 400)
            for line in lines_of(expected):
                self.assertIn(line, reply.log)
            return
        self.assertLess(reply.status, 400, reply.log)
        if kind == "output" and "part" in words:
            for line in lines_of(expected):
                self.assertIn(line, reply.text)
        elif kind == "output":
            self.assertEqual(lines_of(reply.text), lines_of(expected))

    def check_session(self, site, text):
        variables = {"PATH": f"{BUILD}:{os.defpath}", "HEITML_CONFIG": str(site.config), "TZ": "UTC"}
        for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.M):
            done = subprocess.run(command, shell=True, cwd=site.root, env=variables, timeout=120, text=True,
                                  stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
            self.assertEqual(done.stdout.replace(f"{site.root}/", ""), expected, command)

    def test_every_example_does_what_its_document_says(self):
        count = 0
        for document in [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]:
            blocks = FENCE.findall(document.read_text())
            with folder() as path:
                site = Site(path)
                for (kind, words, text), following in zip(blocks, [*blocks[1:], ("", "", "")]):
                    options = dict(word.partition("=")[::2] for word in words.split())
                    name = options.get("file", "page.hei")
                    if "file" in options or kind == "heitml":
                        site.write(name, text)
                    if kind == "console":
                        with self.subTest(document=document.name, example=text):
                            self.check_session(site, text)
                    if kind == "heitml" and "part" not in options:
                        count += 1
                        with self.subTest(document=document.name, example=text):
                            site.configure(f"edition = {options['edition']}" if "edition" in options else "")
                            body = options["post"].encode() if "post" in options else None
                            self.check(site.request(name, options.get("query", ""), body), *following)
        self.assertGreater(count, 0)
