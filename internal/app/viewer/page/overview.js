/** A small map of the whole image, which shows the part in view and leads to any other. */
class Overview {
  static side = 128;

  #canvas = element("overview", HTMLCanvasElement);

  /** @param {Camera} camera @param {() => void} onMove */
  constructor(camera, onMove) {
    this.camera = camera;
    followDrags(this.#canvas, (event) => {
      const { x, y } = positionOf(event, this.#canvas);
      camera.x = (x / this.#canvas.width) * camera.cols;
      camera.y = (y / this.#canvas.height) * camera.rows;
      camera.pan(0, 0);
      onMove();
    });
  }

  /**
   * @param {Piece[]} pieces The whole image, or until it has come, the part in view.
   * @param {(piece: Piece) => Bitmap | undefined} paint
   */
  draw(pieces, paint) {
    const canvas = this.#canvas;
    const { cols, rows, area } = this.camera;
    const context = canvas.getContext("2d");
    canvas.hidden = contains(area, { left: 0.5, top: 0.5, right: cols - 0.5, bottom: rows - 0.5 });
    if (canvas.hidden || !context) return;
    const longest = Math.min(Overview.side, this.camera.width / 4, this.camera.height / 4);
    [canvas.width, canvas.height] = [cols, rows].map((side) => Math.max(12, (longest * side) / Math.max(cols, rows)));
    const [across, down] = [canvas.width / cols, canvas.height / rows];
    context.imageSmoothingQuality = "high";
    for (const piece of pieces) {
      const picture = paint(piece);
      const { left, top, right, bottom } = piece.area;
      if (picture) context.drawImage(picture, across * left, down * top, across * (right - left), down * (bottom - top));
    }
    const [left, right] = [area.left, area.right].map((x) => canvas.width * clamp(x / cols, 0, 1));
    const [top, bottom] = [area.top, area.bottom].map((y) => canvas.height * clamp(y / rows, 0, 1));
    context.strokeStyle = "#ffb020";
    context.lineWidth = 2;
    context.strokeRect(left, top, Math.max(2, right - left), Math.max(2, bottom - top));
  }
}
