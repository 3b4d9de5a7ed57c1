"""The panel that shows warnings in debug mode leaves the page as it is."""
import unittest

from support.browser import chromium
from support.program import Site, folder
from support.servers import running

PAGE = """<!DOCTYPE html><html><style>body { display: flex; gap: 50px } p { flex: 1; color: red }</style>
<body><p>one</p><p>two</p></body></html>
<if isdecl(ff.warn)><let setheader("X-Long", repeat("x", 9000))></if>"""
LAYOUT = "return [...document.querySelectorAll('body, p, details')].map(e => e.getBoundingClientRect().toJSON())"
PANEL = """const note = document.querySelector('heitml-debug').shadowRoot.querySelector('p');
const box = note.getBoundingClientRect();
return [note.textContent, getComputedStyle(note).color, box.height > 0 && box.top >= 0 && box.bottom <= innerHeight]"""


class Panel(unittest.TestCase):
    def test_it_is_in_view_and_moves_nothing(self):
        site = Site(self.enterContext(folder()))
        site.write("index.hei", PAGE)
        web, browser = self.enterContext(running("serve", site.root, site.config)), self.enterContext(chromium())
        browser.get(web.url)
        layout = browser.execute_script(LAYOUT)
        browser.get(f"{web.url}/?warn")
        self.assertEqual(browser.execute_script(LAYOUT), layout)
        text, colour, is_in_view = browser.execute_script(PANEL)
        self.assertIn("longer than 8 KB", text)
        self.assertEqual((colour, is_in_view), ("rgb(0, 0, 0)", True))
