// The index of a collection: its files, noisiest first.

const COLUMNS = { name: "File", words: "Words", changes: "Changes", doubts: "Suspicious", noise: "Marked per 100 words" };
const corrected = rows.filter((file) => file.link);
for (const file of corrected) file.noise = (100 * (file.changes + file.doubts)) / (file.words || 1);
const noisiest = largest(corrected.map((file) => file.noise));
const collator = new Intl.Collator(undefined, { numeric: true });
let sortedBy = null;

function fileRow(file) {
  const cell = (content, properties) => element("td", properties, content);
  if (!file.link) return element("tr", {}, cell(file.name), cell("no report", { colSpan: 4, className: "muted" }));
  return element("tr", {},
    cell(element("a", { href: file.link }, file.name)),
    ...[file.words, file.changes, file.doubts].map((count) => cell(number(count))),
    cell(span("noise", bar(file.noise / noisiest), file.noise.toFixed(1))));
}

function showFiles() {
  const wanted = byId("filter").value.toLowerCase();
  const files = rows.filter((file) => file.name.toLowerCase().includes(wanted));
  showInBatches(byId("files"), byId("more"), files, fileRow, 200);
}

function sortBy(key) {
  const heading = byId(`by-${key}`);
  const ascending = sortedBy === heading ? heading.ariaSort === "descending" : key === "name";
  const compare = key === "name" ? collator.compare : (a = -1, b = -1) => a - b;
  rows.sort((a, b) => (ascending ? 1 : -1) * compare(a[key], b[key]));
  if (sortedBy) sortedBy.ariaSort = null;
  sortedBy = heading;
  heading.ariaSort = ascending ? "ascending" : "descending";
  showFiles();
}

const total = (key) => corrected.reduce((sum, file) => sum + file[key], 0);
byId("summary").textContent = [
  counted(corrected.length, "file"),
  counted(total("words"), "word"),
  counted(total("changes"), "change"),
  `${counted(total("doubts"), "suspicious word")} left alone`,
  ...(rows.length > corrected.length ? [`${counted(rows.length - corrected.length, "file")} without a report`] : []),
].join(" · ");
for (const [key, label] of Object.entries(COLUMNS)) {
  byId("columns").append(element("th", { id: `by-${key}` }, button(label, () => sortBy(key))));
}
byId("shortlist").href = data.shortlist;
byId("filter").oninput = showFiles;
sortBy("noise");
