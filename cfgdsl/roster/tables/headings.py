"""The headings that mean the same in every kind of table, each list in order of preference."""

PERSON = ("person", "name", "employee", "nurse", "worker", "agent", "staff", "who", "id")
SYMBOL = ("shift", "activity", "task")
DAY = ("date", "dates", "weekday", "day", "days")
START = ("time", "start", "from", "start_time", "start_date", "hour", "datetime", "timestamp")
END = ("to", "end", "until", "end_time", "end_date")
PERIOD = (*DAY, *START, *END, "period", "when", "position", "slot", "interval")
TOTALS = ("total", "totals", "sum", "grand_total")
REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "reason", *TOTALS)
