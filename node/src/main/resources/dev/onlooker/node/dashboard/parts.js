// What several pages are made of. A state is always a shape and a word, as well as a colour.

import {h} from './dom.js';
import {words} from './format.js';

const RING = 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18z';
const ICONS = {
  good: RING + 'M8 12.5l3 3 5-6',
  warning: 'M12 4 2.5 20h19zM12 10v4M12 17v.1',
  critical: 'M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM9.3 9.3l5.4 5.4M14.7 9.3l-5.4 5.4',
  quiet: RING + 'M8.5 12h7',
  copy: 'M9 9h11v11H9zM5 15H4V4h11v1',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  theme: RING + 'M12 3v18M12 8l6-2M12 13l8.5-3M12 18l8.5-3',
  lock: 'M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3',
};

export const icon = name =>
  h('svg.icon', {viewBox: '0 0 24 24', 'aria-hidden': 'true'}, h('path', {d: ICONS[name]}));

export const badge = (tone, text) => h(`span.badge.${tone}`, icon(tone), text);

const TONES = {ok: 'good', failing: 'warning', waiting: 'quiet', finished: 'quiet', retired: 'quiet', disabled: 'quiet'};

export const statusName = status => status === 'ok' ? 'OK' : words(status);

/** The worst that is known of a log. One with a warning may still have the status ok. */
export function logBadge({status, severity, openAlerts}) {
  const tone = TONES[status] ?? 'critical';
  return severity && tone !== 'critical' && openAlerts.length > 0
    ? badge(severity, words(openAlerts[0]))
    : badge(tone, statusName(status));
}

/** The first thing on a page about something that is wrong. */
export const whatToDo = (tone, action, ...more) => banner(tone, h('h2', 'What to do'), h('p', action), more);

const TYPING = 150;
let typing;

/** Keeps what is typed in the page's address, which `href` makes, and has the page ask again. */
export const searchBox = (label, value, href, refresh) => h('input', {
  type: 'search', value, placeholder: label, 'aria-label': label,
  oninput: event => {
    history.replaceState(null, '', href(event.target.value));
    clearTimeout(typing);
    typing = setTimeout(refresh, TYPING);
  },
});

export const heading = (title, lead, ...aside) =>
  h('div.heading', h('div', h('h1', title), lead && h('p.lead', lead)), h('div.actions', aside));

export const card = (title, ...body) => h('section.card', h('h2', title), body);

export const banner = (tone, title, ...body) =>
  h(`section.banner.${tone}`, icon(tone), h('div', title, body));

export const empty = (...text) => h('p.empty', text);

export const tile = (label, value, note, href) =>
  h(href ? 'a.tile' : 'div.tile', {href}, h('span.label', label), h('strong', value), h('span.muted', note));

/** Rows of [name, value]. A row with no value is left out. */
export const facts = rows =>
  h('dl.facts', rows.filter(([, value]) => value).map(([name, value]) => [h('dt', name), h('dd', value)]));

/** On a phone each row becomes a block, in which each cell shows its column's name. */
export const table = (columns, rows) => h('table',
  h('thead', h('tr', columns.map(name => h('th', {scope: 'col'}, name)))),
  h('tbody', rows.map(cells => h('tr',
    cells.map((cell, i) => h('td', {'data-label': columns[i]}, h('div', cell)))))));

export const lines = texts => h('ul.lines', texts.map(text => h('li', text)));

let toastTimer;

export function toast(text) {
  const place = document.getElementById('toast');
  place.replaceChildren(h('span', text));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => place.replaceChildren(), 4000);
}

async function copy(text, shown) {
  try {
    await navigator.clipboard.writeText(text);
    toast('Copied');
  } catch {
    // Browsers keep the clipboard from pages in plain HTTP, but still copy a selection.
    getSelection().selectAllChildren(shown);
    toast(document.execCommand('copy') ? 'Copied' : 'Selected, ready to copy');
  }
}

export const snippet = (text, what) => h('div.snippet', h('pre', text.split('\n').map(line => h('div', line))),
  h('button.plain', {
    type: 'button',
    title: 'Copy',
    'aria-label': 'Copy ' + what,
    onclick: event => copy(text, event.currentTarget.previousSibling),
  }, icon('copy')));

/** Links to the first and the next page. `href` makes one from a cursor. */
export const pager = (cursor, next, href) => (cursor || next) && h('nav.pager', {'aria-label': 'Pages'},
  cursor && h('a.button', {href: href('')}, 'First page'),
  next && h('a.button', {href: href(next), rel: 'next'}, 'Next page'));
