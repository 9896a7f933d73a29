// The entries that matched the watch list, newest first, and how far each log has been read.

import {get, query} from './api.js';
import {h} from './dom.js';
import {ago, count, number} from './format.js';
import {card, empty, heading, pager, searchBox, snippet, table} from './parts.js';
import {readingTable} from './reading.js';

const PAGE = 50;
const LOGS_ASKED = 1000;
const LOGS_SHOWN = 10;
const VIEWS = [[null, 'All'], ['false', 'Not expected'], ['true', 'Expected']];

const filterOf = params => Object.fromEntries(['q', 'expected', 'item', 'origin'].map(name => [name, params.get(name)]));

export async function load({params}) {
  const [page, {logs}] = await Promise.all([
    get('v1/matches' + query({...filterOf(params), order: 'newest', cursor: params.get('cursor'), limit: PAGE})),
    get('v1/logs' + query({entries: 'true', limit: LOGS_ASKED})),
  ]);
  return {...page, logs: logs.filter(log => log.entries)};
}

/** A stranger's text on one line, and apart from its neighbours, which right-to-left letters would reorder. */
export const foreign = text => text && h('bdi', text.replaceAll('\n', '\\u000a'));

export const titleOf = match => foreign(match.matched) || 'An entry whose names cannot be read';

export const linkTo = match => `#/matches/${match.log}/${match.index}`;

const firstItem = () => card('Watch a domain',
  h('p', "This node reads no log's entries. To hear of each certificate for your names, put this in onlooker.yaml:"),
  snippet(['entries: new', 'watchlist:', '  - domain: .example.com'].join('\n'), 'the settings'),
  h('p', 'Then run:'),
  snippet('onlooker reload --config onlooker.yaml', 'the command'));

const row = match => [
  [h('a.origin', {href: linkTo(match)}, titleOf(match)), match.expected && h('span.tag', 'expected'),
    h('p.cause', foreign(match.oidcIssuer ?? match.issuer ?? match.version ?? match.error ?? match.entryType))],
  match.item || '–', [match.origin, h('p.muted', 'entry ', number(match.index))], ago(match.foundAt)];

export function view({matches, next, logs}, {params, refresh}) {
  const filter = filterOf(params);
  const href = changes => '#/matches' + query({...filter, ...changes});
  const narrowed = Object.values(filter).some(Boolean) || params.has('cursor');
  const top = heading('Matches', 'Entries that the watch list names. Each is proven to be in its log.');
  if (matches.length === 0 && logs.length === 0 && !narrowed) return [top, firstItem()];
  const chip = (changes, label, current) => h('a.chip', {href: href(changes), 'aria-current': current && 'true'}, label);
  return [
    top,
    h('div.filters', {role: 'search'},
      searchBox('Search by name or issuer', filter.q, q => href({q}), refresh),
      h('nav.chips', {'aria-label': 'Which matches'},
        VIEWS.map(([expected, label]) => chip({expected}, label, expected === filter.expected)),
        ['item', 'origin'].map(name => filter[name] && chip({[name]: null}, `${filter[name]} ×`, true)))),
    h('section.card.matches', matches.length === 0
      ? empty(narrowed ? 'There is no such match.' : 'No entry has matched yet.')
      : table(['Matched', 'Watched as', 'Log', 'Found'], matches.map(row))),
    pager(params.get('cursor'), next, cursor => href({cursor})),
    card('Logs being read', logs.length === 0 ? empty('None, so there will be no new matches.') : readingTable(logs, LOGS_SHOWN),
      logs.length > LOGS_SHOWN
        && h('p.muted', `And ${count(logs.length - LOGS_SHOWN, 'more log')}. Those that fail or are furthest behind come first.`)),
  ];
}
