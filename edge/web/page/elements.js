// Small tools that every screen uses. Whatever came from a stream or a file is only ever set as text.

const REPLY_MS = 30000;
const $ = (id) => document.getElementById(id);
const two = (number) => String(Math.floor(number)).padStart(2, "0");
const clock = (s) => `${Math.floor(s / 3600)}:${two((s / 60) % 60)}:${two(s % 60)}`;
const counted = (count, noun) => `${count || "no"} ${noun}${count === 1 ? "" : "s"}`;
const since = (time) => performance.now() - time;
const PAGE = { page: Math.random().toString(36).slice(2) }; // Tells this page from others that are open.

// A tap is often made twice, and the second must not press whatever has taken the first one's place.
let shieldTimer = null;
function shield(milliseconds) {
  document.body.classList.add("shielded");
  clearTimeout(shieldTimer);
  shieldTimer = setTimeout(() => document.body.classList.remove("shielded"), milliseconds);
}

function say(id, text) {
  if ($(id).textContent !== text) $(id).textContent = text; // Or a screen reader would repeat it every second.
}

function element(parent, tag, attributes = {}, text = "") {
  const child = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, value);
  child.textContent = text;
  return child;
}

function address(route, parameters = {}) {
  return `${route}?${new URLSearchParams([...new URLSearchParams(location.search), ...Object.entries(parameters)])}`;
}

// Calls `draw` only when its content has changed, since drawing buttons anew would lose a tap that is under way.
const drawnAs = new Map();
function redraw(id, content, draw) {
  const text = JSON.stringify(content);
  if (drawnAs.get(id) === text) return;
  drawnAs.set(id, text);
  $(id).replaceChildren();
  draw($(id), content);
}

// The text of nodoff's reply, and whether it did as asked.
async function post(route, parameters) {
  try {
    const reply = await fetch(address(route, parameters), { method: "POST", signal: AbortSignal.timeout?.(REPLY_MS) });
    return { ok: reply.ok, status: reply.status, text: await reply.text() };
  } catch {
    return { ok: false, status: 0, text: "nodoff did not answer. Is it still running?" };
  }
}
