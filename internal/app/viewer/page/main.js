// Joins the parts: the source of pictures, the chosen ρ, the buttons and the keys.

class Viewer {
  #slider = element("slider", HTMLInputElement);
  #views = [...element("views", HTMLElement).querySelectorAll("input")];
  #tabs = element("strengths", HTMLElement);
  /** @type {string[]} What is said of the scene. */
  #notes = [];

  /** @type {Strength[]} */
  strengths = [];
  /** The one that the slider moves. */
  strength = 0;

  /** @param {SnapshotData | LiveData} data */
  constructor(data) {
    document.body.classList.add("files" in data ? "is-live" : "is-snapshots");
    /** @type {Stage} */
    this.stage = new Stage((area, level) => this.source.show(area, level), () => this.#followDisplay());
    /** @type {Source & {start: () => void}} */
    this.source = "files" in data ? new Live(data, this) : new Snapshots(data, this);
    this.#bindControls();
    bindGestures(this.stage);
    document.addEventListener("keydown", (event) => this.#press(event));
    this.setView(0);
    this.source.start();
  }

  /** @param {Scene} scene @param {string[]} notes @param {boolean} alike Whether it has the last one's channels. */
  open(scene, notes, alike) {
    this.strengths = strengthsOf(scene);
    this.stage.display.open(scene, alike);
    this.stage.cut = scene.cut;
    document.title = `${scene.name} · denoise`;
    setText("name", scene.name);
    setText("facts", factsOf(scene).map((fact) => fact.replaceAll(" ", "\u00a0")).join(" · "));
    this.#notes = [...notesOf(scene), ...notes];
    this.complain("");
    this.#tabs.hidden = this.strengths.length === 1;
    this.#tabs.replaceChildren(...this.strengths.map((_, index) => {
      const tab = document.createElement("label");
      const button = Object.assign(document.createElement("input"), { type: "radio", name: "strength" });
      button.onchange = () => this.#select(index);
      tab.append(button, document.createElement("i"), document.createElement("span"));
      return tab;
    }));
    this.#select(alike ? this.strength : 0);
  }

  /** Shows what went wrong, or for "" that nothing has. @param {string} message */
  complain(message) {
    setText("notes", [message, ...this.#notes].join(" ").trim());
  }

  /** Brings all that tells of ρ up to date. */
  refresh() {
    const { channels, colours } = this.stage.display;
    this.strengths.forEach(({ channels: [first] }, index) => {
      const [button, swatch, text] = this.#tabs.children[index].children;
      Object.assign(button, { checked: index === this.strength });
      swatch.toggleAttribute("hidden", !channels[first].colour);
      swatch.setAttribute("style", `background: ${colours[first]}`);
      text.textContent = `${channels[first].name} · ρ = ${short(this.source.choice(index).rho)}`;
    });
    const { rho, suggested, remarks, slider: { min, max, step, value }, ticks } = this.source.choice(this.strength);
    Object.assign(this.#slider, { min, max, step, value, ariaValueText: [`ρ = ${short(rho)}`, ...remarks].join(", ") });
    element("ticks", HTMLElement).replaceChildren(...ticks.map((marked) => {
      return Object.assign(document.createElement("i"), { className: marked ? "suggested" : "" });
    }));
    document.body.classList.toggle("suggested", suggested);
    setText("rho", `ρ = ${short(rho)}`);
    setText("position", remarks.join(" · "));
    const command = this.source.command();
    if (element("command", HTMLElement).textContent !== command) {
      setText("command", command);
      setText("copy", "Copy");
    }
    this.stage.strength = this.strength;
    this.stage.redraw();
  }

  /** @param {number} strength */
  #select(strength) {
    this.strength = strength;
    this.stage.display.focusOn(this.strengths[strength].channels);
    this.refresh();
  }

  /** Gives the slider to the channel that is shown alone. */
  #followDisplay() {
    this.strength = this.strengths.findIndex(({ channels }) => channels.includes(this.stage.display.focus));
    this.refresh();
  }

  /** @param {number} position */
  slide(position) {
    if (!this.strengths.length) return;
    const { min, max } = this.source.choice(this.strength).slider;
    this.source.slide(this.strength, clamp(position, min, max));
    this.refresh();
  }

  /** @param {number} direction */
  #stride(direction) {
    const { value, stride } = this.source.choice(this.strength).slider;
    this.slide(value + direction * stride);
  }

  #suggest() {
    if (!this.strengths.length) return;
    this.source.suggest(this.strength);
    this.refresh();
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
    this.#slider.oninput = () => this.slide(this.#slider.valueAsNumber);
    this.#views.forEach((button, index) => {
      button.onchange = () => this.setView(index);
    });
    const clicks = {
      "to-suggested": () => this.#suggest(),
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
    // After a click on a view or on the split, the arrows must still change ρ.
    const release = () => this.stage.canvas.focus({ preventScroll: true, focusVisible: false });
    this.stage.handle.onpointerup = release;
    for (const id of ["views", "strengths"]) {
      const group = element(id, HTMLElement);
      // Within the click, since a key can overtake a timer. The keyboard's own clicks keep the focus.
      group.onpointerdown = () => void (group.onclick = release);
      group.onkeydown = () => void (group.onclick = null);
    }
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
    const typing = control === "number" || control === "text" || target instanceof HTMLSelectElement;
    if (typing || !this.strengths.length || element("dialog", HTMLDialogElement).open) return undefined;

    const dx = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
    const dy = Number(key === "ArrowDown") - Number(key === "ArrowUp");
    if (shiftKey && (dx || dy)) return () => camera.pan(-80 * dx, -80 * dy);
    if (dx && target === stage.handle) return () => stage.moveSplit(stage.split + 0.05 * dx);
    if (dx && (!control || target === this.#slider)) return () => this.#stride(dx);
    if (/^[1-4]$/.test(key)) return () => this.setView(Number(key) - 1);
    return {
      "s": () => this.#suggest(),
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

/** @param {Scene} scene */
function factsOf(scene) {
  const { method, penalty, noise, "hot-pixels": hotPixels, refine, volume } = scene.model;
  const model = [
    method, penalty === "isotropic" && "isotropic", noise === "poisson" && "Poisson",
    hotPixels && "hot pixels filled", refine && "refined", volume && "volume",
  ];
  const channels = channelsOf(scene);
  const noises = strengthsOf(scene).map(({ channels: [c] }) => short(channels[c].sigma * channels[c].levels));
  const most = 8;
  return [
    `${scene.cols} × ${scene.cut?.rows ?? scene.rows}`, scene.crop, scene.cut?.text ?? "", model.filter(Boolean).join(", "),
    `noise ${noises.slice(0, most).join(" / ")}${noises.length > most ? " …" : ""} in the file's numbers`,
  ].filter(Boolean);
}

/** @param {Scene} scene */
function notesOf({ layers }) {
  const notes = [];
  if (layers.every(({ noise }) => noise.clean)) {
    notes.push("This image has next to no noise, so the suggestion leaves it nearly unchanged.");
  }
  if (layers.some(({ noise }) => noise.correlated)) {
    notes.push("Neighbouring pixels share their noise; the suggestion allows for that.");
  }
  return notes;
}

const viewer = new Viewer(JSON.parse(element("data", HTMLScriptElement).text));
