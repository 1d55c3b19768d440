// The charts, drawn by uPlot. It paints on a canvas, so they are made again when the colours change.
import { bytes } from './format.js';

const clock = (time) => new Date(time * 1000).toLocaleTimeString('en-GB');
const atLeastHalfAMinute = (chart, min, max) => [Math.min(min, max - 30), max];
const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumFractionDigits: 1 });
const percent = (value) => `${Math.round(value)}%`;
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const drawn = new Map();

function axis(format, more) {
  return {
    stroke: colour('muted'),
    font: '12px system-ui, sans-serif',
    grid: { stroke: colour('line'), width: 1 },
    ticks: { show: false },
    values: (chart, splits) => splits.map(format),
    ...more,
  };
}

// A chart is kept for as long as its identity is, and is then only given new data.
function draw(id, identity, data, options) {
  const element = document.getElementById(id);
  const key = `${identity} ${element.clientWidth} ${colour('text')}`;
  const old = drawn.get(id);
  if (old?.key === key) {
    old.chart.setData(data);
    return;
  }
  old?.chart.destroy();
  element.replaceChildren();
  element.setAttribute('role', 'img');
  drawn.set(id, { key, chart: new uPlot({ width: element.clientWidth, ...options() }, data, element) });
}

export function replaceChart(id, content) {
  const element = document.getElementById(id);
  drawn.get(id)?.chart.destroy();
  drawn.delete(id);
  // A screen reader skips the text inside an image.
  element.setAttribute('role', 'group');
  element.replaceChildren(content);
}

function overTime(id, times, values, format, range) {
  draw(id, '', [times, values], () => ({
    height: 130,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { range: atLeastHalfAMinute }, y: { range } },
    axes: [axis(clock, { space: 90, size: 24 }), axis(format, { size: 46, space: 24 })],
    series: [{}, { stroke: colour('accent'), fill: `${colour('accent')}22`, width: 2, points: { show: false } }],
  }));
}

export function drawHistory(samples) {
  const times = samples.map((sample) => sample.time);
  const fromZero = (chart, min, max) => [0, Math.max(4, (max ?? 0) * 1.15)];
  // The first rate holds from the first reading on, so that two readings already make a line.
  const intervals = [samples[1], ...samples.slice(1)];
  overTime('ratio-chart', times, intervals.map((sample) => sample.percent), percent, [0, 100]);
  overTime('reads-chart', times, intervals.map((sample) => sample.rate), compact.format, fromZero);
  overTime('size-chart', times, samples.map((sample) => sample.size), compact.format, fromZero);
}

// Each layer is drawn as the sum of those up to it, the highest first, so that they stack.
export function drawSplit(times, limits, layers) {
  const sums = layers.map((layer, i) => times.map((time, at) => layers.slice(0, i + 1).reduce((sum, { values }) => sum + values[at], 0)));
  draw('split-chart', layers.map((layer) => layer.colour), [times, ...sums.toReversed(), limits], () => ({
    height: 190,
    padding: [8, 12, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: { x: { range: atLeastHalfAMinute }, y: { range: (chart, min, max) => [0, max] } },
    axes: [
      axis(clock, { space: 90, size: 24 }),
      axis(bytes, { size: 62, splits: (chart, index, min, max) => [0, 1, 2, 3, 4].map((quarter) => quarter * max / 4) }),
    ],
    series: [
      {},
      ...layers.toReversed().map((layer) => ({ stroke: colour('card'), fill: colour(layer.colour), width: 1, points: { show: false } })),
      { stroke: colour('text'), dash: [4, 4], width: 1, points: { show: false } },
    ],
  }));
}

function markToday(chart, position) {
  const { ctx, bbox } = chart;
  const x = chart.valToPos(position, 'x', true);
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = colour('text');
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([4 * devicePixelRatio, 4 * devicePixelRatio]);
  ctx.beginPath();
  ctx.moveTo(x, bbox.top);
  ctx.lineTo(x, bbox.top + bbox.height);
  ctx.stroke();
  ctx.font = `${12 * devicePixelRatio}px system-ui, sans-serif`;
  ctx.textAlign = 'center';
  ctx.textBaseline = 'bottom';
  ctx.fillText('today', x, bbox.top - 3 * devicePixelRatio);
  ctx.restore();
}

// Each size is twice the one before, so even spacing is a logarithmic scale.
export function drawCurve({ sizes, hitRatios }, current) {
  const today = 2;
  const positions = sizes.map((size, position) => position);
  const policies = Object.keys(hitRatios).sort();
  const data = [positions, ...policies.map((policy) => hitRatios[policy].map((ratio) => 100 * ratio))];
  const range = (chart, min, max) => [Math.max(0, Math.floor(min / 10 - 0.5) * 10), Math.min(100, Math.ceil(max / 10 + 0.1) * 10)];
  draw('curve-chart', `${sizes} ${current}`, data, () => ({
    height: 230,
    padding: [20, 20, 0, 0],
    legend: { live: false },
    cursor: { show: false },
    scales: { x: { time: false }, y: { range } },
    axes: [axis((position) => compact.format(sizes[position]), { splits: positions, size: 26 }), axis(percent, { size: 46 })],
    series: [{}, ...policies.map((policy) => ({
      label: policy === current ? `${policy} (today)` : policy,
      stroke: colour(policy),
      width: policy === current ? 3 : 1.5,
      points: { size: 6, fill: colour(policy) },
    }))],
    hooks: { draw: [(chart) => markToday(chart, today)] },
  }));
  document.getElementById('curve-chart').setAttribute('aria-label', `Estimated hit ratio under ${current}: ${
    sizes.map((size, position) => `${percent(100 * hitRatios[current][position])} at ${size}`).join(', ')}`);
}
