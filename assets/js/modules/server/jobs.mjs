/* Long work. When a view is waiting for some, it starts once the sliders rest, and any edit stops it.
 * The server keeps a job only while it is asked for, so a request that is lost is simply made again. */
import { ask } from "./held.mjs";
import { Lost, call, loadPartsOf, pause } from "./requests.mjs";

const { page } = window.vitalRates;
const { dataset, style } = document.body;
const REST = 300; // milliseconds, as are the next two
const POLL = 300;
const RETRY = 2000;
const MOST_STARTS = 5;

/** @type {string | null} the path of the job that is wanted */
let wanted = null;
let timer = 0;

/** @param {string} state @param {string} [note] names one of the waiting card's sentences @param {number} [share] */
function mark(state, note = "", share = 0) {
  Object.assign(dataset, { job: state, jobNote: note });
  style.setProperty("--done", String(share));
}

/** @param {string} path */
const drop = (path) => call("DELETE", path).catch(() => {}); // if this is lost, the server drops it in time

/** @param {string} state @param {string} [note] */
function stop(state, note) {
  clearTimeout(timer);
  wanted = null;
  mark(state, note);
}

async function run() {
  const path = (wanted = `job/${crypto.getRandomValues(new Uint32Array(4)).join("-")}`);
  const request = { ...page.request(), number: 0 };
  let [started, starts, life, note, share] = [false, 0, "", "", 0];
  mark("running");
  while (wanted === path) {
    let hitch = "";
    try {
      const status = started ? JSON.parse(await call("GET", path)) : await ask("PUT", path, request);
      if (status.reply) await loadPartsOf(status.reply);
      if (wanted !== path) break;
      if (status.unreachable) hitch = "unreachable";
      else if (status.state === "full") hitch = "full";
      else if (status.state === "running") [started, life, share] = [true, status.life, status.share];
      else if (status.state === "done") {
        stop("none");
        page.accept(JSON.parse(status.reply), request);
      } else if (status.state === "unknown" && ++starts < MOST_STARTS) {
        [started, share, note] = [false, 0, life && status.life !== life ? "restarted" : "dropped"];
        await drop(path);
      } else stop("cancelled", "failed");
    } catch (error) {
      if (error instanceof Lost) hitch = "offline";
      else if (wanted === path) stop("cancelled", "failed");
    }
    if (wanted !== path) break;
    mark("running", hitch || note, share);
    await pause(hitch ? RETRY : POLL);
  }
  drop(path);
}

document.addEventListener("vr:edit", () => stop(dataset.job ?? "none"));
document.addEventListener("vr:rest", (event) => {
  if (!(/** @type {CustomEvent} */ (event).detail.waiting)) return;
  clearTimeout(timer);
  timer = setTimeout(run, REST);
});
document.addEventListener("click", ({ target }) => {
  const action = target instanceof Element && target.closest("[data-job-action]")?.getAttribute("data-job-action");
  if (action === "cancel") stop("cancelled");
  if (action === "start") run();
});
window.addEventListener("pagehide", () => wanted && drop(wanted));
