import type { Priority, Role } from '../../../../rules/model/item.ts';

export const ROLE_NAMES: Record<Role, string> = {
  queue: 'Queue',
  work: 'Work',
  review: 'Review',
  blocked: 'Blocked',
  terminal: 'Terminal',
};

/** `label` replaces the role's name, as "done" or "cancelled" does. */
export const RoleBadge = ({ role, label }: { role: Role; label?: string | null }) => (
  <span class={`role role-${role}`}>{label || ROLE_NAMES[role]}</span>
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
