// Decides which events reach the window. It takes a pen for a mouse, and would keep every key for itself.

/** For this many milliseconds after a pen was last seen, a touch is the hand that holds it. */
const PEN_LINGERS = 400;

/**
 * Keeps a resting hand from drawing or zooming.
 * @param {HTMLCanvasElement} canvas
 */
export function preferPen(canvas) {
  /** @type {Set<number>} The touches that the window knows of. */
  const fingers = new Set();
  let [isDown, seen] = [false, -Infinity];

  /** @param {PointerEvent} event */
  function followPen({ type, timeStamp, pointerId, clientX, clientY }) {
    seen = timeStamp;
    if (type === "pointerdown") {
      fingers.forEach((pointerId) => canvas.dispatchEvent(new PointerEvent("pointercancel", { pointerId, pointerType: "touch" })));
    } else if (type === "pointercancel" && isDown) {
      // The window knows of no such end for a mouse.
      canvas.dispatchEvent(new PointerEvent("pointerup", { pointerId, pointerType: "pen", clientX, clientY }));
    }
    if (type !== "pointermove") isDown = type === "pointerdown";
  }

  /** @param {PointerEvent} event */
  function followTouch(event) {
    if (event.type === "pointerdown" && !isDown && event.timeStamp - seen > PEN_LINGERS) fingers.add(event.pointerId);
    if (!fingers.has(event.pointerId)) event.stopPropagation();
    if (event.type === "pointerup" || event.type === "pointercancel") fingers.delete(event.pointerId);
  }

  for (const type of /** @type {const} */ (["pointerdown", "pointermove", "pointerup", "pointercancel"])) {
    const follow = (/** @type {PointerEvent} */ event) => {
      if (event.pointerType === "pen") followPen(event);
      if (event.pointerType === "touch") followTouch(event);
    };
    canvas.parentElement?.addEventListener(type, follow, { capture: true });
  }
  // A pen that slides off the stage still ends its stroke.
  canvas.addEventListener("pointerdown", (event) => event.isTrusted && canvas.setPointerCapture(event.pointerId));
}

/** Pasting, reloading, the address bar, and the function keys. */
export function leaveKeysToBrowser() {
  const leave = (/** @type {KeyboardEvent} */ event) => {
    const isCommand = (event.ctrlKey || event.metaKey) && /^[vrl]$/i.test(event.key);
    if (isCommand || /^F\d+$/.test(event.key)) event.stopPropagation();
  };
  addEventListener("keydown", leave, { capture: true });
}
