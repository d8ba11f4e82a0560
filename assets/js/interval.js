/* The interval under λ has a gate of its own, and is asked for once the page has caught up. */
(() => {
  const app = window.vitalRates;
  let timer = null;
  const mark = (state) => (document.body.dataset.interval = state);

  const request = () => ({ ...app.page.request(null), edits: {} });
  const gate = new app.Gate("interval", request, (reply, asked) => {
    if (asked.version !== request().version) return;
    app.regions.show(reply.regions, () => true);
    if (document.body.dataset.state === "ready") mark("ready");
  });

  document.addEventListener("vr:edit", () => {
    clearTimeout(timer);
    mark("stale");
  });
  document.addEventListener("vr:rest", () => {
    clearTimeout(timer);
    timer = setTimeout(() => gate.ask(), 80);
  });
  window.dash_clientside.vitalRates.intervalReply = (text) => void (text && gate.reply(text));
})();
