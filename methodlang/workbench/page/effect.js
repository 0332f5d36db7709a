// The effect of the proposal, which follows the text. A reply is shown only if the text and the
// choices are still those that it answers.
let shown = null;
let chosenCell = null;
let chosenService = "";
let refocus = () => {};
let testedYear = "";

function markOld(words) {
  byId("old").textContent = shown ? words : "";
  byId("result").classList.toggle("stale", Boolean(shown && words));
}

const showEffect = oneAtATime(async () => {
  const asked = question();
  const reply = await call("live", { ...asked, service: chosenService, show: byId("show").value });
  if (!isCurrent(asked)) return void showEffect();
  const inText = reply.problems.filter((problem) => "start" in problem);
  showMistakes(asked.text, inText);
  const others = reply.failed ? reply.problems.filter((problem) => !inText.includes(problem)) : [];
  byId("stopped").replaceChildren(...others.map(problemBox));
  byId("effect").setAttribute("aria-busy", false);
  if (reply.failed) {
    if (!shown) byId("headline").replaceChildren(others.length ? "" : "Mend the amendment to see its effect.");
    const why = others.length ? "The new one could not be worked out." : "The amendment has a mistake.";
    return markOld(`This result is old. ${why}`);
  }
  // Another map of the same result keeps the coverage that is already there.
  const isNew = !(shown && isCurrent(shown.asked));
  if (isNew) {
    shown = { asked, command: reply.command, moves: reply.services.some((each) => each.moved) };
    byId("headline").innerHTML = reply.headline;
    byId("changes").innerHTML = reply.changes;
    byId("commands").replaceChildren(commandBox(reply.command));
  }
  markOld("");
  showMap(reply);
  if (shown.moves && !shown.isCovered) afterAPause(showCoverage);
});

// Coverage takes the engine for a while, so it waits until the typing stops.
let pause;
function afterAPause(work) {
  clearTimeout(pause);
  pause = setTimeout(work, 250);
}

const showCoverage = oneAtATime(async () => {
  const result = shown;
  if (result.isCovered || !isCurrent(result.asked)) return;
  const reply = await call("coverage", result.asked);
  if (result !== shown) return;
  if (reply.failed) return byId("stopped").replaceChildren(...reply.problems.map(problemBox));
  result.isCovered = true;
  testedYear = reply.tested_year ?? "";
  byId("headline").innerHTML = reply.headline;
  byId("commands").replaceChildren(commandBox(result.command, reply.command));
});

function showMap(reply) {
  const named = (each) => [each.name, each.moved ? `${each.title} (moves)` : each.title];
  offer(byId("service"), reply.services.map(named), reply.service);
  byId("show").hidden = !reply.services.find((each) => each.name === reply.service).moved;
  byId("map-tools").hidden = false;
  byId("map").innerHTML = reply.map;
  const grid = byId("map").querySelector("table");
  grid.setAttribute("role", "grid");
  grid.setAttribute("aria-label", byId("map").querySelector("figcaption").textContent);
  refocus = makeNavigable(grid, (cell) => {
    chosenCell = { month: cell.cellIndex, hour: cell.parentElement.sectionRowIndex + 1, isFresh: true };
    explainCell();
    return true;
  });
  if (!chosenCell) return;
  grid.tBodies[0].rows[chosenCell.hour - 1].cells[chosenCell.month].setAttribute("aria-selected", "true");
  explainCell();
}

const explainCell = oneAtATime(async () => {
  const [cell, result, service] = [chosenCell, shown, byId("service").value];
  const place = { month: String(cell.month), hour: String(cell.hour), side: byId("side").value };
  byId("explanation").classList.add("stale");
  // It explains the figures on the screen, even if the text has moved on.
  const reply = await call("cell", { ...result.asked, ...place, service });
  if (cell !== chosenCell || result !== shown || service !== byId("service").value) return;
  byId("why").hidden = false;
  byId("explanation").classList.remove("stale");
  if (reply.failed) return byId("explanation").replaceChildren(...reply.problems.map(problemBox));
  byId("explanation").innerHTML = reply.html;
  byId("explanation").append(commandBox(reply.command));
  if (cell.isFresh) byId("explanation").querySelector("table, dl").scrollIntoView({ block: "nearest" });
  cell.isFresh = false;
});

byId("service").onchange = () => {
  chosenService = byId("service").value;
  showEffect();
};
byId("show").onchange = showEffect;
byId("side").onchange = explainCell;
byId("why").addEventListener("keydown", (event) => event.key === "Escape" && refocus());
