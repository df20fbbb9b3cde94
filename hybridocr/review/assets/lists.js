// The list beside the text: series of like changes, or single changes. Its entries are lists of marks.

// Changes of layout are nearly all different, so each kind is one series.
const LAYOUT_LABELS = { hyphens: "broken words joined", pages: "page numbers and heads removed", reflow: "lines joined" };
const seriesBy = (pairOf, fold = (text) => text) => ({
  key: (mark) => (isLayout(mark) ? mark.stage : JSON.stringify(pairOf(mark).map(fold))),
  label: (mark) => (isLayout(mark) ? [LAYOUT_LABELS[mark.stage]] : changeLabel(...pairOf(mark))),
});
const SERIES = {
  words: seriesBy((mark) => [mark.before, mark.after], (text) => text.toLowerCase()),
  letters: seriesBy((mark) => (mark.proposed ? mark.letters : [mark.before, mark.before])),
  stage: {
    key: (mark) => (mark.proposed ? mark.stage : ""),
    label: (mark) => [mark.proposed ? mark.stage : "suspicious words"],
  },
};
let listRows = [];

const percent = (mark) => `${Math.floor(100 * mark.confidence + 1e-9)}%`;
const listedMarks = () =>
  allMarks().filter((mark) => (mark.proposed ? !isFolded(mark) : byId("with-doubts").checked && isSuspicious(mark)));

function grouped(marks, { key }) {
  const series = new Map();
  for (const mark of marks) {
    const name = key(mark);
    if (series.has(name)) series.get(name).push(mark);
    else series.set(name, [mark]);
  }
  return [...series.values()].sort((a, b) => b.length - a.length);
}

// A suspicious word's confidence is that of the repair it did not get. Either way, a toss-up is least sure.
const sureness = (mark) => (mark.proposed ? mark.confidence : 1 - mark.confidence);
const leastSureFirst = (marks) => marks.sort((a, b) => sureness(a) - sureness(b));
const byUsefulness = () => byId("order").value === "useful";

// The places that one decision settles, least sure first. Suspicious words are among them: most errors are there.
function usefulSeries() {
  const marks = leastSureFirst(allMarks().filter((mark) => !isOwn(mark) && !isFolded(mark)));
  return grouped(marks, { key: (mark) => mark.series || mark }).sort(([a], [b]) => b.worth - a.worth);
}

// The order in which Next and Previous go.
function walkingOrder() {
  if (byUsefulness()) return usefulSeries().map((marks) => (marks.includes(current) ? current : marks[0]));
  return byId("order").value === "unsure" ? leastSureFirst(listedMarks()) : listedMarks();
}

function seriesOf(mark) {
  const { key } = SERIES[byId("order").value] ?? SERIES.words;
  const name = key(mark);
  return allMarks().filter((other) => other === mark || (!isOwn(other) && key(other) === name));
}

function drawList(actions) {
  const series = SERIES[byId("order").value];
  const useful = (byId("with-doubts").parentNode.hidden = byUsefulness());
  const entries = useful ? usefulSeries() : series ? grouped(listedMarks(), series) : walkingOrder().map((mark) => [mark]);
  listRows = [];
  showInBatches(byId("list"), byId("more"), entries, (marks) => {
    const first = marks[0];
    const all = marks.length > 1 ? " all" : "";
    const show = element("button", { type: "button", className: "show", title: "Show in the text" },
      ...(series ? series.label(first) : changeLabel(first.before, first.after)));
    show.onclick = () => actions.showNextOf(marks);
    const accept = button(first.proposed ? `Accept${all}` : `Keep${all}`, () => actions.decide(marks, "accepted"));
    const reject = button(`Reject${all}`, () => actions.decide(marks, "rejected"));
    reject.hidden = !first.proposed;
    const places = useful ? first.places : marks.length;
    const note = series || places > 1 ? `${number(places)}×` : first.proposed ? percent(first) : "left alone";
    const stage = series || useful || !first.proposed ? [] : [element("span", { className: "muted stage", title: first.stage }, first.stage)];
    const row = { marks, accept, reject, node: element("li", {}, show, ...stage, span("muted", note), accept, reject) };
    listRows.push(row);
    updateRow(row, actions.current());
    return row.node;
  });
  byId("scroller").scrollTop = 0;
}

function updateRow({ marks, accept, reject, node }, current) {
  accept.ariaPressed = marks.every((mark) => mark.decision === "accepted");
  reject.ariaPressed = marks.every((mark) => mark.decision === "rejected");
  node.classList.toggle("current", marks.includes(current));
}
