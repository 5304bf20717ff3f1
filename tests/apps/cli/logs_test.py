"""Event logs as tools and spreadsheets write them."""

import gzip
import json
import random
import unittest

from commands import DATA, WithFolder, needs_data, troupe

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'


def event(name, **keys):
    keys = {"concept:name": name, **{key.replace("_", ":"): value for key, value in keys.items()}}
    return "<event>%s</event>\n" % "".join(f'<string key="{key}" value="{value}"/>'
                                           for key, value in keys.items())


def xes(*events, head=""):
    return f'<log xes.version="1.0">\n{head}<trace>\n{"".join(events)}</trace></log>\n'


class Logs(WithFolder):
    def read(self, name, text, *options, grammar="S -> ~'.+'*"):
        """Each case's activities, and the messages."""
        run = troupe("parse", self.write("g.cfg", grammar), self.write(name, text), "--format",
                     "json", *options)
        cases = [" ".join(json.loads(line)["words"]) for line in run.stdout.splitlines()]
        return cases if run.returncode < 2 else None, run.stderr.replace(f"{self.folder}/", "")

    def assert_read(self, found, cases, message=None):
        self.assertEqual(found[0], cases, found[1])
        self.assertIn(message, found[1]) if message else self.assertEqual(found[1], "")


class Xes(Logs):
    WASH = [event("Wash", lifecycle_transition="start", org_resource="Ann"),
            event("Wash", lifecycle_transition="COMPLETE", org_resource="Bob")]
    HEAD = ('<classifier name="Step" keys="concept:name lifecycle:transition"/>\n'
            '<classifier name="Who" keys="\'org:resource\'"/>\n')

    def test_the_classifier_that_fits_is_taken_and_named(self):
        for head, grammar, words, name in [
                (self.HEAD, "S -> 'Wash+start' 'Wash+COMPLETE'", "Wash+start Wash+COMPLETE",
                 "Step"),
                (self.HEAD, "S -> 'Ann' 'Bob'", "Ann Bob", '"Who" (org:resource)'),
                ("", "S -> 'Wash+start' 'Wash+COMPLETE'", "Wash+start Wash+COMPLETE",
                 "concept:name + lifecycle:transition")]:
            self.assert_read(self.read("l.xes", xes(*self.WASH, head=head), grammar=grammar),
                             [words], name)

    def test_options_name_the_classifier_and_the_transition(self):
        log = xes(*self.WASH, event("Dry"), head=self.HEAD)
        self.assert_read(self.read("l.xes", log), ["Wash Wash Dry"], "--lifecycle complete")
        self.assert_read(self.read("l.xes", log, "--lifecycle", "complete"), ["Wash Dry"])
        self.assert_read(self.read("l.xes", log, "--lifecycle", "Start", "--classifier", "who"),
                         ["Ann"])
        self.assert_read(self.read("l.xes", log, "--classifier",
                                   "concept:name lifecycle:transition"),
                         ["Wash+start Wash+COMPLETE Dry+complete"])
        self.assert_read(self.read("l.xes", log, "--classifier", "Who"), None,
                         'l.xes:7: this event has no "org:resource"')
        self.assert_read(self.read("l.xes", log, "--classifier", "Stop"), None, '"Step", or "Who"')
        self.assert_read(self.read("l.xes", log, "--lifecycle", "done"), None,
                         '--lifecycle takes "complete", "start"')

    def test_a_global_gives_a_default_and_a_key_with_spaces(self):
        head = ('<global scope="event"><string key="my key" value="x"/></global>'
                '<classifier name="C" keys="concept:name my key"/>')
        self.assert_read(self.read("l.xes", xes(event("a"), head=head), "--classifier", "C"),
                         ["a+x"])

    def test_a_key_with_spaces_is_known_from_the_first_event(self):
        log = xes(event("a", **{"my key": "x"}),
                  head='<classifier name="C" keys="concept:name my key"/>')
        self.assert_read(self.read("l.xes", log, grammar="S -> 'a+x'"), ["a+x"], '"C"')
        self.assert_read(self.read("l.xes", log, "--classifier", "C"), ["a+x"])

    def test_other_xml_with_the_same_root_is_refused(self):
        for name, body, line in [("l.xml", "<log>\n<logentry revision='1'/></log>", 3),
                                 ("l.xes", "<log>\n<date>today</date></log>", 3),
                                 ("l.xml", "<log>started</log>", 2)]:
            self.assert_read(self.read(name, DECLARATION + body), None,
                             f"{name}:{line}: this XML file has no <trace>")
        for name, body in [("l.xes", "<log/>"), ("l.xml", "<log xes.version='1.0'/>"),
                           ("l.xml", "<log><string key='a' value='b'/></log>")]:
            self.assert_read(self.read(name, DECLARATION + body), [], "the log has no cases")

    def test_events_are_sorted_only_by_a_key_that_is_asked_for(self):
        log = xes(event("b", time_timestamp="2024-01-01T09:00:00Z"),
                  event("a", time_timestamp="2024-01-01T09:30:00+01:00"))
        self.assert_read(self.read("l.xes", log), ["b a"])
        self.assert_read(self.read("l.xes", log, "--time-column", "time:timestamp"), ["a b"])
        self.assert_read(self.read("l.xes", log, "--time-column", "when"), None, 'no "when"')
        self.assert_read(self.read("l.xes", log, "--case-column", "id"), ["b a"],
                         'no trace has "id"')

    def test_events_outside_traces(self):
        self.assert_read(self.read("l.xes", f"<log>\n{event('a')}{event('b')}</log>"), None,
                         "l.xes:2: 2 events are in no trace")
        self.assert_read(self.read("l.xes", xes(event("a"), head=event("b"))), ["a"],
                         "l.xes:2: warning: left out")
        stream = "".join(event(name, case_concept_name=case) for name, case in ["a1", "b2", "c1"])
        self.assert_read(self.read("l.xes", f"<log>{stream}</log>"), ["a c", "b"])

    def test_a_log_is_told_without_its_declaration_but_a_sentence_stays_one(self):
        body = f"<trace>{event('a')}</trace>"
        for text in [f"<log>\n{body}</log>", f"\n<!-- by\nus -->\n<log\n a='>'>{body}</log>",
                     f'<!DOCTYPE log [<!ENTITY e "<a>">]><x:log xmlns:x="u">{body}</x:log>']:
            self.assert_read(self.read("log", text), ["a"])
        self.assert_read(self.read("log", "<log> a </log>", grammar="S -> '<log>' 'a' '</log>'"),
                         ["<log> a </log>"])

    def test_markup_may_straddle_blocks(self):
        chance = random.Random(1)
        odd = ["<!-- <trace> -->", "<?p <event> ?>", "<![CDATA[</trace>]]>", "\r\n", " " * 50,
               "<list key='k' a='/>'><event/></list>"]
        names = [chance.choice(["a", "b>", "é"]) for _ in range(9000)]
        log = xes(*(chance.choice(odd) + event(name) for name in names), "\r<event/>")
        self.assert_read(self.read("l.xes", log), None,
                         f"l.xes:{len(log.splitlines())}: this event has no")
        self.assert_read(self.read("l.xes", log.replace("\r<event/>", "")), [" ".join(names)])

    def test_broken_xml_is_refused_with_its_line(self):
        for text, line in [("<log>\n<trace>\n<event>\n</trace>\n</log>\n", 4),
                           ("<log>\n<trace>\n</log>\n", 3), ("<log>\n<trace>\n<event a='\n", 3),
                           ("<log>\n<trace>\n<event a=b/></trace></log>", 3),
                           ("<log>\n<trace>\n", 2)]:
            self.assert_read(self.read("l.xes", text), None, f"l.xes:{line}: the XML is broken")

    def test_memory_follows_the_events_and_not_the_text(self):
        trace = "<trace>%s</trace>" % event("a", note="x" * 20_000).strip()
        packed = gzip.compress(f"<log>{trace * 3000}</log>".encode(), 1)
        self.assert_read(self.read("l.xes.gz", packed, "--max-memory", "16"), ["a"] * 3000)

    @needs_data
    def test_a_real_log_fits_its_model(self):
        run = troupe("parse", DATA / "process/repair.ptml", DATA / "process/repair.xes.gz",
                     "--format", "count")
        self.assertIn("MXML Legacy Classifier", run.stderr)
        self.assertEqual((run.returncode, len(run.stdout.split())), (0, 1104))


