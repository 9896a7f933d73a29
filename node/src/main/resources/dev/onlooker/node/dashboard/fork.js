// Draws and explains a fork. Branch A is the evidence's smaller head, and B its larger.

import {h} from './dom.js';
import {number, utc} from './format.js';
import {facts} from './parts.js';

const [SPLIT, MIDDLE, TOP, BOTTOM] = [130, 130, 62, 198];

const label = (x, y, text, kind = 'size') => h('text.' + kind, {x, y}, text);

const branchTo = (x, y) => `M${SPLIT} ${MIDDLE}C${SPLIT + 60} ${MIDDLE} ${SPLIT + 40} ${y} ${SPLIT + 105} ${y}H${x}`;

function picture([a, b]) {
  const equal = a.size === b.size;
  const [atA, atB] = equal ? [380, 380] : [300, 440];
  const description = `One history splits in two. Branch A ends at size ${a.size}, and branch B at size ${b.size}. `
    + `At size ${a.size} their roots differ.`;
  return h('svg', {viewBox: '0 0 510 260', role: 'img', 'aria-label': description},
    h('path.trunk', {d: `M8 ${MIDDLE}H${SPLIT}`}),
    h('path.a', {d: branchTo(atA, TOP)}),
    h('path.b', {d: branchTo(atB, BOTTOM)}),
    [40, 85, SPLIT].map(cx => h('circle.shared', {cx, cy: MIDDLE, r: 7})),
    label(68, MIDDLE + 36, 'common start', 'aside'),
    h('path.differ', {d: `M${atA} ${TOP}V${BOTTOM}`}),
    h('circle.differ', {cx: atA, cy: MIDDLE, r: 16}),
    label(atA, MIDDLE + 7, '≠', 'sign'),
    label(atA + 74, MIDDLE + 5, 'roots differ', 'aside'),
    h('circle.a', {cx: atA, cy: TOP, r: 19}),
    label(atA, TOP + 6, 'A', 'letter'),
    label(atA, TOP - 31, `size ${number(a.size)}`),
    !equal && [h('circle.prefix', {cx: atA, cy: BOTTOM, r: 8}), label(atA - 12, BOTTOM + 42, 'B at that size', 'aside')],
    h('rect.b', {x: atB - 18, y: BOTTOM - 18, width: 36, height: 36, rx: 7}),
    label(atB, BOTTOM + 6, 'B', 'letter'),
    label(atB, BOTTOM + 42, `size ${number(b.size)}`));
}

function branch(letter, head, witnesses, prefix) {
  const cosigners = witnesses.filter(witness => witness.size === head.size && witness.root === head.root);
  return h('div.branch.' + letter.toLowerCase(),
    h('h3', h('span.letter', letter), `Size ${number(head.size)}`),
    facts([
      ['Root', h('code', head.root)],
      ...prefix ? [[`At ${number(prefix.size)}`, h('code', prefix.root)]] : [],
      ['Seen by', head.seenBy && [head.seenBy, head.seenAt && h('span.muted', ` at ${utc(head.seenAt)}`)]],
      ['Latest of', [...new Set(cosigners.map(witness => witness.name))].join(', ')],
    ]));
}

export function drawing({heads, prefixRoot}, witnesses = []) {
  return h('div.fork', picture(heads), h('div',
    branch('A', heads[0], witnesses),
    branch('B', heads[1], witnesses, prefixRoot && {size: heads[0].size, root: prefixRoot})));
}

export function meaning({heads: [a, b], basis, witness}, log) {
  const attested = basis === 'attested';
  return [
    attested ? 'Witnesses signed both of these heads of one audit trail.' : "The log's key signed both of these heads.",
    a.size === b.size
      ? `Both have ${number(a.size)} entries, but their roots differ, so they hold different entries.`
      : `A proof shows that the first ${number(a.size)} entries of B are not those of A, so B did not grow from A.`,
    attested ? "A trail signs no heads, so this is attested and not proven: it rests on those witnesses' word."
      : 'An append-only log has one history. Whoever holds this key has signed two, and no network fault can cause that.',
    (a.type === 'agtp' || ['rfc6962', 'static-ct'].includes(log?.type))
      && 'These signatures do not name their log, so it has forked only if its key signs for one log alone.',
    witness && `The witness ${witness.split('+')[0]} cosigned both, which a witness must never do.`,
    'It does not show which branch is right. Who saw each head, and when, is reported and not signed.',
  ].filter(Boolean).map(sentence => h('p', sentence));
}
