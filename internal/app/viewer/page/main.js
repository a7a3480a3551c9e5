// Joins the parts: the chosen frame, the buttons and the keys.

class Viewer {
  #slider = element("slider", HTMLInputElement);
  #views = [...element("views", HTMLElement).querySelectorAll("input")];

  /** @param {Path} path */
  constructor(path) {
    this.path = path;
    this.stage = new Stage(path, (message) => setText("notes", message));
    this.plot = new Plot(path, (index) => this.choose(index));
    setText("facts", factsOf(path).map((fact) => fact.replaceAll(" ", "\u00a0")).join(" · "));
    setText("notes", notesOf(path).join(" "));
    element("command-row", HTMLElement).dataset.longest = path.commands.reduce((a, b) => (a.length < b.length ? b : a));

    this.#slider.max = String(path.frames.length - 1);
    for (const index of path.frames.keys()) {
      const tick = element("ticks", HTMLElement).appendChild(document.createElement("i"));
      tick.classList.toggle("suggested", index === path.suggested);
    }
    this.#bindControls();
    bindGestures(this.stage);
    document.addEventListener("keydown", (event) => this.#press(event));
    this.setView(0);
    this.choose(path.suggested);
  }

  /** @param {number} wanted */
  choose(wanted) {
    const { frames, commands, suggested, mark } = this.path;
    const index = clamp(wanted, 0, frames.length - 1);
    const frame = frames[index];
    const rho = `ρ = ${short(frame.rho)}`;
    const remarks = [`frame ${index + 1} of ${frames.length}`];
    if (index === suggested) remarks.push(mark);
    if (frame.status !== "optimal") remarks.push(`stopped early: ${frame.status}`);

    this.#slider.value = String(index);
    this.#slider.ariaValueText = [rho, ...remarks].join(", ");
    document.body.classList.toggle("suggested", index === suggested);
    setText("rho", rho);
    setText("position", remarks.join(" · "));
    setText("command", commands[index]);
    setText("copy", "Copy");
    element("frame-file", HTMLAnchorElement).href = encodeURIComponent(frame.file);
    this.plot.show(index);
    this.stage.chosen = index;
    this.stage.redraw();
  }

  /** @param {number} index The place of the view's button. */
  setView(index) {
    this.#views[index].checked = true;
    this.stage.view = this.#views[index].value;
    this.stage.display.offerControls(this.stage.view === "removed");
    this.stage.redraw();
  }

  async copy() {
    const command = element("command", HTMLElement);
    try {
      await navigator.clipboard.writeText(command.textContent ?? "");
      setText("copy", "Copied");
    } catch {
      // Browsers offer no clipboard to a page served over plain HTTP.
      getSelection()?.selectAllChildren(command);
      setText("copy", document.execCommand("copy") ? "Copied" : "Press Ctrl+C");
    }
  }

  #bindControls() {
    const { camera } = this.stage;
    this.#slider.oninput = () => this.choose(this.#slider.valueAsNumber);
    this.#views.forEach((button, index) => {
      button.onchange = () => this.setView(index);
    });
    const clicks = {
      "to-suggested": () => this.choose(this.path.suggested),
      "copy": () => this.copy(),
      "zoom-in": () => camera.step(1),
      "zoom-out": () => camera.step(-1),
      "zoom-actual": () => camera.zoom(1 / camera.scale),
      "zoom-fit": () => camera.fit(),
    };
    for (const [id, act] of Object.entries(clicks)) {
      element(id, HTMLButtonElement).onclick = () => {
        act();
        this.stage.redraw();
      };
    }
    // After a click on a view or on the split, the arrows must still step through the frames.
    const release = () => this.stage.canvas.focus({ preventScroll: true, focusVisible: false });
    this.stage.handle.onpointerup = release;
    element("views", HTMLElement).onpointerup = () => setTimeout(release);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    if ((event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph")) return;
    const act = this.#actionFor(event);
    if (!act) return;
    event.preventDefault();
    act();
    this.stage.redraw();
  }

  /** @param {KeyboardEvent} event @returns {(() => void) | undefined} */
  #actionFor({ key, shiftKey, target }) {
    const { stage } = this;
    const { camera } = stage;
    const control = target instanceof HTMLInputElement ? target.type : "";
    if (control === "number" || target instanceof HTMLSelectElement) return undefined;

    const dx = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
    const dy = Number(key === "ArrowDown") - Number(key === "ArrowUp");
    if (shiftKey && (dx || dy)) return () => camera.pan(-80 * dx, -80 * dy);
    if (dx && target === stage.handle) return () => stage.moveSplit(stage.split + 0.05 * dx);
    if (dx && !control) return () => this.choose(stage.chosen + dx);
    if (/^[1-4]$/.test(key)) return () => this.setView(Number(key) - 1);
    return {
      "s": () => this.choose(this.path.suggested),
      "c": () => this.copy(),
      "[": () => stage.moveSplit(stage.split - 0.05),
      "]": () => stage.moveSplit(stage.split + 0.05),
      "+": () => camera.step(1),
      "=": () => camera.step(1),
      "-": () => camera.step(-1),
      "0": () => camera.fit(),
    }[key.toLowerCase()];
  }
}

/** @param {Path} path */
function factsOf(path) {
  const model = [path.method];
  if (path.penalty === "isotropic") model.push("isotropic");
  if (path.noise === "poisson") model.push("Poisson");
  if (path.refined) model.push("refined");
  return [`${path.cols} × ${path.rows}`, model.join(", "), `noise σ = ${short(path.sigma)}`, `suggested ρ = ${short(path.suggestedRho)}`];
}

/** @param {Path} path */
function notesOf(path) {
  const notes = [];
  if (path.clean) notes.push("This image has next to no noise, so the suggestion leaves it nearly unchanged.");
  if (path.correlated) notes.push("Neighbouring pixels share their noise; the suggestion allows for that.");
  if (path.status !== "optimal") notes.push(`The solver stopped early (${path.status}).`);
  return notes;
}

new Viewer(JSON.parse(element("data", HTMLScriptElement).text));
