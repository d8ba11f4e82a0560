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
    const area = Object.assign(document.createElement("textarea"), { value: button.dataset.copy || location.href });
    button.after(area);
    area.select();
    button.dataset.copied = document.execCommand("copy");
    area.remove();
    button.focus();
    setTimeout(() => delete button.dataset.copied, 2000);
  }

  document.addEventListener("click", ({ target }) => {
    if (target.closest("[data-image]")) saveFigure(target.closest("[data-image]"));
    if (target.closest("[data-copy]")) copy(target.closest("[data-copy]"));
    for (const menu of document.querySelectorAll(".menu[open]")) {
      if (!menu.firstChild.contains(target)) menu.open = false;
    }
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
        return { name: [names[position].value].flat()[n], size: Math.floor(data.length * 0.75), data };
      });
      const tooLarge = files.reduce((sum, file) => sum + file.size, 0) > MOST_BYTES;
      app.page.edit({ [id.upload]: JSON.stringify(files.map((file) => (tooLarge ? { ...file, data: "" } : file))) });
      window.dash_clientside.set_props(id, { contents: null });
    });
  };
})();
