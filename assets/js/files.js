/* Files in and out, and the clipboard. */
(() => {
  const app = window.vitalRates;
  const MOST_BYTES = 20e6; // the server refuses more, and needs only the size to say so

  function save(name, url) {
    Object.assign(document.createElement("a"), { href: url, download: name }).click();
  }

  async function saveFigure(button) {
    const card = button.closest(".card");
    const { data, layout } = card.querySelector(".js-plotly-plot");
    const format = button.dataset.image;
    const title = { text: card.querySelector("h3").innerHTML, x: 0.01, font: { size: 15 } };
    const figure = { data, layout: { ...layout, title, margin: { ...layout.margin, t: 80 } } };
    const size = { width: 760, height: 460, scale: format === "png" ? 2 : 1 };
    save(button.dataset.name, await window.Plotly.toImage(figure, { format, ...size }));
  }

  /** The clipboard API is absent on a plain http address, as in a workshop. */
  function copy(button) {
    const area = Object.assign(document.createElement("textarea"), { value: button.dataset.copy || app.address.link() });
    button.after(area);
    area.select();
    button.dataset.copied = document.execCommand("copy");
    area.remove();
    button.focus();
    setTimeout(() => delete button.dataset.copied, 2000);
  }

  /** A report links back to this dashboard, and only the browser knows the address by which it is reached. */
  function addAddress({ target }) {
    const button = target.closest(".sends-address");
    if (!button) return;
    const address = { "export._address": location.origin + location.pathname };
    button.dataset.edits = JSON.stringify({ ...JSON.parse(button.dataset.edits), ...address });
  }

  /** Stops files that are too large before Dash reads them, which could freeze the page. */
  function refuseLarge(event) {
    const upload = event.target.closest(".upload");
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    if (!upload || files.reduce((sum, file) => sum + file.size, 0) <= MOST_BYTES) return;
    event.preventDefault();
    event.stopPropagation();
    app.page.edit({ [upload.dataset.option]: JSON.stringify(files.map(({ name, size }) => ({ name, size }))) });
    upload.querySelector("input").value = "";
  }

  document.addEventListener("click", addAddress, true);
  for (const type of ["change", "drop"]) document.addEventListener(type, refuseLarge, true);
  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-image]")) saveFigure(target.closest("[data-image]"));
    if (target.closest("[data-copy]")) copy(target.closest("[data-copy]"));
  });

  document.addEventListener("vr:reply", ({ detail: { file } }) => {
    if (!file) return;
    const url = URL.createObjectURL(new Blob([Uint8Array.from(atob(file.data), (c) => c.charCodeAt(0))]));
    save(file.name, url);
    setTimeout(() => URL.revokeObjectURL(url), 60000);
  });

  window.dash_clientside.vitalRates.filesChosen = () => {
    const { inputs_list: [uploads], states_list: [names] } = window.dash_clientside.callback_context;
    uploads.forEach(({ id, value }, position) => {
      if (!value) return;
      const files = [value].flat().map((url, n) => {
        const data = url.includes(",") ? url.slice(url.indexOf(",") + 1) : "";
        return { name: [names[position].value].flat()[n], size: Math.floor(data.replace(/=/g, "").length * 0.75), data };
      });
      app.page.edit({ [id.upload]: JSON.stringify(files) });
      window.dash_clientside.set_props(id, { contents: null });
    });
  };
})();
