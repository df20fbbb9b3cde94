// What every page shares. Strings become text nodes, never markup.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const rows = JSON.parse(byId("rows").textContent);

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  for (const child of children) node.append(child);
  return node;
}

const span = (className, ...children) => element("span", { className }, ...children);
const button = (label, onclick, title = "") => element("button", { type: "button", onclick, title }, label);
const numberFormat = new Intl.NumberFormat("en");
const number = (value) => numberFormat.format(value);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);

function bar(share, className = "") {
  const node = span(`bar ${className}`);
  node.style.width = `${100 * (share || 0)}%`;
  return node;
}

// Fills `container` a batch at a time, so that a list of any length opens at once.
function showInBatches(container, moreButton, items, render, size = 100) {
  let shown = 0;
  moreButton.onclick = () => {
    container.append(...items.slice(shown, shown + size).map(render));
    shown += size;
    moreButton.hidden = shown >= items.length;
    moreButton.textContent = `Show more (${number(items.length - shown)} left)`;
  };
  container.replaceChildren();
  moreButton.onclick();
}

byId("title").textContent = document.title;
