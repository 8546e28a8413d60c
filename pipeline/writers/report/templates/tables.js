// Tables that search, sort and page. Only one page of rows is ever in the document.
"use strict";

const PAGE_ROWS = 15, PRINTED_SELECTION = 500;

function matcher(table, columns) {
  let texts;
  return (query) => {
    const parts = query.toLowerCase().split(/\s+/).filter(Boolean);
    if (!parts.length) return () => true;
    const searched = columns.filter((name) => Array.isArray(table.columns[name]));
    texts ??= Array.from({ length: table.length }, (_, n) =>
      searched.map((name) => asText(name, table.columns[name][n])).join(" ").toLowerCase());
    return (n) => parts.every((part) => texts[n].includes(part));
  };
}

function sorted(rows, name, column, direction) {
  const worstFirst = /verdict$/.test(name) ? Object.keys(page.legends.verdict) : /^category/.test(name) && Object.keys(page.legends.category);
  const key = (n) => (worstFirst ? worstFirst.indexOf(column[n]) : column[n]);
  const { compare } = new Intl.Collator(page.language, { numeric: true });
  return rows.toSorted((a, b) =>
    !known(column[a]) - !known(column[b]) || direction * (typeof key(a) === "string" ? compare(key(a), String(key(b))) : key(a) - key(b)));
}

// Returns a function that sets the rows to show. `object` gives the object of a row, or -1.
// Print has what the reader has selected, or else the first `printed` rows that are `worthPrinting`.
// It leaves out the `unprinted` columns.
function addTable(id, table, columns, { object, order, searchable = true, printed = 0, worthPrinting = () => true, unprinted = "" } = {}) {
  columns = columns.split(" ").filter((name) => table.columns[name]?.some(known));
  const home = document.getElementById(id), body = html("tbody");
  if (!table.length) {
    home.append(html("p", {}, words.page.none));
    home.classList.add("screen");
    return () => {};
  }
  const all = Array.from({ length: table.length }, (_, n) => n), matching = matcher(table, columns);
  let chosen = all, rows, first = 0, size = PAGE_ROWS, [by, direction] = order ?? [];
  const isNumber = (name) => !Array.isArray(table.columns[name]);
  const onScreenOnly = (name) => unprinted.split(" ").includes(name) && "screen";
  const classes = (...names) => names.filter(Boolean).join(" ");
  const extent = html("p", { class: "print note extent" });
  const range = html("span", { class: "range note", "aria-live": "polite" });
  const turn = (text, pages) => html("button", { type: "button", onclick: () => draw(first + pages * size) }, text);
  const back = turn(words.page.previous, -1), on = turn(words.page.next, 1);
  const search = html("input", { type: "search", placeholder: words.page.search, "aria-label": words.page.search, oninput: () => select() });
  const headers = columns.map((name) => html("th", { class: classes(isNumber(name) && "number", onScreenOnly(name)), "data-heading": heading(name) }, html("button", {
    class: "plain screen", type: "button",
    onclick: () => { [by, direction] = [name, by === name ? -direction : 1]; select(); },
  })));

  function cell(name, n) {
    const value = asCell(name, table.columns[name][n]), index = name === "object_id" && object ? object(n) : -1;
    const content = index < 0 ? value : html("button", { class: "plain link", type: "button", onclick: () => openSheet(index) }, value);
    const kind = isNumber(name) ? "number" : /_id$|^zone$|^section_|^action$/.test(name) ? "whole" : /^(cause|reason)$/.test(name) && name;
    return html("td", { class: classes(kind, onScreenOnly(name)) }, content);
  }
  function draw(start) {
    first = start;
    const shown = rows.slice(first, first + size);
    body.replaceChildren(...shown.map((n) => html("tr", {}, columns.map((name) => cell(name, n)))));
    range.textContent = say(words.page.rows, { from: fixed(first + Math.min(shown.length, 1), 0), to: fixed(first + shown.length, 0), all: fixed(rows.length, 0) });
    [back.disabled, on.disabled] = [first === 0, first + size >= rows.length];
    columns.forEach((name, n) => (headers[n].firstChild.textContent = heading(name) + (name !== by ? "" : direction > 0 ? " ▲" : " ▼")));
  }
  function select() {
    rows = chosen.filter(matching(search.value));
    if (by) rows = sorted(rows, by, table.columns[by], direction);
    home.classList.toggle("screen", rows.length === table.length && !(printed && rows.some(worthPrinting)));
    draw(0);
  }
  function drawForPrint() {
    select();
    const isSelection = rows.length < table.length, { selection, shortened } = home.closest("main").dataset;
    if (!isSelection) rows = rows.filter(worthPrinting);
    size = isSelection ? Math.max(printed, PRINTED_SELECTION) : printed;
    extent.textContent = [
      isSelection && say(selection, { chosen: fixed(rows.length, 0), all: fixed(table.length, 0) }),
      rows.length > size && say(shortened, { shown: fixed(size, 0), all: fixed(rows.length, 0) }),
    ].filter(Boolean).join(" ");
    draw(0);
  }
  addEventListener("beforeprint", drawForPrint);
  addEventListener("afterprint", () => { size = PAGE_ROWS; select(); });
  home.append(
    html("div", { class: "controls" }, searchable && search, range, back, on), extent,
    html("div", { class: "scroll" }, html("table", {}, html("thead", {}, html("tr", {}, headers)), body)));
  select();
  return (given) => { chosen = given; select(); };
}
