/**
 * @typedef {object} Wish What a picture is of.
 * @property {{file: number, model: Model, scene: number}} place
 * @property {(number | null)[]} rhos The whole list of -rho; null is the suggested one.
 * @property {Area} area
 * @property {number} level
 *
 * @typedef {object} Picture
 * @property {Wish} wish
 * @property {Piece} piece
 * @property {boolean} final Whether no better one will come.
 * @property {boolean} settled Whether it is what saving would give.
 * @property {string} doubt
 * @property {(number | null)[]} errors By strength.
 * @property {string[]} statuses By layer.
 */

/** Fetches the live page's pictures, and keeps the last until the next has come. */
class Pictures {
  /** For so many milliseconds stale work may go on to its first picture, so that a drag shows some. */
  static grace = 500;

  /** @type {Picture | undefined} */
  last;
  /** @type {{place: Wish["place"], piece?: Piece} | undefined} The whole input, reduced. */
  chart;

  #line = new Line();
  /** @type {{wish: Wish, until: number} | undefined} The picture under way, and how long it is waited for. */
  #flight;
  /** @type {Wish | undefined} */
  #failed;
  #count = 0;
  #timer = 0;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
  }

  stop() {
    this.#line.hangUp();
    this.#flight = this.#failed = undefined;
  }

  /** Reports whether the last picture, or the one under way, serves a wish. @param {Wish} wish */
  serves({ place, rhos, area, level }, had = this.last?.wish) {
    return Boolean(had && same([had.place, had.rhos, had.level], [place, rhos, level]) && contains(had.area, area));
  }

  /** Works towards a wish. @param {Wish} wish @returns {boolean} Whether there is no more to wait for. */
  pursue(wish) {
    const flight = this.#flight;
    if (this.last?.final && this.serves(wish)) {
      if (flight) this.stop();
      if (!this.#line.busy && !same(this.chart?.place, wish.place)) this.#fetchChart(wish.place);
      return true;
    }
    if (same(wish, this.#failed)) return true;
    if (flight && this.serves(wish, flight.wish)) return false;
    clearTimeout(this.#timer);
    const wait = (flight?.until ?? 0) - performance.now();
    if (wait > 0) this.#timer = setTimeout(() => this.viewer.stage.schedule(), wait);
    else this.#fetch(wish);
    return false;
  }

  /** @param {Wish} wish */
  #fetch(wish) {
    const { place, rhos, area, level } = wish;
    const { last, viewer } = this;
    const kept = last && same({ ...last.wish, rhos }, wish) ? last.piece.input : undefined;
    const request = { ...place, rhos, level, area: [area.left, area.top, area.right, area.bottom], withInput: !kept };
    const flight = (this.#flight = { wish, until: performance.now() + Pictures.grace });
    this.#failed = undefined;
    /** @type {Piece} */
    let piece = { area, width: 0, height: 0, input: kept };
    void this.#line.call("picture", request, (head, body) => {
      piece = this.#decode(piece, head, body);
      this.last = { ...head, wish, piece, final: head.settled || Boolean(head.doubt) };
      flight.until = 0;
      viewer.complain("picture", "");
      viewer.refresh();
    }, (error) => {
      this.#flight = undefined;
      if (error) {
        this.#failed = wish;
        viewer.complain("picture", explain(error));
      }
      viewer.stage.schedule();
    });
  }

  /** @param {Wish["place"]} place */
  #fetchChart(place) {
    const { stage } = this.viewer;
    const area = { left: 0, top: 0, right: stage.camera.cols, bottom: stage.camera.rows };
    void this.#line.call("chart", place, (head, body) => {
      this.chart = { place, piece: this.#decode({ area, width: 0, height: 0 }, head, body) };
    }, (error) => {
      if (error) {
        this.chart = { place };
        this.viewer.complain("picture", explain(error));
      }
      stage.schedule();
    });
  }

  /**
   * Returns the piece with the samples that a message has brought.
   * @param {Piece} piece
   * @param {{width: number, height: number, inputBytes: number}} head
   * @param {Uint8Array} body
   * @returns {Piece}
   */
  #decode(piece, head, body) {
    const channels = this.viewer.stage.display.channels.length;
    /** @param {Uint8Array} tokens */
    const shot = (tokens) => ({ key: String(this.#count++), samples: decodeTokens(tokens, head, channels) });
    const input = head.inputBytes > 0 ? shot(body.subarray(0, head.inputBytes)) : piece.input;
    const result = head.inputBytes < body.length ? shot(body.subarray(head.inputBytes)) : piece.result;
    return { area: piece.area, width: head.width, height: head.height, input, result };
  }
}
