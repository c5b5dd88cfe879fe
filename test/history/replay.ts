/** Rebuilds a backlog from its history alone, as the records of an export. It knows no config and no gate. */

const BLANK = { role: 'queue' };

export function replay(history) {
  const [items, notes, links, plans, aliases] = [new Map(), new Map(), new Map(), new Map(), new Map()];
  for (const { at, itemId, writes = [] } of history) {
    const times = { createdAt: at, modifiedAt: at };
    for (const { created, set, alias, aliasRemoved, note, appended, noteRemoved, link, linkRemoved, plan } of writes) {
      if (created) items.set(itemId, { id: itemId, ...BLANK, ...times, roleChangedAt: at, ...created });
      if (set) items.set(itemId, { ...items.get(itemId), ...set });
      if (alias) aliases.set(`${itemId} ${alias}`, { itemId, alias });
      if (aliasRemoved) aliases.delete(`${itemId} ${aliasRemoved}`);
      if (note) {
        const key = `${itemId} ${note.key}`;
        const { id = note.id, createdAt = note.createdAt ?? at, body = '' } = notes.get(key) ?? {};
        notes.set(key, { itemId, ...times, ...note, id, createdAt, body: (appended ? body : '') + note.body });
      }
      if (noteRemoved) notes.delete([...notes].find(([, { id }]) => id === noteRemoved)?.[0]);
      if (link) {
        const { fromItemId: from, toItemId: to, ...rest } = link;
        const [sourceId, targetId] = link.type === 'IS_BLOCKED_BY' ? [to, from] : [from, to];
        links.set(link.id, { createdAt: at, sourceId, targetId, ...rest });
      }
      if (linkRemoved) links.delete(linkRemoved);
      if (plan) {
        const key = `${plan.rootId} ${plan.slug}`;
        plans.set(key, { ...times, ...plan, createdAt: plans.get(key)?.createdAt ?? plan.createdAt ?? at });
      }
    }
  }
  const all = { item: items, note: notes, dependency: links, plan: plans, alias: aliases };
  return Object.fromEntries(Object.entries(all).map(([kind, rows]) => [kind, [...rows.values()]]));
}
