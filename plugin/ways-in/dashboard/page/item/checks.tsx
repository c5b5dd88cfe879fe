import type { CheckResult } from '../../../../rules/gates/checks.ts';
import type { ItemReply } from '../../routes/item.ts';
import { Refusal, useAction } from '../frame/action.tsx';
import { tool } from '../frame/api.ts';
import { Section, Time } from './parts.tsx';

export function Checks({ view: { item, runs, gates } }: { view: ItemReply }) {
  const action = useAction();
  if (runs.length === 0 && !gates.some(({ kind }) => kind === 'check')) return null;
  const run = () =>
    action.run(async () => {
      const { checks } = await tool<{ checks: CheckResult[] }>('run_checks', { itemId: item.id });
      const unrun = checks.filter(({ status }) => status === 'untrusted' || status === 'unattested');
      if (unrun.length)
        throw new Error(unrun.map(({ name, status, output }) => `${name} is ${status}. ${output}`).join('\n'));
    });
  return (
    <Section
      title="Checks"
      aside={
        <button type="button" class="quiet" aria-disabled={action.busy} onClick={run}>
          {action.busy ? 'Running…' : 'Run checks'}
        </button>
      }
    >
      <Refusal of={action} />
      {runs.length === 0 && (
        <p class="muted">None has run yet. They run when the item leaves work, or now with Run checks.</p>
      )}
      {runs.map(({ name, status, command, exitCode, durationMs, commit, attestedBy, reused, flaky, at, output }) => (
        <details key={name} class="card item-run" open={status !== 'passed'}>
          <summary>
            <strong>{name}</strong> <span class={`badge badge-${status === 'passed' ? 'ok' : 'danger'}`}>{status}</span>{' '}
            {flaky === 1 && (
              <span class="badge badge-warn" title="It has also failed on these files">
                flaky
              </span>
            )}{' '}
            <span class="muted small">
              {[
                exitCode && `exit ${exitCode}`,
                `${(durationMs / 1000).toFixed(1)} s`,
                commit?.slice(0, 8),
                reused && 'reused',
                attestedBy && `attested by ${attestedBy}`,
              ]
                .filter(Boolean)
                .join(' · ')}
              {' · '}
              <Time at={at} />
            </span>
          </summary>
          <pre>{`$ ${command}\n${output}`}</pre>
        </details>
      ))}
    </Section>
  );
}
