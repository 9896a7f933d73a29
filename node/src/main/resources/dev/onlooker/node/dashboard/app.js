// Routes, keeps the page live, and draws what surrounds it.
//
// A page is a module with `load(visit)`, which fetches, and `view(data, visit)`, which does not.

import * as admin from './admin.js';
import * as alert from './alert.js';
import * as alerts from './alerts.js';
import {get, Refusal} from './api.js';
import * as check from './check.js';
import {h, patch, printable} from './dom.js';
import {ago, capital, count, setClock} from './format.js';
import * as log from './log.js';
import * as logs from './logs.js';
import * as match from './match.js';
import * as matches from './matches.js';
import * as network from './network.js';
import * as overview from './overview.js';
import {badge, banner, heading, icon} from './parts.js';

const REFRESH = 2000;
const TABS = {'': 'Overview', logs: 'Logs', alerts: 'Alerts', matches: 'Matches', network: 'Network', check: 'Check'};
const ADMIN_TABS = ['matches'];
const PAGES = new Map(Object.entries(
  {'': overview, logs, 'logs/': log, alerts, 'alerts/': alert, matches, 'matches//': match, network, check}));
const main = document.getElementById('page');

let node = null;
let lastAnswer = null;
let shownPath = null;
let latest = 0;
let timer;

function route() {
  const [path, search] = location.hash.replace(/^#\/?/, '').split('?');
  const [tab, id = '', part = ''] = path.split('/');
  const page = /^\w*$/.test(id + part) ? PAGES.get(tab + (id && '/') + (part && '/')) : undefined;
  return {path, tab, id, part, page, params: new URLSearchParams(search)};
}

const isOffered = tab => node?.admin || !ADMIN_TABS.includes(tab);

const notFound = why => [heading('Not found', why), h('a.button', {href: '#/'}, 'Go to the overview')];

async function content(visit) {
  const [status, witness, data] = await Promise.all([
    get('v1/status'),
    get('v1/witness'),
    Promise.resolve(visit.page?.load(visit)).catch(failure => {
      if (![400, 404].includes(failure.status)) throw failure;
      return failure;
    }),
  ]);
  node = {...status, ...witness};
  lastAnswer = status.time;
  setClock(status.time);
  if (!visit.page || !isOffered(visit.tab)) return notFound('There is no such page.');
  return data instanceof Refusal
    ? notFound(capital(data.message) + '.')
    : visit.page.view(data, {...visit, node, refresh});
}

async function refresh() {
  clearTimeout(timer);
  const ticket = ++latest;
  const visit = route();
  const outcome = await content(visit).then(view => ({view}), failure => ({failure}));
  if (ticket !== latest) return;
  if (outcome.view) show(visit, outcome.view);
  frame(visit, outcome.failure);
  if (!document.hidden) timer = setTimeout(refresh, REFRESH);
}

function show(visit, view) {
  const moved = visit.path !== shownPath;
  if (moved) main.replaceChildren();
  patch(main, view);
  if (moved && shownPath !== null) {
    main.focus({preventScroll: true});
    scrollTo(0, 0);
  }
  shownPath = visit.path;
}

/** Red, and with the sign of a critical alert, if any is one. */
function alertCount({critical, warning}) {
  const title = [critical && count(critical, 'critical alert'), warning && count(warning, 'warning')].filter(Boolean).join(', ');
  return h(`span.count.${critical ? 'critical' : 'warning'}`, {title, role: 'img', 'aria-label': title},
    critical > 0 && icon('critical'), critical + warning > 99 ? '99+' : critical + warning);
}

function frame(visit, failure) {
  const open = node ? node.openAlerts.critical + node.openAlerts.warning : 0;
  document.title = printable((failure ? '(offline) ' : open ? `(${open}) ` : '')
    + [main.querySelector('h1')?.textContent, node?.name, 'Onlooker'].filter(Boolean).join(' · '));
  patch(document.getElementById('top'),
    h('button.skip', {onclick: () => main.focus()}, 'Skip to the content'),
    h('a.brand', {href: '#/'}, h('img', {src: 'ui/icon.svg', alt: '', width: 30, height: 30}),
      h('span', h('strong', 'Onlooker'), h('small', node?.name))),
    h('nav', {'aria-label': 'Main'}, Object.entries(TABS).filter(([tab]) => isOffered(tab)).map(([tab, name]) =>
      h('a', {href: '#/' + tab, 'aria-current': tab === visit.tab && 'page'}, name,
        tab === 'alerts' && open > 0 && alertCount(node.openAlerts)))),
    h('div.tools',
      failure ? badge('critical', 'Offline') : h('span.live', 'Live'),
      node?.admin && admin.lockButton(refresh),
      h('button.plain', {onclick: switchTheme, 'aria-label': 'Switch between light and dark', title: 'Light or dark'},
        icon('theme'))));
  main.classList.toggle('stale', Boolean(failure));
  showLoss(failure);
  patch(document.getElementById('foot'), node && `Onlooker ${node.version} · `,
    h('a', {href: 'about'}, 'About this witness'), ' · ', h('a', {href: 'openapi.json'}, 'OpenAPI document'));
}

function showLoss(failure) {
  patch(document.getElementById('lost'), failure && banner('critical',
    h('h2', failure instanceof Refusal ? 'The node cannot answer' : 'This page has lost its node'),
    h('p', failure instanceof Refusal && `${capital(failure.message)}. `,
      lastAnswer && ['What is shown is from ', ago(lastAnswer), '. '], 'Trying again.')));
}

function switchTheme() {
  const root = document.documentElement;
  root.dataset.theme = getComputedStyle(root).colorScheme === 'dark' ? 'light' : 'dark';
  localStorage.setItem('theme', root.dataset.theme);
}

try {
  document.documentElement.dataset.theme = localStorage.getItem('theme') ?? '';
} catch {
  // A browser that refuses storage gets its system's theme.
}
addEventListener('hashchange', refresh);
document.addEventListener('visibilitychange', refresh);
refresh();
