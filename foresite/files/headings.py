"""The names that people give to columns, sheets, firms and statuses."""

import re
import unicodedata
from functools import lru_cache

from foresite.core.market import columns

GEOMETRY = "geometry"
POSITION = "position"
"""Latitude and longitude in one cell."""
_PLACE = ("id", columns.NAME, *columns.GEOGRAPHIC, *columns.PLANAR, GEOMETRY, POSITION)
ROLES = {
    "customers": (*_PLACE, *(each.name for each in columns.CUSTOMER_NUMBERS)),
    "sites": (*_PLACE, *columns.SITE_WORDS, columns.BRAND, *(each.name for each in columns.SITE_NUMBERS)),
    "distances": ("customer", "site", *(each.name for each in columns.PAIR_NUMBERS)),
    "visits": ("customer", "site", "visits", *columns.GEOGRAPHIC, *columns.PLANAR, GEOMETRY),
    "roads": (GEOMETRY, "minutes", "speed", "oneway", "class"),
}
"""The parts that a column can play in each table."""
PAIR_TABLES = ("distances", "visits")
"""Those that may come as a matrix."""

OURS = "leader|we|us|our|ours|own|self|mine"
THEIRS = "follower|rival|rivals|competitor|competitors|competition|them|their|theirs"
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
    POSITION: r"position|coord(inate)?s|latlo?ng?|lo?ng?lat|gps",
    "demand": rf"(tot|total|annual|yearly|weekly|daily)?({columns.DEMAND_WORDS})(tot|total|est|count)?\d*",
    "radius": rf"((catchment|service|coverage)?radius|max(imum)?dist(ance)?)(in)?({_LENGTH}|{_TIME}|ft|feet)?"
    rf"|catchment(in)?({_LENGTH}|{_TIME})",
    "choice_limit": r"choicelimit|gamma",
    "outside_utility": r"outside(utility|option)",
    "firm": r"firm|owner|ownership|company|operator|player|side|who",
    "status": r"(site|store)?status|state|type",
    "cost": rf"(fixed|opening|open|setup|build|building|{_SITE}|{OURS})?costs?(eur|usd|gbp)?|capex|kosten",
    "follower_cost": rf"({THEIRS})costs?|costs?({THEIRS})",
    "attractiveness": r"attractiveness|attraction|attractivity",
    "customer": rf"({_CUSTOMER})s?(id|name|code)|(customer|client|zone|tract)s?",
    "site": rf"({_SITE})s?(id|name|code)?",
    "distance": rf"(total)?(road|network|drive|driving|travel|walk|walking)?"
    rf"(distance|dist|length|time|duration|cost|{_LENGTH}|{_TIME})(in)?({_LENGTH}|{_TIME})?|impedance|entfernung",
    "visits": r"(n|no|num|number)?(of)?(tot|total|annual|yearly|monthly|weekly|daily)?"
    r"(visits?|trips?|purchases|transactions|baskets|count|frequency|flows?|besuche|visites|visitas)(count|data)?|n",
    "revenue": r"revenue",
    "rank": r"rank|ranking",
    "utility": r"utility",
    "origin": r"(origin|from|source|src|start|input)(id|name|code)?",
    "destination": r"(destination|dest|dst|to|target|end)(id|name|code)?",
    "minutes": r"(travel)?(time|duration)?(mins?|minutes|times?|duration|secs?|seconds|hours)",
    "speed": r"(avg|average|travel|max|freeflow)?(speed(limit)?(kmh|kph|mph)?|kmh|kph|mph)",
    "oneway": r"oneway|direction|dir",
    "class": r"highway|fclass|(road|link)(class|type)|class",
    "roads": r"(gisosm)?(road|street|link|edge|line)s?(free1|network)?|network",
    "row number": r"objectid\d*|fid|oid|gid|index|row|column\d+|unnamed\d+",
    "area code": r"geo|geography(code)?|region|municipality|gemeinde|commune|ward|county|refarea|grdid|h3",
    "brand": r"brand(name)?|chain|banner|fascia|retailer|marke|enseigne",
    "notes": r"(foot)?notes?|read ?me|about|info(rmation)?|meta(data)?|cover(sheet)?|contents|sources?|"
    r"definitions|legend|hinweise",
    "postcode": r"zip|zipcode|postcode|postalcode|plz|fips|phone|year",
    "customers": rf"({_CUSTOMER}|population|town)s?(data|list|table)?",
    "sites": rf"(({_SITE})s?|facilities|branches|candidate({_SITE})s)(data|list|table)?",
    "our_stores": rf"({OURS}|existing)({_SITE})?s?",
    "rival_stores": rf"({THEIRS})({_SITE})?s?",
    "area": r"area|outline|boundary|region",
    "distances": r"(od|distance|drive|travel)?(distances?|times?|matrix|pairs)(data|table)?|od",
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


def tokens(text: str) -> str:
    """Lower-case words and numbers with one space between them: `TotalPop_65+` is `total pop 65`."""
    bare = "".join(
        each for each in unicodedata.normalize("NFKD", text[:100]) if not unicodedata.combining(each)
    )
    return " ".join(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare))).casefold()
