"""A mirror of two extracts, for `tests.support.web.serving`."""

import zlib

import shapely


class Mirror:
    def __init__(self, content):
        self.content, self.breaks_after = content, None
        self.asked, self.starts = [], []

    def __call__(self, request):
        self.asked.append(request.path)
        if request.path.endswith(".json"):
            boxes = {"Continent": (0, -9, 20, 9), "Bay": (9.5, -1, 11, 1)}
            features = [
                {
                    "properties": {
                        "id": name.lower(),
                        "name": name,
                        "urls": {"pbf": f"/{name}-latest.osm.pbf"},
                    },
                    "geometry": shapely.box(*box).__geo_interface__,
                }
                for name, box in boxes.items()
            ]
            return 200, {"type": "FeatureCollection", "features": [*features, {"geometry": None}]}
        tag = f'"{zlib.crc32(self.content)}"'
        start = int(request.headers["Range"][6:-1]) if request.headers["If-Range"] == tag else 0
        if start >= len(self.content):
            return 416, b""
        self.starts += [start] * (request.command == "GET")
        rest = self.content[start:]
        return 206 if start else 200, rest[: self.breaks_after], {"ETag": tag, "Content-Length": len(rest)}
