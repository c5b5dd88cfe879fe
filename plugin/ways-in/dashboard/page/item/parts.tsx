import type { ComponentChildren } from 'preact';

export const Section = ({
  title,
  aside,
  children,
}: {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}) => (
  <section class="item-section" aria-label={title}>
    <div class="item-section-head">
      <h2>{title}</h2>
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
