import type { Priority, Role } from '../../../../rules/model/item.ts';
import { capitalised } from '../../../../rules/text/text.ts';
import { href } from './route.ts';

/** `label` replaces the role's name, as "done" or "cancelled" does. */
export const RoleBadge = ({ role, label, unverified }: { role: Role; label?: string | null; unverified?: boolean }) =>
  unverified ? (
    <span class="role role-unverified">Not verified yet</span>
  ) : (
    <span class={`role role-${role}`}>{label || capitalised(role)}</span>
  );

/** An item's role, or how it ended. */
export const Standing = ({
  role,
  outcome,
  unverified,
}: {
  role: Role;
  outcome?: string | null;
  unverified?: boolean;
}) => <RoleBadge role={role} label={outcome && capitalised(outcome)} unverified={unverified} />;

export const ItemLink = ({ id, title }: { id: string; title: string }) => (
  <a class="item-name" href={href('item', { id })}>
    {title}
  </a>
);

export const PriorityBadge = ({ priority }: { priority: Priority }) => (
  <span
    class={`priority priority-${priority}`}
    role="img"
    aria-label={`${priority} priority`}
    title={`${priority} priority`}
  >
    <i />
    <i />
    <i />
  </span>
);

export const Progress = ({ done, total }: { done: number; total: number }) => (
  <span class="progress">
    <progress value={done} max={total || 1} aria-label={`${done} of ${total} done`} />
    <span aria-hidden="true">
      {done}/{total}
    </span>
  </span>
);
