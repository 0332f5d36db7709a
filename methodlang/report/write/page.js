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
  const panel = pair.querySelector(".why");
  const refocus = makeNavigable(pair.querySelector("[role=grid]"), (cell) => {
    if (!cell.dataset.n) return false;
    explain(panel, Number(cell.dataset.n));
    // On a narrow screen the explanation is below the grid, and may be out of sight.
    panel.querySelector("h3").scrollIntoView({ block: "nearest" });
    return true;
  });
  panel.addEventListener("keydown", (event) => {
    if (event.key === "Escape") refocus();
  });
}
