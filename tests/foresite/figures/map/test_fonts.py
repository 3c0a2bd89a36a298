import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from PIL import ImageDraw

import foresite
from foresite.exports.report import map_png
from foresite.figures.map import fonts
from tests.support.pictures import village

NAME = "新宿店"


def install_font(folder, letters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 800))
    pen.lineTo((1000, 0))
    pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "letter": pen.glyph()}
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "letter"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Triangles", "styleName": "Regular"})
    builder.save(folder / "triangles.ttf")


@pytest.fixture
def written(tmp_path, monkeypatch):
    """Paints a map with a site called NAME, using only the fonts in `tmp_path`: each text, and its font."""
    monkeypatch.setattr(fonts, "font_folders", lambda: [tmp_path])
    (tmp_path / "damaged.ttf").write_text("no font")
    texts = {}
    monkeypatch.setattr(
        ImageDraw.ImageDraw,
        "text",
        lambda _self, _place, text, _colour, font, *_, **__: texts.update({text: font.getname()[0]}),
    )

    def paint():
        scenario = village()
        sites = scenario.market.sites.assign(name=[NAME, None, None])
        scenario = scenario.with_market(scenario.market.replace(sites=sites))
        map_png(scenario, foresite.evaluate(scenario, ["007"]))
        return texts

    return paint


def test_a_name_is_drawn_in_a_font_that_has_its_letters(written, tmp_path):
    install_font(tmp_path, NAME)
    texts = written()
    assert texts[NAME] == "Triangles"
    assert not any("not installed" in text for text in texts)


def test_without_such_a_font_the_id_stands_in_and_the_legend_says_why(written):
    texts = written()
    assert "007" in texts
    assert NAME not in texts
    assert any("not installed" in text for text in texts)
