// Starts `fpatr lsp` for .fpatr files. All that the editor knows of the language, but its colours, comes from there.

import { workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(): Promise<void> {
  const settings = workspace.getConfiguration("fpatr");
  const server = {
    command: settings.get<string>("path", "fpatr"),
    args: ["lsp", ...settings.get<string[]>("arguments", [])],
  };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "fpatr" }));
  client = new LanguageClient("fpatr", "fpatr", server, { documentSelector });
  await client.start();
}

export async function deactivate(): Promise<void> {
  await client?.stop();
}
