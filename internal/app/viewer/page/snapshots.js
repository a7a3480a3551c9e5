/**
 * @typedef {object} Frame A figure is null where it is not finite.
 * @property {string} file
 * @property {number} rho
 * @property {number[]} [shares] Each channel's ρ, as a multiple of that.
 * @property {number | null} df
 * @property {number | null} error
 * @property {(number | null)[]} [dfs] Each channel's, where they have shares.
 * @property {(number | null)[]} [errors]
 * @property {number | null} [psnr]
 * @property {number | null} [ssim]
 * @property {string} status
 *
 * @typedef {object} Path
 * @property {string} prefix That of its files.
 * @property {string} status
 * @property {Frame[]} frames In falling ρ.
 * @property {number} suggested
 * @property {string} mark The word for the suggested frame.
 * @property {boolean} short Whether the path ended before it could find a ρ to suggest.
 * @property {boolean} drawn Whether the frames' own files are shown. There is then no other path.
 * @property {number[]} levels Those that have tiles. One tile holds the last.
 *
 * @typedef {object} SnapshotData
 * @property {Scene} scene
 * @property {string[]} commands One for each frame of the layer `lead`.
 * @property {number} lead
 * @property {number} tileSide
 * @property {string} previews The tiles' folder.
 * @property {Record<string, number>} sums By tile.
 */

/** Returns the index of the frame whose ρ is nearest by ratio. @param {Path} path @param {number} wanted */
function nearestFrame({ frames, suggested }, wanted) {
  const tiny = 1e-300; // which gives 0 a logarithm
  const distances = frames.map(({ rho }) => Math.abs(Math.log(Math.max(rho, tiny)) - Math.log(Math.max(wanted, tiny))));
  const least = Math.min(...distances);
  return distances[suggested] === least ? suggested : distances.indexOf(least);
}

