import { call, modelPath } from "./api.js";
import { askToRemove, setUpDialogs, showAccess } from "./dialogs.js";
import { find } from "./dom.js";
import { ModelCard } from "./model-card.js";
import { showAlerts, showConnection, showStatus } from "./service-view.js";

const RETRY_MILLIS = 2000;
/** @type {Map<string, ModelCard>} */
const cards = new Map();

/** @param {Estimate} estimate */
function show(estimate) {
  const name = estimate.model;
  const card = cards.get(name) ?? new ModelCard(estimate, () => askToRemove(name));
  if (!cards.has(name)) {
    cards.set(name, card);
    find("#models", HTMLElement).append(card.node);
    call(`${modelPath(name)}/history`).then((history) => card.add(history), console.warn);
  }
  card.add([estimate]);
}

/** @param {string} name */
function remove(name) {
  cards.get(name)?.remove();
  cards.delete(name);
}

/** Starts afresh, because events were missed, and a restarted service may have other models. */
async function load() {
  /** @type {[Estimate[], Alert[]]} */
  const [estimates, alerts] = await Promise.all([call("api/models"), call("api/alerts")]);
  [...cards.keys()].forEach(remove);
  estimates.forEach(show);
  showAlerts(alerts);
}

function connect() {
  const events = new EventSource("api/events");
  let loaded = false;
  // Events wait their turn behind a load, which would otherwise undo them.
  let turn = Promise.resolve();
  /**
   * @template T
   * @param {string} name
   * @param {(data: T) => void | Promise<void>} handle
   */
  const on = (name, handle) =>
    events.addEventListener(name, (event) => {
      turn = turn.then(() => handle(JSON.parse(event.data))).catch(console.warn);
    });
  on("estimate", show);
  on("alert", (/** @type {Alert} */ alert) => showAlerts([alert]));
  on("removed", (/** @type {{model: string}} */ { model }) => remove(model));
  on("status", async (/** @type {Status} */ status) => {
    if (events.readyState === EventSource.CLOSED) return;
    showStatus(status);
    showAccess(status.changes);
    if (!loaded) await load();
    loaded = true;
  });
  // EventSource gives up for good after an error status, such as a proxy's during a restart.
  events.addEventListener("error", () => {
    events.close();
    showConnection("offline", "reconnecting");
    setTimeout(connect, RETRY_MILLIS);
  });
}

setUpDialogs((name) => cards.has(name));
connect();
