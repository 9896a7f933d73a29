// Is all well, and how does a log come to use this witness?

import {groupList} from './alertlist.js';
import {get} from './api.js';
import {h} from './dom.js';
import {count, number} from './format.js';
import {firstLog, total} from './logs.js';
import {isHeard, waitBanner} from './network.js';
import {banner, card, snippet, tile} from './parts.js';

const SHOWN = 6;

export async function load() {
  const [{groups}, cluster, {peers}, recovery, about] = await Promise.all(
    ['alert-groups', 'cluster', 'peers', 'recovery', 'about'].map(part => get('v1/' + part)));
  return {groups, cluster, peers, recovery, about};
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

function identity(node, about) {
  const url = (about.urlConfigured ? about.url : node.publicUrl ?? new URL('.', location).href).replace(/\/$/, '');
  const name = node.name.replaceAll('#', '_');
  return h('div.columns',
    card('This witness',
      h('h3', 'Name'), snippet(node.name, 'the name'),
      h('h3', node.keys.length === 1 ? 'Key' : 'Keys'), node.keys.map(key => snippet(key, 'the key')),
      h('a.more', {href: 'about'}, 'Its lists and contact')),
    card('For log operators',
      h('p', "Send this witness's operator your log's origin and key. Then add it to your witness policy:"),
      snippet(`witness ${name} ${node.keys.at(-1)} ${url}\nquorum ${name}`, 'the policy'),
      h('p', 'Your log asks for cosignatures, by C2SP tlog-witness, at:'),
      snippet(url + '/add-checkpoint', 'the address')));
}

const quiet = logs => ['waiting', 'finished', 'retired', 'disabled'].filter(status => logs[status])
  .map(status => `${number(logs[status])} ${status}`).join(', ') || 'all in use';

export function view({groups, cluster, peers, recovery, about}, {node}) {
  const present = cluster.members.filter(member => member.present).length;
  const heard = peers.filter(isHeard).length;
  const [tone, title, detail] = verdict(node, cluster.expected - present, peers.length - heard);
  const open = node.openAlerts.critical + node.openAlerts.warning;
  const troubled = node.troubledLogs.critical + node.troubledLogs.warning;
  return [
    waitBanner(recovery, 'h1') || banner(tone, h('h1', title), h('p', detail)),
    h('div', groups.length > 0 && card('Open alerts', groupList(groups.slice(0, SHOWN)),
      groups.length > SHOWN && h('a.more', {href: '#/alerts'}, `All ${number(open)} open alerts`))),
    total(node.logs) === 0 ? firstLog() : h('div.tiles',
      tile('Logs', number(total(node.logs)), quiet(node.logs), '#/logs'),
      tile('In trouble', number(troubled), `${number(node.logs.failing)} failed their last poll`, '#/logs'),
      tile('Cluster', cluster.expected ? number(present) : 'None', cluster.expected ? 'members present' : 'a lone node', '#/network'),
      tile('Peers', peers.length ? `${heard} of ${peers.length}` : 'None', peers.length ? 'answering' : 'none is followed', '#/network')),
    identity(node, about),
  ];
}
