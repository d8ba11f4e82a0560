/* When plotly is loaded, and when it draws. */
import { load, scriptOf } from "./server/requests.mjs";

const IDLE = 500; // milliseconds

export const loadPlotly = () => (window.Plotly ? Promise.resolve() : load("plotly"));

/** Dash draws all of a page's figures in one task. In turns, the first is seen sooner and the controls still answer.
 * @param {NonNullable<Window["Plotly"]>} plotly */
function takeTurns(plotly) {
  const { react } = plotly;
  /** @type {Promise<unknown>} */
  let last = Promise.resolve();
  plotly.react = (plot, figure) => {
    const drawn = last.then(() => plot.isConnected && react(plot, figure));
    last = drawn.catch(() => {}).then(() => document.hidden || new Promise((resolve) => setTimeout(resolve)));
    return drawn;
  };
}

// Whether Dash loaded it or we did.
document.addEventListener(
  "load",
  ({ target }) => {
    const isPlotly = target instanceof HTMLScriptElement && target.getAttribute("src") === scriptOf("plotly");
    if (isPlotly && window.Plotly) takeTurns(window.Plotly);
  },
  true,
);
document.addEventListener("vr:showing", () => Object.assign(window, { _dashPlotlyJSURL: scriptOf("plotly") }));

// A drag may bring figures to a page that has none, and should not then wait for the script to run.
document.addEventListener("vr:rest", () => {
  if (window.Plotly || document.body.hasAttribute("data-no-sliders")) return;
  setTimeout(() => document.querySelector("#view [role=img]") || loadPlotly().catch(() => {}), IDLE);
});
