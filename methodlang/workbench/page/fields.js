// The form of figures. The server turns each entry into text, and reads the entries back from it.
const form = { version: "", base: "", rows: new Map() };
// Entries that are yet to be written into the text, by the name of their field.
const waiting = new Map();

const canSweep = (field) => field.unit && !field.formula;

function fieldRow(field) {
  const id = `field-${field.name}`;
  const input = element("input", { id, value: field.value, autocomplete: "off", spellcheck: false });
  const enter = (value) => {
    waiting.set(field.name, { field: field.name, value });
    readFields();
  };
  input.oninput = () => enter(input.value);
  input.onblur = readFields;
  const reset = () => {
    input.value = field.value;
    input.focus();
    enter("");
  };
  const notes = field.notes.map(({ kind, text }) =>
    element("span", { className: kind, title: text }, kind === "cite" ? text : `Assumed: ${text}`),
  );
  const was = element("button", { type: "button", className: "link was", onclick: reset }, `Back to ${field.written}`);
  const sweep = element("button", { type: "button", className: "link", onclick: () => sweepField(field.name) }, "Sweep");
  sweep.setAttribute("aria-label", `Sweep ${field.title}`);
  const fault = element("div", { className: "fault", role: "alert" });
  const about = element("p", { className: "about", id: `about-${field.name}` }, ...notes);
  input.setAttribute("aria-describedby", about.id);
  const box = element(
    "div",
    { className: /^[-\d,.]+$/.test(field.value) ? "field" : "field wide" },
    element("label", { htmlFor: id, title: field.name }, field.title),
    element("span", { className: "entry" }, input, element("span", { className: "unit" }, field.unit)),
    about,
    canSweep(field) ? sweep : "",
    was,
    fault,
  );
  return { field, box, input, fault, enter };
}

function buildForm(fields) {
  form.rows = new Map(fields.map((field) => [field.name, fieldRow(field)]));
  const groups = new Map();
  for (const { field, box } of form.rows.values()) {
    const title = field.group || "Shared by all services";
    if (!groups.has(title)) groups.set(title, element("fieldset", {}, element("legend", {}, title)));
    groups.get(title).append(box);
  }
  byId("fields").replaceChildren(...groups.values());
  const figures = fields.filter(canSweep);
  const named = (field) => [field.name, field.group ? `${field.group}: ${field.title}` : field.title];
  offer(byId("sweep").querySelector("[name=field]"), figures.map(named));
  suggestValues();
}

function filterFields() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  for (const { field, box, input, fault } of form.rows.values()) {
    // People search for a long title by its initials, such as MSSC.
    const initials = field.title.replace(/(\w)\w*\W*/g, "$1");
    const said = `${field.group} ${field.title} ${initials} ${field.name} ${field.unit}`.toLowerCase();
    const isInUse = box.classList.contains("changed") || input === document.activeElement;
    const isWanted = !field.formula || byId("formulas").checked || isInUse;
    box.hidden = !(fault.hasChildNodes() || (isWanted && words.every((word) => said.includes(word))));
  }
  for (const group of byId("fields").children) group.hidden = !group.querySelector(".field:not([hidden])");
}

function showValues(values) {
  for (const [name, { field, box, input, fault }] of form.rows) {
    box.classList.toggle("changed", Object.hasOwn(values, name));
    // What is being typed, or was refused, stays as it is.
    if (input === document.activeElement || waiting.has(name) || fault.hasChildNodes()) continue;
    input.value = Object.hasOwn(values, name) ? values[name] : field.value;
  }
  filterFields();
}

const refusedEntries = () => [...form.rows.values()].filter((row) => row.fault.hasChildNodes());

function showRefused() {
  const titles = refusedEntries().map((row) => `“${row.field.title}”`);
  const words = `These results leave out what you typed for ${titles.join(" and ")}. Mend it, or clear it.`;
  byId("refused").textContent = titles.length ? words : "";
}

const readFields = oneAtATime(async () => {
  const [key, entry] = waiting.entries().next().value ?? [];
  const { name, text } = question();
  const reply = await call("edit", { name, text, version: form.version, ...entry });
  // If the text was typed in meanwhile, the entry must be made again on the new text.
  if (text !== byId("text").value) return void readFields();
  if (waiting.get(key) === entry) waiting.delete(key);
  if (waiting.size) readFields();
  if (!entry) for (const { fault, input } of form.rows.values()) {
    if (document.activeElement === byId("text") && input !== document.activeElement) fault.replaceChildren();
  }
  form.rows.get(key)?.fault.replaceChildren(...(reply.problems ?? []).map(problemBox));
  showRefused();
  if (reply.failed) {
    if (entry?.base) tell(reply.problems);
    return showBase();
  }
  if (reply.fields) {
    buildForm(reply.fields);
    showRefused();
  }
  Object.assign(form, { version: reply.version, base: reply.base });
  byId("year").placeholder = reply.year;
  showBase();
  showValues(reply.values);
  if (entry) setText(reply.text);
});

function showBase() {
  const others = [...shelf.editions, ...shelf.files.filter((file) => file !== fileName())];
  const inOrder = others.includes(form.base) || !form.base ? others : [form.base, ...others];
  if ([...byId("base").options].map((each) => each.value).join() !== inOrder.join()) offer(byId("base"), inOrder);
  if (!waiting.has("")) byId("base").value = form.base;
}

byId("base").onchange = () => {
  tell();
  waiting.set("", { base: byId("base").value });
  readFields();
};
byId("search").oninput = byId("formulas").onchange = filterFields;
