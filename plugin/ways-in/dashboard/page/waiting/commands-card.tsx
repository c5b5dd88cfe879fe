import type { Commands } from '../../routes/waiting.ts';
import { post } from '../frame/api.ts';
import { TASKORCH } from '../sign-in/program.ts';
import { type Deciding, useAsShown, Verdict } from './verdict.tsx';

export function CommandsCard({ commands, ...deciding }: { commands: Commands } & Deciding) {
  const { shown, ...version } = useAsShown(commands);
  const { checks, more, digest, rejection } = shown;
  const reject = (reason: string) =>
    post('/dashboard/commands/reject', { digest, reason }).then(() => 'The commands stay untrusted.');
  return (
    <article class="card stack request" aria-label="Untrusted commands">
      <header class="row">
        <span class="badge badge-warn">Untrusted commands</span>
        <h2>The config asks to run {checks.length + more === 1 ? 'a command' : 'commands'} on this machine</h2>
      </header>
      {checks.map(({ name, run, cwd, env }) => (
        <section key={name}>
          <h3>
            {name} {cwd && <span class="muted">in {cwd}</span>}
          </h3>
          <pre>{run}</pre>
          {env && <pre>{env.map((variable) => `with ${variable}`).join('\n')}</pre>}
        </section>
      ))}
      {more > 0 && (
        <p class="muted">
          {more} more can't be shown here yet. <code>{TASKORCH} trust</code> shows them all.
        </p>
      )}
      {rejection && (
        <p class="notice">
          Rejected by {rejection.by}: {rejection.reason}
        </p>
      )}
      {checks.length > 0 && (
        <Verdict
          {...deciding}
          {...version}
          yes="Trust"
          hint="They will run with your rights. An edited command is asked about again."
          approve={() => post('/dashboard/commands/trust', { digest }).then(() => 'The commands are trusted.')}
          reject={rejection ? undefined : reject}
        />
      )}
    </article>
  );
}
