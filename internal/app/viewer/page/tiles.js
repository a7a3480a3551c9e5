// Loads the previews that tiles.go writes.

/**
 * @typedef {object} Cell A tile's place in the pyramid. Level k is reduced 2^k times.
 * @property {number} level
 * @property {number} row
 * @property {number} col
 * @property {number} width In samples.
 * @property {number} height
 *
 * @typedef {object} Pyramid
 * @property {number} rows
 * @property {number} cols
 * @property {number} channels
 * @property {number} tileSide
 * @property {string} previews
 * @property {Record<string, number>} sums
 * @property {Map<string, string>} files By image, those that are drawn whole and have only an empty first tile.
 */

/**
 * What the tiles' scripts have handed over and the store has yet to take.
 * @type {Map<string, {base64: string, sum: number}>}
 */
const receivedTiles = new Map();

/**
 * Each tile's script calls this.
 * @param {string} key
 * @param {string} base64
 * @param {number} sum Tells it from the same tile of another run.
 */
function receiveTile(key, base64, sum) {
  receivedTiles.set(key, { base64, sum });
}

/** Holds the tiles that were used last, within a budget. */
class TileStore {
  static budgetBytes = 512 << 20;

  /** @type {Map<string, Samples | ImageBitmap>} Least recently used first. */
  #loaded = new Map();
  /** @type {Set<string>} */
  #pending = new Set();
  /** @type {Set<string>} */
  #failed = new Set();

  /**
   * @param {Pyramid} pyramid
   * @param {() => void} onLoad
   * @param {(message: string) => void} onError
   */
  constructor(pyramid, onLoad, onError) {
    this.pyramid = pyramid;
    this.onLoad = onLoad;
    this.onError = onError;
  }

  /** @param {string} image @param {Cell} cell */
  static key(image, cell) {
    return `${image}-level${cell.level}-${cell.row}-${cell.col}`;
  }

  /** Returns the key under which a cell is loaded. @param {string} image @param {Cell} cell */
  #keyOf(image, cell) {
    return TileStore.key(image, this.pyramid.files.has(image) ? { ...cell, level: 0, row: 0, col: 0 } : cell);
  }

  /**
   * Returns the cells of a level that meet an area of the full image.
   * @param {number} level
   * @param {Area} area
   */
  cells(level, area) {
    const { rows, cols, tileSide } = this.pyramid;
    const reach = tileSide * 2 ** level;
    /** @param {number} whole @param {number} index */
    const extent = (whole, index) => Math.min(tileSide, Math.ceil(whole / 2 ** level) - index * tileSide);
    /** @type {Cell[]} */
    const cells = [];
    for (let row = Math.max(0, Math.floor(area.top / reach)); row * reach < Math.min(rows, area.bottom); row++) {
      for (let col = Math.max(0, Math.floor(area.left / reach)); col * reach < Math.min(cols, area.right); col++) {
        cells.push({ level, row, col, width: extent(cols, col), height: extent(rows, row) });
      }
    }
    return cells;
  }

  /** @param {Cell} cell @returns {Area} */
  areaOf({ level, row, col }) {
    const { rows, cols, tileSide } = this.pyramid;
    const reach = tileSide * 2 ** level;
    const [left, top] = [col * reach, row * reach];
    return { left, top, right: Math.min(left + reach, cols), bottom: Math.min(top + reach, rows) };
  }

  /**
   * Returns a tile if it is loaded.
   * @param {string} image
   * @param {Cell} cell
   */
  get(image, cell) {
    const key = this.#keyOf(image, cell);
    const samples = this.#loaded.get(key);
    if (samples) {
      this.#loaded.delete(key);
      this.#loaded.set(key, samples);
    }
    return samples;
  }

  /**
   * Reports whether a tile has loaded or failed, and else starts to load it.
   * Few load at once, so that a fast drag of the slider leaves no queue behind.
   * @param {string} image
   * @param {Cell} cell
   */
  request(image, cell) {
    const key = this.#keyOf(image, cell);
    if (this.get(image, cell) || this.#failed.has(key)) return true;
    if (!this.#pending.has(key) && this.#pending.size < 4) void this.#load(key, cell, this.pyramid.files.get(image));
    return false;
  }

  /** @param {Cell[]} cells @returns {number} The bytes that they take for one frame. */
  bytes(cells) {
    if (this.pyramid.files.size) return 4 * this.pyramid.rows * this.pyramid.cols;
    return cells.reduce((sum, cell) => sum + 4 * cell.width * cell.height * this.pyramid.channels, 0);
  }

  /**
   * Drops the tiles that were used longest ago.
   * @param {number} spared How many of the latest stay, whatever their size.
   */
  trim(spared) {
    let bytes = 0;
    [...this.#loaded].reverse().forEach(([key, samples], age) => {
      bytes += Array.isArray(samples) ? samples.length * samples[0].byteLength : 4 * samples.width * samples.height;
      if (bytes > TileStore.budgetBytes && age >= spared) this.#loaded.delete(key);
    });
  }

  /** @param {string} key @param {Cell} cell @param {string} [frame] */
  async #load(key, cell, frame) {
    let file = `${this.pyramid.previews}/${key}.js`;
    let stale = false;
    this.#pending.add(key);
    try {
      // The tile comes last, so that it vouches for the frame.
      const bitmap = frame && (await loadFrame(encodeURIComponent(frame)).catch(() => undefined));
      await runScript(file);
      const { base64 = "", sum } = receivedTiles.get(key) ?? {};
      stale = sum !== this.pyramid.sums[key];
      if (stale) throw new Error("the tile is of another run");
      file = frame ?? file;
      if (frame && !bitmap) throw new Error("the frame is missing");
      this.#loaded.set(key, bitmap || decodeTokens(await inflate(base64), cell, this.pyramid.channels));
    } catch {
      this.#failed.add(key);
      this.onError(stale ? "These snapshots have been made anew. Reload the page." :
        `Cannot read ${file}. Reload the page if the snapshots were made anew, and keep it with its frames and its “${this.pyramid.previews}” folder.`);
    }
    receivedTiles.delete(key);
    this.#pending.delete(key);
    this.onLoad();
  }
}

