"""The market's columns and values in the user's words."""

from foresite.core.market import Market
from foresite.core.numbers import amount, counted

LABELS = {
    "id": "Id",
    "name": "Name",
    "lon": "Longitude",
    "lat": "Latitude",
    "x": "x",
    "y": "y",
    "geometry": "Shape (WKT)",
    "position": "Latitude, longitude",
    "demand": "Demand",
    "radius": "Own radius",
    "choice_limit": "Sites considered",
    "outside_utility": "Outside utility",
    "firm": "Firm",
    "status": "Status",
    "brand": "Brand",
    "cost": "Cost",
    "follower_cost": "Rival's cost",
    "attractiveness": "Attractiveness",
    "customer": "Customer",
    "site": "Site",
    "distance": "Distance",
    "revenue": "Revenue",
    "rank": "Rank",
    "utility": "Utility",
    "visits": "Visits",
    "band": "Band",
    "values": "The cells hold",
    "sheet": "Sheet or layer",
    "header": "Row of headings",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
    "totals": "Totals row",
    "crs": "Coordinate system",
    "swap": "Latitude and longitude",
    "layout": "Layout",
    "markers": "Odd distances",
    "gaps": "Missing pairs",
    "only": "Rows kept",
}
VALUES = {
    "firm": {"either": "Either", "leader": "Ours", "follower": "Rival's"},
    "status": {
        "candidate": "Candidate",
        "open": "Open",
        "closable": "Closable",
        "required": "Required",
        "excluded": "Excluded",
    },
}
HELP = {
    "firm": "Who may open the site, or whose store it is.",
    "status": "Open: already trading. Closable: ours, and the plan may close it. "
    "Required: must be in our plan. Excluded: as if absent.",
    "cost": "What opening the site takes from a budget.",
    "follower_cost": "Blank: the same as our cost.",
    "attractiveness": "Counts only where customers split their spending.",
    "radius": "How far this customer travels. Blank: the scenario's radius.",
}


def headcount(market: Market) -> str:
    demand = amount(market.customers["demand"].sum(), "demand", market.units)
    customers = counted(len(market.customers), "customer")
    return f"{customers} · {demand} · {counted(len(market.site_ids), 'site')}"
