// Every log. The node does the searching and the paging.

import {get, query} from './api.js';
import {h} from './dom.js';
import {ago, count, number} from './format.js';
import {card, empty, heading, pager, snippet, statusBadge, statusName, table} from './parts.js';

const PAGE = 50;
const TYPING = 150;

let typing;

export const total = byStatus => Object.values(byStatus).reduce((sum, logs) => sum + logs, 0);

const filterOf = params => ({q: params.get('q'), status: params.get('status')});

export const load = ({params}) =>
  get('v1/logs' + query({...filterOf(params), cursor: params.get('cursor'), limit: PAGE}));

export const firstLog = () => card('Add the first log',
  h('p', 'Put it in onlooker.yaml. With no type and url, a log pushes its own heads.'),
  snippet(['logs:', '  - origin: example.com/log', '    key: log.vkey', '    type: tiles',
    '    url: https://example.com/log'].join('\n'), 'the settings'),
  h('p', 'Then send the node SIGHUP or, if it has an admin listener, run:'),
  snippet('onlooker reload --config onlooker.yaml', 'the command'));

export function view({logs, next}, {node, params, refresh}) {
  if (total(node.logs) === 0) return [heading('Logs', 'This witness follows no log yet.'), firstLog()];
  const filter = filterOf(params);
  const href = changes => '#/logs' + query({...filter, ...changes});
  const oninput = event => {
    history.replaceState(null, '', href({q: event.target.value}));
    clearTimeout(typing);
    typing = setTimeout(refresh, TYPING);
  };
  const chip = (status, name, logs) => h('a.chip',
    {href: href({status}), 'aria-current': status === filter.status && 'true'}, name, h('span', number(logs)));
  return [
    heading('Logs', `This witness knows ${count(total(node.logs), 'log')}.`),
    h('div.filters', {role: 'search'},
      h('input', {type: 'search', value: filter.q, placeholder: 'Search by origin', 'aria-label': 'Search by origin', oninput}),
      h('nav.chips', {'aria-label': 'Status'}, chip(null, 'All', total(node.logs)),
        Object.entries(node.logs).filter(([status, logs]) => logs || status === filter.status)
          .map(([status, logs]) => chip(status, statusName(status), logs)))),
    h('section.card', logs.length === 0 ? empty('No log matches.') : table(
      ['Origin', 'Status', 'Type', 'Size', 'Cosigned'],
      logs.map(log => [
        [h('a.origin', {href: '#/logs/' + log.id}, log.origin), log.private && h('span.tag', 'private')],
        statusBadge(log.status), log.type ?? 'pushes', number(log.size), ago(log.cosignedAt)]))),
    pager(params.get('cursor'), next, cursor => href({cursor})),
  ];
}
