// The selected mark's lines as they stand on the scan, with its words boxed.

function pictureOf({ line, box, rough }) {
  const frame = span(`box ${rough ? "rough" : ""}`);
  ["left", "top", "width", "height"].forEach((side, index) => (frame.style[side] = `${box[index]}%`));
  const image = element("img", { src: data.pictures[line].url, alt: "The line on the scan" });
  const strip = element("div", { className: "strip" }, element("div", {}, image, frame));
  // A line that is wider than the window is moved rather than shrunk.
  image.onload = () => (strip.scrollLeft = frame.offsetLeft + (frame.offsetWidth - strip.clientWidth) / 2);
  return strip;
}

function drawScan(mark) {
  byId("scan").hidden = !data.pictures.length && !data.noScan.length;
  byId("scan").classList.toggle("pictured", data.pictures.length > 0);
  const boxes = mark?.scan ?? [];
  byId("strips").replaceChildren(...boxes.map(pictureOf));
  const images = [...new Set(boxes.map(({ line }) => data.pictures[line].image))].join(", ");
  const estimated = boxes.some(({ rough }) => rough) ? " · the word's place is estimated" : "";
  byId("scan-note").textContent = boxes.length
    ? images + estimated
    : (data.noScan[mark?.noScan] ?? "The scan is shown for changes and suspicious words.");
}
