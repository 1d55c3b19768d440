// Puts the data on the page. Text from the application is only ever set as textContent.
import { drawCurve, drawHistory, replaceChart } from './charts.js';
import { bytes, millis } from './format.js';

export const byId = (id) => document.getElementById(id);

const whole = (value) => Math.round(value).toLocaleString('en');
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const CAUSES = { capacity: 'eviction', expiry: 'expiry', 'first-use': 'first use', invalidation: 'invalidation' };
const rows = new Map();

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Leaves unchanged text alone, so that a selection survives the next update.
export function show(id, text) {
  const target = byId(id);
  target.hidden = !text;
  if (target.textContent !== (text ?? '')) {
    target.textContent = text ?? '';
  }
}

function replace(id, children) {
  if (byId(id).textContent !== children.map((child) => child.textContent).join('')) {
    byId(id).replaceChildren(...children);
  }
}

function list(id, pairs) {
  replace(id, pairs.flatMap(([term, value]) => [element('dt', {}, term), element('dd', {}, String(value))]));
}

export function gauge(share, text, className = '') {
  const filled = element('span');
  filled.style.width = percent(share);
  return element('div', { className: `gauge ${className}` }, element('span', { className: 'bar' }, filled), text);
}

// Rows are kept between updates, so that the keyboard's focus is too.
function rowOf(name, choose) {
  if (!rows.has(name)) {
    const heading = element('th', { scope: 'row' }, element('button', { type: 'button' }, name), element('span', { className: 'tag' }));
    const cells = ['', '', 'wide bytes', 'wide saved', 'number wide', 'wide', 'wide', 'wide'].map((className) => element('td', { className }));
    rows.set(name, element('tr', { onclick: () => choose(name) }, heading, ...cells));
  }
  return rows.get(name);
}

// The page can say that a minute had no reads only once it has watched for that long.
function ratioGauge({ hits, misses, recentRatio, sawWholeMinute }) {
  if (recentRatio !== null) {
    return gauge(recentRatio, percent(recentRatio));
  }
  const overall = hits / (hits + misses);
  return sawWholeMinute || hits + misses === 0 ? gauge(0, 'no reads') : gauge(overall, `${percent(overall)} in all`);
}

function tagOf(warning, { state, unstorable }) {
  if (warning) {
    return 'unused';
  }
  return state === 'degraded' ? 'store down' : unstorable ? `${whole(unstorable)} not stored` : '';
}

// Under a budget a cache may hold more than its share, for as long as no other wants the space.
function memoryGauge(memory, own) {
  const limit = Math.min(memory.shareBytes ?? Infinity, own === 'none' ? Infinity : own);
  return gauge(Math.min(1, memory.bytes / Math.max(1, limit)), `${bytes(memory.bytes)} / ${bytes(limit)}`, 'fill');
}

export function showTable(caches, histories, chosen, choose) {
  const shared = caches.some(({ memory }) => memory?.shareBytes !== undefined);
  byId('overview').classList.toggle('counts-bytes', caches.some(({ memory }) => memory));
  byId('overview').classList.toggle('has-budget', shared);
  show('memory-heading', shared ? 'Memory / share' : 'Memory');
  const wanted = caches.map(({ name, size, memory, hits, misses, settings, store, warning }) => {
    const row = rowOf(name, choose);
    const sample = histories.get(name).at(-1);
    const maxEntries = settings['max-entries'];
    row.querySelector('button').setAttribute('aria-current', name === chosen);
    row.querySelector('.tag').textContent = tagOf(warning, store);
    [
      ratioGauge(sample),
      maxEntries === 'unbounded' ? gauge(0, whole(size), 'fill') : gauge(size / maxEntries, `${whole(size)} / ${whole(maxEntries)}`, 'fill'),
      memory ? memoryGauge(memory, settings['max-memory']) : '',
      shared ? millis(memory.savedMillis) : '',
      sample.rate === null ? `${whole(hits + misses)} in all` : whole(sample.rate),
      settings.ttl,
      settings.eviction,
      settings.broadcast && settings.store === 'memory' ? 'memory, broadcast' : settings.store,
    ].forEach((content, column) => row.cells[column + 1].replaceChildren(content));
    return row;
  });
  const body = byId('rows');
  if (wanted.length !== body.rows.length || wanted.some((row, i) => row !== body.rows[i])) {
    body.replaceChildren(...wanted);
  }
}

function showAdvice({ advice, settings }) {
  show('sentence', advice?.sentence
    ?? 'Advice is off. With advice: true, a sample of reads shows what other sizes and policies would do.');
  show('yaml', advice?.yaml);
  list('causes', advice?.missCauses
    ? Object.entries(CAUSES).map(([cause, words]) => [`Misses from ${words}`, percent(advice.missCauses[cause])])
    : []);
  byId('advice').textContent = advice ? 'Stop advice' : 'Start advice';
  byId('curve').hidden = !advice?.sizes;
  if (advice?.sizes) {
    drawCurve(advice, settings.eviction);
  }
}

// One reading gives neither a rate nor a time axis.
function showTotals({ hits, misses, hitRatio, size }) {
  [
    ['ratio-chart', hits + misses ? percent(hitRatio) : '–', 'since start-up'],
    ['reads-chart', whole(hits + misses), 'reads in all, since start-up'],
    ['size-chart', whole(size), 'now'],
  ].forEach(([id, figure, caption]) =>
    replaceChart(id, element('p', { className: 'total muted' }, element('strong', {}, figure), caption)));
}

function showUnstorable({ unstorable, unstorableTypes }) {
  byId('unstorable').hidden = !unstorable;
  show('unstorable-count', `${whole(unstorable)} ${unstorable === 1 ? 'value' : 'values'} stayed in memory only`);
  list('unstorable-types', Object.entries(unstorableTypes)
    .sort(([, one], [, other]) => other - one)
    .map(([type, count]) => [type, whole(count)]));
}

export function showDetail(cache, history) {
  const { settings, loads, store, memory } = cache;
  const limit = settings['max-memory'] === 'none' ? 'none' : bytes(settings['max-memory']);
  show('name', cache.name);
  show('warning', cache.warning ?? (store.problem && `This cache runs on memory alone. ${store.problem}`));
  if (history.length > 1) {
    drawHistory(history);
  } else {
    showTotals(cache);
  }
  showUnstorable(store);
  showAdvice(cache);
  list('settings', Object.entries({ ...settings, 'max-memory': limit }));
  const removals = Object.entries(cache.removals).map(([cause, count]) => [cause === 'removed' ? 'invalidated' : cause, count]);
  list('counts', [
    ['hit ratio', cache.hits + cache.misses ? percent(cache.hitRatio) : '–'],
    ['mean load time', loads.count ? `${loads.meanMillis.toFixed(1)} ms` : '–'],
    ...[
      ['hits', cache.hits], ['misses', cache.misses], ['failed loads', loads.failures], ['refreshes', loads.refreshes],
      ['stale hits', loads.staleHits], ...removals, ['store failures', store.failures],
      ...(memory ? [['too large to keep', memory.oversized]] : []),
    ].map(([term, count]) => [term, whole(count)]),
  ]);
  replace('methods', cache.methods.length
    ? cache.methods.map((method) => element('li', { title: method }, element('code', {}, method.split('.').slice(-2).join('.'))))
    : [element('li', { className: 'muted' }, 'No annotated method')]);
  const { ttl, maxEntries, maxMemory } = byId('change').elements;
  maxMemory.parentElement.hidden = !memory;
  maxMemory.placeholder = limit;
  ttl.placeholder = settings.ttl;
  maxEntries.placeholder = settings['max-entries'];
}
