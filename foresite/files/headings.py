"""The names that people give to columns, sheets, firms and statuses."""

import re
import unicodedata
from functools import lru_cache

from foresite.core.market import columns

GEOMETRY = "geometry"
_PLACE = ("id", columns.NAME, *columns.GEOGRAPHIC, *columns.PLANAR, GEOMETRY)
ROLES = {
    "customers": (*_PLACE, *(each.name for each in columns.CUSTOMER_NUMBERS)),
    "sites": (*_PLACE, *columns.SITE_WORDS, *(each.name for each in columns.SITE_NUMBERS)),
    "distances": ("customer", "site", *(each.name for each in columns.PAIR_NUMBERS)),
    "visits": ("customer", "site", "visits", *columns.GEOGRAPHIC, *columns.PLANAR, GEOMETRY),
}
"""The parts that a column can play in each table."""
PAIR_TABLES = ("distances", "visits")
"""Those that may come as a matrix."""

_OURS = "leader|we|us|our|ours|own|self|mine"
_THEIRS = "follower|rival|rivals|competitor|competitors|competition|them|their|theirs"
_CUSTOMER = "customer|cust|client|demand|demandpoint|zone|tract|household"
_SITE = "site|store|shop|facility|candidate|depot|branch|outlet|warehouse"
_PLACES = "location|point|place|town|city|village|area|district|neighbou?rhood"
_LENGTH = "km|kms|kilomet(er|re)s?|m|met(er|re)s?|mi|miles?"
_TIME = "min|mins|minutes?|s|sec|secs|seconds?|h|hours?"

# Each pattern is matched against a whole heading, as `squeezed` leaves it.
_USUAL = {
    "id": rf"({_CUSTOMER}|{_SITE}|{_PLACES})?(id|code|key|no|nr|number|ref)|identifier|geoid\d*",
    "name": rf"({_CUSTOMER}|{_SITE}|{_PLACES})?name|(?!demand|household|area|point)({_CUSTOMER}|{_SITE}|"
    rf"{_PLACES})|label|title|nom|nome|nombre|naam",
    "lon": r"(gps|geo|point|centroid|store|site|intpt)?(lon|lng|long|longitude|longitud|langengrad)"
    r"(x|dd|deg|degrees|wgs84)?|xlong?",
    "lat": r"(gps|geo|point|centroid|store|site|intpt)?(lat|latitude|latitud|breitengrad)"
    r"(y|dd|deg|degrees|wgs84)?|ylat",
    "x": rf"((point|coord|pos|centroid|utm)?x(coord|coordinate|pos)?|eastings?|east|rechtswert)({_LENGTH})?",
    "y": rf"((point|coord|pos|centroid|utm)?y(coord|coordinate|pos)?|northings?|north|hochwert)({_LENGTH})?",
    GEOMETRY: r"wkt(geom|geometry)?|(the)?geom(etry)?(wkt)?",
    "demand": rf"(tot|total|annual|yearly|weekly|daily)?({columns.DEMAND_WORDS})(tot|total|est|count)?\d*",
    "radius": rf"(catchment|service|coverage)?radius({_LENGTH}|{_TIME})?|max(imum)?dist(ance)?",
    "choice_limit": r"choicelimit|gamma",
    "outside_utility": r"outside(utility|option)",
    "firm": r"firm|owner|ownership|company|operator|player|side|who",
    "status": r"(site|store)?status|state|type",
    "cost": rf"(fixed|opening|open|setup|build|building|{_SITE}|{_OURS})?costs?(eur|usd|gbp)?|capex|kosten",
    "follower_cost": rf"({_THEIRS})costs?|costs?({_THEIRS})",
    "attractiveness": r"attractiveness|attraction|attractivity",
    "customer": rf"({_CUSTOMER})s?(id|name|code)|(customer|client|zone|tract)s?",
    "site": rf"({_SITE})s?(id|name|code)?",
    "distance": rf"(total|road|network|drive|driving|travel|walk|walking)?"
    rf"(distance|dist|length|time|duration|cost|{_LENGTH}|{_TIME})(in)?({_LENGTH}|{_TIME})?|impedance|entfernung",
    "visits": r"(n|no|num|number)?(of)?(tot|total|annual|yearly|monthly|weekly|daily)?"
    r"(visits?|trips?|purchases|transactions|baskets|count|frequency|flows?|besuche|visites|visitas)(count|data)?|n",
    "revenue": r"revenue",
    "rank": r"rank|ranking",
    "utility": r"utility",
    "origin": r"(origin|from|source|src|start|input)(id|name|code)?",
    "destination": r"(destination|dest|dst|to|target|end)(id|name|code)?",
    "row number": r"objectid\d*|fid|oid|gid|index|row|column\d+|unnamed\d+",
    "postcode": r"zip|zipcode|postcode|postalcode|plz|fips|phone|year",
    "customers": rf"({_CUSTOMER}|population|town)s?(data|list|table)?",
    "sites": rf"(({_SITE})s?|facilities|branches|candidate({_SITE})s)(data|list|table)?",
    "distances": r"(od|distance|drive|travel)?(distances?|times?|matrix|pairs)(data|table)?|od",
}
_VALUES = {
    "firm": {"leader": _OURS, "follower": _THEIRS, "either": "either|both|any|shared"},
    "status": {
        "candidate": "candidate|potential|possible|proposed",
        "open": "open|existing|trading|operating",
        "required": "required|mandatory|must",
        "excluded": "excluded|exclude|forbidden",
    },
}


@lru_cache(maxsize=4096)
def squeezed(heading: str) -> str:
    """Lower case, without accents, punctuation or a bracketed unit: `Drive time (min)` is `drivetime`."""
    bare = re.sub(r"(?<=\S)\s?[(\[].*", "", heading[:100])
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare).casefold()))


def is_usual(heading: str, role: str) -> bool:
    return re.fullmatch(_USUAL[role], squeezed(heading)) is not None


def is_canonical(heading: str, role: str) -> bool:
    return squeezed(heading) == squeezed(role)


def usual_word(value: str, role: str) -> str | None:
    """The canonical firm or status that a cell stands for."""
    return next((word for word, usual in _VALUES[role].items() if re.fullmatch(usual, squeezed(value))), None)


def distance_unit(heading: str) -> str:
    """The unit that a heading such as `Drive time (min)` or `road_km` states."""
    words = re.findall("[a-z]+", heading.lower())
    return words[-1] if words and re.fullmatch(f"{_LENGTH}|{_TIME}", words[-1]) else ""
