// What happens in the browser: controls and clicks change the address, and the server shows the address.
(() => {
  const go = (href) => window.dash_clientside.set_props("url", { href });

  const withValues = (query, name, values) => {
    query.delete(name);
    values.forEach((value) => query.append(name, value));
    return query;
  };
  const goToQuery = (query) => go(location.pathname + (query.size ? `?${query}` : ""));
  const asList = (value) => [value ?? []].flat().filter((one) => one !== "").map(String);
  const differs = (value, list) => JSON.stringify(asList(value)) !== JSON.stringify(list);
  const isHalfTypedDate = (id, value) => ["since", "until"].includes(id.param) && /^0/.test(value);
  const inAddress = (id) => {
    const query = new URLSearchParams(location.search);
    return query.has(id.param) ? query.getAll(id.param) : JSON.parse(id.default);
  };
  const triggered = () => {
    const context = window.dash_clientside.callback_context;
    return context.triggered
      .filter((item) => item.prop_id.startsWith("{"))
      .map((item) => ({ id: JSON.parse(item.prop_id.slice(0, item.prop_id.lastIndexOf("."))), value: item.value }));
  };

  window.dash_clientside = Object.assign(window.dash_clientside || {}, {
    crosscut: {
      keepInAddress() {
        const query = new URLSearchParams(location.search);
        const changed = triggered().filter(({ id, value }) => differs(value, inAddress(id)) && !isHalfTypedDate(id, value));
        changed.forEach(({ id, value }) => withValues(query, id.param, asList(value)));
        if (changed.length) goToQuery(query);
      },

      // The server never sends a control's value again: a late answer would undo what was chosen since.
      followAddress(search, values, ids) {
        if (new URLSearchParams(search).has("do")) window.scrollTo({ top: 0 }); // where the question is asked
        ids.forEach((id, place) => {
          const wanted = inAddress(id);
          if (differs(values[place], wanted)) {
            window.dash_clientside.set_props(id, { value: Array.isArray(values[place]) ? wanted : (wanted[0] ?? "") });
          }
        });
      },

      // A point's customdata is ["open", address], ["set", name, value] or ["toggle", name, value].
      followClick() {
        for (const { id, value } of triggered()) {
          const [action, name, item] = value?.points?.[0]?.customdata ?? [];
          if (!action) continue;
          window.dash_clientside.set_props(id, { clickData: null }); // so that the same point can be clicked again
          const query = new URLSearchParams(location.search);
          const others = action === "toggle" ? query.getAll(name).filter((one) => one !== item) : [];
          if (action === "open") go(name);
          else goToQuery(withValues(query, name, query.getAll(name).includes(item) ? others : [...others, item]));
        }
      },

      markPage(shown) {
        if (!shown) return;
        document.title = `${shown.title} · Crosscut`;
        // Plotly takes a second to load, so an unseen graph has it loaded while the first page is being read.
        const graph = { namespace: "dash_core_components", type: "Graph", props: {} };
        setTimeout(() => window.Plotly || window.dash_clientside.set_props("spare", { children: graph }), 1200);
        for (const link of document.querySelectorAll("header nav a")) {
          const here = link.pathname === "/" ? shown.path === "/" : shown.path.startsWith(link.pathname);
          link.setAttribute("aria-current", here ? "page" : "false");
        }
      },
    },
  });

  window.dashAgGridFunctions = {
    byOrder: (a, b) => (a.order > b.order) - (a.order < b.order),
    followOnEnter: ({ event, value }) => event.key === "Enter" && value?.href && go(value.href),
  };

  window.dashAgGridComponentFunctions = {
    Cell({ value, colDef }) {
      const h = React.createElement;
      const follow = (event) => {
        if (event.ctrlKey || event.metaKey || event.shiftKey) return;
        event.preventDefault();
        go(value.href);
      };
      const first = value.href ? h("a", { href: value.href, onClick: follow }, value.text) : value.text;
      return h(
        "div",
        { className: "cell", "data-label": colDef.headerName, title: [value.text, value.below].filter(Boolean).join("\n") },
        h("div", { className: `tone-${value.tone}` }, first),
        value.below ? h("small", null, value.below) : null,
      );
    },
  };

  // When the session has run out, a callback is answered by the sign-in page: go there.
  const fetchAsBefore = window.fetch;
  window.fetch = async (...request) => {
    const response = await fetchAsBefore(...request);
    if (response.redirected && new URL(response.url).pathname === "/login/") location.reload();
    return response;
  };
})();
