/* A marked term's definition, on hover, focus or tap. It is one element on the body, so nothing clips it.
 * Screen readers have the same words from the term's aria-description. */
(() => {
  const MARGIN = 8;
  const tip = Object.assign(document.createElement("div"), { id: "definition", hidden: true });
  tip.setAttribute("aria-hidden", "true");
  document.body.append(tip);
  let shown = null;
  let leaving = null;

  const termAt = (event) => event.target.closest?.(".term");

  function hide() {
    shown = null;
    tip.hidden = true;
  }

  function show(term) {
    clearTimeout(leaving);
    const box = term.getBoundingClientRect();
    if (!term.isConnected || box.bottom <= 0 || box.top >= innerHeight) return hide();
    shown = term;
    tip.textContent = term.getAttribute("aria-description");
    tip.hidden = false;
    tip.style.left = "0";
    const { width, height } = tip.getBoundingClientRect();
    const fitsBelow = box.bottom + height + MARGIN <= innerHeight;
    const room = document.documentElement.clientWidth - width - MARGIN;
    tip.style.left = `${Math.max(MARGIN, Math.min(box.left, room))}px`;
    tip.style.top = `${fitsBelow ? box.bottom + 2 : Math.max(MARGIN, box.top - height - 2)}px`;
  }

  document.addEventListener("pointerover", (event) => {
    if (event.pointerType === "touch" || event.buttons) return;
    clearTimeout(leaving);
    if (termAt(event)) show(termAt(event));
    // The delay lets the pointer cross to the definition, which stays while it is there.
    else if (shown && event.target !== tip && shown !== document.activeElement) leaving = setTimeout(hide, 120);
  });
  for (const type of ["focusin", "click"]) {
    document.addEventListener(type, (event) => (termAt(event) ? show(termAt(event)) : hide()));
  }
  document.addEventListener("focusout", (event) => event.target === shown && hide());
  document.addEventListener("keydown", (event) => event.key === "Escape" && hide());
  document.addEventListener("scroll", () => shown && show(shown), true);
  document.addEventListener("vr:edit", hide);
  window.addEventListener("resize", hide);
})();
