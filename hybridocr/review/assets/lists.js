// The list beside the text: series of like changes, or single changes. Its entries are lists of marks.

const SERIES = {
  words: {
    key: (mark) => JSON.stringify([mark.before.toLowerCase(), mark.after.toLowerCase()]),
    label: (mark) => changeLabel(mark.before, mark.after),
  },
  letters: {
    key: (mark) => JSON.stringify(mark.proposed ? mark.letters : mark.before),
    label: (mark) => (mark.proposed ? changeLabel(...mark.letters) : [spelledOut(mark.before)]),
  },
  stage: {
    key: (mark) => (mark.proposed ? mark.stage : ""),
    label: (mark) => [mark.proposed ? mark.stage : "suspicious words"],
  },
};
let listRows = [];

const percent = (mark) => `${Math.floor(100 * mark.confidence + 1e-9)}%`;
const listedMarks = () => allMarks().filter((mark) => mark.proposed || (byId("with-doubts").checked && isSuspicious(mark)));

function grouped(marks, { key }) {
  const series = new Map();
  for (const mark of marks) {
    const name = key(mark);
    if (series.has(name)) series.get(name).push(mark);
    else series.set(name, [mark]);
  }
  return [...series.values()].sort((a, b) => b.length - a.length);
}

// The order in which Next and Previous go.
function walkingOrder() {
  const marks = listedMarks();
  // A suspicious word's confidence is that of the repair it did not get. Either way, a toss-up is least sure.
  const sureness = (mark) => (mark.proposed ? mark.confidence : 1 - mark.confidence);
  return byId("order").value === "unsure" ? marks.sort((a, b) => sureness(a) - sureness(b)) : marks;
}

function seriesOf(mark) {
  const { key } = SERIES[byId("order").value] ?? SERIES.words;
  const name = key(mark);
  return allMarks().filter((other) => other === mark || (!isOwn(other) && key(other) === name));
}

function drawList(actions) {
  const series = SERIES[byId("order").value];
  const entries = series ? grouped(listedMarks(), series) : walkingOrder().map((mark) => [mark]);
  listRows = [];
  showInBatches(byId("list"), byId("more"), entries, (marks) => {
    const first = marks[0];
    const all = marks.length > 1 ? " all" : "";
    const show = element("button", { type: "button", className: "show", title: "Show in the text" },
      ...(series ?? SERIES.words).label(first));
    show.onclick = () => actions.showNextOf(marks);
    const accept = button(first.proposed ? `Accept${all}` : `Keep${all}`, () => actions.decide(marks, "accepted"));
    const reject = button(`Reject${all}`, () => actions.decide(marks, "rejected"));
    reject.hidden = !first.proposed;
    const note = series ? `${number(marks.length)}×` : first.proposed ? percent(first) : "left alone";
    const row = { marks, accept, reject, node: element("li", {}, show, span("muted", note), accept, reject) };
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
