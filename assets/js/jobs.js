/* Long work. When a view is waiting for some, it starts once the sliders rest, and any edit stops it. */
(() => {
  const app = window.vitalRates;
  const setProps = (id, props) => window.dash_clientside.set_props(id, props);
  let running = null;
  let timer = null;

  function mark(state, share = 0) {
    document.body.dataset.job = state;
    document.body.style.setProperty("--done", share);
  }

  function start(state = "running") {
    // Dash files a job under its request, so two people's equal requests must not look equal.
    running = { ...app.page.request(), number: Math.floor(Math.random() * 2 ** 48) };
    mark(state);
    setProps("job-request", { data: running });
  }

  function stop(state) {
    clearTimeout(timer);
    if (running) setProps("job-cancel", { data: running.number });
    running = null;
    mark(state);
  }

  document.addEventListener("vr:edit", () => stop(document.body.dataset.job ?? "none"));
  document.addEventListener("vr:rest", ({ detail: reply }) => {
    if (!reply.waiting) return;
    clearTimeout(timer);
    timer = setTimeout(start, 300);
  });
  document.addEventListener("click", (event) => {
    const action = event.target.closest("[data-job-action]")?.dataset.jobAction;
    if (action === "cancel") stop("cancelled");
    if (action === "start") start();
  });

  Object.assign(window.dash_clientside.vitalRates, {
    jobProgress: (share) => void (running && typeof share === "number" && mark("running", share)),
    jobReply(text) {
      const reply = text && JSON.parse(text);
      if (running && reply?.refused) {
        running = null;
        mark(reply.refused);
        // At random, so that a room that asked together does not ask together again.
        timer = setTimeout(() => start(reply.refused), 1500 + 2000 * Math.random());
      }
      if (!running || reply?.number !== running.number) return;
      const request = running;
      running = null;
      mark("none");
      app.page.accept(reply, request);
    },
    /** A job that ends with no reply has died. */
    jobRunning(alive) {
      const job = running;
      if (alive === false && job?.started) setTimeout(() => running === job && stop("cancelled"), 1500);
      if (alive && job) Object.defineProperty(job, "started", { value: true });
    },
  });
})();
