"use strict";
// Lets the cells of a table be chosen by mouse or keyboard. One cell is a stop for the Tab key.
// Gives a function that puts the focus back on the current cell.
function makeNavigable(grid, onChoose) {
  const rows = [...grid.tBodies[0].rows].map((row) => [...row.querySelectorAll("td")]);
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
    if (!onChoose(cell)) return;
    grid.querySelector("[aria-selected]")?.removeAttribute("aria-selected");
    cell.setAttribute("aria-selected", "true");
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
  return () => current.focus();
}
