// Turns samples into screen colours, and runs the controls that say how.

/** @typedef {{stretch: string, span: Span, midtones: number}} Tone */

class Display {
  /** The tone curve's entries between black and white: 16 for each 8-bit level. */
  static tones = 255 * 16;

  #channel = element("channel", HTMLSelectElement);
  #colour = element("colour", HTMLInputElement);
  #stretch = element("stretch", HTMLSelectElement);
  #black = element("black", HTMLInputElement);
  #white = element("white", HTMLInputElement);
  #midtones = element("midtones", HTMLInputElement);
  #gain = element("gain", HTMLInputElement);
  #rgb = false;
  /** @type {Tone[]} By channel. Red, green and blue share one, to keep their hues. */
  #tones = [];
  /** @type {WeakMap<Float32Array, Bitmap>} Tiles of the input in their stored values, by their first channel. */
  #stored = new WeakMap();

  /** @type {ReturnType<typeof channelsOf>} */
  channels = [];
  /** @type {string[]} */
  colours = [];
  /** The channel that the controls are for. */
  focus = 0;
  /** Rises whenever the same samples would be painted differently. */
  version = 0;

  /** @param {() => void} onChange */
  constructor(onChange) {
    element("display", HTMLFormElement).addEventListener("input", ({ target }) => {
      if (!this.channels.length) return;
      this.#read(target);
      onChange();
    });
  }

