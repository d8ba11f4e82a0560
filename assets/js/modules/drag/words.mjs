/* A frame's sentences and tables, put straight into the page. React owns those elements, so every change is
 * logged and undone before it next draws, and none of its elements is moved or removed. */
import { HTML, childrenOf, isResult, kindOf, ownNodes, place, renew } from "./stand-ins.mjs";

/** @type {(() => void)[]} */
let undo = [];

export const restore = () => show({});

function undoAll() {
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

/** @param {Tree | string} node @returns {boolean} */
const isPlain = (node) =>
  typeof node === "string" ||
  (node.namespace === HTML && node.props.className !== "range" && childrenOf(node).every(isPlain));

/** @param {Node} node @param {Tree | string} shown @param {Tree | string} wanted @param {boolean} strict */
function morph(node, shown, wanted, strict) {
  if (typeof shown === "string" || typeof wanted === "string") {
    if (node instanceof Text && typeof wanted === "string") setText(node, wanted);
    return;
  }
  if (!(node instanceof Element) || shown.namespace !== HTML) return;
  if (shown.props.role === "img") return setAttribute(node, "aria-label", wanted.props["aria-label"]);
  if (["options", "range"].includes(shown.props.className)) return;
  const [before, after, nodes] = [childrenOf(shown), childrenOf(wanted), ownNodes(node)];
  if (nodes.length !== before.length) return;
  if (before.length === after.length && before.every((child, i) => kindOf(child) === kindOf(after[i]))) {
    setAttribute(node, "class", wanted.props.className ?? "");
    before.forEach((child, i) => morph(nodes[i], child, after[i], strict));
  } else if (!strict && isPlain(shown) && isPlain(wanted) && !node.querySelector("details")) {
    if (node.parentNode) place(node.parentNode, node, wanted);
    setAttribute(node, "data-dragged", "replaced");
  } else if (!strict) rearrange(node, before, after);
}

/** Blocks have come or gone. Each that is left follows its match, and a new one gets a stand-in.
 * @param {Element} parent @param {(Tree | string)[]} before @param {(Tree | string)[]} after */
function rearrange(parent, before, after) {
  /** @param {Tree | string} block */
  const nameOf = (block) => (typeof block === "string" ? "" : `${kindOf(block)}.${block.props.className}`);
  const [nodes, names] = [ownNodes(parent), before.map(nameOf)];
  const gone = new Set(before.keys());
  let [next, come] = [0, false];
  for (const block of after) {
    const name = nameOf(block);
    const match = [...gone].find((index) => names[index] === name);
    if (match !== undefined) {
      gone.delete(match);
      next = match + 1;
      morph(nodes[match], before[match], block, false);
    } else if (isResult(block)) {
      come = true;
      place(parent, nodes[next] ?? null, block);
    }
  }
  // What has gone keeps its room, so that the page holds still, unless something has come in its place.
  for (const index of gone) {
    const [node, state] = [nodes[index], come && isPlain(before[index]) ? "replaced" : "stale"];
    if (node instanceof Element) setAttribute(node, "data-dragged", state);
  }
}

/** @param {Regions} regions @param {boolean} strict change only what has kept its shape */
export function show(regions, strict = false) {
  undoAll();
  renew(() => {
    for (const [name, wanted] of Object.entries(regions)) {
      const [shown] = window.vitalRates.regions.trees[name]?.props.children ?? [];
      const node = document.getElementById(name)?.firstChild;
      if (shown && node && kindOf(shown) === kindOf(wanted)) morph(node, shown, wanted, strict);
    }
  });
}

/** Leaves the words that React is about to draw, so that the old ones do not flash by. @param {Regions} regions */
export function handOver(regions) {
  show(regions, true);
  undo = [];
}
