// Polls the endpoint, keeps five minutes of history while the page is open, and wires up the buttons.
import * as api from './api.js';
import { rememberBudget, showBudget } from './budget.js';
import { byId, show, showDetail, showTable } from './views.js';

const POLL_MILLIS = 2000;
const HISTORY_SECONDS = 300;
const RECENT_SECONDS = 60;
const histories = new Map();
let latest;
let chosen = new URLSearchParams(location.hash.slice(1)).get('cache');
let noticeTimer;

function ratioSince(earlier, { hits, misses }) {
  const reads = hits + misses - earlier.hits - earlier.misses;
  return reads > 0 ? (hits - earlier.hits) / reads : null;
}

function remember({ name, hits, misses, size }, time) {
  // Counts that have fallen mean a restart, before which nothing can be compared.
  const history = (histories.get(name) ?? []).filter((sample, i, all) =>
    time - sample.time < HISTORY_SECONDS && all.at(-1).hits + all.at(-1).misses <= hits + misses);
  const last = history.at(-1);
  const ratio = last ? ratioSince(last, { hits, misses }) : null;
  // A tab in the background may poll less than once a minute.
  const recent = history.find((sample) => time - sample.time <= RECENT_SECONDS) ?? last;
  history.push({
    time, hits, misses, size,
    percent: ratio === null ? null : 100 * ratio,
    rate: last ? (hits + misses - last.hits - last.misses) / (time - last.time) : null,
    recentRatio: recent ? ratioSince(recent, { hits, misses }) : null,
    sawWholeMinute: history.some((sample) => time - sample.time >= RECENT_SECONDS),
  });
  histories.set(name, history);
}

function current() {
  return latest.caches.find((cache) => cache.name === chosen);
}

function choose(name) {
  chosen = name;
  history.replaceState(null, '', `#${new URLSearchParams({ cache: name })}`);
  byId('change').reset();
  render();
}

function render() {
  if (!latest) {
    return;
  }
  const { caches, writable } = latest;
  if (!current()) {
    chosen = caches.toSorted((a, b) => b.hits + b.misses - a.hits - a.misses)[0]?.name;
  }
  byId('empty').hidden = caches.length > 0;
  byId('overview').hidden = byId('detail').hidden = caches.length === 0;
  byId('read-only').hidden = writable;
  document.querySelectorAll('.writes').forEach((control) => { control.hidden = !writable; });
  showBudget(latest);
  showTable(caches, histories, chosen, choose);
  if (current()) {
    showDetail(current(), histories.get(chosen));
  }
}

async function refresh() {
  try {
    latest = await api.read();
  } catch (failure) {
    show('error', latest ? `${failure.message} The figures below are old.` : failure.message);
    show('state', 'Trying again…');
    return;
  }
  latest.caches.forEach((cache) => remember(cache, Date.now() / 1000));
  rememberBudget(latest, Date.now() / 1000);
  show('error', '');
  show('state', `Updated at ${new Date().toLocaleTimeString('en-GB')}`);
  render();
}

async function act(operation, describe) {
  byId('notice').textContent = await operation.then(describe, (failure) => failure.message);
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { byId('notice').textContent = ''; }, 10000);
  await refresh();
}

const swept = (result) => `Expired entries freed: ${result.swept}.`;
byId('sweep-all').onclick = () => act(api.change({ sweep: 'true' }), swept);
byId('sweep').onclick = () => act(api.change({ cache: chosen, sweep: 'true' }), swept);
byId('clear-all').onclick = () => confirm('Clear every cache, in its store too?') && act(api.clear(), () => 'Cleared all.');
byId('clear').onclick = () => confirm(`Clear ${chosen}, in its store too?`) && act(api.clear(chosen), () => 'Cleared.');
byId('advice').onclick = () => act(api.change({ cache: chosen, advice: String(!current().advice) }), () => 'Done.');
function submit(event, target) {
  event.preventDefault();
  const fields = [...new FormData(event.target)].filter(([, value]) => value.trim());
  const changed = fields.length
    ? api.change({ ...target, ...Object.fromEntries(fields) })
    : Promise.reject(new Error('Enter a new value.'));
  act(changed, () => {
    event.target.reset();
    return 'Changed until the next restart.';
  });
}
byId('change').onsubmit = (event) => submit(event, { cache: chosen });
byId('resize').onsubmit = (event) => submit(event, {});
addEventListener('resize', render);
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', render);

(async function poll() {
  try {
    await refresh();
  } finally {
    setTimeout(poll, POLL_MILLIS);
  }
})();
