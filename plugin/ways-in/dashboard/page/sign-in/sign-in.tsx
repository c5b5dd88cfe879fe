import type { ComponentChildren } from 'preact';
import { Fragment } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { authHeaders, keepToken, token } from './credential.ts';
import { TASKORCH } from './program.ts';
import './sign-in.css';

/** Takes the code out of the address at once, so that going back or sharing the page can't show it. */
function takeCode(): string | undefined {
  const code = /^#sign-in=(.*)$/.exec(location.hash)?.[1];
  if (code !== undefined) history.replaceState(null, '', `${location.pathname}#/`);
  return code;
}

async function ask(route: string, request: RequestInit): Promise<{ token?: string }> {
  const response = await fetch(`/api/v1/dashboard/${route}`, request).catch(() => {
    throw new Error(`The server does not answer. Start it with ${TASKORCH} serve --open.`);
  });
  if (response.status === 401) throw new Error('That token is unknown, expired or revoked. Use another.');
  const body = await response.json().catch(() => ({}));
  if (!response.ok) throw new Error(body.error?.message ?? `The server answered ${response.status}. Try again.`);
  return body;
}

async function byLink(code: string): Promise<void> {
  keepToken((await ask('sign-in', { method: 'POST', body: JSON.stringify({ code }) })).token ?? null);
}

async function byToken(secret: string): Promise<void> {
  if (!/^[\w-]{1,200}$/.test(secret)) throw new Error('That is not a token. Paste the secret that starts with tko_.');
  await ask('session', { headers: authHeaders(secret) });
  keepToken(secret);
}

const firstCode = takeCode();

/** Shows its children to someone who is signed in, and the ways to sign in to anyone else. */
export function SignedIn({ children }: { children: ComponentChildren }) {
  const [secret, setSecret] = useState(token);
  const [trading, setTrading] = useState(firstCode !== undefined);
  const [problem, setProblem] = useState('');
  const attempt = (work: Promise<void>) =>
    work.then(
      () => setProblem(''),
      // A spent link, opened again by someone who is still signed in, is nothing to report.
      (error: Error) => setProblem(token() ? '' : error.message),
    );
  useEffect(() => {
    const trade = (code = takeCode()) => code !== undefined && attempt(byLink(code)).then(() => setTrading(false));
    const stop = new AbortController();
    trade(firstCode);
    addEventListener('hashchange', () => trade(), { signal: stop.signal });
    addEventListener('storage', () => setSecret(token()), { signal: stop.signal });
    return () => stop.abort();
  }, []);

  if (secret && !trading) return <Fragment key={secret}>{children}</Fragment>;
  if (trading)
    return (
      <main class="stack sign-in">
        <p role="status">Signing in…</p>
      </main>
    );
  return (
    <main class="stack sign-in">
      <h1>Sign in to Task Orchestrator</h1>
      <p>Run this in a terminal in your project, and open the link that it prints.</p>
      <code class="sign-in-command">{TASKORCH} serve --open</code>
      <p>If it is running already, press Enter there for a new link.</p>
      <form
        class="stack"
        onSubmit={(event) => {
          event.preventDefault();
          attempt(byToken(String(new FormData(event.currentTarget).get('token')).trim()));
        }}
      >
        <label for="token">Or use a token</label>
        <div class="row">
          <input id="token" name="token" type="password" autocomplete="off" placeholder="tko_…" required />
          <button type="submit" class="button primary">
            Sign in
          </button>
        </div>
        <p>
          On the server, <code>{TASKORCH} token create --scope person</code> makes one.
        </p>
      </form>
      {problem && <p role="alert">{problem}</p>}
    </main>
  );
}
