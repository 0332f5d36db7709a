// The amendment's text. It is typed into a clear box, over a coloured copy of itself.
let keywords = new Set();
let marked = { text: "", problems: [] };

const PIECES = /(?<comment>#.*)|(?<quote>["“][^"”]*["”]?)|(?<figure>\bHE\d+|\b\d[\d,.]*\w*%?)|(?<word>\w+)|[^]/gu;

function kindOf({ groups }) {
  if (groups.word) return keywords.has(groups.word.toLowerCase()) ? "keyword" : "";
  return ["comment", "quote", "figure"].find((kind) => groups[kind]) ?? "";
}

function highlight() {
  const text = byId("text").value;
  // Places hold only for the text that was checked.
  const places = marked.text === text ? marked.problems : [];
  const nodes = [];
  for (const piece of text.matchAll(PIECES)) {
    const end = piece.index + piece[0].length;
    const problem = places.find((each) => each.start < end && piece.index < each.end);
    const className = `${kindOf(piece)} ${problem?.severity ?? ""}`.trim();
    if (className) nodes.push(element("span", { className }, piece[0]));
    else if (typeof nodes.at(-1) === "string") nodes[nodes.length - 1] += piece[0];
    else nodes.push(piece[0]);
  }
  const copy = document.createDocumentFragment();
  for (const node of [...nodes, "\n"]) copy.append(node);
  byId("highlight").replaceChildren(copy);
}

function showMistakes(text, problems) {
  marked = { text, problems };
  highlight();
  byId("text").setAttribute("aria-invalid", problems.some((each) => each.severity === "error"));
  const boxes = problems.map((problem) => {
    const goThere = () => {
      byId("text").focus();
      byId("text").setSelectionRange(problem.start, problem.end);
    };
    const box = problemBox(problem);
    box.append(element("button", { type: "button", className: "link", onclick: goThere }, "Go there"));
    return box;
  });
  byId("mistakes").replaceChildren(...boxes);
}

function setText(text) {
  if (byId("text").value !== text) byId("text").value = text;
  changed();
}

byId("text").addEventListener("input", () => {
  changed();
  readFields();
});
