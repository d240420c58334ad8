"""Reads vCard and iCalendar with vobject and dateutil, which share no code with ical.js, and prints JSON."""
import io
import json
import sys
from datetime import datetime, timezone
from itertools import islice

import vobject
from dateutil import tz


def plain(value):
    if isinstance(value, (list, tuple)):
        return [plain(part) for part in value]
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "total_seconds"):
        return value.total_seconds()
    if isinstance(value, (vobject.vcard.Name, vobject.vcard.Address)):
        return {key: part for key, part in vars(value).items() if part}
    return value if isinstance(value, (str, int, float)) else repr(value)


def tree(component):
    result = {}
    for child in component.getChildren():
        if isinstance(child, vobject.base.Component):
            value = {} if child.name == "VTIMEZONE" else tree(child)
        else:
            parameters = {key: ",".join(values) for key, values in child.params.items() if key != "X-VOBJ-ORIGINAL-TZID"}
            value = {"value": plain(child.value), **parameters} if parameters else plain(child.value)
        result.setdefault(child.name, []).append(value)
    if component.name in ("VEVENT", "VTODO") and ("rrule" in component.contents or "rdate" in component.contents):
        result["occurrences"] = plain(list(islice(component.getrruleset(addRDate=True), 5)))
    return result


def parse(path):
    with open(path, encoding="utf-8", newline="") as file:
        return [tree(component) for component in vobject.readComponents(file.read(), validate=True)]


def instants(definition, local_times):
    zone = tz.tzical(io.StringIO(definition)).get()
    return [datetime.fromisoformat(time).replace(tzinfo=zone).astimezone(timezone.utc).timestamp() for time in local_times]


# Each line of the input names a function, and lists the arguments of its calls.
for line in sys.stdin:
    name, calls = json.loads(line)
    try:
        answer = {"results": [{"parse": parse, "instants": instants}[name](*call) for call in calls]}
    except Exception as error:
        answer = {"error": repr(error)}
    print(json.dumps(answer), flush=True)
