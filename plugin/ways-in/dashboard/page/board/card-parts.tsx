import type { Card } from '../../routes/board.ts';
import { Progress } from '../frame/badges.tsx';

export const Holding = ({ card: { hold } }: { card: Card }) =>
  hold ? (
    <span class={`holding holding-${hold.kind}`} title={hold.text}>
      <span class="clipped">{hold.text}</span>
      {hold.more > 0 && <span>+{hold.more}</span>}
    </span>
  ) : null;

export const Claimant = ({ card: { claimedBy } }: { card: Card }) =>
  claimedBy ? (
    <span class="badge badge-accent clipped claimant" title={`Claimed by ${claimedBy}`}>
      <span class="visually-hidden">Claimed by </span>@{claimedBy}
    </span>
  ) : null;

/** Cancelled items are neither done nor left to do, so they are counted apart. */
export const Done = ({ card: { progress } }: { card: Card }) =>
  progress ? (
    <span class="line small at-end done-so-far">
      {progress.cancelled > 0 && <span class="muted clipped">{progress.cancelled} cancelled</span>}
      <Progress {...progress} />
    </span>
  ) : null;

export const Labels = ({ card: { type, tags } }: { card: Card }) => (
  <span class="item-labels">
    {[...new Set([type ?? [], tags].flat())].map((label) => (
      <span key={label} class="badge">
        {label}
      </span>
    ))}
  </span>
);
