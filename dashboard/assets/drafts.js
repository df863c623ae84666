// Notes what a planner does in a network's tables. That is done here, since a late answer of the server could lose a cell.
(() => {
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const token = () => Math.random().toString(36).slice(2);

  const note = (changes, place, seen, drafts) => {
    if (!place || !changes.length) return;
    const draft = drafts?.[seen.key] ?? seen;
    const added = changes.map((change) => ({ ...place, ...change }));
    set("drafts", { data: { ...drafts, [seen.key]: { ...draft, changes: [...draft.changes, ...added] } } });
  };

  window.dash_clientside = Object.assign(window.dash_clientside || {}, {
    drafts: {
      noteCells(events, ...context) {
        note((events ?? []).map(({ data, colId, value }) => ({ row: data._row, field: colId, text: value ?? "" })), ...context);
      },

      addRow(clicks, ...context) {
        if (!clicks) return;
        note([{ row: token() }], ...context);
        set("redraw", { data: token() });
      },

      removeRows(clicks, rows, ...context) {
        if (!clicks) return;
        note((rows ?? []).map((row) => ({ row: row._row, remove: true })), ...context);
        set("redraw", { data: token() });
      },
    },
  });
})();
