/* After each key, Dash's text field puts the caret back from a timer. On a busy page the next key comes first, so the
 * caret goes back too far and 150 becomes 105. The browser keeps the caret well without it. */
document.addEventListener(
  "input",
  ({ target }) => {
    if (target instanceof HTMLInputElement && target.closest(".dash-input")) target.setSelectionRange = () => {};
  },
  true,
);
