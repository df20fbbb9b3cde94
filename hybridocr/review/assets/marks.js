// The documents and their marks. A mark is a change, or a suspicious word, whose `after` equals its `before`.
// Offsets count code points, as in the edit log, so a text is held as an array of them.

const LINE_END = /\r\n?|\n/g;
const sources = rows;
let totalLength = 0;

function adopt(source, record) {
  const { letters = ["", ""], ...own } = record;
  // `decision` is null, "accepted", "rejected" or "retyped"; `reading` is what the text then says.
  return { ...own, letters, source, proposed: own.after !== own.before, decision: null, reading: own.after };
}

for (const [number, source] of sources.entries()) {
  source.characters = Array.from(source.text);
  source.offset = totalLength;
  source.number = number;
  source.marks = source.marks.map((record) => adopt(source, record));
  totalLength += source.characters.length;
}

const slice = (source, start, end) => source.characters.slice(start, end).join("");
const countLineEnds = (text) => (text.match(LINE_END) ?? []).length;
const allMarks = () => sources.flatMap((source) => source.marks);
const isOwn = (mark) => mark.stage === "manual";
const isSuspicious = (mark) => !mark.proposed && !isOwn(mark);
const isLayout = (mark) => mark.proposed && data.layoutStages.includes(mark.stage);
// A book has thousands of joined words and removed page numbers, which would bury the repairs.
const isFolded = (mark) => isLayout(mark) && !byId("with-layout").checked;
const placeOf = (mark) => mark.source.offset + mark.start;

// A new mark, for an unmarked stretch that the reader picked.
function ownMark(source, start, end) {
  const before = slice(source, start, end);
  // An excerpt does not begin at line 1, but always has a mark.
  const [known = { start: 0, line: 1 }] = source.marks;
  const line = known.line + countLineEnds(slice(source, 0, start)) - countLineEnds(slice(source, 0, known.start));
  const { stage, confidence, alternatives } = source.blank;
  const mark = adopt(source, { line, start, end, before, after: before, stage, confidence, alternatives });
  source.marks.push(mark);
  source.marks.sort((a, b) => a.start - b.start || a.end - b.end);
  return mark;
}

// Layout made visible, for where a text is named rather than laid out.
function spelledOut(text) {
  const oneLine = text.replace(LINE_END, "↵").replaceAll("\f", "↡").replaceAll("\u00ad", "‐");
  return oneLine.replace(/^ +| +$/g, (spaces) => "␣".repeat(spaces.length));
}

// A joined word also swaps the space after it for the line break. Showing that would only be clutter.
function withoutMovedBreak(...pair) {
  const words = pair.map((text) => text.trimEnd());
  return words[0] !== words[1] && words.every((word, side) => word && word !== pair[side]) ? words : pair;
}

function changeLabel(before, after) {
  if (before === after) return [spelledOut(before)];
  const [removed, added] = withoutMovedBreak(before, after).map((text) => spelledOut(text) || "∅");
  return [element("del", {}, removed), " → ", element("ins", {}, added)];
}
