"""dbadmin, dbimport and chart in Chromium, with the keyboard and axe-core. HEITML_PICTURES names a folder for screenshots."""
import base64
import os
import pathlib
import unittest

from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from support.accounts import PASSWORD, AccountSite
from support.browser import chromium
from support.program import PROJECT, folder, wait_until
from support.servers import running

AXE = PROJECT / "build/browser/node_modules/axe-core/axe.min.js"
SHOP = """create table customers (id integer primary key, name varchar(60) not null, email varchar(80) unique, city varchar(40));
    create table orders (id integer primary key, number varchar(12) not null, customer_id integer not null references customers,
        placed date, total decimal(8, 2), paid boolean, note text);
    create table order_lines (id integer primary key, order_id integer not null references orders on delete cascade,
        item varchar(40), quantity integer, price decimal(6, 2));
    create view open_orders as select number, total from orders where not paid;
    insert into customers values (1, 'Harbour Café', null, 'Leeds'), (2, 'Émile & Sons', null, 'Lyon');
    with recursive n(i) as (select 1 union all select i + 1 from n where i < 240)
    insert into orders select i, 'A-' || (1000 + i), 1 + i % 2, date('2026-01-01', i || ' days'), 38.5 + i, i % 3 > 0,
        iif(i = 2, replace(hex(zeroblob(40)), '00', 'Ring twice at the back. '), null) from n;
    insert into order_lines values (1, 4, 'Sencha, 250 g', 2, 14.5), (2, 4, 'Tea strainer', 3, 4.5);
    insert into heitml_jobs (id, version, site, kind, file, origin, data, state, tries, error, created)
    select '0123456789abcdef', version, site, kind, file, origin, data, 'failed', 5, 'no answer', created from heitml_jobs"""
CHARTS = """<include chart.hei><!DOCTYPE html><html lang="en"><title>Sales</title><meta name="color-scheme" content="light dark">
<style>html {background: Canvas; font-family: system-ui}</style><main><h1>Sales</h1>
<dblist months>select strftime('%Y-%m', placed) as month, sum(total) as total, sum(total * paid) as paid from orders group by 1</dblist>
<chart months label="By month" type="line">
<chart rows=[{q: "Q1", tea: 1200, cake: 300}, {q: "Q2", tea: 1750, cake: -250}, {q: "Q3", tea: 900, cake: 640}] label="Profit">
<chart rows=[{who: "Harbour Café and Bakery", sum: 18320}, {who: "Émile & Sons", sum: 7400}] label="By customer"></main></html>"""


class BackOffice(unittest.TestCase):
    def look(self, name):
        browser = self.browser
        browser.execute_script(AXE.read_text())
        for width, scheme in [(390, "dark"), (1280, "light")]:
            browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": width, "height": 760, "deviceScaleFactor": 1, "mobile": False})
            browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": scheme}]})
            if "HEITML_PICTURES" in os.environ:
                size = {"x": 0, "y": 0, "width": width, "height": min(browser.execute_script("return document.documentElement.scrollHeight"), 1100)}
                picture = browser.execute_cdp_cmd("Page.captureScreenshot", {"captureBeyondViewport": True, "clip": size | {"scale": 1}})
                pathlib.Path(os.environ["HEITML_PICTURES"], f"office-{name}-{width}.png").write_bytes(base64.b64decode(picture["data"]))
            with self.subTest(name, width=width):
                found = browser.execute_async_script("axe.run({resultTypes: ['violations']}).then(arguments[0])")
                self.assertEqual([(rule["id"], rule["nodes"][0]["html"]) for rule in found["violations"]], [])
                self.assertLessEqual(browser.execute_script("return document.documentElement.scrollWidth"), width)

    def test_its_pages_pass_axe_and_fit_the_window(self):
        site = AccountSite(self.enterContext(folder()))
        site.add("ann@example.com", "admin")
        site.output('<let enqueue("note.heitml", {n: 1}, 3600)>')
        site.change(SHOP)
        site.write("admin.hei", '<include dbadmin.hei><dbadmin role="admin" title="Tea shop"/>')
        site.write("charts.hei", CHARTS)
        site.write("new.csv", "Name;E-Mail;Phone\nMill Lane Deli;deli@example.com;0113 496 0000\n;x@example.com;\n")
        browser = self.browser = self.enterContext(chromium())
        url = self.enterContext(running("serve", site.root, site.config)).url
        browser.get(url + "/admin.hei?table=orders&row=4")
        browser.fill({"[name$='.email']": "ann@example.com", "[name$='.password']": PASSWORD})
        browser.follow(".formbutton")

        # Past the menu, the link to the list and the link to the customer, into the first field.
        ActionChains(browser).send_keys(Keys.TAB, Keys.ENTER, Keys.TAB * 3, "A-2004", Keys.ENTER).perform()
        wait_until(lambda: site.rows("select number from orders where id = 4") == [["A-2004"]], "the keyboard has saved")
        browser.get(url + "/admin.hei?table=orders&row=4")
        self.look("record")

        browser.get(url + "/admin.hei?table=customers&view=import")
        browser.one("[type=file]").send_keys(str(site.root / "new.csv"))
        browser.follow(".formbutton")
        browser.follow(".formbutton")
        self.assertEqual(browser.texts(".form-summary li"), ["Line 3: Name is required."])
        self.look("import")
        for name, address in [("start", "admin.hei"), ("list", "admin.hei?table=orders"), ("users", "admin.hei?view=users"),
                              ("jobs", "admin.hei?view=jobs"), ("charts", "charts.hei")]:
            browser.get(f"{url}/{address}")
            self.look(name)
