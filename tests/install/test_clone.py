"""Builds and installs what is committed, from a clone, by the commands of the manual."""
import os
import re
import shutil
import unittest

from support.installation import check_installation, run
from support.program import BUILD, PROJECT, folder


class Clone(unittest.TestCase):
    def test_a_clone_builds_installs_and_serves(self):
        commands = re.search(r"```sh\n(cmake -B.*?)^sudo", (PROJECT / "docs/deployment.md").read_text(), re.S | re.M)[1]
        with folder() as path:
            # The checkout may belong to another user.
            (path / "gitconfig").write_text("[safe]\ndirectory = *\n")
            run("git", "clone", "--quiet", PROJECT.as_uri(), path / "clone",
                env=os.environ | {"GIT_CONFIG_GLOBAL": str(path / "gitconfig")})
            # With the same flags as this build, the compiler's cache has every object that is not changed here.
            strict = re.search(r"^HEITML_STRICT:BOOL=(.*)", (BUILD / "CMakeCache.txt").read_text(), re.M)[1]
            run("sh", "-ec", commands.replace("-G Ninja", f"-G Ninja -DHEITML_STRICT={strict}"), cwd=path / "clone")
            self.assertEqual(len(list(path.glob("clone/build/heitml_*.deb"))), 1)
            run("cmake", "--install", "build", "--prefix", path / "prefix", cwd=path / "clone")
            self.assertEqual(run("git", "status", "--porcelain", cwd=path / "clone"), "")
            shutil.rmtree(path / "clone")
            check_installation(self, path / "prefix")
