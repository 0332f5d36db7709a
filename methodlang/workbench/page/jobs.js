// The views that take a while: each is a form, a bar of progress and a report.
const wait = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
const reports = [];

function longView(view, onDone = () => {}) {
  const entries = byId(view).querySelector("form");
  const bar = element("progress");
  const doing = element("span", { role: "status" });
  const cancel = element("button", { type: "button" }, "Cancel");
  const working = element("div", { className: "working", hidden: true }, bar, doing, cancel);
  const old = element("p", { className: "old", role: "status" });
  const output = element("div", { className: "output" });
  entries.after(working, old, output);
  const report = { old, output, asked: null };
  reports.push(report);
  let turn = 0;

  cancel.onclick = () => {
    turn += 1;
    working.hidden = true;
    output.replaceChildren(element("p", { className: "note", role: "status" }, "Cancelled."));
    entries.querySelector("button.main").focus();
  };
  entries.onsubmit = async (event) => {
    event.preventDefault();
    // A packet leaves the page, and would not say that it lacks an entry.
    if (view === "packet" && refusedEntries().length) return refusedEntries()[0].input.focus();
    const mine = ++turn;
    const asked = question();
    working.hidden = false;
    // The last report must not pass for the answer to the new entries.
    report.asked = null;
    markOldReports();
    output.replaceChildren();
    bar.removeAttribute("value");
    doing.textContent = "Starting";
    let reply = await call("begin", { ...asked, ...Object.fromEntries(new FormData(entries)), view });
    const job = reply.job;
    while (job && mine === turn && (reply = await call("poll", { job })).running) {
      doing.textContent = reply.doing;
      if (reply.total) Object.assign(bar, { max: reply.total, value: reply.done });
      else bar.removeAttribute("value");
      await wait(150);
    }
    if (mine !== turn) return void (job && call("cancel", { job }));
    working.hidden = true;
    report.asked = reply.failed || view === "import" ? null : asked;
    // Two editions do not depend on the proposal, unless it is one of them.
    report.ignores = view === "editions" && ![entries.first.value, entries.second.value].includes(asked.name);
    markOldReports();
    if (reply.failed) return output.replaceChildren(...reply.problems.map(problemBox));
    output.innerHTML = reply.html;
    // The answer comes first, since the choices behind it are already on the screen.
    output.append(...output.querySelectorAll("header dl"), commandBox(reply.command));
    onDone(reply);
  };
}

function markOldReports() {
  for (const { old, output, asked, ignores } of reports) {
    const { name, text } = question();
    const isOld = Boolean(asked) && !isCurrent(ignores ? { ...asked, name, text } : asked);
    old.textContent = isOld ? "This result is old. The proposal or the data has changed since." : "";
    output.classList.toggle("stale", isOld);
  }
}

