import { useState } from 'preact/hooks';
import type { ItemReply, Relative } from '../../routes/item.ts';
import { Progress, RoleBadge } from '../frame/badges.tsx';
import { href } from '../frame/route.ts';
import { NewItem } from './new-item.tsx';
import { Section } from './parts.tsx';

const Rows = ({ items }: { items: (Relative & { relation?: string })[] }) => (
  <ul class="item-list item-rows">
    {items.map(({ id, title, role, statusLabel, relation }) => (
      <li key={`${relation} ${id}`}>
        <span class={relation ? 'muted item-small' : 'id'}>{relation ?? id}</span>
        <a href={href('item', { id })}>{title}</a>
        <RoleBadge role={role} label={role === 'terminal' ? statusLabel : undefined} />
      </li>
    ))}
  </ul>
);

export function Children({ view: { item, children, progress } }: { view: ItemReply }) {
  const [adding, setAdding] = useState(false);
  const aside = (
    <>
      {progress && <Progress {...progress} />}
      <button type="button" class="quiet" onClick={() => setAdding(true)}>
        Add child
      </button>
    </>
  );
  return (
    <Section title="Children" aside={aside}>
      {children.length > 0 && <Rows items={children} />}
      {children.length < item.children && (
        <a href={href('tree', { root: item.id })}>See all {item.children} in the tree</a>
      )}
      {adding && <NewItem parentId={item.id} onClose={() => setAdding(false)} />}
    </Section>
  );
}

export const Dependencies = ({ view: { links, linkCount } }: { view: ItemReply }) =>
  linkCount ? (
    <Section
      title="Dependencies"
      aside={
        links.length < linkCount && (
          <span class="muted item-small">
            {links.length} of {linkCount}
          </span>
        )
      }
    >
      <Rows items={links.toSorted((a, b) => b.relation.localeCompare(a.relation))} />
    </Section>
  ) : null;
