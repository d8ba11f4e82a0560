/* What the user can do with a model: rename, duplicate, delete, undo, and save or open a project file. */
import * as page from "../page.mjs";
import { isListed } from "./database.mjs";
import { KEYS, SCENARIO, isPrivate, isRecords, isWork, only, partFrom, partsIn, roams, viewOf } from "./keys.mjs";
import * as models from "./models.mjs";
import { notify } from "./notice.mjs";
import { projectFile, readProject } from "./project.mjs";

const [NAME, REVISES] = ["model._name", "model._revises"]; // as in components/links.py

/** @type {{ what: string, run: () => Promise<unknown>, during?: object }[]} one with `during` holds for that visit only */
let undoable = [];
/** @type {{ state: State, name: string, visit: object } | null} at the last reply */
let previous = null;
let undoing = false;

export const name = () => models.present()?.name ?? models.title;
export const lastDone = () => undoable.findLast(({ during }) => !during || during === models.visit);

/** @param {string} said @param {string} what @param {() => Promise<unknown>} run @param {object} [during] */
function done(said, what, run, during) {
  undoable.push({ what, run, during });
  if (said) notify(said, ["Undo", undo]);
}

export async function undo() {
  const last = lastDone();
  if (!last || undoing) return;
  undoable = undoable.filter((other) => other !== last);
  undoing = true;
  await page.busy(last.run).finally(() => (undoing = false));
  notify(`Undone: ${last.what}.`);
}

/** @param {string | null} id */
const show = (id) =>
  page.open(async () => (isListed(id) ? models.reopen(id ?? "") : models.arrive(models.sourceOf(id ?? ""))));

/** Keeps `state` as a new model, and opens it. @param {string} name @param {State} state */
async function add(name, state) {
  const next = models.visitTo(null, { name, unsaved: partsIn(state) });
  await page.open(async () => ({ next, state }));
  await models.refresh();
  return next.id;
}

/** @param {string} typed */
export async function rename(typed) {
  const [wanted, old, { visit }] = [typed.trim(), name(), models];
  if (!wanted || wanted === old || !isListed(visit.id)) return;
  const before = lastDone();
  if ("model" in page.state()) page.edit({ [NAME]: wanted });
  await page.rested();
  await models.refresh();
  const { id } = visit;
  if (!id || ("model" in page.state() && models.title !== wanted)) return; // refused, with a message
  await models.relabel(id, wanted);
  const last = lastDone();
  if (last && last !== before) last.what = "the new name";
  else done("", "the new name", () => models.relabel(id, old));
  notify(`${old} is now ${name()}.`, ["Undo", undo]);
}

export async function duplicate() {
  await page.rested();
  const { id: original } = models.visit;
  const copy = await add(
    original ? `${name()} (copy)` : name(),
    only(page.state(), (key) => !roams(key)),
  );
  if (!copy || !original) return notify(`${name()} is kept in this browser.`);
  done(`You are now working on ${name()}.`, "the copy", async () => {
    await show(original);
    // It may have been worked on since, so this too can be undone.
    const restore = await models.remove(copy);
    if (restore) done("", "the deletion of the copy", async () => show(await restore()));
  });
}

export async function remove() {
  await page.rested();
  const [{ id }, called] = [models.visit, name()];
  const source = { study: page.state().study ?? KEYS.studies[0] };
  const restore = await models.remove(id ?? "");
  if (!restore) return;
  // The file that it was imported from goes too.
  await page.open(
    () => models.arrive(source),
    (key) => roams(key) && !isPrivate(key),
  );
  const what = isListed(id) ? called : `Your work on ${called}`;
  done(`${what} is deleted. You can undo that until this tab is closed or reloaded.`, "the deletion", async () =>
    show(await restore()),
  );
}

/** @param {boolean} withRecords */
export function saveProject(withRecords) {
  const file = projectFile(name(), page.state(), withRecords);
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement("a"), { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** It opens as a new model, so it replaces nothing. @param {File} file */
export const openProject = (file) =>
  page.busy(async () => {
    const found = await readProject(file);
    if ("problem" in found) return notify(found.problem, undefined, "problem");
    const pins = Object.keys(page.state()).filter((key) => roams(key) && viewOf(key) && !isPrivate(key));
    // The tab's own pins and lesson are kept nowhere else, so the file's do not replace them.
    const state = only(found.state, (key) => !pins.some((other) => viewOf(other) === viewOf(key)));
    await add(found.name, state);
    notify(`${file.name} is open, and kept in this browser as ${name()}.`);
  });

document.addEventListener("vr:reply", (event) => {
  const [before, { visit }] = [previous, models];
  previous = { state: page.state(), name: name(), visit };
  // Whoever sent the link sees something else.
  if (!before && visit.linked && partsIn(visit.base).includes(`${page.state().view}.`))
    notify(`This shows the work on ${name()} that this browser kept, which was not in the link.`);
  if (!(/** @type {CustomEvent} */ (event).detail.revised) || undoing || before?.visit !== visit) return;
  const label = (visit.id && models.present()?.name) || before.name;
  const takeBack = async () => {
    page.edit({ ...partFrom(before.state, SCENARIO), [REVISES]: "1" });
    await page.rested();
    await models.refresh();
    await models.relabel(visit.id ?? "", label);
  };
  done("", "the last change to the model", takeBack, visit);
});
window.addEventListener("popstate", () => (undoable = undoable.filter(({ during }) => !during)));

models.events.addEventListener("copied", (event) => {
  const { copy, original } = /** @type {CustomEvent} */ (event).detail;
  notify(`This browser holds another version of ${original}, which is unchanged. Yours is now kept as ${copy}.`);
});

// Someone who gave their records first and chose the species afterwards should not have to start again.
document.addEventListener("vr:opened", (event) => {
  const [left, now] = [/** @type {CustomEvent} */ (event).detail, page.state()];
  /** @param {State} state */
  const inView = (state) => only(state, (key) => isWork(key) && viewOf(key) === now.view);
  const hasRecords = (/** @type {State} */ state) => Object.keys(inView(state)).some(isRecords);
  if (!hasRecords(left.state) || hasRecords(now) || Object.keys(inView(now)).some((key) => key.endsWith("_fits")))
    return;
  notify(`Your records stay with ${left.title}.`, ["Use them here too", () => page.edit(inView(left.state))]);
});
