/** Draws the input and the chosen frame. The frame on show stays until the next is whole. */
class Stage {
  element = element("stage", HTMLElement);
  canvas = element("picture", HTMLCanvasElement);
  handle = element("split", HTMLElement);

  /** "split", "frame", "input" or "removed". */
  view = "split";
  /** The share of the stage's width that shows the input. */
  split = 0.5;

  /** @type {Map<string, OffscreenCanvas>} The painted tiles of the last drawing. */
  #painted = new Map();
  #scheduled = false;
  #shown;

  /** @param {Path} path @param {(message: string) => void} onError */
  constructor(path, onError) {
    this.path = path;
    this.chosen = this.#shown = path.suggested;
    this.camera = new Camera(path.cols, path.rows);
    this.tiles = new TileStore(path, () => this.#schedule(), onError);
    this.display = new Display(path, () => this.redraw());
    new ResizeObserver(() => {
      this.camera.resize(this.element.clientWidth, this.element.clientHeight);
      this.redraw();
    }).observe(this.element);
  }

  /** Draws the stage again soon. Call it after any change. */
  redraw() {
    this.element.ariaBusy = "true";
    this.#schedule();
  }

  /** @param {number} share */
  moveSplit(share) {
    this.split = clamp(share, 0, 1);
    this.redraw();
  }

  /**
   * Returns the position and values of the pixel under a point of the stage.
   * @param {number} stageX
   * @param {number} stageY
   */
  describe(stageX, stageY) {
    const [x, y] = this.camera.toImage(stageX, stageY).map(Math.floor);
    if (x < 0 || y < 0 || x >= this.path.cols || y >= this.path.rows) return "";
    const [cell] = this.tiles.cells(0, { left: x, top: y, right: x + 1, bottom: y + 1 });
    const index = (y % this.path.tileSide) * cell.width + (x % this.path.tileSide);
    const values = [["input", "input"], ["frame", `frame${this.#shown}`]].map(([label, image]) => {
      const samples = this.tiles.get(image, cell);
      return samples ? `   ${label} ${this.display.describe(samples, index)}` : "";
    });
    return `x ${x}, y ${y}${values.join("")}`;
  }

  #schedule() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => {
      this.#scheduled = false;
      this.#update();
    });
  }

  #update() {
    const { tiles, camera } = this;
    const level = clamp(Math.floor(0.25 - Math.log2(camera.scale)), 0, tiles.top);
    // The coarsest tile comes first: it stands in for the others while they load.
    const cells = [...new Set([tiles.top, level])].flatMap((k) => tiles.cells(k, camera.area));
    const ready = this.#request("input", cells) && this.#request(`frame${this.chosen}`, cells);
    if (ready) this.#shown = this.chosen;
    this.#draw(cells);
    this.#label();
    this.element.ariaBusy = String(!ready);
    tiles.trim(3 * cells.length + 4);
    if (ready) this.#prefetch(cells);
  }

  /** @param {string} image @param {Cell[]} cells @returns {boolean} Whether all have come. */
  #request(image, cells) {
    return cells.map((cell) => this.tiles.request(image, cell)).every(Boolean);
  }

  /**
   * Loads the nearest frames, as many as fit in half of the store.
   * @param {Cell[]} cells
   */
  #prefetch(cells) {
    const images = TileStore.budgetBytes / 2 / this.tiles.bytes(cells) - 2;
    for (let distance = 1; distance <= Math.min(images / 2, 16); distance++) {
      for (const index of [this.chosen + distance, this.chosen - distance]) {
        if (index in this.path.frames && !this.#request(`frame${index}`, cells)) return;
      }
    }
  }

  /** @param {Cell[]} cells */
  #draw(cells) {
    const { canvas, camera } = this;
    canvas.width = Math.round(camera.width * devicePixelRatio);
    canvas.height = Math.round(camera.height * devicePixelRatio);
    const before = this.#painted;
    this.#painted = new Map();
    const frame = `frame${this.#shown}`;
    const edge = this.view === "split" ? Math.round(this.split * canvas.width) : this.view === "input" ? canvas.width : 0;
    /** @type {[left: number, right: number, image: string, subtracted?: string][]} */
    const panes = this.view === "removed" ? [[0, canvas.width, "input", frame]] : [[0, edge, "input"], [edge, canvas.width, frame]];
    for (const [left, right, image, subtracted] of panes) {
      if (left === right) continue;
      for (const cell of cells) {
        const picture = this.#paint(before, cell, image, subtracted);
        if (picture) this.#place(picture, cell, left, right);
      }
    }
  }

  /**
   * Returns a tile's picture, if its samples have come.
   * @param {Map<string, OffscreenCanvas>} before Pictures that may serve again.
   * @param {Cell} cell
   * @param {string} image
   * @param {string} [subtracted]
   */
  #paint(before, cell, image, subtracted) {
    const samples = this.tiles.get(image, cell);
    const others = subtracted ? this.tiles.get(subtracted, cell) : undefined;
    if (!samples || (subtracted && !others)) return undefined;
    const key = `${TileStore.key(image, cell)} ${subtracted} ${this.display.version}`;
    const picture = before.get(key) ?? this.display.paint(cell, samples, others);
    this.#painted.set(key, picture);
    return picture;
  }

  /**
   * Draws a tile between two columns of the canvas, on whole pixels so that no seam shows.
   * @param {OffscreenCanvas} picture
   * @param {Cell} cell
   * @param {number} left
   * @param {number} right
   */
  #place(picture, cell, left, right) {
    const context = this.canvas.getContext("2d");
    if (!context) return;
    const reduction = 2 ** cell.level;
    const reach = this.path.tileSide * reduction;
    /** @param {number} col @param {number} row */
    const corner = (col, row) => this.camera
      .toStage(Math.min(col * reach, this.path.cols), Math.min(row * reach, this.path.rows))
      .map((length) => Math.round(length * devicePixelRatio));
    const [x0, y0] = corner(cell.col, cell.row);
    const [x1, y1] = corner(cell.col + 1, cell.row + 1);
    const [width, height] = [Math.max(1, x1 - x0), Math.max(1, y1 - y0)];
    context.save();
    context.beginPath();
    context.rect(left, 0, right - left, this.canvas.height);
    context.clip();
    context.clearRect(x0, y0, width, height);
    // Squares of one and two pixels side by side would look like a pattern in the image.
    context.imageSmoothingEnabled = cell.level > 0 || this.camera.scale * devicePixelRatio < 2;
    context.drawImage(picture, x0, y0, width, height);
    context.restore();
  }

  #label() {
    const rho = `ρ = ${short(this.path.frames[this.#shown].rho)}`;
    setText("frame-tag", this.view === "removed" ? `removed at ${rho}` : rho);
    const { scale } = this.camera;
    setText("zoom-actual", scale < 10 ? `${short(100 * scale, 2)}%` : `${Math.round(scale)}×`);
    element("frame-tag", HTMLElement).hidden = this.view === "input";
    element("input-tag", HTMLElement).hidden = this.view !== "input" && this.view !== "split";
    element("reduced-tag", HTMLElement).hidden = scale * devicePixelRatio > 0.5;
    this.handle.hidden = this.view !== "split";
    this.handle.style.left = `${100 * this.split}%`;
    this.handle.ariaValueNow = String(Math.round(100 * this.split));
  }
}
