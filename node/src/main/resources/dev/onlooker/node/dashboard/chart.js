// A log's size over time. Only the line is SVG, and stretches; the labels are text, and do not.

import {h} from './dom.js';
import {number, utc} from './format.js';

export function growth(points) {
  const times = points.map(point => Date.parse(point.at));
  const [start, end] = [Math.min(...times), Math.max(...times)];
  const [low, high] = [points[0].size, points.at(-1).size];
  const x = i => end > start ? 100 * (times[i] - start) / (end - start) : 100 * i / (points.length - 1);
  const y = size => high > low ? 100 - 100 * (size - low) / (high - low) : 50;
  const line = points.map((point, i) => `${i ? 'L' : 'M'}${x(i).toFixed(2)} ${y(point.size).toFixed(2)}`).join('');
  const summary = `Size ${number(low)} at ${utc(start)}, and ${number(high)} at ${utc(end)}`;
  return h('figure.chart', {role: 'img', 'aria-label': summary},
    h('div.sizes', high > low ? [h('span', number(high)), h('span', number(low))] : [h('span'), h('span', number(low)), h('span')]),
    h('svg', {viewBox: '0 0 100 100', preserveAspectRatio: 'none'},
      h('path.grid', {d: 'M0 0H100M0 50H100M0 100H100'}),
      h('path.area', {d: line + 'V100H0Z'}),
      h('path.line', {d: line})),
    h('div.times', h('span', utc(start)), h('span', utc(end))));
}
