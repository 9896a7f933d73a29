// Whom this node compares notes with and, for operators, where its alerts go.

import {get} from './api.js';
import {h} from './dom.js';
import {ago, capital, number, utc, words} from './format.js';
import {badge, banner, card, empty, heading, table} from './parts.js';

export const isHeard = peer => peer.lastHeard && !peer.lastError;

export async function load() {
  const {admin} = await get('v1/status');
  const parts = ['cluster', 'peers', 'recovery', ...admin ? ['channels', 'silences'] : []];
  return Object.assign(...await Promise.all(parts.map(part => get('v1/' + part))));
}

/** Says whom the node is waiting for, if it is not cosigning. */
export const waitBanner = ({state, summary, parties}, level) => state !== 'signing' && banner(
  state === 'asking' ? 'warning' : 'critical', h(level, 'Not cosigning'), h('p', summary),
  parties.filter(party => party.awaited && party.problem).map(party => h('p', `${capital(party.name)}: ${party.problem}.`)));

const TONES = {current: 'good', outdated: 'warning', missing: 'quiet', unknown: 'quiet'};

const keyTable = parties => [
  table(['Who', 'Our key there', 'Its key here'], parties.map(party => [
    [h('strong', capital(party.name)), h('p.muted', party.mismatch && capital(party.mismatch))],
    ...[party.itsCopyOfOurKey, party.ourCopyOfItsKey].map(copy => badge(TONES[copy], words(copy)))])),
  h('p.muted', "After a restore, only those that hold this witness's key can tell it what it has cosigned."),
];

const byName = (a, b) => String(a.name).localeCompare(b.name);

function cluster(members, expected) {
  if (expected === 0) return empty('This node runs alone. Set cluster to gossip with others on a private network.');
  const present = members.filter(member => member.present).length;
  return [
    table(['Member', 'State', 'Last heard'], members.toSorted(byName).map(member => [
      [h('strong', member.name ?? 'Yet to speak'), member.self && h('span.tag', 'this node'), h('p.muted', member.address)],
      member.present ? badge('good', 'Present') : badge('warning', member.self ? 'Joining' : 'Gone'),
      member.self ? '–' : ago(member.lastHeard)])),
    present < expected && h('p.muted', `${present} of the ${expected} configured members are present.`),
  ];
}

const peerTable = peers => peers.length === 0
  ? empty("None. Set peers to compare heads with other organisations' witnesses, over HTTPS.")
  : table(['Peer', 'State', 'Last heard'], peers.map(peer => [
    [h('strong', peer.name), h('p.muted', peer.lastError ?? peer.url)],
    isHeard(peer) ? badge('good', 'Answering') : badge('warning', peer.lastError ? 'Failing' : 'Not heard yet'),
    ago(peer.lastHeard)]));

const channelTable = channels => channels.length === 0
  ? empty('None, so nobody is paged. Set alerts to add one.')
  : table(['Channel', 'State', 'Waiting'], channels.map(channel => [
    [h('strong', channel.name), h('p.muted', channel.lastError)],
    channel.lastError ? badge('warning', 'Failing') : badge('good', 'No failure'), number(channel.waiting)]));

const silenceTable = silences => table(['Log', 'Kind', 'Until', 'By'], silences.map(silence =>
  [silence.origin ?? 'Every log', silence.kind ? words(silence.kind) : 'Every warning', utc(silence.until), silence.by]));

export const view = ({members, expected, peers, channels, silences, ...recovery}) => [
  heading('Network', 'A split view shows only to nodes that compare notes.'),
  h('div', waitBanner(recovery, 'h2')),
  card('Cluster members', cluster(members, expected)),
  card('Peers', peerTable(peers)),
  h('div', recovery.parties.length > 0 && card('Keys', keyTable(recovery.parties))),
  channels && card('Alert channels', channelTable(channels)),
  silences?.length > 0 && card('Silences', silenceTable(silences)),
];
