"""The five lines of edition 3 in Chromium, whose own controls decide what comes back untouched."""
import contextlib
import os
import pathlib
import sqlite3
import unittest

from support.browser import chromium
from support.program import Site, folder, wait_until
from support.servers import running

PAGE = """<include dbscroller.hei><include dbform.hei>
<dbscroller oid="list" relation="members" number=20 search="name">
  <dbselectlink "page.hei" "display" "form" "id">
</dbscroller>
<dbform oid="form" relation="members"/>"""
TABLE = """create table members (id integer primary key, name text not null, note text, fee decimal(6, 2), paid boolean,
        born date, joined date, trains time, seen datetime, changed datetime, picture);
    insert into members values (1, 'Ann', char(10) || '  a' || char(13) || 'b', 1.239, 't', '0000-00-00', '20.12.2026', '09:00:00',
        '2026-12-20 14:30:07', '2026-12-20 14:30:00.000', x'89504e470d0a1a0a00')"""

ORDERS = """<include dbscroller.hei><include dbform.hei><include dbticked.hei>
<dbscroller oid="list" relation="orders" number=4 search="item, note" filter="paid, due" export=true>
  <dbticked><dbdeleteticked/></dbticked><dbselectlink receiver="form">
</dbscroller>
<dbform oid="form" relation="orders"><dbrows "lines"></dbform>"""
ORDER_TABLES = """create table clients (id integer primary key, name text);
    create table orders (id integer primary key, item varchar(40), note text, price decimal(8, 2), paid boolean, due date,
        client_id integer references clients);
    create table lines (id integer primary key, order_id integer references orders on delete cascade, part varchar(20), amount integer);
    with recursive n (i) as (select 1 union select i + 1 from n where i < 300) insert into clients select i, 'Client ' || i from n;
    insert into orders select id, 'Item ' || id, iif(id = 1, replace(hex(zeroblob(84)), '00', 'Some words '), null), id * 12.5,
        id % 2, '2026-03-01', id from clients;
    insert into lines values (1, 1, 'Lid', 2), (2, 1, 'Pot', 1)"""


def picture(browser, name):
    if "HEITML_PICTURES" in os.environ:
        browser.save_screenshot(pathlib.Path(os.environ["HEITML_PICTURES"], f"components-{name}.png"))


class Orders(unittest.TestCase):
    def test_suggestions_growing_text_ticks_and_a_phone(self):
        site = Site(self.enterContext(folder()), "edition=3")
        site.write("page.hei", ORDERS)
        database = self.enterContext(contextlib.closing(sqlite3.connect(site.data / "site.db")))
        database.executescript(ORDER_TABLES)
        browser = self.enterContext(chromium())
        browser.set_window_size(1280, 1300)
        browser.get(self.enterContext(running("serve", site.root, site.config)).url + "/page.hei")
        self.assertLess(browser.one("tbody tr").size["height"], 130)
        note = browser.one("[name$='.note']")
        height = note.size["height"]
        browser.fill({"[name$='.item']": "Tea", "[name$='.note']": "1 High St\nLeeds", "[name$='.client_id']": "299 cli"})
        self.assertGreater(note.size["height"], height)
        wait_until(lambda: browser.execute_script("return document.querySelector('datalist option')?.value") == "Client 299 #299",
                   "a name is suggested")
        browser.fill({"[name$='.client_id']": "Client 299 #299"})
        browser.follow(".dbsavebutton")
        self.assertEqual(database.execute("select note, client_id from orders where item = 'Tea'").fetchall(), [("1 High St\nLeeds", 299)])
        browser.follow(".db-link a")
        picture(browser, "orders")

        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": True})
        browser.follow(".dbsavebutton")
        wait_until(lambda: browser.execute_script("const box = document.querySelector('.flash').getBoundingClientRect();"
                                                  "return box.top >= 0 && box.bottom <= innerHeight"), "the notice is in view")
        self.assertEqual(browser.execute_script("return [document.documentElement.scrollWidth, innerWidth]"), [390, 390])
        picture(browser, "phone-form")
        browser.one("thead .db-tick input").click()
        picture(browser, "phone-list")
        browser.follow(".db-ticked button")
        browser.follow(".form-question button")
        self.assertEqual(database.execute("select min(id) from orders").fetchone(), (5,))


class FiveLines(unittest.TestCase):
    def test_a_save_changes_only_what_was_typed_and_a_deletion_asks(self):
        site = Site(self.enterContext(folder()), "edition=3")
        site.write("page.hei", PAGE)
        database = self.enterContext(contextlib.closing(sqlite3.connect(site.data / "site.db")))
        database.executescript(TABLE)
        before = database.execute("select * from members").fetchone()
        browser = self.enterContext(chromium())
        browser.get(self.enterContext(running("serve", site.root, site.config)).url + "/page.hei")

        def press(selector, name):
            browser.follow(selector)
            picture(browser, name)

        press(".db-link a", "open")
        browser.fill({".dbform [name$='.name']": "Anna"})
        press(".dbsavebutton", "saved")
        self.assertEqual(browser.texts(".flash"), ["Anna: The changes have been saved."])
        self.assertEqual(database.execute("select * from members").fetchall(), [(1, "Anna", *before[2:])])
        press(".dbdeletebutton", "asking")
        press(".form-question button", "deleted")
        self.assertEqual((browser.texts(".flash"), browser.texts(".db-heading")), (["Anna: The record has been deleted."], ["New record"]))
        self.assertEqual(database.execute("select * from members").fetchall(), [])
