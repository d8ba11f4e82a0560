/* The project file, which docs/sharing.md describes. It is written here, so that it can be saved with no connection,
 * and checked by the server, in components/frame/keeping.py. */
import { KEYS, isPrivate, isWork, only, optionOf, viewOf } from "./keys.mjs";

export const EXTENSION = ".vitalrates";
const MOST_SENT = 20e6; // bytes, as in demography/limits.py

/** A private value is taken for field records unless it is known to be a result. @param {string} key */
export const isFieldData = (key) => isPrivate(key) && isWork(key) && !KEYS.results.includes(optionOf(key));

/** @param {string} name @param {State} state @param {boolean} withRecords */
export function projectFile(name, state, withRecords) {
  /** @param {string} key */
  const wanted = (key) =>
    isPrivate(key) ? isWork(key) : key === "view" || !(KEYS.page.includes(key) || viewOf(key) === "lessons");
  const project = {
    kind: "Vital Rates project",
    format: 1,
    name,
    state: only(state, (key) => wanted(key) && !isFieldData(key)),
    records: withRecords ? only(state, isFieldData) : {},
  };
  const stem = name.replace(/[^\p{L}\p{M}\p{N}]+/gu, "-").replace(/^-|-$/g, "");
  return new File(
    [`${JSON.stringify(project, null, 1)}\n`],
    [...(stem || "project")].slice(0, 60).join("") + EXTENSION,
  );
}

/** Field records need no check, and may be large, so they stay here. @param {File} file */
async function apart(file) {
  try {
    const { records, ...rest } = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer()));
    if (records.constructor === Object && Object.values(records).every((text) => typeof text === "string"))
      return { body: new Blob([JSON.stringify(rest)]), records: only(records, isFieldData) };
  } catch {
    // The server says what is wrong with it.
  }
  return { body: file, records: {} };
}

/** @param {File} file @returns {Promise<{ name: string, state: State } | { problem: string }>} */
export async function readProject(file) {
  const { body, records } = await apart(file);
  if (body.size > MOST_SENT) return { problem: `${file.name} is not a whole project file, and is too large to check.` };
  try {
    const response = await fetch(`project?${new URLSearchParams({ name: file.name })}`, { method: "POST", body });
    const found = await response.json();
    return "problem" in found ? found : { name: found.name, state: { ...found.state, ...records } };
  } catch {
    return { problem: `${file.name} was not opened, as the dashboard did not answer. Try again.` };
  }
}
