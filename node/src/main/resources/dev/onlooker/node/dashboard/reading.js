// How far the entries of logs have been read. Only the admin listener says.

import {h} from './dom.js';
import {duration, number} from './format.js';
import {badge, card, facts, table} from './parts.js';

const rate = ({perSecond}) => `${number(perSecond < 10 ? Math.round(perSecond * 10) / 10 : Math.round(perSecond))} a second`;

function outlook({behind, secondsToCatchUp, error}) {
  if (error) return badge('warning', 'Failing');
  if (behind === 0) return badge('good', 'Up to date');
  return secondsToCatchUp === null
    ? badge('quiet', 'Not gaining')
    : badge('quiet', `${duration(Math.max(1, secondsToCatchUp))} to go`);
}

const bar = ({position, behind}, origin) => h('progress',
  {value: behind === 0 ? 1 : position / (position + behind), 'aria-label': `Entries read of ${origin}`});

export const readingCard = ({entries, origin}) => entries && card('Entries',
  bar(entries, origin),
  facts([
    ['Reading', outlook(entries)],
    ['Position', `${number(entries.position)} of ${number(entries.position + entries.behind)}`],
    ['Behind by', entries.behind > 0 && number(entries.behind)],
    ['Rate', rate(entries)],
    ['Passed over', entries.passedOver > 0 && `${number(entries.passedOver)}, which were bad or no longer served`],
    ['Last error', entries.error],
  ]));

const worstFirst = (a, b) =>
  Boolean(b.entries.error) - Boolean(a.entries.error) || b.entries.behind - a.entries.behind;

export const readingTable = (logs, most) => table(
  ['Log', 'Reading', 'Position', 'Behind by', 'Rate'],
  logs.toSorted(worstFirst).slice(0, most).map(({id, origin, entries}) => [
    [h('a.origin', {href: '#/logs/' + id}, origin), entries.error && h('p.cause', {title: entries.error}, entries.error)],
    outlook(entries), number(entries.position), number(entries.behind), rate(entries)]));
