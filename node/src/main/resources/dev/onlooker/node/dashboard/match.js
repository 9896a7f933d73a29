// One match: what the entry says, where else it is logged, and its proof.

import {absent, get, getText, query} from './api.js';
import {h} from './dom.js';
import {ago, capital, number, shellWord, utc} from './format.js';
import {foreign, linkTo, titleOf} from './matches.js';
import {badge, card, facts, heading, icon, lines, snippet, table} from './parts.js';

const NAMES_SHOWN = 200;

export async function load({id, part}) {
  const path = `v1/matches/${id}/${part}`;
  const match = await get(path);
  const [log, proof, {matches}] = await Promise.all([
    get('v1/logs/' + id).catch(absent), getText(path + '/proof'), get('v1/matches' + query({id: match.id}))]);
  return {match, path, log, proof, others: matches.filter(other => linkTo(other) !== linkTo(match))};
}

/** Whether a proof has a signature line with a vkey's ID. A key that is newer than the match has none. */
const hasCosigned = (proof, vkey) => proof.split('\n').filter(line => line.startsWith('— ')).some(line =>
  [...atob(line.split(' ').at(-1).slice(0, 8)).slice(0, 4)]
    .map(byte => byte.charCodeAt(0).toString(16).padStart(2, '0')).join('') === vkey.split('+')[1]);

function verification({match, path, log, proof}, node) {
  // A browser saves each file under the name that the node gives it.
  const stem = `match-${match.index}`;
  const keys = [
    ...(log?.keys ?? ['KEY']).map(key => '--key ' + shellWord(key)),
    ...node.keys.filter(key => hasCosigned(proof, key)).map(key => '--witness ' + shellWord(key)),
  ];
  const download = (selector, what, ending) =>
    h(selector, {href: `${path}/${what}`, download: `${stem}.${ending}`}, icon('download'), 'Download the ' + what);
  return card('Verify it yourself',
    h('p', 'The proof puts this entry under a head that the log signed and this witness cosigned. Checking it needs no network.'),
    snippet(`onlooker verify proof ${stem}.tlog-proof --entry ${stem}.entry ${keys.join(' ')}`, 'the command'),
    h('div.actions', download('a.button.primary', 'proof', 'tlog-proof'), download('a.button', 'entry', 'entry'),
      match.certificateSha256 && download('a.button', 'certificate', 'pem')));
}

/** A certificate can hold a time that is none. */
const time = text => text && (Number.isNaN(Date.parse(text)) ? foreign(text) : utc(text));

const code = text => text && h('code', foreign(text));

const names = all => all.length > 0 && [lines(all.slice(0, NAMES_SHOWN).map(foreign)),
  all.length > NAMES_SHOWN && h('p.muted', `And ${number(all.length - NAMES_SHOWN)} more, which "onlooker matches show" lists.`)];

function lead(match) {
  if (match.kind === 'malformed') return [badge('warning', 'Unreadable'), 'It may concern any item of the watch list.'];
  return match.expected
    ? [badge('good', 'Expected'), 'It bears one of your own keys, so nobody was told.']
    : [badge('warning', 'Not expected'), 'If you did not ask for it, someone else may be using your name.'];
}

export function view(data, {node}) {
  const {match, log, others} = data;
  return [
    heading(titleOf(match), lead(match)),
    card(match.kind === 'malformed' ? 'The entry' : 'The ' + match.kind, facts([
      ['Watched as', match.items.length > 0 && match.items.map(item => h('div', h('a', {href: '#/matches' + query({item})}, item)))],
      ['Names', names(match.names)],
      ['Type', foreign(match.entryType && capital(match.entryType))],
      ['Issuer', foreign(match.issuer)],
      ['OIDC issuer', foreign(match.oidcIssuer)],
      ['Subject', foreign(match.subject)],
      ['Valid from', time(match.notBefore)],
      ['Valid until', time(match.notAfter)],
      ['Serial', code(match.serial)],
      ['Artifact', code(match.artifact)],
      ['Version', foreign(match.version)],
      ['Module hash', code(match.moduleHash)],
      ['Key SHA-256', match.keys.length > 0 && lines(match.keys)],
      ['SHA-256', code(match.certificateSha256)],
      ['Error', foreign(match.error)],
    ])),
    card('Its place', facts([
      ['Log', log ? h('a', {href: '#/logs/' + log.id}, match.origin) : match.origin],
      ['Index', number(match.index)],
      ['Leaf hash', code(match.leafHash)],
      ['Found', [utc(match.foundAt), ', ', ago(match.foundAt)]],
    ])),
    verification(data, node),
    others.length > 0 && card('Also logged', table(['Log', 'Index', 'Type', 'Found'], others.map(other =>
      [h('a.origin', {href: linkTo(other)}, other.origin), number(other.index), foreign(other.entryType), ago(other.foundAt)]))),
  ];
}
