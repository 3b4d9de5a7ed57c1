"""chart, read back by an XML parser."""
import xml.etree.ElementTree

from support.forms import SiteTest


def number(element, name):
    return float(element.get(name).rstrip("%"))


class Charts(SiteTest):
    config = "edition = 3"

    def draw(self, rows, parameters=""):
        text = self.output(f'<include chart.hei><chart rows={rows} label="Sales <&>" {parameters}>')
        return xml.etree.ElementTree.fromstring(text.replace("&nbsp;", " ").replace("&emsp;", " "))

    def test_bars_stand_on_zero_and_end_at_their_place_on_the_scale(self):
        figure = self.draw('[{m: "<a>", n: 40}, {m: "b", n: decimal("-20.0")}, {m: "c", n: null}, {m: "d", n: "10"}]')
        picture = figure.find("svg")
        self.assertEqual((picture.get("role"), picture.get("aria-label")), ("img", "Sales <&>"))
        scale = {text.text: number(line, "y1") for line, text in zip(picture.iter("line"), picture.iter("text"))}
        self.assertEqual(list(scale), ["-20", "0", "20", "40"])
        ends = [(number(bar, "y"), round(number(bar, "y") + number(bar, "height"), 1)) for bar in picture.iter("rect")]
        self.assertEqual(ends[:2], [(scale["40"], scale["0"]), (scale["0"], scale["-20"])])
        self.assertAlmostEqual(ends[2][0], (scale["0"] + scale["20"]) / 2, delta=0.1)
        self.assertEqual([[cell.text for cell in row] for row in figure.iter("tr")],
                         [["M", "N"], ["<a>", "40"], ["b", "-20.0"], ["c", None], ["d", "10"]])

    def test_long_labels_lay_the_bars_down(self):
        picture = self.draw('[{m: repeat("long ", 6), n: 3}, {m: "b", n: 6}]').find("svg")
        short, long = (number(bar, "width") for bar in picture.iter("rect"))
        self.assertAlmostEqual(2 * short, long, delta=0.02)

    def test_a_null_breaks_a_line(self):
        figure = self.draw("[{d: 1, a: 1, b: 2}, {d: 2, a: null, b: 3}, {d: 3, a: 2, b: 1}]", 'type="line" y="b, a"')
        self.assertEqual([path.get("d").count("M") for path in figure.find("svg").iter("path")], [1, 2])
        self.assertEqual("".join(figure.find("p").itertext()).split(), ["B", "A"])

    def test_any_size_of_number_gets_a_scale(self):
        for value, ticks in [("0", ["0", "1"]), ("null", ["0", "1"]), ("2", ["0", "1", "2"]), ("0.03", ["0.00", "0.01", "0.02", "0.03"]),
                             ("3e18", ["0", *(f"{n}{'0' * 18}" for n in [1, 2, 3])])]:
            texts = [text.text for text in self.draw(f'[{{m: "x", n: {value}}}]').iter("text")]
            self.assertEqual(texts, [*ticks, "x"])
        self.assertIn("nothing to show", self.draw("[]").find("p").text)

    def test_mistakes_are_errors(self):
        for parameters, message in [('rows=[{a: 1, b: "many"}]', "no number"), ('rows=[{a: 1, b: 2}] y="c"', "no field 'c'"),
                                    ("rows=[1]", "must be a record"), ('rows=[] type="pie"', '"bar" or "line"')]:
            self.assertFails(f'<include chart.hei><chart label="L" {parameters}>', message)
