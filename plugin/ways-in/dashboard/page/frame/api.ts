import { authHeaders, forgetToken } from '../sign-in/credential.ts';
import { TASKORCH } from '../sign-in/program.ts';

const API = '/api/v1';

/** `status` is 0 where the server could not be reached. */
export class ApiError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** Says `change` whenever what is on show may be out of date. */
export const notices = new EventTarget();

export const announceChange = (): void => void notices.dispatchEvent(new Event('change'));

/** A path is given with or without `/api/v1`. */
export async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const headers = { ...authHeaders(), ...init.headers };
  const response = await fetch(path.startsWith(API) ? path : API + path, { ...init, headers }).catch(() => {
    throw new ApiError(`The server does not answer. Check that ${TASKORCH} serve is running.`, 0);
  });
  if (response.ok) return response;
  if (response.status === 401) forgetToken();
  const body: { error?: { message?: string } } | null = await response.json().catch(() => null);
  throw new ApiError(body?.error?.message ?? `The server answered ${response.status}. Try again.`, response.status);
}

export const get = async <T>(path: string): Promise<T> => (await send(path)).json();

/** A POST that only reads, so no view is told of it. */
export async function ask<T>(path: string, body: object): Promise<T> {
  const init = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
  return (await send(path, init)).json();
}

/** Some writes leave no entry in the history, so the event stream would not tell of them. */
export const post = <T>(path: string, body: object = {}): Promise<T> => ask<T>(path, body).finally(announceChange);

export const tool = <T>(name: string, args: object): Promise<T> => post(`/tools/${name}`, args);
