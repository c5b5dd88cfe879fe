import type { ComponentChildren } from 'preact';

interface Props {
  title: string;
  /** Beside the title, such as "3 of 5". */
  tally?: string | false;
  aside?: ComponentChildren;
  children: ComponentChildren;
}

export const Section = ({ title, tally, aside, children }: Props) => (
  <section class="stack" aria-label={title}>
    <div class="line item-section-head">
      <h2>{title}</h2>
      {tally && <span class="muted small">{tally}</span>}
      {aside}
    </div>
    {children}
  </section>
);

const SHORT = new Intl.DateTimeFormat(undefined, {
  month: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
});

export const Time = ({ at }: { at: number }) => (
  <time dateTime={new Date(at).toISOString()} title={new Date(at).toLocaleString()}>
    {SHORT.format(at)}
  </time>
);
