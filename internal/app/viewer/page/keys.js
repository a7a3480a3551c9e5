// The keyboard.

/** @param {Viewer} viewer */
function bindKeys(viewer) {
  /** @type {Element | null} The control that a pointer has given the focus. Its user wants the page's keys, not its own. */
  let pointed = null;
  document.addEventListener("pointerdown", ({ target }) => {
    if (target instanceof Element) pointed = target.closest("label")?.control ?? target.closest("select") ?? target;
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Tab") pointed = null;
    if ((event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph")) return;
    const act = element("dialog", HTMLDialogElement).open ? undefined : actionFor(viewer, event, event.target === pointed);
    if (!act) return;
    event.preventDefault();
    act();
    viewer.stage.redraw();
  });
}

/**
 * @param {Viewer} viewer
 * @param {KeyboardEvent} event
 * @param {boolean} pointed
 * @returns {(() => void) | undefined}
 */
function actionFor(viewer, { key, shiftKey, target }, pointed) {
  const { stage } = viewer;
  const { camera } = stage;
  const dx = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
  const dy = Number(key === "ArrowDown") - Number(key === "ArrowUp");
  const control = target instanceof HTMLInputElement ? target : undefined;
  if (control?.closest(".choice") && dy) return () => viewer.stride(dy);
  if (control?.type === "text") return undefined;
  if (shiftKey && (dx || dy)) return () => camera.pan(-80 * dx, -80 * dy);
  if (dx && target === stage.handle) return () => stage.moveSplit(stage.split + 0.05 * dx);
  const ownsArrows = !pointed && (control?.type === "radio" || (control?.type === "range" && control.id !== "slider"));
  if (dx) return ownsArrows ? undefined : () => viewer.stride(dx);
  if (target instanceof HTMLSelectElement && !pointed) return undefined; // where letters pick from the menu
  if (/^[1-4]$/.test(key)) return () => viewer.setView(Number(key) - 1);
  return {
    "s": () => viewer.suggest(),
    "c": () => copyCommand("command", "copy"),
    "n": () => viewer.source.turn?.(1),
    "p": () => viewer.source.turn?.(-1),
    "[": () => stage.moveSplit(stage.split - 0.05),
    "]": () => stage.moveSplit(stage.split + 0.05),
    "+": () => camera.step(1),
    "=": () => camera.step(1),
    "-": () => camera.step(-1),
    "0": () => camera.fit(),
  }[key.toLowerCase()];
}
