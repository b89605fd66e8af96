// Keeps the page's own files, so that it opens with no network. `packaging/web` fills in the names.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const HOME = worker.registration.scope;
// `app/program.js` puts the program into the cache of this name, so that it is fetched only once.
const CACHE = `${HOME}@APP@/`;
const FILES = "@FILES@".split(" ");

async function install() {
  const cache = await caches.open(CACHE);
  const add = async (/** @type {string} */ file) => (await cache.match(file)) ?? cache.add(file);
  await Promise.all([cache.add(new Request(HOME, { cache: "no-cache" })), ...FILES.map(add)]);
}

// A new version takes over only once no page of the old one is open, since that may yet start a worker.
async function activate() {
  const old = (await caches.keys()).filter((name) => name.startsWith(`${HOME}app-`) && name !== CACHE);
  await Promise.all([worker.clients.claim(), ...old.map((name) => caches.delete(name))]);
}

/** @param {Request} request */
async function answer(request) {
  const address = request.url.replace(/(index\.html)?([?#].*)?$/, "");
  return (await caches.match(address, { cacheName: CACHE })) ?? fetch(request);
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));
worker.addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(answer(event.request));
});
