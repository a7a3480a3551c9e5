/** Draws the input and the result, as far as a source has them. */
class Stage {
  /** @type {Scene | undefined} */
  scene;
  /** @type {{x: number, y: number} | undefined} The point of the stage whose pixel is read out. */
  pointer;
  element = element("stage", HTMLElement);
  canvas = element("picture", HTMLCanvasElement);
  handle = element("split", HTMLElement);
  camera = new Camera();

  /** "split", "result", "input" or "removed". */
  view = "split";
  /** The share of the stage's width that shows the input. */
  split = 0.5;
  /** The strength whose ρ the tag gives. */
  strength = 0;
  /** @type {Showing} */
  showing = { pieces: [], rhos: [], ready: false };

  #overview = new Overview(this.camera, () => this.redraw());
  #histogram = new Histogram();
  /** @type {Map<string, Bitmap>} The pictures of this drawing, and those of the last. */
  #painted = new Map();
  #before = this.#painted;
  /** @type {Numerals | undefined} */
  #numerals;
  #scheduled = false;
  #show;

  /** @param {Source["show"]} show @param {() => void} onDisplay */
  constructor(show, onDisplay) {
    this.#show = show;
    this.display = new Display(onDisplay);
    new ResizeObserver(() => {
      this.camera.resize(this.element.clientWidth, this.element.clientHeight);
      this.redraw();
    }).observe(this.element);
  }

  /** Draws the stage again soon. Call it after any change. */
  redraw() {
    this.element.ariaBusy = "true";
    this.schedule();
  }

