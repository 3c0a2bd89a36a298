"""The third and fourth steps: today's stores with their brands, and the candidates."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from foresite.core.errors import InputError
from foresite.core.market import Market
from foresite.core.market.brands import IGNORED, brands, with_brands
from foresite.core.market.columns import NOT_REAL_PLOTS
from foresite.datasets import building
from foresite.files.formats import SUFFIXES
from foresite.files.reading import read_tables
from foresite.geo.candidates import propose_candidates
from foresite.roads.extract import CREDIT
from foresite.roads.places import places_on
from foresite.roads.stores import KINDS, read_stores
from foresite.ui.market_page.guesses import show_all_guesses, show_questions
from foresite.ui.market_page.guide.state import Guide
from foresite.ui.widgets.controlled import controlled
from foresite.ui.widgets.text import guarded, plain

OPPORTUNITY_KEY = "guide-opportunity"
_USUAL_CANDIDATES = 40
_MOST_PILLS = 10


def show_stores(guide: Guide) -> None:
    """From the extract, from lists or drawn; then which brands are whose."""
    if guide.extract is not None:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
            st.selectbox(
                "Kind of store",
                list(KINDS),
                format_func=lambda kind: KINDS.get(kind, kind),
                key="guide-kind",
                accept_new_options=True,
                help="Or type an OpenStreetMap tag, such as shop=books.",
            )
            st.button("Find them", on_click=guarded()(_find_stores), args=(guide,))
    _show_brands(guide)
    _show_lists(guide, {"our_stores": "Our stores", "rival_stores": "Rivals' stores"}, "lists of stores")


def show_candidates(guide: Guide) -> None:
    """Proposed or uploaded, and the opportunity map."""
    st.number_input(
        "Sites to propose",
        0,
        1000,
        step=10,
        disabled=guide.market.customers.empty,
        help="Where the demand is, by a road, and apart from each other. Either firm may open them.",
        **controlled("guide-count", guide.settings.get("count", 0), lambda count: _propose(guide, count)),
    )
    help = "What one more site of ours would win in each place, given today's stores."
    st.toggle("Opportunity map", key=OPPORTUNITY_KEY, help=help, disabled=guide.market.customers.empty)
    _show_lists(guide, {"sites": "Candidates"}, "candidates of your own")


def propose_if_lacking(guide: Guide) -> None:
    """The default for those who bring no candidates."""
    market = guide.market
    if len(market.customers) and not (market.sites["status"] == "candidate").any() and guide.task is None:
        _propose(guide, _USUAL_CANDIDATES)


def _propose(guide: Guide, count: int) -> None:
    market, extract = guide.market, guide.extract
    guide.settings["count"] = count

    def work(on_note: Callable[[str], None], progress: Callable[..., None], **_: Any) -> Market:
        progress("Proposing sites", None)
        return propose_candidates(market, count, places=extract and places_on(extract), on_note=on_note)

    guide.credits["candidates"] = NOT_REAL_PLOTS * bool(count)
    guide.start(work)


def _find_stores(guide: Guide) -> None:
    market, extract, kind = guide.market, guide.extract, st.session_state["guide-kind"]
    box = building.box_of(market, guide.area)

    def work(on_note: Callable[[str], None], **watch: Any) -> Market:
        stores = read_stores(extract or "", kind, box=box, **watch).assign(firm="follower", status="open")
        earlier = guide.placed.get("map", ())
        found, guide.placed["map"] = building.with_sites(market, stores, earlier, on_note=on_note, **watch)
        guide.credits["stores"] = f"{KINDS.get(kind, 'Stores')} from {extract and extract.name}, {CREDIT}."
        return found

    guide.start(work)


def _show_brands(guide: Guide) -> None:
    known = brands(guide.market)
    if known.empty:
        return
    sides = {side: known.index[known["side"] == side].tolist() for side in ("leader", IGNORED)}

    def picker(label: str, side: str) -> None:
        def change(chosen: list[str]) -> None:
            rest = {key: [name for name in names if name not in chosen] for key, names in sides.items()}
            ours, ignored = (rest | {side: chosen}).values()
            guide.editor.apply(lambda market: with_brands(market, ours, ignored))

        def named(brand: str) -> str:
            return f"{brand} ({known['stores'][brand]})"

        same = lambda shown: set(shown) == set(sides[side])  # noqa: E731
        binding = controlled(
            f"guide-brands-{side}-{hash(tuple(known.index))}", sides[side], change, same=same
        )
        if side == "leader" and len(known) <= _MOST_PILLS:
            options = list(known.index)
            st.pills(label, options, selection_mode="multi", format_func=lambda b: plain(named(b)), **binding)
        else:
            st.multiselect(label, list(known.index), format_func=named, placeholder="None", **binding)

    picker("Our brands. The others are rivals", "leader")
    picker("Brands to ignore", IGNORED)


def _show_lists(guide: Guide, labels: dict[str, str], what: str) -> None:
    def take(table: str) -> None:
        guide.lists.receive(table, st.session_state[f"guide-{table}"])
        _read_lists(guide)

    def choose(table: str, topic: str, value: str | None) -> None:
        guide.lists.choose(table, topic, value)
        _read_lists(guide)

    reading = guide.readings.get("lists")
    with st.expander(f"Upload {what}, or draw them on the map", type="compact"):
        for table, label in labels.items():
            shared: dict[str, Any] = {"key": f"guide-{table}", "on_change": guarded()(take), "args": (table,)}
            st.file_uploader(label, SUFFIXES, accept_multiple_files=True, **shared)
        if reading:
            show_all_guesses(reading, choose)
    if reading:
        show_questions(reading, choose)


def _read_lists(guide: Guide) -> None:
    market, files = guide.market, guide.lists

    def work(on_note: Callable[[str], None], **watch: Any) -> Market:
        # The customers tell the reader on what kind of map the lists must lie.
        tables = {"customers": market.customers[list(market.axes or ())].to_dict("records")[:500] or None}
        reading = guide.readings["lists"] = read_tables(tables | files.sources, files.choices)
        if reading.problems:
            raise InputError(*reading.problems)
        if reading.market is None or reading.questions:
            return market
        for caution in reading.cautions:
            on_note(str(caution))
        sites, earlier = reading.market.sites, guide.placed.get("lists", ())
        joined, guide.placed["lists"] = building.with_sites(market, sites, earlier, on_note=on_note, **watch)
        guide.credits["lists"] = reading.provenance.replace("Read", "Sites", 1)
        return joined

    guide.start(work)
