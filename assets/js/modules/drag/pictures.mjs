/* A canvas over each of plotly's figures, which takes milliseconds to paint where plotly takes a tenth of a second.
 * `data-painted` tells the style sheet which of plotly's layers to hide beneath it. */
import { axisOf, paintAxis } from "./axes.mjs";
import { paintContour, paintHeatmap, paintScale } from "./grids.mjs";
import { paintBars, paintLabel, paintLine, paintPoints, paintShape } from "./marks.mjs";

/** @typedef {HTMLElement & { _fullLayout?: Part, _fullData: Part[], data: Part[], once(event: string, then: () => void): void }} Plot */

const PATIENCE = 1500; // milliseconds for plotly to draw

/** @type {Map<Plot, { canvas: HTMLCanvasElement, figure?: Part, cellFont: number, hidden: Set<string>, bar?: DOMRect, leaving?: number }>} */
const covered = new Map();

/** The figures on the page, with their descriptions. @returns {[string, Plot][]} */
export function plots() {
  const found = [...document.querySelectorAll("#view [role=img]")].flatMap((picture) => {
    const plot = picture.querySelector(".js-plotly-plot");
    return plot ? [[picture.getAttribute("aria-label") ?? "", plot]] : [];
  });
  return /** @type {[string, Plot][]} */ (found);
}

/** Which plots are in sight, since the others need no paint. Measuring them would force a layout for each picture. */
export class Sight {
  /** @type {Map<Element, boolean>} */
  #seen = new Map();

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.observer = new IntersectionObserver((entries) => {
      for (const { target, isIntersecting } of entries) this.#seen.set(target, isIntersecting);
      onChange();
    });
  }

  /** @param {Element} plot */
  has(plot) {
    if (!this.#seen.has(plot)) this.observer.observe(plot);
    return this.#seen.get(plot) ?? false;
  }
}

/** @param {Plot} plot @param {Part | undefined} figure with none, the plot is marked as out of date */
export function paint(plot, figure) {
  const layout = plot._fullLayout;
  if (!layout?.xaxis?._length) return;
  let cover = covered.get(plot);
  if (!cover?.canvas.isConnected) {
    const canvas = Object.assign(document.createElement("canvas"), { className: "painted" });
    const number = plot.querySelector(".heatmap-label text");
    const cellFont = number ? parseFloat(getComputedStyle(number).fontSize) : layout.font.size;
    covered.set(plot, (cover = { canvas, cellFont, hidden: new Set(["marks"]) }));
    plot.querySelector(".svg-container")?.append(canvas);
  }
  clearTimeout(cover.leaving);
  cover.leaving = undefined;
  plot.toggleAttribute("data-stale", !figure);
  if (!figure || figure === cover.figure) return;
  cover.figure = figure;
  const { canvas, cellFont, hidden } = cover;
  const [width, height] = [layout.width, layout.height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  if (!pen) return;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, layout.width, layout.height);
  const [x, y] = [axisOf(figure, "x", layout.xaxis), axisOf(figure, "y", layout.yaxis)];
  const area = new DOMRect(layout.xaxis._offset, layout.yaxis._offset, layout.xaxis._length, layout.yaxis._length);
  const sheet = { pen, x, y, plot: area, font: layout.font };
  // Hiding one of plotly's layers restyles the plot, so an axis that has once moved stays painted.
  if (x.moved || hidden.has("x")) paintAxis(pen, x, "x", area, layout.font);
  if (y.moved || hidden.has("y")) paintAxis(pen, y, "y", area, layout.font);

  /** @param {string} type @returns {Part[]} */
  const traces = (type) => figure.data.filter((/** @type {Part} */ trace) => trace.type === type);
  pen.save();
  pen.beginPath();
  pen.rect(area.x, area.y, area.width, area.height);
  pen.clip();
  const heatmap = plot._fullData.find(({ type }) => type === "heatmap") ?? {};
  for (const trace of traces("heatmap")) paintHeatmap(sheet, trace, heatmap, cellFont);
  for (const trace of traces("contour")) paintContour(sheet, trace);
  paintBars(sheet, traces("bar"), figure.layout);
  traces("scatter").forEach((trace, i, all) => {
    pen.globalAlpha = trace.opacity ?? 1;
    paintLine(sheet, trace, all[i - 1]);
  });
  pen.restore();
  for (const trace of traces("scatter")) if (trace.mode !== "lines") paintPoints(sheet, trace);
  for (const shape of figure.layout.shapes ?? []) paintShape(sheet, shape);
  for (const label of figure.layout.annotations ?? []) paintLabel(sheet, label);

  /** @param {Part[]} data */
  const legend = (data) => String(data.filter((trace) => trace.showlegend).map((trace) => trace.name));
  const scale = hidden.has("scale") || traces("heatmap").some(({ zmax }) => zmax !== heatmap.zmax);
  if (scale && (cover.bar ??= barOf(plot, canvas))) paintScale(sheet, figure.data, cover.bar);
  for (const [name, is] of Object.entries({ x: x.moved, y: y.moved, scale })) if (is) hidden.add(name);
  const names = [...hidden, ...(legend(figure.data) === legend(plot.data) ? [] : ["legend"])].join(" ");
  if (plot.dataset.painted !== names) plot.dataset.painted = names;
}

/** Where the colour bar is on the canvas. @param {Plot} plot @param {HTMLCanvasElement} canvas */
function barOf(plot, canvas) {
  const [bar, corner] = [plot.querySelector(".cbfill")?.getBoundingClientRect(), canvas.getBoundingClientRect()];
  return bar && new DOMRect(bar.x - corner.x, bar.y - corner.y, bar.width, bar.height);
}

/** @param {Plot} plot */
function uncover(plot) {
  covered.get(plot)?.canvas.remove();
  covered.delete(plot);
  delete plot.dataset.painted;
  plot.removeAttribute("data-stale");
}

/** Gives the figures back to plotly: at once, or for those in `redrawn` once it has drawn them. @param {Set<Plot>} redrawn */
export function handBack(redrawn = new Set()) {
  for (const [plot, cover] of covered) {
    if (!redrawn.has(plot)) {
      if (!cover.leaving) uncover(plot);
      continue;
    }
    const leave = () => cover.leaving && uncover(plot);
    cover.leaving = setTimeout(leave, PATIENCE);
    plot.once("plotly_afterplot", leave);
  }
}
