// The text with its marks in place, in blocks that the browser lays out only when they come into view.

const BLOCK_LENGTH = 3000;
const markOfNode = new WeakMap();
const stretchOfNode = new WeakMap();

// One character for one, so that a selection still maps to offsets.
const laidOut = (text) => text.replace(/\r(?!\n)|\f/g, "\n");

function plainNode(source, start, end) {
  const node = new Text(laidOut(slice(source, start, end)));
  stretchOfNode.set(node, { source, start });
  return node;
}

function drawMark(mark) {
  if (!mark.node) markOfNode.set((mark.node = span("")), mark);
  const state = mark.decision ?? (isSuspicious(mark) ? "suspicious" : "");
  const folded = isFolded(mark) && !mark.decision ? "folded" : "";
  mark.node.className = `mark ${state} ${folded} ${mark.node.classList.contains("current") ? "current" : ""}`;
  if (mark.reading === mark.before) return mark.node.replaceChildren(laidOut(mark.before));
  const [removed] = withoutMovedBreak(mark.before, mark.reading);
  const before = byId("view").value === "original" ? laidOut(mark.before) : spelledOut(removed);
  mark.node.replaceChildren(element("del", {}, before), element("ins", {}, laidOut(mark.reading)));
}

// After the first line end beyond the block's length or, in a text without lines, after a space.
function blockEnd({ characters }, start) {
  const least = start + BLOCK_LENGTH;
  const following = characters.slice(least, least + BLOCK_LENGTH);
  const cut = following.indexOf("\n") + 1 || following.indexOf(" ") + 1 || following.length;
  return Math.min(least + cut, characters.length);
}

function drawSource(source) {
  const blocks = [];
  let position = 0;
  let next = 0;
  do {
    const block = element("div", { className: blocks.length ? "" : "opening" });
    const start = position;
    let end = blockEnd(source, start);
    while (next < source.marks.length && (source.marks[next].start < end || end === source.characters.length)) {
      const mark = source.marks[next++];
      drawMark(mark);
      block.append(plainNode(source, position, mark.start), mark.node);
      position = mark.end;
      if (position > end) end = blockEnd(source, position - BLOCK_LENGTH);
    }
    block.append(plainNode(source, position, end));
    position = end;
    const lines = Math.max(1, countLineEnds(slice(source, start, end)), (end - start) / 100);
    block.style.containIntrinsicBlockSize = `auto ${Math.ceil(1.7 * lines)}em`;
    blocks.push(block);
  } while (position < source.characters.length);
  return blocks;
}

function drawText() {
  const blocks = new DocumentFragment();
  for (const source of sources) blocks.append(...drawSource(source));
  byId("text").replaceChildren(blocks);
}

// Blocks get their true height only once they are in view, which moves the mark. So look again for some frames.
function reveal(mark, frames = 5) {
  const { node } = mark;
  if (!node.classList.contains("current")) return;
  if (frames) requestAnimationFrame(() => reveal(mark, frames - 1));
  const view = byId("text").getBoundingClientRect();
  const { top, bottom } = node.getBoundingClientRect();
  if (top < Math.max(view.top, 0) + 20 || bottom > Math.min(view.bottom, innerHeight) - 20) node.scrollIntoView({ block: "center" });
}

// The unmarked word at a point of the window, or null.
function wordAt(x, y) {
  const caret = document.caretPositionFromPoint?.(x, y);
  const range = caret ? null : document.caretRangeFromPoint(x, y);
  const [node, offset] = caret ? [caret.offsetNode, caret.offset] : [range?.startContainer, range?.startOffset];
  if (!stretchOfNode.has(node)) return null;
  const first = offset - node.data.slice(Math.max(offset - 100, 0), offset).match(/\S*$/)[0].length;
  const last = offset + node.data.slice(offset, offset + 100).match(/^\S*/)[0].length;
  const { source, start } = stretchOfNode.get(node);
  const [from, to] = [first, last].map((edge) => start + Array.from(node.data.slice(0, edge)).length);
  const shown = new StaticRange({ startContainer: node, startOffset: first, endContainer: node, endOffset: last });
  return first < last ? { source, start: from, end: to, shown } : null;
}

function pointAt(word) {
  CSS.highlights?.set("pointed", word ? new Highlight(word.shown) : new Highlight());
}

// Makes the selected stretch of unmarked text a mark. Returns null if the selection is not such a stretch.
function markSelection() {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const node = range.startContainer;
  const text = range.toString().trimEnd();
  if (!text || !stretchOfNode.has(node) || range.startOffset + text.length > node.length) return null;
  const { source, start: nodeStart } = stretchOfNode.get(node);
  const length = (part) => Array.from(part).length;
  const start = nodeStart + length(node.data.slice(0, range.startOffset));
  const mark = ownMark(source, start, start + length(text));
  selection.removeAllRanges();
  drawMark(mark);
  const rest = plainNode(source, mark.end, nodeStart + length(node.data));
  node.replaceWith(plainNode(source, nodeStart, start), mark.node, rest);
  return mark;
}
