// Street tiles under the plot. The land outlines give way only once tiles have really arrived.

import { element } from "./dom.js";

const TILE_PIXELS = 256;
const DEEPEST_LEVEL = 19;

export class Tiles {
  #images = new Map();

  constructor(frame) {
    this.frame = frame;
    this.layer = element("div", { className: "fs-tiles" });
    this.credit = element("a", { className: "fs-credit", target: "_blank", rel: "noopener" });
    frame.prepend(this.layer);
    frame.append(this.credit);
  }

  // With no source, nothing is shown and nothing is asked of any server.
  fetch(source, view) {
    const wanted = new Map(source ? tilesIn(view).map((tile) => [tile.key, tile]) : []);
    for (const [key, tile] of wanted) {
      if (!this.#images.has(key)) this.#add(source, tile);
    }
    this.wanted = wanted;
    this.credit.textContent = source?.credit ?? "";
    if (source?.link) this.credit.href = source.link;
    this.place(view);
    this.#tidy();
  }

  place(view) {
    for (const { image, tile } of this.#images.values()) {
      const [left, top] = view.toPixel(tile.west, tile.north);
      const side = `${tile.degrees * view.zoom + 0.5}px`;
      Object.assign(image.style, { left: `${left}px`, top: `${top}px`, width: side, height: side });
    }
  }

  #add(source, tile) {
    const entry = { tile, state: "loading" };
    const settle = (state) => () => {
      entry.state = entry.image.dataset.state = state;
      this.#tidy();
    };
    const url = source.url.replace(/\{([xyz])\}/g, (_, name) => tile[name]);
    entry.request = new AbortController();
    entry.image = element("img", { alt: "", onload: settle("shown"), onerror: settle("failed") });
    pictureAt(url, entry.request.signal).then((src) => {
      entry.image.src = src;
      entry.image.decode().finally(() => URL.revokeObjectURL(src)).catch(() => {});
    }, settle("failed"));
    this.#images.set(tile.key, entry);
    this.layer.append(entry.image);
  }

  // Tiles of the last view stay underneath until those of this one have come.
  #tidy() {
    const loading = [...this.wanted.keys()].some((key) => this.#images.get(key).state === "loading");
    for (const [key, { image, state, request }] of this.#images) {
      if (this.wanted.has(key) || (loading && state === "shown")) continue;
      request.abort();
      image.remove();
      this.#images.delete(key);
    }
    const states = [...this.#images.values()].map(({ state }) => state);
    this.frame.classList.toggle("fs-tiled", states.includes("shown") && !states.includes("failed"));
  }
}

// An <img> shows a refusal that comes as a picture as if it were a tile, so the status is read first.
async function pictureAt(url, signal) {
  const response = await fetch(url, { referrerPolicy: "origin", signal }).catch(() => signal.throwIfAborted());
  if (!response) return accepted(url);
  if (!response.ok) throw new Error(`The tile server answered ${response.status}`);
  return URL.createObjectURL(await response.blob());
}

// A server without CORS headers hides its status from fetch, but an <object> still fails on a refusal.
function accepted(url) {
  const probe = element("object", { type: "image/png", data: url, tabIndex: -1 });
  probe.style.cssText = "position: fixed; top: 0; width: 1px; height: 1px; opacity: 0";
  return new Promise((resolve, reject) => {
    Object.assign(probe, { onload: () => resolve(url), onerror: reject });
    document.body.append(probe);
  }).finally(() => probe.remove());
}

function tilesIn(view) {
  const z = Math.min(Math.max(Math.round(Math.log2((360 * view.zoom) / TILE_PIXELS)), 0), DEEPEST_LEVEL);
  const count = 2 ** z;
  const degrees = 360 / count;
  const [west, south, east, north] = view.bounds();
  const tiles = [];
  for (
    let y = Math.max(0, Math.floor((180 - north) / degrees));
    y < count && 180 - y * degrees > south;
    y++
  ) {
    for (let column = Math.floor((west + 180) / degrees); column * degrees - 180 < east; column++) {
      const x = ((column % count) + count) % count;
      tiles.push({
        key: `${z}/${column}/${y}`,
        x,
        y,
        z,
        degrees,
        west: column * degrees - 180,
        north: 180 - y * degrees,
      });
    }
  }
  return tiles;
}
