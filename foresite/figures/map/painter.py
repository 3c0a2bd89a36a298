"""Paints a Picture as a PNG with Pillow, so that the command line needs no browser."""

import io
import math

import numpy as np
import shapely
from PIL import Image, ImageDraw

from foresite.core.numbers import number
from foresite.figures import theme
from foresite.figures.map.fonts import Fonts
from foresite.figures.map.labels import FONT_SIZE, SIDES
from foresite.figures.map.symbols import CORNERS
from foresite.figures.markup import shortened
from foresite.figures.picture import Label, Marks, Picture, Shapes, Style
from foresite.geo.polygons import polygons_of
from solvers.arrays import Floats

_WIDTH, _LEAST_HEIGHT, _GREATEST_HEIGHT = 900, 460, 680
_SCALE = 4
"""Pillow does not smooth edges, so it paints at four times the size and the file keeps twice."""
_LEGEND_ROW, _MARGIN = 24, 12
_LONGEST_BAR, _TITLE_BAND, _TITLE_SIZE = 160, 40, 17
_NO_FONT = "Some names need a font that is not installed, such as Noto Sans. Ids stand in where they can."


def png_of(picture: Picture, title: str = "") -> bytes:
    """The map with its labels, scale bar, legend and credits, 1,800 pixels wide."""
    painter = _Painter(picture)
    for layer in picture.layers:
        if isinstance(layer, Marks):
            for centre, size in zip(painter.pixels(layer.points), layer.sizes, strict=True):
                painter.mark(centre, size, layer.style)
        else:
            painter.shapes(layer)
    for label in painter.labels:
        painter.label(label)
    painter.scale_bar(picture)
    painter.legend()
    if title:
        painter.title(title)
    file = io.BytesIO()
    painter.image.reduce(2).save(file, "PNG", dpi=(192, 192))
    return file.getvalue()


