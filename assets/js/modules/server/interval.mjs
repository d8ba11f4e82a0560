/* The interval under λ has a gate of its own, and is asked for once the page has caught up. */
import { Gate } from "./gate.mjs";

const { page, regions } = window.vitalRates;
let timer = 0;

const request = () => ({ ...page.request(null), edits: {} });
const gate = new Gate("interval", request, (reply, asked) => {
  if (asked.version !== request().version) return;
  regions.show(reply.regions, () => true);
  if (document.body.dataset.state === "ready") document.body.dataset.interval = "ready";
});

document.addEventListener("vr:edit", () => {
  clearTimeout(timer);
  document.body.dataset.interval = "stale";
});
document.addEventListener("vr:rest", () => {
  clearTimeout(timer);
  timer = setTimeout(() => gate.ask(), 80);
});
