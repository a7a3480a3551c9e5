/** Names the result, knows the command that makes it, and has the server save it. */
class Saver {
  #name = element("output", HTMLInputElement);
  #dialog = element("dialog", HTMLDialogElement);
  #progress = element("progress", HTMLProgressElement);
  #replace = element("replace", HTMLButtonElement);
  #saving = new Line();
  #asking = new Line();

  /** It ends with a list of ρ, which may be out of date. It is empty while there is none. */
  command = "";

  /** @param {() => object} request Returns the file, the model and the list of ρ. @param {Viewer} viewer */
  constructor(request, viewer) {
    this.request = request;
    this.viewer = viewer;
    this.#name.oninput = () => this.rename(this.#name.value);
    element("saving", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      if (viewer.strengths.length) this.#save(false);
    };
    this.#replace.onclick = () => this.#save(true);
    element("dismiss", HTMLButtonElement).onclick = () => this.#dialog.close();
    this.#dialog.onclose = () => {
      if (!this.#dialog.open) this.#saving.hangUp();
      viewer.stage.redraw();
    };
  }

  /** Whether the server is to be left to it. */
  get busy() {
    return this.#saving.busy;
  }

  /** Whether the command is out of date. */
  get asking() {
    return this.#asking.busy;
  }

  /** Fetches the command, for a new name or for a new model. */
  rename(name = this.#name.value) {
    if (this.#name.value !== name) this.#name.value = name;
    void this.#asking.call("command", { ...this.request(), name }, ({ command }) => {
      this.command = command;
    }, (error) => {
      this.#name.setCustomValidity(error instanceof Refusal ? error.message : "");
      if (error) this.command = "";
      if (this.viewer.strengths.length) this.viewer.refresh();
    });
  }

  /** @param {boolean} replace */
  #save(replace) {
    this.#say("Saving…", "Cancel");
    this.#progress.hidden = false;
    this.#progress.removeAttribute("value");
    void this.#saving.call("save", { ...this.request(), name: this.#name.value, replace }, (head) => {
      if (head.saved) return this.#say([`Saved ${head.saved}`, ...head.warnings].join("\nWarning: "), "Close");
      setText("dialog-text", `Saving: ${head.text}`);
      if (head.total) this.#progress.value = head.done / head.total;
      else this.#progress.removeAttribute("value");
    }, (error) => {
      const exists = error instanceof Refusal && error.status === 409;
      if (exists) this.#say(`${error.message}. Replace it?`, "Keep it");
      else if (error) this.#say(`Not saved: ${explain(error)}`, "Close");
      this.#replace.hidden = !exists;
      this.viewer.stage.redraw();
    });
    this.viewer.stage.redraw();
  }

  /** @param {string} text @param {string} dismissal */
  #say(text, dismissal) {
    setText("dialog-text", text);
    setText("dismiss", dismissal);
    this.#progress.hidden = this.#replace.hidden = true;
    if (!this.#dialog.open) this.#dialog.showModal();
  }
}
