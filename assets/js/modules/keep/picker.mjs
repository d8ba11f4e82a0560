/* The user's models in the species list. The server lists the studies, and never learns of the others. */
import { isListed } from "./database.mjs";
import * as models from "./models.mjs";

export const OWN = "own:"; // then a model's id

/** @param {Tree | string} node @returns {Tree | undefined} */
function speciesIn(node) {
  if (typeof node === "string") return undefined;
  return node.props.id?.key === "study" ? node : node.props.children?.map(speciesIn).find(Boolean);
}

/** @param {Tree} picker as the server sent it */
export function withModels(picker) {
  const tree = structuredClone(picker);
  const { props } = /** @type {Tree} */ (speciesIn(tree));
  const { id, name } = models.visit;
  const own = models.listed().map((kept) => ({ value: OWN + kept.id, label: `Yours: ${kept.name}` }));
  if (isListed(id)) {
    props.value = OWN + (id ?? "");
    const label = id ? `Yours: ${name ?? models.title}` : `From a link: ${models.title}`;
    if (!models.present()) own.unshift({ value: props.value, label });
  }
  props.options = [...props.options.filter((/** @type {Part} */ { value }) => value !== OWN), ...own];
  props.searchable = props.options.length > 12;
  return tree;
}
