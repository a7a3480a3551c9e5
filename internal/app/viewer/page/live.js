/**
 * @typedef {object} LiveData
 * @property {string[]} files
 * @property {Record<number, Chosen>} chosen What the server remembers of them.
 * @property {Model} model
 * @property {[name: string, label: string][]} boxes
 *
 * @typedef {object} Outline
 * @property {Scene} scene
 * @property {number} index The scene's. They lie along the axes, the last fastest.
 * @property {{name: string, length: number}[]} axes
 * @property {number[]} kinds Scenes of one kind have one outline.
 * @property {(number | null)[]} rhos The list of -rho that was given.
 * @property {(number | null)[]} suggested For the entries of this scene, and those that were asked for.
 * @property {number[]} scales From each entry to the units of the command's -rho.
 * @property {number} mostPixels
 * @property {string} output
 * @property {string[]} notes
 */

/** The source whose pictures a server solves as they are wanted. */
class Live {
  /** How many times the slider halves or doubles the suggested ρ. */
  static octaves = 5;

  #line = new Line();
  /** @type {Outline | undefined} The last one of the chosen file. */
  #outline;
  /** @type {Map<number, Entry>} By strength, what was chosen while the outline was on its way. −1 is the one that it opens on. */
  #early = new Map();

  /** @param {LiveData} data @param {Viewer} viewer */
  constructor(data, viewer) {
    this.viewer = viewer;
    this.state = new State(data, viewer.address.asked);
    this.controls = new LiveControls(data, this);
    this.pictures = new Pictures(viewer);
    this.saver = new Saver(this);
  }

  start() {
    this.#follow();
  }

  fields() {
    return this.state.fields();
  }

  /** The outline, if it is that of what is chosen. */
  get current() {
    const outline = this.#outline;
    const { chosen, model } = this.state;
    return outline && same(chosen.model, model) && outline.kinds[chosen.scene] === outline.kinds[outline.index] ? outline : undefined;
  }

  /** Whether what is chosen may yet get an outline. */
  get loading() {
    return this.#line.busy;
  }

  /** The whole list of -rho. What is in view has a number, and null is the suggested ρ of the rest. */
  get rhos() {
    const rhos = this.state.chosen.entries?.map((entry) => entry?.rho ?? null) ?? [];
    for (const { entry, suggested } of this.viewer.strengths) rhos[entry] ??= threeDigits(suggested);
    return rhos;
  }

  /** Returns a list of ρ in the units of the command. @param {(number | null)[]} rhos */
  stated(rhos) {
    return rhos.map((rho, entry) => rho && toFile(rho, this.#outline?.scales[entry] ?? 1));
  }

  /** @param {number} file */
  goToFile(file) {
    if (file === this.state.file || !(file in this.state.files)) return;
    void this.state.tell();
    this.state.file = file;
    this.#outline = this.pictures.last = this.pictures.chart = undefined;
    this.#early.clear();
    this.viewer.close();
    this.#follow();
  }

  /** @param {number} direction */
  turn(direction) {
    this.goToFile(this.state.file + direction);
  }

  /** @param {Model} model @param {number} scene */
  goTo(model, scene) {
    this.state.model = model;
    this.state.chosen.scene = scene;
    this.#follow();
  }

  /** @param {string} name */
  rename(name) {
    this.state.chosen.name = name;
    this.#changed();
  }

  /** Asks for the outline of what is chosen, unless it is here. An older request is ended, and so changes nothing. */
  #follow() {
    const { state, viewer } = this;
    this.#line.hangUp();
    for (const kind of ["outline", "picture"]) viewer.complain(kind, "");
    if (!this.current) {
      this.pictures.stop();
      const wanted = state.chosen.entries?.flatMap((entry, index) => (entry ? [index] : []));
      void this.#line.call("outline", { ...state.place, wanted }, (outline) => this.#open(outline), (error) => {
        if (error) {
          viewer.complain("outline", explain(error));
          this.saver.giveUp(explain(error));
        }
        if (error && this.#outline && state.chosen.model) { // back to what is shown
          [state.model, state.chosen.scene] = [state.chosen.model, this.pictures.last?.wish.place.scene ?? this.#outline.index];
        }
        this.#changed();
      });
    }
    this.#changed();
  }

  /** Brings all that derives from the state up to date. */
  #changed() {
    const { state, viewer, current } = this;
    for (const [strength, entry] of current ? this.#early : []) {
      const own = viewer.strengths[strength < 0 ? viewer.strength : strength];
      if (own && state.chosen.entries) state.chosen.entries[own.entry] = completed(entry, own.suggested);
      this.#early.delete(strength);
    }
    const name = state.chosen.name ?? this.#outline?.output;
    this.controls.write(this.#outline, name ?? "");
    this.saver.follow(current && { file: state.file, model: state.model, name, rhos: current.rhos.map(() => null) });
    if (current) state.changed();
    viewer.refresh();
    this.saver.proceed();
  }

  /** @param {Outline} outline */
  #open(outline) {
    const { viewer, pictures, state } = this;
    const { scene, kinds, index } = outline;
    const before = this.#outline;
    const alike = before !== undefined && kinds[before.index] === kinds[index] && channelsOf(before.scene).length === channelsOf(scene).length;
    /** @param {Scene} [of] */
    const coding = (of) => of && channelsOf(of).map(({ origin, step }) => [origin, step]);
    if (!alike || !same(coding(before?.scene), coding(scene))) pictures.last = pictures.chart = undefined;
    this.#outline = outline;
    state.chosen.scene = index;
    state.adopt(outline);

