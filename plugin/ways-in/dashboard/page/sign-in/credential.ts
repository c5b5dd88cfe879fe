/**
 * The page holds a bearer token in localStorage, which belongs to one origin. A cookie would be sent to every
 * other port of the host, and with requests that other pages make.
 */
const KEY = 'taskorch.token';

/** For a browser that refuses storage: the session then lasts as long as the tab. */
let unstored: string | null = null;

export function token(): string | null {
  try {
    return localStorage.getItem(KEY) ?? unstored;
  } catch {
    return unstored;
  }
}

/** Every request to the API sends these. */
export const authHeaders = (secret = token()): Record<string, string> =>
  secret ? { Authorization: `Bearer ${secret}` } : {};

export function keepToken(secret: string | null): void {
  unstored = null;
  try {
    if (secret) localStorage.setItem(KEY, secret);
    else localStorage.removeItem(KEY);
  } catch {
    unstored = secret;
  }
  // The browser tells only the other tabs.
  dispatchEvent(new StorageEvent('storage'));
}

/** Call it on a 401: the page goes back to the sign-in form. */
export const forgetToken = (): void => keepToken(null);

/** Revokes a person's token. Any other is only forgotten, as agents may share it. */
export async function signOut(): Promise<void> {
  await fetch('/api/v1/dashboard/sign-out', { method: 'POST', headers: authHeaders() }).catch(() => undefined);
  forgetToken();
}
