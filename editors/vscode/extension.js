// @ts-check
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {import("vscode").ExtensionContext} context @returns {Promise<void>} */
exports.activate = (context) => {
  const settings = workspace.getConfiguration("gelid");
  const grammars = "**/*.{gel,stuf,fcfg,pcfg,cfg,tdl}";
  const client = new LanguageClient(
    "gelid",
    { command: settings.get("command", "gelid"), args: ["lsp"] },
    {
      documentSelector: [grammars, "**/*.txt"].map((pattern) => ({ scheme: "file", pattern })),
      initializationOptions: { grammar: settings.get("grammar") },
      synchronize: { configurationSection: "gelid", fileEvents: workspace.createFileSystemWatcher(grammars) },
    },
  );
  context.subscriptions.push(client);
  return client.start();
};
