"""Which chain a store belongs to, where the map often gives only its name."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence

_SUFFIXES = {
    *("the", "ltd", "limited", "plc", "inc", "llc", "co", "gmbh", "ag", "sa", "srl", "spa", "oy", "ab", "bv"),
    *("supermarket", "supermarkets", "supermarkt", "supermarche", "supermercat", "supermercats"),
    *("supermercado", "supermercados", "supermercato", "hypermarket", "market", "markt", "minimarket"),
    *("store", "stores", "shop", "shopping", "grocer", "grocery", "discount", "convenience", "mini"),
    *("pharmacy", "pharmacie", "farmacia", "apotheke", "apteekki", "chemist", "cafe", "caffe", "coffee"),
    *("cafeteria", "kahvila", "bar", "restaurant", "bakery", "bank", "banca", "banco", "petrol", "station"),
}
"""Words that say what a store is, not whose. A name of these alone is no brand."""

Words = tuple[str, ...]


def brands_of(tagged: Sequence[str], names: Sequence[str]) -> list[str | None]:
    """Each store's brand: its tag, else the brand that its name begins with, else a name that it shares.

    Case, accents and words such as "supermarket" do not count, and a brand has one spelling throughout.
    """
    spellings: dict[Words, Counter[str]] = defaultdict(Counter)
    for brand in filter(None, tagged):
        spellings[_key(brand) or _words(brand)][brand] += 1
    unbranded = [name for brand, name in zip(tagged, names, strict=True) if not brand]
    unbranded = [name for name in unbranded if _key(name) and not _begins_with(name, spellings)]
    shared = Counter(map(_key, unbranded))
    for name in unbranded:
        if shared[_key(name)] > 1:
            spellings[_key(name)][name] += 1
    spelt = {
        key: min(seen, key=lambda text: (-seen[text], len(text), text)) for key, seen in spellings.items()
    }
    return [
        spelt.get((_key(brand) or _words(brand)) if brand else _begins_with(name, spellings))
        for brand, name in zip(tagged, names, strict=True)
    ]


def _words(text: str) -> Words:
    bare = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return tuple(re.findall(r"\w+", re.sub("['’`.]", "", bare.casefold().replace("ħ", "h")))) or (text,)


def _key(text: str) -> Words:
    return tuple(word for word in _words(text) if word and word not in _SUFFIXES)


def _begins_with(name: str, brands: dict[Words, Counter[str]]) -> Words:
    """The longest brand that the name begins with, in whole words."""
    starts = (words[:count] for words in (_key(name), _words(name)) for count in range(len(words), 0, -1))
    return next((start for start in starts if start in brands), ())
