// Turns the pointer into the events of ../events.py. Panning and tooltips are left to Plotly.

import { element } from "./dom.js";
import { latitudeAt, usualLongitude } from "./view.js";

const CLICK_SLACK = 8; // Plotly starts to pan at the same distance
const LEAST_REACH = 9;
const BOTH = ["site", "customer"];
const TOOLS = {
  look: { clicks: [], drags: [] },
  pick: { clicks: ["site"], drags: [] },
  add: { clicks: [], drags: BOTH, clicksMap: true },
  edit: { clicks: BOTH, drags: BOTH, clicksMap: true },
  area: { clicks: [], drags: [], drawsArea: true },
};

export class Gestures {
  tool = "look";
  pressed = false;
  onRelease = () => {};

  constructor(plot, post) {
    Object.assign(this, { plot, post });
    const { frame, graph } = plot;
    frame.addEventListener(
      "pointerdown",
      (event) => graph.contains(event.target) && this.#press(event),
      true,
    );
    for (const type of ["mousedown", "touchstart"]) {
      frame.addEventListener(type, (event) => this.grabbing && event.stopPropagation(), true);
    }
    for (const type of ["pointerenter", "pointermove"]) {
      graph.addEventListener(type, (event) => this.#hover((this.pointer = this.#pixel(event))));
    }
    graph.addEventListener("pointerleave", () => (this.pointer = undefined));
    plot.onDrawn = () => this.pointer && plot.view && this.#hover(this.pointer);
    frame.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
  }

  #hover(pixel) {
    const { clicks, drags } = TOOLS[this.tool];
    this.plot.frame.classList.toggle("fs-over-point", Boolean(this.#pointAt(pixel, [...clicks, ...drags])));
    this.plot.insistOnTooltip(this.#pointAt(pixel, ["site"])?.mark);
  }

  #wheel(event) {
    if (!this.plot.view || this.pressed || event.target.closest(".fs-controls")) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
    this.plot.zoom(2 ** (-Math.max(-240, Math.min(240, pixels)) / 240), this.#pixel(event));
  }

  #press(down) {
    if (down.button || !down.isPrimary) return;
    if (this.plot.view !== this.plot.drawnView) this.plot.draw(); // or a pan would start from before the zoom
    const tool = TOOLS[this.tool];
    const start = this.#pixel(down);
    const held = this.#pointAt(start, tool.drags);
    const listening = new AbortController();
    let moved = false;
    let ghost;
    this.pressed = true;
    this.grabbing = Boolean(held || tool.drawsArea);

    const move = (event) => {
      const now = this.#pixel(event);
      moved ||= Math.max(Math.abs(now[0] - start[0]), Math.abs(now[1] - start[1])) >= CLICK_SLACK;
      if (moved && this.grabbing) ghost = this.#ghost(ghost, now, tool.drawsArea ? start : undefined);
    };
    const release = (event) => {
      listening.abort();
      this.pressed = this.grabbing = false;
      const end = this.#pixel(event);
      if (event.type === "pointercancel") ghost?.remove();
      else if (!moved) this.#click(tool, start);
      else if (tool.drawsArea) this.post({ type: "AreaDrawn", ...this.#area(start, end) }, ghost);
      else if (held) this.post({ type: "PointDrag", ...held.name, ...this.#place(end) }, ghost);
      setTimeout(this.onRelease); // after Plotly has ended its pan
    };
    const options = { signal: listening.signal, capture: true };
    window.addEventListener("pointermove", move, options);
    window.addEventListener("pointerup", release, options);
    window.addEventListener("pointercancel", release, options);
  }

  #click(tool, pixel) {
    const point = this.#pointAt(pixel, tool.clicks);
    if (point) this.post({ type: "PointClick", ...point.name }, this.#ghost(undefined, pixel));
    else if (tool.clicksMap)
      this.post({ type: "MapClick", ...this.#place(pixel) }, this.#ghost(undefined, pixel));
  }

  // The nearest mark in reach. Sites are drawn last, so one wins against a customer at the same place.
  #pointAt([left, top], kinds) {
    const { view, graph } = this.plot;
    let [found, nearest] = [undefined, Infinity];
    for (const [curveNumber, trace] of (graph.data ?? []).entries()) {
      if (!kinds.includes(trace.meta.kind)) continue;
      trace.customdata.forEach((id, index) => {
        const [x, y] = view.toPixel(trace.x[index], trace.y[index]);
        const distance = Math.hypot(x - left, y - top);
        const isShown = trace.x[index] !== null;
        if (id && isShown && distance <= Math.min(nearest, Math.max(LEAST_REACH, trace.marker.size[index] * 0.65))) {
          found = { name: { kind: trace.meta.kind, id }, mark: { curveNumber, pointNumber: index } };
          nearest = distance;
        }
      });
    }
    return found;
  }

  // A light stand-in that shows at once, and stays until the server has answered.
  #ghost(ghost, [left, top], corner) {
    ghost ??= this.plot.frame.appendChild(element("div", { className: corner ? "fs-area" : "fs-ghost" }));
    const [x, y] = corner ?? [left, top];
    Object.assign(ghost.style, { left: `${Math.min(left, x)}px`, top: `${Math.min(top, y)}px` });
    if (corner)
      Object.assign(ghost.style, { width: `${Math.abs(left - x)}px`, height: `${Math.abs(top - y)}px` });
    return ghost;
  }

  #area(start, end) {
    const low = this.#place([Math.min(start[0], end[0]), Math.max(start[1], end[1])]);
    const high = this.#place([Math.max(start[0], end[0]), Math.min(start[1], end[1])]);
    const east = high.x < low.x ? high.x + 360 : high.x;
    return { west: low.x, south: low.y, east, north: high.y };
  }

  // Rounded to what the pointer can tell apart, so that the tables get no long tails of digits.
  #place(pixel) {
    const { view, drawing } = this.plot;
    const [x, y] = view.toSheet(pixel);
    const decimals = Math.min(Math.max(Math.ceil(Math.log10(view.zoom)) + 1, 0), 100);
    const rounded = (value) => Number(value.toFixed(decimals));
    return drawing.geographic
      ? { x: rounded(usualLongitude(x)), y: rounded(latitudeAt(y)) }
      : { x: rounded(x), y: rounded(y) };
  }

  #pixel({ clientX, clientY }) {
    const { left, top } = this.plot.frame.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }
}
