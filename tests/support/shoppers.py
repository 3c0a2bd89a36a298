"""Markets whose shoppers follow known habits. It shares no code with the fit."""

import numpy as np
import pandas as pd

from foresite import Market

DECAY, EXPONENT = 1.7, 0.7


def town(seed=0, zones=120, stores=24, ours=9, candidates=0, side=10.0):
    rng = np.random.default_rng(seed)
    count = stores + candidates
    customers = pd.DataFrame(
        {
            "id": [f"z{number}" for number in range(zones)],
            "x": rng.uniform(0, side, zones),
            "y": rng.uniform(0, side, zones),
            "demand": rng.integers(200, 2000, zones).astype(float),
        }
    )
    sites = pd.DataFrame(
        {
            "id": [f"s{number}" for number in range(count)],
            "x": rng.uniform(0, side, count),
            "y": rng.uniform(0, side, count),
            "firm": ["leader"] * ours + ["follower"] * (stores - ours) + ["either"] * candidates,
            "status": ["open"] * stores + ["candidate"] * candidates,
            "area": np.round(rng.lognormal(7, 0.6, count)),
            "parking": rng.choice(["yes", "no"], count),
            "brand": np.resize(["Alto", "Alto", "Brio", "Coda"], count),
        }
    )
    return Market(customers, sites)


def open_stores(market):
    return market.sites[market.sites["status"] == "open"]


def distances(market):
    customers, stores = market.customers, open_stores(market)
    return np.hypot(*(customers[[axis]].to_numpy() - stores[axis].to_numpy() for axis in "xy"))


def shares(market, decay=DECAY, exponent=EXPONENT, form="power", factor=1.0):
    distance = distances(market)
    fading = np.maximum(distance, 0.1) ** -decay if form == "power" else np.exp(-decay * distance)
    utility = factor * open_stores(market)["area"].to_numpy() ** exponent * fading
    return utility / utility.sum(axis=1, keepdims=True)


def long_table(market, counts):
    zones, stores = np.nonzero(counts)
    return pd.DataFrame(
        {
            "customer": market.customers["id"].to_numpy()[zones],
            "site": open_stores(market)["id"].to_numpy()[stores],
            "visits": counts[zones, stores],
        }
    )


def survey(market, seed=0, asked=30, **habits):
    return long_table(market, np.random.default_rng(seed).multinomial(asked, shares(market, **habits)))


def loyalty_cards(market, seed=0, rate=0.05, scatter=0.0, **habits):
    """`scatter` is the coefficient of variation of each pair's own loyalty."""
    rng = np.random.default_rng(seed)
    ours = (open_stores(market)["firm"] == "leader").to_numpy()
    mean = rate * market.customers[["demand"]].to_numpy() * shares(market, **habits) * ours
    if scatter:
        mean *= rng.gamma(scatter**-2, scatter**2, mean.shape)
    return long_table(market, rng.poisson(mean))


def with_sales(market, seed=0, noise=0.03, **habits):
    sales = 12 * market.customers["demand"].to_numpy() @ shares(market, **habits)
    sales *= 1 + noise * np.random.default_rng(seed).standard_normal(len(sales))
    return market.replace(sites=market.sites.assign(sales=pd.Series(sales)))
