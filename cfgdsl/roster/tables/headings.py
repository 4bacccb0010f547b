"""The headings that mean the same in every kind of table, each list in order of preference."""

PERSON = ("person", "name", "employee", "nurse", "worker", "agent", "staff", "who", "id")
SYMBOL = ("shift", "activity", "task")
_FIRST_DAY = ("start_date", "from_date", "date_from", "first_day")
DAY = (*_FIRST_DAY, "date", "dates", "weekday", "day", "days")
LAST_DAY = ("end_date", "to_date", "date_to", "last_day")
START = ("time", "start", "from", "start_time", "begin", "hour", "datetime", "timestamp")
END = ("to", "end", "until", "end_time", "finish", "finish_time")
PERIOD = (*DAY, *LAST_DAY, *START, *END, "period", "when", "position", "slot", "interval")
TOTALS = ("total", "totals", "sum", "grand_total")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "reason", *TOTALS)
DASHES = ("-", "–", "—")  # what people type for an empty cell
