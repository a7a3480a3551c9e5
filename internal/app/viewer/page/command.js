// The commands that the page shows.

/**
 * Puts ρ into the list that ends a command, and keeps the quotes that its shell needs.
 * @param {string} command
 * @param {[entry: number, rho: number | null][]} changes Null leaves an entry as it is.
 */
function withRhos(command, changes) {
  return command.replace(/[^ ']+(?='?$)/, (list) => {
    const entries = list.split(",");
    for (const [entry, rho] of changes) entries[entry] = String(rho ?? entries[entry]);
    return entries.join(",");
  });
}

/** @param {string} id @param {string} button That which copies it. @param {string} command */
function showCommand(id, button, command) {
  if (setText(id, command)) setText(button, "Copy");
}

/** @param {string} id @param {string} button */
async function copyCommand(id, button) {
  const command = element(id, HTMLElement);
  if (!command.textContent) return;
  try {
    await navigator.clipboard.writeText(command.textContent);
    setText(button, "Copied");
  } catch {
    // Browsers offer no clipboard to a page served over plain HTTP.
    getSelection()?.selectAllChildren(command);
    setText(button, document.execCommand("copy") ? "Copied" : "Press Ctrl+C");
  }
}
