// The selected mark: its evidence, its alternatives, and the box to retype it in.

const alternativesOf = (mark) =>
  mark.alternatives.filter((text) => text !== mark.after && !objection(mark, text)).slice(0, 9);

function factsOf(mark) {
  return [
    data.isShortlist ? mark.source.blank.file : sources.length > 1 && `part ${mark.source.number + 1}`,
    `line ${mark.line}`,
    mark.proposed && `stage ${mark.stage} · confidence ${percent(mark)}`,
    isSuspicious(mark) && "suspicious, left alone",
    byUsefulness() && mark.places > 1 && `settles ${number(mark.places)} places`,
    mark.decision,
  ].filter(Boolean).join(" · ");
}

function drawInspector(mark, retype) {
  byId("nothing").hidden = Boolean(mark);
  byId("details").hidden = !mark;
  if (!mark) return;
  const shown = mark.decision === "retyped" ? mark.reading : mark.after;
  byId("change").replaceChildren(...changeLabel(mark.before, shown));
  byId("facts").textContent = factsOf(mark);
  Object.assign(byId("in-file"), { href: mark.source.link ?? "", hidden: !mark.source.link });
  const choices = alternativesOf(mark).map((text, index) => element("button",
    { type: "button", onclick: () => retype(text) }, `${spelledOut(text) || "∅"} `, element("kbd", {}, index + 1)));
  byId("alternatives").replaceChildren(span("muted", choices.length ? "Alternatives" : "No alternatives"), ...choices);
  byId("accept").firstChild.data = mark.proposed ? "Accept " : "Keep ";
  byId("reject").disabled = !mark.proposed;
}

function showEditor(shown) {
  byId("editor").hidden = !shown;
  byId("actions").hidden = shown;
  byId("typed").setCustomValidity("");
}

function openEditor(mark) {
  showEditor(true);
  byId("typed").value = mark.reading;
  byId("typed").focus();
  // A joined word ends in the line break that it moved. Typing over that would run two words together.
  const { value } = byId("typed");
  byId("typed").setSelectionRange(value.length - value.trimStart().length, value.trimEnd().length || value.length);
}

// Why a page format such as ALTO cannot hold this reading, or "".
function objection({ source, before, end }, typed) {
  if (!source.fixedLayout) return "";
  if (/[\0-\x08\x0b-\x1f]/.test(typed)) return "This format holds no control characters.";
  const lineEnds = (text) => String((text + slice(source, end, end + 1)).match(/[-‐¬⸗\u00ad]?\n/g));
  return lineEnds(typed) === lineEnds(before) ? "" : "This format keeps its line-end hyphens and line breaks (Shift+Enter).";
}

// What was typed, with the document's own line ends. Null, with a message, if its format cannot hold that.
function typedReading(mark) {
  const typed = byId("typed").value.replace(LINE_END, mark.source.text.match(/\r\n?|\n/)?.[0] ?? "\n");
  byId("typed").setCustomValidity(objection(mark, typed));
  return byId("typed").reportValidity() ? typed : null;
}
