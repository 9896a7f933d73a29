// One log: its growth, its budget, its errors, and where each witness has got to.

import {logActions} from './admin.js';
import {get} from './api.js';
import {growth} from './chart.js';
import {h} from './dom.js';
import {ago, capital, duration, number, percent, utc, words} from './format.js';
import {badge, banner, card, empty, facts, heading, lines, logBadge, snippet, table, tile, whatToDo} from './parts.js';
import {readingCard} from './reading.js';

export async function load({id}) {
  const [log, {points}, {witnesses}] =
    await Promise.all(['', '/history', '/witnesses'].map(part => get(`v1/logs/${id}${part}`)));
  return {log, points, witnesses};
}

const QUIET = {
  finished: 'Its list says that it takes no more entries, so it is not expected to sign new heads.',
  retired: 'Its lists have retired or dropped it, so it is not polled. Its last head is kept.',
  disabled: 'An operator has disabled it, so it is neither polled nor cosigned. Its last head is kept.',
};

function trouble(log) {
  if (!log.severity) return (log.cause ?? QUIET[log.status]) && banner('quiet', h('p', log.cause ?? QUIET[log.status]));
  if (!log.worstAlert) return banner(log.severity, h('h2', words(log.status)), h('p', log.cause));
  return whatToDo(log.severity, log.action,
    h('p.muted', h('strong', log.openAlerts.map(words).join(', '), ': '), log.cause),
    h('p', log.halted && 'It is not cosigned until an operator resumes it. ',
      h('a', {href: '#/alerts/' + log.worstAlert}, log.alert ? 'See the fork' : 'See the alert')));
}

function standing({relation, size, agreedUpTo, partedBy}, log) {
  switch (relation) {
    case 'same-head':
      return badge('good', 'Same head');
    case 'agreed':
      // Agreement that stops short of the smaller head leaves room for a fork after it.
      return badge(agreedUpTo >= Math.min(size, log.size) ? 'good' : 'quiet', `Agreed up to size ${number(agreedUpTo)}`);
    case 'another-branch':
      return [badge('critical', 'On another branch'), h('p.muted', agreedUpTo
        ? `Parted between sizes ${number(agreedUpTo)} and ${number(partedBy)}` : `Parted by size ${number(partedBy)}`)];
    default:
      return badge('quiet', 'Not yet comparable');
  }
}

const witnessTable = (witnesses, log, node) => [
  witnesses.length === 0 ? empty('No known witness has cosigned it yet.') : table(
    ['Witness', 'Size', 'Root', 'Cosigned', 'Against ours'],
    witnesses.toSorted((a, b) => a.name.localeCompare(b.name)).map(witness => [
      [h('strong', {title: witness.key}, witness.name), node.keys.includes(witness.key) && h('span.tag', 'this node')],
      number(witness.size), h('code', {title: witness.root}, witness.root.slice(0, 12) + '…'),
      ago(witness.cosignedAt), h('div.standing', standing(witness, log))])),
  witnesses.every(witness => node.keys.includes(witness.key))
    && h('p.muted', 'Other witnesses show here once peers, policy or witnesses gives their keys.'),
];

const BUDGET_TONES = {healthy: 'good', unknown: 'quiet', warning: 'warning'};

const budget = (name, figures) => figures && h('div.budget',
  h('div', h('strong', capital(name)), badge(BUDGET_TONES[figures.status] ?? 'critical', capital(figures.status))),
  h('progress', {value: figures.budgetRemaining, 'aria-label': `Budget left for ${name}`}),
  h('p.muted', `${percent(figures.budgetRemaining)} left · `,
    figures.value === null ? 'not measured yet' : `${percent(figures.value)} measured`,
    ` · target ${percent(figures.target)}`));

const budgets = objectives => objectives
  ? [budget('availability', objectives.availability), budget('freshness', objectives.freshness),
    h('p.muted', `Over ${duration(objectives.windowSeconds)}.`)]
  : empty('A log that only pushes has none, unless it has staleAfter.');

export function view({log, points, witnesses}, visit) {
  const first = log.trustedOnFirstUse;
  const head = `v1/logs/${log.id}/${log.type === 'agtp' ? 'sth' : 'checkpoint'}`;
  return [
    heading(log.origin, [logBadge(log), log.private && h('span.tag', 'private')], logActions(log, visit)),
    h('div', trouble(log)),
    h('div.tiles',
      tile('Size', number(log.size), 'as last cosigned'),
      tile('Last cosignature', ago(log.cosignedAt), log.cosignedAt ? utc(log.cosignedAt) : 'none yet'),
      tile('Trusted on first use', first ? number(first.size) : '–', first?.at ? utc(first.at) : 'no head yet'),
      tile('Type', log.type ?? 'pushes', log.format ?? (log.url ? 'polled' : 'sends its own heads'))),
    readingCard(log),
    card('Growth', log.cosignedAt && points.length
      ? growth([...points, {at: log.cosignedAt, size: log.size}]) : empty('No history is kept of it yet.')),
    card('Witnesses', witnessTable(witnesses, log, visit.node)),
    h('div.columns',
      card('Error budget', budgets(log.objectives)),
      card('Recent errors', log.recentErrors
        ? [h('p.muted', 'Failing since ', utc(log.failingSince), '.'), lines(log.recentErrors)]
        : empty('None since the last good poll.'))),
    card('Details', facts([
      ['Root', snippet(log.root, 'the root')],
      [log.type === 'trail' ? 'Witness keys' : 'Key', log.keys.map(key => snippet(key, 'the key'))],
      ['URL', log.url],
      ['Not proven', log.notProven?.length && lines(log.notProven)],
      ['Head', log.cosignedAt && h('a', {href: head}, 'With every known cosignature')],
    ])),
  ];
}
