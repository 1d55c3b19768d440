// Amounts as a person would write them.
const figure = (value) => Number(value.toPrecision(3)).toLocaleString('en', { maximumFractionDigits: 3 });

function scaled(value, units) {
  const [size, unit] = units.findLast(([least]) => value >= least) ?? units[0];
  return `${figure(value / size)} ${unit}`;
}

// As in the settings, a KB is 1,024 bytes.
export const bytes = (value) => scaled(value, ['B', 'KB', 'MB', 'GB', 'TB'].map((unit, i) => [1024 ** i, unit]));

export const millis = (value) => scaled(value, [[1, 'ms'], [1e3, 's'], [6e4, 'min'], [36e5, 'h'], [864e5, 'days']]);
