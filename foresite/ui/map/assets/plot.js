// Draws a figure with Plotly at a view that we own, so that no new figure can move it.

import { element, whenRemoved } from "./dom.js";
import { View, wholeTurns } from "./view.js";

const CONFIG = {
  displayModeBar: false,
  doubleClick: false,
  scrollZoom: false,
  showTips: false,
  showAxisDragHandles: false,
};
const ZOOM_REST_MS = 140;
const ZOOM_LIMITS = { globe: [0.8, 4e5], planeTimesFitted: [1e-4, 1e5] };
const CLEAR = "rgba(0,0,0,0)";

export class Plot {
  hidden = new Set();
  scale = () => 1; // of marks and text
  covered = () => ({ right: 0, bottom: 0 });
  onMove = () => {};
  onRest = () => {};
  onDrawn = () => {};

  constructor(frame) {
    this.frame = frame;
    this.graph = element("div", { className: "fs-graph" });
    frame.append(this.graph);
    const resizes = new ResizeObserver(() => this.#resized());
    resizes.observe(frame);
    whenRemoved(frame, () => {
      resizes.disconnect();
      Plotly.purge(this.graph);
    });
  }

  show(drawing, refit) {
    this.drawing = drawing;
    this.frame.style.background = drawing.figure.layout.plot_bgcolor;
    if (refit || !this.view) return this.fit();
    // An edit can change where the globe is cut open, which moves the whole market by a turn.
    const middle = (drawing.extent[0] + drawing.extent[2]) / 2;
    if (drawing.geographic) this.view = this.view.with({ x: this.view.x + wholeTurns(middle - this.view.x) });
    this.fitted = false;
    this.draw();
  }

  fit() {
    const { clientWidth, clientHeight } = this.frame;
    this.view = undefined; // a hidden frame is fitted once it shows
    if (!clientWidth || !clientHeight) return;
    this.view = View.fitting(this.drawing.extent, clientWidth, clientHeight, this.covered());
    this.fittedZoom = this.view.zoom;
    this.fitted = true;
    this.draw();
  }

  // While the wheel turns the drawn picture is only stretched, which costs nothing.
  zoom(factor, pixel = [this.view.width / 2, this.view.height / 2]) {
    const [least, most] = this.drawing.geographic
      ? ZOOM_LIMITS.globe
      : ZOOM_LIMITS.planeTimesFitted.map((times) => times * this.fittedZoom);
    const zoom = Math.min(Math.max(this.view.zoom * factor, least), most);
    this.moveTo(this.view.zoomedAt(pixel, zoom / this.view.zoom));
  }

  moveTo(view) {
    this.view = view;
    this.fitted = false;
    const [west, , , north] = this.drawnView.bounds();
    const [left, top] = view.toPixel(west, north);
    this.graph.style.transform = `translate(${left}px, ${top}px) scale(${view.zoom / this.drawnView.zoom})`;
    this.frame.dataset.drawn = false;
    this.onMove(view);
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.draw(), ZOOM_REST_MS);
  }

  async draw() {
    clearTimeout(this.resting);
    if (!this.view) return;
    const first = !this.drawnView;
    this.drawnView = this.view;
    this.graph.style.transform = "";
    const { data, layout } = this.figure();
    await Plotly.react(this.graph, data, { ...layout, showlegend: false, plot_bgcolor: CLEAR }, CONFIG);
    if (first) {
      this.#followPanning();
      this.graph.on("plotly_beforehover", () => !this.insisting);
    }
    this.frame.dataset.drawn = this.view === this.drawnView;
    Plotly.Fx.unhover(this.graph); // Plotly leaves the old figure's tooltip standing
    this.onDrawn();
    if (!this.view) return;
    this.onMove(this.view);
    this.onRest(this.view);
  }

  // Left alone, Plotly tells of the smallest mark under the pointer, even of a customer hidden by a site.
  insistOnTooltip(mark) {
    this.insisting = Boolean(mark);
    if (mark) Plotly.Fx.hover(this.graph, [mark]);
  }

  figure() {
    const { data, layout } = this.drawing.figure;
    const [west, south, east, north] = this.view.bounds();
    return {
      data: data.filter((trace) => !this.hidden.has(trace.meta.switch)).map((trace) => this.#adapted(trace)),
      layout: {
        ...layout,
        width: this.view.width,
        height: this.view.height,
        xaxis: { ...layout.xaxis, range: [west, east] },
        yaxis: { ...layout.yaxis, range: [south, north] },
      },
    };
  }

  #adapted(trace) {
    if (!trace.marker) return trace;
    const scale = this.scale();
    const isOff = (at) => this.hidden.has(trace.meta.brands?.[at]);
    // A mark without a position is neither drawn nor hit, and the others keep their index.
    if (trace.meta.brands?.length) trace = { ...trace, x: trace.x.map((x, at) => (isOff(at) ? null : x)) };
    const marker =
      scale === 1 ? trace.marker : { ...trace.marker, size: trace.marker.size.map((size) => size * scale) };
    if (!trace.textfont) return { ...trace, marker };
    const text = trace.customdata.map(([name, leastZoom]) =>
      leastZoom * scale <= this.view.zoom ? name : "",
    );
    // Plotly never gives text back to a point that once had none, so a changed text is a new point.
    const ids = text.map((name, at) => `${at} ${name}`);
    const textfont = { ...trace.textfont, size: trace.textfont.size * scale };
    return { ...trace, marker, ids, text, textfont };
  }

  #followPanning() {
    const panned = (ranges) => {
      const middle = (axis) => (ranges[`${axis}.range[0]`] + ranges[`${axis}.range[1]`]) / 2;
      const [x, y] = [middle("xaxis"), middle("yaxis")];
      return Number.isFinite(x + y) ? this.view.with({ x, y }) : this.view;
    };
    this.graph.on("plotly_relayouting", (ranges) => this.onMove(panned(ranges)));
    this.graph.on("plotly_relayout", (ranges) => {
      this.view = this.drawnView = panned(ranges);
      this.fitted = false;
      this.onMove(this.view);
      this.onRest(this.view);
    });
  }

  #resized() {
    const { clientWidth: width, clientHeight: height } = this.frame;
    if (!this.drawing || !width || !height || (width === this.view?.width && height === this.view?.height))
      return;
    if (this.fitted || !this.view) return this.fit();
    this.view = this.view.with({ width, height });
    this.draw();
  }
}
