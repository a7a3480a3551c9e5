/**
 * @typedef {{frames: Frame[], suggested: number, model: Model}} Plotted
 *
 * @typedef {object} Series
 * @property {string} title
 * @property {(number | null | undefined)[]} values One for each frame.
 * @property {boolean} wide Whether the values span orders of magnitude.
 * @property {(index: number) => string} describe
 */

/** Plots the frames' figures one above the other, against ρ falling as it does on the slider. */
class Plot {
  static margin = { left: 56, right: 6 };
  static titleHeight = 20;
  static panelHeight = 60;
  static gap = 8;

  #svg = element("plot", SVGSVGElement);
  #chosen = 0;

  /** @param {Plotted} path @param {(index: number) => void} onChoose */
  constructor(path, onChoose) {
    this.path = path;
    this.series = seriesOf(path);
    this.axis = axisOf(path.frames.map((frame) => frame.rho));
    followDrags(this.#svg, (event) => {
      const distances = this.#xs().map((x) => Math.abs(x - positionOf(event, this.#svg).x));
      onChoose(distances.indexOf(Math.min(...distances)));
    });
    new ResizeObserver(() => this.show(this.path, this.#chosen)).observe(this.#svg);
  }

  /** @param {Plotted} path @param {number} chosen */
  show(path, chosen) {
    Object.assign(this, { path, series: seriesOf(path), axis: axisOf(path.frames.map((frame) => frame.rho)) });
    this.#chosen = chosen;
    this.#svg.style.height = `${this.series.length * (Plot.titleHeight + Plot.panelHeight + Plot.gap) + 12}px`;
    this.#svg.replaceChildren();
    const xs = this.#xs();
    let top = 0;
    for (const series of this.series) {
      this.#drawPanel(series, xs, top + Plot.titleHeight);
      top += Plot.titleHeight + Plot.panelHeight + Plot.gap;
    }
    this.#add("text", { x: 0, y: top + 6, class: "title" }, "ρ");
    /** @type {number[]} */
    const labelled = [];
    for (const index of [this.path.suggested, ...xs.keys()]) {
      const x = Math.min(xs[index], this.#svg.clientWidth - 28);
      if (labelled.every((other) => Math.abs(other - x) > 64)) {
        labelled.push(x);
        this.#add("text", { x, y: top + 6, class: "x" }, short(this.path.frames[index].rho));
      }
    }
  }

  /** Returns each frame's distance from the plot's left edge. */
  #xs() {
    const { places } = this.axis;
    return places.map(linearMap(places, Plot.margin.left + 8, this.#svg.clientWidth - Plot.margin.right - 8));
  }

  /** @param {Series} series @param {number[]} xs @param {number} top */
  #drawPanel(series, xs, top) {
    const left = Plot.margin.left;
    const right = Math.max(left, this.#svg.clientWidth - Plot.margin.right);
    const bottom = top + Plot.panelHeight;
    this.#add("text", { x: 0, y: top - 6, class: "title" }, series.title);
    this.#add("text", { x: right, y: top - 6, class: "value" }, series.describe(this.#chosen));
    this.#add("rect", { x: left, y: top, width: right - left, height: Plot.panelHeight, rx: 3 });
    for (const [kind, index] of Object.entries({ suggested: this.path.suggested, chosen: this.#chosen })) {
      this.#add("line", { x1: xs[index], x2: xs[index], y1: top, y2: bottom, class: kind });
    }

    const points = series.values.flatMap((value, index) => (typeof value === "number" ? [{ value, index }] : []));
    if (points.length === 0) return;
    const values = points.map((point) => point.value);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    // Linear up to the median and logarithmic beyond, since a value can be 0.
    const knee = [...values].sort((a, b) => a - b)[values.length >> 1] - low;
    /** @param {number} value */
    const warp = (value) => (series.wide && knee > 0 ? Math.asinh((value - low) / knee) : value);
    const place = linearMap(values.map(warp), bottom - 8, top + 8);
    for (const value of new Set([low, high])) {
      this.#add("text", { x: left - 4, y: place(warp(value)) + 4, class: "y" }, short(value));
    }
    this.#drawCurve(points.map(({ value, index }) => ({ index, x: xs[index], y: place(warp(value)) })));
  }

  /** @param {{index: number, x: number, y: number}[]} points */
  #drawCurve(points) {
    points.slice(1).forEach(({ index, x, y }, before) => {
      const kind = this.axis.shortened[index] ? "curve shortened" : "curve";
      this.#add("line", { x1: points[before].x, y1: points[before].y, x2: x, y2: y, class: kind });
    });
    for (const { index, x, y } of points) {
      this.#add("circle", { cx: x, cy: y, ...(index === this.#chosen ? { r: 4.5, class: "chosen" } : { r: 2 }) });
    }
  }

  /** @param {string} tag @param {Record<string, string | number>} attributes */
  #add(tag, attributes, text = "") {
    const shape = document.createElementNS(this.#svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
    shape.textContent = text;
    this.#svg.append(shape);
  }
}

/**
 * Places falling ρ on a logarithmic axis. A step of more than a factor of 4, as
 * from the flat image or to ρ = 0, is shortened so as not to crowd the others.
 * @param {number[]} rhos
 */
function axisOf(rhos) {
  const longest = Math.log(4);
  const steps = rhos.map((rho, index) => Math.log(rhos[index - 1] / rho) || 0);
  let place = 0;
  return {
    places: steps.map((step) => (place += Math.min(step, longest))),
    shortened: steps.map((step) => step > longest),
  };
}

/** @param {Plotted} path @returns {Series[]} */
function seriesOf({ frames, model: { method, penalty, refine } }) {
  const counted = method === "lasso" ? "Active terms" : penalty === "isotropic" ? "Degrees of freedom" : "Regions";
  const whose = refine ? " of the guide" : "";
  const [errors, counts] = [frames.map((f) => f.error), frames.map((f) => f.df)];
  /** @type {Series[]} */
  const series = [
    { title: `Estimated error${whose}`, values: errors, wide: true, describe: (i) => errorText(errors[i]) },
    { title: counted + whose, values: counts, wide: true, describe: (i) => short(counts[i]) },
  ];
  if (frames.some((frame) => "psnr" in frame)) {
    /** @param {number} i */
    const describe = (i) => {
      const { psnr, ssim } = frames[i];
      return `${psnr === null ? "∞" : short(psnr, 4)} dB · SSIM ${short(ssim)}`;
    };
    series.push({ title: frames[0].shares ? "PSNR, all channels" : "True PSNR", values: frames.map((f) => f.psnr), wide: false, describe });
  }
  return series;
}

/**
 * Returns the map that takes the least of the values to `from` and the greatest to `to`.
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 * @returns {(value: number) => number}
 */
function linearMap(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return (value) => from + (to - from) * (low < high ? (value - low) / (high - low) : 0.5);
}
