// Ties the filters, the map, the tables and the sheet together.
"use strict";

let map;

function openSheet(index) {
  const dialog = document.getElementById("sheet");
  const button = (text, onclick) => html("button", { type: "button", onclick }, text);
  const onMap = () => { dialog.close(); document.getElementById("map-part").scrollIntoView(); map.goTo(index); };
  dialog.replaceChildren(
    html("div", { class: "controls" },
      known(tables.objects.columns.x[index]) && button(words.page.show_on_map, onMap),
      button(words.page.print, () => print()), button(words.page.close, () => dialog.close())),
    sheet(index));
  if (!dialog.open) dialog.showModal();
  dialog.scrollTop = 0;
}

// What a printed report has of each table. The others are printed only if a reader has searched them.
const IN_PRINT = {
  survey: { printed: 15, unprinted: "passes also_waits_for" },
  measures: { printed: 200, unprinted: "step steps cause category_after gain section_passes", worthPrinting: (n) => tables.measures.columns.action[n] !== "examine" },
  sections: { printed: 300, unprinted: "p_added" },
  robustness: { printed: 10 },
  overrides: { printed: Infinity },
  models: { unprinted: "calculation model_inner_crest model_inner_toe model_outer_crest model_outer_toe" },
  catalogue: { unprinted: "reason" },
};

function addTables() {
  const aboutObjects = {
    measures: "rank section_id mechanism step steps action prune_to_m object_type object_id cause r r_after category_after gain section_passes",
    survey: "rank fact object_id address mechanism section_id objects passes in_words also_waits_for",
  };
  for (const [name, shown] of Object.entries(aboutObjects).filter(([name]) => name in tables)) {
    const { columns } = tables[name];
    for (const key of ["object_id", "object_type"]) columns[key] = Array.from(columns.object, (n) => tables.objects.columns[key][n]);
    addTable(name, tables[name], shown, { object: (n) => columns.object[n], ...IN_PRINT[name] });
  }
  tables.catalogue.columns.influence_column = tables.catalogue.columns.event_tree.map((text) =>
    [...new Set(paths(text).map((path) => `${label(path.situation)}\u00a0${rounded(path.influence)}`))].join("; "));
  addTable("catalogue", tables.catalogue, "object_type mechanism zone solitary load_event conditions influence_column r basis reason in_use", { order: ["in_use", -1], ...IN_PRINT.catalogue });
  for (const name of ["sections", "clusters", "worklist", "robustness", "overrides", "models"]) {
    if (!(name in tables)) continue;
    const shown = Object.keys(tables[name].columns).filter((column) => !["drawing", "fit"].includes(column));
    addTable(name, tables[name], shown.join(" "), IN_PRINT[name]);
  }
}

// Per object that is sufficient, the highest r at which it passes if that is a high one; else NaN.
function highFactors(verdicts, mechanism) {
  const results = tables.results.columns, highest = new Float32Array(verdicts.length).fill(NaN);
  results.high_r.forEach((r, n) => {
    const object = results.object[n], counts = known(r) && (!mechanism || results.mechanism[n] === mechanism);
    if (counts && verdicts[object] === "sufficient" && !(highest[object] >= r)) highest[object] = r;
  });
  return highest;
}

loaded.then(() => {
  const objects = tables.objects.columns, results = tables.results.columns, form = document.getElementById("filters");
  // The table shows the verdict for the chosen mechanism; a sheet always shows all.
  const view = { length: tables.objects.length, columns: { ...objects, high_r: highFactors(objects.verdict) } };
  const columns = "object_id object_type verdict override_verdict governing_mechanism risk_class high_r fragile zone chainage_m offset_m height_m scan_status";
  const showRows = addTable("objects", view, columns, { object: (n) => n, order: ["verdict", 1], searchable: false });
  const matching = matcher(tables.objects, ["object_id", "zone", "traject"]);
  map = addMap();

  function filter() {
    const asked = new FormData(form), wanted = new Set(asked.getAll("verdict")), [mechanism, kind] = ["mechanism", "kind"].map((name) => asked.get(name));
    const verdicts = (view.columns.verdict = mechanism ? new Array(view.length).fill(null) : objects.verdict);
    if (mechanism) results.mechanism.forEach((name, n) => name === mechanism && (verdicts[results.object[n]] = results.verdict[n]));
    const high = (view.columns.high_r = highFactors(verdicts, mechanism)), onlyHigh = asked.has("high_r");
    const found = matching(asked.get("text")), onlyFragile = asked.has("fragile"), rows = [];
    verdicts.forEach((verdict, n) => {
      const isMarked = (!onlyFragile || objects.fragile[n]) && (!onlyHigh || known(high[n]));
      if (wanted.has(verdict) && (!kind || objects.object_type[n] === kind) && isMarked && found(n)) rows.push(n);
    });
    document.getElementById("filtered").hidden = !mechanism && rows.length === view.length;
    showRows(rows);
    map.show(rows, verdicts, asked.get("ground") ?? "zones");
    return rows;
  }
  let timer;
  form.addEventListener("input", () => { clearTimeout(timer); timer = setTimeout(filter, 80); });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const rows = filter(), exact = rows.find((n) => objects.object_id[n] === form.elements.text.value.trim());
    if (exact !== undefined || rows.length === 1) openSheet(exact ?? rows[0]);
  });
  document.getElementById("sheet").addEventListener("click", (event) => {
    const box = event.currentTarget.getBoundingClientRect();
    if (event.target === event.currentTarget && (event.clientX < box.left || event.clientX > box.right)) event.currentTarget.close();
  });
  filter();
  addTables();
  addStrips();
  document.body.dataset.ready = "true";
});
