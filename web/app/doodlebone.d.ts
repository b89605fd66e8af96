// What the page uses of the glue that `wasm-bindgen` writes.

export default function init(options: { module_or_path: WebAssembly.Module }): Promise<unknown>;
export function openWindow(canvas: string, width: number, height: number): void;
export function serveJob(name: string, message: Uint8Array): Uint8Array<ArrayBuffer>;

declare global {
  /** Only workers have it. */
  class FileReaderSync {
    readAsArrayBuffer(blob: Blob): ArrayBuffer;
  }
}
