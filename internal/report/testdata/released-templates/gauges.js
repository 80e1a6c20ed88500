// Search and sort for the tables of gauges. Rows are kept in an array and only
// a screenful is in the document, which keeps 10,000 gauges quick.
"use strict";
for (const table of document.querySelectorAll("table.gauges")) {
  const pageful = 100;
  const body = table.tBodies[0];
  const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = Array.from(body.rows, (element) => ({ element }));
  const words = (row) => (row.words ??= fold([0, 1, 3].map((i) => row.element.cells[i].textContent).join(" ")));
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

  const input = make("input", { type: "search", placeholder: "Search by gauge, name or region", ariaLabel: "Search the gauges" });
  const status = make("span", { role: "status" });
  const more = make("button", { type: "button", className: "more", textContent: "Show more" });
  const bar = make("div", { className: "search" });
  bar.append(input, status);
  table.parentNode.before(bar);
  table.parentNode.after(more);

  let limit = pageful;
  function show(most = limit) {
    const terms = fold(input.value).split(/\s+/).filter(Boolean);
    const found = rows.filter((row) => terms.every((term) => words(row).includes(term)));
    const shown = document.createDocumentFragment();
    for (const { element } of found.slice(0, most)) {
      element.hidden = false;
      shown.append(element);
    }
    status.textContent = `${shown.childElementCount.toLocaleString("en")} of ${found.length.toLocaleString("en")} shown`;
    body.replaceChildren(shown);
    more.hidden = found.length <= most;
  }
  input.addEventListener("input", () => show((limit = pageful)));
  more.addEventListener("click", () => show((limit *= 5)));
  addEventListener("beforeprint", () => show(Infinity));
  addEventListener("afterprint", () => show());

  const headers = Array.from(table.tHead.rows[0].cells);
  headers.forEach((header, column) => {
    const button = make("button", { type: "button" });
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const direction = header.ariaSort === "ascending" ? -1 : 1;
      for (const other of headers) other.ariaSort = null;
      header.ariaSort = direction > 0 ? "ascending" : "descending";
      const numeric = header.classList.contains("n");
      // Gauge numbers of different lengths sort as text, which is downstream order.
      const compare = numeric ? (a, b) => a - b : new Intl.Collator("en", { numeric: column > 0 }).compare;
      for (const row of rows) {
        const text = row.element.cells[column].textContent;
        row.key = text === "–" ? null : numeric ? parseFloat(text.replaceAll(",", "").replaceAll("−", "-")) : text;
      }
      // Rows without a value go last either way.
      rows.sort((a, b) => (a.key === null || b.key === null ? (a.key === null) - (b.key === null) : direction * compare(a.key, b.key)));
      show();
    });
  });
  body.replaceChildren();
  show();
}
