// The map of ../view.py: a plot with its legend, tiles, controls and gestures.

import { Controls } from "./controls.js";
import { element, whenRemoved } from "./dom.js";
import { Gestures } from "./gestures.js";
import { fillLegend } from "./legend.js";
import { Outbox } from "./outbox.js";
import { Plot } from "./plot.js";
import { Tiles } from "./tiles.js";

const STREETS = "Street map";
const STREETS_SETTING = "foresite-street-map";
const CONTROLS_PIXELS = 28;
const WINDOW_MARGIN = 0.4;
const TOO_COARSE = 5; // times the view's size

export function render(host, data, send) {
  host.panel ??= new MapPanel(host);
  host.panel.update(data, send);
}

class MapPanel {
  constructor(host) {
    const frame = element("div", {
      className: "fs-map",
      tabIndex: 0,
      role: "group",
      ariaLabel: "Map. Arrow keys pan, plus and minus zoom.",
    });
    host.replaceChildren(frame);
    const plot = new Plot(frame);
    Object.assign(this, {
      frame,
      plot,
      tiles: new Tiles(frame),
      legend: element("ul", { className: "fs-legend" }),
    });
    frame.append(this.legend);
    frame.plot = plot;
    if (localStorage.getItem(STREETS_SETTING) === "false") plot.hidden.add(STREETS);

    this.outbox = new Outbox(() => this.#transmit());
    this.controls = new Controls(plot, (name, on) => this.#switch(name, on));
    this.gestures = new Gestures(plot, (event, ghost) => {
      this.outbox.post(event, ghost);
      frame.dataset.pending = this.outbox.pending.length;
    });
    this.gestures.onRelease = () => this.#catchUp();
    plot.covered = () => ({ right: CONTROLS_PIXELS, bottom: this.legend.offsetHeight });
    plot.onMove = (view) => this.tiles.place(view);
    plot.onRest = (view) => {
      this.tiles.fetch(plot.hidden.has(STREETS) ? null : this.#tileSource(), view);
      this.#askForDetail(view);
    };
    whenRemoved(frame, () => {
      this.outbox.close();
      host.panel = undefined;
    });
  }

  update(data, send) {
    Object.assign(this, { data, send });
    this.controls.title = data.title;
    this.frame.style.height = `${data.height}px`;
    this.frame.dataset.tool = this.gestures.tool = data.tool;
    this.#catchUp();
  }

  // Redrawing under a pressed pointer would break Plotly's pan, so a new figure waits for the release.
  #catchUp() {
    if (this.gestures.pressed) return;
    const { data, shown } = this;
    this.shown = data;
    if (data.drawing !== shown?.drawing || data.view !== shown.view) {
      const drawing = JSON.parse(data.drawing);
      const switches = new Set(drawing.figure.data.map((trace) => trace.meta.switch).filter(Boolean));
      const brands = new Set(drawing.figure.data.flatMap((trace) => trace.meta.brands ?? []).filter(Boolean));
      const streets = drawing.geographic && data.tiles ? [STREETS] : [];
      this.controls.offer([...switches, ...streets, ...[...brands].sort()]);
      fillLegend(this.legend, drawing, this.plot.hidden);
      this.plot.show(drawing, data.view !== shown?.view);
    }
    this.outbox.acknowledge(data.receipt);
    this.frame.dataset.pending = this.outbox.pending.length;
  }

  #switch(name, on) {
    const { plot } = this;
    if (on) plot.hidden.delete(name);
    else plot.hidden.add(name);
    if (name === STREETS) localStorage.setItem(STREETS_SETTING, on);
    fillLegend(this.legend, plot.drawing, plot.hidden);
    plot.draw();
  }

  #tileSource() {
    return this.plot.drawing.geographic ? this.data.tiles : null;
  }

  // The server draws land and crowds of customers for one window; a view beyond or deep inside it needs another.
  #askForDetail(view) {
    if (!this.shown.window) return;
    const [west, south, east, north] =
      this.detail?.view === this.shown.view ? this.detail.window : this.shown.window;
    const [left, bottom, right, top] = view.bounds();
    const inside = west <= left && south <= bottom && right <= east && top <= north;
    if (inside && Math.max(east - west, north - south) < TOO_COARSE * Math.max(right - left, top - bottom))
      return;
    this.detail = { view: this.shown.view, window: view.bounds(WINDOW_MARGIN) };
    this.#transmit();
  }

  #transmit() {
    this.send({ outbox: this.outbox.content, detail: this.detail });
  }
}
