/* A report links back to this dashboard, and only the browser knows the address by which it is reached. */
document.addEventListener(
  "click",
  ({ target }) => {
    const button = target.closest(".sends-address");
    if (!button) return;
    const address = { "export._address": location.origin + location.pathname };
    button.dataset.edits = JSON.stringify({ ...JSON.parse(button.dataset.edits), ...address });
  },
  true,
);
