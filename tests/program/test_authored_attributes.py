"""Attributes that hold code, given to a form component."""
from support.forms import SiteTest

CONSTANTS = {"onclick": "go()", "hx-on-click": "go()", "hx-on:click": "go(1 < 2 && 3)", "x-on:click.prevent": "go()",
             "hx-on::after-request": "go()", "x-show": "open", "v-if": "open", "hx-vals": '{"a":1}',
             "hx-trigger": "click[ctrlKey]", "hx-get": "/a?b=1&c=2", "formaction": "app:save", "style": "a:b;c:d"}


class AuthoredAttributes(SiteTest):
    config = "edition = 2"

    def button(self, arguments, query=""):
        page = self.get(f'<include sesform.hei><session><sesform><formbutton "A" {arguments}/></sesform>', query)
        return page.all(tag="button")[0]

    def test_constants_stand_as_they_are(self):
        button = self.button(" ".join(f"{name}='{value}'" for name, value in CONSTANTS.items()))
        self.assertEqual({name: button[name] for name in CONSTANTS}, CONSTANTS)

    def test_a_visitors_text_stays_text(self):
        button = self.button("hx-on:click=ff.x x-show=ff.x hx-get=ff.u", "x=go()&u=javascript:go()")
        self.assertEqual([button["hx-on:click"], button["x-show"], button["hx-get"]], ['"go()"', '"go()"', "about:invalid"])

    def test_a_name_that_starts_with_a_colon_gets_a_hint(self):
        self.assertFails('<def box ...></def><box "A" :class="a">', "x-bind:class")

    def test_a_stored_form_keeps_the_label_that_release_1_gave_it(self):
        self.get('<include sesform.hei><session><sesform style="a:b" action="/next" oid="f">'
                 "<def process></def></sesform>")
        stored = b"".join(path.read_bytes() for path in self.site.root.parent.rglob("*") if path.is_file())
        self.assertIn(b"#/next#1(process)", stored)
