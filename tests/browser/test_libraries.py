"""Prints awkward strings in the attributes that htmx, Alpine and Vue read, and has the real libraries run them."""
import contextlib
import json
import unittest

from browser.test_escaping import STRINGS
from support.browser import chromium
from support.program import PROJECT, Site, folder, wait_until
from support.servers import running

PACKAGES = PROJECT / "build/browser/node_modules"
LIBRARIES = {"htmx": "htmx.org/dist/htmx.min.js", "alpine": "alpinejs/dist/cdn.min.js",
             "vue": "vue/dist/vue.global.prod.js"}
VALUES = STRINGS + ["hit()", "js:hit()", "a] hit() [", "'] , load[hit()] , x['", "{{hit()}}", "a in hit()", "O'Neil"]

# In each of these, V is the value, and keep() must get it exactly once. Every button is clicked.
ALPINE = [
    '<p x-data="{a: V}" x-init="keep(a)"></p>',
    "<p x-data=\"{a: 'V'}\" x-effect=\"keep(a)\"></p>",
    '<p x-data x-init="keep(`V`)"></p>',
    '<p x-data x-text="keep(V)"></p>',
    '<p x-data x-html="keep(V)"></p>',
    "<p x-data x-show.important=\"keep('V')\"></p>",
    "<p x-data x-bind:title=\"keep('V')\"></p>",
    '<p x-data :title="keep(V)"></p>',
    '<p x-data x-id="[keep(V)]"></p>',
    "<button x-data x-on:click=\"keep('V')\"></button>",
    '<button x-data @click.prevent="keep(V)"></button>',
    '<div x-data><template x-if="keep(V)"><p></p></template></div>',
    '<div x-data><template x-for="a in [V]"><p x-init="keep(a)"></p></template></div>',
    '<input x-data="{o: {}}" x-model="o[keep(V)]">',
]
VUE = [
    '<p :title="keep(V)"></p>',
    "<p v-bind:title=\"keep('V')\"></p>",
    '<p .title="keep(V)"></p>',
    '<p v-if="keep(V)"></p>',
    "<p v-show=\"keep('V')\"></p>",
    '<p v-text="keep(`V`)"></p>',
    '<p v-for="a in [V]" :title="keep(a)"></p>',
    '<button @click="keep(V)"></button>',
    "<button v-on:click.stop=\"keep('V')\"></button>",
    '<with-slot><template #default="{a = V}"><p :title="keep(a)"></p></template></with-slot>',
]
HTMX = [
    '<button hx-on:click="keep(V)"></button>',
    "<button data-hx-on-click=\"keep('V')\"></button>",
    '<button hx-get="/x?a=V"></button>',
    '<button data-hx-put="/x/V/y"></button>',
    "<button hx-post=\"/x\" hx-vals='{\"a\": V}'></button>",
    "<button hx-post=\"/x\" hx-vals='{\"a\": \"V\"}'></button>",
    "<button hx-post=\"/x\" hx-vals=\"js:{a: 'V'}\"></button>",
    '<button hx-post="/x" hx-vars="a: V"></button>',
    "<button hx-post=\"/x\" hx-headers='{\"a\": \"V\"}'></button>",
    '<button hx-post="/x" hx-request="js: timeout: keep(V) || 0"></button>',
    "<button hx-post=\"/x\" hx-trigger=\"click[keep('V')]\"></button>",
    '<button hx-post="/x" hx-trigger="keyup, click[keep([V][0])]"></button>',
]
HEAD = """<!DOCTYPE html><script>
var kept = [], hits = 0;
function keep(x) { kept.push(x) }
function hit() { hits++ }
onerror = hit;
document.addEventListener('htmx:configRequest', event => {
    const {path, parameters, headers} = event.detail;
    const url = new URL(path, location);
    const piece = url.pathname == '/x' ? null : decodeURIComponent(url.pathname.slice(3, -2));
    const value = parameters.a ?? headers.a ?? url.searchParams.get('a') ?? piece;
    if (value != null) keep(value);
    event.preventDefault();
});
</script>"""
STARTS = {
    "htmx": "htmx.process(document.body)",
    "alpine": "",
    "vue": "Vue.createApp({methods: {keep, hit}, components: {WithSlot: {template: '<slot></slot>'}}}).mount('main')",
}


class Libraries(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        stack = cls.enterClassContext(contextlib.ExitStack())
        cls.site = Site(stack.enter_context(folder()), "edition=2")
        if not PACKAGES.is_dir():
            raise AssertionError(f"{PACKAGES} is missing; run scripts/deps test")
        for name, path in LIBRARIES.items():
            cls.site.write(f"{name}.js", (PACKAGES / path).read_bytes())
        cls.web = stack.enter_context(running("serve", cls.site.root, cls.site.config))
        cls.browser = stack.enter_context(chromium())

    def run_page(self, library, markups, printing="<? value>", values=VALUES):
        """Gives the values that arrived, in order, and how often a value ran or a script failed."""
        loops = "".join(f"<forin value values>{markup.replace('V', printing)}</forin>" for markup in markups)
        self.site.write("page.hei", f"{HEAD}<assign json><verbatim>{json.dumps(values)}</verbatim></assign>"
                        f"<let values = fromjson(json)><main>{loops}</main><script src={library}.js></script>"
                        f"<script>{STARTS[library]}; setTimeout(() => window.isReady = true)</script>")
        self.browser.get(f"{self.web.url}/page.hei")
        wait_until(lambda: self.browser.execute_script("return window.isReady"), "the library has started", 20)
        return self.browser.execute_async_script("""
            document.querySelectorAll('button').forEach(button => button.click());
            setTimeout(() => arguments[0]([kept, hits]))""")

    def check(self, library, markups):
        for markup in markups:
            with self.subTest(markup):
                self.assertEqual(self.run_page(library, [markup]), [VALUES, 0])
        # Escaped as a plain attribute is, a value does run.
        self.assertGreater(self.run_page(library, markups, '<? value "H">', ["hit()"])[1], 0)

    def test_alpine(self):
        self.check("alpine", ALPINE)

    def test_vue(self):
        self.check("vue", VUE)

    def test_htmx(self):
        self.check("htmx", HTMX)