  /** Draws it again soon, for a picture that has come. */
  schedule() {
    if (this.#scheduled) return;
    this.#scheduled = true;
    requestAnimationFrame(() => {
      this.#scheduled = false;
      this.#update();
    });
  }

  /** @param {number} share */
  moveSplit(share) {
    this.split = clamp(share, 0, 1);
    this.redraw();
  }

  /** Gives the place and the values of the pixel under the pointer, in the file's own terms. */
  readOut() {
    const { pointer, scene, camera, showing } = this;
    const [x, y] = pointer ? camera.toImage(pointer.x, pointer.y).map(Math.floor) : [-1, -1];
    if (!scene || !showing.pieces.length || x < 0 || y < 0 || x >= camera.cols || y >= camera.rows) return void setText("probe", "");
    const pixel = { left: x, top: y, right: x + 1, bottom: y + 1 };
    const piece = showing.pieces.filter((piece) => !isReduced(piece) && contains(piece.area, pixel)).at(-1);
    const index = piece ? (y - piece.area.top) * piece.width + x - piece.area.left : 0;
    const values = Object.entries({ input: piece?.input, result: piece?.result }).flatMap(([label, shot]) => {
      if (!shot) return [];
      if ("samples" in shot) return [`   ${label} ${this.display.describe(shot.samples, index)}`];
      const numerals = (this.#numerals ??= new Numerals());
      return [`   ${label} `, ...this.display.shown.map((c) => numerals.show(shot.frame, pixel, c))];
    });
    const { cut, place: { left, top, pitch } } = scene;
    const row = cut && y >= cut.top ? `${top + pitch * cut.through}, slice ${y - cut.top}` : top + pitch * y;
    element("probe", HTMLElement).replaceChildren(`x ${left + pitch * x}, y ${row}`, ...values);
  }

  #update() {
    const { camera } = this;
    this.showing = this.#show(camera.area, Math.max(0, Math.floor(0.25 - Math.log2(camera.scale))));
    const { pieces, whole, ready } = this.showing;
    [this.#before, this.#painted] = [this.#painted, new Map()];
    this.#draw();
    this.#overview.draw(whole ? [whole] : pieces, (piece) => this.#paint(piece, piece.input));
    this.#before = this.#painted;
    const finest = pieces.length > 1 ? pieces.filter((piece) => piece !== whole) : pieces;
    if (pieces.length) this.#histogram.draw(this.display, finest.flatMap(({ input }) => input ?? []));
    this.#label();
    this.readOut();
    this.element.ariaBusy = String(!ready);
  }

  #draw() {
    const { canvas, camera, view } = this;
    const [width, height] = [camera.width, camera.height].map((length) => Math.round(length * devicePixelRatio));
    if (canvas.width === width && canvas.height === height) canvas.getContext("2d")?.clearRect(0, 0, width, height);
    else Object.assign(canvas, { width, height }); // which takes new memory
    const edge = view === "split" ? Math.round(this.split * canvas.width) : view === "input" ? canvas.width : 0;
    for (const piece of this.showing.pieces) {
      const { input, result } = piece;
      if (edge > 0) this.#place(this.#paint(piece, input), piece, 0, edge);
      if (edge === canvas.width || !result) continue;
      const picture = view === "removed" ? input && this.#paint(piece, result, input) : this.#paint(piece, result);
      this.#place(picture, piece, edge, canvas.width);
    }
  }

  /**
   * Returns a picture, if its samples have come.
   * @param {Piece} piece
   * @param {Shot | Drawn} [shot]
   * @param {Shot} [from] What it is subtracted from.
   */
  #paint(piece, shot, from) {
    if (!shot) return undefined;
    const key = `${shot.key} ${from?.key} ${this.display.version}`;
    const picture = this.#painted.get(key) ?? this.#before.get(key) ?? ("frame" in shot
      ? this.display.paintFrame(piece, shot.frame, from?.samples)
      : this.display.paint(piece, (from ?? shot).samples, from && shot.samples));
    this.#painted.set(key, picture);
    return picture;
  }

  /**
   * Draws a piece between two columns of the canvas, on whole pixels so that no seam shows.
   * @param {Bitmap | undefined} picture
   * @param {Piece} piece
   * @param {number} left
   * @param {number} right
   */
  #place(picture, piece, left, right) {
    const context = this.canvas.getContext("2d");
    if (!context || !picture) return;
    /** @param {number} x @param {number} y */
    const corner = (x, y) => this.camera.toStage(x, y).map((length) => Math.round(length * devicePixelRatio));
    const [x0, y0] = corner(piece.area.left, piece.area.top);
    const [x1, y1] = corner(piece.area.right, piece.area.bottom);
    const [width, height] = [Math.max(1, x1 - x0), Math.max(1, y1 - y0)];
    context.save();
    context.beginPath();
    context.rect(left, 0, right - left, this.canvas.height);
    context.clip();
    context.clearRect(x0, y0, width, height);
    // Squares of one and two pixels side by side would look like a pattern in the image.
    context.imageSmoothingEnabled = isReduced(piece) || this.camera.scale * devicePixelRatio < 2;
    context.imageSmoothingQuality = 2 * width < piece.width ? "medium" : "low"; // which would skip pixels
    context.drawImage(picture, x0, y0, width, height);
    context.restore();
  }

  #label() {
    const { rhos, provisional = false } = this.showing;
    const name = rhos.length > 1 ? `${this.display.channels[this.display.focus].name} · ` : "";
    const rho = `${name}${this.view === "removed" ? "removed at " : ""}ρ = ${short(rhos[this.strength])}`;
    const tag = element("result-tag", HTMLElement);
    tag.textContent = !rhos.length ? "working…" : provisional ? `${rho} · provisional` : rho;
    tag.classList.toggle("provisional", provisional);
    tag.hidden = this.view === "input" || (!rhos.length && this.showing.ready);
    const { scale } = this.camera;
    setText("zoom-actual", scale < 10 ? `${short(100 * scale, 2)}%` : `${Math.round(scale)}×`);
    element("input-tag", HTMLElement).hidden = this.view !== "input" && this.view !== "split";
    element("reduced-tag", HTMLElement).hidden = scale * devicePixelRatio > 0.5;
    this.handle.hidden = this.view !== "split";
    this.handle.style.left = `${100 * this.split}%`;
    this.handle.ariaValueNow = String(Math.round(100 * this.split));
  }
}

/** @param {Piece} piece */
function isReduced({ area, width, height }) {
  return width < area.right - area.left || height < area.bottom - area.top;
}
