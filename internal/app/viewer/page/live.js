/**
 * @typedef {{files: string[], model: Model, boxes: [name: string, label: string][]}} LiveData
 *
 * @typedef {object} Outline
 * @property {Scene} scene
 * @property {number} index The scene's. They lie along the axes, the last fastest.
 * @property {{name: string, length: number}[]} axes
 * @property {number[]} kinds Scenes of one kind have one outline.
 * @property {(number | null)[]} rhos The list of -rho that was given.
 * @property {number} mostPixels
 * @property {string} output
 * @property {string[]} notes
 */

/** @param {number} value */
function threeDigits(value) {
  return Number(value.toPrecision(3));
}

/** The source whose pictures a server solves as they are wanted. */
class Live {
  /** How many times the slider halves or doubles the suggested ρ. */
  static octaves = 5;

  #files = element("file", HTMLSelectElement);
  #form = element("model", HTMLFormElement);
  #axes = element("axes", HTMLElement);
  #typed = element("typed-rho", HTMLInputElement);
  #line = new Line();
  /** @type {Outline | undefined} */
  #outline;
  /** @type {(number | null)[]} */
  #rhos = [];
  /** @type {Wish["place"]} That of the outline, but for a scene of the same kind. */
  #place;

  /** @param {LiveData} data @param {Viewer} viewer */
  constructor({ files, model, boxes }, viewer) {
    this.viewer = viewer;
    this.#place = { file: 0, model, scene: -1 };
    this.pictures = new Pictures(viewer);
    this.saver = new Saver(() => ({ ...this.#place, rhos: this.#rhos }), viewer);
    files.forEach((name) => this.#files.add(new Option(name)));
    for (const [name, text] of boxes) {
      const label = Object.assign(document.createElement("label"), { id: `${name}-row`, className: "check" });
      label.append(Object.assign(document.createElement("input"), { name, type: "checkbox" }), ` ${text}`);
      this.#form.append(label);
    }
    this.#files.hidden = files.length === 1;
    element("name", HTMLElement).hidden = files.length > 1;

    this.#files.onchange = this.#form.onchange = () => this.#follow();
    this.#axes.oninput = () => this.#follow();
    this.#typed.onchange = () => {
      const rho = this.#typed.valueAsNumber;
      if (!this.#outline) return;
      if (rho >= 0) this.#set(viewer.strength, rho);
      this.#typed.blur();
      viewer.refresh();
    };
  }

  start() {
    this.#writeControls();
    this.#follow();
  }

  /** The controls of the model, each named for its field. */
  get #choices() {
    return /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...this.#form.elements]);
  }

  /** Goes where the controls say. */
  #follow() {
    const file = this.#files.selectedIndex;
    const model = { ...this.#place.model };
    for (const control of this.#choices) {
      Object.assign(model, { [control.name]: control instanceof HTMLInputElement ? control.checked : control.value });
    }
    const outline = file === this.#place.file ? this.#outline : undefined;
    const sliders = [...this.#axes.querySelectorAll("input")];
    const scene = outline ? sliders.reduce((sum, axis, i) => sum * outline.axes[i].length + axis.valueAsNumber, 0) : -1;
    const place = { file, model, scene };
    this.#line.hangUp();
    if (outline && same(model, this.#place.model) && outline.kinds[scene] === outline.kinds[this.#place.scene]) {
      this.#place = place;
      this.#writeControls();
    } else {
      this.pictures.stop();
      void this.#line.call("outline", place, (head) => this.#open(place, head), (error) => {
        if (this.#outline) this.#writeControls(); // after a refusal, back to what is shown
        if (error) this.viewer.complain(explain(error));
        this.viewer.stage.redraw();
      });
    }
    this.viewer.stage.redraw();
  }

  /** @param {Wish["place"]} place @param {Outline} outline */
  #open(place, outline) {
    const { viewer, pictures } = this;
    const { scene, kinds, index } = outline;
    const before = place.file === this.#place.file ? this.#outline : undefined;
    const alike = before !== undefined && kinds[this.#place.scene] === kinds[index];
    // Under another model, a ρ that was in view keeps its ratio to the suggested one.
    const ratios = (alike ? viewer.strengths : []).map(({ suggested }, s) => {
      return suggested ? this.choice(s).rho / threeDigits(suggested) : 1;
    });
    if (!before) this.#rhos = [...outline.rhos];
    else if (!same(place.model, this.#place.model)) this.#rhos = outline.rhos.map(() => null);
    strengthsOf(scene).forEach(({ entry, suggested }, s) => {
      this.#rhos[entry] ??= threeDigits(suggested * (ratios[s] ?? 1));
    });

    /** @param {Scene} [of] */
    const coding = (of) => of && channelsOf(of).map(({ origin, step }) => [origin, step]);
    if (!alike || !same(coding(before?.scene), coding(scene))) pictures.last = pictures.chart = undefined;
    this.#outline = outline;
    this.#place = { ...place, scene: index };
    if (!before) this.#axes.replaceChildren(...outline.axes.map(axisControl));
    element("volume-row", HTMLElement).hidden = kinds.length === 1;
    const { camera } = viewer.stage;
    camera.mostPixels = outline.mostPixels;
    if (!before || camera.cols !== scene.cols || camera.rows !== scene.rows) camera.open(scene.cols, scene.rows, true);
    camera.resize(camera.width, camera.height);
    this.saver.command = "";
    this.saver.rename(before ? undefined : outline.output);
    viewer.open(scene, outline.notes.map((note) => `Note: ${note}.`), alike);
  }

  #writeControls() {
    let { file, model, scene } = this.#place;
    this.#files.selectedIndex = file;
    for (const control of this.#choices) {
      const value = model[/** @type {keyof Model} */ (control.name)];
      Object.assign(control, control instanceof HTMLInputElement ? { checked: value } : { value });
    }
    for (const axis of [...this.#axes.querySelectorAll("input")].reverse()) {
      const length = Number(axis.max) + 1;
      axis.valueAsNumber = scene % length;
      if (axis.nextSibling) axis.nextSibling.textContent = `${axis.value} of 0–${axis.max}`;
      scene = Math.floor(scene / length);
    }
  }

  /** @param {number} strength @param {number} rho */
  #set(strength, rho) {
    this.#rhos[this.viewer.strengths[strength].entry] = rho;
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
    const rho = this.#rhos[entry] ?? best;
    const suggested = rho === threeDigits(best);
    const remarks = [suggested ? "suggested" : `suggested ρ = ${short(best)}`];
    const { last } = this.pictures;
    if (last) {
      const whose = this.#place.model.refine ? " of the guide" : "";
      remarks.push(last.doubt || `estimated error${whose} ${errorText(last.errors[layer])}`);
      if (last.statuses[layer] !== "optimal") remarks.push(`stopped early: ${last.statuses[layer]}`);
    }
    const value = clamp(Math.log2(this.#middle(strength) / rho), -octaves, octaves);
    const slider = { min: -octaves, max: octaves, step: 0.01, stride: 0.125, value };
    return { rho, suggested, remarks, slider, ticks: Array.from({ length: 2 * octaves + 1 }, (_, i) => i === octaves) };
  }

  /** @param {number} strength @param {number} position */
  slide(strength, position) {
    this.#set(strength, threeDigits(this.#middle(strength) / 2 ** position));
  }

  /** @param {number} strength */
  suggest(strength) {
    this.#set(strength, threeDigits(this.viewer.strengths[strength].suggested));
  }

  command() {
    /** @param {(rho: number) => number} write */
    const written = (write) => withRhos(this.saver.command, this.#rhos.flatMap((rho, entry) => {
      return rho === null ? [] : [/** @type {[number, number]} */ ([entry, write(rho)])];
    }));
    element("command-row", HTMLElement).dataset.longest = written(() => 0.00000123);
    return written((rho) => rho);
  }

  /** @param {Area} seen @param {number} level @returns {Showing} */
  show(seen, level) {
    const { pictures, viewer } = this;
    if (!this.#outline) return { pieces: [], rhos: [], ready: !this.#line.busy };
    const { cols, rows } = this.#outline.scene;
    const side = 2 ** level;
    const rounding = 1e-3; // of the pointer's positions, which is worth no further pixel
    const [left, top] = [seen.left, seen.top].map((at) => Math.max(0, Math.floor(at / side + rounding) * side));
    const [right, bottom] = [seen.right, seen.bottom].map((at) => Math.ceil(at / side - rounding) * side);
    const area = { left, top, right: Math.min(right, cols), bottom: Math.min(bottom, rows) };
    const wish = { place: this.#place, rhos: [...this.#rhos], area, level };
    const waits = this.#line.busy || this.saver.busy;
    if (waits) pictures.stop();
    const ready = !waits && pictures.pursue(wish) && !this.saver.asking;

    if (document.activeElement !== this.#typed) this.#typed.value = String(this.choice(viewer.strength).rho);
    const { last, chart } = pictures;
    const whole = chart?.piece && { ...chart.piece, result: chart.piece.input };
    // The map stands in, blurred, for what a pan uncovers.
    const uncovered = last && same(chart?.place, last.wish.place) && !contains(last.wish.area, area);
    const pieces = whole && uncovered ? [whole] : [];
    return {
      pieces: last ? [...pieces, last.piece] : [], whole, ready,
      rhos: last ? viewer.strengths.map(({ entry }) => last.wish.rhos[entry] ?? NaN) : [],
      provisional: last && !(last.settled && pictures.serves(wish) && !this.#line.busy),
    };
  }
}

/** @param {{name: string, length: number}} axis */
function axisControl({ name, length }) {
  const label = document.createElement("label");
  const slider = Object.assign(document.createElement("input"), { type: "range", name, max: String(length - 1) });
  label.append(name, slider, document.createElement("output"));
  return label;
}
