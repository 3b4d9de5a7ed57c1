"""Reading and writing times by a format, against Python's datetime."""
import datetime
import random

from support.batches import BatchTest

UTC = datetime.timezone.utc
DATES = ["%F", "%Y%m%d", "%D", "%x", "%e %b %Y", "%A, %-d %B %y", "%C%y-%m-%d", "%Y-%j", "%y%j", "%G-W%V-%u", "%g%V %a",
         "%Y %U %w", "%Y %W %u", "%a %W %y", "%F %j %U %W %V %G %g %C %y %u %w %a %h", "%EY %Om %Od"]
CLOCKS = ["%T", "%X", "%H%M%S", "%r", "%l:%M:%S%P", "%p %I.%M.%S", "%k:%M:%S %p", "%R:%S %I", "%T%n%z%t(%Z) %%"]


def moments(seed, count):
    """Half of them lie round New Year, where the kinds of week differ."""
    chance = random.Random(seed)
    for _ in range(count):
        days = chance.randrange(-8, 8) if chance.random() < 0.5 else chance.randrange(365)
        start = datetime.datetime(chance.randrange(1970, 2068), 1, 1, tzinfo=UTC)
        yield chance, start + datetime.timedelta(days, chance.randrange(86400))


def seconds(*fields):
    return datetime.datetime(*fields, tzinfo=UTC).timestamp()


class Reading(BatchTest):
    def parse(self, cases):
        self.compare('parsetime(x[0], x[1], "UTC")', [([text, form], expected) for text, form, expected in cases])

    def test_every_conversion_reads_what_python_writes(self):
        cases = []
        for chance, time in moments(1, 1500):
            form = chance.choice([f"{chance.choice(DATES)} {chance.choice(CLOCKS)}"] * 9 + ["%c", "%c %j %p"])
            cases.append(([time.strftime(form), form], [time.timestamp()] * 2))
        self.compare('tuple(parsetime(x[0], x[1], "UTC"), mktime(strptime(x[0], x[1])))', cases, TZ="UTC")

    def test_every_conversion_is_checked_against_the_rest(self):
        cases = []
        for chance, time in moments(2, 1000):
            other = time + datetime.timedelta(seconds=chance.randrange(10 ** chance.randrange(1, 10)))
            extra = "%" + chance.choice("aAbBCdegGHIjklmMSuUVwWyYFT")
            start, form = chance.choice([(time.strftime("%F %T"), "%F %T"), (int(time.timestamp()), "%s")])
            agrees = other.strftime(extra) == time.strftime(extra)
            cases.append((f"{start} {other.strftime(extra)}", f"{form} {extra}", time.timestamp() if agrees else None))
        self.parse(cases)

    def test_a_week_alone_is_its_first_day(self):
        self.parse([("2026-W27", "%G-W%V", seconds(2026, 6, 29)), ("2026-W01", "%G-W%V", seconds(2025, 12, 29)),
                    ("2026-27", "%Y-%W", seconds(2026, 7, 6)), ("2026-27", "%Y-%U", seconds(2026, 7, 5)),
                    ("2026-00", "%Y-%W", seconds(2026, 1, 1))])

    def test_what_is_left_out_is_that_of_1970(self):
        self.parse([("032", "%j", seconds(1970, 2, 1)), ("2026", "%Y", seconds(2026, 1, 1)), ("930", "%H%M", 34200),
                    ("1:05", "%M:%S", 65), ("2016-12-31 23:59:60", "%F %T", seconds(2017, 1, 1))])

    def test_am_and_pm_count_beside_either_hour(self):
        self.parse([(text, "%H:%M %p", None if hour is None else hour * 3600 + 1800) for text, hour in [
            ("01:30 PM", 13), ("13:30 PM", 13), ("12:30 PM", 12), ("12:30 AM", 0), ("00:30 am", 0), ("11:30 AM", 11),
            ("13:30 AM", None), ("00:30 PM", None)]])

    def test_texts_that_give_null(self):
        self.parse([(text, form, None) for text, form in [
            ("2025-W53-1", "%G-W%V-%u"), ("2026 53 1", "%Y %W %u"), ("2026 00 1", "%Y %W %u"), ("2024 00", "%Y %W"),
            ("2025-366", "%Y-%j"), ("2026-02-29", "%F"), ("1.7.202", "%d.%m.%Y"), ("1.7.6", "%d.%m.%y"),
            ("261112", "%Y%m%d"), ("130", "%H%M"), ("10:00:61", "%T"), ("10:00 +0200 UTC", "%R %z %Z"),
            ("10:00 +0200 +0300", "%R %z %z"), ("10:00 EST PST", "%R %Z %Z"), ("10:00 +2400", "%R %z"), ("5 6", "%s %s"),
            ("5 Mars", "%s %Z"), ("0 00 +0900", "%s %H %z"), ("1" + "0" * 15, "%s"), ("10:00\0", "%R")]])

    def test_formats_that_can_give_no_time(self):
        cases = [("%Y-W%V", "(%G, not %Y)"), ("%G-%m-%d", "an ISO week"), ("%W %u", "needs its year"),
                 ("%a %R", "a day of the week"), ("%C", "a century"), ("%F %I:%M", "needs AM or PM"),
                 ("%F %p", "needs an hour"), ("%Y-%M-%d", "%M is the minute"), ("%H:%m:%S", "%m is the month"),
                 ("%T.%f", "there is no conversion '%f'"), ("%F%", "it ends inside a conversion")]
        for (form, cause), answer in zip(cases, self.evaluate('parsetime("", x)', [form for form, _ in cases])):
            self.assertIn(cause, answer["error"], form)

    def test_strptime_warns_where_parsetime_refuses(self):
        self.site.write("old.hei", """<? strptime("Mon 2026-07-01", "%a %F").wday> <? strptime("3:15", "%I:%M").hour
            > <? strptime("1.7.26", "%d.%m.%Y").year>""")
        reply = self.site.request("old.hei")
        self.assertEqual(reply.text, "3 3 26")
        self.assertIn("the parts of 'Mon 2026-07-01' contradict each other", reply.log)
        self.assertIn("needs AM or PM", reply.log)


