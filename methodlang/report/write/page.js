"use strict";
// Each item is a text, or a list of the numbers of other items.
const items = JSON.parse(document.getElementById("explanations").textContent);
const unpack = (number) => (Array.isArray(items[number]) ? items[number].map(unpack) : items[number]);

// A node is a text, or an element as its tag, its attributes and then its children. A text becomes
// a text node, so nothing in a methodology is ever read as markup.
function build(node) {
  if (typeof node === "string") return node;
  const [tag, attributes, ...children] = node;
  const element = document.createElement(tag);
  for (const [name, value] of attributes) element.setAttribute(name, value);
  element.append(...children.map(build));
  return element;
}

// The panel keeps its own headline element, which a screen reader is watching.
function explain(panel, number) {
  const [headline, ...rest] = unpack(number).map(build);
  panel.firstElementChild.textContent = headline.textContent;
  panel.lastElementChild.replaceChildren(...rest);
  panel.classList.remove("unchosen");
}

for (const pair of document.querySelectorAll(".pair")) {
  const grid = pair.querySelector("[role=grid]");
  const panel = pair.querySelector(".why");
  const rows = [...grid.tBodies[0].rows].map((row) => [...row.querySelectorAll("td")]);
  // One cell of each grid is a stop for the Tab key.
  let current = rows[0][0];
  current.tabIndex = 0;

  const moveTo = (cell) => {
    cell.tabIndex = 0;
    cell.focus();
    if (cell !== current) current.removeAttribute("tabindex");
    current = cell;
  };
  const choose = (cell) => {
    moveTo(cell);
    if (!cell.dataset.n) return;
    grid.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    cell.setAttribute("aria-selected", "true");
    explain(panel, Number(cell.dataset.n));
    // On a narrow screen the explanation is below the grid, and may be out of sight.
    panel.querySelector("h3").scrollIntoView({ block: "nearest" });
  };

  grid.addEventListener("click", (event) => {
    const cell = event.target.closest("td");
    if (cell) choose(cell);
  });
  grid.addEventListener("keydown", (event) => {
    if (event.altKey || event.metaKey) return;
    const row = current.parentElement.sectionRowIndex;
    const column = current.cellIndex - 1;
    const [bottom, right] = [rows.length - 1, rows[0].length - 1];
    const to = {
      ArrowUp: [row - 1, column],
      ArrowDown: [row + 1, column],
      ArrowLeft: [row, column - 1],
      ArrowRight: [row, column + 1],
      PageUp: [0, column],
      PageDown: [bottom, column],
      Home: [event.ctrlKey ? 0 : row, 0],
      End: [event.ctrlKey ? bottom : row, right],
    }[event.key];
    if (to) moveTo(rows[to[0]]?.[to[1]] ?? current);
    else if (event.key === "Enter" || event.key === " ") choose(current);
    else return;
    event.preventDefault();
  });
  panel.addEventListener("keydown", (event) => {
    if (event.key === "Escape") current.focus();
  });
}
