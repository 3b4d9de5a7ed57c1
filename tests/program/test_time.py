"""Time zones and dates, against Python's zoneinfo and email.utils, and against the C library."""
import calendar
import datetime
import email.utils
import json
import random
import zoneinfo

from support.batches import BatchTest

ZONES = ["Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "Asia/Kathmandu", "Pacific/Apia",
         "Europe/Moscow", "America/Sao_Paulo", "Africa/Casablanca", "Europe/Dublin", "Asia/Tokyo", "UTC"]
FIRST, LAST = 100_000_000, 4_000_000_000


def local(seconds, zone):
    return datetime.datetime.fromtimestamp(seconds, zoneinfo.ZoneInfo(zone))


def near_a_change(chance, zone):
    """An instant within two hours of a change of the clocks, if the half year after a random one has any."""
    early = chance.randrange(FIRST, LAST // 2)
    late = early + 180 * 86400
    while late - early > 1 and local(early, zone).utcoffset() != local(late, zone).utcoffset():
        middle = (early + late) // 2
        if local(middle, zone).utcoffset() == local(early, zone).utcoffset():
            early = middle
        else:
            late = middle
    return late + chance.randrange(-8, 9) * 900


def samples(seed, count, zones=ZONES):
    chance = random.Random(seed)
    for _ in range(count):
        zone = chance.choice(zones)
        yield chance, zone, near_a_change(chance, zone) if chance.random() < 0.6 else chance.randrange(FIRST, LAST)


class Time(BatchTest):
    def test_formattime(self):
        form = "%a %F %T %j %z %Z"
        self.compare(f'formattime(x[0], "{form} %s", x[1])',
                     [([t, zone], f"{local(t, zone).strftime(form)} {t}") for _, zone, t in samples(1, 600)])

    def test_parsetime_reads_skipped_and_repeated_hours_as_zoneinfo_does(self):
        cases = []
        for chance, zone, t in samples(2, 600):
            wall = (local(t, zone) + datetime.timedelta(minutes=chance.choice([0, 30, 60]))).replace(fold=0)
            cases.append(([wall.strftime("%F %T"), zone], [wall.timestamp()] * 2))
        self.compare('tuple(parsetime(x[0], zone=x[1]), parsetime(x[0], "%F %T", x[1]))', cases)

    def test_parsetime_reads_what_python_writes(self):
        cases = []
        for _, zone, t in samples(3, 150):
            time, universal = local(t, zone), datetime.datetime.fromtimestamp(t, datetime.timezone.utc)
            cases += [(text, t) for text in [
                time.isoformat(), time.isoformat(" ", "milliseconds"), time.strftime("%Y%m%dT%H%M%S%z"),
                time.strftime("%G-W%V-%uT%T%z"), time.strftime("%Y-%jT%T%z"), email.utils.format_datetime(time),
                time.strftime("%-d %b %Y %T %z (%Z)"), email.utils.format_datetime(universal, usegmt=True),
                universal.ctime()]]
        self.compare("parsetime(x)", cases)

    def test_parsetime_refuses(self):
        self.compare("parsetime(x)", [(text, None) for text in [
            "", "2026", "2026-02-29", "2026-13-01", "2026-00-10", "2026-04-31", "2025-366", "2025-W53-1", "01/02/2026",
            "2026-01-01T", "2026-01-01T25:00", "2026-01-01T24:01", "2026-01-01T10:60", "2026-01-01T10:00+25:00",
            "2026-01-01T10:00 Mars", "2026-01-01x", "2026-01-01\0", "31 Feb 2026 10:00 GMT", "1 Foo 2026", "now"]])

    def test_addtime(self):
        cases = []
        for chance, zone, t in samples(4, 600):
            days, months, years = chance.randrange(1, 40), chance.randrange(-14, 14), chance.randrange(-1, 3)
            if chance.random() < 0.5:
                t, months, years = t - days * 86400, 0, 0
            start = local(t, zone)
            year, month = divmod(start.year * 12 + start.month - 1 + months + 12 * years, 12)
            day = min(start.day, calendar.monthrange(year, month + 1)[1])
            end = start.replace(year=year, month=month + 1, day=day) + datetime.timedelta(days=days)
            cases.append(([t, days, months, years, zone], end.timestamp()))
        self.compare("addtime(x[0], x[1], x[2], x[3], x[4])", cases)

    def test_daysbetween(self):
        cases = [(["2027-03-27", "2027-03-29", "Europe/Berlin"], 2), (["1970-01-01", "1969-12-31 23:00", "UTC"], -1),
                 (["2027-01-05", "2027-01-05T23:30Z", "Europe/Berlin"], 1)]
        for chance, zone, t in samples(5, 300):
            other = t + chance.randrange(-40 * 86400, 40 * 86400)
            days = (local(other, zone).date() - local(t, zone).date()).days
            cases += [([t, other, zone], days), ([local(t, zone).date().isoformat(), other, zone], days)]
        self.compare("daysbetween(x[0], x[1], x[2])", cases)
        self.assertIn("a date such as", self.evaluate("daysbetween(x, 0)", ["2027-02-30"])[0]["error"])

    def test_a_local_tm_prints_its_own_instant(self):
        for zone in ["Europe/Moscow", "America/New_York"]:
            instants = [t for _, _, t in samples(5, 100, [zone])] + [1414272600, 1414276200]
            cases = [(t, f"{local(t, zone).strftime('%F %T %z')} {t}") for t in instants]
            self.compare('strftime("%F %T %z %s", localtime(x))', cases, TZ=zone)

    def test_the_option_acts_as_tz_does(self):
        expression = """tuple(localtime(x[0]), strftime("%c %z %Z %s", localtime(x[0])), mktime(localtime(x[0])),
            mktime(x[1]), parsetime(strftime("%F %T", x[1])), strptime(string(x[0]), "%s"))"""
        for zone in ["Europe/Berlin", "Australia/Lord_Howe", "Asia/Tokyo"]:
            inputs = [[t, {"year": chance.randrange(2000, 2030), "mon": chance.randrange(-3, 15), "hour": 12,
                           "mday": chance.randrange(40), "isdst": chance.randrange(-1, 2)}]
                      for chance, _, t in samples(6, 100, [zone])]
            self.site.configure("")
            expected = self.evaluate(expression, inputs, TZ=zone)
            self.site.configure(f"timezone = {zone}")
            self.compare(expression, list(zip(inputs, expected)), TZ="America/Lima")

    def test_the_option_governs_the_time_of_the_request(self):
        self.site.configure("timezone = Pacific/Kiritimati")
        before = datetime.datetime.now(zoneinfo.ZoneInfo("Pacific/Kiritimati"))
        [hour] = self.evaluate("SrvDate * 100.0 + hour()", [0])
        after = datetime.datetime.now(before.tzinfo)
        self.assertIn(hour, [int(time.strftime("%Y%m%d%H")) for time in (before, after)])

    def test_tz_may_hold_a_rule(self):
        self.compare('formattime(x, "%R %Z")', [(1782907200, "14:00 CEST")], TZ="CET-1CEST,M3.5.0,M10.5.0/3")

    def test_an_offset_survives_copies_and_sessions(self):
        self.site.write("keep.hei", """<let se.t = default(se.t, strptime("2026-07-01 12:00 +0900", "%F %R %z"));
            se.u = default(se.u, gmtime(0))><? mktime(copy(se.t))> <? strftime("%z", se.u)> <? len(se.t)>""")
        for _ in range(2):
            self.assertEqual(self.site.request("keep.hei", TZ="Europe/Berlin").text, "1782874800 +0000 9")

    def test_an_unknown_zone_gets_a_suggestion(self):
        self.site.write("zone.hei", '<? formattime(0, "%F", ff.z)>')
        for name, meant in [("Europe/Berln", "Europe/Berlin"), ("asia/tokyo", "Asia/Tokyo"),
                            ("New+York", "America/New_York")]:
            self.assertIn(f"did you mean '{meant}'?", self.site.request("zone.hei", f"z={name}").log)
        self.site.configure("timezone = Mars/Olympus")
        self.site.write("date.hei", "<? SrvDate>")
        self.assertIn("the option 'timezone': there is no time zone 'Mars/Olympus'", self.site.request("date.hei").log)

    def test_an_old_name_that_is_only_a_link_in_the_list(self):
        zones = self.site.data / "zones"
        (zones / "Asia").mkdir(parents=True)
        with open("/usr/share/zoneinfo/Asia/Kolkata", "rb") as original:
            (zones / "Asia/Kolkata").write_bytes(original.read())
        (zones / "tzdata.zi").write_text("Z Asia/Kolkata 5:30 - IST\nL Asia/Kolkata Asia/Calcutta\nL Asia/Calcutta India\n"
                                         "L Round Again\nL Again Round\nL ../zones/Asia/Kolkata Outside\n")
        self.compare('formattime(0, "%R", x)', [("Asia/Calcutta", "05:30"), ("India", "05:30")], TZDIR=str(zones))
        for answer in self.evaluate('formattime(0, "%R", x)', ["Round", "Outside"], TZDIR=str(zones)):
            self.assertIn("there is no time zone", answer["error"])

    def test_only_names_of_zones_are_opened(self):
        own = self.site.data / "Tokyo"
        with open("/usr/share/zoneinfo/Asia/Tokyo", "rb") as original:
            own.write_bytes(original.read())
        names = [str(own), f"../../..{own}", f"Asia/../../../..{own}", f"file:{own}", "Asia/Tokyo\0", "Asia", "Asia/",
                 "Asia//Tokyo", "localtime", "libc:localtime", "tzdata.zi", "", "A" * 5000]
        for name, answer in zip(names, self.evaluate('formattime(0, "%F", x)', names)):
            self.assertIn("there is no time zone", json.dumps(answer), name)
