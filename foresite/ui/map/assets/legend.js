import { element, svgElement } from "./dom.js";

export function fillLegend(legend, drawing, hidden = new Set()) {
  const entries = drawing.legend
    .filter((entry) => !hidden.has(entry.switch))
    .map(({ label, swatch }) =>
      element(
        "li",
        {},
        svgElement("svg", { viewBox: "-10 -10 20 20" }, svgElement("polygon", swatch)),
        label,
      ),
    );
  if (drawing.note) entries.push(element("li", { className: "fs-note" }, drawing.note));
  legend.replaceChildren(...entries);
}
