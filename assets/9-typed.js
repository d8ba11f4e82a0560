/* Dash reports a field some time after it loses the cursor, which can be after a button's click.
 * So what is being typed is sent as the press begins, and the button acts on it. */
document.addEventListener(
  "pointerdown",
  (event) => {
    const field = document.activeElement;
    if (!event.target.closest("[data-edits]") || !field?.matches("input[id^='{']")) return;
    const { page, regions } = window.vitalRates;
    const id = JSON.parse(field.id);
    if (id.kind === "field" && regions.isEdit(id, field.value)) page.edit({ [id.key]: field.value }, id.kind);
  },
  true,
);
