import { ROLES } from '../../../../rules/model/item.ts';
import { capitalised, plural } from '../../../../rules/text/text.ts';
import type { TrendsReply } from '../../routes/activity.ts';
import { useLive } from '../frame/live.ts';
import { href, queryOf } from '../frame/route.ts';
import { Failure, Loading } from '../frame/states.tsx';

export function span(seconds: number): string {
  const units = [
    ['d', 86_400],
    ['h', 3600],
    ['min', 60],
  ] as const;
  const [unit, size] = units.find(([, length]) => seconds >= length) ?? ['s', 1];
  return `${Number((seconds / size).toFixed(seconds / size < 10 ? 1 : 0))} ${unit}`;
}

function Bars({ rows, none }: { rows: { name: string; value: number; text: string }[]; none: string }) {
  if (rows.length === 0) return <p class="muted">{none}</p>;
  const most = Math.max(...rows.map(({ value }) => value)) || 1;
  return (
    <ul class="plain-list activity-bars">
      {rows.map(({ name, value, text }) => (
        <li key={name}>
          <span>{name}</span> <progress value={value} max={most} aria-hidden="true" /> <span class="muted">{text}</span>
        </li>
      ))}
    </ul>
  );
}

export function Trends({ root }: { root?: string }) {
  const { data, error, loading, reload } = useLive<TrendsReply>(`/dashboard/trends${queryOf({ root })}`);
  if (loading) return <Loading what="trends" />;
  if (!data) return error ? <Failure error={error} retry={reload} /> : null;
  const { automatic, total, percent } = data.cascades;
  const refusals = Object.entries(data.refusals).map(([name, value]) => ({ name, value, text: `${value}` }));
  const stays = ROLES.flatMap((role) => {
    const time = data.timeInRole[role];
    if (!time) return [];
    const text = `${span(time.meanSeconds)} · ${plural(time.stays, 'stay')}`;
    return { name: capitalised(role), value: time.meanSeconds, text };
  });
  return (
    <>
      <section class="card" aria-label="Refusals by gate">
        <div class="activity-head">
          <h2>Refusals by gate</h2>
          {refusals.length > 0 && <a href={href('activity', { kind: 'refused' })}>See them</a>}
        </div>
        <Bars rows={refusals} none="No gate has refused a move." />
      </section>
      <section class="card" aria-label="Mean time in each role">
        <h2>Mean time in each role</h2>
        <Bars rows={stays} none="Start an item: a stay counts once it has ended." />
      </section>
      <section class="card activity-share" aria-label="Automatic cascades">
        <h2>Automatic cascades</h2>
        {total ? (
          <>
            <p>
              <strong>{percent}%</strong>{' '}
              <span class="muted">
                {automatic} of {plural(total, 'cascade')}
              </span>
            </p>
            <progress value={automatic} max={total} aria-hidden="true" />
          </>
        ) : (
          <p class="muted">None yet. Start or finish a child, and its parent follows.</p>
        )}
      </section>
      <p class="muted">Trends cover the latest 5,000 events of each kind.</p>
    </>
  );
}
