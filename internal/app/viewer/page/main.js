// Joins the parts: the source of pictures, the chosen ρ, the buttons and the address.

class Viewer {
  #slider = element("slider", HTMLInputElement);
  #views = [...element("views", HTMLElement).querySelectorAll("input")];
  #tabs = element("strengths", HTMLElement);
  /** @type {Map<string, string>} What has gone wrong, by the kind of request. */
  #errors = new Map();
  /** Whether a scene has taken its view from the address. */
  #restored = false;

  address = new Address();
  /** @type {RhoBoxes} */
  boxes = new RhoBoxes(this);
  /** @type {Strength[]} There are none while no scene is open. */
  strengths = [];
  /** The one that the slider moves. */
  strength = 0;

  /** @param {SnapshotData | LiveData} data */
  constructor(data) {
    const { asked } = this.address;
    document.body.classList.add("files" in data ? "is-live" : "is-snapshots");
    /** @type {Stage} */
    this.stage = new Stage((area, level) => this.#show(area, level), () => this.#followDisplay());
    /** @type {Source} */
    this.source = "files" in data ? new Live(data, this) : new Snapshots(data, this);
    this.#bindControls();
    bindGestures(this.stage);
    bindKeys(this);
    this.setView(Math.max(0, this.#views.findIndex(({ value }) => value === asked.get("view"))));
    this.stage.moveSplit(parseNumber(asked.get("split")) ?? 0.5);
    this.source.start();
  }

  /** @param {Scene} scene @param {string[]} notes @param {boolean} alike Whether it has the last one's channels. */
  open(scene, notes, alike) {
    const { stage, address: { asked } } = this;
    this.strengths = strengthsOf(scene);
    stage.display.open(scene, alike);
    stage.scene = scene;
    if (!alike) this.strength = this.#firstStrength;
    if (!this.#restored) {
      stage.display.restore(asked);
      stage.camera.restore(asked);
      const index = Number(asked.get("channel")) - 1;
      if (index in this.strengths) this.strength = index;
      this.#restored = true;
    }
    document.title = `${scene.name} · denoise`;
    setText("name", scene.name);
    setText("facts", factsOf(scene).join(" · "));
    setText("notes", [...notesOf(scene), ...notes].join("\n"));
    this.#tabs.hidden = this.strengths.length === 1;
    if (!alike) this.#tabs.replaceChildren(...this.strengths.map((_, index) => this.#tab(index)));
    stage.display.focusOn(this.strengths[this.strength].channels);
  }

  /** Takes away all that tells of the scene. */
  close() {
    this.strengths = [];
    this.#tabs.hidden = true;
    for (const id of ["facts", "notes", "position", "ticks"]) setText(id, "");
  }

  /** That of the first channel that has any noise to remove. */
  get #firstStrength() {
    return Math.max(0, this.strengths.findIndex(({ suggested }) => suggested > 0));
  }

  /** @param {number} strength */
  #tab(strength) {
    const tab = document.createElement("label");
    const button = Object.assign(document.createElement("input"), { type: "radio", name: "strength" });
    button.onchange = () => {
      this.strength = strength;
      this.stage.display.focusOn(this.strengths[strength].channels);
      this.refresh();
    };
    tab.append(button, document.createElement("i"), document.createElement("span"));
    return tab;
  }

  /** Shows what went wrong, or for "" that nothing has. @param {string} kind @param {string} message */
  complain(kind, message) {
    this.#errors.set(kind, message);
    setText("error", [...new Set(this.#errors.values())].filter(Boolean).join("\n"));
  }

  /** Brings all that tells of ρ up to date. */
  refresh() {
    showCommand("command", "copy", this.source.command());
    this.stage.strength = this.strength;
    this.stage.redraw();
    if (!this.strengths.length) return;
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
    setText("position", remarks.join(" · "));
  }

  /** Every change ends in a drawing, so the address is written here. @param {Area} area @param {number} level */
  #show(area, level) {
    const { view, split, camera, display } = this.stage;
    const channel = this.strength === this.#firstStrength || !this.strengths.length ? undefined : this.strength + 1;
    const ofScene = this.#restored ? { channel, ...camera.fields(), ...display.fields() } : Object.fromEntries(this.address.asked);
    const own = { view: view === "split" ? undefined : view, split: split === 0.5 ? undefined : short(split) };
    const fields = this.source.fields();
    this.address.write({ ...fields, ...ofScene, ...fields, ...own }); // the source's come first, and prevail
    return this.source.show(area, level);
  }

  /** Gives the slider to the channel that is shown alone. */
  #followDisplay() {
    this.strength = Math.max(0, this.strengths.findIndex(({ channels }) => channels.includes(this.stage.display.focus)));
    this.refresh();
  }

  /** @param {number} position */
  slide(position) {
    if (!this.strengths.length) return;
    const { min, max } = this.source.choice(this.strength).slider;
    this.source.slide(this.strength, clamp(position, min, max));
    this.refresh();
  }

  /** @param {number} direction 1 is grainier. */
  stride(direction) {
    if (!this.strengths.length) return;
    const { value, stride } = this.source.choice(this.strength).slider;
    this.slide(value + direction * stride);
  }

  suggest() {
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

  #bindControls() {
    const { camera } = this.stage;
    this.#slider.oninput = () => this.slide(this.#slider.valueAsNumber);
    this.#views.forEach((button, index) => {
      button.onchange = () => this.setView(index);
    });
    const clicks = {
      "to-suggested": () => this.suggest(),
      "copy": () => copyCommand("command", "copy"),
      "copy-folder": () => copyCommand("folder-command", "copy-folder"),
      "previous": () => this.source.turn?.(-1),
      "next": () => this.source.turn?.(1),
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
    // After a drag of the split, the arrows must still change ρ.
    this.stage.handle.onpointerup = () => this.stage.canvas.focus({ preventScroll: true, focusVisible: false });
  }
}

/** @param {Scene} scene */
function factsOf(scene) {
  const { method, penalty, noise, "hot-pixels": hotPixels, refine, volume } = scene.model;
  const model = [
    method, penalty === "isotropic" && "isotropic", { poisson: "Poisson", rician: "Rician", speckle: "speckle" }[noise],
    hotPixels && "hot pixels filled", refine && "refined", volume && "volume",
  ];
  const channels = channelsOf(scene);
  const speckle = noise === "speckle";
  const noises = speckle
    ? scene.layers.map((layer) => short(layer.noise.looks ?? 0))
    : strengthsOf(scene).map(({ channels: [c] }) => short(channels[c].sigma * channels[c].levels));
  const most = 8;
  const listed = `${noises.slice(0, most).join(" / ")}${noises.length > most ? " …" : ""}`;
  const { left, top, right, bottom, pitch } = scene.place;
  return [
    `${right - left}\u00a0×\u00a0${bottom - top}`, pitch > 1 ? "a Bayer mosaic, shown by its cells of 2 × 2" : "",
    scene.crop, scene.cut?.text ?? "", model.filter(Boolean).join(", "),
    speckle ? `${listed} looks; ρ and the error are in natural logarithms` : `noise ${listed} in the file's numbers`,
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