class Csv(Logs):
    def order(self, header, first, second, *options):
        """The rows are a with `first` and b with `second`."""
        return self.read("l.csv", f"case,activity,{header}\n1,a,{first}\n1,b,{second}\n", *options)

    def test_time_columns_by_their_names(self):
        for name in ["Start Time", "End Time", "Start Date", "startTime", "completeTime", "ts",
                     "event_time", "Event Timestamp", "Timestamp (UTC)", "Date/Time", "created_at"]:
            self.assert_read(self.order(name, "2024-03-31 15:00", "2024-03-31 14:00"), ["b a"])
        self.assert_read(self.order("event_time", 1711893900, 1711893800), ["b a"])
        self.assert_read(self.order("cost,waiting time", "9,0:30", "1,0:10"), ["a b"])

    def test_time_columns_by_their_values(self):
        self.assert_read(self.order("wann", "2024-03-30", "2024-03-31"), ["a b"])
        late = ("wann", "2024-03-31", "2024-03-30")
        self.assert_read(self.order(*late), ["b a"], '"wann", and the file orders them otherwise')
        self.assert_read(self.order(*late, "--time-column", "wann"), ["b a"])
        self.assert_read(self.order(*late, "--time-column", "none"), ["a b"])
        self.assert_read(self.order("timestamp,due", "1,2024-03-31", "2,2024-03-30"), ["a b"])

    def test_columns_that_disagree_or_cannot_be_read(self):
        self.assert_read(self.order("Start Time,End Time", "2024-03-31 10:00,2024-03-31 14:00",
                                    "2024-03-31 11:00,2024-03-31 12:00"),
                         ["b a"], '"Start Time" orders them otherwise; --time-column')
        self.assert_read(self.order("End Time", "2024-03-31", ""), ["a b"], "l.csv:3: warning")
        self.assert_read(self.order("time", "2024-03-31", "soon"), None, 'l.csv:3: "soon" is not')
        self.assert_read(self.order("time", "2024-03-31", "12"), None, "cannot be compared")

    def test_a_minute_has_at_most_a_leap_second(self):
        later = "2024-01-01 10:01:01"
        self.assert_read(self.order("time", later, "2024-01-01 10:00:60"), ["b a"])
        for time in ["2024-01-01 10:00:61", "2024-01-01 10:00:99", "20240101T100099"]:
            self.assert_read(self.order("time", later, time), None, "is not a time")

    def test_midnight(self):
        for header in ["date,timestamp", "Date,Start Time", "day,time", "Datum,Uhrzeit"]:
            self.assert_read(self.order(header, "2024-03-30,23:50", "2024-03-31,00:10"), ["a b"])
            self.assertEqual(self.order(header, "2024-03-31,00:10", "2024-03-30,23:50")[0], ["b a"])
        for day, next_day in [(20240330, 20240331), ("3/30/24 0:00", "3/31/24 0:00")]:
            self.assert_read(self.order("day,time", f"{next_day},00:10", f"{day},23:50"), ["b a"])
        self.assert_read(self.order("date,time", "2024-03-30,2350", "2024-03-31,10"), ["a b"])
        self.assert_read(self.order("time", "23:50", "00:10"), ["a b"], "pass midnight")
        self.assert_read(self.order("time", "15:00", "14:00"), ["b a"], "--date-column")
        both = ("x,y,time", "2024-03-30,2024-03-31,10:00", "2024-03-31,2024-03-30,10:00")
        self.assert_read(self.order(*both), ["a b"], "--date-column settles it")
        self.assert_read(self.order(*both, "--date-column", "y", "--time-column", "time"), ["b a"])

    def test_dates_in_parts(self):
        for header, earlier, later in [
                ("year,month,day,time", "2024,1,31,23:50", "2024,2,1,00:10"),
                ("Day,Month,Year,Time", "31,Dec,23,23:50", "1,Jan,24,00:10"),
                ("year,month,day,time", "2024.0,1.0,31.0,23:50", "2024.0,2.0,1.0,00:10"),
                ("Date,Start Time", "45381,23:50", "45382,00:10"),
                ("Date,Start Time", "20240330,10:00", "20240330,11:00"),
                ("month,day,time", "12,31,23:50", "1,1,00:10"),
                ("Month,Date,Time", "Jan,31,23:50", "Feb,1,00:10")]:
            self.assert_read(self.order(header, earlier, later), ["a b"])
            self.assert_read(self.order(header, later, earlier), ["b a"])
        self.assert_read(self.order("year,month,day", "2024,2,1", "2024,1,31"), ["b a"],
                         "the file orders them otherwise")
        self.assert_read(self.order("period,time", "2023-12,23:50", "2023-12,00:10"), ["a b"],
                         "pass midnight")
        self.assert_read(self.order("due,time", "2024-03-31,23:50", "2024-03-31,00:10"), ["b a"],
                         'the days are taken from "due"')
        counted = ("day,time", "10,00:10", "9,23:50")
        self.assert_read(self.order(*counted), ["b a"], '"9" in "day" may not be a whole date')
        self.assert_read(self.order(*counted, "--date-column", "day"), ["b a"])
        self.assert_read(self.order("due,time", "2024-03-31,10:00", ",11:00"), ["a b"],
                         'l.csv:3: warning: the days are not taken from "due"')
        self.assert_read(self.order("date,time", "2024-02-28,10:00", "2024-02-30,11:00"), None,
                         '"2024-02-30" is not a time')

    def test_values_that_would_move_an_event_on_a_guess(self):
        for name, first, second, cause in [
                ("event_time", "2350", "0010", "plain number"),
                ("event_time", "23.50", "00.10", "plain number"),
                ("event_date", "30012024", "01022024", "plain number"),
                ("event_date", "30.01", "01.02", "plain number"),
                ("time_ms", "45900", "45015", "plain number"),
                ("Time (s)", "2.25", "1.5", "plain number"),
                ("event_time", "1711893900000", "1711893901", "plain number"),
                ("End Time", "2024-03-31 10:00", "0001-01-01 00:00", "missing date"),
                ("End Date", "9999-12-31", "2024-03-31", "missing date"),
                ("created_at", "2024-03-31 10:00", "2024-03-31", "no time of day"),
                ("created_at", "2024-03-31 10:00", "2024-03-31 11:00+02:00", "no time zone"),
                ("created_at", "2023-12-15", "2023-12", "no day"),
                ("created_at", "Mar 23", "Feb 24", "no year")]:
            self.assert_read(self.order(name, first, second), ["a b"], cause)
        self.assert_read(self.order("time_ms", 900, 15, "--time-column", "time_ms"), ["b a"])
        self.assert_read(self.order("created_at", 45382.75, 45382.5), ["b a"])
        self.assert_read(self.order("event_date", 20240201, 20240130), ["b a"])
        self.assert_read(self.order("time_ms,date", "9,2024-03-30", "1,2024-03-31"), ["a b"])
        self.assert_read(self.order("time_ms,date", "1,2024-03-31", "9,2024-03-30"), ["b a"])
        self.assert_read(self.order("created_at", "2024-03-31 10:00Z", "2024-03-29 10:00"), ["b a"])

    def test_a_standard_column_sorts_in_spite_of_a_doubt(self):
        for name, first, second in [("time", "2350", "0010"), ("date", "30.01", "1.02"),
                                    ("timestamp", "2024-03-31 10:00", "0001-01-01"),
                                    ("timestamp", "2024-03-31 10:00", "2024-03-31")]:
            self.assert_read(self.order(name, first, second), ["b a"], "--time-column none keeps")

    def test_an_end_after_midnight(self):
        header = "Date,Start Time,End Time"
        earlier, later = "2024-03-30,22:00,23:00", "2024-03-30,23:30,00:10"
        self.assert_read(self.order(header, earlier, later), ["a b"])
        self.assert_read(self.order(header, later, earlier), ["b a"])
        self.assert_read(self.order("Date,End Time", "2024-03-30,23:00", "2024-03-30,00:10"),
                         ["a b"], "may be an end on the next day")
        self.assert_read(self.order("End Date,End Time", "2024-03-30,23:00", "2024-03-30,00:10"),
                         ["b a"])

    def test_times_on_a_dummy_day(self):
        for header in ["Date,Time", "date,timestamp"]:
            for day in ["1899-12-30", "1/1/1900", "1970-01-01"]:
                earlier, later = f"2024-03-30,{day} 15:00", f"2024-03-31,{day} 09:00"
                self.assert_read(self.order(header, earlier, later), ["a b"])
                self.assert_read(self.order(header, later, earlier), ["b a"])
        self.assert_read(self.order("time", "1899-12-30 23:50", "1899-12-30 00:10"), ["a b"],
                         "pass midnight")
        self.assert_read(self.order("Date,Time", "2024-03-30,2025-06-01 15:00",
                                    "2024-03-31,2025-06-01 09:00"),
                         ["b a"], '"Date" orders them otherwise')

    def test_a_zone_with_two_meanings(self):
        for other, words, message in [
                ("12:00 JST", "a b", '"cst" is taken for UTC+8, and as UTC-6'),
                ("12:00 UTC", "b a", '"cst" is taken for UTC-6, and as UTC+8'),
                ("10:30 EST", "b a", None), ("20:00 UTC", "a b", None)]:
            self.assert_read(self.order("time", "2024-03-01 10:00 CST", f"2024-03-01 {other}"),
                             [words], message)

    def test_formats_that_the_file_does_not_settle(self):
        for first, second, words, option, value in [
                ("24-03-31 10:00", "24-04-01 10:00", "a b", "--date-order", "dmy"),
                ("01/04/24", "31/03/24", "b a", "--date-order", "ymd"),
                ("01/02/2024", "02/01/2024", "a b", "--date-order", "dmy"),
                ("999", '"1,000"', "a b", "--decimal-mark", "comma"),
                ("999", "1.000", "a b", "--decimal-mark", "point"),
                ("2", "1.500", "b a", "--decimal-mark", "comma")]:
            self.assert_read(self.order("time", first, second), [words], option)
            self.assert_read(self.order("time", first, second, option, value), [words[::-1]])

    def test_spellings_of_times(self):
        for earlier, later in [
                ("Sun Mar 31 14:05:00 IST 2024", "Sun Mar 31 15:05:00 IST 2024"),
                ("Sun Oct 27 01:50:00 IST 2024", "Sun Oct 27 01:10:00 GMT 2024"),
                ("Sun Mar 31 14:05:00 GMT+02:00 2024", "Sun Mar 31 13:05:00 GMT 2024"),
                ("2024-03-31T14:05:00+02:00[Europe/Berlin]", "2024-03-31T13:05:00Z[UTC]"),
                ("Sun Mar 31 2024 14:05:00 GMT+0200 (Central European Summer Time)",
                 "Sun Mar 31 2024 13:05:00 GMT+0000 (Coordinated Universal Time)"),
                ("2024-03-31-14.05.00.000001", "2024-03-31-14.05.00.000002"),
                ("2024-03-31 14:05:00 GMT+1", "2024-03-31 13:06:00 UTC"),
                ("2024-03-31 14:05:00 UTC +5:30", "2024-03-31 08:05:00 UTC−1"),
                ("2024-03-31 14:05:00 +0200 CEST", "2024-03-31 13:05:00 +0000 UTC m=+0.1"),
                ("2024-03-31 14:05 America/New_York", "2024-03-31 14:06 America/New_York"),
                ("31-MAR-24 11.05.00.000000 AM", "31-MAR-24 02.05.00.000000 PM"),
                ("March 31st, 2024 at 9:05 AM", "Monday, April 1, 2024 8 AM"),
                ("20240331T140500Z", "20240331T140501Z"), ("2024-03-30", "2024-03-31T00:00:00.1"),
                ("Mar 11 10:00:01", "Mar 11 10:00:02"), ("Feb 29 23:00:00", "Mar  1 01:00:00"),
                ("Dec 31 23:59:00", "Jan  1 00:01:00"),
                ("2024-03-01 12:00 Eastern Standard Time", "2024-03-01 9:30 Pacific Standard Time"),
                ("Mar 1, 2024 @ 10:00:03.000", "Mar 1, 2024 @ 10:00:03.001"),
                ("10:03:00 29/02/2024", "09:03:00 01/03/2024"),
                ("10:03 CET Mar 1 2024", "9:04 AM UTC Mar 1 2024"),
                ("20240229-110003", "20240301-100003"), ("20240301-100003", "20240301-100004"),
                ("2024年2月29日 11:03", "2024年3月1日 10:03"),
                ("2024年3月1日 10時3分5秒", "2024년 3월 1일 오후 1:03"),
                ("09:00:00", "25:00:00"), ("99:00:00", "100:00:00"),
                ("2024-03-02 00:30", "2024-03-01 25:00"),
                ("2023-12", "2024-01"), ("12/2023", "01/2024"), ("Dec 2023", "Jan 2024"),
                ("1711893900000000001", "1711893900000000002"), ("2,25", "2,5"),
                ("999 999", "1 000 000"), ("999,999.5", "1,000,000"), ("-2.5", "-2.25")]:
            self.assert_read(self.order("time", f'"{later}"', f'"{earlier}"'), ["b a"])
        self.assert_read(self.order("time", "2024-03-31 14:05 ABC", "2024-03-31 15:05 XYZ"),
                         ["a b"], "no known offset")

    def test_transitions(self):
        log = "case,activity,lifecycle:transition\nk,a,start\nk,a,complete\nk,b,complete\n"
        self.assert_read(self.read("l.csv", log, "--lifecycle", "complete"), ["a b"])
        self.assert_read(self.read("l.csv", log,
                                   grammar="S -> 'a+start' 'a+complete' 'b+complete'"),
                         ["a+start a+complete b+complete"], "note")
        self.assert_read(self.read("l.csv", "id,x,y z\nk,a,b\n", "--case-column", "id",
                                   "--classifier", "y z+x"), ["b+a"])

    def test_other_transitions_and_their_columns(self):
        log = "case,activity,%s\nk,a,schedule\nk,a,complete\n"
        for name in ["lifecycle", "Event Type"]:
            self.assert_read(self.read("l.csv", log % name), ["a a"], "--lifecycle complete keeps")
            self.assert_read(self.read("l.csv", log % name, "--lifecycle", "complete"), ["a"])
        self.assert_read(self.read("l.csv", log % "phase", "--lifecycle", "complete"), ["a a"],
                         "warning: --lifecycle finds no transitions")
        self.assert_read(self.read("l.csv", log % "phase", "--lifecycle", "schedule"), None,
                         "--lifecycle finds no transitions")
        self.assert_read(self.order("Event Type", "click", "view"), ["a b"])


if __name__ == "__main__":
    unittest.main()
