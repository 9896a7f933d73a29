// Is all well, and how does a log come to use this witness?

import {get} from './api.js';
import {h} from './dom.js';
import {count, number} from './format.js';
import {firstLog, total} from './logs.js';
import {isHeard, waitBanner} from './network.js';
import {alertList, banner, card, snippet, tile} from './parts.js';

const SHOWN = 5;

export async function load() {
  const open = severity => get(`v1/alerts?state=open&order=newest&severity=${severity}&limit=${SHOWN}`);
  const [critical, warning, cluster, {peers}, recovery] = await Promise.all(
    [open('critical'), open('warning'), get('v1/cluster'), get('v1/peers'), get('v1/recovery')]);
  return {alerts: [...critical.alerts, ...warning.alerts].slice(0, SHOWN), cluster, peers, recovery};
}

function verdict({logs, openAlerts}, missing, unheard) {
  const concerns = [
    openAlerts.critical && count(openAlerts.critical, 'critical alert'),
    logs.halted && count(logs.halted, 'halted log'),
    openAlerts.warning && count(openAlerts.warning, 'warning'),
    logs.failing && count(logs.failing, 'failing log'),
    missing > 0 && count(missing, 'missing member'),
    unheard && count(unheard, 'silent peer'),
  ].filter(Boolean).join(' · ');
  if (openAlerts.critical || logs.halted) return ['critical', 'Action is needed', concerns];
  if (concerns) return ['warning', 'Something needs a look', concerns];
  return total(logs)
    ? ['good', 'All is well', `No open alerts across ${count(total(logs), 'log')}.`]
    : ['quiet', 'Ready for its first log', 'This witness is running, and follows no log yet.'];
}

function identity(node) {
  const url = (node.publicUrl ?? new URL('.', location).href).replace(/\/$/, '');
  const name = node.name.replaceAll('#', '_');
  return h('div.columns',
    card('This witness',
      h('h3', 'Name'), snippet(node.name, 'the name'),
      h('h3', node.keys.length === 1 ? 'Key' : 'Keys'), node.keys.map(key => snippet(key, 'the key'))),
    card('For log operators',
      h('p', "Send this witness's operator your log's origin and key. Then add it to your witness policy:"),
      snippet(`witness ${name} ${node.keys.at(-1)} ${url}\nquorum ${name}`, 'the policy'),
      h('p', 'Your log asks for cosignatures, by C2SP tlog-witness, at:'),
      snippet(url + '/add-checkpoint', 'the address')));
}

export function view({alerts, cluster, peers, recovery}, {node}) {
  const present = cluster.members.filter(member => member.present).length;
  const heard = peers.filter(isHeard).length;
  const [tone, title, detail] = verdict(node, cluster.expected - present, peers.length - heard);
  const open = node.openAlerts.critical + node.openAlerts.warning;
  return [
    waitBanner(recovery, 'h1') || banner(tone, h('h1', title), h('p', detail)),
    h('div', alerts.length > 0 && card('Open alerts', alertList(alerts),
      open > alerts.length && h('a.more', {href: '#/alerts'}, `All ${number(open)} open alerts`))),
    total(node.logs) === 0 ? firstLog() : h('div.tiles',
      tile('Logs', number(total(node.logs)), `${number(node.logs.ok)} of them OK`, '#/logs'),
      tile('Failing', number(node.logs.failing), 'at their last poll', '#/logs?status=failing'),
      tile('Cluster', cluster.expected ? number(present) : 'None', cluster.expected ? 'members present' : 'a lone node', '#/network'),
      tile('Peers', peers.length ? `${heard} of ${peers.length}` : 'None', peers.length ? 'answering' : 'none is followed', '#/network')),
    identity(node),
  ];
}
