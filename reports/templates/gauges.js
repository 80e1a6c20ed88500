// Search, filter and sort for the table of gauges. Rows are kept in an array and only a screenful is in the document,
// which keeps 10,000 gauges quick. The choices are kept in the address, so they survive Back and can be linked to.
"use strict";
for (const table of document.querySelectorAll("table.gauges")) {
  const pageful = 20;
  const body = table.tBodies[0];
  const headers = Array.from(table.tHead.rows[0].cells);
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = Array.from(body.rows, (element, place) => ({ element, place }));
  const searched = [0, 1, headers.findIndex((header) => header.textContent === "Region")];
  const words = (row) => (row.words ??= fold(searched.map((i) => row.element.cells[i]?.textContent ?? "").join(" ")));
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  const input = make("input", { type: "search", placeholder: "Search by gauge, name or region", ariaLabel: "Search the gauges" });
  const filter = document.querySelector("#filters")?.content.firstElementChild;
  const status = make("span", { role: "status" });
  const more = make("button", { type: "button", className: "more", textContent: "Show more" });
  const bar = make("div", { className: "search", role: "search" });
  bar.append(input, filter ?? "", status);
  table.parentNode.before(bar);
  table.parentNode.after(more);

  const choices = () => new URLSearchParams(location.hash.includes("=") ? location.hash.slice(1) : "");
  function choose(changes) {
    const chosen = choices();
    for (const [name, value] of Object.entries(changes)) value ? chosen.set(name, value) : chosen.delete(name);
    try {
      history.replaceState(null, "", chosen.size ? "#" + chosen : location.pathname + location.search);
    } catch {} // some browsers ration this
    show(chosen);
  }

  // A sort is a column's number from 1, negative for descending.
  let sorted = 0;
  function sort(by) {
    const column = Math.abs(by) - 1, direction = Math.sign(by);
    if (by === sorted) return;
    sorted = by;
    headers.forEach((header, i) => (header.ariaSort = i !== column ? null : by > 0 ? "ascending" : "descending"));
    rows.sort((a, b) => a.place - b.place);
    if (!headers[column]) return;
    const numeric = headers[column].classList.contains("n");
    // Gauge numbers of different lengths sort as text, which is downstream order.
    const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: column > 0 }).compare;
    for (const row of rows) {
      const text = row.element.cells[column].firstChild?.textContent ?? "–";
      row.key = text === "–" ? null : numeric ? parseFloat(text.replaceAll(",", "").replaceAll("−", "-")) : text;
    }
    // Rows without a value go last either way.
    rows.sort((a, b) => (a.key === null || b.key === null ? (a.key === null) - (b.key === null) : direction * compare(a.key, b.key)));
  }

  function show(chosen = choices(), most = Number(chosen.get("rows")) || pageful) {
    const query = chosen.get("q") ?? "", caution = chosen.get("caution") ?? "";
    if (input.value !== query) input.value = query;
    if (filter) filter.value = caution;
    sort(Number(chosen.get("sort")) || 0);
    const terms = fold(query).replace(/\busgs[-:_ ]*(?=\d|$)/g, "").split(/\s+/).filter(Boolean);
    const passes = (codes = "") => !caution || (codes ? "any " + codes : "none").split(" ").includes(caution);
    const found = rows.filter((row) => passes(row.element.dataset.caution) && terms.every((term) => words(row).includes(term)));
    const shown = document.createDocumentFragment();
    for (const { element } of found.slice(0, most)) {
      element.hidden = false;
      shown.append(element);
    }
    status.textContent = found.length ? `${shown.childElementCount.toLocaleString("en")} of ${found.length.toLocaleString("en")} shown` : "No gauge matches";
    body.replaceChildren(shown);
    more.hidden = found.length <= most;
    document.dispatchEvent(new CustomEvent("found", { detail: found.map((row) => row.element) }));
  }

  input.addEventListener("input", () => choose({ q: input.value, rows: "" }));
  filter?.addEventListener("change", () => choose({ caution: filter.value, rows: "" }));
  more.addEventListener("click", () => choose({ rows: 5 * body.rows.length }));
  addEventListener("hashchange", () => show());
  addEventListener("pageshow", () => show());
  addEventListener("beforeprint", () => show(choices(), Infinity));
  addEventListener("afterprint", () => show());
  // A link within the page would put its own name in place of the choices.
  for (const link of document.querySelectorAll(".jumps a[href^='#']")) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      document.querySelector(link.hash).scrollIntoView();
      (link.hash === "#map" ? document.querySelector(".map select") : input)?.focus({ preventScroll: true });
    });
  }
  headers.forEach((header, i) => {
    const textContent = header.textContent, button = make("button", { type: "button", textContent });
    header.replaceChildren(button, make("span", { className: "printed", textContent }));
    button.addEventListener("click", () => choose({ sort: sorted === i + 1 ? -sorted : i + 1 }));
  });
  body.replaceChildren();
  show();
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate" && (input.value || filter?.value)) bar.scrollIntoView();
}
