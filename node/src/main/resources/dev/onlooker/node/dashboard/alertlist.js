// Lists of alerts: one by one, or with the warnings of one cause in one row.

import {query} from './api.js';
import {h} from './dom.js';
import {ago, count, number, words} from './format.js';
import {badge} from './parts.js';

const NAMED = 3;

const when = alert => h('span.muted.when',
  ['acknowledged', 'resolved'].includes(alert.state) && `${words(alert.state)} · `, ago(alert.firedAt));

const advice = action => h('p.advice', h('strong', 'What to do: '), action);

const row = (alert, advised) => h('a.row', {href: '#/alerts/' + alert.id},
  badge(alert.state === 'resolved' ? 'quiet' : alert.severity, words(alert.kind)),
  h('div', h('strong', alert.origin), advised && advice(alert.action), h('p', alert.cause)),
  when(alert));

export const alertList = alerts => h('ul.alerts', alerts.map(alert => h('li', row(alert))));

function groupRow(group, q) {
  const {kind, severity, alerts} = group;
  const noun = group.aboutLogs ? 'log' : 'alert';
  const ofKind = '#/alerts' + query({kind, q});
  if (alerts.length === 0) {
    return h('a.row', {href: ofKind}, badge(severity, words(kind)), h('div', h('strong', count(group.count, 'more ' + noun))));
  }
  if (group.count === 1) return row(alerts[0], severity === 'critical');
  const names = alerts.slice(0, NAMED).map(alert => alert.origin).join(', ')
    + (group.count > NAMED ? ` and ${number(group.count - NAMED)} more` : '');
  return h('details',
    h('summary.row', badge(severity, words(kind)),
      h('div', h('strong.opener', count(group.count, noun)), h('p', group.cause ?? names)),
      h('span.muted.when', ago(group.since))),
    h('div.members', advice(group.action),
      h('ul', alerts.map(alert => h('li', h('a', {href: '#/alerts/' + alert.id},
        h('span', alert.origin, !group.cause && h('p', alert.cause)), when(alert))))),
      group.count > alerts.length && h('a.more', {href: ofKind}, 'Every open alert of this kind')));
}

export const groupList = (groups, q) => h('ul.alerts', groups.map(group => h('li', groupRow(group, q))));
