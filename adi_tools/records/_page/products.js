// Search, sort and pages for the table of products. Only one page of rows is in the document.
"use strict";

const PAGE = 25;
const table = document.querySelector("#products table");
const [search, count, previous, next] = ["search", "count", "previous", "next"].map((id) =>
  document.getElementById(id),
);
const headings = [...table.tHead.rows[0].cells];
const byName = new Intl.Collator("en", { numeric: true }).compare;
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const asNumber = (text) => parseFloat(text.replaceAll(",", "").replace("−", "-"));

const products = [...table.tBodies[0].rows].map((row) => {
  const name = row.querySelector("summary").textContent;
  const numbers = [...row.cells].slice(1).map((cell) => asNumber(cell.textContent));
  return { row, key: plain(name), values: [name, ...numbers] };
});
let first = 0;

function show(from, size = PAGE) {
  const words = plain(search.value).split(/\s+/);
  const found = products.filter(({ key }) => words.every((word) => key.includes(word)));
  const rows = found.slice(from, from + size).map(({ row }) => row);
  rows.forEach((row) => (row.hidden = false));
  table.tBodies[0].replaceChildren(...rows);
  first = from;
  const [low, high, all] = [from + 1, from + rows.length, found.length].map((n) =>
    n.toLocaleString("en"),
  );
  count.textContent = found.length ? `${low} to ${high} of ${all}` : "No product matches";
  previous.disabled = from === 0;
  next.disabled = from + size >= found.length;
}

function sortBy(heading) {
  const column = headings.indexOf(heading);
  const before = heading.getAttribute("aria-sort");
  const ascends = before ? before === "descending" : column === 0;
  const sign = ascends ? 1 : -1;
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", ascends ? "ascending" : "descending");
  products.sort((one, other) => {
    const [a, b] = [one.values[column], other.values[column]];
    if (column === 0) return sign * byName(a, b);
    return Number.isNaN(a) - Number.isNaN(b) || sign * (a - b) || 0; // blanks come last
  });
  show(0);
}

headings.forEach((heading) => heading.addEventListener("click", () => sortBy(heading)));
search.addEventListener("input", () => show(0));
previous.addEventListener("click", () => show(first - PAGE));
next.addEventListener("click", () => show(first + PAGE));
window.addEventListener("beforeprint", () => show(0, products.length));
window.addEventListener("afterprint", () => show(0));
show(0);
