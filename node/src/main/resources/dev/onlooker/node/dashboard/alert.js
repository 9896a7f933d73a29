// One alert and, if it has evidence, the fork that it proves.

import {alertActions, logActions} from './admin.js';
import {absent, get} from './api.js';
import {h} from './dom.js';
import {drawing, meaning} from './fork.js';
import {ago, shellWord, utc, words} from './format.js';
import {badge, card, facts, heading, icon, lines, snippet, table, whatToDo} from './parts.js';

const WITH_EVIDENCE = ['split-view', 'witness-equivocation'];

export async function load({id}) {
  const alert = await get('v1/alerts/' + id);
  const proven = WITH_EVIDENCE.includes(alert.kind);
  const [log, evidence, known] = await Promise.all([
    alert.aboutLog ? get('v1/logs/' + alert.log).catch(absent) : null,
    proven && get(`v1/alerts/${id}/evidence`),
    proven && get(`v1/logs/${alert.log}/witnesses`).catch(absent),
  ]);
  return {alert, log, evidence, witnesses: known?.witnesses ?? []};
}

function verification(alert, log, evidence) {
  const file = `evidence-${alert.id}.json`;
  const option = evidence.basis === 'attested' ? '--witness' : '--key';
  const keys = (log?.keys ?? ['KEY']).map(key => `${option} ${shellWord(key)}`);
  if (evidence.witness) keys.push('--witness ' + shellWord(evidence.witness));
  return card('Verify it yourself',
    h('p', 'It needs no network and no trust in this node, if you check the key against a source of your own.'),
    snippet(`onlooker verify evidence ${file} ${keys.join(' ')}`, 'the command'),
    h('a.button.primary', {href: `v1/alerts/${alert.id}/evidence`, download: file}, icon('download'), 'Download the evidence'));
}

const steps = history => card('History', table(['Step', 'When', 'By', 'Note'], history.map(step =>
  [words(step.step), utc(step.at), step.by ?? '–', step.note || (step.until ? 'until ' + utc(step.until) : '–')])));

const deliveries = tries => tries.length > 0 && card('Deliveries', table(['Channel', 'Of', 'When', 'Result'], tries.map(one =>
  [one.channel, words(one.state), ago(one.at), one.success ? badge('good', 'Sent') : [badge('warning', 'Failed'), ' ', one.error]])));

export function view({alert, log, evidence, witnesses}, visit) {
  const origin = log ? h('a', {href: '#/logs/' + log.id}, alert.origin) : alert.origin;
  return [
    heading([words(alert.kind), alert.aboutLog ? ' of ' : ': ', origin],
      [badge(alert.state === 'resolved' ? 'quiet' : alert.severity, words(alert.state === 'resolved' ? 'resolved' : alert.severity)),
        alert.summary],
      alertActions(alert, visit), logActions(log, visit)),
    h('div', alert.state !== 'resolved' && whatToDo(alert.severity, alert.action)),
    evidence && [
      card('The two branches', drawing(evidence, witnesses)),
      h('div.columns', card('What this proves', meaning(evidence, log)), verification(alert, log, evidence)),
    ],
    card('The alert', facts([
      ['State', [words(alert.state), log?.halted && '; the log is halted']],
      ['First seen', utc(alert.since)],
      ['Fired', [utc(alert.firedAt), ', ', ago(alert.firedAt)]],
      ['Acknowledged', alert.acknowledgedAt && [utc(alert.acknowledgedAt), alert.acknowledgedBy && ' by ' + alert.acknowledgedBy]],
      ['Resolved', alert.resolvedAt && utc(alert.resolvedAt)],
      ['Recent errors', alert.recentErrors.length && lines(alert.recentErrors)],
    ])),
    alert.history && [steps(alert.history), deliveries(alert.deliveries)],
  ];
}
