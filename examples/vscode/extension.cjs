// Starts `whamm dap` for launch configurations of the type "whamm".

const vscode = require("vscode");

function createDebugAdapterDescriptor({ workspaceFolder }) {
  const [command, ...args] = vscode.workspace.getConfiguration("whamm").get("command");
  const options = { cwd: workspaceFolder?.uri.fsPath };
  // On Windows, npm installs a command as a batch file, which only a shell can start.
  return process.platform === "win32" && command === "whamm"
    ? new vscode.DebugAdapterExecutable("cmd.exe", ["/c", command, ...args, "dap"], options)
    : new vscode.DebugAdapterExecutable(command, [...args, "dap"], options);
}

exports.activate = ({ subscriptions }) => {
  subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("whamm", { createDebugAdapterDescriptor }),
  );
};
