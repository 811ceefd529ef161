// The service worker: it keeps one whole export on the phone. `export` writes VERSION, a hash of
// the other files, and their PATHS above this. So any change makes the browser install it anew.

const PREFIX = `kinerep ${registration.scope} `; // Several exports may share a site.
const CACHE = PREFIX + VERSION;

addEventListener("install", (event) => {
  const fresh = ["./", ...PATHS].map((path) => new Request(path, { cache: "reload" }));
  const filled = caches.open(CACHE).then((cache) => cache.addAll(fresh));
  event.waitUntil(filled.then(() => skipWaiting()));
});

addEventListener("activate", (event) => {
  const old = (name) => name.startsWith(PREFIX) && name !== CACHE;
  const cleared = caches
    .keys()
    .then((names) => Promise.all(names.filter(old).map((name) => caches.delete(name))));
  event.waitUntil(cleared.then(() => clients.claim()));
});

addEventListener("fetch", (event) => {
  // Some hosts redirect index.html to its folder, and a browser will not show a stored redirect.
  const address = event.request.url.replace(/\/index\.html(?=$|[?#])/, "/");
  const kept = caches.match(address, { cacheName: CACHE, ignoreSearch: true, ignoreVary: true });
  event.respondWith(kept.then((response) => response ?? fetch(event.request)));
});
