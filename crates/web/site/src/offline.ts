// The service worker, which keeps the site's files so that it works with no network.

interface Work extends Event {
  waitUntil(work: Promise<unknown>): void;
}
interface Fetch extends Work {
  request: Request;
  respondWith(response: Promise<Response>): void;
}
declare const registration: { scope: string };
declare const clients: { claim(): Promise<void> };
declare function skipWaiting(): Promise<void>;

/** Other folders of the host may hold other copies of the site. */
const PREFIX = `cairn ${registration.scope} `;
const EDITION = PREFIX + OFFLINE.edition;
/** In milliseconds. A network that hangs counts as none. */
const PATIENCE = 4000;

async function install() {
  const cache = await caches.open(EDITION);
  await cache.addAll(OFFLINE.files.map((file) => new Request(file, { cache: file === "./" ? "reload" : "default" })));
  for (const file of OFFLINE.onDemand) {
    const kept = await caches.match(file);
    if (kept) await cache.put(file, kept);
  }
  await skipWaiting();
}

/** A tab that is still open may need the edition before this one. */
async function activate() {
  const earlier = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== EDITION);
  await Promise.all(earlier.slice(0, -1).map((name) => caches.delete(name)));
  await clients.claim();
}

/** The page itself is fetched anew if it can be. Every other file's name changes with what it holds. */
async function find(event: Fetch): Promise<Response> {
  const { request } = event;
  const cache = await caches.open(EDITION);
  const name = new URL(request.url).pathname.slice(new URL(registration.scope).pathname.length);
  if (name === "" || name === "index.html") {
    const hang = new Promise<never>((_, reject) => setTimeout(reject, PATIENCE));
    return Promise.race([fetch(request), hang]).catch(async () => (await cache.match("./")) ?? Response.error());
  }
  const kept = await caches.match(request);
  if (kept) return kept;
  const response = await fetch(request);
  if (response.ok && OFFLINE.onDemand.includes(name)) event.waitUntil(cache.put(request, response.clone()));
  return response;
}

/** Some browsers give Z3 its shared memory only with these headers, which a plain host does not send. */
function isolated(response: Response): Response {
  if (!response.ok) return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, headers });
}

addEventListener("install", (event) => (event as Work).waitUntil(install()));
addEventListener("activate", (event) => (event as Work).waitUntil(activate()));
addEventListener("fetch", (plain) => {
  const event = plain as Fetch;
  const { method, url } = event.request;
  const name = url.slice(registration.scope.length).replace(/[?#].*/, "");
  // Other pages may live in this folder, and are none of our business.
  const isOurs = name === "" || name === "index.html" || name.startsWith("assets/");
  if (method === "GET" && url.startsWith(registration.scope) && isOurs) event.respondWith(find(event).then(isolated));
});

export {};
