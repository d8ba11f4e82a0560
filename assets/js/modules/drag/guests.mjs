/* Figures that a frame has and the page at rest lacks, such as elasticities once a survival has left 0.
 * plotly draws each once, outside React, for its axes and legend; after that it is painted like any other. */
import { loadPlotly } from "../plotly.mjs";

/** @type {Map<string, HTMLElement>} */
const made = new Map();
/** @type {WeakMap<Element, Part>} the latest figure of each that plotly has yet to draw */
const undrawn = new WeakMap();

/** What plotly draws of a figure and the painter does not. Figures that share it can take each other's place.
 * @param {Part} figure */
export const furnitureOf = ({ data, layout }) =>
  JSON.stringify([
    [layout.xaxis, layout.yaxis].map((axis) => [axis.title?.text, axis.type, axis.visible]),
    data.some((/** @type {Part} */ trace) => trace.type === "heatmap"),
  ]);

/** The properties of Dash's graph in a picture. @param {Tree} picture */
export const graphOf = ({ props: { children = [] } }) => /** @type {Tree} */ (children[0]).props;

/** The element for a figure, the same one throughout a drag. @param {Tree} picture */
export function guest(picture) {
  const { figure, style } = graphOf(picture);
  const name = picture.props["aria-label"] + furnitureOf(figure);
  const plot = made.get(name) ?? Object.assign(document.createElement("div"), { className: "js-plotly-plot" });
  if (!made.has(name) || undrawn.has(plot)) undrawn.set(plot, figure);
  made.set(name, plot);
  plot.style.height = `${style.height}px`;
  return plot;
}

/** Has plotly draw one of those that wait, so that the hand is held up by one at a time.
 * @param {HTMLElement[]} plots @param {() => void} then */
export function drawNext(plots, then) {
  const plot = plots.find((each) => undrawn.has(each));
  if (!plot) return;
  if (!window.Plotly) return void loadPlotly().then(then, () => {});
  const { data, layout } = structuredClone(undrawn.get(plot)) ?? {};
  undrawn.delete(plot);
  // The painter draws the labels, and the cells unless plotly must size their numbers.
  for (const trace of data) {
    if (trace.type === "heatmap" && !trace.text && layout.xaxis.range && layout.yaxis.range)
      Object.assign(trace, { x: [0], y: [0], z: [[0]] });
  }
  window.Plotly.newPlot(plot, data, { ...layout, annotations: [], shapes: [] }, { staticPlot: true }).then(then);
}

export function dismiss() {
  for (const plot of made.values()) window.Plotly?.purge(plot);
  made.clear();
}
