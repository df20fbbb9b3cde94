// The selected mark: its evidence, its alternatives, and the box to retype it in.

const alternativesOf = (mark) => mark.alternatives.filter((text) => text !== mark.after).slice(0, 9);

function drawInspector(mark, retype) {
  byId("nothing").hidden = Boolean(mark);
  byId("details").hidden = !mark;
  if (!mark) return;
  const shown = mark.decision === "retyped" ? mark.reading : mark.after;
  byId("change").replaceChildren(...changeLabel(mark.before, shown));
  byId("facts").textContent = [
    sources.length > 1 && `part ${mark.source.blank.document + 1}`,
    `line ${mark.line}`,
    mark.proposed && `stage ${mark.stage} · confidence ${percent(mark)}`,
    isSuspicious(mark) && "suspicious, left alone",
    mark.decision,
  ].filter(Boolean).join(" · ");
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
  byId("typed").select();
}

// What was typed, with the document's own line ends. Null, with a message, if its format cannot hold that.
function typedReading({ source, before }) {
  const lineEnd = source.text.match(/\r\n?|\n/)?.[0] ?? "\n";
  const typed = byId("typed").value.replace(LINE_END, lineEnd);
  const moved = source.fixedLayout && countLineEnds(typed) !== countLineEnds(before);
  byId("typed").setCustomValidity(moved ? "This format fixes its lines. Keep the line breaks (Shift+Enter)." : "");
  return byId("typed").reportValidity() ? typed : null;
}
