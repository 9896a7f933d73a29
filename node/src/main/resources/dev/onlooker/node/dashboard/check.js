// A verdict on a pasted checkpoint or a dropped evidence file.

import {post, query} from './api.js';
import {h} from './dom.js';
import {difference, drawing} from './fork.js';
import {ago, capital, number} from './format.js';
import {banner, card, facts, heading, toast} from './parts.js';

const MAX_BYTES = 512 * 1024;

let result = null;

export function load() {
  if (!document.getElementById('pasted')) result = null;
}

async function submit(body, visit) {
  const key = document.getElementById('key').value.trim();
  try {
    if (body.size > MAX_BYTES) throw new Error('it is over the limit of 512 KiB');
    result = {body, ...await post('v1/check' + query({key}), body)};
  } catch (failure) {
    result = {verified: false, reason: failure.message};
  }
  await visit.refresh();
  document.getElementById('verdict')?.scrollIntoView({block: 'nearest'});
}

function relation({relation, ours}) {
  const unproven = 'Whether the two are consistent takes a proof from the log.';
  return {
    same: 'It is the head that this node last cosigned.',
    conflict: 'This node cosigned another root at the same size. That is a split view.',
    smaller: `This node has cosigned size ${number(ours.size)}. ${unproven}`,
    larger: `This node has cosigned only size ${number(ours.size)}. ${unproven}`,
  }[relation];
}

const report = ({log, body}) => post(`v1/logs/${log}/heads`, body).then(
  () => toast('Reported. If it proves a fork, an alert follows.'), failure => toast(capital(failure.message)));

function verdict(found, node) {
  if (!found.verified) return banner('warning', h('h2', 'Not verified'), h('p', capital(found.reason) + '.'));
  const under = found.keys === 'given' ? 'the key that you gave' : "this node's key for the log";
  if (found.kind !== 'checkpoint') {
    return [
      banner('critical', h('h2', `Verified evidence against ${found.origin}`), h('p', `${found.summary} Checked under ${under}.`)),
      // Drawn from the verdict alone: the sizes and roots that a file states are unsigned.
      card('The two branches', drawing(found), h('p', difference(found))),
    ];
  }
  const conflict = found.relation === 'conflict';
  return [
    banner(conflict ? 'critical' : 'good', h('h2', conflict ? 'Signed by the log, and in conflict' : 'Signed by the log'),
      h('p', `Checked under ${under}. `, found.ours && relation(found))),
    card('The checkpoint', facts([
      ['Origin', found.origin],
      ['Size', number(found.size)],
      ['Root', h('code', found.root)],
      ['Cosigned by', found.cosignatures.length
        ? found.cosignatures.map(one => h('p', one.name, ', ', ago(one.cosignedAt))) : 'No witness that this node knows'],
    ]), found.ours && found.relation !== 'same' && !node.admin
      && h('button', {onclick: () => report(found)}, 'Report it to this node')),
  ];
}

export function view(none, visit) {
  const onsubmit = event => {
    event.preventDefault();
    // Selecting text seldom takes its last newline, which no signature covers.
    submit(new Blob([document.getElementById('pasted').value.trimEnd() + '\n']), visit);
  };
  const take = file => file && submit(file, visit);
  const ondrop = event => {
    if (event.dataTransfer.files.length === 0) return;
    event.preventDefault();
    take(event.dataTransfer.files[0]);
  };
  const onchange = async event => {
    await take(event.target.files[0]);
    event.target.value = '';
  };
  return [
    heading('Check', 'Paste a checkpoint, or drop an evidence file. The node stores nothing of it.'),
    h('form.card', {onsubmit, ondrop, ondragover: event => event.preventDefault()},
      h('label.field', h('span', 'Checkpoint or evidence'),
        h('textarea', {id: 'pasted', rows: 8, required: true, spellcheck: 'false', placeholder: 'Paste here, or drop a file'})),
      h('label.field', h('span', "The log's key, if this node does not know it"),
        h('input', {id: 'key', spellcheck: 'false', autocomplete: 'off', placeholder: 'example.com/log+1a2b3c4d+AS…'})),
      h('div.actions', h('button.primary', 'Check'),
        h('label.button', 'Choose a file', h('input.unseen', {type: 'file', onchange})))),
    h('div.stack', {id: 'verdict', 'aria-live': 'polite'}, result && verdict(result, visit.node)),
  ];
}
