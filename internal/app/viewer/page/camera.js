/** Which part of the image the stage shows, and how large. Lengths on the stage are CSS pixels. */
class Camera {
  /** The stage's size. */
  width = 1;
  height = 1;
  /** The side of one pixel of the image on the stage. */
  scale = 1;
  /** The point of the image at the stage's middle. */
  x = 0;
  y = 0;
  /** The image's size. */
  cols = 1;
  rows = 1;
  /** The most of its pixels that may be on the stage. */
  mostPixels = Infinity;
  /** @type {number | undefined} While the image follows the stage's size, the least scale at which it does. */
  #floor = 0;
  /** That with which the image was opened. */
  #firstFloor = 0;
  /** The middle that was last chosen, which a stage that is larger for a while must not move for good. */
  #aim = { x: 0, y: 0 };

  /** @param {number} cols @param {number} rows @param {boolean} actual Whether a large image starts at 100%. */
  open(cols, rows, actual) {
    Object.assign(this, { cols, rows, x: cols / 2, y: rows / 2 });
    this.fit((this.#firstFloor = Number(actual)));
  }

  /** @returns {Fields} */
  fields() {
    if (this.#floor === undefined) return { zoom: short(this.scale, 6), x: +this.#aim.x.toFixed(3), y: +this.#aim.y.toFixed(3) };
    return { zoom: this.#floor === this.#firstFloor ? undefined : "fit" };
  }

  /** @param {URLSearchParams} asked */
  restore(asked) {
    const [scale = 0, x = this.x, y = this.y] = ["zoom", "x", "y"].map((name) => parseNumber(asked.get(name)));
    if (asked.get("zoom") === "fit") this.fit();
    if (scale <= 0) return;
    Object.assign(this, { scale: clamp(scale, 1 / Math.max(this.cols, this.rows), 1e4), x, y });
    [this.#floor, this.#aim] = [undefined, { x, y }];
  }

  get #leastScale() {
    if (this.cols * this.rows <= this.mostPixels) return 0;
    const room = 0.9 * this.mostPixels; // what is asked for is rounded outwards
    const { width, height } = this;
    return Math.min(Math.sqrt((width * height) / room), (width * this.rows) / room, (height * this.cols) / room);
  }

  get #fitScale() {
    const scale = Math.min(this.width / this.cols, this.height / this.rows);
    // A slight enlargement would only blur the noise.
    return Math.max(scale > 1 && scale < 1.25 ? 1 : scale, this.#leastScale);
  }

  /** The part of the image's plane that is on the stage. */
  get area() {
    const [left, top] = this.toImage(0, 0);
    const [right, bottom] = this.toImage(this.width, this.height);
    return { left, top, right, bottom };
  }

  /** @param {number} x @param {number} y */
  toImage(x, y) {
    return [this.x + (x - this.width / 2) / this.scale, this.y + (y - this.height / 2) / this.scale];
  }

  /** @param {number} x @param {number} y */
  toStage(x, y) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 + (y - this.y) * this.scale];
  }

  /** @param {number} width @param {number} height */
  resize(width, height) {
    this.width = Math.max(1, width);
    this.height = Math.max(1, height);
    this.scale = Math.max(this.scale, this.#leastScale);
    if (this.#floor === undefined) this.#confine(this.#aim);
    else this.fit(this.#floor);
  }

  fit(floor = 0) {
    this.scale = Math.max(this.#fitScale, floor);
    this.#floor = floor;
    this.pan(0, 0);
  }

  /**
   * Zooms about a point of the stage, which stays where it is.
   * @param {number} factor
   */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const before = this.toImage(x, y);
    const least = Math.max(Math.min(1, this.#fitScale), this.#leastScale);
    this.scale = clamp(this.scale * factor, least, Math.max(64, 2 * this.#fitScale));
    this.#floor = undefined;
    const after = this.toStage(before[0], before[1]);
    this.pan(x - after[0], y - after[1]);
  }

  /**
   * Zooms to the next power of two, where all pixels are equal squares.
   * @param {1 | -1} direction
   */
  step(direction) {
    const power = direction * Math.floor(direction * Math.log2(this.scale) + 1.2);
    this.zoom(2 ** power / this.scale);
  }

  /**
   * Moves the image, as far as its edges allow. A side that fits is centred.
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.#confine({ x: this.x - dx / this.scale, y: this.y - dy / this.scale });
    this.#aim = { x: this.x, y: this.y };
  }

  /** @param {{x: number, y: number}} middle */
  #confine({ x, y }) {
    /** @param {number} middle @param {number} stage @param {number} image */
    const confine = (middle, stage, image) => {
      const half = Math.min(stage / this.scale, image) / 2;
      return clamp(middle, half, image - half);
    };
    this.x = confine(x, this.width, this.cols);
    this.y = confine(y, this.height, this.rows);
  }
}
