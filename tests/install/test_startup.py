"""What would slow the start of every CGI request, and that nothing else would report."""
import re
import unittest

from support.installation import run
from support.program import BUILD, HEITML, PROJECT


class Startup(unittest.TestCase):
    def test_most_names_of_the_function_order_are_in_the_program(self):
        listed = set((PROJECT / "cgi/startup/function-order.txt").read_text().split())
        present = listed & set(run("nm", "--format=just-symbols", HEITML).split())
        self.assertGreater(len(present), 0.6 * len(listed), "run scripts/order-functions, and commit the list")

    def test_only_the_static_build_needs_nothing_but_libc(self):
        needed = re.findall(r"NEEDED.*\[(lib[^.]*)", run("readelf", "--dynamic", HEITML))
        is_static = "HEITML_STATIC:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()
        self.assertEqual(needed == ["libc"], is_static, f"{needed}: see cgi/startup/lazy_math.cpp")
