/* A frame's sentences and tables, put straight into the page. React owns those elements, so every change is
 * logged and undone before it next draws, and none of its elements is moved or removed. */

const HTML = "dash_html_components";

/** @type {(() => void)[]} */
let undo = [];

export function restore() {
  for (const step of undo.reverse()) step();
  undo = [];
}

/** @param {Node | null | undefined} node @param {string} text */
export function setText(node, text) {
  if (!node || node.nodeValue === text) return;
  const before = node.nodeValue;
  undo.push(() => (node.nodeValue = before));
  node.nodeValue = text;
}

/** @param {Element} element @param {string} name @param {string} value */
function setAttribute(element, name, value) {
  const before = element.getAttribute(name);
  if ((before ?? "") === value) return;
  undo.push(() => (before === null ? element.removeAttribute(name) : element.setAttribute(name, before)));
  element.setAttribute(name, value);
}

/** @param {Tree} tree */
const childrenOf = (tree) => (tree.props.children ?? []).filter((child) => child !== "");

/** @param {Tree | string} node @returns {boolean} */
const isPlain = (node) =>
  typeof node === "string" ||
  (node.namespace === HTML && node.props.className !== "range" && childrenOf(node).every(isPlain));

/** @param {Tree | string} node */
const kindOf = (node) => (typeof node === "string" ? "" : node.type);

/** For the eye alone: it has no id, and does nothing. @param {Tree | string} node @returns {Node} */
function built(node) {
  if (typeof node === "string") return document.createTextNode(node);
  const element = document.createElement(node.type);
  element.className = node.props.className ?? "";
  element.append(...childrenOf(node).map(built));
  return element;
}

/** @param {Node} node @param {Tree | string} shown @param {Tree | string} wanted @param {boolean} strict */
function morph(node, shown, wanted, strict) {
  if (typeof shown === "string" || typeof wanted === "string") {
    if (node instanceof Text && typeof wanted === "string") setText(node, wanted);
    return;
  }
  if (!(node instanceof Element) || shown.namespace !== HTML || shown.props.role === "img") return;
  if (["options", "range"].includes(shown.props.className)) return;
  const [before, after, nodes] = [childrenOf(shown), childrenOf(wanted), [...node.childNodes]];
  if (nodes.length !== before.length) return;
  if (before.length === after.length && before.every((child, i) => kindOf(child) === kindOf(after[i]))) {
    setAttribute(node, "class", wanted.props.className ?? "");
    before.forEach((child, i) => morph(nodes[i], child, after[i], strict));
  } else if (!strict && isPlain(shown) && isPlain(wanted) && !node.querySelector("details")) {
    const standIn = /** @type {Element} */ (built(wanted));
    node.before(standIn);
    undo.push(() => standIn.remove());
    setAttribute(node, "data-dragged", "replaced");
  } else if (!strict) {
    // Blocks have come or gone. Each that is left follows its match; any other is out of date.
    /** @param {Tree | string} block */
    const nameOf = (block) => (typeof block === "string" ? "" : `${block.type}.${block.props.className}`);
    const left = [...after];
    before.forEach((child, i) => {
      const match = left.findIndex((other) => nameOf(other) === nameOf(child));
      const element = nodes[i];
      if (match >= 0) morph(element, child, left.splice(match, 1)[0], strict);
      else if (element instanceof Element) setAttribute(element, "data-dragged", "stale");
    });
  }
}

/** @param {Regions} regions @param {boolean} strict change only what has kept its shape */
export function show(regions, strict = false) {
  restore();
  for (const [name, wanted] of Object.entries(regions)) {
    const [shown] = window.vitalRates.regions.trees[name]?.props.children ?? [];
    const node = document.getElementById(name)?.firstChild;
    if (shown && node && kindOf(shown) === kindOf(wanted)) morph(node, shown, wanted, strict);
  }
}

/** Leaves the words that React is about to draw, so that the old ones do not flash by. @param {Regions} regions */
export function handOver(regions) {
  show(regions, true);
  undo = [];
}
