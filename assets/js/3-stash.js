/* What cannot go in the address is kept in this browser's own database, and nowhere else. */
window.vitalRates.stash = (() => {
  const KEPT_DAYS = 60; // for a value that no page has opened since; the user's models stay
  const opened = new Promise((resolve, reject) => {
    const request = indexedDB.open("vitalrates", 1);
    request.onupgradeneeded = () => ["values", "models"].forEach((name) => request.result.createObjectStore(name));
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

  /** Gives undefined if the browser refuses, as it may when it is full or private. */
  async function run(store, action) {
    try {
      const transaction = (await opened).transaction(store, "readwrite");
      const request = action(transaction.objectStore(store));
      await new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: reject }));
      return request.result;
    } catch {
      document.getElementById("storage").textContent =
        "This browser is not keeping your files and models, so a reload may lose them. Download what you need.";
    }
  }

  run("values", (store) => {
    const request = store.openCursor();
    request.onsuccess = ({ target: { result: cursor } }) => {
      if (cursor && Date.now() - cursor.value.used > KEPT_DAYS * 864e5) cursor.delete();
      cursor?.continue();
    };
    return request;
  });

  return {
    put: (id, text) => run("values", (store) => store.put({ text, used: Date.now() }, id)),
    get: async (id) => (await run("values", (store) => store.get(id)))?.text,
    drop: (id) => run("values", (store) => store.delete(id)),
    /** The user's own models, newest first, each with its name and the keys of its scenario. */
    models: async () => ((await run("models", (store) => store.getAll())) ?? []).sort((a, b) => b.used - a.used),
    keepModel: (model) => run("models", (store) => store.put({ ...model, used: Date.now() }, model.name)),
  };
})();
