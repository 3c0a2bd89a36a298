"""The stores of one kind on an OpenStreetMap file."""

import re
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from foresite.core.errors import InputError, Problem, listed, quoted
from foresite.core.market.columns import LOCALITY
from foresite.core.travel.work import OnProgress, Work
from foresite.files.headings import squeezed
from foresite.geo.candidates import nearest_names
from foresite.roads.brands import brands_of
from foresite.roads.extract import Box, Extract
from foresite.roads.features import Feature, features, places_and_areas
from foresite.roads.places import places_on

KINDS = {
    "supermarket": "Supermarkets",
    "convenience": "Convenience stores",
    "pharmacy": "Pharmacies",
    "cafe": "Cafés",
    "fast_food": "Fast food",
    "restaurant": "Restaurants",
    "bakery": "Bakeries",
    "fuel": "Fuel stations",
    "bank": "Banks",
    "doityourself": "DIY stores",
    "fitness_centre": "Gyms",
}
"""The usual kinds, with their labels. Any other value of these keys will do, and so will any tag."""
_KEYS = ("shop", "amenity", "leisure", "healthcare", "tourism")
_ALIASES = {"petrol": "fuel", "gas": "fuel", "gym": "fitness_centre", "coffeeshop": "cafe"}
_AT_THE_DOOR = 1e-4
"""Degrees, about 10 m: a point this near a store's outline may be that store."""


def read_stores(
    file: str | Path,
    kind: str = "supermarket",
    *,
    box: Box | None = None,
    progress: OnProgress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> pd.DataFrame:
    """A sites table: `id`, `name`, `brand`, `lon`, `lat`, `footprint` in m², and `locality`.

    `kind` is a word such as "pharmacy", or a tag such as "shop=bakery". `box` is west, south, east and north.
    The brand of an independent is blank. Credit OpenStreetMap wherever the table is shown.
    """
    keys, value = _tag_of(kind)
    seen: Counter[str] = Counter()

    def wanted(tags: Any) -> bool:
        values = [each.strip() for key in keys if key in tags for each in tags[key].split(";")]
        seen.update(values if "shop" in tags or len(keys) == 1 else set(values) & set(KINDS))
        return value == "*" or value in values

    with Extract(file, Work(progress, cancelled)) as extract:
        found = _once_each(list(features(extract, keys, wanted, box)))
        if not found:
            elsewhere = box is not None and seen[value]
            cause = f"There is no store of the kind {quoted(kind)}{' in this area' if elsewhere else ''}"
            common = listed([name for name, _ in seen.most_common(5)])
            remedy = (
                f"The file's commonest kinds are {common}."
                if seen
                else "Give a full extract, with its shops."
            )
            extract.refuse(cause, "Widen the area." if elsewhere else remedy)
    points, areas = places_and_areas(np.array([each.shape for each in found]))
    names = [each.tags.get("name", "").strip() for each in found]
    brands = brands_of([each.tags.get("brand", "").split(";")[0].strip() for each in found], names)
    unnamed = "Unnamed store"
    return pd.DataFrame(
        {
            "id": [each.id for each in found],
            "name": pd.array(
                [name or brand or unnamed for name, brand in zip(names, brands, strict=True)], dtype="str"
            ),
            "brand": pd.array(brands, dtype="str"),
            "lon": points[:, 0],
            "lat": points[:, 1],
            "footprint": np.where(areas > 0, areas.round(), np.nan),
            LOCALITY: pd.array(nearest_names(points, places_on(file)), dtype="str"),
        }
    )


def _tag_of(kind: str) -> tuple[tuple[str, ...], str]:
    key, equals, value = (part.strip() for part in kind.partition("="))
    if not key or (equals and not value):
        raise InputError(
            Problem(f"The kind cannot be {quoted(kind)}", "Use a word, or a tag like shop=bakery.")
        )
    if equals:
        return (key,), value
    usual = {squeezed(text): name for name, label in KINDS.items() for text in (name, label)} | _ALIASES
    return _KEYS, usual.get(squeezed(key), re.sub(r"[\s-]+", "_", key.lower()))


def _once_each(found: list[Feature]) -> list[Feature]:
    """A store mapped as a point and as its building is the building, with the tags of both."""
    shapes = np.array([each.shape for each in found], dtype=object)
    areas = shapely.area(shapes)
    dropped: set[int] = set()
    pairs = shapely.STRtree(shapes).query(shapes, "dwithin", _AT_THE_DOOR).T.tolist() if found else []
    for small, large in sorted(pairs, key=lambda pair: (-areas[pair[1]], pair)):
        if (areas[small], -small) >= (areas[large], -large) or {small, large} & dropped:
            continue
        own, other = (_title(found[each]) for each in (small, large))
        named_alike = bool(own and other) and (own in other or other in own)
        inside = areas[large] > 0 and shapes[large].intersects(shapes[small].centroid)
        if (named_alike and areas[large] > 0) or (own and own == other) or (inside and not (own and other)):
            dropped.add(small)
            found[large].tags.update(found[small].tags | found[large].tags)
    return [each for row, each in enumerate(found) if row not in dropped]


def _title(store: Feature) -> str:
    return squeezed(store.tags.get("brand") or store.tags.get("name", ""))
