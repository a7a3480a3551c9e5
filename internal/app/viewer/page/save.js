/** Knows the commands for what is chosen, and has the server run the one that is on screen. */
class Saver {
  #dialog = element("dialog", HTMLDialogElement);
  #progress = element("progress", HTMLProgressElement);
  #replace = element("replace", HTMLButtonElement);
  #dismiss = element("dismiss", HTMLButtonElement);
  #saving = new Line();
  #asking = new Line();
  /** @type {object | undefined} The file, the model and the name that the lines are for. */
  #subject;
  /** Why they have none. */
  #refusal = "";
  /** Whether Save was pressed before there was a command. */
  #waiting = false;

  /** @type {{command: string, folder: string} | undefined} The first ends with a list of ρ, yet to be filled in. */
  lines;

  /** @param {Live} live */
  constructor(live) {
    this.live = live;
    element("saving", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      if (this.#dialog.open) return;
      this.#waiting = true;
      this.#say("Waiting for the file…", "Cancel");
      this.proceed();
    };
    this.#dismiss.onclick = () => this.#dismissed();
    this.#dialog.oncancel = () => this.#dismissed();
  }

  /** Whether the server is to be left to it. */
  get busy() {
    return this.#saving.busy;
  }

  /** Whether the command is on its way. */
  get asking() {
    return this.#asking.busy;
  }

  /** Drops the commands of another subject, and fetches this one's. @param {object | undefined} subject */
  follow(subject) {
    const { viewer } = this.live;
    if (same(subject, this.#subject)) return;
    [this.#subject, this.lines, this.#refusal] = [subject, undefined, ""];
    this.#asking.hangUp();
    viewer.complain("name", "");
    if (!subject) return;
    void this.#asking.call("command", subject, (lines) => {
      this.lines = lines;
      setText("folder-note", lines.folderNote);
    }, (error) => {
      this.#refusal = error ? explain(error) : "";
      viewer.complain("name", this.#refusal);
      viewer.refresh();
      this.proceed();
    });
  }

  /** Starts a save that waits, once the command is on screen. The dialog keeps it from changing. */
  proceed() {
    if (!this.#waiting || this.asking || this.live.loading) return;
    const command = element("command", HTMLElement).textContent;
    if (!this.lines || !command) return this.giveUp(this.#refusal || "the file cannot be opened.");
    this.#waiting = false;
    this.#save({ ...this.#subject, rhos: this.live.stated(this.live.rhos), command });
  }

  /** Ends a save that waits. @param {string} reason */
  giveUp(reason) {
    if (this.#waiting) this.#say(`Not saved: ${reason}`, "Close");
    this.#waiting = false;
  }

  /** @param {object} request */
  #save(request) {
    const { stage } = this.live.viewer;
    this.#say("Saving…", "Cancel");
    this.#progress.hidden = false;
    this.#progress.removeAttribute("value");
    void this.#saving.call("save", request, (head) => {
      if (head.saved) return this.#say([`Saved ${head.saved}`, ...head.warnings].join("\nWarning: "), "Close");
      setText("dialog-text", `Saving: ${head.text}`);
      if (head.total) this.#progress.value = head.done / head.total;
      else this.#progress.removeAttribute("value");
    }, (error) => {
      const exists = error instanceof Refusal && error.status === 409;
      if (exists) this.#say(`${error.message}. Replace it?`, "Keep it");
      else if (error) this.#say(`Not saved: ${explain(error)}`, "Close");
      this.#replace.hidden = !exists;
      this.#replace.onclick = () => this.#save({ ...request, replace: true });
      stage.redraw();
    });
    stage.redraw();
  }

  #dismissed() {
    this.#waiting = false;
    this.#saving.hangUp();
    this.#dialog.close();
    this.live.viewer.stage.redraw();
  }

  /** @param {string} text @param {"Cancel" | "Close" | "Keep it"} dismissal */
  #say(text, dismissal) {
    setText("dialog-text", text);
    setText("dismiss", dismissal);
    if (!this.#dialog.open) this.#dialog.showModal();
    // A second Enter must not cancel what the first began.
    (dismissal === "Cancel" ? element("dialog-text", HTMLElement) : this.#dismiss).focus();
    this.#progress.hidden = this.#replace.hidden = true;
  }
}
