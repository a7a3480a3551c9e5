/**
 * @typedef {object} Series
 * @property {string} title
 * @property {(number | null | undefined)[]} values One for each frame.
 * @property {boolean} wide Whether the values span orders of magnitude.
 * @property {(index: number) => string} describe
 */

/** Plots the frames' figures one above the other, against ρ falling as it does on the slider. */
class Plot {
  static margin = { left: 48, right: 6 };
  static titleHeight = 20;
  static panelHeight = 72;
  static gap = 8;

  #svg = element("plot", SVGSVGElement);
  #chosen = 0;

  /** @param {Path} path @param {(index: number) => void} onChoose */
  constructor(path, onChoose) {
    this.path = path;
    this.series = seriesOf(path);
    const step = Plot.titleHeight + Plot.panelHeight + Plot.gap;
    this.#svg.style.height = `${this.series.length * step + 12}px`;
    followDrags(this.#svg, (event) => {
      const distances = this.#xs().map((x) => Math.abs(x - positionOf(event, this.#svg).x));
      onChoose(distances.indexOf(Math.min(...distances)));
    });
    new ResizeObserver(() => this.show(this.#chosen)).observe(this.#svg);
  }

  /** @param {number} chosen */
  show(chosen) {
    this.#chosen = chosen;
    this.#svg.replaceChildren();
    const xs = this.#xs();
    let top = 0;
    for (const series of this.series) {
      this.#drawPanel(series, xs, top + Plot.titleHeight);
      top += Plot.titleHeight + Plot.panelHeight + Plot.gap;
    }
    this.#add("text", { x: Plot.margin.left - 14, y: top + 6, class: "y" }, "ρ");
    /** @type {number[]} */
    const labelled = [];
    for (const index of [this.path.suggested, ...xs.keys()]) {
      const x = Math.min(xs[index], this.#svg.clientWidth - 22);
      if (labelled.every((other) => Math.abs(other - x) > 50)) {
        labelled.push(x);
        this.#add("text", { x, y: top + 6, class: "x" }, short(this.path.frames[index].rho, 2));
      }
    }
  }

  /** Returns each frame's position on a logarithmic axis. ρ = 0 stands a little past the rest. */
  #xs() {
    const rhos = this.path.frames.map((frame) => frame.rho);
    const least = Math.min(...rhos.filter((rho) => rho > 0), Number.MAX_VALUE);
    const logs = rhos.map((rho) => -Math.log(rho || least / 3));
    const place = linearMap(logs, Plot.margin.left + 8, this.#svg.clientWidth - Plot.margin.right - 8);
    return logs.map(place);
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
    // asinh is a logarithm that also takes zero and the negative values of a risk estimate.
    const knee = Math.min(...values.filter(Boolean).map(Math.abs));
    /** @param {number} value */
    const warp = (value) => (series.wide ? Math.asinh(value / knee) : value);
    const place = linearMap(values.map(warp), bottom - 8, top + 8);
    for (const value of new Set([Math.min(...values), Math.max(...values)])) {
      this.#add("text", { x: left - 4, y: place(warp(value)) + 4, class: "y" }, short(value, series.wide ? 2 : 3));
    }
    this.#add("polyline", { points: points.map(({ value, index }) => `${xs[index]},${place(warp(value))}`).join(" ") });
    for (const { value, index } of points) {
      const style = index === this.#chosen ? { r: 4.5, class: "chosen" } : { r: 2, class: "" };
      this.#add("circle", { cx: xs[index], cy: place(warp(value)), ...style });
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

/** @param {Path} path @returns {Series[]} */
function seriesOf({ frames, method, penalty }) {
  const counted = method === "lasso" ? "Active terms" : penalty === "isotropic" ? "Degrees of freedom" : "Regions";
  /** @type {Series[]} */
  const series = [
    { title: "Estimated risk (lower is better)", values: frames.map((f) => f.risk), wide: true, describe: (i) => short(frames[i].risk, 4) },
    { title: counted, values: frames.map((f) => f.df), wide: true, describe: (i) => short(frames[i].df) },
  ];
  if (frames.some((frame) => "psnr" in frame)) {
    /** @param {number} i */
    const describe = (i) => `${frames[i].psnr?.toFixed(2) ?? "∞"} dB · SSIM ${short(frames[i].ssim)}`;
    series.push({ title: "True PSNR", values: frames.map((f) => f.psnr), wide: false, describe });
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