class Writing(BatchTest):
    def test_all_widths_have_one_limit(self):
        for letter in ["s", "Y", "B", ":z"]:
            self.compare('len(formattime(0, x, "UTC"))', [(f"%1000{letter}", 1000), (f"%1000000{letter}", 1000000)] + [
                (form, {"error": f"formattime: parameter 'format': '{form}' is wider than the limit of 1000000"})
                for form in [f"%1000001{letter}", f"%{'9' * 25}{letter}"]])

    def test_a_time_has_a_limit(self):
        near, far = self.evaluate('formattime(x, "%Y", "UTC")', [10 ** 15 - 1, 1e15])
        self.assertEqual(near, "31690708")
        self.assertIn("the limit of 10^15", far["error"])


class WrongArguments(BatchTest):
    def test_unix_seconds_are_no_digits_of_a_date(self):
        for call in ["year(caltime())", "month$(1782907200)", "day(20260132)", "hour(caltime())", "sec(20261299)"]:
            self.site.write("part.hei", f"<? {call}>")
            for edition, status in [(1, 200), (2, 500)]:
                self.site.configure(f"edition = {edition}")
                reply = self.site.request("part.hei")
                self.assertEqual(reply.status, status, call)
                self.assertRegex(reply.log, r"\d+ is no (date like SrvDate|time like SrvTime)")

    def test_possible_digits_pass(self):
        self.site.write("part.hei", "<? month(0)> <? day(99991231)> <? hour(235960999)>")
        reply = self.site.request("part.hei")
        self.assertEqual((reply.text, reply.log), ("0 31 23", ""))

    def test_a_misnamed_field_of_a_tm_is_warned_of(self):
        self.site.write("tm.hei", "<? mktime(tuple(year=2026, month=7, mday=1, day=1))>")
        log = self.site.request("tm.hei").log
        self.assertIn("mktime: the field 'month' is ignored, since a tm calls it 'mon', and counts it from 0", log)
        self.assertNotIn("'day'", log)
