// Why an instance of the program stopped.

/** @type {string | undefined} */
let panic;
/** @type {((cause: string) => void) | undefined} */
let listener;

/** @param {(cause: string) => void} own */
export function whenPanicking(own) {
  listener = own;
}

/**
 * Called by the program, just before it traps.
 * @param {string} cause
 */
export function notePanic(cause) {
  panic ??= cause;
  listener?.(panic);
}

/** @param {unknown} error */
export function explain(error) {
  return panic ?? (error instanceof Error ? error.message : String(error));
}
