// What every part of the page uses. Text from files is only ever set as text. The one exception is
// a report's HTML, which the server has escaped.
const token = new URLSearchParams(location.search).get("token");
const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// A choice is its value, or its value and its words.
function offer(select, choices, chosen = select.value) {
  const pairs = choices.map((choice) => (Array.isArray(choice) ? choice : [choice, choice]));
  select.replaceChildren(...pairs.map(([value, words]) => element("option", { value }, words)));
  if (pairs.some(([value]) => value === chosen)) select.value = chosen;
}

const failure = (message, hint = "") => ({
  failed: true,
  problems: [{ severity: "error", message, hint, details: [] }],
});

async function send(path, method, body) {
  try {
    const reply = await fetch(path, { method, body, headers: { "x-methodlang-token": token } });
    return reply.ok ? await reply.json() : failure(await reply.text());
  } catch {
    const hint = "Start `methodlang serve` again. Copy any text that you typed since it stopped.";
    return failure("The workbench does not answer.", hint);
  }
}

const call = (name, values = {}) => send(`/api/${name}`, "POST", JSON.stringify(values));

// The proposal and the choices at the top, from which every result follows.
const question = () => ({
  name: fileName(),
  text: byId("text").value,
  data: byId("data").value,
  prices: byId("prices").value,
  year: byId("year").value.trim(),
});

const isCurrent = (asked) => Object.entries(question()).every(([key, now]) => asked[key] === now);

// Runs some work one call at a time. Calls that come meanwhile lead to one more run, at the end.
function oneAtATime(work) {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}

// Messages put names between backquotes.
const withCode = (text) => text.split("`").map((part, at) => (at % 2 ? element("code", {}, part) : part));

function problemBox(problem) {
  const place = problem.line ? `${problem.file}, line ${problem.line}` : problem.file;
  const lead = "start" in problem ? `Line ${problem.line}` : place;
  const box = element("div", { className: `problem ${problem.severity}` });
  box.append(element("p", {}, element("b", {}, lead ? `${lead}: ` : "", ...withCode(problem.message))));
  if (problem.details.length) {
    const items = problem.details.map((detail) => element("li", {}, detail));
    box.append(element("details", {}, element("summary", {}, "Details"), element("ul", {}, ...items)));
  }
  box.append(element("p", {}, ...withCode(problem.hint)));
  const year = /--year (\d{4})/.exec(`${problem.command ?? ""} ${problem.hint}`)?.[1];
  if (year) box.append(element("button", { type: "button", onclick: () => useYear(year) }, `Use ${year}`));
  return box;
}

function useYear(year) {
  const tested = document.querySelector("[role=tabpanel]:not([hidden]) [name=years]");
  if (tested) {
    tested.value = year;
    tested.form.requestSubmit();
  } else {
    byId("year").value = year;
    changed();
    // A report that stopped for want of data is asked for again.
    document.querySelector("[role=tabpanel]:not([hidden]):has(.output .problem) form")?.requestSubmit();
  }
}

const commandBox = (...commands) =>
  element(
    "div",
    { className: "command" },
    element("span", { className: "note" }, "The same from a terminal in this folder, once the proposal is saved:"),
    ...commands.filter(Boolean).map((command) => element("code", {}, command)),
  );

const tell = (problems = []) => byId("notice").replaceChildren(...problems.map(problemBox));

const tabs = [...document.querySelectorAll("[role=tab]")];

function showTab(name) {
  for (const tab of tabs) {
    const isShown = tab.id === `tab-${name}`;
    tab.setAttribute("aria-selected", isShown);
    tab.tabIndex = isShown ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = !isShown;
  }
  byId(name).dispatchEvent(new Event("shown"));
}

tabs.forEach((tab, at) => {
  tab.onclick = () => showTab(tab.getAttribute("aria-controls"));
  tab.onkeydown = (event) => {
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    tabs.at(to).focus();
    tabs.at(to).click();
  };
});