function download({ file, content }) {
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes]));
  element("a", { href, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

function offerPick({ pick }) {
  for (const [name, value] of Object.entries(pick)) {
    const use = () => {
      form.rows.get(name)?.enter(value);
      showTab("effect");
    };
    const button = element("button", { type: "button", onclick: use }, `Put ${value} in the proposal`);
    byId("sweep").querySelector(".output .lead").after(button);
  }
}

for (const view of ["backtest", "ranges", "assumptions", "editions"]) longView(view);
longView("sweep", offerPick);
longView("packet", download);
longView("import", async (reply) => {
  await stockShelf();
  byId("data").value = reply.dataset;
  shown = shown && { ...shown, asked: {} };
  changed();
});

byId("download").onclick = () => {
  showTab("packet");
  byId("packet").querySelector("form").requestSubmit();
};

// Sweeps and back-tests

const sweepForm = byId("sweep").querySelector("form");

const ORDINALS = new Intl.PluralRules("en", { type: "ordinal" });

// Five values around the present one, for a start.
function suggestValues() {
  const row = form.rows.get(sweepForm.field.value);
  const now = Number(row?.input.value.replaceAll(",", ""));
  if (!Number.isFinite(now)) {
    sweepForm.values.value = row?.field.unit === "percentile" ? "75th..95th step 5" : "";
    return;
  }
  const { unit, written } = row.field;
  const isShare = ["percentile", "%"].includes(unit);
  const power = 10 ** Math.floor(Math.log10(Math.abs(now) || 100) - 1);
  const isTime = /^(second|minute|hour|day|year)/.test(unit);
  const step = isShare ? 5 : isTime ? (unit.startsWith("minute") ? 5 : 1) : 2 * power;
  const isSound = (value) => value >= (isTime ? 1 : 0) && !(isShare && value > (unit === "%" ? Math.max(now, 100) : 99.9));
  const values = [-2, -1, 0, 1, 2].map((k) => Number((now + k * step).toPrecision(10))).filter(isSound);
  const say = (value) => {
    const isOrdinal = unit === "percentile" && Number.isInteger(value);
    const ending = isOrdinal && { one: "st", two: "nd", few: "rd" }[ORDINALS.select(value)];
    if (isShare) return `${value}${unit === "%" ? "%" : ending || "th"}`;
    if (written.startsWith("same month")) return `same month of previous ${value === 1 ? "year" : `${value} years`}`;
    return `${value} ${isTime ? unit.replace(/s?$/, value === 1 ? "" : "s") : unit}`;
  };
  sweepForm.values.value = values.map(say).join("; ");
}

function sweepField(name) {
  showTab("sweep");
  sweepForm.field.value = name;
  suggestValues();
  sweepForm.requestSubmit();
  sweepForm.values.focus();
}

sweepForm.field.onchange = suggestValues;
for (const view of ["sweep", "backtest"]) {
  const years = byId(view).querySelector("[name=years]");
  byId(view).addEventListener("shown", () => (years.value ||= testedYear));
}

// Data

const showNeeds = oneAtATime(async () => {
  if (byId("import").hidden) return;
  const asked = question();
  // What is there describes other data or another text.
  byId("needs").replaceChildren(element("p", { className: "note" }, "Looking at the data…"));
  const reply = await call("data", asked);
  if (!isCurrent(asked)) return void showNeeds();
  if (reply.failed) return byId("needs").replaceChildren(...reply.problems.map(problemBox));
  byId("needs").innerHTML = reply.html;
  byId("needs").append(commandBox(reply.command));
});
byId("import").addEventListener("shown", showNeeds);

async function upload(kind, files) {
  const problems = [];
  for (const [at, file] of files.entries()) {
    byId("dropped").textContent = `Copying ${file.name} (${at + 1} of ${files.length})`;
    const reply = await send(`/upload/${kind}?name=${encodeURIComponent(file.name)}`, "PUT", file);
    problems.push(...(reply.problems ?? []));
  }
  const count = files.length - problems.length;
  const words = `${count} ${count === 1 ? "file is" : "files are"} now in the folder “${kind}”.`;
  byId("dropped").replaceChildren(words, ...problems.map(problemBox));
  if (!count) return;
  if (kind === "downloads") return byId("import").querySelector("form").requestSubmit();
  await stockShelf();
  byId("prices").value = kind;
  shown = shown && { ...shown, asked: {} };
  changed();
}

for (const input of document.querySelectorAll(".drop input")) {
  input.onchange = () => upload(input.parentElement.dataset.kind, [...input.files]);
}
// A file that is dropped anywhere else is taken for a download.
document.addEventListener("dragover", (event) => {
  if (event.dataTransfer.types.includes("Files")) event.preventDefault();
});
document.ondrop = (event) => {
  if (!event.dataTransfer.files.length) return;
  event.preventDefault();
  showTab("import");
  upload(event.target.closest(".drop")?.dataset.kind ?? "downloads", [...event.dataTransfer.files]);
};
