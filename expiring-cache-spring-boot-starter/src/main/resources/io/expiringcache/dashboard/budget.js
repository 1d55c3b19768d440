// The memory budget: who holds it over time, and what another size would do.
import { drawSplit, replaceChart } from './charts.js';
import { bytes, millis } from './format.js';
import { byId, element, gauge, show } from './views.js';

const HISTORY_SECONDS = 300;
const COLOURS = 6;
let samples = [];

export function rememberBudget({ budget, caches }, time) {
  samples = samples.filter((sample) => time - sample.time < HISTORY_SECONDS);
  if (budget) {
    samples.push({ time, max: budget.maxBytes, used: budget.usedBytes, held: new Map(caches.map(({ name, memory }) => [name, memory.bytes])) });
  }
}

// The largest caches get a colour each. They are in order of name, so that their colours stay.
function layers() {
  const names = [...samples.at(-1).held.keys()];
  const peaks = new Map(names.map((name) => [name, Math.max(...samples.map(({ held }) => held.get(name) ?? 0))]));
  const large = names.filter((name) => peaks.get(name) > samples.at(-1).max / 200)
    .sort((a, b) => peaks.get(b) - peaks.get(a)).slice(0, COLOURS).sort();
  const layer = (label, colour, members) => ({
    label, colour, values: samples.map(({ held }) => members.reduce((sum, name) => sum + (held.get(name) ?? 0), 0)),
  });
  const rest = names.filter((name) => !large.includes(name));
  return [
    ...large.map((name, i) => layer(name, `cache-${i}`, [name])),
    ...(rest.length ? [layer(rest.length > 1 ? `${rest.length} others` : rest[0], 'muted', rest)] : []),
    {
      label: 'bookkeeping',
      colour: 'line',
      values: samples.map(({ used, held }) => Math.max(0, [...held.values()].reduce((left, own) => left - own, used))),
    },
  ];
}

function showSplit({ usedBytes, maxBytes }) {
  const all = layers();
  if (samples.length > 1) {
    drawSplit(samples.map(({ time }) => time), samples.map(({ max }) => max), all);
  } else {
    replaceChart('split-chart', element('p', { className: 'total muted' },
      element('strong', {}, `${Math.round(100 * usedBytes / maxBytes)}%`), 'of the budget is in use'));
  }
  byId('split-legend').replaceChildren(...all.map(({ label, colour, values }) => {
    const swatch = element('span', { className: 'swatch' });
    swatch.style.background = `var(--${colour})`;
    return element('li', {}, swatch, label, element('span', { className: 'muted' }, bytes(values.at(-1))));
  }));
}

function verdict({ half, now, twice }) {
  if (half === 0) {
    return 'No read has had to wait for a load lately.';
  }
  const less = now ? Math.round(100 * (1 - twice / now)) : 0;
  const more = half > 3 * now ? 'would more than triple it' : `would add ${Math.round(100 * (half / now - 1))}%`;
  return `Twice the memory would ${less < 2 ? 'hardly cut the time spent on loads' : `cut the time spent on loads by ${less}%`}. `
    + `Half ${half < 1.02 * now ? 'would do as well' : more}.`;
}

export function showBudget({ budget }) {
  byId('budget').hidden = !budget;
  if (!budget) {
    return;
  }
  const { maxBytes, usedBytes, loadMillisPerRead: time } = budget;
  show('budget-use', `Memory budget: ${bytes(usedBytes)} of ${bytes(maxBytes)} in use`);
  showSplit(budget);
  show('verdict', verdict(time));
  byId('forecast').replaceChildren(...[['Half', 0.5, time.half], ['Today', 1, time.now], ['Twice', 2, time.twice]]
    .flatMap(([label, factor, value]) => [
      element('dt', {}, `${label}, ${bytes(factor * maxBytes)}`),
      element('dd', {}, gauge(time.half ? value / time.half : 0, millis(value), factor === 1 ? '' : 'fill')),
    ]));
  byId('resize').elements.maxMemory.placeholder = bytes(maxBytes);
}
