// Numbers, times and words, as people read them.

import {h} from './dom.js';

let nodeAhead = 0;

/** Ages go by the node's clock, which stamped the times, and not by this device's. */
export function setClock(time) {
  nodeAhead = Date.parse(time) - Date.now();
}

export const number = value => value.toLocaleString('en-US');

export const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? '' : 's'}`;

export const percent = share => `${Math.floor(share * 10_000 + 1e-6) / 100}%`;

export const capital = text => text.charAt(0).toUpperCase() + text.slice(1);

export const words = name => capital(name.replace(/^split-view$/, 'split view').replaceAll('-', ' '));

export function duration(seconds) {
  const [unit, length] = [['day', 86_400], ['hour', 3600], ['minute', 60]]
    .find(([, size]) => seconds >= size) ?? ['second', 1];
  return count(Math.floor(seconds / length), unit);
}

export const utc = time => new Date(time).toISOString().slice(0, 19).replace('T', ' ') + ' UTC';

export function ago(time) {
  if (!time || Number.isNaN(Date.parse(time))) return h('span.muted', 'never');
  const seconds = (Date.now() + nodeAhead - Date.parse(time)) / 1000;
  const text = seconds < -60 ? utc(time) : seconds < 5 ? 'just now' : `${duration(seconds)} ago`;
  return h('time', {datetime: time, title: utc(time)}, text);
}

/** One word of a shell command, whatever it holds. */
export const shellWord = text =>
  /^[\w./:=+@-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
