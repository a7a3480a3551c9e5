// Turns samples into screen colours, and runs the controls that say how.

class Display {
  /** The tone curve's entries between black and white: 16 for each 8-bit level. */
  static tones = 255 * 16;

  #channel = element("channel", HTMLSelectElement);
  #stretch = element("stretch", HTMLSelectElement);
  #black = element("black", HTMLInputElement);
  #white = element("white", HTMLInputElement);
  #midtones = element("midtones", HTMLInputElement);
  #gain = element("gain", HTMLInputElement);
  #curve = new Uint8ClampedArray(Display.tones + 1);
  /** @type {Span} */
  #span = [0, 1];

  /** Rises whenever the same samples would be painted differently. */
  version = 0;

  /** @param {Path} path @param {() => void} onChange */
  constructor(path, onChange) {
    this.path = path;
    /** People know their samples as the file stores them. */
    this.unit = path.levels;

    const colour = path.channels.length === 3;
    if (colour) this.#channel.add(new Option("Colour", "colour"));
    path.channels.forEach((_, c) => {
      this.#channel.add(new Option(colour ? ["Red", "Green", "Blue"][c] : String(c + 1), String(c)));
    });
    element("channel-row", HTMLElement).hidden = path.channels.length === 1;
    this.#stretch.value = path.stretch;
    this.#read();

    element("display", HTMLFormElement).addEventListener("input", ({ target }) => {
      if (target === this.#black || target === this.#white) this.#stretch.value = "custom";
      this.#read();
      onChange();
    });
  }

  /** The indices of the channels on show: one, or three as red, green and blue. */
  get shown() {
    return this.#channel.value === "colour" ? [0, 1, 2] : [Number(this.#channel.value)];
  }

  /** The difference that the view of what was removed shows as white. */
  get #reach() {
    const noise = Math.max(this.path.sigma, this.path.channels[this.shown[0]].step);
    return (3 * noise) / 2 ** this.#gain.valueAsNumber;
  }

  /** @param {boolean} removed Whether to offer the controls of that view. */
  offerControls(removed) {
    for (const row of document.querySelectorAll(".tone")) row.toggleAttribute("hidden", removed);
    for (const id of ["gain-row", "gain-note"]) element(id, HTMLElement).hidden = !removed;
  }

  #read() {
    if (this.#stretch.value === "custom") {
      const black = this.#black.valueAsNumber / this.unit;
      const white = this.#white.valueAsNumber / this.unit;
      if (Number.isFinite(white - black) && white !== black) this.#span = [black, white];
    } else {
      this.#span = this.#preset();
      const digits = this.#digits();
      [this.#black.value, this.#white.value] = this.#span.map((value) => short(value * this.unit, digits));
    }
    const exponent = 2 ** -this.#midtones.valueAsNumber;
    this.#curve = this.#curve.map((_, tone) => 255 * (tone / Display.tones) ** exponent);
    setText("gain-note", `Grey is no change; black and white are ∓${short(this.#reach * this.unit)}. ` +
      "Shapes that show here are detail that was lost.");
    this.version++;
  }

  /** Returns enough digits to tell values apart within the stretch. */
  #digits() {
    const [black, white] = this.#span;
    return clamp(4 + Math.floor(Math.log10(Math.abs(white / (white - black)))), 4, 15);
  }

  /** @returns {Span} */
  #preset() {
    const name = this.#stretch.value;
    if (name !== "limits" && name !== "auto" && name !== "strong") return [0, 1];
    const spans = this.shown.map((c) => this.path.channels[c][name]);
    const black = Math.min(...spans.map((span) => span[0]));
    const white = Math.max(...spans.map((span) => span[1]));
    const margin = black < white ? 0 : Math.abs(white) / 2 || 1; // a constant image is mid-grey
    return [black - margin, white + margin];
  }

  /**
   * Returns one pixel's values as text.
   * @param {Samples} samples
   * @param {number} index
   */
  describe(samples, index) {
    return this.shown.map((c) => {
      const { origin, step } = this.path.channels[c];
      const value = (origin + samples[c][index] * step) * this.unit;
      return short(Math.abs(value) < (step * this.unit) / 2 ? 0 : value, this.#digits());
    }).join(" ");
  }

  /**
   * Paints a tile, or the difference of two. Missing samples are transparent.
   * @param {Cell} cell
   * @param {Samples} samples
   * @param {Samples} [subtracted]
   */
  paint(cell, samples, subtracted) {
    const picture = new ImageData(cell.width, cell.height);
    const pixels = picture.data.fill(255);
    const shown = this.shown;
    const [black, white] = this.#span;
    const curve = this.#curve;
    const top = Display.tones;
    for (let k = 0; k < 3; k++) {
      const c = shown[k % shown.length];
      const { origin, step } = this.path.channels[c];
      const steps = samples[c];
      if (subtracted) {
        const others = subtracted[c];
        const gain = (127.5 * step) / this.#reach;
        for (let i = 0; i < steps.length; i++) pixels[4 * i + k] = 127.5 + gain * (steps[i] - others[i]);
      } else {
        const gain = (top * step) / (white - black);
        const lift = (top * (origin - black)) / (white - black) + 0.5;
        for (let i = 0; i < steps.length; i++) pixels[4 * i + k] = curve[clamp(lift + gain * steps[i], 0, top) | 0];
      }
      for (let i = 0; i < steps.length; i++) if (Number.isNaN(steps[i])) pixels[4 * i + 3] = 0;
    }
    const canvas = new OffscreenCanvas(cell.width, cell.height);
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
    return canvas;
  }
}
