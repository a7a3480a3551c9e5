// ρ in the file's own numbers. The page keeps it normalized. The conversions are those of option.Scale in Go.

/** @param {number} value @param {number} digits */
function rounded(value, digits) {
  return Number(value.toPrecision(digits));
}

/** @param {number} value @param {number} scale */
function fromFile(value, scale) {
  const rho = value / scale;
  const brief = rounded(rho, 6);
  return scale !== 1 && Math.abs(brief - rho) <= 1e-14 * rho ? brief : rho;
}

/** @param {number} rho @param {number} scale */
function toFile(rho, scale) {
  const clean = rounded(rho * scale, 14);
  return fromFile(clean, scale) === rho ? clean : rho * scale;
}

/** The boxes that show ρ, normalized and in file units. It can be typed into either. */
class RhoBoxes {
  #normalized = element("typed-rho", HTMLInputElement);
  #inFile = element("typed-file-rho", HTMLInputElement);
  #scale = 1;
  /** @type {HTMLInputElement | undefined} The one that holds what has not been entered yet. */
  #typing;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    for (const box of [this.#normalized, this.#inFile]) {
      box.oninput = () => void (this.#typing = box);
      box.onchange = box.onblur = () => this.#enter(box);
      box.onkeydown = ({ key }) => {
        if (key === "Enter") element("slider", HTMLElement).focus(); // so that the arrows go on from there
      };
    }
  }

  /** @param {HTMLInputElement} box */
  #enter(box) {
    if (this.#typing !== box) return;
    const { viewer } = this;
    const value = parseNumber(box.value) ?? -1;
    const rho = box === this.#inFile ? fromFile(value, this.#scale) : value;
    this.endTyping();
    if (rho >= 0 && Number.isFinite(rho)) viewer.source.enter(rho);
    else if (box.value.trim()) viewer.complain("typed", `“${box.value}” is no ρ: type a number from 0 up, such as 0.05.`);
    viewer.refresh();
  }

  endTyping() {
    this.#typing = undefined;
    this.viewer.complain("typed", "");
  }

  /** The units are unknown while no scene is open. @param {number | undefined} rho */
  write(rho) {
    const { strengths, strength, stage } = this.viewer;
    const units = strengths.length ? stage.scene?.layers[strengths[strength].layer].units : undefined;
    const name = units?.ofRho ? units.name : "";
    this.#scale = units?.rho ?? 1;
    element("in-file", HTMLElement).hidden = this.#scale === 1;
    setText("unit", this.#scale === 1 ? name : "");
    setText("file-unit", name || "in file units");
    for (const box of [this.#normalized, this.#inFile]) {
      const value = rho && rounded(box === this.#inFile ? rho * this.#scale : rho, 6);
      if (box !== this.#typing) rewrite(box, String(value ?? ""));
    }
  }
}
