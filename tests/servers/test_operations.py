"""Each act of an operator once, under load. scripts/operations-test goes further."""
import unittest

from support import databases, operations


class Operations(unittest.TestCase):
    def test_sqlite(self):
        with operations.trial(operations.SqliteData(), writers=1) as run:
            run.perform(["back_up", *run.random_steps(seed=1, count=len(run.steps))])

    def test_a_database_server(self):
        with operations.trial(operations.ServerData(databases.postgres), writers=1) as run:
            run.perform(["back_up", "migrate", "switch", "restore"])
