/* The editable grids. Typed cells queue here and go to the server one batch at a time, so that each
 * is applied once. Until its reply is in, a cell shows what was typed. */
(() => {
  const { page } = window.vitalRates;
  const MOST_SENT = 20; // as in components/views/shared/grid_changes.py
  let sent = [];
  let queue = [];

  const placeOf = ({ context, data, column }) => ({
    view: context.view,
    sheet: context.sheet,
    row: Number(data.id),
    column: Number(column.getColId()) || 0,
  });
  const isRemove = ({ column }) => column.getColId() === "remove";
  const unanswered = ({ sheet, row, column }) =>
    [...sent, ...queue].findLast((c) => !c.action && c.sheet === sheet && c.row === row && c.column === column);

  const key = () => `${sent[0].view}._changes`;
  const post = (more) => page.edit({ [key()]: JSON.stringify({ changes: sent, taken: page.names() }), ...more });

  function send() {
    if (sent.length || !queue.length) return;
    const other = queue.findIndex(({ view }) => view !== queue[0].view);
    sent = queue.splice(0, Math.min(other < 0 ? queue.length : other, MOST_SENT));
    post();
  }

  /** A row that is on its way out is still in sight, so the rows below it are one higher than they look. */
  function submit(change) {
    for (const { action, sheet, row } of [...sent, ...queue]) {
      if (action !== "remove" || sheet !== change.sheet) continue;
      if (row === change.row) return;
      if (row < change.row) change.row -= 1;
    }
    queue.push(change);
    send();
  }

  function refresh() {
    for (const { id } of document.querySelectorAll(".grid[id]")) {
      window.dash_ag_grid.getApiAsync(id).then((api) => api.isDestroyed() || api.refreshCells(), () => {});
    }
  }

  document.addEventListener("vr:reply", ({ detail: reply }) => {
    if (!sent.length || page.pending(key())) return;
    if (!(key() in reply.changes)) return post({ view: sent[0].view }); // another view opened first, and left them
    sent = [];
    send();
    setTimeout(refresh, 100); // for a cell whose row came back unchanged
  });
  window.addEventListener("popstate", () => ([sent, queue] = [[], []]));
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("[data-change]");
    if (!button) return;
    const change = JSON.parse(button.dataset.change);
    submit(change);
    if (!document.getElementById(`grid-${change.sheet}`)) return;
    window.dash_ag_grid.getApi(`grid-${change.sheet}`).setFocusedCell(change.row, String(change.column));
  });

  const choicesOf = ({ data, colDef }) => data.choices ?? colDef.context.choices;

  window.dashAgGridFunctions = {
    gridText(params) {
      const { data, colDef, column } = params;
      if (isRemove(params)) return data.prompt ? "" : "×";
      const id = column.getColId();
      return unanswered(placeOf(params))?.text ?? data.refused?.[id] ?? data[id] ?? colDef.context.blank;
    },
    gridTyped(params) {
      const text = String(params.newValue ?? "");
      if (text !== params.oldValue) submit({ ...placeOf(params), text });
      return true;
    },
    gridShown: ({ value, data, column }) => value || (column.getColId() === "0" && data?.prompt) || "",
    gridTip: ({ value }) => (value?.length > 12 ? value : undefined),
    gridRefused: ({ data, column }) => column.getColId() in (data.refused ?? {}),
    gridFaint: ({ value, colDef }) => value === colDef.context?.blank,
    /** A list starts at the cell's own text, so that leaving it chooses nothing. */
    gridEditor(params) {
      const choices = choicesOf(params);
      params.api.setGridOption("popupParent", document.body); // a short grid would cut the list off
      const values = choices.includes(params.value) ? choices : [params.value ?? "", ...choices];
      return choices.length ? { component: "agSelectCellEditor", params: { values } } : undefined;
    },
    /** One click opens the row that adds; a click or Enter on the cross removes. */
    gridPressed(params) {
      const { event, data, api, rowIndex, column } = params;
      if (event.type === "keydown" && event.key !== "Enter") return;
      if (isRemove(params) && !data.prompt && event.detail < 2) submit({ ...placeOf(params), action: "remove" });
      if (event.type === "click" && data.prompt && column.getColId() === "0" && !api.getEditingCells().length) {
        api.startEditingCell({ rowIndex, colKey: "0", key: "Enter" });
      }
    },
  };
})();
