"""Which of our stores the plan may close, and on what terms."""

from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from foresite.analysis.closures import closable_stores
from foresite.core.market.editing import change_rows
from foresite.core.numbers import with_unit
from foresite.core.scenario import Scenario
from foresite.ui.state.session import Session
from foresite.ui.widgets.layout import eyebrow
from foresite.ui.widgets.site_picking import site_list
from foresite.ui.widgets.text import guarded, notify, plain


def show_closable_stores(session: Session) -> None:
    """The list of closable stores, and for each what closing frees and whether the rival may move in."""
    scenario = session.scenario
    stores, closable = our_stores(scenario), closable_stores(scenario)
    with st.container(gap="xsmall"):
        eyebrow("Closures and relocations")
        if not stores:
            st.caption("We have no stores here. Add them on the Market page, and the plan may move them.")
            return
        label = "Stores that may close (or click them on the map)"
        site_list(
            label,
            scenario,
            stores,
            closable,
            lambda chosen: session.update(with_closable(session.scenario, chosen)),
        )
        if closable:
            with st.expander("What closing frees", type="compact"):
                _show_terms(session, closable)


def toggle_stores(session: Session, clicked: list[str]) -> None:
    """Each store of ours becomes closable, or stops being so."""
    scenario = session.scenario
    closable = set(closable_stores(scenario))
    for site in clicked:
        if site in our_stores(scenario):
            closable ^= {site}
        else:
            notify(f"{plain(scenario.market.site_labels.get(site, site))} is not a store of ours.")
    session.update(with_closable(scenario, closable))


def our_stores(scenario: Scenario) -> list[str]:
    """The ids of those that trade today."""
    sites = scenario.market.sites
    return sites["id"][(sites["firm"] != "follower") & sites["status"].isin(["open", "closable"])].tolist()


def with_closable(scenario: Scenario, stores: Collection[str]) -> Scenario:
    """With just these stores closable. One that must now stay loses its pin or ban."""
    before = closable_stores(scenario)
    staying = [store for store in before if store not in stores]
    changes = {store: {"status": "closable"} for store in stores if store not in before}
    changes |= {store: {"status": "open", "firm": "leader"} for store in staying}
    if not changes:
        return scenario
    pinned, banned = (
        [site for site in ids if site not in staying] for ids in (scenario.pinned, scenario.banned)
    )
    return scenario.replace(
        market=change_rows(scenario.market, "sites", changes), pinned=pinned, banned=banned
    )


def with_terms(scenario: Scenario, edits: Mapping[str, Mapping[str, Any]]) -> Scenario:
    """`edits` has, by store, its new `cost` or whether it is `open_to_rival`."""
    changes: dict[str, dict[str, Any]] = {store: {} for store in edits}
    for store, edit in edits.items():
        if "cost" in edit:
            changes[store]["cost"] = edit["cost"] or 0.0
        if "open_to_rival" in edit:
            changes[store]["firm"] = "either" if edit["open_to_rival"] else "leader"
    return scenario.with_market(change_rows(scenario.market, "sites", changes))


def _show_terms(session: Session, closable: list[str]) -> None:
    market = session.scenario.market
    sites, key = market.sites.set_index("id").loc[closable], f"closing-terms-{market.fingerprint}"

    @guarded()
    def take_edits() -> None:
        edits = {closable[int(row)]: edit for row, edit in st.session_state[key]["edited_rows"].items()}
        session.update(with_terms(session.scenario, edits))

    st.data_editor(
        pd.DataFrame(
            {
                "Store": [market.site_labels[store] for store in closable],
                "cost": sites["cost"].to_numpy(),
                "open_to_rival": (sites["firm"] == "either").to_numpy(),
            }
        ),
        key=key,
        hide_index=True,
        disabled=["Store"],
        column_config={
            "cost": st.column_config.NumberColumn(
                with_unit("Closing frees", "cost", market.units), min_value=0
            ),
            "open_to_rival": st.column_config.CheckboxColumn("Rival may move in"),
        },
        on_change=take_edits,
    )
    st.caption("Our budget is new money, so 0 allows only relocations, and a negative one forces savings.")
