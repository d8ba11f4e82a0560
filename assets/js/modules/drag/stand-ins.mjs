/* Blocks that a frame has and the page at rest lacks. They are for the eye alone: they have no id, and do nothing.
 * Each is used again for the next frame, since adding an element can restyle the whole page. */
import { furnitureOf, graphOf, guest } from "./guests.mjs";

export const HTML = "dash_html_components";

/** @type {{ node: ChildNode, next: Node | null }[]} in the order in which they were placed */
const placed = [];
let used = 0;

/** @param {Tree} tree */
export const childrenOf = (tree) => (tree.props.children ?? []).filter((child) => child !== "");

/** @param {Tree | string} node */
const isPicture = (node) => typeof node !== "string" && node.props.role === "img";

/** A figure's card is of one kind with those that have its axes. @param {Tree | string} node */
export function kindOf(node) {
  if (typeof node === "string") return "";
  const picture = node.type === "Section" && childrenOf(node).find(isPicture);
  return typeof picture === "object" ? furnitureOf(graphOf(picture).figure) : node.type;
}

/** Controls and progress bars wait for the exact page. @param {Tree | string} node */
export const isResult = (node) =>
  typeof node === "string" ||
  (node.namespace === HTML && !/\b(options|range|waiting)\b/.test(node.props.className ?? ""));

/** A node that shows `wanted`: `node` itself, if it can. @param {ChildNode | undefined} node @param {Tree | string} wanted */
function filled(node, wanted) {
  if (typeof wanted === "string") {
    if (!(node instanceof Text)) return document.createTextNode(wanted);
    if (node.data !== wanted) node.data = wanted;
    return node;
  }
  const fits = node instanceof Element && node.localName === wanted.type.toLowerCase();
  const element = fits ? node : document.createElement(wanted.type);
  const { className = "", open, role, "aria-label": label } = wanted.props;
  for (const [name, value] of Object.entries({ class: className, open: open ? "" : null, role, "aria-label": label })) {
    if (typeof value !== "string") element.removeAttribute(name);
    else if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  }
  const old = [...element.childNodes];
  const fresh = isPicture(wanted)
    ? [guest(wanted)]
    : childrenOf(wanted)
        .filter(isResult)
        .map((child, i) =>
          filled(old[i] instanceof Element && old[i].matches(".js-plotly-plot") ? undefined : old[i], child),
        );
  if (old.length !== fresh.length || old.some((child, i) => child !== fresh[i])) element.replaceChildren(...fresh);
  return element;
}

/** @param {Node} parent @param {Node | null} next @param {Tree | string} wanted */
export function place(parent, next, wanted) {
  if (placed[used]?.node.parentNode !== parent || placed[used].next !== next) removeUnused();
  const old = placed[used]?.node;
  const node = filled(old, wanted);
  if (!old) parent.insertBefore(node, next);
  else if (node !== old) old.replaceWith(node);
  placed[used++] = { node, next };
}

function removeUnused() {
  for (const { node } of placed.splice(used)) node.remove();
}

/** Leaves only the stand-ins that `placing` places. @param {() => void} placing */
export function renew(placing) {
  used = 0;
  placing();
  removeUnused();
}

/** React's own children of an element. @param {Node} parent */
export const ownNodes = (parent) =>
  [...parent.childNodes].filter((child) => !placed.some(({ node }) => node === child));
