// The buttons, layer switches and keys of a map.

import { element, svgElement } from "./dom.js";

const ICONS = {
  "Zoom in": "M8 3v10M3 8h10",
  "Zoom out": "M3 8h10",
  "Fit the market": "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  "Save as PNG": "M8 2v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
  Layers: "M8 2 2 5.5 8 9l6-3.5zM2 9.5 8 13l6-3.5",
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ARROW_PIXELS = 80;
const [TITLE_PIXELS, LEGEND_PIXELS, LONGEST_BAR] = [36, 110, 160];

const icon = (name) => svgElement("svg", { viewBox: "0 0 16 16" }, svgElement("path", { d: ICONS[name] }));
const button = (name, onclick) =>
  element("button", { type: "button", title: name, ariaLabel: name, onclick }, icon(name));

export class Controls {
  constructor(plot, onSwitch) {
    Object.assign(this, { plot, onSwitch });
    this.switches = element("div", { className: "fs-switches" });
    const menu = element(
      "details",
      {},
      element("summary", { title: "Layers", ariaLabel: "Layers" }, icon("Layers")),
      this.switches,
    );
    plot.frame.append(
      element(
        "div",
        { className: "fs-controls" },
        menu,
        button("Zoom in", () => plot.zoom(2)),
        button("Zoom out", () => plot.zoom(0.5)),
        button("Fit the market", () => plot.fit()),
        button("Save as PNG", () => this.#save()),
      ),
    );
    plot.graph.addEventListener("pointerdown", () => (menu.open = false));
    plot.frame.addEventListener("keydown", (event) => {
      if (event.key === "Escape") menu.open = false;
      if (event.target === plot.frame) this.#key(event);
    });
  }

  offer(names) {
    if (String(names) === this.offered) return;
    this.offered = String(names);
    const box = (name) =>
      element("input", {
        type: "checkbox",
        checked: !this.plot.hidden.has(name),
        onchange: (event) => this.onSwitch(name, event.target.checked),
      });
    this.switches.replaceChildren(
      ...(names.length ? names.map((name) => element("label", {}, box(name), name)) : ["No layers yet"]),
    );
  }

  #key(event) {
    const { plot } = this;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) {
      const [x, y] = ARROWS[event.key].map((way) => (way * ARROW_PIXELS) / plot.view.zoom);
      plot.moveTo(plot.view.with({ x: plot.view.x + x, y: plot.view.y + y }));
    } else if (["+", "=", "-"].includes(event.key)) plot.zoom(event.key === "-" ? 0.5 : 2);
    else return;
    event.preventDefault();
  }

  // The file gets Plotly's own legend, and the land outlines rather than a third party's tiles.
  #save() {
    const { data, layout } = this.plot.figure();
    const [width, height] = [layout.width, layout.height + TITLE_PIXELS + LEGEND_PIXELS];
    const { note, credit, scale } = this.plot.drawing;
    const perPixel = scale.length / this.plot.view.zoom;
    const power = 10 ** Math.floor(Math.log10(perPixel * LONGEST_BAR));
    const length = [5, 2, 1].find((step) => step * power <= perPixel * LONGEST_BAR) * power;
    const [left, right] = [12 / width, (12 + length / perPixel) / width];
    const onPaper = { xref: "paper", yref: "paper" };
    const words = (text, place) => ({
      ...onPaper,
      text: text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
      showarrow: false,
      xanchor: "left",
      yanchor: "bottom",
      ...place,
    });
    const paper = {
      ...layout,
      height,
      showlegend: true,
      paper_bgcolor: "white",
      margin: { ...layout.margin, t: TITLE_PIXELS, b: LEGEND_PIXELS },
      shapes: [{ ...onPaper, type: "line", x0: left, x1: right, y0: 0.03, y1: 0.03 }],
      annotations: [
        words(this.title || "The market", { x: left, y: 1, yshift: 6, font: { size: 17 } }),
        words(`${+length.toPrecision(1)} ${scale.unit}`, { x: left, y: 0.035 }),
        words([note, credit].filter(Boolean).join(". "), { x: left, y: 0, yshift: 4 - LEGEND_PIXELS }),
      ],
      font: { ...layout.font, family: "Arial, sans-serif" }, // the page's own font does not reach an image
    };
    Plotly.downloadImage(
      { data, layout: paper },
      { format: "png", filename: "foresite-map", width, height, scale: 2 },
    );
  }
}