  /** @param {Scene} scene @param {boolean} alike Whether the choices made for the last one still apply. */
  open(scene, alike) {
    this.channels = channelsOf(scene);
    if (alike) return;
    this.#rgb = scene.layers.length === 1 && scene.layers[0].rgb;
    this.colours = this.channels.map(({ colour }) => colour);
    this.#tones = this.channels.map(({ stretch }) => ({ stretch, span: [0, 1], midtones: 0 }));
    if (this.#rgb) this.#tones.fill(this.#tones[0]);
    this.#channel.replaceChildren(...this.channels.map(({ name }, c) => new Option(name, String(c))));
    if (this.#rgb || this.colours[0]) this.#channel.add(new Option(this.#rgb ? "Colour" : "Composite", "all"), 0);
    this.#channel.selectedIndex = this.focus = 0;
    element("channel-row", HTMLElement).hidden = this.channels.length === 1;
  }

  /** @returns {Fields} */
  fields() {
    const tones = this.#tones.slice(0, this.#rgb ? 1 : undefined).map(({ stretch, span, midtones }, c) => {
      const usual = stretch === this.channels[c].stretch && !midtones && this.colours[c] === this.channels[c].colour;
      return [`tone${c + 1}`, usual ? undefined : [stretch, ...span, midtones, this.colours[c].slice(1)].join()];
    });
    const show = this.#channel.selectedIndex ? this.#channel.selectedIndex : undefined;
    return { show, gain: this.#gain.valueAsNumber || undefined, ...Object.fromEntries(tones) };
  }

  /** @param {URLSearchParams} asked */
  restore(asked) {
    this.#tones.forEach((tone, c) => {
      const [stretch, ...rest] = asked.get(`tone${c + 1}`)?.split(",") ?? [];
      const [black = 0, white = 0, midtones = 0] = rest.map(parseNumber);
      if (black === white || ![...this.#stretch.options].some(({ value }) => value === stretch)) return;
      Object.assign(tone, { stretch, span: [black, white], midtones: clamp(midtones, -1, 3) });
      if (this.colours[c] && /^[0-9a-f]{6}$/.test(rest[3])) this.colours[c] = `#${rest[3]}`;
    });
    this.#gain.valueAsNumber = parseNumber(asked.get("gain")) ?? 0;
    this.#channel.selectedIndex = clamp(parseNumber(asked.get("show")) ?? 0, 0, this.#channel.length - 1);
    this.focus = Number(this.#channel.value) || 0;
  }

  /** Turns the controls to one of these channels. @param {number[]} channels */
  focusOn(channels) {
    if (!channels.includes(this.focus)) this.focus = channels[0];
    if (this.#channel.value !== "all") this.#channel.value = String(this.focus);
    this.#write();
  }

  /** The indices of the channels on show. */
  get shown() {
    return this.#channel.value === "all" ? [...this.channels.keys()] : [this.focus];
  }

  /** Those of them that the controls are for. */
  get focused() {
    return this.#rgb ? this.shown : [this.focus];
  }

  /** @param {boolean} removed Whether to offer the controls of that view. */
  offerControls(removed) {
    for (const row of document.querySelectorAll(".tone")) row.toggleAttribute("hidden", removed);
    for (const id of ["gain-row", "gain-note"]) element(id, HTMLElement).hidden = !removed;
  }

  /** @param {EventTarget | null} control The one that has changed. */
  #read(control) {
    const tone = this.#tones[this.focus];
    if (control === this.#black || control === this.#white) {
      const { levels, mirror } = this.channels[this.focus];
      const [black, white] = [this.#black, this.#white].map(({ value }) => {
        const number = parseNumber(value) ?? NaN;
        return (mirror ? mirror - number : number) / levels;
      });
      tone.span = Number.isFinite(white - black) && white !== black ? [black, white] : this.span(this.focus);
      tone.stretch = this.#stretch.value = "custom";
      this.version++;
      return; // what is being typed stays
    }
    if (control === this.#stretch) tone.stretch = this.#stretch.value;
    if (control === this.#midtones) tone.midtones = this.#midtones.valueAsNumber;
    if (control === this.#colour) this.colours[this.focus] = this.#colour.value;
    if (control === this.#channel && this.#channel.value !== "all") this.focus = Number(this.#channel.value);
    this.#write();
  }

  #write() {
    const c = this.focus;
    const { name, levels } = this.channels[c];
    this.#stretch.value = this.#tones[c].stretch;
    this.#midtones.valueAsNumber = this.#tones[c].midtones;
    [this.#black.value, this.#white.value] = this.span(c).map((value) => this.#number(c, value));
    element("colour-row", HTMLElement).hidden = !this.colours[c];
    this.#colour.value = this.colours[c] || "#ffffff";
    setText("colour-name", name);
    setText("gain-note", `Grey is no change; black and white are ∓${short(this.#reach(c) * levels)}. ` +
      "Shapes that show here are detail that was lost.");
    this.version++;
  }

  /** Returns the difference that the view of what was removed shows as white. @param {number} c */
  #reach(c) {
    return (3 * Math.max(this.channels[c].sigma, this.channels[c].step)) / 2 ** this.#gain.valueAsNumber;
  }

  /** Writes a value as the file's number, with enough digits to tell those within the stretch apart. @param {number} c @param {number} value */
  #number(c, value) {
    const { levels, mirror } = this.channels[c];
    const [black, white, number] = [...this.span(c), value].map((v) => (mirror ? mirror - v * levels : v * levels));
    return short(number, clamp(4 + Math.floor(Math.log10(Math.abs(white / (white - black)))), 4, 15));
  }

  /** @param {number} c @returns {Span} */
  span(c) {
    const { stretch, span } = this.#tones[c];
    if (stretch === "custom") return span;
    if (stretch !== "limits" && stretch !== "auto" && stretch !== "strong" && stretch !== "subject") return [0, 1];
    const spans = (this.#rgb ? this.shown : [c]).map((k) => this.channels[k][stretch]);
    const black = Math.min(...spans.map((span) => span[0]));
    const white = Math.max(...spans.map((span) => span[1]));
    const margin = black < white ? 0 : Math.abs(white) / 2 || 1; // a constant image is mid-grey
    return [black - margin, white + margin];
  }

  /** Returns the shares of red, green and blue in a channel's white. @param {number} c */
  #tint(c) {
    if (this.#rgb && this.shown.length > 1) return [0, 1, 2].map((k) => Number(k === c));
    return [1, 3, 5].map((at) => parseInt((this.colours[c] || "#ffffff").slice(at, at + 2), 16) / 255);
  }

  /**
   * Returns one pixel's values as text, in the file's numbers.
   * @param {Samples} samples
   * @param {number} index
   */
  describe(samples, index) {
    return this.shown.map((c) => {
      const { origin, step } = this.channels[c];
      const value = origin + samples[c][index] * step;
      return this.#number(c, Math.abs(value) < step / 2 ? 0 : value);
    }).join(" ");
  }

  /**
   * Paints a picture, or the difference of two, as the sum of its channels. Missing pixels are transparent.
   * @param {{width: number, height: number}} size
   * @param {Samples} samples
   * @param {Samples} [subtracted]
   */
  paint({ width, height }, samples, subtracted) {
    const picture = new ImageData(width, height);
    for (let at = 0; subtracted && at < picture.data.length; at++) picture.data[at] = at % 4 === 3 ? 0 : 128;
    for (const c of this.shown) {
      const { origin, step } = this.channels[c];
      const tint = subtracted && this.shown.length === 1 ? [1, 1, 1] : this.#tint(c);
      if (subtracted) {
        addDifference(picture.data, samples[c], subtracted[c], tint.map((k) => (k * 127.5 * step) / this.#reach(c)));
        continue;
      }
      const [black, white] = this.span(c);
      const exponent = 2 ** -this.#tones[c].midtones;
      const curve = new Uint8ClampedArray(Display.tones + 1).map((_, tone) => 255 * (tone / Display.tones) ** exponent);
      const scale = Display.tones / (white - black);
      addTones(picture.data, samples[c], scale * step, scale * (origin - black) + 0.5, curve, tint);
    }
    return canvasOf(picture);
  }

  /**
   * Paints a piece of a frame as `paint` would.
   * @param {Piece} piece
   * @param {ImageBitmap} frame
   * @param {Samples} [from] What it is subtracted from.
   */
  paintFrame(piece, frame, from) {
    const [c] = this.shown;
    const part = Blender.cut(frame, piece.area, piece).canvas;
    const alone = this.#rgb && this.shown.length === 1 ? c : undefined;
    if (!from) return filtered(stretched(part, this.span(c)), 2 ** -this.#tones[c].midtones, alone);
    const input = this.#stored.get(from[0]) ?? this.#paintStored(piece, from);
    this.#stored.set(from[0], input);
    return filtered(scaledDifference(input, part, 0.5 / this.#reach(c), 128), 1, alone);
  }

  /** Whether `paintFrame` needs a canvas filter. */
  get filters() {
    return this.shown.length < this.channels.length || this.#tones[this.focus].midtones !== 0;
  }

  /** @param {Piece} piece @param {Samples} samples */
  #paintStored({ width, height }, samples) {
    const picture = new ImageData(width, height);
    const levels = new Uint8ClampedArray(256).map((_, level) => level);
    this.channels.forEach(({ origin, step }, c) => {
      const tint = [0, 1, 2].map((k) => Number(k === c || !this.#rgb));
      addTones(picture.data, samples[c], 255 * step, 255 * origin + 0.5, levels, tint);
    });
    return canvasOf(picture);
  }
}

/** @param {ImageData} picture */
function canvasOf(picture) {
  const canvas = new OffscreenCanvas(picture.width, picture.height);
  canvas.getContext("2d")?.putImageData(picture, 0, 0);
  return canvas;
}

/**
 * Adds a channel to pixels, through the curve's entry lift + gain·step.
 * @param {Uint8ClampedArray} pixels
 * @param {Float32Array} steps
 * @param {number} gain
 * @param {number} lift
 * @param {Uint8ClampedArray} curve
 * @param {number[]} tint
 */
function addTones(pixels, steps, gain, lift, curve, tint) {
  const top = curve.length - 1;
  // Whole pixels at once, in the machine's own order of bytes.
  const bytes = new Uint8ClampedArray(4 * curve.length).map((_, i) => (i % 4 === 3 ? 255 : curve[i >> 2] * tint[i % 4]));
  const [colours, words] = [new Int32Array(bytes.buffer), new Int32Array(pixels.buffer)];
  for (let i = 0; i < steps.length; i++) {
    const entry = lift + gain * steps[i];
    if (Number.isNaN(entry)) continue;
    const was = words[i];
    const more = colours[entry < 0 ? 0 : entry > top ? top : entry | 0];
    // Each byte's sum, held at 255: add the low seven bits, and see which bytes carry out of the eighth.
    const low = ((was & 0x7f7f7f7f) + (more & 0x7f7f7f7f)) | 0;
    const full = (((was & more) | (low & (was | more))) >>> 7) & 0x01010101;
    words[i] = (low ^ ((was ^ more) & ~0x7f7f7f7f)) | Math.imul(full, 255);
  }
}

/**
 * @param {Uint8ClampedArray} pixels
 * @param {Float32Array} steps
 * @param {Float32Array} subtracted
 * @param {number[]} gains
 */
function addDifference(pixels, steps, subtracted, gains) {
  for (let i = 0, at = 0; i < steps.length; i++, at += 4) {
    const difference = steps[i] - subtracted[i];
    if (Number.isNaN(difference)) continue;
    for (let k = 0; k < 3; k++) pixels[at + k] += gains[k] * difference;
    pixels[at + 3] = 255;
  }
}
