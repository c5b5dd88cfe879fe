import { useState } from 'preact/hooks';
import type { Review } from '../../routes/waiting.ts';
import { TASKORCH } from '../sign-in/program.ts';

/** With more, each file opens on a click, so that the page stays quick. */
const MOST_OPEN_LINES = 600;

const KINDS: Record<string, string> = { '+': 'added', '-': 'removed', '@': 'hunk' };

function FileDiff({ patch, opens }: { patch: string; opens: boolean }) {
  const [open, setOpen] = useState(opens);
  const [header = '', ...rest] = patch.replace(/\n$/, '').split('\n');
  const first = rest.findIndex((line) => line.startsWith('@@'));
  const facts = rest.slice(0, first < 0 ? undefined : first).filter((line) => !/^(index|---|\+\+\+) /.test(line));
  const lines = [...facts, ...(first < 0 ? [] : rest.slice(first))];
  const count = (sign: string) => lines.filter((line) => line.startsWith(sign)).length;
  return (
    <details class="diff" open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary class="mono">
        {header.replace(/^diff --git "?a\/(.*?)"? "?b\/\1"?$/, '$1').replace(/^diff --git /, '')}{' '}
        <span class="muted">
          +{count('+')} −{count('-')}
        </span>
      </summary>
      {open && lines.length > 0 && (
        <pre>
          {lines.map((line, at) => (
            <span key={at} class={KINDS[line.charAt(0)]}>
              {`${line}\n`}
            </span>
          ))}
        </pre>
      )}
    </details>
  );
}

export function Diff({ review: { id, diff } }: { review: Review }) {
  if (!diff) return null;
  const opens = diff.text.split('\n', MOST_OPEN_LINES + 1).length <= MOST_OPEN_LINES;
  return (
    <section aria-label="The change">
      <h3>The change</h3>
      {diff.text.split(/^(?=diff --git |# ")/m).map((patch, at) => (
        <FileDiff key={at} patch={patch} opens={opens} />
      ))}
      {diff.cut && (
        <p class="notice">
          This is cut short.{' '}
          <code>
            {TASKORCH} diff {id}
          </code>{' '}
          prints all of it.
        </p>
      )}
    </section>
  );
}
