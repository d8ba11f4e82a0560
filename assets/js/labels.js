/* Dash's lists and uploads lack names and nest their roles, and take no property that would
 * mend that. So their elements are mended as they appear. */
(() => {
  const nameOf = (element) =>
    element.closest("[data-label]")?.dataset.label ??
    element.closest("[data-option]")?.querySelector("label, span")?.textContent;

  /** By selector, the attributes that an element should have; null removes one. */
  const MENDS = {
    // The button takes the focus itself, in place of an input that screen readers cannot see.
    ".dash-dropdown-focus-target": () => ({ hidden: "" }),
    "button.dash-dropdown": (button) => ({
      tabindex: "0",
      "aria-labelledby": null,
      "aria-haspopup": "dialog",
      "aria-label": `${nameOf(button)}: ${button.textContent}`,
    }),
    ".dash-dropdown-content": () => ({ "aria-label": "Choices" }),
    ".dash-dropdown-search": () => ({ "aria-label": "Search the choices" }),
    // Each choice holds a real radio button or checkbox, which speaks for itself.
    ".dash-options-list": () => ({ role: "group" }),
    ".dash-options-list-option": () => ({ role: null, "aria-selected": null }),
    ".upload input": () => ({ hidden: "" }), // its button opens it
  };

  function mend() {
    for (const [selector, wanted] of Object.entries(MENDS)) {
      for (const element of document.querySelectorAll(selector)) {
        for (const [name, value] of Object.entries(wanted(element))) {
          if (value == null) element.removeAttribute(name);
          else if (element.getAttribute(name) !== value) element.setAttribute(name, value);
        }
      }
    }
  }

  const attributeFilter = ["aria-selected", "aria-labelledby", "data-label"];
  new MutationObserver(mend).observe(document.body, { subtree: true, childList: true, characterData: true, attributeFilter });
})();
