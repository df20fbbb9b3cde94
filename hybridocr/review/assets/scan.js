// A stretch of the text as it stands on the scan, with its words boxed: on its lines, or on the whole page.

const MOST_LINES_SHOWN = 2;
let scanned = [];

// For each line that the stretch touches: its page, its box, and the box of the words in the stretch.
function placesOf({ source, start, end }) {
  const touches = ([first, last]) => first < end && start < last;
  const adjoins = ([first, last]) => first <= end && start <= last;
  const within = (items) => (items.some(touches) ? items.filter(touches) : items.filter(adjoins));
  const lines = within(source.lines ?? []);
  // A broken word's halves are its first line and its last; a page number may stand between them.
  return (lines.length > MOST_LINES_SHOWN ? [lines[0], lines.at(-1)] : lines).map(([, , page, line, all]) => {
    const words = within(all).filter(([, , box]) => box);
    const box = [Math.min, Math.min, Math.max, Math.max].map((edge, side) => edge(...words.map((word) => word[2][side])));
    return { page: data.pages[page], line, box: words.length ? box : line, rough: words.some((word) => word[3]) };
  });
}

// The part `view` of a page, with boxes on it.
function pictureOf(page, view, places) {
  const [width, height] = [view[2] - view[0], view[3] - view[1]];
  const placed = (node, [left, top, right, bottom]) => {
    const shares = { left: (left - view[0]) / width, top: (top - view[1]) / height, width: (right - left) / width, height: (bottom - top) / height };
    for (const [side, share] of Object.entries(shares)) node.style[side] = `${100 * share}%`;
    return node;
  };
  const image = placed(element("img", { src: page.url, alt: "The scan" }), [0, 0, ...page.size]);
  image.onerror = () => (byId("scan-note").textContent = `${decodeURIComponent(page.url)} is missing. Keep that folder beside the report.`);
  const picture = element("div", { className: "picture" }, image, ...places.map(({ box, rough }) => placed(span(`box ${rough ? "rough" : ""}`), box)));
  picture.style.aspectRatio = `${width} / ${height}`;
  return picture;
}

function drawScan(stretch) {
  byId("scan").hidden = !data.pages.length;
  byId("scan").classList.toggle("pictured", data.pages.some((page) => page.url));
  const places = stretch ? placesOf(stretch) : [];
  scanned = places.filter(({ line }) => line);
  const strips = scanned.map((place) => element("div", { className: "strip" }, pictureOf(place.page, place.line, [place])));
  byId("strips").replaceChildren(...strips);
  for (const strip of strips) {
    // A line that is wider than the window is moved rather than shrunk.
    const frame = strip.querySelector(".box");
    strip.scrollLeft = frame.offsetLeft + (frame.offsetWidth - strip.clientWidth) / 2;
  }
  byId("whole").hidden = !scanned.length;
  byId("scan-note").textContent = scanNote(stretch, places);
}

function scanNote(stretch, places) {
  if (!stretch) return data.pages[0]?.fault ?? "Click a word to see it on the scan.";
  if (!places.length) return "The file does not say where this line stands on the page.";
  if (!scanned.length) return places[0].page.fault ?? "This line lies outside the image.";
  const images = [...new Set(scanned.map(({ page }) => page.image))].join(", ");
  return images + (scanned.some(({ rough }) => rough) ? " · the word's place is estimated" : "");
}

function toggleWholePage() {
  if (byId("sheet").open || !scanned.length) return byId("sheet").close();
  const { page } = scanned[0];
  const picture = pictureOf(page, [0, 0, ...page.size], scanned.filter((place) => place.page === page));
  picture.style.width = `${page.size[0]}px`;
  byId("sheet-name").textContent = page.image;
  byId("sheet-view").replaceChildren(picture);
  byId("sheet").showModal();
  centreOnBox();
}

const centreOnBox = () => byId("sheet-view").querySelector(".box").scrollIntoView({ block: "center", inline: "center" });

byId("whole").onclick = byId("sheet-close").onclick = toggleWholePage;
byId("sheet-view").onclick = () => {
  byId("sheet-view").classList.toggle("zoomed");
  centreOnBox();
};
