// The mouse, pen and fingers on the stage.

/**
 * Returns an event's position within an element.
 * @param {MouseEvent} event
 * @param {Element} within
 */
function positionOf(event, within) {
  const box = within.getBoundingClientRect();
  return { x: event.clientX - box.left, y: event.clientY - box.top };
}

/**
 * Calls back when an element is pressed, and while it is dragged.
 * @param {HTMLElement | SVGElement} target
 * @param {(event: PointerEvent) => void} onDrag
 */
function followDrags(target, onDrag) {
  target.onpointerdown = (event) => {
    if (event.button !== 0) return;
    target.setPointerCapture(event.pointerId);
    onDrag(event);
  };
  target.onpointermove = (event) => {
    if (target.hasPointerCapture(event.pointerId)) onDrag(event);
  };
}

/** @param {Stage} stage */
function bindGestures(stage) {
  const { canvas, camera } = stage;
  followDrags(stage.handle, (event) => stage.moveSplit(positionOf(event, canvas).x / camera.width));

  /** @type {Map<number, {x: number, y: number}>} */
  const pressed = new Map();
  followDrags(canvas, (event) => {
    const to = positionOf(event, canvas);
    const from = pressed.get(event.pointerId) ?? to;
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, to);
    camera.pan((to.x - from.x) / pressed.size, (to.y - from.y) / pressed.size);
    if (other) {
      const [was, is] = [from, to].map(({ x, y }) => Math.max(1, Math.hypot(x - other.x, y - other.y)));
      camera.zoom(is / was, (to.x + other.x) / 2, (to.y + other.y) / 2);
    }
    stage.redraw();
  });
  canvas.onpointerup = canvas.onpointercancel = (event) => pressed.delete(event.pointerId);

  /** @param {MouseEvent} event @param {number} factor */
  const zoomAt = (event, factor) => {
    event.preventDefault();
    const { x, y } = positionOf(event, canvas);
    camera.zoom(factor, x, y);
    stage.redraw();
  };
  stage.element.addEventListener("wheel", (event) => {
    // A touchpad's pinch arrives as small turns with the control key.
    const rate = event.deltaMode !== WheelEvent.DOM_DELTA_PIXEL ? 0.1 : event.ctrlKey ? 0.015 : 0.003;
    zoomAt(event, 2 ** clamp(-event.deltaY * rate, -1, 1));
  }, { passive: false });
  canvas.ondblclick = (event) => zoomAt(event, event.shiftKey ? 0.5 : 2);

  /** @param {PointerEvent} [event] */
  const point = (event) => {
    stage.pointer = event && positionOf(event, canvas);
    stage.readOut();
  };
  for (const type of /** @type {const} */ (["pointermove", "pointerdown"])) canvas.addEventListener(type, point);
  canvas.onpointerleave = ({ pointerType }) => pointerType === "touch" || point(); // a finger would hide what it reads
}
