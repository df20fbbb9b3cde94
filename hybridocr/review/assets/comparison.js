// Each system's text beside the truth. A version of a passage is its error count and its pieces: right, wrong, right...

const passages = rows.flatMap(({ name, passages }) => passages.map(([truth, ...versions]) => ({ name, truth, versions })));
const FILTERS = {
  all: () => true,
  errors: (versions) => versions.some(([errors]) => errors),
  worse: (versions) => versions.some(([errors]) => errors > versions[0][0]),
  differ: (versions) => new Set(versions.map(([, pieces]) => pieces.join(""))).size > 1,
};

// Folding conventions took the spaces beside punctuation, without which a passage is hard to read.
const readable = (text) => (data.ignore.includes("conventions") ? text.replace(/[,.;:!?](?=\p{L}|$)/gu, "$& ") : text);

function passageRow({ name, truth, versions }) {
  const cell = (className, note, ...content) =>
    element("td", { className }, element("small", { className: "muted" }, note), ...content);
  const errorsInOcr = versions[0][0];
  return element("tr", {}, cell("", name, readable(truth)), ...versions.map(([errors, pieces]) => cell(
    errors > errorsInOcr ? "worse" : errors < errorsInOcr ? "better" : "",
    counted(errors, "error"),
    ...pieces.map((piece, index) => (index % 2 ? element("mark", {}, piece) : readable(piece))),
  )));
}

function showPassages() {
  const wanted = byId("document").value;
  const shown = passages.filter(({ name, versions }) => (!wanted || name === wanted) && FILTERS[byId("which").value](versions));
  const limited = rows.length < data.truth.documents ? ` in the first ${counted(rows.length, "document")}` : "";
  byId("count").textContent = `${counted(shown.length, "passage")}${limited}, shown as they were compared`;
  showInBatches(byId("passages"), byId("more"), shown, passageRow, 50);
}

drawFigures();
byId("columns").append(...[truth, ...systems].map((version) => element("th", {}, named(version))));
for (const { name } of rows) byId("document").append(new Option(name, name));
byId("document").onchange = byId("which").onchange = showPassages;
showPassages();
