// Every log, worst first. The node does the sorting, the searching and the paging.

import {get, query} from './api.js';
import {h} from './dom.js';
import {ago, count, number} from './format.js';
import {card, empty, heading, logBadge, pager, searchBox, snippet, statusName, table} from './parts.js';

const PAGE = 50;
const CALM = ['waiting', 'ok', 'finished', 'retired', 'disabled'];

export const total = byStatus => Object.values(byStatus).reduce((sum, logs) => sum + logs, 0);

const filterOf = params => ({q: params.get('q'), status: params.get('status'), severity: params.get('severity')});

export function load({params}) {
  const {q, ...filter} = filterOf(params);
  return get('v1/logs' + query({...filter, search: q, order: 'severity', cursor: params.get('cursor'), limit: PAGE}));
}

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
  const chosen = filter.severity ?? filter.status;
  // The severities stand for the statuses that mean trouble.
  const calm = Object.entries(node.logs).filter(([status]) => CALM.includes(status) || status === chosen);
  const chips = (field, counts) => counts.filter(([name, logs]) => logs || name === chosen)
    .map(([name, logs]) => chip({[field]: name}, statusName(name), logs, name === chosen));
  const chip = (choice, name, logs, current) => h('a.chip',
    {href: href({status: null, severity: null, ...choice}), 'aria-current': current && 'true'}, name, h('span', number(logs)));
  return [
    heading('Logs', `This witness knows ${count(total(node.logs), 'log')}. The worst come first.`),
    h('div.filters', {role: 'search'},
      searchBox('Search by origin, alert or cause', filter.q, q => href({q}), refresh),
      h('nav.chips', {'aria-label': 'Status'}, chip({}, 'All', total(node.logs), !chosen),
        chips('severity', Object.entries(node.troubledLogs)), chips('status', calm))),
    h('section.card.logs', logs.length === 0 ? empty('No log matches.') : table(
      ['Origin', 'Status', 'Type', 'Size', 'Cosigned'],
      logs.map(log => [
        [h('a.origin', {href: '#/logs/' + log.id}, log.origin), log.private && h('span.tag', 'private'),
          log.cause && h('p.cause', {title: log.cause}, log.cause)],
        logBadge(log), log.type ?? 'pushes', number(log.size), ago(log.cosignedAt)]))),
    pager(params.get('cursor'), next, cursor => href({cursor})),
  ];
}
