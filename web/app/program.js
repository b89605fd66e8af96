// Fetches the compiled program.

const FOLDER = new URL(".", import.meta.url).href;
const ADDRESS = `${FOLDER}doodlebone.wasm.gz`;
const GZIP_FIRST_BYTE = 0x1f;

/**
 * @param {HTMLProgressElement} bar
 * @returns {Promise<WebAssembly.Module>}
 */
export async function fetchProgram(bar) {
  const response = await fetch(ADDRESS).catch(() => undefined);
  if (!response?.ok || !response.body) throw new Error("it could not be fetched. Check your connection.");
  const counting = new TransformStream({
    transform(chunk, onwards) {
      bar.value += chunk.length;
      onwards.enqueue(chunk);
    },
  });
  const file = await new Response(response.body.pipeThrough(counting)).blob();
  // A host may have told the browser to unpack it.
  const isPacked = new Uint8Array(await file.slice(0, 1).arrayBuffer())[0] === GZIP_FIRST_BYTE;
  const bytes = isPacked ? file.stream().pipeThrough(new DecompressionStream("gzip")) : file;
  const unpacked = new Response(bytes, { headers: { "Content-Type": "application/wasm" } });
  const [program] = await Promise.all([WebAssembly.compileStreaming(unpacked), cache(file).catch(() => {})]);
  return program;
}

/**
 * Where the service worker will look for it.
 * @param {Blob} file
 */
async function cache(file) {
  const own = await caches.open(FOLDER);
  if (!(await own.match(ADDRESS))) await own.put(ADDRESS, new Response(file));
}
