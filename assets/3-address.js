/* The page's state in its address, so that a reload or a pasted link restores it. */
window.vitalRates.address = (() => {
  const PLACES = ["study", "population", "view"]; // a change in these is a step in the browser's history
  let timer = null;
  let pending = null;

  const read = () => Object.fromEntries(new URLSearchParams(location.search));

  function write() {
    clearTimeout(timer);
    timer = null;
    if (!pending) return;
    const before = read();
    const moved = PLACES.some((key) => key in before && before[key] !== pending.state[key]);
    const url = `${location.pathname}?${new URLSearchParams(pending.state)}`;
    history[moved && !pending.opened ? "pushState" : "replaceState"](null, "", url);
    pending = null;
    // Browsers refuse more than a few changes of address a second.
    timer = setTimeout(write, 350);
  }

  return {
    read,
    /** `opened` says that this state came from the address itself. */
    show(state, opened, now) {
      pending = { state, opened };
      if (now || !timer) write();
    },
  };
})();
