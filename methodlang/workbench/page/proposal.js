// Opening, keeping and saving the proposal, and starting the page.
let shelf = { editions: [], files: [], drafts: [] };
// `tab` names this page's draft. `known` is the digest of the file that the text was read from.
const proposal = { tab: crypto.randomUUID(), from: "", name: "", known: "", saved: "" };

function fileName() {
  const typed = byId("name").value.trim() || "proposal";
  return /\.asm$/i.test(typed) ? typed : `${typed}.asm`;
}

// Under another name it is a new file, which must not replace one that is there.
const known = () => (fileName() === proposal.name ? proposal.known : "");
const isUnsaved = () => byId("text").value !== proposal.saved;

function changed() {
  highlight();
  remember();
  markOldReports();
  if (shown && !isCurrent(shown.asked)) {
    byId("effect").setAttribute("aria-busy", true);
    // A mistake's own words stay until it is mended.
    if (!byId("old").textContent) markOld("Working it out…");
  }
  showEffect();
  showNeeds();
}

function remember() {
  const isOnDisk = known() && !isUnsaved();
  byId("saved").textContent = isOnDisk ? "saved" : "not saved";
  // The browser's copy is written at once, so a reload at any moment loses nothing.
  sessionStorage.setItem("proposal", JSON.stringify({ ...proposal, ...question(), opened: proposal.name }));
  keepDraft();
}

const keepDraft = oneAtATime(async () => {
  const { name, text } = question();
  const { tab, from } = proposal;
  const reply = await call("draft", { tab, from, name, text, known: known(), unsaved: isUnsaved() ? "yes" : "" });
  if (reply.failed) tell(reply.problems);
  else if (from === proposal.from) proposal.from = "";
});

// Any unsaved text that the page held stays behind as a draft, which can be opened again.
function begin({ name, text, known = "", saved = "", tab = "", opened = name }) {
  Object.assign(proposal, { tab: crypto.randomUUID(), from: tab, name: opened, known, saved });
  byId("name").value = name;
  byId("text").value = text;
  waiting.clear();
  tell();
  changed();
  readFields();
}

function beginAnew(base = "") {
  let name = "proposal.asm";
  for (let number = 2; shelf.files.includes(name); number++) name = `proposal-${number}.asm`;
  begin({ name, text: shelf.starter, saved: shelf.starter });
  if (base) waiting.set("", { base });
}

// The end of a path says more than its start, and the box has room for only one of them.
const briefly = (path) => [path, path.includes(" and ") ? path : path.replace(/^.+[\\/]/, "…/")];

async function stockShelf() {
  const reply = await call("start");
  if (reply.failed) return tell(reply.problems);
  shelf = reply;
  keywords = new Set(shelf.keywords);
  offer(byId("data"), [["", "Simulated history"], ...shelf.datasets.map(briefly)]);
  offer(byId("prices"), [["", "None"], ...shelf.prices.map(briefly)]);
  const when = (draft) => new Date(draft.time * 1000).toLocaleString([], { dateStyle: "short", timeStyle: "short" });
  const drafts = shelf.drafts.filter((draft) => draft.tab !== proposal.tab);
  offer(byId("open"), [
    ["", "New proposal"],
    ...shelf.files,
    ...drafts.map((draft) => [`/${draft.tab}`, `${draft.name}, unsaved, ${when(draft)}`]),
  ]);
  const sides = byId("editions").querySelector("form");
  const next = shelf.editions[shelf.editions.indexOf(shelf.in_force) + 1];
  offer(sides.first, [...shelf.editions, ...shelf.files], sides.first.value || shelf.in_force);
  offer(sides.second, [...shelf.editions, ...shelf.files], sides.second.value || next);
}

byId("open-chosen").onclick = async () => {
  const chosen = byId("open").value;
  const draft = shelf.drafts.find((each) => `/${each.tab}` === chosen);
  if (draft) begin(draft);
  else if (!chosen) beginAnew();
  else {
    const reply = await call("open", { name: chosen });
    if (reply.failed) return tell(reply.problems);
    // A whole methodology is not edited here. A new proposal starts from it.
    if (reply.is_whole) beginAnew(chosen);
    else begin({ name: chosen, saved: reply.text, ...reply });
  }
  stockShelf();
};

async function save() {
  const { name, text } = question();
  const reply = await call("save", { name, text, known: known() });
  tell(reply.problems);
  if (!reply.failed) {
    Object.assign(proposal, { name, known: reply.known, saved: text });
    byId("name").value = name;
    remember();
  }
  await stockShelf();
}

byId("save").onclick = save;
document.addEventListener("keydown", (event) => {
  if (!((event.ctrlKey || event.metaKey) && event.key === "s")) return;
  event.preventDefault();
  save();
});
for (const id of ["data", "prices", "year", "name"]) byId(id).onchange = changed;
window.addEventListener("focus", stockShelf);

(async () => {
  showTab("effect");
  await stockShelf();
  if (!shelf.starter) return;
  const kept = JSON.parse(sessionStorage.getItem("proposal"));
  const given = { data: shelf.given.data ? shelf.datasets[0] : "", prices: shelf.prices[0] ?? "", year: "" };
  for (const id of ["data", "prices", "year"]) byId(id).value = (kept ?? given)[id];
  if (kept ?? shelf.drafts[0]) begin(kept ?? shelf.drafts[0]);
  else beginAnew();
})();
