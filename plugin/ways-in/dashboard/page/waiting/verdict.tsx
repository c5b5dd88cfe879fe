import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useAction } from '../frame/action.tsx';
import { Failure } from '../frame/states.tsx';
import { TASKORCH } from '../sign-in/program.ts';

export interface Deciding {
  mayDecide: boolean;
  onDecided(outcome: string): void;
}

interface Props extends Deciding {
  yes: string;
  hint: string;
  /** Each resolves to a sentence on what came of it. */
  approve(): Promise<string>;
  reject?(reason: string): Promise<string>;
  /** What is on show is no longer what would be approved. */
  outdated?: boolean;
  showLatest?(): void;
}

/** Keeps what was first shown until the person asks for a newer version, so that nothing changes under their click. */
export function useAsShown<T extends { digest: string }>(latest: T) {
  const [kept, keep] = useState(latest);
  const outdated = kept.digest !== latest.digest;
  return { shown: outdated ? kept : latest, outdated, showLatest: () => keep(latest) };
}

export function Verdict({ mayDecide, onDecided, yes, hint, approve, reject, outdated, showLatest }: Props) {
  const [reason, setReason] = useState<string>();
  const { busy, error, run } = useAction();
  const field = useRef<HTMLTextAreaElement>(null);
  const rejecting = reason !== undefined;
  useLayoutEffect(() => field.current?.focus(), [rejecting]);
  const settle = (decide: () => Promise<string>) =>
    run(async () => {
      onDecided(await decide());
      setReason(undefined);
    });

  return (
    <div class="stack verdict">
      {outdated && (
        <div class="notice failure" role="alert">
          This has changed since it was shown.
          <button type="button" onClick={showLatest}>
            Show the new version
          </button>
        </div>
      )}
      {error && <Failure error={error} />}
      {!mayDecide && (
        <p class="muted">
          Only a person can decide this. Sign in with <code>{TASKORCH} serve --open</code>.
        </p>
      )}
      {mayDecide && rejecting && reject && (
        <form
          class="stack"
          onSubmit={(event) => {
            event.preventDefault();
            void settle(() => reject(reason));
          }}
        >
          <label class="field">
            Reason
            <textarea
              ref={field}
              rows={2}
              maxLength={2000}
              placeholder="What must change?"
              value={reason}
              onInput={({ currentTarget }) => setReason(currentTarget.value)}
            />
          </label>
          <div class="row">
            <button type="submit" class="danger" disabled={busy || !reason.trim()}>
              Reject
            </button>
            <button type="button" class="quiet" onClick={() => setReason(undefined)}>
              Back
            </button>
          </div>
        </form>
      )}
      {mayDecide && !rejecting && (
        <div class="row">
          <button type="button" class="primary" disabled={busy || outdated} onClick={() => settle(approve)}>
            {yes}
          </button>
          {reject && (
            <button type="button" disabled={busy} onClick={() => setReason('')}>
              Reject…
            </button>
          )}
          <span class="muted">{busy ? 'Passing the gates…' : hint}</span>
        </div>
      )}
    </div>
  );
}
