// The slides of foresite/ui/slide_show.py: a preview in the page that can take over the whole screen.

import { element, whenRemoved } from "./dom.js";
import { fillLegend } from "./legend.js";
import { Plot } from "./plot.js";

// Clickers send Page Down and Page Up. The other keys are left to the page until the show has the screen.
const STEPS = { ArrowRight: 1, PageDown: 1, ArrowLeft: -1, PageUp: -1 };
const STEPS_ON_STAGE = {
  ...STEPS,
  " ": 1,
  Enter: 1,
  ArrowDown: 1,
  ArrowUp: -1,
  Backspace: -1,
  Home: -Infinity,
  End: Infinity,
};
const NATURAL_WIDTH = 1150; // of the stage, at which marks have their usual size
const LEGEND_SHARE = 0.075; // of the map's height, the same on every slide so that the map holds still

const LETTERS_AT_FULL_SIZE = 220;

export function render(host, data) {
  host.show ??= new SlideShow(host);
  host.show.update(data);
}

class SlideShow {
  step = 0;

  constructor(host) {
    this.words = element("div", { className: "fs-words", ariaLive: "polite" });
    this.chart = element("div", { className: "fs-chart" });
    this.legend = element("ul", { className: "fs-legend" });
    this.frame = element("div", { className: "fs-map" });
    this.plot = this.frame.plot = new Plot(this.frame);
    this.plot.covered = () => ({ right: 0, bottom: LEGEND_SHARE * this.frame.clientHeight });
    this.plot.scale = () => Math.max(1, this.stage.clientWidth / NATURAL_WIDTH);
    this.frame.append(this.legend);
    const slide = element(
      "div",
      { className: "fs-slide" },
      this.words,
      element("div", { className: "fs-picture" }, this.frame, this.chart),
    );
    this.stage = element("div", { className: "fs-stage", tabIndex: -1, onclick: () => this.#go(1) }, slide);

    const button = (label, onclick, className = "") =>
      element("button", { type: "button", onclick, className }, label);
    const bar = element(
      "div",
      { className: "fs-slide-bar" },
      button("Start the presentation", () => this.#takeScreen(), "fs-primary"),
      button("Back", () => this.#go(-1)),
      button("Next", () => this.#go(1)),
      element("span", {}, "Step with the arrow keys, a clicker or a click. Esc leaves the full screen."),
    );
    host.replaceChildren(bar, this.stage);

    const listening = new AbortController();
    const options = { signal: listening.signal };
    document.addEventListener("keydown", (event) => this.#key(event), options);
    document.addEventListener(
      "fullscreenchange",
      () => document.fullscreenElement || this.#leaveScreen(),
      options,
    );
    whenRemoved(host, () => listening.abort());
  }

  update({ name, slides }) {
    if (slides === this.source && name === this.name) return;
    Object.assign(this, { name, source: slides, slides: JSON.parse(slides) });
    this.#go(0);
  }

  #go(steps) {
    this.step = Math.min(Math.max(this.step + steps, 0), this.slides.length - 1);
    const { title, figure, unit, caption, text, colour, drawing, chart } = this.slides[this.step];
    const fit = Math.sqrt(LETTERS_AT_FULL_SIZE / (text.length || 1));
    const dots = this.slides.map((_, index) =>
      element("i", { className: index <= this.step ? "fs-seen" : "" }),
    );
    this.words.replaceChildren(
      element("p", { className: "fs-name" }, this.name),
      element("h2", {}, title),
      element("p", { className: "fs-caption" }, caption),
      element("p", { className: "fs-figure", style: `color: ${colour}; --digits: ${figure.length}` }, figure),
      element("p", { className: "fs-unit", style: `color: ${colour}` }, unit),
      element("p", { className: "fs-text", style: `--fit: ${fit}` }, text),
      element(
        "div",
        { className: "fs-dots", role: "img", ariaLabel: `Step ${this.step + 1} of ${dots.length}` },
        ...dots,
      ),
    );
    this.stage.dataset.shows = drawing ? "map" : chart ? "chart" : "words";
    this.chart.replaceChildren(...(chart ? [element("h3", {}, chart.title), ...chart.rows.map(barOf)] : []));
    if (!drawing) return;
    fillLegend(this.legend, drawing);
    this.plot.show(drawing, true);
  }

  #key(event) {
    const staged = this.stage.classList.contains("fs-staged");
    if (!this.stage.isConnected || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") this.#leaveScreen();
    const steps = (staged ? STEPS_ON_STAGE : STEPS)[event.key];
    if (!steps || event.target.matches("input, textarea")) return;
    event.preventDefault();
    this.#go(steps);
  }

  // Where the browser refuses the full screen, the stage still fills the window.
  #takeScreen() {
    this.stage.classList.add("fs-staged");
    this.stage.focus();
    this.stage.requestFullscreen?.().catch(() => {});
  }

  #leaveScreen() {
    this.stage.classList.remove("fs-staged");
    if (document.fullscreenElement) document.exitFullscreen();
  }
}

function barOf({ label, text, colour, start, length, mark }) {
  const track = element(
    "div",
    { className: "fs-track" },
    element("i", { style: `left: ${start}%; width: ${length}%; background: ${colour}` }),
  );
  if (mark !== null) track.append(element("i", { className: "fs-mark", style: `left: ${mark}%` }));
  return element(
    "div",
    { className: "fs-bar" },
    element("p", {}, element("span", {}, label), element("b", {}, text)),
    track,
  );
}
