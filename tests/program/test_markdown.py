"""<? text markdown>, against the examples of CommonMark's specification, and on text that means harm."""
import html.parser
import json
import random
import re
import subprocess
import urllib.parse

from support.batches import BatchTest
from support.program import BUILD, tool

ELEMENTS = {"p", "a", "img", "em", "strong", "code", "pre", "blockquote", "ul", "ol", "li", "hr", "br", "h1", "h2", "h3", "h4",
            "h5", "h6", "table", "thead", "tbody", "tr", "th", "td"}


class Events(html.parser.HTMLParser):
    """Tags and text, with no regard for white space at the ends of a text."""

    def __init__(self, markup):
        super().__init__()
        self.events = []
        self.feed(markup)
        self.close()

    def handle_starttag(self, tag, attributes):
        self.events.append((tag, {name: urllib.parse.unquote(value) if name in ["href", "src"] else value
                                  for name, value in attributes}))

    def handle_endtag(self, tag):
        self.events.append(("/" + tag, {}))

    def handle_data(self, data):
        self.events += [("", data.strip())] if data.strip() else []


class Markdown(BatchTest):
    def render(self, texts):
        self.site.write("batch.hei", '<let all = []><forin text fromjson(SrvBody)><assign out html><? text markdown></assign>'
                                     "<let all[] = out></forin><let respond(all)>")
        self.reply = self.site.request("batch.hei", body=json.dumps(texts).encode(), CONTENT_TYPE="text/plain")
        self.assertEqual(self.reply.status, 200, self.reply.log)
        return json.loads(self.reply.text)

    def test_the_specification(self):
        examples = json.loads(subprocess.run([tool("node"), "-p", 'JSON.stringify(require("commonmark-spec").tests)'],
                                             cwd=BUILD / "program", capture_output=True, check=True).stdout)
        # We differ on purpose where an example passes HTML through, has a bare address, or links to an odd scheme.
        passes_html = lambda text, result: any(result.count(start) > 0 and start in text for start in
                                               re.findall(r"<[!?/]?[A-Za-z\[-][^\s>]*", result) + ["<?"])
        kept = [(example["markdown"].replace("→", "\t"), example["html"].replace("→", "\t")) for example in examples]
        kept = [(text, result) for text, result in kept if not passes_html(text, result)
                and not re.search(r"http://|\w@\w", re.sub(r"<a .*?</a>|<code.*?</code>", "", result, flags=re.S))
                and not re.search(r'href="(?!https?:|mailto:|MAILTO:)[\w+.-]+:', result)]
        self.assertGreater(len(kept), 550)
        for (text, expected), result in zip(kept, self.render([text for text, _ in kept])):
            with self.subTest(text=text):
                self.assertEqual(Events(result).events, Events(expected).events)

    def test_tables_and_bare_links(self):
        table, links = self.render(["a | b\n---|---:\n1 | *2*\n", "See https://example.com/?a=1&b=2, or ann@example.com."])
        self.assertIn('<td>1</td><td align="right"><em>2</em></td>', table.replace("\n", ""))
        self.assertEqual([given["href"] for tag, given in Events(links).events if tag == "a"],
                         ["https://example.com/?a=1&b=2", "mailto:ann@example.com"])

    def test_no_text_becomes_code(self):
        chance = random.Random(1)
        pieces = ["[a](", "![a](", ")", "<", ">", "javascript:x", "JaVa&Tab;script&colon;x", "data:text/html,x", "<script>", '"',
                  "&quot;", " onclick=x ", "\n", "\n\n", "```", "`", "[b]", "[b]: ", "&#106;avascript:x", "\\", "&lt;", "\0", " '"]
        texts = ["".join(chance.choices(pieces, k=chance.randrange(1, 9))) for _ in range(3000)]
        refused = 0
        for text, result in zip(texts, self.render(texts)):
            for tag, given in Events(result).events:
                if tag:
                    self.assertIn(tag.lstrip("/"), ELEMENTS, text)
                    self.assertLessEqual(set(given), {"href", "src", "alt", "title", "class"}, text)
            for url in re.findall(r'<(?:a href|img src)="([^"]*)', result):
                self.assertNotRegex(html.unescape(url), r"(?i)^\s*(j\s*a\s*v\s*a\s*script|data):", text)
                refused += url == "about:invalid"
        self.assertGreater(refused, 5)

    def test_text_that_would_take_more_than_linear_work_is_shown_as_typed(self):
        # The first of these takes md4c a minute, and the last would become 4 GB.
        n = 100000
        for text in ["[x]: y\n\n" + "[" * n + "a" + "]" * n, "[x]: y\n\n" + "[`]`" * n + "]" * n, "http://a.b/(" * n,
                     "www._" * n, "]([\n" * n, "- " * n + "x" + "\n" * n, "[x]: " + "y" * n + "\n\n" + "[x] " * 40000]:
            [result] = self.render([text])
            self.assertEqual(result.replace("<br>", ""), f"<p>{text}</p>\n")
            self.assertIn("is shown as it was typed", self.reply.log)

    def test_long_ordinary_text_is_not_taken_for_such(self):
        [result] = self.render(["[home]: /\n\n" + "- [`name`](https://example.com/a) and [home], www.example.com\n" * 3000
                                + "\n```\n" + '{"a": [1, [2]]}\n' * 3000 + "```\n\na | b\n---|---\n" + "[x](y) | `z`\n" * 500])
        self.assertEqual((result.count("<li>"), result.count("<tr>"), self.reply.log), (3000, 501, ""))

    def test_it_is_an_error_outside_element_text(self):
        for page in ['<a title="<? "a" markdown>">', '<script><? "a" markdown></script>', '<textarea><? "a" markdown>',
                     '<assign a><? "a" markdown></assign>', '<dbupdate>select <? "a" markdown></dbupdate>',
                     '<svg><style><? "a" markdown>', '<let contenttype("application/json")><? "a" markdown>']:
            self.site.write("page.hei", page)
            self.assertIn("only between a page's tags", self.site.request("page.hei").log, page)

    def test_a_variable_of_that_name_is_still_a_format(self):
        self.site.write("page.hei", '<? null markdown><? 7 markdown><let markdown = "03i"><? 7 markdown>')
        self.assertEqual(self.site.request("page.hei").text, "<p>7</p>\n007")