class _Painter:
    def __init__(self, picture: Picture) -> None:
        west, south, east, north = picture.extent
        self.height = int(np.clip(_WIDTH * (north - south) / (east - west), _LEAST_HEIGHT, _GREATEST_HEIGHT))
        self.zoom = picture.zoom_to_fit(_WIDTH, self.height)
        self.middle = np.array([west + east, south + north]) / 2
        half = (np.array([_WIDTH, self.height]) / 2 + _MARGIN) / self.zoom
        self.frame = (*(self.middle - half), *(self.middle + half))
        self.fonts = Fonts(FONT_SIZE * _SCALE)
        self.labels = [label for label in picture.labels if label.least_zoom <= self.zoom]
        legible = all(self.fonts.can_draw(label.text) for label in self.labels)
        self.entries = self._legend_places(
            picture, [picture.note, picture.credit, "" if legible else _NO_FONT]
        )
        rows = 1 + max((row for _, _, row, _ in self.entries), default=0)
        size = (_WIDTH * _SCALE, (self.height + rows * _LEGEND_ROW + _MARGIN) * _SCALE)
        self.image = Image.new("RGB", size, picture.background)
        self.draw = ImageDraw.Draw(self.image, "RGBA")

    def pixels(self, points: Floats) -> Floats:
        return ((points - self.middle) * (self.zoom, -self.zoom) + (_WIDTH / 2, self.height / 2)) * _SCALE

    def shapes(self, layer: Shapes) -> None:
        style, parts = layer.style, shapely.get_parts(shapely.clip_by_rect(layer.geometries, *self.frame))
        polygons = polygons_of(parts)
        if style.fill:
            mask = Image.new("L", self.image.size)
            stencil = ImageDraw.Draw(mask)
            # Largest first, so that no hole wipes out an island inside it.
            for polygon in sorted(polygons, key=lambda each: -each.envelope.area):
                stencil.polygon(self._path(polygon.exterior), round(255 * style.opacity))
                for hole in polygon.interiors:
                    stencil.polygon(self._path(hole), 0)
            self.image.paste(style.fill, mask=mask)
        if style.line:
            for line in shapely.get_rings(polygons) if polygons else parts:
                self._stroke(self._path(line), style)

    def mark(self, centre: Floats, size: float, style: Style) -> None:
        corners = centre + CORNERS[style.symbol] * size / 2 * _SCALE
        if style.fill:
            self.draw.polygon(corners.ravel().tolist(), _ink(style.fill, style.opacity))
        if style.line:
            self._stroke(np.vstack([corners, corners[:2]]).ravel().tolist(), style, joint="curve")

    def label(self, label: Label) -> None:
        text = next(filter(self.fonts.can_draw, (label.text, shortened(label.site, 24))), "")
        across, up = SIDES[label.side]
        half = np.array([self._width(text), FONT_SIZE * _SCALE]) / 2
        away = np.array([across, -up]) * ((label.clearance + 2) * _SCALE + half)
        x, y = self.pixels(np.array([label.x, label.y])) + away
        self._write(x - half[0], y, text, theme.PAPER, halo=1.5 * _SCALE)
        self._write(x - half[0], y, text, label.colour)

    def scale_bar(self, picture: Picture) -> None:
        """On the globe it holds for the middle of the map."""
        per_pixel = picture.ground_unit / self.zoom
        power = 10 ** math.floor(math.log10(per_pixel * _LONGEST_BAR))
        length = max(step * power for step in (1, 2, 5) if step * power <= per_pixel * _LONGEST_BAR)
        left, y = _MARGIN * _SCALE, (self.height - _MARGIN) * _SCALE
        right, top = left + length / per_pixel * _SCALE, y - 5 * _SCALE
        self._stroke([left, top, left, y, right, y, right, top], Style(line=theme.INK, width=1.3))
        for colour, halo in ((theme.PAPER, 1.5 * _SCALE), (theme.INK, 0)):
            self._write(right + 5 * _SCALE, top, f"{number(length)} {picture.unit}", colour, halo)

    def title(self, text: str) -> None:
        """In a band of its own above the map."""
        band = _TITLE_BAND * _SCALE
        sheet = Image.new("RGB", (self.image.width, self.image.height + band), theme.PAPER)
        sheet.paste(self.image, (0, band))
        self.image, self.draw, self.fonts = sheet, ImageDraw.Draw(sheet, "RGBA"), Fonts(_TITLE_SIZE * _SCALE)
        self._write(_MARGIN * _SCALE, band / 2, shortened(text, 100), theme.INK)

    def legend(self) -> None:
        self.draw.rectangle((0, self.height * _SCALE, *self.image.size), theme.PAPER)
        for text, left, row, layer in self.entries:
            x, y = (left + 8) * _SCALE, (self.height + _MARGIN / 2 + (row + 0.5) * _LEGEND_ROW) * _SCALE
            if isinstance(layer, Marks):
                self.mark(np.array([x, y]), layer.legend_size, layer.style)
            elif layer is not None and layer.style.fill:
                corners = (x - 7 * _SCALE, y - 5 * _SCALE, x + 7 * _SCALE, y + 5 * _SCALE)
                self.draw.rectangle(corners, _ink(layer.style.fill, layer.style.opacity))
            elif layer is not None:
                self._stroke([x - 8 * _SCALE, y, x + 8 * _SCALE, y], layer.style)
            self._write(x + 13 * _SCALE, y, text, theme.INK if layer else theme.MUTED)

    def _write(self, left: float, middle: float, text: str, colour: str, halo: float = 0) -> None:
        baseline = middle + 0.35 * FONT_SIZE * _SCALE
        for piece, font in self.fonts.runs(text):
            self.draw.text((left, baseline), piece, colour, font, "ls", stroke_width=halo)
            left += font.getlength(piece)

    def _width(self, text: str) -> float:
        return sum(font.getlength(piece) for piece, font in self.fonts.runs(text))

    def _path(self, line: shapely.Geometry) -> list[float]:
        return self.pixels(shapely.get_coordinates(line)).ravel().tolist()

    def _stroke(self, path: list[float], style: Style, joint: str | None = None) -> None:
        self.draw.line(path, _ink(style.line, style.line_opacity), max(1, round(style.width * _SCALE)), joint)

    def _legend_places(
        self, picture: Picture, notes: list[str]
    ) -> list[tuple[str, float, int, Shapes | Marks | None]]:
        """Each entry's text, left edge and row, wrapping like words."""
        entries: list[tuple[str, Shapes | Marks | None]] = [(layer.legend, layer) for layer in picture.legend]
        places, left, row = [], float(_MARGIN), 0
        for text, layer in entries + [(note, None) for note in notes if note]:
            width = self._width(text) / _SCALE + 38
            if left + width > _WIDTH:
                left, row = _MARGIN, row + 1
            places.append((text, left, row, layer))
            left += width
        return places


def _ink(colour: str, opacity: float) -> tuple[int, ...]:
    return (*theme.channels(colour), round(255 * opacity))
