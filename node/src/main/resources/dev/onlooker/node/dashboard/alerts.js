// Every alert, newest first.

import {get, query} from './api.js';
import {h} from './dom.js';
import {alertList, empty, heading, pager} from './parts.js';

const PAGE = 50;
const VIEWS = new Map([
  ['open', {state: 'open'}],
  ['critical', {state: 'open', severity: 'critical'}],
  ['all', {}],
]);
const NAMES = {open: 'Open', critical: 'Open and critical', all: 'All'};

const viewOf = params => VIEWS.has(params.get('show')) ? params.get('show') : 'open';

export const load = ({params}) => get('v1/alerts'
  + query({...VIEWS.get(viewOf(params)), order: 'newest', cursor: params.get('cursor'), limit: PAGE}));

export function view({alerts, next}, {params}) {
  const show = viewOf(params);
  return [
    heading('Alerts', 'A warning resolves itself. A critical alert waits for an operator.'),
    h('nav.chips', {'aria-label': 'Which alerts'}, Object.entries(NAMES).map(([name, label]) =>
      h('a.chip', {href: '#/alerts' + query({show: name}), 'aria-current': name === show && 'true'}, label))),
    h('section.card', alerts.length ? alertList(alerts) : empty(show === 'all' ? 'No alert has fired.' : 'None is open.')),
    pager(params.get('cursor'), next, cursor => '#/alerts' + query({show, cursor})),
  ];
}
