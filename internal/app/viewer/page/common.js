// What the Go side tells the page, and the helpers that every part uses.

/**
 * @typedef {[black: number, white: number]} Span
 * @typedef {{left: number, top: number, right: number, bottom: number}} Area In the image's pixels.
 *
 * @typedef {object} Channel A picture stores a sample as n, for origin + n·step.
 * @property {string} name
 * @property {string} colour Empty unless it is a dye.
 * @property {number} sigma
 * @property {number} origin
 * @property {number} step
 * @property {Span} limits
 * @property {Span} auto
 * @property {Span} strong
 * @property {Span} subject
 * @property {string} stretch The first view's.
 *
 * @typedef {object} Layer One page of the file.
 * @property {number} levels The stored value of a sample of 1.
 * @property {number} mirror Unless this is 0, white is stored as zero, and the file has this less that value.
 * @property {Channel[]} channels
 * @property {boolean} rgb
 * @property {{rho: number, name: string, ofRho: boolean}} units The factor from ρ to file units, the samples' unit, and whether ρ has it.
 * @property {{sigma: number, looks?: number, contrast?: number, clean?: boolean, correlated?: boolean}} noise
 * @property {{entry: number, suggested: number}[]} strengths One, or one for each channel.
 * @property {Path} [path]
 *
 * @typedef {Record<"method" | "penalty" | "noise", string> & Record<"hot-pixels" | "refine" | "volume", boolean>} Model
 *
 * @typedef {object} Scene
 * @property {string} name
 * @property {number} rows
 * @property {number} cols
 * @property {Area & {pitch: number}} place Where it lies in the file, and how many of the file's pixels make the side of one.
 * @property {string} crop
 * @property {{rows: number, top: number, through: number, text: string} | null} cut along Z, beneath a slice
 * @property {Model} model
 * @property {Layer[]} layers
 *
 * @typedef {object} Strength A ρ that can be chosen.
 * @property {number} entry Its place in the list of -rho.
 * @property {number} suggested
 * @property {number} layer
 * @property {number} plane The first channel of that layer that it smooths.
 * @property {number[]} channels All that it smooths, counted through the scene.
 *
 * @typedef {Float32Array[]} Samples A picture's steps, by channel; NaN where missing.
 * @typedef {{key: string, samples: Samples}} Shot Equal keys have equal samples.
 * @typedef {{key: string, frame: ImageBitmap}} Drawn The whole of a frame, which can be drawn but not read.
 *
 * @typedef {object} Piece A rectangle of the image, with as much as is known of it.
 * @property {Area} area
 * @property {number} width In samples.
 * @property {number} height
 * @property {Shot} [input]
 * @property {Shot | Drawn} [result]
 *
 * @typedef {object} Showing
 * @property {Piece[]} pieces Later ones cover earlier ones.
 * @property {Piece} [whole] One of the whole image, for the map.
 * @property {number[]} rhos Those of the pieces, by strength.
 * @property {boolean} ready Whether nothing more is to come.
 * @property {boolean} [provisional]
 *
 * @typedef {object} Source Where pictures come from. Strengths go by their index.
 * @property {() => void} start
 * @property {() => Fields} fields Those of the address that are its own.
 * @property {(direction: number) => void} [turn] Goes to the next file, or the one before.
 * @property {(area: Area, level: number) => Showing} show Also starts to fetch what it lacks.
 * @property {(strength: number) => Choice} choice
 * @property {(strength: number, position: number) => void} slide
 * @property {(rho: number) => void} enter Takes one that was typed, for the strength that the slider moves.
 * @property {(strength: number) => void} suggest
 * @property {() => string} command
 *
 * @typedef {object} Choice
 * @property {number} rho
 * @property {boolean} suggested
 * @property {string[]} remarks
 * @property {{min: number, max: number, step: number, stride: number, value: number}} slider An arrow moves a stride.
 * @property {boolean[]} ticks Evenly spaced, and true at the suggested ρ.
 */

/** @param {Scene} scene */
function channelsOf(scene) {
  return scene.layers.flatMap(({ channels, levels, mirror }) => channels.map((c) => ({ ...c, levels, mirror })));
}

/** @param {Scene} scene @returns {Strength[]} */
function strengthsOf(scene) {
  return scene.layers.flatMap(({ strengths, channels }, layer) => strengths.map((strength, plane) => {
    const planes = strengths.length > 1 ? [plane] : [...channels.keys()];
    return { ...strength, layer, plane, channels: planes.map((k) => layer * channels.length + k) };
  }));
}

/** @param {Area} outer @param {Area} inner */
function contains(outer, inner) {
  const across = outer.left <= inner.left && outer.right >= inner.right;
  return across && outer.top <= inner.top && outer.bottom >= inner.bottom;
}

/**
 * Returns the element with this id, which must be of this type.
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new Error(`the page has no ${type.name} #${id}`);
  return found;
}

/** Reports whether that is a change. Screen readers hear only of those. @param {string} id @param {string} text */
function setText(id, text) {
  const target = element(id, HTMLElement);
  const changes = target.textContent !== text || target.childElementCount > 0;
  if (changes) target.textContent = text;
  return changes;
}

/** @param {unknown} a @param {unknown} b */
function same(a, b) {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** Reads a finite number, with a point or a comma before its fraction. @param {string | null | undefined} text */
function parseNumber(text) {
  const plain = (text ?? "").trim().replace(",", ".").replace("−", "-");
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : undefined;
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/**
 * Writes a number in the page's one way: a few digits, or all before the point. None is a dash.
 * @param {number | null | undefined} value
 */
function short(value, digits = 3) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-7 || size >= 1e9)) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  const maximumSignificantDigits = Math.max(digits, String(Math.floor(size)).length);
  return (value || 0).toLocaleString("en", { maximumSignificantDigits, useGrouping: false });
}

/** @param {number | null | undefined} error An estimate, which is null where there is none. */
function errorText(error) {
  return error === null ? "unknown" : short(error);
}
