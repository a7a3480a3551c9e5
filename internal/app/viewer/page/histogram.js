/** Plots the input's values in view, on a logarithmic scale, with lines at black and white. */
class Histogram {
  /** How far the plot reaches beyond black and white, as a share of their distance. */
  static beyond = 0.15;

  #canvas = element("histogram", HTMLCanvasElement);
  #drawn = "";

  /** @param {Display} display @param {Shot[]} shots */
  draw(display, shots) {
    const key = [display.version, ...shots.map((shot) => shot.key)].join(" ");
    const context = this.#canvas.getContext("2d");
    if (key === this.#drawn || !context) return;
    this.#drawn = key;

    const { width, height } = this.#canvas;
    const span = display.span(display.focus);
    const [least, most] = [Math.min(...span), Math.max(...span)];
    const from = least - Histogram.beyond * (most - least);
    const range = (1 + 2 * Histogram.beyond) * (most - least);
    // Bins of whole steps hold equally many of the values that a sample can take.
    const { step } = display.channels[display.focus];
    const bin = step * Math.ceil(range / step / (width / 2));
    const counts = new Uint32Array(clamp(Math.ceil(range / bin) || 1, 1, width));
    for (const c of display.focused) {
      const { origin, step } = display.channels[c];
      for (const { samples: { [c]: steps } } of shots) {
        const stride = (steps.length >> 15) | 1;
        for (let i = 0; i < steps.length; i += stride) {
          const at = Math.floor((origin + steps[i] * step - from) / bin);
          if (at >= 0 && at < counts.length) counts[at]++;
        }
      }
    }

    const style = getComputedStyle(this.#canvas);
    const x = (/** @type {number} */ value) => Math.round((width * (value - from)) / range);
    const tallest = Math.log1p(Math.max(1, ...counts));
    context.clearRect(0, 0, width, height);
    context.fillStyle = style.color;
    counts.forEach((count, at) => {
      const [left, right] = [x(from + at * bin), x(from + (at + 1) * bin)];
      context.fillRect(left, height, right - left, ((2 - height) * Math.log1p(count)) / tallest);
    });
    context.fillStyle = style.getPropertyValue("--accent");
    for (const value of span) context.fillRect(x(value) - 1, 0, 2, height);
  }
}