    const { camera } = viewer.stage;
    camera.mostPixels = outline.mostPixels;
    if (camera.cols !== scene.cols || camera.rows !== scene.rows) camera.open(scene.cols, scene.rows, true);
    viewer.open(scene, outline.notes, alike);
    camera.resize(camera.width, camera.height);
    this.#changed();
  }

  /** @param {Entry} entry */
  set(entry, strength = this.viewer.strength) {
    this.#early.set(this.viewer.strengths.length ? strength : -1, entry);
    this.viewer.boxes.endTyping();
    this.#changed();
  }

  /** @param {number} rho */
  enter(rho) {
    this.set({ rho });
  }

  /** Returns the ρ at the slider's middle. @param {number} strength */
  #middle(strength) {
    const { suggested, layer, channels } = this.viewer.strengths[strength];
    const contrast = this.#outline?.scene.layers[layer].noise.contrast ?? 0;
    return threeDigits(suggested || contrast / 100 || this.viewer.stage.display.channels[channels[0]].step);
  }

  /** @param {number} strength @returns {Choice} */
  choice(strength) {
    const { octaves } = Live;
    const { entry, layer, suggested: best } = this.viewer.strengths[strength];
    const early = this.#early.get(strength);
    const rho = (early === undefined ? this.rhos[entry] : completed(early, best)?.rho) ?? threeDigits(best);
    const suggested = rho === threeDigits(best);
    const remarks = [suggested ? "suggested" : `suggested ρ = ${short(best)}`];
    const { last } = this.pictures;
    if (last && this.current && same(last.wish.place, this.state.place)) {
      const whose = this.state.model.refine ? " of the guide" : "";
      remarks.push(last.doubt || `estimated error${whose} ${errorText(last.errors[strength])}`);
      if (last.statuses[layer] !== "optimal") remarks.push(`stopped early: ${last.statuses[layer]}`);
    }
    const value = clamp(Math.log2(this.#middle(strength) / rho), -octaves, octaves);
    const slider = { min: -octaves, max: octaves, step: 0.01, stride: 0.125, value };
    return { rho, suggested, remarks, slider, ticks: Array.from({ length: 2 * octaves + 1 }, (_, i) => i === octaves) };
  }

  /** @param {number} strength @param {number} position */
  slide(strength, position) {
    const byRatio = this.viewer.strengths[strength].suggested > 0;
    const rho = threeDigits(this.#middle(strength) / 2 ** position);
    this.set(!byRatio ? { rho } : rho === this.#middle(strength) ? null : { times: rho / this.#middle(strength) }, strength);
  }

  /** @param {number} strength */
  suggest(strength) {
    this.set(null, strength);
  }

  /** It is empty while there is none for what is chosen. */
  command() {
    const { command = "", folder = "" } = this.saver.lines ?? {};
    const chosen = [...this.stated((this.state.chosen.entries ?? []).map((entry) => entry?.rho ?? null)).entries()];
    // The other files get a suggestion of their own, where this one has been left at its own.
    const list = chosen.some(([, rho]) => rho !== null) ? withRhos(command.slice(command.lastIndexOf(" -rho ")), chosen) : "";
    showCommand("folder-command", "copy-folder", folder && folder + list);
    if (command) element("command-row", HTMLElement).dataset.longest = withRhos(command, chosen.map(([i]) => [i, 0.00000123]));
    return withRhos(command, [...this.stated(this.rhos).entries()]);
  }

  /** @param {Area} seen @param {number} level @returns {Showing} */
  show(seen, level) {
    const { pictures, viewer } = this;
    viewer.boxes.write(this.#outline ? this.choice(viewer.strength).rho : this.#early.get(-1)?.rho);
    if (!this.#outline) return { pieces: [], rhos: [], ready: !this.loading };
    const { cols, rows } = this.#outline.scene;
    const side = 2 ** level;
    const rounding = 1e-3; // of the pointer's positions, which is worth no further pixel
    const [left, top] = [seen.left, seen.top].map((at) => Math.max(0, Math.floor(at / side + rounding) * side));
    const [right, bottom] = [seen.right, seen.bottom].map((at) => Math.ceil(at / side - rounding) * side);
    const area = { left, top, right: Math.min(right, cols), bottom: Math.min(bottom, rows) };
    const wish = { place: this.state.place, rhos: this.rhos, area, level };
    const waits = this.loading || this.saver.busy;
    if (waits) pictures.stop();
    const ready = !waits && pictures.pursue(wish) && !this.saver.asking;

    const { last, chart } = pictures;
    const whole = chart?.piece && { ...chart.piece, result: chart.piece.input };
    // The map stands in, blurred, for what a pan uncovers.
    const uncovered = last && same(chart?.place, last.wish.place) && !contains(last.wish.area, area);
    const pieces = whole && uncovered ? [whole] : [];
    return {
      pieces: last ? [...pieces, last.piece] : [], whole, ready,
      rhos: last ? viewer.strengths.map(({ entry }) => last.wish.rhos[entry] ?? NaN) : [],
      provisional: last && !(last.settled && pictures.serves(wish) && !this.loading),
    };
  }
}
