// Talks to the server of package live. Its address, with the token, is the page's own.

/** A request that the server refused, or could not finish. */
class Refusal extends Error {
  /** @param {string} message */
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

/**
 * Yields the messages of an answer. Aborting the signal ends the server's work.
 * @param {string} what
 * @param {object} request
 * @param {AbortSignal} signal
 * @returns {AsyncGenerator<{head: any, body: Uint8Array}>}
 */
async function* ask(what, request, signal) {
  const response = await fetch(what, { method: "POST", body: JSON.stringify(request), signal });
  if (!response.ok || !response.body) throw new Refusal(await response.text(), response.status);
  const reader = response.body.getReader();
  let rest = new Uint8Array(0);
  /** Returns the next bytes, or nothing at the end. @param {number} length */
  const take = async (length) => {
    const bytes = new Uint8Array(length);
    for (let at = 0; at < length;) {
      if (!rest.length) {
        const { value } = await reader.read();
        if (!value) return undefined;
        rest = value;
      }
      const part = rest.subarray(0, length - at);
      bytes.set(part, at);
      [at, rest] = [at + part.length, rest.subarray(part.length)];
    }
    return bytes;
  };
  for (let lengths; (lengths = await take(8));) {
    const view = new DataView(lengths.buffer);
    const head = JSON.parse(new TextDecoder().decode(await take(view.getUint32(0, true))));
    const body = await take(view.getUint32(4, true));
    signal.throwIfAborted();
    if (head.error || !body) throw new Refusal(head.error ?? "The answer was cut off.");
    yield { head, body };
  }
}

/** @param {unknown} error */
function explain(error) {
  if (error instanceof Refusal) return error.message;
  return "The server does not answer. If denoise view has ended, start it again and open its new address.";
}

/** Runs one request at a time: the next one ends the one before. */
class Line {
  /** @type {AbortController | undefined} */
  #current;

  get busy() {
    return Boolean(this.#current);
  }

  hangUp() {
    this.#current?.abort();
    this.#current = undefined;
  }

  /**
   * @param {string} what
   * @param {object} request
   * @param {(head: any, body: Uint8Array) => void} onMessage
   * @param {(error?: unknown) => void} onEnd Not called for a request that was ended from here.
   */
  async call(what, request, onMessage, onEnd) {
    this.hangUp();
    const { signal } = (this.#current = new AbortController());
    let failure;
    try {
      for await (const { head, body } of ask(what, request, signal)) onMessage(head, body);
    } catch (error) {
      failure = error;
      if (!signal.aborted && !(error instanceof Refusal)) reportError(error);
    }
    if (signal.aborted) return;
    this.hangUp();
    onEnd(failure);
  }
}
