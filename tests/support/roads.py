"""Small OpenStreetMap files, drawn in kilometres along the equator, with times to check by hand."""

from xml.sax.saxutils import quoteattr

import numpy as np

from foresite import Market

KM = 180 / (np.pi * 6371.0088)
"""In degrees."""
ROAD = {"highway": "primary", "maxspeed": "75"}
"""Driven at 60 km/h: a minute a kilometre."""


def place(x, y, east=10.0):
    return {"lon": round((east + x * KM + 180) % 360 - 180, 7), "lat": round(y * KM, 7)}


def points(*spots, east=10.0):
    return np.array([list(place(*spot, east).values()) for spot in spots])


def market_at(customers, sites, east=10.0):
    """Named c0, c1, … and s0, s1, …"""
    tables = (("c", customers), ("s", sites))
    return Market(
        *([{"id": f"{c}{n}", **place(*at, east)} for n, at in enumerate(spots)] for c, spots in tables)
    )


def write_osm(path, ways, nodes=None, relations=(), *, east=10.0, sign=1):
    """`ways` are (points, tags), `nodes` has tags by point, and `relations` are (way numbers, tags)."""
    nodes = nodes or {}
    ids = {
        at: sign * n
        for n, at in enumerate(dict.fromkeys([*(at for line, _ in ways for at in line), *nodes]), 1)
    }

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

    lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">']
    for at, number in ids.items():
        lon, lat = place(*at, east).values()
        lines.append(
            f'<node id="{number}" lon="{lon:.7f}" lat="{lat:.7f}">{tagged(nodes.get(at, {}))}</node>'
        )
    for number, (line, tags) in enumerate(ways, 1):
        refs = "".join(f'<nd ref="{ids[at]}"/>' for at in line)
        lines.append(f'<way id="{sign * number}">{refs}{tagged(tags)}</way>')
    for number, (members, tags) in enumerate(relations, 1):
        refs = "".join(f'<member type="way" ref="{member}" role="outer"/>' for member in members)
        lines.append(f'<relation id="{number}">{refs}{tagged(tags)}</relation>')
    path.write_text("\n".join([*lines, "</osm>"]), encoding="utf-8")
    return path


def street_grid(columns, rows, step, tags=ROAD):
    return [
        *(([(x * step, y * step) for x in columns], tags) for y in rows),
        *(([(x * step, y * step) for y in rows], tags) for x in columns),
    ]


def bay(folder):
    """Two shores 2 km apart, each 2 km wide and 6 km long, which meet only at the south."""
    ways = [
        *street_grid(range(5), range(13), 0.5),
        *street_grid(range(8, 13), range(13), 0.5),
        ([(2.0, 0.0), (4.0, 0.0)], ROAD),
    ]
    shore = [
        (-0.3, -0.3),
        (6.3, -0.3),
        (6.3, 6.3),
        (3.8, 6.3),
        (3.8, 0.2),
        (2.2, 0.2),
        (2.2, 6.3),
        (-0.3, 6.3),
    ]
    return write_osm(folder / "bay.osm", [*ways, ([*shore, shore[0]], {"natural": "coastline"})])
