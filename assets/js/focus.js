/* The keyboard's place on the page: skip links, menus, and a focus that outlives a redraw. */
(() => {
  const REGIONS = "#picker, #actions, #places, #sidebar, #headline, #lesson, #view";
  const byId = (id) => document.getElementById(id);
  const nameOf = (element) => element.id || (element.getAttribute("aria-label") ?? element.textContent);
  let last = null; // what had the focus

  /** When the focused element has gone, the focus goes to its successor, or else to its region. */
  function restore() {
    const view = byId("view");
    if (!view) return;
    const predicting = Boolean(document.querySelector(".predicting"));
    if (view.inert !== predicting) view.inert = predicting; // the view would give the answer away
    if (!last) return;
    const { element, name, region } = last;
    const usable = (other) => other.isConnected && !other.disabled && !other.closest("[inert]");
    if (usable(element) || ![document.body, element].includes(document.activeElement)) return;
    const twins = [...region.querySelectorAll(element.tagName)].filter((other) => name && nameOf(other) === name);
    const places = [...(twins.length === 1 ? twins : []), region, view, byId("lesson")];
    last = null;
    for (const place of places.filter((other) => usable(other) && other.offsetHeight)) {
      place.focus({ preventScroll: true });
      if (document.activeElement === place) return;
    }
  }

  function closeMenus(keeps) {
    for (const menu of document.querySelectorAll(".menu[open]")) {
      if (keeps(menu)) continue;
      if (menu.contains(document.activeElement)) menu.firstChild.focus();
      menu.open = false;
    }
  }

  document.addEventListener("focusin", ({ target }) => {
    const region = target.closest(REGIONS);
    // A grid and an open list look after their own focus.
    last = region && !target.closest(".grid, .dash-dropdown-content") ? { element: target, name: nameOf(target), region } : null;
    closeMenus((menu) => menu.contains(target) || target.contains(menu));
  });
  document.addEventListener("pointerdown", () => (last = null), true);
  document.addEventListener("keydown", ({ key }) => key === "Escape" && closeMenus(() => false));
  document.addEventListener("click", (event) => {
    closeMenus((menu) => menu.firstChild.contains(event.target));
    if (!event.target.matches(".skip, .jump")) return;
    event.preventDefault(); // the address's # holds the model
    const place = document.querySelector(event.target.hash);
    if (event.target.matches(".jump")) {
      place.scrollIntoView();
      return Object.assign(place, { tabIndex: -1 }).focus({ preventScroll: true });
    }
    [place, place.inert ? byId("lesson") : byId("fold")].find((other) => !other.inert && other.offsetHeight)?.focus();
  });
  new MutationObserver(restore).observe(document.body, { subtree: true, childList: true, attributeFilter: ["disabled", "class"] });
})();
