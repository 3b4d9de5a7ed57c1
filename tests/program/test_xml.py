"""What Python's XML parser reads back from a response must be the value that was printed."""
import html
import random
import re
import unittest
import urllib.parse
from base64 import b64encode
from xml.dom import minidom
from xml.etree import ElementTree

from support.program import Site, folder

PIECES = [b"]", b"]", b"]]", b">", b"]]>", b"<![CDATA[", b"<", b"&", b"&amp;", b'"', b"'", b"-", b"--", b"?", b"?>", b"\r",
          b"\n", b"\r\n", b"\t", b" ", b"a", b"\x01", b"\x0b", b"\x7f", b"\xff", *map(str.encode, "é😀\x85\u2028\ufffe\uffff")]
# The author's text before, between and after two values.
NEIGHBOURS = [("", "", ""), ("]", "", ""), ("]]", "", ">"), ("", "]", ">"), ("", "", "]>"), ("]", "", "]>"), ("", ">", "]")]


def expected(value):
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "\ufffd", value.decode(errors="replace"))


class XmlResponses(unittest.TestCase):
    media_type = "application/atom+xml"

    def read_section(self, text):
        """As a feed reader takes it."""
        return html.unescape(text)

    def setUp(self):
        self.site = Site(self.enterContext(folder()))

    def render(self, source, edition=2, **fields):
        self.site.configure(f"edition = {edition}")
        self.site.write("page.hei", f'<let contenttype("{self.media_type}")>{source}')
        reply = self.site.request("page.hei", urllib.parse.urlencode(fields))
        self.assertEqual(reply.status, 200, reply.log)
        return reply.body

    def render_pairs(self, markup, edition=2):
        """Gives seeded pairs of values as a parser should read them, and a document with the markup for each."""
        chance = random.Random(markup)
        # Nothing can keep a carriage return in a feed's section.
        pieces = [piece for piece in PIECES if b"\r" not in piece or "CDATA" not in markup or "atom" not in self.media_type]
        values = [b"".join(chance.choices(pieces, k=chance.randrange(4))) for _ in range(400)]
        values += [piece for first in [b"", b"]", b"]]"] for second in [b"", b"]", b">", b"]>"] for piece in (first, second)]
        body = self.render(f"""<r><forin pair split(ff.pairs, " ")
            ><let a = base64decode(left(pair, ",")); b = base64decode(right(pair, ","))>{markup}</forin></r>""", edition,
                           pairs=b" ".join(b64encode(a) + b"," + b64encode(b) for a, b in zip(values[::2], values[1::2])))
        texts = [expected(value) for value in values]
        return list(zip(texts[::2], texts[1::2])), body

    def test_text_and_cdata_come_back(self):
        for edition, (start, end) in [(1, ("", "")), (2, ("", "")), (1, ("<![CDATA[", "]]>")), (2, ("<![CDATA[", "]]>"))]:
            for before, between, after in NEIGHBOURS:
                markup = f"<title>{start}{before}<? a>{between}<? b>{after}{end}</title>"
                with self.subTest(markup, edition=edition):
                    pairs, body = self.render_pairs(markup, edition)
                    read = self.read_section if start else str
                    self.assertEqual([read(element.text or "") for element in ElementTree.fromstring(body)],
                                     [before + a + between + b + after for a, b in pairs])

    def test_an_ending_in_several_pieces_of_text(self):
        pairs, body = self.render_pairs('<t><![CDATA[<? a><? "]" html><? "" html><? ">" html><? b>]]></t>')
        self.assertEqual([self.read_section(element.text) for element in ElementTree.fromstring(body)],
                         [a + "]>" + b for a, b in pairs])

    def test_attributes_come_back(self):
        pairs, body = self.render_pairs("""<t a="><? a>" b='"<? b>' <? {c: a} "P">/>""")
        self.assertEqual([element.attrib for element in ElementTree.fromstring(body)],
                         [{"a": ">" + a, "b": '"' + b, "c": a} for a, b in pairs])

    def test_comments_and_instructions_are_not_ended(self):
        for markup, kind in [("<!-- -<? a>-<? b>-->", minidom.Comment),
                             ('<? "<?p " html><? a>> ?<? b>> ?>', minidom.ProcessingInstruction)]:
            with self.subTest(markup):
                pairs, body = self.render_pairs(markup)
                self.assertEqual([type(node) for node in minidom.parseString(body).documentElement.childNodes],
                                 [kind] * len(pairs))

    def test_a_named_format_keeps_the_document_well_formed(self):
        pairs, body = self.render_pairs('<t><![CDATA[<? a "H">>]]><? b "F">></t>')
        self.assertEqual([element.text.count("\ufffd") for element in ElementTree.fromstring(body)],
                         [(a + b).count("\ufffd") for a, b in pairs])

    def test_what_only_looks_like_a_section_opens_none(self):
        body = self.render("""<!DOCTYPE t [<!-- it's <![CDATA[ --><!ENTITY e "<![CDATA[">]><t><? ff.v></t>""", v="<&")
        self.assertEqual(ElementTree.fromstring(body).text, "<&")

    def test_a_section_is_split_only_where_it_must_be(self):
        self.assertEqual(self.render("<t><![CDATA[<? ff.v>]]></t>", v="a[b[1]]"), b"<t><![CDATA[a[b[1]]]]></t>")

    def test_bytes_stay_in_a_declared_encoding(self):
        body = self.render('<?xml version="1.0" encoding="ISO-8859-1"?><t><? base64decode(ff.v)></t>',
                           v=b64encode(b"caf\xe9\x0b"))
        self.assertEqual(ElementTree.fromstring(body).text, "café\ufffd")


class Feeds(unittest.TestCase):
    def test_a_visitors_text_is_no_markup_in_a_section(self):
        site = Site(self.enterContext(folder()))
        for content, warnings in [("<b><? ff.v></b>", 0), ('<? ff.v "H">', 0), ("<? ff.v>", 1)]:
            site.write("page.hei", f'<let contenttype("application/rss+xml")><t><![CDATA[{content}]]></t>')
            reply = site.request("page.hei", "v=%3Cscript%3E")
            self.assertIn("&lt;script&gt;", ElementTree.fromstring(reply.body).text)
            self.assertEqual(reply.log.count("leave out the section"), warnings)


class XhtmlResponses(XmlResponses):
    media_type = "application/xhtml+xml"

    def read_section(self, text):
        return text

    def test_elements_are_read_by_the_rules_of_xml(self):
        pairs, body = self.render_pairs('<p><script src="a.js"/><textarea><? a></textarea><pre><? b></pre></p>')
        self.assertEqual([(element[1].text or "", element[2].text or "") for element in ElementTree.fromstring(body)], pairs)

    def test_scripts_and_links_are_guarded_as_in_html(self):
        page = '<a href="<? ff.v>" onclick="f(<? ff.v>)"><script>f(<? ff.v>)</script></a>'
        link = ElementTree.fromstring(self.render(page, v="javascript:\uffff"))
        self.assertEqual([link.get("href"), link.get("onclick"), link[0].text],
                         ["about:invalid", 'f("javascript:\ufffd")', 'f("javascript:\ufffd")'])

    def test_the_type_may_follow_values_that_were_printed_for_html(self):
        self.site.write("page.hei", f'<p><? "<"></p><let contenttype("{self.media_type}")>')
        self.assertEqual(self.site.request("page.hei").text, "<p>&lt;</p>")


class SvgResponses(XhtmlResponses):
    media_type = "image/svg+xml"
