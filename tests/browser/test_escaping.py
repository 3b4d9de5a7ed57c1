"""Prints awkward strings in each kind of place, and has Chromium say what it made of them."""
import json
import unittest

from support.browser import chromium
from support.program import Site, folder
from support.servers import running

STRINGS = ["", " ", "plain", "a b\tc", "a\nb", "\na", "<b>&amp;</b>", "&lt", "\"'`", "\\", "\\\"", "';hit();//", '");hit();//',
           "`+hit()+`", "${hit()}", "</script><script>hit()</script>", "<!--<script>", "--><img src=x onerror=hit()>",
           "--!>", "-", "]]>", "</title></textarea></style></svg><img src=x onerror=hit()>", "x onload=hit() y", "*/hit()/*",
           "/;hit();/", "a=b&c=d#e%41+", "};a{b:url(x)}", "javascript:hit()", "ü€😀\u2028\u2029", ">", "="]

# For each place: the markup with V for the value, and how to read the value back from the element `box` round it.
CHILD = "box.firstElementChild"
PLACES = {
    "text": ("<p>V</p>", "box.textContent"),
    "textarea": ("<textarea>\nV</textarea>", f"{CHILD}.value"),
    "textarea, at its start": ("<textarea>V</textarea>", f"{CHILD}.value"),
    "pre": ("<pre>V</pre>", "box.textContent"),
    "title": ("<title>V</title>", "box.textContent"),
    "double quotes": ('<p title="V"></p>', f"{CHILD}.title"),
    "single quotes": ("<p title='V'></p>", f"{CHILD}.title"),
    "no quotes": ("<p title=V lang=en></p>", f"{CHILD}.title"),
    "attributes from an object": ('<p <? tuple(title=value) "P">></p>', f"{CHILD}.title"),
    "through a method": ('<p title="<show value>"></p>', f"{CHILD}.title"),
    "query": ('<a href="/x?a=V&amp;b=1"></a>', f"new URL({CHILD}.href).searchParams.get('a')"),
    "fragment": ('<a href="/x#V"></a>', f"decodeURIComponent(new URL({CHILD}.href).hash.slice(1))"),
    "script": ("<script>keep(V)</script>", "kept.shift()"),
    "script, double quotes": ('<script>keep("V")</script>', "kept.shift()"),
    "script, single quotes": ("<script>keep('V')</script>", "kept.shift()"),
    "template string": ("<script>keep(`V`)</script>", "kept.shift()"),
    "inside a template's code": ("<script>keep(`${V}`)</script>", "kept.shift()"),
    "after a regex with a quote": ("<script>/'/.test(''); keep(V)</script>", "kept.shift()"),
    "after a doubtful slash": ("<script>{} /'/.test(''); keep('V')</script>", None),
    "regex": ("<script>keep(/^V$/)</script>", "kept.shift().test(wanted) ? wanted : null"),
    "regex after a no-break space": ("<script>keep(\u00a0/^V$/)</script>", "kept.shift().test(wanted) ? wanted : null"),
    "regex after a line separator": ("<script>keep(\u2028/^V$/)</script>", "kept.shift().test(wanted) ? wanted : null"),
    "regex after a condition": ("<script>if (1) /^V$/.test(<? value>) && keep(<? value>)</script>", "kept.shift()"),
    "script comment": ("<script><verbatim>/*</verbatim> V */</script>", None),
    "event": ('<button onclick="keep(V)"></button>', f"({CHILD}.click(), kept.shift())"),
    "event, in a string": ("<button onclick=\"keep('V')\"></button>", f"({CHILD}.click(), kept.shift())"),
    "event, no quotes": ("<button onclick=keep(V)></button>", f"({CHILD}.click(), kept.shift())"),
    "javascript URL": ("<a href=\"javascript:keep('V')\"></a>",
                       f"(eval(decodeURIComponent({CHILD}.href.slice(11))), kept.shift())"),
    "whole URL": ('<a href="V"></a>', f"{CHILD}.protocol == 'javascript:' ? null : wanted"),
    "srcdoc": ('<iframe srcdoc="<p>V</p>"></iframe>', f"{CHILD}.contentDocument.body.textContent"),
    "style element": ('<style>p { --a: "V"; color: red }</style>',
                      f"{CHILD}.sheet.cssRules.length == 1 && {CHILD}.sheet.cssRules[0].style.length == 2 ? wanted : null"),
    "style attribute": ('<p style="--a: xV; color: red"></p>', f"{CHILD}.style.length == 2 ? wanted : null"),
    "query in url()": ('<p style="background-image: url(/x?a=V)"></p>',
                       f"new URL({CHILD}.style.backgroundImage.slice(5, -2), location).searchParams.get('a')"),
    "whole url()": ("<style>x { background-image: url(V); color: red }</style>",
                    f"{CHILD}.sheet.cssRules.length == 1 && {CHILD}.sheet.cssRules[0].style.length == 2 ? wanted : null"),
    "comment": ("<!-- V --><p></p>", "box.childNodes.length == 2 ? wanted : null"),
    "SVG text": ("<svg><text>V</text></svg>", "box.textContent"),
    "SVG script": ("<svg><script>keep(V)</script></svg>", "kept.shift()"),
}
HEAD = ("<!DOCTYPE html><script>var kept = [], hits = 0; function keep(x) { kept.push(x) } function hit() { hits++ }"
        "onerror = hit</script><def show v><? v></def>")


class Escaping(unittest.TestCase):
    def test_each_string_comes_back_unchanged_and_adds_nothing(self):
        site = Site(self.enterContext(folder()))
        site.write("strings.hei", f"<assign json><verbatim>{json.dumps(STRINGS)}</verbatim></assign>")
        web = self.enterContext(running("serve", site.root, site.config))
        browser = self.enterContext(chromium())
        for place, (markup, reader) in PLACES.items():
            with self.subTest(place):
                site.write("page.hei", HEAD + "<include strings.hei><forin value fromjson(json)><div class=box>"
                           + markup.replace("V", "<? value>") + "</div></forin>")
                browser.get(f"{web.url}/page.hei")
                found = browser.execute_script(f"""
                    const boxes = [...document.querySelectorAll('.box')];
                    const shape = box => [...box.querySelectorAll('*')].map(e => e.tagName + e.getAttributeNames()).join();
                    return {{values: boxes.map((box, index) => {{ const wanted = arguments[0][index];
                                                                return {reader or 'wanted'} }}),
                             shapes: new Set(boxes.map(shape)).size, hits}}""", STRINGS)
                self.assertEqual(found, {"values": STRINGS, "shapes": 1, "hits": 0})
