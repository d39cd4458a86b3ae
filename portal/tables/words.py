"""The words of a header, such as "FAC_NAME" or "timeOnScene", in the form in which they are compared."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

# Each word, and the abbreviations and other forms that are read as it.
FORMS = {
    "address": "addr addrln addrs adr",
    "adult": "adu",
    "agency": "agy",
    "alarm": "alm",
    "apparatus": "app",
    "arrive": "arr arriv arrival arrived arriving arv arvd",
    "assign": "assigned assignment assn",
    "available": "avail availability",
    "burn": "burns",
    "cancel": "canceled cancelled",
    "category": "cat",
    "class": "classification",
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
    "department": "dept",
    "description": "desc descr descrip descript dsc text txt",
    "destination": "dest",
    "dispatch": "disp dispatched dsp mobilisation mobilised mobilized",
    "direction": "dir directional",
    "disposition": "dispo",
    "divert": "bypass diversion diverted",
    "email": "mail",
    "emergency": "ed emer emerg er eroom",
    "end": "ended ending finish finished stop stopped",
    "enroute": "enr enrt inroute",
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
    "notify": "alerted notification notified paged toned",
    "open": "opened",
    "original": "orig",
    "pediatric": "paediatric ped pediatrics peds",
    "phone": "ph phn tel telephone",
    "prefix": "pfx pre",
    "priority": "pri prio",
    "provider": "prov prvdr",
    "receive": "rcvd rec received recv recvd",
    "release": "released",
    "report": "reported",
    "respond": "responded responding",
    "return": "returned",
    "service": "services svc",
    "start": "began begin begun started starting",
    "station": "sta stations stn",
    "status": "stat",
    "suffix": "sfx suf",
    "time": "stamp times timestamp tm ts",
    "township": "twp",
    "transport": "transported transporting",
    "type": "kind typ",
    "unit": "units",
    "zip": "postcode zipcode",
}
# Words that say nothing of which column is meant.
FILLER = """
    a abbr actual and at by cad date description facility for full geo gis gmt has in is local main next of or
    physical site std the time to utc value was when
"""
# Words that make a column about something else: another party, another place, a count, a plan or a person.
ELSEWHERE = """
    administrator alias alt alternate alternative area avg battalion beat bed beds billing caller ceo cooperator
    council count country cross delay director district elapsed fax fid fips flag former grid group indc indicator
    jurisdiction legal mailing manager minor modified neighborhood objectid old operator owner ownership parent
    platoon precinct previous property qy region row sec seconds secs sector sequence shift source supervisor system
    total tract update updated url ward watch web website xst xstreet
    anticipated estimated expected planned projected scheduled
    age ethnicity gender insurance language payer race sex weather
"""
# Words that are some column's whole subject. "Address state" is more a state than an address.
SUBJECTS = """
    address agency city county day disposition email latitude longitude month phone priority state station status
    type unit year zip
"""
# Other words to look for where a header runs its words together.
OTHERS = """
    acute box business call care cath class department division duration final first from initial last level
    line master mobile nature on operational or out patient pick postal primary problem province release resource
    response return role room route scene sign squad street stroke sub town transfer trauma up vehicle x y
"""

READ_AS = {form: word for word, forms in FORMS.items() for form in forms.split()}
FILLER_WORDS = frozenset(FILLER.split())
ELSEWHERE_WORDS = frozenset(ELSEWHERE.split())
SUBJECT_WORDS = frozenset(SUBJECTS.split())
KNOWN = frozenset([*FORMS, *READ_AS, *FILLER_WORDS, *ELSEWHERE_WORDS, *SUBJECT_WORDS, *OTHERS.split()])
# Written as one word or as two.
JOINED = re.compile(r"(?i)\b(en) (route)\b|\b(e) (mail)\b|\b(post) (code)\b")
PIECE = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
LONGEST_HEADER = 120
# A shorter piece of a longer word is too often there by chance, as "co" and "st" are in "cost".
SHORT_PIECES = {"at", "cd", "dt", "ed", "er", "id", "no", "of", "on", "or", "tm", "up"}
# A shapefile cuts its headers to this length, and these are what the cut word usually was.
SHAPEFILE_LENGTH = 10
CUT_WORDS = ["name", "type", "id", "number", "level", "status", "description", "code", "center", "address", "service"]
# A short word that we don't know, in this many headers, is the publisher's initials.
LONGEST_PREFIX = 4
PREFIX_REPEATS = 3


def _completed(run: str) -> str:
    """Reads "phonenumbe" as "phonenumber", and the "t" of "facility t" as "type"."""
    if _parts(run):
        return run
    for cut in range(len(run)):
        if cut == 0 or _parts(run[:cut]):
            for word in CUT_WORDS:
                if word.startswith(run[cut:]):
                    return f"{run[:cut]} {word}"
    return run


def prefixes(headers: Iterable[str]) -> frozenset[str]:
    uses = Counter(word for header in headers for word in words(header) - KNOWN)
    return frozenset(word for word, count in uses.items() if count >= PREFIX_REPEATS and len(word) <= LONGEST_PREFIX)


def with_prefixes_apart(headers: Sequence[str]) -> list[str]:
    """Gives "F CITY" for "FCITY", where several headers have the same letters before a known word."""
    uses = Counter(prefix for header in set(headers) for prefix in _possible_prefixes(header))
    apart = []
    for header in headers:
        shared = [prefix for prefix in _possible_prefixes(header) if uses[prefix] >= PREFIX_REPEATS]
        cut = len(max(shared, key=uses.__getitem__, default=""))
        apart.append(f"{header[:cut]} {header[cut:]}" if cut else header)
    return apart


def _possible_prefixes(header: str) -> list[str]:
    first = PIECE.match(header[:LONGEST_HEADER])
    run = first[0].lower() if first else ""
    if _parts(run):
        return []
    return [run[:cut] for cut in range(1, LONGEST_PREFIX + 1) if len(run) - cut > 2 and _parts(run[cut:])]


@lru_cache(maxsize=4096)
def _parts(run: str) -> tuple[str, ...]:
    """Splits a run such as "countyfips" into the fewest known words, or gives none if it can't be."""
    if run in KNOWN and (len(run) > 2 or run in SHORT_PIECES):
        return (run,)
    options = []
    for cut in range(2, len(run) - 1):
        first = run[:cut]
        # "Ed" and "er" end too many words.
        if _parts(first) == (first,) and (rest := _parts(run[cut:])) and rest[0] not in ("ed", "er"):
            options.append((first, *rest))
    return min(options, key=len, default=())


@lru_cache(maxsize=4096)
def words(header: str) -> frozenset[str]:
    plain = unicodedata.normalize("NFKD", header[:LONGEST_HEADER]).replace("#", " number ")
    spaced = " ".join(PIECE.findall(plain)).lower()
    joined = JOINED.sub(lambda found: found[0].replace(" ", ""), spaced)
    if len(header) == SHAPEFILE_LENGTH and header[-1].isalpha() and " " not in header:
        whole, _, last = joined.rpartition(" ")
        joined = f"{whole} {last if last in KNOWN else _completed(last)}"
    pieces = [part for run in joined.split() for part in _parts(run) or [run]]
    return frozenset(READ_AS.get(piece, piece) for piece in pieces)
