/* "My work": one panel for the open model. Any element with `data-my-work` opens it. */
import * as page from "../page.mjs";
import * as actions from "./actions.mjs";
import { isListed } from "./database.mjs";
import { isRecords, isWork } from "./keys.mjs";
import * as models from "./models.mjs";
import { EXTENSION } from "./project.mjs";

const panel = Object.assign(document.createElement("dialog"), { id: "work" });
panel.setAttribute("aria-labelledby", "work-title");
panel.innerHTML = `
  <header><h2 id="work-title">My work</h2><button class="link" name="close">Close</button></header>
  <p data-says="status"></p>
  <form class="row">
    <label>Name <input name="name" maxlength="120" required autocomplete="off"></label>
    <button class="button">Rename</button>
  </form>
  <div class="row">
    <button class="button" name="duplicate"></button>
    <button class="button" name="remove"></button>
    <button class="button" name="undo"></button>
  </div>
  <h3>Project file</h3>
  <p>One file holds the model, its sliders, the Build form, the plan and the fits.</p>
  <label data-says="records"><input type="checkbox" name="records"> Include my field records, which may show where animals live</label>
  <div class="row">
    <button class="button main" name="save">Save a project file</button>
    <button class="button" name="open">Open a project file</button>
    <input type="file" name="file" hidden>
  </div>
  <p class="note" data-says="storage"></p>`;
document.body.append(panel);

/** @param {string} name */
const control = (name) => /** @type {HTMLInputElement} */ (panel.querySelector(`[name=${name}]`));
/** @param {string} name */
const line = (name) => /** @type {HTMLElement} */ (panel.querySelector(`[data-says=${name}]`));
const form = /** @type {HTMLFormElement} */ (panel.querySelector("form"));

/** @param {boolean} persisted */
const storageNote = (persisted) =>
  `Your work is kept only in this browser, and only for the address ${location.origin}: at another address or port it ` +
  `will not be there. ${
    persisted
      ? "The browser has agreed to keep it, but clearing its site data erases it."
      : "The browser may clear it when short of space, after a time unused, or when a private window closes."
  } Save a project file of anything that matters.`;

function show() {
  const [{ id }, name, keys] = [models.visit, actions.name(), Object.keys(page.state())];
  const [isStudy, last] = [!isListed(id), actions.lastDone()];
  line("status").textContent = isStudy
    ? `${name} is built in, and always opens at its published rates. Your plan, fits and records are kept with it. Duplicate it to keep the sliders too.`
    : id
      ? `${name} is kept as you work, with its plan, fits and records.`
      : `${name} came from a link. It is kept once you change it.`;
  form.hidden = isStudy;
  control("name").value = name;
  control("duplicate").textContent = id ? "Duplicate" : "Keep it now";
  control("remove").textContent = isStudy ? "Delete my work on it" : "Delete";
  control("remove").hidden = !models.present() || (isStudy && !keys.some(isWork));
  Object.assign(control("undo"), { hidden: !last, textContent: `Undo ${last?.what}` });
  line("records").hidden = !keys.some(isRecords);
  control("records").checked = false;
  line("storage").textContent = storageNote(false);
  navigator.storage?.persisted?.().then((persisted) => (line("storage").textContent = storageNote(persisted)));
  panel.showModal();
}

/** @param {() => Promise<unknown>} action */
const closing = (action) => () => {
  panel.close();
  page.busy(action);
};

for (const [name, act] of Object.entries({
  close: () => panel.close(),
  duplicate: closing(actions.duplicate),
  remove: closing(actions.remove),
  undo: closing(actions.undo),
  save: () => actions.saveProject(control("records").checked),
  open: () => control("file").click(),
}))
  control(name).addEventListener("click", act);

form.addEventListener("submit", (event) => {
  event.preventDefault();
  closing(() => actions.rename(control("name").value))();
});
document.addEventListener("click", ({ target }) => {
  if (target instanceof Element && target.closest("[data-my-work]")) show();
});

/** A project file opens as one wherever it is given, such as to Import. @param {Event} event */
function takeProject(event) {
  const target = /** @type {HTMLInputElement} */ (event.target);
  const [file] = (event instanceof DragEvent ? event.dataTransfer?.files : target.files) ?? [];
  if (!file || !(target === control("file") || file.name.toLowerCase().endsWith(EXTENSION))) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  panel.close();
  actions.openProject(file).then(() => target.type === "file" && (target.value = ""));
}

for (const type of ["change", "drop"]) window.addEventListener(type, takeProject, true);
