/* Marks the sliders that a lesson's step is about, and brings them into sight once. */

/** @type {Element | undefined} */
let shown; // the first marked control, as it was when it was last brought into sight

/** @param {Element[]} controls */
function reveal(controls) {
  if (document.body.dataset.sliders === "folded") document.getElementById("fold")?.click();
  for (const control of controls.toReversed()) {
    for (let fold = control.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null)
      fold.open = true;
    control.scrollIntoView({ block: "nearest" });
  }
}

function mark() {
  const keys = document.querySelector(".lesson[data-move]")?.getAttribute("data-move")?.split(" ") ?? [];
  if (!keys.length && !shown) return;
  const controls = keys.flatMap((key) => {
    const [exact, name] = [CSS.escape(key), CSS.escape(key.replace(/^(set|effort)\./, ""))];
    return document.querySelector(`#sidebar [data-control="${name}"], #view [data-option="${exact}"]`) ?? [];
  });
  for (const old of document.querySelectorAll("[data-to-move]"))
    if (!controls.includes(old)) old.removeAttribute("data-to-move");
  for (const control of controls) control.toggleAttribute("data-to-move", true);
  if (controls[0] !== shown && controls.length) reveal(controls);
  [shown] = controls;
}

new MutationObserver(mark).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-move"] });
