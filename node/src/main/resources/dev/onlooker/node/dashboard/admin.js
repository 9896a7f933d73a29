// What an operator may do, on the admin listener. The token is in this page's memory and nowhere else.

import {post} from './api.js';
import {h} from './dom.js';
import {capital} from './format.js';
import {icon, toast} from './parts.js';

let operator = null;

const field = (label, control) => h('label.field', h('span', label), control);

/** Shows a form until `submit` succeeds with its values, or the user gives up. */
function ask(title, text, fields, verb, submit) {
  const error = h('p.error', {role: 'alert'});
  const onsubmit = async event => {
    event.preventDefault();
    try {
      await submit(Object.fromEntries(new FormData(event.target)));
      dialog.close();
    } catch (failure) {
      error.textContent = failure.status === 401 ? "That is not this node's token." : capital(failure.message) + '.';
    }
  };
  const dialog = h('dialog', {'aria-label': title, onclose: () => dialog.remove()},
    h('form', {onsubmit}, h('h2', title), h('p.muted', text), fields, error,
      h('div.actions',
        h('button', {type: 'button', onclick: () => dialog.close()}, 'Cancel'),
        h('button.primary', verb))));
  document.body.append(dialog);
  dialog.showModal();
}

function unlock(refresh) {
  ask('Unlock', "The token is in admin.tokenFile: by default, admin.token in the node's data folder.", [
    field('Token', h('input', {name: 'token', type: 'password', required: true, autocomplete: 'off'})),
    field('Your name, for the record', h('input', {name: 'by', required: true, maxlength: 200, autocomplete: 'off'})),
  ], 'Unlock', async ({token, by}) => {
    await post('v1/token', null, token.trim());
    operator = {token: token.trim(), by};
    refresh();
  });
}

function lock(refresh) {
  operator = null;
  refresh();
}

export const lockButton = refresh =>
  h('button', {onclick: () => (operator ? lock : unlock)(refresh)}, icon('lock'), operator ? 'Lock' : 'Unlock');

function action(visit, verb, done, path, text, ...fields) {
  const onclick = () => ask(verb, text,
    [fields, field('Note (optional)', h('input', {name: 'note', maxlength: 2000, autocomplete: 'off'}))], verb,
    async values => {
      await post(path, JSON.stringify({...values, by: operator.by}), operator.token);
      toast(done);
      visit.refresh();
    });
  return operator && h('button', {onclick}, verb);
}

const LENGTHS = {'1h': '1 hour', '8h': '8 hours', '1d': '1 day', '7d': '7 days'};

export const alertActions = (alert, visit) => alert.state !== 'resolved' && [
  alert.state !== 'acknowledged' && action(visit, 'Acknowledge', 'Acknowledged', `v1/alerts/${alert.id}/acknowledge`,
    'Says that someone is on it. The alert stays open.'),
  action(visit, 'Silence', 'Silenced', `v1/alerts/${alert.id}/silence`,
    `Channels hear nothing of this kind of alert for ${alert.aboutLog ? 'this log' : alert.origin}. It is still recorded.`,
    field('For', h('select', {name: 'for'},
      Object.entries(LENGTHS).map(([value, name]) => h('option', {value}, name))))),
];

export const logActions = (log, visit) => log?.halted && action(visit, 'Resume', 'Resumed', `v1/logs/${log.id}/resume`,
  'The witness cosigns this log again, on the branch that it was on.');
