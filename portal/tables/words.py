"""The words of a header, such as "FAC_NAME" or "timeOnScene", in the form in which they are compared."""

import re
import unicodedata
from functools import lru_cache

# Each word, and the abbreviations and other forms that are read as it.
FORMS = {
    "address": "addr addrs adr",
    "adult": "adu",
    "agency": "agy",
    "apparatus": "app",
    "arrive": "arr arriv arrival arrived arriving arv arvd",
    "assign": "assigned assignment assn",
    "available": "avail availability",
    "burn": "burns",
    "cancel": "canceled cancelled",
    "category": "cat",
    "center": "centre cntr ctr",
    "clear": "cleared clr",
    "close": "closed closing closure",
    "code": "cd",
    "command": "cmd",
    "comment": "comments",
    "contact": "cntct",
    "coordinate": "coord coordinates coords",
    "county": "cnty co parish",
    "create": "created creation",
    "date": "datetime dt dte dtg dtm dttm",
    "depart": "departed departure leave left",
    "description": "desc descr descrip descript dsc text txt",
    "destination": "dest",
    "dispatch": "disp dispatched dsp",
    "disposition": "dispo",
    "divert": "bypass diversion diverted",
    "email": "mail",
    "emergency": "ed emerg er",
    "end": "ended ending finish finished stop stopped",
    "enroute": "enr enrt",
    "enter": "entered entry",
    "event": "evt",
    "facility": "fac facil",
    "hospital": "hosp",
    "hours": "hour hr hrs",
    "id": "identifier key nbr no num number",
    "incident": "inc inci",
    "latitude": "lat",
    "level": "lvl",
    "license": "lic licence licensed",
    "location": "loc",
    "longitude": "lng lon long",
    "medical": "med",
    "minutes": "min mins minute",
    "municipality": "muni",
    "name": "label nam nm",
    "note": "notes remarks",
    "notify": "notification notified",
    "open": "opened",
    "original": "orig",
    "pediatric": "paediatric ped pediatrics peds",
    "phone": "ph phn tel telephone",
    "priority": "pri prio",
    "provider": "prov prvdr",
    "receive": "rcvd rec received recv recvd",
    "report": "reported",
    "respond": "responded responding",
    "service": "services svc",
    "start": "began begin begun started starting",
    "station": "sta stations stn",
    "status": "stat",
    "time": "stamp timestamp tm ts",
    "township": "twp",
    "transport": "transported transporting",
    "type": "kind typ",
    "unit": "units",
    "zip": "postcode zipcode",
}
# Words that say nothing of which column is meant.
FILLER = """
    a abbr and at cad date description facility full geo gis has in is local main of or physical primary site the time
    to utc value
"""
# Words that make a column about something else: another party, another place, or a count.
ELSEWHERE = """
    administrator alias alt alternate area avg battalion beat bed beds billing caller ceo count country director
    district elapsed fax fid fips flag former grid group indc indicator legal mailing minor modified neighborhood
    objectid old operator owner ownership parent previous qy region row sec seconds secs sector sequence shift
    source system total update updated url ward watch web website
"""
# Other words to look for where a header runs its words together.
OTHERS = """
    alarm box business call city class division duration final first initial last line nature on operational or out
    pick postal problem province response role route scene state street sub town trauma up vehicle x y
"""

READ_AS = {form: word for word, forms in FORMS.items() for form in forms.split()}
FILLER_WORDS = frozenset(FILLER.split())
ELSEWHERE_WORDS = frozenset(ELSEWHERE.split())
KNOWN = frozenset([*FORMS, *READ_AS, *FILLER_WORDS, *ELSEWHERE_WORDS, *OTHERS.split()])
# Written as one word or as two.
JOINED = re.compile(r"(?i)\b(en) (route)\b|\b(e) (mail)\b|\b(post) (code)\b")
PIECE = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
LONGEST_HEADER = 120
# A shorter piece of a longer word is too often there by chance, as "co" and "st" are in "cost".
SHORT_PIECES = {"id", "no", "on", "or", "up", "dt", "tm", "cd"}


@lru_cache(maxsize=4096)
def _parts(run: str) -> tuple[str, ...]:
    """Splits a run such as "countyfips" into the fewest known words, or gives none if it can't be."""
    if run in KNOWN and (len(run) > 2 or run in SHORT_PIECES):
        return (run,)
    options = []
    for cut in range(2, len(run) - 1):
        first = run[:cut]
        if _parts(first) == (first,) and (rest := _parts(run[cut:])):
            options.append((first, *rest))
    return min(options, key=len, default=())


@lru_cache(maxsize=4096)
def words(header: str) -> frozenset[str]:
    plain = unicodedata.normalize("NFKD", header[:LONGEST_HEADER]).replace("#", " number ")
    spaced = " ".join(PIECE.findall(plain)).lower()
    joined = JOINED.sub(lambda found: found[0].replace(" ", ""), spaced)
    pieces = [part for run in joined.split() for part in _parts(run) or [run]]
    return frozenset(READ_AS.get(piece, piece) for piece in pieces)
