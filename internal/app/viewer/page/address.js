/** @typedef {Record<string, string | number | undefined>} Fields What is undefined is as the page first has it. */

/** Keeps all that is chosen after the # of the address, so that a reload, Back, another tab and a bookmark have it. */
class Address {
  /** Browsers refuse a page that rewrites its address too often. So after a burst, each write waits for so many milliseconds. */
  static burst = 20;
  static pause = 400;

  /** What the address said when the page was opened. */
  asked = new URLSearchParams(location.hash.slice(1));
  #wanted = location.hash;
  #written = location.hash;
  #writes = Address.burst;

  constructor() {
    addEventListener("hashchange", () => location.reload()); // only the user causes this event
  }

  /** Whether the address is out of date. */
  get behind() {
    return this.#wanted !== this.#written;
  }

  /** @param {Fields} fields */
  write(fields) {
    const set = Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]]));
    this.#wanted = set.length ? `#${String(new URLSearchParams(set)).replaceAll("%2C", ",")}` : "";
    this.#flush();
  }

  #flush() {
    if (!this.behind || !this.#writes) return;
    history.replaceState(null, "", location.href.split("#")[0] + this.#wanted);
    this.#written = this.#wanted;
    if (this.#writes-- === Address.burst) this.#recover();
  }

  #recover() {
    setTimeout(() => {
      if (++this.#writes < Address.burst) this.#recover();
      this.#flush();
    }, Address.pause);
  }
}
