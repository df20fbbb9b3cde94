// The review page: what each click and key does.

let current = null;

function refresh(changed = []) {
  changed.forEach(drawMark);
  const decided = { accepted: 0, rejected: 0, retyped: 0 };
  for (const mark of allMarks()) if (mark.decision) decided[mark.decision] += 1;
  const made = Object.entries(decided).filter(([, count]) => count);
  byId("progress").textContent = made.map(([name, count]) => `${number(count)} ${name}`).join(", ") || "none reviewed";
  byId("undo").disabled = !undoSteps.length;
  for (const row of listRows) updateRow(row, current);
  drawInspector(current, (text) => decideAndGoOn([current], "retyped", text));
}

function select(mark, scroll = true) {
  current?.node.classList.remove("current");
  current = mark;
  showEditor(false);
  mark?.node.classList.add("current");
  refresh();
  pointAt(null);
  drawScan(mark);
  if (!mark) return;
  showInNoise(mark);
  if (scroll) reveal(mark);
}

function step(direction) {
  const order = walkingOrder();
  let index = order.indexOf(current);
  if (index < 0 && current) {
    // The reader clicked a word that is not listed: go on from its place in the text.
    const beyond = (mark) => direction * (placeOf(mark) - placeOf(current)) > 0;
    index = direction > 0 ? order.findIndex(beyond) : order.findLastIndex(beyond);
  } else {
    index += direction;
  }
  select(order[index] ?? current);
  if (!byId("list").querySelector(".current") && !byId("more").hidden) byId("more").click();
  byId("list").querySelector(".current")?.scrollIntoView({ block: "nearest" });
}

// In the order of usefulness, a decision holds for each place of its word. Returns the marks that it touched.
function decideFor(marks, decision, typed) {
  const lead = marks.includes(current) ? current : marks[0];
  if (!byUsefulness() || !lead.series) {
    decide(marks, decision, typed);
    return marks;
  }
  const places = allMarks().filter((mark) => mark.series === lead.series);
  const readingOf = likeLead(lead, decision, typed);
  // All are read before any is changed, as each is compared with the lead.
  const readings = new Map(places.map((mark) => [mark, readingOf(mark)]));
  decide(places, "retyped", (mark) => readings.get(mark));
  return places;
}

function decideAndGoOn(marks, decision, typed) {
  decideFor(marks, decision, typed).forEach(drawMark);
  if (isOwn(current)) select(current);
  else step(1);
}

function undo() {
  if (!undoSteps.length) return;
  const marks = undoDecision();
  marks.forEach(drawMark);
  select(marks[0]);
}

function retype() {
  const picked = markSelection();
  if (picked) select(picked, false);
  if (current) openEditor(current);
}

function closeEditor() {
  showEditor(false);
  byId("text").focus({ preventScroll: true });
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.closest("textarea")) return;
  const key = event.key.toLowerCase();
  if (byId("sheet").open && key !== "p") return;
  const chosen = () => (event.shiftKey ? seriesOf(current) : [current]);
  const alternative = current && alternativesOf(current)[key - 1];
  const action = {
    j: () => step(1),
    k: () => step(-1),
    a: () => current && decideAndGoOn(chosen(), "accepted"),
    r: () => current && decideAndGoOn(chosen(), "rejected"),
    e: retype,
    u: undo,
    p: toggleWholePage,
  }[key] ?? (typeof alternative === "string" && (() => decideAndGoOn([current], "retyped", alternative)));
  if (!action) return;
  event.preventDefault();
  action();
}

const listActions = {
  current: () => current,
  showNextOf: (marks) => select(marks[(marks.indexOf(current) + 1) % marks.length]),
  decide: (marks, decision) => refresh(decideFor(marks, decision)),
};

function relist() {
  drawList(listActions);
  if (byUsefulness()) select(usefulSeries()[0]?.[0] ?? current);
  else if (byId("order").value === "unsure" || !current) select(walkingOrder()[0] ?? current);
}

function drawSummary() {
  const marks = allMarks();
  const layout = marks.filter(isLayout).length;
  byId("layout").hidden = !layout;
  byId("layout-count").textContent = counted(layout, "layout change");
  if (layout) byId("nothing").textContent = "Only the layout was changed. Double-click a word to retype it.";
  byId("summary").textContent = [
    counted(data.words, "word"),
    counted(marks.filter((mark) => mark.proposed).length, "change") + (layout ? ` (${number(layout)} of layout)` : ""),
    `${counted(marks.filter(isSuspicious).length, "suspicious word")} left alone`,
  ].join(" · ");
  if (data.index) Object.assign(byId("index"), { href: data.index, hidden: false });
}

addEventListener("keydown", onKey);
byId("text").onclick = ({ target, clientX, clientY }) => {
  const mark = markOfNode.get(target.closest(".mark"));
  if (mark) return select(mark, false);
  const word = data.pages.length > 0 && wordAt(clientX, clientY);
  if (!word) return;
  pointAt(word);
  drawScan(word);
};
byId("text").onmouseover = ({ target }) => {
  const mark = markOfNode.get(target.closest(".mark"));
  if (mark) mark.node.title = [factsOf(mark), ...alternativesOf(mark).map((text) => `or: ${text}`)].join("\n");
};
byId("text").ondblclick = ({ target }) => {
  const mark = markOfNode.get(target.closest(".mark")) ?? markSelection();
  if (!mark) return;
  select(mark, false);
  openEditor(mark);
};
byId("accept").onclick = () => decideAndGoOn([current], "accepted");
byId("reject").onclick = () => decideAndGoOn([current], "rejected");
byId("retype").onclick = retype;
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
byId("undo").onclick = undo;
byId("download").onclick = downloadLog;
byId("order").onchange = byId("with-doubts").onchange = relist;
byId("view").onchange = () => {
  byId("text").dataset.view = byId("view").value;
  refresh(allMarks());
  if (current) reveal(current);
};
byId("with-layout").onchange = () => {
  allMarks().filter(isLayout).forEach(drawMark);
  relist();
  if (current) reveal(current);
};
addEventListener("resize", () => current && reveal(current));
byId("cancel").onclick = closeEditor;
byId("typed").oninput = () => byId("typed").setCustomValidity("");
byId("typed").onkeydown = (event) => {
  if (event.key === "Escape") closeEditor();
  if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
  event.preventDefault();
  byId("editor").requestSubmit();
};
byId("editor").onsubmit = (event) => {
  event.preventDefault();
  const typed = typedReading(current);
  if (typed === null) return;
  closeEditor();
  decideAndGoOn([current], "retyped", typed);
};

if (data.isShortlist) {
  byId("order").value = "useful";
  byId("noise").parentNode.hidden = true;
  byId("hint").textContent = "One place of each series. Give the downloaded log to hybridocr correct --reviewed, which does the others.";
}
restoreDecisions();
drawSummary();
drawText();
drawNoise(select);
drawList(listActions);
const linked = allMarks().find((mark) => location.hash === `#${mark.source.number}:${mark.start}`);
select(linked ?? walkingOrder()[0] ?? allMarks().find((mark) => !isFolded(mark)) ?? null);
