import re

import pytest
from streamlit.testing.v1 import AppTest

from foresite.ui.widgets.text import plain


@pytest.mark.parametrize(
    "text", ["<b>x</b>", "![a](http://127.0.0.1/a.png)", "**1. $a$ `b` | #c", ":red[x] :smile:", r"a\*b -> c"]
)
def test_plain_escapes_every_mark_and_loses_nothing(text):
    escaped = plain(text).replace("\u2060", "")
    assert re.sub(r"\\(.)", r"\1", escaped) == text
    assert not re.search(r"[*`\[\]<>$~|\\]|:[a-z/]", re.sub(r"\\.", "", plain(text)))


def test_plain_leaves_ordinary_sentences_searchable():
    assert plain("Row 3: no x.\nFix sales_area (km), 5 %") == "Row 3: no x. Fix sales_area (km), 5 %"


def test_plain_starts_no_list_heading_or_emphasis():
    texts = ("1. x", "- x", "# x", "_x_", "&lt;")
    assert list(map(plain, texts)) == [r"1\. x", r"\- x", r"\# x", r"\_x\_", r"\&lt;"]


def test_the_guard_lists_problems_and_hides_what_it_did_not_expect():
    def page():
        from foresite.core.errors import InputError
        from foresite.ui.widgets.text import guarded

        with guarded():
            raise InputError("First *fault*", "Second fault")
        with guarded():
            raise KeyError("secret")

    app = AppTest.from_function(page, default_timeout=60).run()
    listed, unexpected = (error.value for error in app.error)
    assert listed == "- First \\*fault\\*.\n- Second fault."
    assert "saved work is safe" in unexpected
    assert "secret" not in unexpected
    assert not app.exception
