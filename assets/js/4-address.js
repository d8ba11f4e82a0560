/* The page's state in its address, so that a reload or a pasted link restores it.
 * Long values go after the #, which servers never see and so never refuse. Private values, and
 * those that would make the link too long, go in the stash; the tab's history entry names them. */
window.vitalRates.address = (() => {
  const { stash } = window.vitalRates;
  const PLACES = ["study", "model", "population", "view"]; // a change in these is a step in the history
  const LONGEST_LINK = 8000; // as in components/links.py
  const LONGEST_QUERY_VALUE = 150;
  let timer = null;
  let pending = null;
  let written = {};
  let stashed = {}; // by key: { id, text }

  const isPrivate = (key) => key.includes("._");
  const encoded = (entries) => String(new URLSearchParams(entries));

  function keep(entries) {
    const before = stashed;
    stashed = {};
    for (const [key, text] of entries) {
      stashed[key] = before[key]?.text === text ? before[key] : { id: `${Date.now()}-${Math.random()}`, text };
      if (stashed[key] !== before[key]) stash.put(stashed[key].id, text);
    }
    // Records that the user removed or replaced are gone for good; an earlier model stays, for Back.
    for (const [key, { id }] of Object.entries(before)) if (isPrivate(key) && stashed[key]?.id !== id) stash.drop(id);
    return Object.fromEntries(Object.entries(stashed).map(([key, { id }]) => [key, id]));
  }

  function write() {
    clearTimeout(timer);
    timer = null;
    if (!pending) return;
    const { state, opened } = pending;
    const entries = Object.entries(state);
    const open = entries.filter(([key]) => !isPrivate(key));
    const query = open.filter(([, value]) => value.length <= LONGEST_QUERY_VALUE);
    const long = open.filter(([, value]) => value.length > LONGEST_QUERY_VALUE);
    const fits = encoded(open).length <= LONGEST_LINK;
    const ids = keep([...entries.filter(([key]) => isPrivate(key)), ...(fits ? [] : long)]);
    if ("model" in ids) query.push(["model", "too-large"]);
    const url = `${location.pathname}?${encoded(query)}${fits && long.length ? `#${encoded(long)}` : ""}`;
    const moved = !opened && PLACES.some((key) => written[key] !== state[key]);
    history[moved ? "pushState" : "replaceState"]({ stashed: ids }, "", url);
    [written, pending] = [state, null];
    // Browsers refuse more than a few changes of address a second.
    timer = setTimeout(write, 350);
  }

  return {
    isPrivate,
    /** On Back and Forward, private values stay as they are now. */
    async read() {
      pending = null;
      const parts = [location.search, location.hash.slice(1)].map((part) => [...new URLSearchParams(part)]);
      const state = Object.fromEntries(parts.flat());
      const first = !Object.keys(written).length;
      for (const [key, id] of Object.entries(history.state?.stashed ?? {})) {
        const text = (first || !isPrivate(key)) && (await stash.get(id));
        if (typeof text === "string") state[key] = text;
      }
      for (const [key, { text }] of Object.entries(stashed)) if (isPrivate(key)) state[key] = text;
      return state;
    },
    /** `opened` says that this state came from the address itself. */
    show(state, opened, now) {
      pending = { state, opened };
      if (now || !timer) write();
    },
  };
})();
