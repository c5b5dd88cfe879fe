import { useState } from 'preact/hooks';
import type { ItemReply, Relative } from '../../routes/item.ts';
import { ItemLink, Progress, RoleBadge } from '../frame/badges.tsx';
import { href } from '../frame/route.ts';
import { NewItem } from './new-item.tsx';
import { Section } from './parts.tsx';

const Rows = ({ items }: { items: (Relative & { relation?: string })[] }) => (
  <ul class="plain-list panel item-rows">
    {items.map(({ id, title, role, statusLabel, relation }) => (
      <li key={`${relation} ${id}`}>
        <span class={relation ? 'muted small' : 'id'}>{relation ?? id}</span>
        <ItemLink id={id} title={title} />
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
    <Section title="Dependencies" tally={links.length < linkCount && `${links.length} of ${linkCount}`}>
      <Rows items={links.toSorted((a, b) => b.relation.localeCompare(a.relation))} />
    </Section>
  ) : null;
