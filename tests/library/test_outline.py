"""outline.hei, and the summary of cocounter.hei."""
import unittest

from support.tables import OnSqlite, Screen

TREE = """<include outline.hei><def tree>
    <olEntry "/" "Home">
    <olSection "/teas/index.hei" "Teas & <more>">
        <olEntry "/teas/black.hei" "Black">
        <olSection name="Green">
            <olEntry "/teas/green.hei" "All green">
            <olEntry "/teas/green.hei?kind=matcha" "Matcha">
        </olSection>
    </olSection>
    <olSection "/about%20us.hei" "About"><olEntry "https://example.com/" "Elsewhere"></olSection>
</def>"""


class Outline(OnSqlite, unittest.TestCase):
    def visit(self, tag, url):
        self.site.write(url[1:].partition("?")[0], f"{TREE}<{tag}><tree></{tag.split()[0]}>")
        screen = Screen(self.site, url)
        self.assertValid(screen)
        return screen.texts("a"), [link.text for link in screen.all("a") if link["aria-current"] == "page"]

    def test_the_menu_unfolds_the_current_section_only(self):
        top = ["Home", "Teas & <more>", "About"]
        self.assertEqual(self.visit("olMenu", "/index.hei"), (top, ["Home"]))
        self.assertEqual(self.visit("olMenu", "/unlisted.hei"), (top, []))
        self.assertEqual(self.visit("olMenu", "/teas/black.hei?x=1"), ([*top[:2], "Black", "Green", "About"], ["Black"]))
        self.assertEqual(self.visit("olMenu", "/about us.hei"), ([*top, "Elsewhere"], ["About"]))

    def test_the_entry_with_the_most_parameters_wins(self):
        self.assertEqual(self.visit("olBreadcrumb", "/teas/green.hei?a=1&kind=matcha"), (["Teas & <more>", "Green", "Matcha"], ["Matcha"]))
        self.assertEqual(self.visit("olBreadcrumb", "/teas/green.hei?kind=sencha")[1], ["All green"])

    def test_a_page_can_stand_for_another(self):
        self.assertEqual(self.visit('olBreadcrumb current="black.hei"', "/teas/assam.hei")[0], ["Teas & <more>", "Black"])

    def test_the_site_map_shows_everything(self):
        self.assertEqual(len(self.visit("olSitemap", "/index.hei")[0]), 8)

    def test_an_entry_needs_a_tree(self):
        self.assertRefused('<include outline.hei><olEntry "a" "b">', "must stand inside olMenu")


class Counters(OnSqlite, unittest.TestCase):
    def test_the_summary_lists_all_counters_and_counts_nothing(self):
        self.assertEqual(self.show("<include cocounter.hei><CounterSummary>").text, "")
        self.show('<include cocounter.hei><for n=1 to=250><counter "<" + n></for><counter "<7">')
        screen = self.show("<include cocounter.hei><CounterSummary>")
        self.assertEqual((len(screen.all("td")), screen.texts("td")[:4]), (500, ["<7", "2", "<1", "1"]))
        self.assertValid(screen)

    def test_a_summary_of_the_page_s_own_wins(self):
        self.assertEqual(self.show("<def CounterSummary>mine</def><include cocounter.hei><CounterSummary>").text, "mine")
