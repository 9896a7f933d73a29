// The open alerts, worst first and grouped by cause; or every alert, newest first.

import {alertList, groupList} from './alertlist.js';
import {get, query} from './api.js';
import {h} from './dom.js';
import {words} from './format.js';
import {empty, heading, pager, searchBox} from './parts.js';

const PAGE = 50;
const VIEWS = new Map([
  ['open', {state: 'open'}],
  ['critical', {state: 'open', severity: 'critical'}],
  ['all', {}],
]);
const NAMES = {open: 'Open', critical: 'Open and critical', all: 'All'};

const filterOf = params => ({
  show: VIEWS.has(params.get('show')) ? params.get('show') : 'open', kind: params.get('kind'), q: params.get('q'),
});

export function load({params}) {
  const {show, kind, q} = filterOf(params);
  return show === 'open' && !kind
    ? get('v1/alert-groups' + query({q}))
    : get('v1/alerts' + query({...VIEWS.get(show), kind, q, order: 'newest', cursor: params.get('cursor'), limit: PAGE}));
}

export function view({groups, alerts, next}, {params, refresh}) {
  const filter = filterOf(params);
  const href = changes => '#/alerts' + query({...filter, ...changes});
  const none = filter.q ? 'No alert matches.' : filter.show === 'all' ? 'No alert has fired.' : 'None is open.';
  const chip = (changes, label, current) => h('a.chip', {href: href(changes), 'aria-current': current && 'true'}, label);
  return [
    heading('Alerts', 'A warning resolves itself. A critical alert waits for an operator.'),
    h('div.filters', {role: 'search'},
      searchBox('Search by origin, kind or cause', filter.q, q => href({q}), refresh),
      h('nav.chips', {'aria-label': 'Which alerts'},
        Object.entries(NAMES).map(([show, label]) => chip({show, kind: null}, label, show === filter.show && !filter.kind)),
        filter.kind && chip({}, words(filter.kind), true))),
    h('section.card', (groups ?? alerts).length === 0 ? empty(none) : groups ? groupList(groups, filter.q) : alertList(alerts)),
    pager(params.get('cursor'), next, cursor => href({cursor})),
  ];
}
