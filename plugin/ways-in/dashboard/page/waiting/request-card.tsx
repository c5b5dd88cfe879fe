import { useEffect, useState } from 'preact/hooks';
import type { Decided, Request, Review } from '../../routes/waiting.ts';
import { post } from '../frame/api.ts';
import { ItemLink, RoleBadge } from '../frame/badges.tsx';
import { useLive } from '../frame/live.ts';
import { Markdown } from '../frame/markdown.tsx';
import { href } from '../frame/route.ts';
import { Failure, Loading } from '../frame/states.tsx';
import { Diff } from './diff.tsx';
import { type Deciding, useAsShown, Verdict } from './verdict.tsx';

const KINDS: Record<Request['kind'], string> = {
  start: 'Approval to start',
  finish: 'Approval to finish',
  cascade: 'Held cascade',
};

const RESULTS: Record<Review['to'], string> = {
  work: 'Approving lets its work start.',
  review: 'Approving sends it to review.',
  terminal: 'Approving finishes it.',
  cancelled: 'Approving cancels it.',
};

const IN_RUN = { ...RESULTS, terminal: 'Approving lets its run merge and finish it.' };

function Evidence({ review: { evidence, files, unbound, commit, kind } }: { review: Review }) {
  if (kind === 'start') return null;
  return (
    <div class="request-evidence">
      <section>
        <h3>Checks {commit && <span class="id">at {commit.slice(0, 8)}</span>}</h3>
        {evidence.length === 0 && <p class="muted">None has run.</p>}
        {evidence.map(({ name, status, command, durationMs, output }) => (
          <details key={name} open={status !== 'passed'}>
            <summary>
              <span class={`badge badge-${status === 'passed' ? 'ok' : 'danger'}`}>{status}</span> {name}{' '}
              <span class="id">
                {command} · {(durationMs / 1000).toFixed(1)} s
              </span>
            </summary>
            <pre>{output || 'No output.'}</pre>
          </details>
        ))}
      </section>
      <section>
        <h3>
          Changed files <span class="muted">{files?.length}</span>
        </h3>
        {!files?.length && (
          <p class="muted">{files ? 'None.' : unbound || 'Unknown: the server has no checkout of this work.'}</p>
        )}
        <ul class="plain-list mono request-files">
          {files?.map((file) => (
            <li key={file}>{file}</li>
          ))}
        </ul>
      </section>
    </div>
  );
}

function Dossier({ latest, ...deciding }: { latest: Review } & Deciding) {
  const { shown, ...version } = useAsShown(latest);
  const { id, title, kind, to, texts, cautions, digest } = shown;
  const decide = (verdict: string, body: object) =>
    post<Decided>(`/dashboard/waiting/${id}/${verdict}`, body).then(({ outcome }) => `${title}: ${outcome}`);
  return (
    <>
      {shown.reason && <p>{shown.reason}.</p>}
      {cautions.map((caution) => (
        <p key={caution} class="notice">
          {caution}
        </p>
      ))}
      {texts.map(({ heading, by, body, cut }, at) => (
        <section key={at} class="request-note">
          <h3>
            {heading} {by && <span class="muted">by {by}</span>}
          </h3>
          <Markdown text={body} />
          {cut && <a href={href('item', { id })}>This is cut short. Read all of it before you decide.</a>}
        </section>
      ))}
      {shown.moreTexts > 0 && (
        <a href={href('item', { id })}>Read its {shown.moreTexts} other notes before you decide.</a>
      )}
      {shown.remarks.map(({ heading, lines }) => (
        <section key={heading} class="notice">
          <h3>{heading}</h3>
          <ul class="plain-list">
            {lines.map((line, at) => (
              <li key={at}>{line}</li>
            ))}
          </ul>
        </section>
      ))}
      <Evidence review={shown} />
      <Diff review={shown} />
      <Verdict
        {...deciding}
        {...version}
        yes="Approve"
        hint={`${(shown.heldByRun ? IN_RUN : RESULTS)[to]}${kind === 'cascade' ? ' Rejecting puts it on hold.' : ''}`}
        approve={() => decide('approve', { digest })}
        reject={(reason) => decide('reject', { reason })}
      />
    </>
  );
}

export function RequestCard({ request, opens, ...deciding }: { request: Request; opens: boolean } & Deciding) {
  const { id, title, kind, role, trail } = request;
  const [open, setOpen] = useState(opens);
  useEffect(() => void (opens && setOpen(true)), [opens]);
  const { data, error, loading, reload } = useLive<Review>(open ? `/dashboard/waiting/${id}` : undefined);
  return (
    <article class="card stack request" aria-label={title}>
      <header class="row">
        <span class={`badge badge-${kind === 'cascade' ? 'warn' : 'accent'}`}>{KINDS[kind]}</span>
        <h2>
          <ItemLink {...request} />
        </h2>
        <button type="button" class="quiet" aria-expanded={open} onClick={() => setOpen(!open)}>
          {open ? 'Hide' : 'Review'}
        </button>
        <p class="row muted">
          <RoleBadge role={role} /> <span class="id">{id}</span> {trail && <span>in {trail}</span>}
        </p>
      </header>
      {loading && <Loading />}
      {error && !data && <Failure error={error} retry={reload} />}
      {data && <Dossier latest={data} {...deciding} />}
    </article>
  );
}
