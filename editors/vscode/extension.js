// Recognises methodologies among .asm files, and runs `methodlang lsp` for them.

const { execFile } = require("node:child_process");
const { homedir } = require("node:os");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const LANGUAGE = "methodlang";
const SETTING = "methodlang.path";
const FIRST_RULE = /^(\s|#.*[\r\n])*(methodology|amendment)\s*["“]/i;

// Each is switched once, so that a user who picks another language keeps it.
const recognised = new WeakSet();
// A promise of the client, or of nothing if the program would not run.
let running;
let watcher;

function notice(document) {
  if (document.languageId === LANGUAGE) {
    recognised.add(document);
    running ??= start();
  } else if (
    /\.asm$/i.test(document.fileName) &&
    !recognised.has(document) &&
    FIRST_RULE.test(document.getText())
  ) {
    recognised.add(document);
    vscode.languages.setTextDocumentLanguage(document, LANGUAGE);
  }
}

async function start() {
  // Windows' "Copy as path" adds quotes.
  const setting = vscode.workspace.getConfiguration().get(SETTING);
  const command = setting.trim().replace(/^"|"$/g, "") || "methodlang";
  // Windows looks for a program in the working folder first, so that must not be the open one.
  const options = { cwd: homedir() };
  try {
    await promisify(execFile)(command, ["--version"], options);
    const client = new LanguageClient(
      LANGUAGE,
      { command, args: ["lsp"], options },
      { documentSelector: [{ language: LANGUAGE }], synchronize: { fileEvents: watcher } },
    );
    await client.start();
    return client;
  } catch (problem) {
    complain(command, problem);
  }
}

async function complain(command, problem) {
  const cause = problem.code === "ENOENT" ? "was not found" : `did not start (${problem.message})`;
  const chosen = await vscode.window.showWarningMessage(
    `The program "${command}" ${cause}, so there is highlighting but no live checking. ` +
      `Install methodlang, or give its full path in the setting ${SETTING}.`,
    "Open the setting",
  );
  if (chosen) vscode.commands.executeCommand("workbench.action.openSettings", SETTING);
}

async function stop() {
  await (await running)?.stop();
}

function activate(context) {
  const { workspace } = vscode;
  watcher = workspace.createFileSystemWatcher("**/*.asm");
  context.subscriptions.push(
    watcher,
    workspace.onDidOpenTextDocument(notice),
    workspace.onDidChangeTextDocument((event) => notice(event.document)),
    workspace.onDidChangeConfiguration((event) => {
      if (running && event.affectsConfiguration(SETTING)) running = stop().then(start, start);
    }),
  );
  workspace.textDocuments.forEach(notice);
}

module.exports = { activate, deactivate: stop };
