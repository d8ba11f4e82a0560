/* The frame's own switches: what it makes room for, the sliders' fold on a narrow screen, and the welcome strip. */

const DISMISSED = "vitalrates.welcomed";

/** @param {boolean} open */
function showSliders(open) {
  document.body.dataset.sliders = open ? "open" : "folded";
  document.getElementById("fold")?.setAttribute("aria-expanded", String(open));
}

/** @param {boolean} dismissing */
function syncWelcome(dismissing) {
  let dismissed = dismissing;
  try {
    if (dismissing) localStorage.setItem(DISMISSED, "yes");
    dismissed = localStorage.getItem(DISMISSED) !== null;
  } catch {
    // A browser that keeps nothing shows the strip again next time.
  }
  document.documentElement.classList.toggle("welcomed", dismissed);
}

// The style sheet could tell with `#shell:has(…)`, but then each element that plotly adds would restyle the whole page.
document.addEventListener("vr:showing", (event) => {
  const { places, lesson } = /** @type {CustomEvent<Reply>} */ (event).detail.regions;
  const [shell, classes] = [document.getElementById("shell"), lesson.props.className?.split(" ") ?? []];
  document.body.toggleAttribute("data-no-sliders", places.props["data-sliders"] === "false");
  for (const name of ["lesson", "predicting"]) shell?.toggleAttribute(`data-${name}`, classes.includes(name));
});
document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  if (target.id === "fold") showSliders(document.body.dataset.sliders === "folded");
  if (target.matches(".welcome .dismiss")) {
    syncWelcome(true);
    document.getElementById("view")?.focus();
  }
});
syncWelcome(false);
