"""Blanks, folding and searching in strings, against Python's unicodedata, str and re."""
import base64
import random
import re
import unicodedata

from support.batches import BatchTest


def texts(seed, alphabet, count, longest):
    chance = random.Random(seed)
    return ["".join(chance.choices(alphabet, k=chance.randrange(longest))) for _ in range(count)]


def folded(text):
    parts = unicodedata.normalize("NFD", text.casefold())
    return "".join(part for part in parts if not unicodedata.combining(part))


class Unicode(BatchTest):
    def test_trim(self):
        # Python also strips four separators that Unicode does not count as white space.
        blanks = [chr(code) for code in range(0x3001) if chr(code).isspace() and not 0x1C <= code <= 0x1F]
        self.compare("trim(x)", [(text, text.strip()) for text in texts(1, blanks + list("aà…\u200b😀"), 600, 7)])

    def test_any_blank_is_a_blank_in_a_time(self):
        blanks = [chr(code) for code in range(0x80, 0x3001) if chr(code).isspace()]
        self.compare('[parsetime(x[0], x[1], "UTC"), parsetime(x[2], zone="UTC")]', [
            ([f"7/1/2026 1:30{one}PM", f"%m/%d/%Y %I:%M{other}%p", f"2026-07-01{one}13:30"], [1782912600] * 2)
            for blank in blanks for one, other in [(blank, " "), (" ", blank)]])

    def test_decodetext(self):
        samples = [("Částka", "windows-1250"), ("Ã©", "latin1"), ("Мария", "KOI8-R"), ("王小明", "gbk"), ("", "big5"),
                   ("Zoë😀", "utf-8"), ("Zoë😀", "utf-16"), ("Zoë😀", "utf-16be"), ("Zoë😀", "UTF-16LE")]
        expression = "decodetext(base64decode(x[0]), x[1])"
        self.compare(expression, [([base64.b64encode(text.encode(name)).decode(), name], text) for text, name in samples])
        faults = [(b"Zo\xeb", "utf-8", "not valid in UTF-8 after 2 characters"), (b"a\0b", "utf-16le", "not valid"),
                  (b"\x81", "gbk", "not valid"), (b"a", "utf-7", "must be the name of an encoding")]
        answers = self.evaluate(expression, [[base64.b64encode(given).decode(), name] for given, name, _ in faults])
        for (_, _, words), answer in zip(faults, answers):
            self.assertIn(words, answer["error"])

    def test_fold(self):
        letters = [chr(code) for code in [*range(0xC0, 0x500), *range(0x1E00, 0x1F00)]
                   if re.fullmatch("[a-zα-ωа-я]+", folded(chr(code)))]
        self.compare("fold(x)", [(text, folded(text)) for text in texts(2, letters + list("aZ 1²\u0301"), 600, 9)])

    def test_fold_beyond_decomposition(self):
        self.compare("fold(x)", [("Łódź Søren Œuvre ıİ Ａ", "lodz soren oeuvre ii a"), ("が 한글 हिंदी", "が 한글 हिंदी")])


class Searching(BatchTest):
    def test_split_join_and_replace(self):
        parts = ["a", "ab", "é,", "aab"]
        cases = [([text, part], [text.split(part), text.replace(part, "<>"), text.find(part), text])
                 for text in texts(3, "aabé,", 60, 400) for part in parts]
        self.compare('tuple(split(x[0], x[1]), replace(x[0], x[1], "<>"), index(x[0], x[1]), '
                     "join(split(x[0], x[1]), x[1]))", cases)

    def test_long_results(self):
        self.compare('regexreplace("(a+)b", x, "[$1]")',
                     [(text, re.sub("(a+)b", r"[\1]", text)) for text in texts(5, "aabé", 40, 1500)])

    def test_a_pattern_in_heavy_use_still_knows_unicode(self):
        subjects = texts(4, "abKk19 _.-\n" * 6 + "é٣K", 300, 14)
        for pattern in [r"(\w+)\s", r"\b(\d)", r"(?i)(k+)", r"([^a-z.]{2})"]:
            self.compare('regexreplace(x[0], x[1], "<$1>")',
                         [([pattern, text], re.sub(pattern, r"<\1>", text)) for text in subjects])
