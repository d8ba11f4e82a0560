/* A canvas over each of plotly's figures, which takes milliseconds to paint where plotly takes a tenth of a second.
 * `data-painted` tells the style sheet which of plotly's layers to hide beneath it. */
import { axisOf, paintAxis } from "./axes.mjs";
import { paintContour, paintHeatmap, paintScale } from "./grids.mjs";
import { paintBars, paintLabel, paintLine, paintPoints, paintShape } from "./marks.mjs";

/** @typedef {HTMLElement & { _fullLayout?: Part, _fullData: Part[], data: Part[], once(event: string, then: () => void): void }} Plot */

const PATIENCE = 1500; // milliseconds for plotly to draw

/** @type {Map<Plot, { canvas: HTMLCanvasElement, figure?: Part, cellFont: number, leaving?: number }>} */
const covered = new Map();

/** The figures on the page, by their descriptions. @returns {Map<string, Plot>} */
export function plots() {
  const found = [...document.querySelectorAll("#view [role=img] .js-plotly-plot")];
  return new Map(
    found.map((plot) => [plot.closest("[role=img]")?.getAttribute("aria-label") ?? "", /** @type {Plot} */ (plot)]),
  );
}

/** @param {Plot} plot @param {Part | undefined} figure with none, the plot is marked as out of date */
export function paint(plot, figure) {
  const layout = plot._fullLayout;
  if (!layout?.xaxis?._length) return;
  let cover = covered.get(plot);
  if (!cover?.canvas.isConnected) {
    const canvas = Object.assign(document.createElement("canvas"), { className: "painted" });
    const number = plot.querySelector(".heatmap-label text");
    covered.set(
      plot,
      (cover = { canvas, cellFont: number ? parseFloat(getComputedStyle(number).fontSize) : layout.font.size }),
    );
    plot.querySelector(".svg-container")?.append(canvas);
  }
  clearTimeout(cover.leaving);
  cover.leaving = undefined;
  plot.toggleAttribute("data-stale", !figure);
  if (!figure || figure === cover.figure) return;
  cover.figure = figure;
  const { canvas, cellFont } = cover;
  const [width, height] = [layout.width, layout.height].map((length) => Math.round(length * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  if (!pen) return;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, layout.width, layout.height);
  const [x, y] = [axisOf(figure, "x", layout.xaxis), axisOf(figure, "y", layout.yaxis)];
  const area = new DOMRect(layout.xaxis._offset, layout.yaxis._offset, layout.xaxis._length, layout.yaxis._length);
  const sheet = { pen, x, y, plot: area, font: layout.font };
  if (x.moved) paintAxis(pen, x, "x", area, layout.font);
  if (y.moved) paintAxis(pen, y, "y", area, layout.font);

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
  const scale = traces("heatmap").some(({ zmax }) => zmax !== heatmap.zmax);
  const bar = scale && plot.querySelector(".cbfill")?.getBoundingClientRect();
  if (bar) {
    const corner = canvas.getBoundingClientRect();
    paintScale(sheet, figure.data, new DOMRect(bar.x - corner.x, bar.y - corner.y, bar.width, bar.height));
  }
  const hidden = { marks: true, x: x.moved, y: y.moved, legend: legend(figure.data) !== legend(plot.data), scale };
  const names = Object.entries(hidden)
    .flatMap(([name, is]) => (is ? [name] : []))
    .join(" ");
  if (plot.dataset.painted !== names) plot.dataset.painted = names;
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
