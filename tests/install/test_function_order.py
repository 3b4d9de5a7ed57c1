"""The linker ignores a name that no function has, so only this test notices when the list is out of date."""
import unittest

from support.installation import run
from support.program import HEITML, PROJECT


class FunctionOrder(unittest.TestCase):
    def test_most_of_its_names_are_in_the_program(self):
        listed = set((PROJECT / "cgi/startup/function-order.txt").read_text().split())
        present = listed & set(run("nm", "--format=just-symbols", HEITML).split())
        self.assertGreater(len(present), 0.6 * len(listed), "run scripts/order-functions, and commit the list")
