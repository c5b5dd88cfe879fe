/** Which stored items a list of GitHub issues means. A list is any selection, in any file, so its path says nothing. */
import type { Entry } from '../../../rules/history/entry.ts';
import type { PlannedItem } from '../source/plan.ts';

type Baselines = Map<string, { id: string; seen: NonNullable<Entry<'imported'>['detail']['seen']> }>;

/** No repository has a space in its name. */
const UNNAMED = 'issue list ';

/** A key is `owner/name#12`, or `#12` where the list did not name its repository. */
function partsOf(key: string): [repository: string, number: string] {
  const at = key.indexOf('#');
  return [key.slice(0, at), key.slice(at)];
}

function byRepository(entries: Entry<'imported'>[]): Map<string, Baselines> {
  const repositories = new Map<string, Baselines>();
  const latest = new Map(entries.map(({ itemId, detail }) => [itemId, detail]));
  for (const [id, { key, origin, seen = {} }] of latest) {
    const [repository, number] = partsOf(key);
    const name = repository || origin;
    if (id) repositories.set(name, (repositories.get(name) ?? new Map()).set(number, { id, seen }));
  }
  return repositories;
}

/** Where one side has no repository's name, `resembles` says whether the two are the same. */
export function issueBaselines(
  entries: Entry<'imported'>[],
  items: PlannedItem[],
  resembles: (items: PlannedItem[], known: Baselines) => boolean,
): { origin: string; known: Baselines } {
  const repositories = byRepository(entries);
  const home = partsOf(items[0]?.key ?? '#')[0];
  const listed = items.flatMap((item) => {
    const [repository, key] = partsOf(item.key);
    return repository === home ? [{ ...item, key }] : [];
  });
  const alike = [...repositories].filter(
    ([name, issues]) => (!home || name.startsWith(UNNAMED)) && resembles(listed, issues),
  );
  const known: Baselines = new Map();
  for (const { key } of items) {
    const [repository, number] = partsOf(key);
    const others = repository === home ? alike.map(([, issues]) => issues) : [];
    const baseline = [repositories.get(repository), ...others].find((issues) => issues?.has(number))?.get(number);
    if (baseline) known.set(key, baseline);
  }
  return { origin: home || (alike[0]?.[0] ?? `${UNNAMED}${entries.length + 1}`), known };
}
