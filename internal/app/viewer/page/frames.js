// Shows frames from their own PNG files. A page on the disk may draw those but not read them,
// so the canvas's blend modes do all the arithmetic here.

/** @typedef {OffscreenCanvas | HTMLCanvasElement | ImageBitmap} Bitmap */

/** An opaque picture, to which each method does one thing, channel by channel. */
class Blender {
  /** @param {{width: number, height: number}} size */
  constructor({ width, height }) {
    this.canvas = new OffscreenCanvas(width, height);
    this.context = /** @type {OffscreenCanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.context.imageSmoothingEnabled = false;
  }

  /** @param {Bitmap} picture @param {{left: number, top: number}} corner @param {{width: number, height: number}} size */
  static cut(picture, { left, top }, size) {
    const part = new Blender(size);
    part.context.drawImage(picture, -left, -top);
    return part;
  }

  /** @param {GlobalCompositeOperation} mode @param {Bitmap | string} other It is stretched to fit. */
  blend(mode, other, alpha = 1) {
    const { context, canvas: { width, height } } = this;
    Object.assign(context, { globalCompositeOperation: mode, globalAlpha: alpha });
    if (typeof other === "string") Object.assign(context, { fillStyle: other }).fillRect(0, 0, width, height);
    else context.drawImage(other, 0, 0, width, height);
    return this;
  }

  invert() {
    return this.blend("difference", "#fff");
  }

  /** Multiplies, up to white. @param {number} gain */
  amplify(gain) {
    for (gain = Math.min(gain, 256); gain >= 2; gain /= 2) this.blend("lighter", this.canvas);
    if (gain === 1) return this;
    return gain > 1 ? this.blend("lighter", this.canvas, gain - 1) : this.blend("source-over", "#000", 1 - gain);
  }
}

/** @param {number} level */
function grey(level) {
  return `rgb(${level} ${level} ${level})`;
}

/**
 * Returns lift + gain·(a − b), in levels of 8 bits. No canvas holds a negative number, so the two signs go apart.
 * @param {Bitmap} a
 * @param {Bitmap | string} b
 * @param {number} gain
 * @param {number} lift
 */
function scaledDifference(a, b, gain, lift) {
  const [above, below] = (gain < 0 ? [b, a] : [a, b]).map((own) => {
    return new Blender(a).blend("copy", a).blend("darken", b).blend("difference", own).amplify(Math.abs(gain));
  });
  return above.blend("lighter", grey(lift)).invert().blend("lighter", below.canvas).invert().canvas;
}

/** @param {Bitmap} picture @param {Span} span */
function stretched(picture, [black, white]) {
  if (black === 0 && white === 1) return picture;
  const gain = 1 / (white - black);
  const pivot = clamp((gain > 0 ? Math.ceil : Math.floor)(255 * black), 0, 255); // the level next to black
  return scaledDifference(picture, grey(pivot), gain, Math.round(gain * (pivot - 255 * black)));
}

/**
 * Raises a picture to a power, and shows one of its channels as grey. No blend mode does either.
 * @param {Bitmap} picture
 * @param {number} exponent
 * @param {number} [alone]
 */
function filtered(picture, exponent, alone) {
  if (exponent === 1 && alone === undefined) return picture;
  const rows = [0, 1, 2].map((c) => alone ?? c).concat(3).map((from) => [0, 1, 2, 3, 4].map((k) => Number(k === from)));
  const filter = element("frame-filter", SVGFilterElement);
  filter.querySelector("feColorMatrix")?.setAttribute("values", rows.flat().join(" "));
  for (const curve of filter.querySelectorAll("[exponent]")) curve.setAttribute("exponent", String(exponent));
  const canvas = Object.assign(document.createElement("canvas"), { width: picture.width, height: picture.height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.filter = "url(#frame-filter)";
  context.drawImage(picture, 0, 0);
  return canvas;
}

/** Shows a pixel's stored values as numbers: of the labels 0 to 255, the pixel masks all but its own. */
class Numerals {
  #scale = Math.ceil(devicePixelRatio);
  #width = 26 * this.#scale;
  #height = 14 * this.#scale;
  labels = new Blender({ width: this.#width, height: 256 * this.#height }).blend("copy", "#fff");
  #levels = new Blender({ width: 1, height: 256 });

  constructor() {
    const { context } = this.labels;
    const font = `${12 * this.#scale}px ${getComputedStyle(document.body).fontFamily}`;
    Object.assign(context, { globalCompositeOperation: "source-over", fillStyle: "#000", font });
    for (let level = 0; level < 256; level++) {
      context.fillText(String(level), 0, (level + 1) * this.#height - 2 * this.#scale, this.#width);
      Object.assign(this.#levels.context, { fillStyle: grey(level) }).fillRect(0, level, 1, 1);
    }
  }

  /** @param {Bitmap} picture @param {{left: number, top: number}} place @param {number} channel */
  show(picture, place, channel) {
    const pixel = Blender.cut(picture, place, { width: 1, height: 1 }).canvas;
    // The mask is black at the pixel's level, and white at every other.
    const mask = new Blender(this.#levels.canvas).blend("copy", pixel).blend("difference", this.#levels.canvas)
      .blend("multiply", ["#f00", "#0f0", "#00f"][channel]).amplify(256).blend("saturation", "#000").amplify(256);
    const column = new Blender(this.labels.canvas).blend("copy", mask.canvas).blend("lighten", this.labels.canvas);
    column.context.globalCompositeOperation = "darken";
    for (let half = 128; half >= 1; half /= 2) column.context.drawImage(column.canvas, 0, -half * this.#height);
    const canvas = Object.assign(document.createElement("canvas"), { width: this.#width, height: this.#height });
    canvas.getContext("2d")?.drawImage(column.canvas, 0, 0);
    return canvas;
  }
}

/** Decodes a frame's stored values, whatever its colour profile. @param {string} file */
async function loadFrame(file) {
  const image = new Image();
  await new Promise((onload, onerror) => Object.assign(image, { onload, onerror, src: file }));
  return createImageBitmap(image, { colorSpaceConversion: "none" });
}
