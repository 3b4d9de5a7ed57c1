"""The constraints of the present request count for a form that is open already, and for a link that was offered earlier."""
import unittest

from support.tables import InEdition3, OnMariadb, OnPostgres, OnSqlite, Screen

ORDERS = """
    create table me (customer integer); insert into me values (1); create table log (what text);
    create table orders (id {key}, customer integer, item varchar(20));
    insert into orders values (1, 1, 'tea'), (2, 2, 'jam')"""
ME = "<dbquery me>select customer from me<dbrow></dbquery>"
OWN = '<dbconstrain "customer" me.customer>'
LIST = f'<dbscroller oid="list" relation="orders">{OWN}<dbselectlink receiver="f"></dbscroller>'
HOOK = "<def process><dbupdate>insert into log values ('hook')</dbupdate></def>"


class Rights:
    def setUp(self):
        super().setUp()
        self.sql(ORDERS)

    def orders(self):
        return self.stored("select customer, item from orders order by id")

    def become(self, customer):
        self.sql(f"update me set customer = {customer}")

    def test_a_former_customer_s_orders_are_out_of_reach(self):
        new = self.show(f'{ME}{LIST}<dbform oid="f" relation="orders">{OWN}</dbform>')
        editing = new.follow("Open")
        asking = editing.press("Delete")
        self.become(2)
        self.sql("update orders set item = 'news' where id = 1")
        answers = [editing.press("Save", item="typed"), editing.press("Delete"), Screen(self.site, editing.url)]
        self.assertIn("typed", answers[0].reply.text)
        self.sql("update orders set item = 'tea' where id = 1")
        answers += [editing.press("Save", item="typed"), asking.press("Yes, delete")]
        self.assertEqual((self.orders(), [answer for answer in answers if "news" in answer.reply.text]), (["1|tea", "2|jam"], []))
        self.assertIn("no longer have access", answers[0].text)

    def test_a_new_record_is_stored_only_for_the_customer_that_its_form_was_drawn_for(self):
        new = self.show(f'{ME}{LIST}<dbform oid="f" relation="orders">{OWN}</dbform>')
        for customer in ["null", 2] if self.edition == 3 else ["null"]:
            self.become(customer)
            self.assertIn("typed", new.press("Save", item="typed").reply.text)
            self.assertEqual(self.orders(), ["1|tea", "2|jam"])
        self.become(1)
        self.assertEqual([row[2] for row in new.press("Save", item="oil").rows], ["tea", "oil"])
        self.assertEqual(self.orders()[2], "1|oil")

    def test_where_points_to_dbconstrain(self):
        for tag in ["dbscroller", "dbdisplay", "dbcontainer"]:
            self.assertRefused(f'<{tag} relation="orders" where="customer = 1"/>', "dbconstrain")

    def test_a_constraint_that_is_new_counts_though_the_form_would_leave_the_page(self):
        self.become("null")
        self.site.write("done.hei", "done")
        screen = self.show(f'{ME}<dbform relation="orders" key=1 successuri="done.hei"><if me.customer != null>{OWN}</if><dbfield "item">{HOOK}</dbform>')
        self.become(2)
        self.assertIn("typed", screen.press("Save", item="typed").reply.text)
        self.assertEqual((self.orders()[0], self.stored("select * from log")), ("1|tea", []))
        self.become(1)
        self.assertEqual((screen.press("Save", item="typed").url, self.stored("select * from log")), ("/done.hei", ["hook"]))

    def test_a_constraint_that_moves_with_each_request_does_not_stop_a_save(self):
        form = '<dbform relation="orders" key=panelfield().id><dbconstrain "customer" tuple(1, 2, 3 + random(1000000)) "in"><dbfield "item"></dbform>'
        screen = self.show(f'<dbquery o>select item from orders order by id<dbrow><b><? o.item></b></dbquery><dbdisplay relation="orders"><repeater>{form}</repeater></dbdisplay>')
        self.assertEqual(screen.press("Save", item="oil").texts("b"), ["oil", "jam"])

    def test_a_form_that_is_no_longer_offered_is_not_carried_out(self):
        form = '<dbform relation="orders" key=1><dbfield "item"></dbform>'
        for source in [f'<if me.customer == 1><dbform relation="orders" key=1>{OWN}</dbform></if>',
                       f'<dbcontainer relation="orders" key=1>{OWN}{form}</dbcontainer>',
                       f'<dbdisplay relation="orders">{OWN}<repeater>{form.replace("=1", "=panelfield().id")}</repeater></dbdisplay>']:
            self.become(1)
            screen = self.show(ME + source)
            self.become(2)
            self.assertEqual((screen.press("Save", item="typed").texts("dd"), self.orders()), (["typed"], ["1|tea", "2|jam"]), source)

    def test_the_present_constraints_count_after_the_page_was_edited(self):
        source = f'{ME}<dbform oid="f" relation="orders" key=1>{OWN}</dbform>'
        screen = self.show(source)
        self.become(2)
        self.show(source + "<p>new</p>")
        screen.press("Save", item="typed")
        self.assertEqual(self.orders()[0], "1|tea")

    def test_a_signed_link_opens_only_what_its_receiver_allows_now(self):
        for receiver in ["dbcontainer", "dbdisplay"]:
            self.become(1)
            link = self.show(f'{ME}{LIST}<{receiver} oid="f" relation="orders">{OWN}</{receiver}>').link("Open")
            self.become(2)
            self.assertNotIn("tea", Screen(self.site, link).text)


