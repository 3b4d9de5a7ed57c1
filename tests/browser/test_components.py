"""The five lines of edition 3 in Chromium, whose own controls decide what comes back untouched."""
import contextlib
import os
import pathlib
import sqlite3
import unittest

from support.browser import chromium
from support.program import Site, folder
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


class FiveLines(unittest.TestCase):
    def test_a_save_changes_only_what_was_typed_and_a_deletion_asks(self):
        site = Site(self.enterContext(folder()), "edition=3")
        site.write("page.hei", PAGE)
        database = self.enterContext(contextlib.closing(sqlite3.connect(site.data / "site.db")))
        database.executescript(TABLE)
        before = database.execute("select * from members").fetchone()
        browser = self.enterContext(chromium())
        browser.get(self.enterContext(running("serve", site.root, site.config)).url + "/page.hei")

        def press(selector, picture):
            browser.follow(selector)
            if "HEITML_PICTURES" in os.environ:
                browser.save_screenshot(pathlib.Path(os.environ["HEITML_PICTURES"], f"components-{picture}.png"))

        press(".db-link a", "open")
        browser.fill({".dbform [name$='.name']": "Anna"})
        press(".dbsavebutton", "saved")
        self.assertEqual(browser.texts(".flash"), ["The changes have been saved."])
        self.assertEqual(database.execute("select * from members").fetchall(), [(1, "Anna", *before[2:])])
        press(".dbdeletebutton", "asking")
        press(".form-question button", "deleted")
        self.assertEqual((browser.texts(".flash"), browser.texts(".db-heading")), (["The record has been deleted."], ["New record"]))
        self.assertEqual(database.execute("select * from members").fetchall(), [])
