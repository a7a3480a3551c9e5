/** The live page's own controls. They show its state, and hand their changes to it. */
class LiveControls {
  #files = element("file", HTMLSelectElement);
  #form = element("model", HTMLFormElement);
  #axes = element("axes", HTMLElement);
  #name = element("output", HTMLInputElement);
  /** @type {Outline["axes"]} Those that have sliders. */
  #slid = [];

  /** @param {LiveData} data @param {Live} live */
  constructor({ files, boxes }, live) {
    this.live = live;
    files.forEach((name) => this.#files.add(new Option(name)));
    for (const [name, text] of boxes) {
      const label = Object.assign(document.createElement("label"), { id: `${name}-row`, className: "check" });
      label.append(Object.assign(document.createElement("input"), { name, type: "checkbox" }), ` ${text}`);
      this.#form.append(label);
    }
    document.body.classList.toggle("is-folder", files.length > 1);

    this.#files.onchange = () => live.goToFile(this.#files.selectedIndex);
    this.#form.onchange = this.#axes.oninput = () => this.#read();
    this.#name.oninput = () => live.rename(this.#name.value);
  }

  /** The controls of the model, each named for its field. */
  get #choices() {
    return /** @type {(HTMLInputElement | HTMLSelectElement)[]} */ ([...this.#form.elements]);
  }

  #read() {
    const model = { ...this.live.state.model };
    for (const control of this.#choices) {
      Object.assign(model, { [control.name]: control instanceof HTMLInputElement ? control.checked : control.value });
    }
    const sliders = [...this.#axes.querySelectorAll("input")];
    const scene = sliders.reduce((sum, axis, i) => sum * this.#slid[i].length + axis.valueAsNumber, 0);
    this.live.goTo(model, sliders.length ? scene : this.live.state.chosen.scene);
  }

  /** @param {Outline | undefined} outline @param {string} name */
  write(outline, name) {
    const { state } = this.live;
    let { file, model, scene } = state.place;
    this.#files.selectedIndex = file;
    setText("file-count", `${file + 1} of ${state.files.length}`);
    rewrite(this.#name, name);
    for (const control of this.#choices) {
      const value = model[/** @type {keyof Model} */ (control.name)];
      Object.assign(control, control instanceof HTMLInputElement ? { checked: value } : { value });
    }
    element("volume-row", HTMLElement).hidden = !model.volume && (outline?.kinds.length ?? 1) === 1;
    if (!same(this.#slid, outline?.axes ?? [])) {
      this.#slid = outline?.axes ?? [];
      this.#axes.replaceChildren(...this.#slid.map(axisControl));
    }
    for (const axis of [...this.#axes.querySelectorAll("input")].reverse()) {
      const length = Number(axis.max) + 1;
      axis.valueAsNumber = scene % length;
      if (axis.nextSibling) axis.nextSibling.textContent = `${axis.value} of 0–${axis.max}`;
      scene = Math.floor(scene / length);
    }
  }
}

/** Where the next key was about to replace all of a box's text, it still does. @param {HTMLInputElement} box @param {string} text */
function rewrite(box, text) {
  if (box.value === text) return;
  const allSelected = document.activeElement === box && box.selectionStart === 0 && box.selectionEnd === box.value.length;
  box.value = text;
  if (allSelected) box.select();
}

/** @param {{name: string, length: number}} axis */
function axisControl({ name, length }) {
  const label = document.createElement("label");
  const slider = Object.assign(document.createElement("input"), { type: "range", name, max: String(length - 1) });
  label.append(name, slider, document.createElement("output"));
  return label;
}
