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
  /** Whether the image follows the stage's size. */
  #fitted = true;

  /** @param {number} cols @param {number} rows */
  constructor(cols, rows) {
    this.cols = cols;
    this.rows = rows;
  }

  get #fitScale() {
    const scale = Math.min(this.width / this.cols, this.height / this.rows);
    return scale > 1 && scale < 1.25 ? 1 : scale; // a slight enlargement would only blur the noise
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
    if (this.#fitted) this.fit();
    else this.pan(0, 0);
  }

  fit() {
    this.scale = this.#fitScale;
    this.#fitted = true;
    this.pan(0, 0);
  }

  /**
   * Zooms about a point of the stage, which stays where it is.
   * @param {number} factor
   */
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const before = this.toImage(x, y);
    this.scale = clamp(this.scale * factor, Math.min(1, this.#fitScale), Math.max(64, 2 * this.#fitScale));
    this.#fitted = false;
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
    /** @param {number} middle @param {number} stage @param {number} image */
    const confine = (middle, stage, image) => {
      const half = Math.min(stage / this.scale, image) / 2;
      return clamp(middle, half, image - half);
    };
    this.x = confine(this.x - dx / this.scale, this.width, this.cols);
    this.y = confine(this.y - dy / this.scale, this.height, this.rows);
  }
}
