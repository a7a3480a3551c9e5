// What the Go side tells the page, and the helpers that every part uses.

/**
 * @typedef {[black: number, white: number]} Span
 *
 * @typedef {object} Channel A tile stores a sample as n, for origin + n·step.
 * @property {number} origin
 * @property {number} step
 * @property {Span} limits
 * @property {Span} auto
 * @property {Span} strong
 *
 * @typedef {object} Frame A figure is null where it is not finite.
 * @property {string} file
 * @property {number} rho
 * @property {number | null} df
 * @property {number | null} risk
 * @property {number | null} [psnr]
 * @property {number | null} [ssim]
 * @property {string} status
 *
 * @typedef {object} Path
 * @property {number} rows
 * @property {number} cols
 * @property {string} method
 * @property {string} penalty
 * @property {boolean} refined
 * @property {string} noise
 * @property {number} sigma
 * @property {boolean} [clean]
 * @property {boolean} [correlated]
 * @property {string} status
 * @property {Frame[]} frames In falling ρ.
 * @property {string[]} commands
 * @property {number} suggested
 * @property {number} suggestedRho
 * @property {string} mark The word for the suggested frame.
 * @property {number} levels The stored value of a sample of 1.
 * @property {Channel[]} channels
 * @property {string} stretch
 * @property {number} tileSide
 * @property {string} previews The tiles' folder.
 */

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

/** @param {string} id @param {string} text */
function setText(id, text) {
  element(id, HTMLElement).textContent = text;
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/**
 * Formats a number to a few significant digits, or a dash for none.
 * @param {number | null | undefined} value
 */
function short(value, digits = 3) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e7)) return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  return String(size >= 10 ** digits ? Math.round(value) : Number(value.toPrecision(digits)));
}
