// The node's HTTP API. Paths are relative, so the page also works under a bastion's prefix.

const PATIENCE = 15_000;

/** The node answered, and said no. */
export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

async function answer(path, options) {
  const response = await fetch(path,
    {cache: 'no-store', signal: AbortSignal.timeout(PATIENCE), ...options});
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new Refusal(response.status, problem.detail ?? `the answer was ${response.status}`);
  }
  return response;
}

async function ask(path, options) {
  const response = await answer(path, options);
  return response.status === 200 ? response.json() : null;
}

/** A query string of the values that are not empty. */
export function query(values) {
  const text = String(new URLSearchParams(Object.entries(values).filter(([, value]) => value)));
  return text && '?' + text;
}

export const get = path => ask(path);

export const getText = async path => (await answer(path)).text();

export const post = (path, body, token) =>
  ask(path, {method: 'POST', body, headers: token ? {Authorization: 'Bearer ' + token} : {}});

/** For `.catch`: what is not there is null. */
export function absent(failure) {
  if (failure.status !== 404) throw failure;
  return null;
}
