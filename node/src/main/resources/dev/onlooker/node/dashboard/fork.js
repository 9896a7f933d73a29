// Draws and explains a fork. Branch A is the evidence's smaller head, and B its larger.

import {h} from './dom.js';
import {number, utc} from './format.js';
import {facts} from './parts.js';

const [SPLIT, MIDDLE, TOP, BOTTOM] = [130, 130, 62, 198];

const label = (x, y, text, kind = 'size') => h('text.' + kind, {x, y}, text);

const branchTo = (x, y) => `M${SPLIT} ${MIDDLE}C${SPLIT + 60} ${MIDDLE} ${SPLIT + 40} ${y} ${SPLIT + 105} ${y}H${x}`;

/**
 * Reads an evidence file of either format, or a verdict on one. The roots differ at size `at`, and
 * a head that is larger than that has its root there as `prefixRoot`.
 */
function shape({heads: [a, b], size, prefixRoot, parted}) {
  const at = size ?? a.size;
  // Release 0.1 stored no `parted`.
  return {a, b: {prefixRoot, ...b}, at, ...parted ?? {after: 0, by: at}};
}

const parting = ({after, by}) => after > 0
  ? `The branches parted between sizes ${number(after)} and ${number(by)}.`
  : `The branches had parted by size ${number(by)}. This evidence does not show how much they share.`;

function picture(fork) {
  const {a, b, at, after} = fork;
  const [atRoots, atA, atB] = at < a.size ? [250, 405, 440] : at < b.size ? [300, 300, 440] : [300, 300, 300];
  const description = `Branch A ends at size ${number(a.size)}, and branch B at size ${number(b.size)}. `
    + `At size ${number(at)} their roots differ. ${parting(fork)}`;
  const passing = (letter, y, labelY) => [
    h('circle.prefix.' + letter.toLowerCase(), {cx: atRoots, cy: y, r: 8}),
    label(atRoots - 12, labelY, `${letter} at that size`, 'aside'),
  ];
  return h('svg', {viewBox: '0 0 510 260', role: 'img', 'aria-label': description},
    h(after > 0 ? 'path.trunk' : 'path.trunk.unproven', {d: `M8 ${MIDDLE}H${SPLIT}`}),
    h('path.a', {d: branchTo(atA, TOP)}),
    h('path.b', {d: branchTo(atB, BOTTOM)}),
    (after > 0 ? [40, 85, SPLIT] : [SPLIT]).map(cx => h('circle.shared', {cx, cy: MIDDLE, r: 7})),
    label(72, MIDDLE + 36, after > 0 ? 'the same up to' : 'shared part', 'aside'),
    after > 0 ? label(72, MIDDLE + 58, `size ${number(after)}`) : label(72, MIDDLE + 58, 'not known', 'aside'),
    h('path.differ', {d: `M${atRoots} ${TOP}V${BOTTOM}`}),
    h('circle.differ', {cx: atRoots, cy: MIDDLE, r: 16}),
    label(atRoots, MIDDLE + 7, '≠', 'sign'),
    label(atRoots + 28, MIDDLE - 5, 'roots differ at', 'aside.beside'),
    label(atRoots + 28, MIDDLE + 17, `size ${number(at)}`, 'beside'),
    at < a.size && passing('A', TOP, TOP - 31),
    h('circle.a', {cx: atA, cy: TOP, r: 19}),
    label(atA, TOP + 6, 'A', 'letter'),
    label(atA, TOP - 31, `size ${number(a.size)}`),
    at < b.size && passing('B', BOTTOM, BOTTOM + 42),
    h('rect.b', {x: atB - 18, y: BOTTOM - 18, width: 36, height: 36, rx: 7}),
    label(atB, BOTTOM + 6, 'B', 'letter'),
    label(atB, BOTTOM + 42, `size ${number(b.size)}`));
}

function branch(letter, head, at, witnesses) {
  const cosigners = witnesses.filter(witness => witness.size === head.size && witness.root === head.root);
  return h('div.branch.' + letter.toLowerCase(),
    h('h3', h('span.letter', letter), `Size ${number(head.size)}`),
    facts([
      ['Root', h('code', head.root)],
      [`At ${number(at)}`, at < head.size && h('code', head.prefixRoot)],
      ['Seen by', head.seenBy && [head.seenBy, head.seenAt && h('span.muted', ` at ${utc(head.seenAt)}`)]],
      ['Latest of', [...new Set(cosigners.map(witness => witness.name))].join(', ')],
    ]));
}

export function drawing(evidence, witnesses = []) {
  const fork = shape(evidence);
  return h('div.fork', picture(fork), h('div',
    branch('A', fork.a, fork.at, witnesses),
    branch('B', fork.b, fork.at, witnesses)));
}

function conflict({a, b, at}) {
  if (at < a.size) {
    return `A proof for each head gives its root at size ${number(at)}. Those roots differ, so neither head grew from the other.`;
  }
  return at < b.size
    ? `A proof shows that the first ${number(at)} entries of B are not those of A, so B did not grow from A.`
    : `Both have ${number(at)} entries, but their roots differ, so they hold different entries.`;
}

/** Why the heads conflict, and where their branches parted. */
export function difference(evidence) {
  const fork = shape(evidence);
  return `${conflict(fork)} ${parting(fork)}`;
}

export function meaning(evidence, log) {
  const {heads: [a], basis, witness} = evidence;
  const attested = basis === 'attested';
  return [
    attested ? 'Witnesses signed both of these heads of one audit trail.' : "The log's key signed both of these heads.",
    difference(evidence),
    attested ? "A trail signs no heads, so this is attested and not proven: it rests on those witnesses' word."
      : 'An append-only log has one history. Whoever holds this key has signed two, and no network fault can cause that.',
    (a.type === 'agtp' || ['rfc6962', 'static-ct'].includes(log?.type))
      && 'These signatures do not name their log, so it has forked only if its key signs for one log alone.',
    witness && `The witness ${witness.split('+')[0]} cosigned both, which a witness must never do.`,
    'It does not show which branch is right. Who saw each head, and when, is reported and not signed.',
  ].filter(Boolean).map(sentence => h('p', sentence));
}