class Sqlite(Rights, OnSqlite, unittest.TestCase):
    def test_a_filling_that_moves_is_stored_as_it_is_now(self):
        new = self.show(f'{ME}<dbform oid="f" relation="orders">{OWN}</dbform>')
        self.become(2)
        new.press("Save", item="oil")
        self.assertEqual(self.orders()[2], "2|oil")

    def test_what_stands_above_the_form_counts_once(self):
        screen = self.show("<let se.views = default(se.views, 0) + 1><dbupdate>insert into log values ('view')</dbupdate><b><? se.views></b>"
                           f'<dbform relation="orders" key=1>{HOOK}</dbform>').press("Save", item="oil")
        self.assertEqual((screen.texts("b"), self.stored("select * from log")), (["2"], ["view", "hook", "view"]))

    def test_a_page_may_leave_out_a_form_without_constraints_in_its_answer(self):
        screen = self.show('<if isempty(ff)><dbform relation="orders" key=1/><else>Thanks</if>').press("Save", item="oil")
        self.assertEqual((screen.text, self.orders()[0]), ("Thanks", "1|oil"))


class Postgres(Rights, OnPostgres, unittest.TestCase):
    pass


class Mariadb(Rights, OnMariadb, unittest.TestCase):
    pass


class SqliteInEdition3(InEdition3, Rights, OnSqlite, unittest.TestCase):
    def test_a_form_does_not_take_where_for_an_attribute(self):
        self.assertRefused('<dbform relation="orders" where="customer = 1"/>', "dbconstrain")

    def test_a_container_s_constraint_stands_before_its_forms_and_stops_them(self):
        form = """<sesform class="dbform"><formaction "Go"><dbupdate>insert into log values ('go')</dbupdate></formaction></sesform>"""
        self.assertRefused(f'{ME}<dbcontainer relation="orders" key=1>{form}{OWN}</dbcontainer>', "before any form")
        screen = self.show(f'{ME}<dbcontainer relation="orders" key=1>{OWN}{form}</dbcontainer>')
        self.become(2)
        self.assertEqual((screen.press("Go").reply.status, self.stored("select * from log")), (409, []))
        self.become(1)
        self.assertEqual((screen.press("Go").reply.status, self.stored("select * from log")), (200, ["go"]))


class PostgresInEdition3(InEdition3, Postgres):
    pass


class MariadbInEdition3(InEdition3, Mariadb):
    pass
