/* The form of a plan holds still while the results above it grow and shrink, and a new row takes the focus. */
/** @type {Element | null | undefined} */
let results = null;
let height = 0;
let scrolled = 0; // at that height; once the results shrink, the browser has already cut the view's own
let wanted = ""; // the key of a field that is about to appear

const resizing = new ResizeObserver(([{ target }]) => {
  const [view, heading] = [document.getElementById("view"), document.getElementById("plan-form")];
  if (!view || !heading || !target.isConnected) return;
  const change = target.getBoundingClientRect().height - height;
  height += change;
  const inUse = document.activeElement?.closest("#view-plan :is(.option, .actions)");
  const passed =
    heading.getBoundingClientRect().top - change < view.getBoundingClientRect().top + view.clientHeight / 4;
  if (inUse || (passed && scrolled > 0)) view.scrollTop = scrolled + change;
  scrolled = view.scrollTop;
});

function follow() {
  const found = document.querySelector("#view-plan > .blocks > .blocks");
  if (found !== results) {
    resizing.disconnect();
    results = found;
    height = found?.getBoundingClientRect().height ?? 0;
    if (found) resizing.observe(found);
  }
  const field = wanted && document.querySelector(`[data-option="${wanted}"] input`);
  if (!(field instanceof HTMLElement)) return;
  wanted = "";
  field.focus();
}

document.addEventListener(
  "scroll",
  ({ target }) => {
    if (!(target instanceof Element) || target.id !== "view") return;
    if (Math.abs((results?.getBoundingClientRect().height ?? height) - height) < 1) scrolled = target.scrollTop;
  },
  true,
);
document.addEventListener("click", ({ target }) => {
  wanted = (target instanceof HTMLElement && target.dataset.focus) || "";
});
new MutationObserver(follow).observe(document.body, { subtree: true, childList: true });
