// Letting the event loop have a turn.

const { setImmediate } = globalThis as { setImmediate?: (then: () => void) => unknown };

/** A timer would do, but browsers stretch one to 4 ms, and to a second in a tab that is hidden. */
export function pause(): Promise<void> {
  return new Promise((resolve) => {
    if (setImmediate) return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => resolve(port1.close()));
    port1.start();
    port2.postMessage(undefined);
  });
}
