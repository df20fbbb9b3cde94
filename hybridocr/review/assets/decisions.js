// What the reader decided: undoing it, keeping it across reloads, and the edit log.

const STORAGE_KEY = `hybridocr-review-1-${data.key}`;
const undoSteps = [];
let onlyInMemory = false;

function setDecision(mark, decision, reading) {
  Object.assign(mark, { decision, reading });
}

// One step for Undo, however many marks.
function decide(marks, decision, typed) {
  undoSteps.push(marks.map((mark) => [mark, mark.decision, mark.reading]));
  for (const mark of marks) {
    const reading = { accepted: mark.after, rejected: mark.before, retyped: typed }[decision];
    if (reading === mark.after) setDecision(mark, isOwn(mark) ? null : "accepted", reading);
    else setDecision(mark, reading === mark.before ? "rejected" : "retyped", reading);
  }
  storeDecisions();
}

// Returns the marks that changed back.
function undoDecision() {
  const step = undoSteps.pop();
  for (const earlier of step) setDecision(...earlier);
  storeDecisions();
  return step.map(([mark]) => mark);
}

function storeDecisions() {
  const decided = allMarks().filter((mark) => mark.decision);
  const stored = decided.map((mark) => [mark.source.blank.document, mark.start, mark.end, mark.decision, mark.reading]);
  try {
    localStorage.setItem(STORAGE_KEY, JSON.stringify(stored));
    onlyInMemory = false;
  } catch {
    onlyInMemory = true;
  }
}

function restoreDecisions() {
  let stored = [];
  try {
    stored = JSON.parse(localStorage.getItem(STORAGE_KEY)) ?? [];
  } catch {
    // Storage is switched off. The page then warns before it closes.
  }
  const known = new Map(allMarks().map((mark) => [`${mark.source.blank.document}:${mark.start}:${mark.end}`, mark]));
  for (const [source, start, end, decision, reading] of stored) {
    setDecision(known.get(`${source}:${start}:${end}`) ?? ownMark(sources[source], start, end), decision, reading);
  }
}

// A rejected change stays in the log as an edit that changes nothing, so that the log shows what was decided.
function logRecord(mark) {
  const { line, start, end, before, stage, confidence, alternatives, decision } = mark;
  const record = { ...mark.source.blank, line, start, end, before, after: mark.reading, stage, confidence, alternatives };
  if (decision === "retyped") Object.assign(record, { stage: "manual", confidence: 1 });
  if (mark.proposed && mark.reading !== mark.after) record.proposed = mark.after;
  return decision ? { ...record, decision } : record;
}

function downloadLog() {
  const records = allMarks().filter((mark) => mark.proposed || mark.decision).map(logRecord);
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  // Some readers of JSON Lines end a line at these three.
  const lines = records.map((record) => JSON.stringify(record).replace(/[\x85\u2028\u2029]/g, escaped) + "\n");
  const href = URL.createObjectURL(new Blob(lines, { type: "application/x-ndjson" }));
  element("a", { href, download: `${data.name.replace(/[\\/]/g, "_")}.edits.jsonl` }).click();
  onlyInMemory = false;
}

addEventListener("beforeunload", (event) => {
  if (onlyInMemory) event.preventDefault();
});
