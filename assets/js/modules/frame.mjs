/* The frame's own switches: the sliders' fold on a narrow screen, and the welcome strip. */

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

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof Element)) return;
  if (target.id === "fold") showSliders(document.body.dataset.sliders === "folded");
  if (target.matches(".welcome .dismiss")) {
    syncWelcome(true);
    document.getElementById("view")?.focus();
  }
});
syncWelcome(false);
