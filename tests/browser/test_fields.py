"""Edition 3's fields in Chromium: the keyboard, the pickers, the style, and axe-core. HEITML_PICTURES names a folder for screenshots."""
import base64
import os
import pathlib
import unittest

from selenium.webdriver.common.keys import Keys

from support.browser import chromium
from support.program import PROJECT, Site, folder, wait_until
from support.servers import running

AXE = PROJECT / "build/browser/node_modules/axe-core/axe.min.js"
PAGE = """<include sesform.hei><session><!DOCTYPE html><html lang="en"><title>Order</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><meta name="color-scheme" content="light dark">
<main><h1>Order</h1>%s<p id="saved" hidden><? tojson(default(se.saved, null))></p>
<sesform oid="f" successuri="page.hei">%s
<formbutton "Save"><def process values><let se.saved = values></def></formbutton> <formbutton "Save a draft"/></sesform></main></html>"""
LINES = """<fieldrows "lines" descr="Items" value=[{id: 1, item: "Green tea", count: 2, price: 4.5}, {id: 2, item: "Cake"}]>
<fieldtext "item" descr="Item" mandatory=true><fieldinteger "count" descr="Count"><fielddecimal "price" descr="Price" places=2>
<fieldcheckbox "gift" descr="Gift"></fieldrows>"""
EVERY_FIELD = """<fieldtext "name" descr="Name" mandatory=true><fieldtext "password" descr="Password" password=true>
<fieldemail "mail" descr="Mail address"><fieldtextarea "note" descr="Note" rows=3><fieldinteger "cups" descr="Cups">
<fieldreal "weight" descr="Weight"><fielddecimal "tip" descr="Tip" places=2 value=1.5><fielddate "day" descr="Day" mandatory=true>
<fieldtime "time" descr="Time" value="14:30"><fieldselect "tea" descr="Tea" options=["Green", "Black"]>
<fieldselect "cakes" descr="Cakes" options=["Apple", "Plum"] multiple=true>
<fieldgroup "Size"><fieldradio "size" "s" descr="Small" mandatory=true><fieldradio "size" "l" descr="Large"></fieldgroup>
<fieldgroup "Extras"><fieldcheckbox "extras" "Milk" checked=true><fieldcheckbox "extras" "Sugar"></fieldgroup>
<fieldfileupload "file" descr="A picture"><fieldtext "account" descr="Account" value="ann@example.com" state="display">
<fieldtext "unlabelled" placeholder="No label">""" + LINES + '<fieldcheckbox "terms" descr="I accept the terms" mandatory=true>'


def setUpModule():
    global browser
    browser = unittest.enterModuleContext(chromium())


def emulate(width, scheme):
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [{"name": "prefers-color-scheme", "value": scheme}]})


def save_picture(name):
    if "HEITML_PICTURES" in os.environ:
        size = browser.execute_cdp_cmd("Page.getLayoutMetrics", {})["cssContentSize"]
        picture = browser.execute_cdp_cmd("Page.captureScreenshot", {"captureBeyondViewport": True, "clip": size | {"scale": 1}})
        pathlib.Path(os.environ["HEITML_PICTURES"], f"fields-{name}.png").write_bytes(base64.b64decode(picture["data"]))


def wait_for_focus(selector):
    wait_until(lambda: browser.switch_to.active_element == browser.one(selector), f"{selector} has the focus")


class Fields(unittest.TestCase):
    def open(self, fields, above=""):
        site = Site(self.enterContext(folder()), "edition=3")
        site.write("page.hei", PAGE % (above, fields))
        emulate(1280, "light")
        browser.get(self.enterContext(running("serve", site.root, site.config)).url + "/page.hei")

    def saved(self):
        return browser.one("#saved").get_property("textContent")

    def test_every_field_passes_axe_and_fits_the_window(self):
        self.open(EVERY_FIELD)
        for state in ["new", "refused"]:
            browser.execute_script(AXE.read_text())
            # Where a page names no background, axe-core assumes white, even in the dark scheme.
            browser.execute_script("document.documentElement.style.background = 'Canvas'")
            for width, scheme in [(1280, "light"), (1280, "dark"), (390, "light"), (390, "dark")]:
                emulate(width, scheme)
                save_picture(f"{state}-{width}-{scheme}")
                found = browser.execute_async_script("axe.run('main').then(arguments[0])")
                self.assertGreater(len(found["passes"]), 10)
                self.assertEqual([(rule["id"], [node["html"] for node in rule["nodes"]]) for rule in found["violations"]], [])
                self.assertLessEqual(browser.execute_script("return document.documentElement.scrollWidth"), width)
            browser.fill({"#f-lines-n1-count": "many", "#f-mail": "ann"})
            browser.follow(".formbutton")

    def test_a_refused_form_scrolls_to_its_summary_which_leads_to_the_fields(self):
        self.open(EVERY_FIELD, '<div style="height: 3000px"></div>')
        browser.follow(".formbutton")
        wait_for_focus(".form-summary")
        self.assertTrue(browser.execute_script("const box = arguments[0].getBoundingClientRect();"
                                               "return box.top >= 0 && box.bottom <= innerHeight", browser.one(".form-summary")))
        browser.one(".form-summary li:last-child a").click()
        wait_for_focus("#f-terms")

    def test_lines_by_keyboard_and_without_javascript(self):
        self.open(LINES)
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
        self.addCleanup(browser.execute_cdp_cmd, "Emulation.setScriptExecutionDisabled", {"value": False})
        browser.follow(".field-row-add")
        wait_for_focus("#f-lines-n2-item")
        browser.switch_to.active_element.send_keys("Scone", Keys.TAB, "3")
        browser.follow(".field-row-remove")
        wait_for_focus("#f-lines-n0-item")
        browser.execute_script("window.isOld = true")
        browser.one("#f-lines-n1-price").send_keys("1,2", Keys.ENTER)
        wait_until(lambda: browser.execute_script("return !window.isOld && document.readyState == 'complete'"), "it loads")
        self.assertEqual(self.saved(), '{"lines":[{"id":2,"item":"Cake","count":null,"price":null,"gift":false},'
                                       '{"item":"Scone","count":3,"price":1.20,"gift":false}]}')

    def test_a_picker_that_is_half_filled_in_is_not_sent_as_empty(self):
        self.open('<fielddate "day" descr="Day"><fieldtime "time" descr="Time" value="2pm">')
        browser.execute_script("window.isOld = true")
        browser.one("#f-day").send_keys("1212")
        browser.one(".formbutton").click()
        wait_for_focus("#f-day")
        self.assertTrue(browser.execute_script("return window.isOld"))
        browser.execute_script("arguments[0].value = '2026-12-12'", browser.one("#f-day"))
        browser.follow(".formbutton")
        self.assertEqual(self.saved(), '{"day":"2026-12-12","time":"14:00"}')

    def test_the_weakest_rule_of_the_author_wins(self):
        self.open(EVERY_FIELD, "<style>* {border-radius: 1px} button {background: rgb(1, 2, 3)}</style>")
        self.assertEqual([browser.one(".formbutton").value_of_css_property("background-color"),
                          browser.one("#f-name").value_of_css_property("border-radius"),
                          browser.one(".field").value_of_css_property("display")], ["rgba(1, 2, 3, 1)", "1px", "block"])