/** The source whose pictures are frames on the disk. Those on show stay until the next are whole. */
class Snapshots {
  /** @param {SnapshotData} data @param {Viewer} viewer */
  constructor(data, viewer) {
    const { rows, cols, layers, model } = data.scene;
    this.data = data;
    this.viewer = viewer;
    this.strengths = strengthsOf(data.scene);
    /** Each strength's path, with its own ρ. */
    this.paths = this.strengths.map(({ layer, plane }) => {
      const path = /** @type {Path} */ (layers[layer].path);
      /** @param {Frame} frame */
      const own = ({ rho, shares, dfs = [], errors = [] }) => {
        return shares && { rho: Number((rho * shares[plane]).toPrecision(14)), df: dfs[plane], error: errors[plane] };
      };
      return { ...path, model, frames: path.frames.map((frame) => ({ ...frame, ...own(frame) })) };
    });
    const asked = viewer.address.asked.get("rho")?.split(",").map(parseNumber) ?? [];
    /** Each strength's frame. The address has its ρ, which still means something after another run. */
    this.chosen = this.paths.map((path, s) => nearestFrame(path, asked[s] ?? path.frames[path.suggested].rho));
    this.shown = [...this.chosen];
    this.plot = new Plot(this.paths[0], (index) => viewer.slide(index));
    const { drawn, frames } = this.paths[0];
    const files = new Map(drawn ? frames.map(({ file }, index) => [this.#images([index])[0], file]) : []);
    const pyramid = { ...data, rows, cols, channels: layers[0].channels.length, files };
    this.tiles = new TileStore(pyramid, () => viewer.stage.schedule(), (message) => viewer.complain("picture", message));
  }

  start() {
    const { scene, commands } = this.data;
    const early = this.paths.find(({ status }) => status !== "optimal");
    const longest = commands.reduce((a, b) => (a.length < b.length ? b : a));
    element("command-row", HTMLElement).dataset.longest = longest + "0".repeat(8 * (this.paths.length - 1));
    element("to-suggested", HTMLElement).hidden = this.paths.every((path) => path.short);
    this.viewer.stage.camera.open(scene.cols, scene.rows, false);
    this.viewer.open(scene, early ? [`The solver stopped early (${early.status}).`] : [], false);
    this.viewer.refresh();
  }

  /** @returns {Fields} */
  fields() {
    const usual = this.paths.every(({ suggested }, s) => suggested === this.chosen[s]);
    return { rho: usual ? undefined : this.chosen.map((index, s) => this.paths[s].frames[index].rho).join() };
  }

  /** @param {number} strength @returns {Choice} */
  choice(strength) {
    const { frames, suggested, mark, short: unfinished } = this.paths[strength];
    const index = this.chosen[strength];
    const { rho, status } = frames[index];
    const remarks = [`frame-${String(index).padStart(3, "0")}`];
    if (index === suggested) remarks.push(mark);
    if (remarks[1] !== "suggested" && !unfinished) remarks.push(`suggested ρ = ${short(this.strengths[strength].suggested)}`);
    if (status !== "optimal") remarks.push(`stopped early: ${status}`);
    const slider = { min: 0, max: frames.length - 1, step: 1, stride: 1, value: index };
    const marked = unfinished ? -1 : suggested;
    return { rho, suggested: index === marked, remarks, slider, ticks: frames.map((_, i) => i === marked) };
  }

  /** @param {number} strength @param {number} index */
  slide(strength, index) {
    this.chosen[strength] = index;
    this.viewer.boxes.endTyping();
  }

  /** @param {number} rho */
  enter(rho) {
    const { strength } = this.viewer;
    this.slide(strength, nearestFrame(this.paths[strength], rho));
  }

  /** @param {number} strength */
  suggest(strength) {
    this.slide(strength, this.paths[strength].suggested);
  }

  command() {
    const { commands, lead } = this.data;
    const first = this.strengths.findIndex(({ layer }) => layer === lead);
    const others = [...this.strengths.keys()].filter((s) => s !== first);
    return withRhos(commands[this.chosen[first]], others.map((s) => [this.strengths[s].entry, this.choice(s).rho]));
  }

  /** @param {Area} area @param {number} level @returns {Showing} */
  show(area, level) {
    const { tiles, paths, viewer: { strength } } = this;
    this.viewer.boxes.write(this.choice(strength).rho);
    // The coarsest tile comes first: it stands in for the others while they load.
    const { levels, drawn } = paths[0];
    const finest = drawn ? 0 : Math.min(level, levels.length - 1);
    const cells = [...new Set([levels[levels.length - 1], finest])].flatMap((k) => tiles.cells(k, area));
    const inputs = paths.map(({ prefix }) => `${prefix}input`);
    const ready = this.#request(inputs, cells) && this.#request(this.#images(this.chosen), cells);
    if (ready) this.shown = [...this.chosen];
    const pieces = cells.map((cell) => ({
      area: tiles.areaOf(cell), width: cell.width, height: cell.height,
      input: this.#gather(inputs, cell), result: this.#result(cell),
    }));
    tiles.trim((3 * cells.length + 4) * paths.length);
    if (ready) this.#prefetch(cells);

    this.plot.show(paths[strength], this.chosen[strength]);
    this.#link(strength);
    const unfiltered = drawn && this.viewer.stage.display.filters && !("filter" in CanvasRenderingContext2D.prototype);
    this.viewer.complain("filter", unfiltered ? "This browser shows these frames in all their colours, and without Midtones." : "");
    return { pieces, whole: pieces[0], ready, rhos: this.shown.map((index, s) => paths[s].frames[index].rho) };
  }

  /** Offers the frame's file, and says so where that holds more or less than is shown. @param {number} strength */
  #link(strength) {
    const index = this.chosen[strength];
    const { layer } = this.strengths[strength];
    const mixed = this.strengths.some((other, s) => other.layer === layer && other.suggested > 0 && this.chosen[s] !== index);
    const whose = this.data.scene.layers.length > 1 ? "This channel's frame" : "This frame";
    setText("frame-file", mixed ? `Every channel at frame-${String(index).padStart(3, "0")}` : whose);
    element("frame-file", HTMLAnchorElement).href = encodeURIComponent(this.paths[strength].frames[index].file);
  }

  /** Returns the preview of each strength's frame. @param {number[]} frames */
  #images(frames) {
    return frames.map((index, s) => `${this.paths[s].prefix}frame${index}`);
  }

  /** @param {Cell} cell */
  #result(cell) {
    const images = this.#images(this.shown);
    const frame = this.tiles.get(images[0], cell);
    if (!(frame instanceof ImageBitmap)) return this.#gather(images, cell);
    return cell.level === 0 ? { key: TileStore.key(images[0], cell), frame } : undefined;
  }

  /** Takes each strength's channels from its own preview. @param {string[]} images @param {Cell} cell */
  #gather(images, cell) {
    const samples = this.strengths.flatMap(({ plane, channels }, s) => {
      const tile = this.tiles.get(images[s], cell);
      return Array.isArray(tile) ? tile.slice(plane, plane + channels.length) : [];
    });
    const whole = samples.length === this.viewer.stage.display.channels.length;
    return whole ? { key: TileStore.key(images.join(), cell), samples } : undefined;
  }

  /** @param {string[]} images @param {Cell[]} cells @returns {boolean} Whether all have come. */
  #request(images, cells) {
    return images.flatMap((image) => cells.map((cell) => this.tiles.request(image, cell))).every(Boolean);
  }

  /**
   * Loads the nearest frames, as many as fit in half of the store.
   * @param {Cell[]} cells
   */
  #prefetch(cells) {
    const { prefix, frames } = this.paths[this.viewer.strength];
    const chosen = this.chosen[this.viewer.strength];
    const images = TileStore.budgetBytes / 2 / this.tiles.bytes(cells) - 2 * this.paths.length;
    for (let distance = 1; distance <= Math.min(images / 2, 16); distance++) {
      for (const index of [chosen + distance, chosen - distance]) {
        if (index in frames && !this.#request([`${prefix}frame${index}`], cells)) return;
      }
    }
  }
}
