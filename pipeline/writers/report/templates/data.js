// The packed tables, and what all parts of a page share. Text only ever enters the page as text.
"use strict";

const page = JSON.parse(document.getElementById("data").textContent);
const words = page.words;
const tables = {};

const loaded = (async () => {
  const text = atob(document.getElementById("packed").textContent), bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const packed = new Uint8Array(await new Response(stream).arrayBuffer());
  for (const [name, columns] of Object.entries(page.tables)) {
    const table = (tables[name] = { length: 0, columns: {} });
    for (const [column, described] of Object.entries(columns)) {
      table.columns[column] = unpack(packed, described);
      table.length = described.length;
    }
  }
})();

function unpack(packed, { at, length, type, values }) {
  const bytes = new Uint8Array(4 * length);
  for (let part = 0; part < 4; part++) {
    for (let n = 0; n < length; n++) bytes[4 * n + part] = packed[at + part * length + n];
  }
  const numbers = new (type === "float" ? Float32Array : Int32Array)(bytes.buffer);
  return values ? Array.from(numbers, (code) => values[code] ?? null) : numbers;
}

const known = (value) => value !== null && value !== undefined && value === value && value !== "";

function rowOf(table, n) {
  const cells = Object.entries(table.columns).map(([name, column]) => [name, column[n]]);
  return Object.fromEntries(cells.filter(([, value]) => known(value)));
}

function rowsWith(name, column, value) {
  const table = tables[name], found = [];
  table?.columns[column].forEach((cell, n) => cell === value && found.push(rowOf(table, n)));
  return found;
}

// Points are stored as steps from the one before.
function sums(steps, unit) {
  let sum = 0;
  return Float64Array.from(steps, (step) => (sum += step) * unit);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (known(value) && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(3).filter((child) => known(child) && child !== false));
  return element;
}
const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const say = (text, values) => text.replace(/\{(\w*)\}/g, (_, name) => (name ? values[name] : values));
const from = (table, key) => (Object.hasOwn(table, key) ? table[key] : undefined);
const label = (value) => from(words.values, value) ?? String(value);
const heading = (name) => words.columns[name] ?? words.layers[name] ?? words.page[name] ?? name;
const colour = (legend, value) => page.legends[legend][value]?.[0] ?? "#d9d9d9";
const dot = (fill, square) => html("span", { class: square ? "dot square" : "dot", style: `background:${fill}` });
const legendOf = (name) =>
  Object.values(page.legends[name]).map(([fill, text]) => html("span", {}, dot(fill, true), text));

const formats = {};
function number(value, options) {
  const key = JSON.stringify(options);
  return (formats[key] ??= new Intl.NumberFormat(page.language, options)).format(value);
}
const fixed = (value, digits) => number(value, { minimumFractionDigits: digits, maximumFractionDigits: digits });
// Without a mark between thousands: beside an r of 1,007 one of 1.007 would be misread.
const rounded = (value, digits = 4) =>
  number(value, { maximumSignificantDigits: digits, useGrouping: false, notation: Math.abs(value) < 1e6 ? "standard" : "scientific" });
const oneIn = (p) =>
  p === 0 || p > 0.5 ? rounded(p, 2)
  : p < 1e-9 ? number(p, { notation: "scientific", maximumSignificantDigits: 2 })
  : `1/${number(1 / p, { maximumSignificantDigits: 3 })}`;

// Columns whose values are our own names. In any other, "tree" may be somebody's id.
const NAMED = new Set(`object_type verdict verdict_simple override_verdict basis detailed_method situation
  load_event foundation scan_status severity status kind estimate action cause`.split(/\s+/));

function asText(column, value) {
  if (!known(value)) return "";
  if (typeof value === "boolean") return label(value);
  if (/^(fact|also_waits_for)$/.test(column)) return value.split(",").map((role) => from(words.waits_for, role) ?? role).join(", ");
  if (column === "zone") return value.split(",").map(label).join("; "); // some have a comma in their name
  if (typeof value === "string") return NAMED.has(column) ? label(value) : value;
  if (/^(p_|gain)/.test(column)) return oneIn(value);
  if (/^r(_|$)|^high_r$/.test(column)) return rounded(value);
  if (/factor/.test(column)) return fixed(value, 3);
  if (/^(chainage|from|to)_m$|_m2$/.test(column)) return fixed(value, 0);
  if (/level|diameter|^retaining/.test(column)) return fixed(value, 2);
  return /_m$|_slope$|^model_/.test(column) ? fixed(value, 1) : Number.isInteger(value) ? fixed(value, 0) : rounded(value);
}

function asCell(column, value) {
  const text = asText(column, value);
  if (text && /verdict$|^verdict_/.test(column)) return html("span", { class: "whole" }, dot(colour("verdict", value)), text);
  if (text && /^category/.test(column)) return html("span", { class: "whole" }, dot(colour("category", value), true), text);
  return text;
}
