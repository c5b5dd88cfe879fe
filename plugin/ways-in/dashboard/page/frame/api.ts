import { authHeaders, forgetToken } from '../sign-in/credential.ts';

const API = '/api/v1';

/** `status` is 0 where the server could not be reached. */
export class ApiError extends Error {
  readonly status: number;

  constructor(message: string, status: number) {
    super(message);
    this.status = status;
  }
}

/** Says `wrote` after each write, as some leave no entry in the history. */
export const notices = new EventTarget();

/** A path is given with or without `/api/v1`. */
export async function send(path: string, init: RequestInit = {}): Promise<Response> {
  const headers = { ...authHeaders(), ...init.headers };
  const response = await fetch(path.startsWith(API) ? path : API + path, { ...init, headers }).catch(() => {
    throw new ApiError('The server does not answer. Check that taskorch serve is running.', 0);
  });
  if (response.ok) return response;
  if (response.status === 401) forgetToken();
  const body: { error?: { message?: string } } | null = await response.json().catch(() => null);
  throw new ApiError(body?.error?.message ?? `The server answered ${response.status}. Try again.`, response.status);
}

export const get = async <T>(path: string): Promise<T> => (await send(path)).json();

export async function post<T>(path: string, body: object = {}): Promise<T> {
  const init = { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) };
  try {
    return await (await send(path, init)).json();
  } finally {
    notices.dispatchEvent(new Event('wrote'));
  }
}

export const tool = <T>(name: string, args: object): Promise<T> => post(`/tools/${name}`, args);