/** @param {string} file */
function runScript(file) {
  const script = document.createElement("script");
  return new Promise((resolve, reject) => {
    script.onload = resolve;
    script.onerror = reject;
    script.src = file;
    document.head.append(script);
  }).finally(() => script.remove());
}

/** @param {string} base64 */
async function inflate(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/**
 * Undoes the tokenizer of tokens.go, for pictures that follow each other.
 * @param {Uint8Array} tokens
 * @param {{width: number, height: number}} size
 * @param {number} channels of all the pictures
 * @returns {Samples}
 */
function decodeTokens(tokens, { width, height }, channels) {
  let at = 0;
  // Tokens can exceed 32 bits, so no shift is used.
  const next = () => {
    let token = tokens[at] & 127;
    for (let weight = 128; tokens[at++] > 127; weight *= 128) token += (tokens[at] & 127) * weight;
    return token;
  };
  const base = new Float64Array(width);
  /**
   * @param {Float32Array} steps
   * @param {Float64Array} above
   */
  const decodeRow = (steps, above) => {
    for (let x = 0, value = 0, corner = 0; x < width; x++) {
      const odd = tokens[at] & 1;
      const token = next();
      const up = above[x];
      const low = value < up ? value : up;
      const high = value + up - low;
      value = corner >= high ? low : corner <= low ? high : value + up - corner;
      if (token > 0) value += odd ? (token - 1) / 2 : -token / 2;
      corner = up;
      above[x] = value;
      base[x] += value;
      steps[x] = token === 0 ? NaN : base[x];
    }
  };

  /** @type {Samples} */
  const samples = [];
  while (at < tokens.length && samples.length < channels) {
    const head = next();
    const count = Math.min(head >> 1, channels);
    const planes = Array.from({ length: count }, () => new Float32Array(width * height));
    const aboves = planes.map(() => new Float64Array(width));
    for (let y = 0; y < height; y++) {
      for (let c = 0; c < count; c++) {
        if (c === 0 || head % 2 === 0) base.fill(0);
        decodeRow(planes[c].subarray(y * width), aboves[c]);
      }
    }
    samples.push(...planes);
  }
  if (at !== tokens.length || samples.length !== channels) throw new Error("the tile has another size");
  return samples;
}
