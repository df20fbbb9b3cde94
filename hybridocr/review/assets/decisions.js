// What the reader decided: undoing it, keeping it across reloads, and the edit log.

const STORAGE_KEY = `hybridocr-review-1-${data.key}`;
const undoSteps = [];
let onlyInMemory = false;

function setDecision(mark, decision, reading) {
  Object.assign(mark, { decision, reading });
}

const readingAfter = (mark, decision, typed) => ({ accepted: mark.after, rejected: mark.before, retyped: typed })[decision];

// One step for Undo, however many marks. `typed` may be a function of the mark, which gives no text to leave it open.
function decide(marks, decision, typed) {
  undoSteps.push(marks.map((mark) => [mark, mark.decision, mark.reading]));
  for (const mark of marks) {
    const reading = readingAfter(mark, decision, typeof typed === "function" ? typed(mark) : typed);
    if (reading === undefined) continue;
    if (reading === mark.after) setDecision(mark, isOwn(mark) ? null : "accepted", reading);
    else setDecision(mark, reading === mark.before ? "rejected" : "retyped", reading);
  }
  storeDecisions();
}

// What a decision on one place of a word means for another, which may have other capitals, or have been left alone.
function likeLead(lead, decision, typed) {
  const reading = readingAfter(lead, decision, typed);
  const folded = (text) => text.trim().toLowerCase();
  return (mark) => {
    if (mark === lead) return reading;
    if (mark.decision && mark.reading !== lead.reading) return undefined;
    if (reading === lead.before) return mark.before;
    if (mark.before === lead.before && !objection(mark, reading)) return reading;
    return folded(mark.after) === folded(reading) ? mark.after : undefined;
  };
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
  const stored = decided.map((mark) => [mark.source.number, mark.start, mark.end, mark.decision, mark.reading]);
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
  const known = new Map(allMarks().map((mark) => [`${mark.source.number}:${mark.start}:${mark.end}`, mark]));
  for (const [source, start, end, decision, reading] of stored) {
    setDecision(known.get(`${source}:${start}:${end}`) ?? ownMark(sources[source], start, end), decision, reading);
  }
}

// A rejected change stays in the log as an edit that changes nothing, so that the log shows what was decided.
function logRecord(mark) {
  const { line, before, stage, confidence, alternatives, decision, sources = [] } = mark;
  const [start, end] = [mark.start, mark.end].map((offset) => offset + (mark.source.shift ?? 0));
  const record = { ...mark.source.blank, line, start, end, before, after: mark.reading, stage, sources, confidence, alternatives };
  if (decision === "retyped") Object.assign(record, { stage: "manual", confidence: 1 });
  if (mark.proposed && mark.reading !== mark.after) record.proposed = mark.after;
  // The first reports had only "decision", which programs may still read.
  return decision ? { ...record, review: decision === "retyped" ? "typed" : decision, decision } : record;
}

function downloadLog() {
  const records = allMarks().filter((mark) => (mark.proposed && !data.isShortlist) || mark.decision).map(logRecord);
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
