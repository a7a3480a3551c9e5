// What is chosen on the live page. The picture, the commands and Save all derive from it.

/**
 * @typedef {{rho?: number, times?: number} | null} Entry A ρ, and its ratio to the suggested one. Null is the suggested one.
 *
 * @typedef {object} Chosen What each file keeps for itself.
 * @property {number} scene −1 is the middle one.
 * @property {string} [name] That of the result, unless it is the proposed one.
 * @property {Entry[]} [entries] Those of -rho, unless they are as the command gave them.
 * @property {Model} [model] The one that their ρ are for. Under another, each keeps its ratio.
 */

/** @param {number} value */
function threeDigits(value) {
  return rounded(value, 3);
}

class State {
  /** @type {Set<number>} The files whose choices the server has yet to hear of. */
  #untold = new Set();
  #telling = false;
  #timer = 0;

  /** The address prevails over what the server remembers. @param {LiveData} data @param {URLSearchParams} asked */
  constructor(data, asked) {
    this.data = data;
    addEventListener("pagehide", () => this.tell());
    this.file = Math.max(0, data.files.indexOf(asked.get("file") ?? ""));
    /** @type {Model} */
    this.model = { ...data.model };
    for (const [name, usual] of Object.entries(data.model)) {
      const text = asked.get(name);
      const offered = [...document.querySelectorAll(`#model [name="${name}"] option`)].map((option) => option.getAttribute("value"));
      if (text !== null && typeof usual === "boolean") Object.assign(this.model, { [name]: text === "true" });
      else if (text !== null && offered.includes(text)) Object.assign(this.model, { [name]: text });
    }
    /** @type {Chosen[]} */
    this.files = data.files.map((_, file) => data.chosen[file] ?? { scene: -1 });
    if ((asked.has("rho") || asked.has("out")) && (asked.get("file") ?? data.files[0]) === data.files[this.file]) {
      const entries = asked.get("rho")?.split(",").map((word) => {
        const value = parseNumber(word.replace(/x$/, "")) ?? -1;
        return value < 0 ? null : word.endsWith("x") ? { times: value } : { rho: value };
      });
      const scene = Math.trunc(clamp(parseNumber(asked.get("scene")) ?? -1, -1, 2 ** 30));
      this.files[this.file] = { scene, name: asked.get("out") ?? undefined, entries, model: this.model };
    }
  }

  /** Those of the file that is shown. */
  get chosen() {
    return this.files[this.file];
  }

  /** @returns {Wish["place"]} */
  get place() {
    return { file: this.file, model: this.model, scene: this.chosen.scene };
  }

  /** @returns {Fields} */
  fields() {
    const { data, model, chosen } = this;
    const changed = Object.entries(model).map(([name, value]) => {
      return [name, value === data.model[/** @type {keyof Model} */ (name)] ? undefined : String(value)];
    });
    const words = chosen.entries?.map((entry) => {
      const byRatio = entry?.times !== undefined && (entry.rho === undefined || !same(chosen.model, model));
      return byRatio ? `${entry.times}x` : (entry?.rho ?? "auto");
    });
    return {
      file: data.files.length > 1 ? data.files[this.file] : undefined, ...Object.fromEntries(changed),
      rho: words?.join(), scene: chosen.scene < 0 ? undefined : chosen.scene, out: chosen.name,
    };
  }

  /** Restates the entries for the model, whose outline this is. @param {Outline} outline */
  adopt({ rhos, suggested }) {
    const { chosen, model } = this;
    /** @type {Entry[]} */
    const entries = chosen.entries?.length === rhos.length ? chosen.entries : rhos.map((rho) => (rho === null ? null : { rho }));
    const stale = entries === chosen.entries && !same(chosen.model, model);
    chosen.model = model;
    chosen.entries = entries.map((entry, i) => completed(stale && entry?.times !== undefined ? { times: entry.times } : entry, suggested[i]));
  }

  /** Has the server remember the file's choices for other tabs, once they have rested. */
  changed() {
    const rest = 1000;
    this.#untold.add(this.file);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.tell(), rest);
  }

  /** Does so now. One request goes at a time, so the last prevails. */
  async tell() {
    if (this.#telling) return;
    this.#telling = true;
    for (const file of this.#untold) {
      this.#untold.delete(file);
      const body = JSON.stringify({ file, chosen: this.files[file] });
      await fetch("remember", { method: "POST", body, keepalive: true }).catch(() => {}); // the other requests tell of a lost server
    }
    this.#telling = false;
  }
}

/** Returns an entry with both of its numbers, as far as they are known. @param {Entry} entry @param {number | null} suggested @returns {Entry} */
function completed(entry, suggested) {
  const base = threeDigits(suggested ?? 0);
  const rho = entry?.rho ?? (entry?.times === undefined ? undefined : threeDigits(entry.times * base));
  return rho === undefined ? null : { rho, times: entry?.times ?? (base ? rho / base : undefined) };
}
