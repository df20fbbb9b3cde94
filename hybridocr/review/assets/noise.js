// The chart of marks per 100 words along the text.

const stretchCount = Math.max(1, Math.min(120, Math.round(data.words / 10)));
const stretchOf = (mark) => Math.min(stretchCount - 1, Math.floor((stretchCount * placeOf(mark)) / (totalLength || 1)));

function drawNoise(goTo) {
  const stretches = Array.from({ length: stretchCount }, () => []);
  for (const mark of allMarks()) if (!isOwn(mark) && !isLayout(mark)) stretches[stretchOf(mark)].push(mark);
  const peak = largest(stretches.map((marks) => marks.length));
  const perHundredWords = (count) => ((100 * count * stretchCount) / (data.words || 1)).toFixed(1);
  byId("peak").textContent = `peak ${perHundredWords(peak)} per 100 words`;
  byId("noise").append(...stretches.map((marks) => {
    const suspicious = marks.filter(isSuspicious).length;
    const column = span("", span(""), span("doubt"));
    column.firstChild.style.height = `${(100 * (marks.length - suspicious)) / (peak || 1)}%`;
    column.lastChild.style.height = `${(100 * suspicious) / (peak || 1)}%`;
    column.title = `${marks.length - suspicious} changed, ${suspicious} suspicious`;
    column.onclick = () => marks.length && goTo(marks[0]);
    return column;
  }));
}

function showInNoise(mark) {
  byId("noise").querySelector(".here")?.classList.remove("here");
  byId("noise").children[stretchOf(mark)].classList.add("here");
}
