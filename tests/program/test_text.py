"""Blanks, folding and searching in strings, against Python's unicodedata, str and re."""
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
