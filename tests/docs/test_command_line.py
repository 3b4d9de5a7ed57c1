"""Runs the shell sessions of the command-line page, in order and in one folder."""
import os
import re
import subprocess
import unittest

from support.program import BUILD, PROJECT, folder


class Sessions(unittest.TestCase):
    def test_each_command_prints_what_the_page_shows(self):
        blocks = re.findall(r"^```console\n(.*?)^```", (PROJECT / "docs/command-line.md").read_text(), re.M | re.S)
        steps = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", "".join(blocks), re.M)
        self.assertGreater(len(steps), 0)
        with folder() as path:
            for command, expected in steps:
                done = subprocess.run(command, shell=True, cwd=path, env={"PATH": f"{BUILD}:{os.defpath}"}, timeout=60,
                                      stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
                self.assertEqual(done.stdout, expected, command)
