// The figures of an evaluation as tables and bar charts.

// Okabe and Ito's colours, which stay apart for colour-blind readers. The OCR comes first.
const COLOURS = ["#e69f00", "#0072b2", "#cc79a7", "#56b4e9", "#d55e00", "#8f7fe8", "#b8ad20"];
const truth = { ...data.truth, name: "Truth", colour: "#009e73" };
const systems = data.systems.map((system, index) => ({ ...system, colour: COLOURS[index % COLOURS.length] }));

function coloured(node, { colour }) {
  node.style.setProperty("--colour", colour);
  return node;
}

const named = (version) => span("", coloured(span("swatch"), version), version.name);

function fillTable(table, [heading, ...lines]) {
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  table.append(element("thead", {}, row("th", heading)), element("tbody", {}, ...lines.map((cells) => row("td", cells))));
}

// Each group is a label and a function that gives a version's value.
function fillChart(chart, versions, groups, show = number) {
  const peak = largest(groups.flatMap(([, valueOf]) => versions.map(valueOf)));
  for (const [label, valueOf] of groups) {
    const bars = versions.map((version) => element("div", { className: "value", title: version.name },
      coloured(bar(valueOf(version) / peak), version), show(valueOf(version))));
    chart.append(span("", label), element("div", {}, ...bars));
  }
  if (!groups.length) chart.append(span("muted", "None."));
}

function confusionGroups() {
  const visible = (text) => text.replaceAll(" ", "␣") || "∅";
  const all = systems.flatMap((system) => system.confusions).sort((a, b) => b.count - a.count);
  const groups = new Map(all.map(({ truth, read }) => [
    `${visible(truth)} → ${visible(read)}`,
    (system) => system.confusions.find((own) => own.truth === truth && own.read === read)?.count ?? 0,
  ]));
  return [...groups].slice(0, 10);
}

function drawFigures() {
  byId("scope").textContent = data.scope;
  byId("signature").textContent = `Signature: ${data.signature}`;
  byId("legend").append(...[truth, ...systems].map(named));
  fillTable(byId("figures"), data.table);
  byId("conventions").hidden = !data.neutral.length;
  byId("why-neutral").textContent = data.neutralCaption;
  if (data.neutral.length) fillTable(byId("neutral"), data.neutral);
  byId("significance").hidden = systems.length < 2;
  byId("caption").textContent = data.bootstrapCaption;
  if (data.bootstrap.length > 1) fillTable(byId("bootstrap"), data.bootstrap);
  const rates = [["CER", (system) => system.cer], ["WER", (system) => system.wer]];
  fillChart(byId("rates"), systems, rates, (rate) => (100 * rate).toFixed(2));
  fillChart(byId("confusions"), systems, confusionGroups());
  const periods = Object.keys(truth.distinct_words_by_period).sort();
  byId("undated").hidden = !periods.includes("undated");
  const distinct = periods.map((period) => [period, (version) => version.distinct_words_by_period[period]]);
  fillChart(byId("periods"), [truth, ...systems], distinct);
}
