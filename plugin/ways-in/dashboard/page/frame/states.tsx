import type { ComponentChildren } from 'preact';
import { TASKORCH } from '../sign-in/program.ts';

/** The children say what to do next. */
export const Empty = ({ title, children }: { title?: string; children?: ComponentChildren }) => (
  <div class="state">
    {title && <p class="state-title">{title}</p>}
    <div class="muted">{children}</div>
  </div>
);

export const Loading = ({ what }: { what?: string }) => (
  <div class="state state-loading muted" role="status">
    Loading{what && ` ${what}`}… If this lasts, check that <code>{TASKORCH} serve</code> is running.
  </div>
);

export const Failure = ({ error, retry }: { error: Error | string; retry?: () => void }) => (
  <div class="notice notice-danger failure" role="alert">
    <span>{typeof error === 'string' ? error : error.message}</span>
    {retry && (
      <button type="button" onClick={retry}>
        Try again
      </button>
    )}
  </div>
);
