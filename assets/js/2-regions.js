/* The server sends each region of the page whole. Only what differs is handed to Dash,
 * so that a drag redraws the figures that changed and leaves the other sliders alone. */
window.vitalRates.regions = (() => {
  const trees = {};
  let controls = new Map(); // by id, the node that holds the value that each control shows

  const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
  const isNode = (node) => typeof node?.props === "object";
  const childrenOf = (node) => (Array.isArray(node.props.children) ? node.props.children : []);
  const nameOf = (id) => `${id.kind} ${id.key}`;
  const isCostly = (node) =>
    isNode(node) && (node.namespace !== "dash_html_components" || childrenOf(node).some(isCostly));
  const alike = (a, b) =>
    isNode(a) && isNode(b) ? a.type === b.type && same(a.props.id, b.props.id) : a === b;

  function walk(node, visit) {
    if (!isNode(node)) return;
    visit(node);
    childrenOf(node).forEach((child) => walk(child, visit));
  }

  function patch(before, after, path) {
    const [old, fresh] = [childrenOf(before), childrenOf(after)];
    const descend = isCostly(after) && old.length === fresh.length && old.every((c, i) => alike(c, fresh[i]));
    const changed = {};
    for (const name of Object.keys({ ...before.props, ...after.props })) {
      if (name === "children" && descend) continue;
      if (!same(before.props[name], after.props[name])) changed[name] = structuredClone(after.props[name]);
    }
    if (Object.keys(changed).length) window.dash_clientside.set_props(path, changed);
    if (!descend) return;
    fresh.forEach((child, i) => isNode(child) && patch(old[i], child, [...path, "props", "children", i]));
  }

  return {
    trees,

    /** Shows `regions`. A control for which `inUse` holds keeps the value that the user gave it. */
    show(regions, inUse) {
      const before = controls;
      const next = Object.entries(regions).map(([name, tree]) => [name, { props: { children: [tree] } }]);
      controls = new Map();
      for (const tree of Object.values({ ...trees, ...Object.fromEntries(next) })) {
        walk(tree, ({ props }) => {
          if (!props.id?.kind) return;
          const old = before.get(nameOf(props.id));
          if (old && inUse(props.id)) props.value = old.value;
          controls.set(nameOf(props.id), props);
        });
      }
      for (const [name, tree] of next) {
        const path = window.dash_stores[0].getState().paths.strs[name];
        patch(trees[name] ?? { props: {} }, tree, path);
        trees[name] = tree;
      }
    },

    /** Notes a control's value, and says whether it is the user's doing and not an echo of ours. */
    isEdit(id, value) {
      const props = controls.get(nameOf(id));
      if (!props || value === undefined || same(props.value, value)) return false;
      props.value = value;
      return true;
    },
  };
})();
