"""MariaDB's tests of the database components, on MySQL. Each suite runs in one edition, since the driver is the same."""
from library import test_db_forms, test_db_lists, test_db_office, test_db_rights, test_db_values
from support import databases
from support.tables import shared_server


class OnMysql:
    @classmethod
    def setUpClass(cls):
        cls.server = shared_server(databases.mysql)


class Forms(OnMysql, test_db_forms.MariadbInEdition3):
    def test_defaults_of_every_form_are_shown(self):
        self.sql("create table t (id {key}, note text default ('it''s a \\\\ b'), word varchar(9) not null default 'null', "
                 "n integer default (5), day date default '2026-01-02', seen timestamp default now(), odd text default ('é'))")
        screen = self.show('<dbform relation="t"/>')
        self.assertEqual(screen.values, {"note": "it's a \\ b", "word": "null", "n": "5", "day": "2026-01-02", "seen": "", "odd": ""})
        screen.press("Save")
        self.assertEqual(self.stored("select length(note), word = 'null', hex(odd), seen is not null from t"), ["10|1|C3A9|1"])


class Lists(OnMysql, test_db_lists.Mariadb):
    # It has no uuid, and refuses dates with zeros.
    lacks = ["uuid", "date", "timestamp null"]


class Office(OnMysql, test_db_office.Mariadb):
    pass


class Rights(OnMysql, test_db_rights.MariadbInEdition3):
    pass


class Values(OnMysql, test_db_values.Mariadb):
    odd = {kind: values for kind, values in test_db_values.Mariadb.odd.items() if kind not in ["uuid", "inet6"]}
