/** What one version of a tracked file may change. It adds and rewords, and takes no gate away. */
import { digestOf } from '../text/digest.ts';
import type { KnownLine } from './known-line.ts';
import { placesOf } from './match-lines.ts';
import type { PlanEntry, PlanFile, PlanLink } from './plan-file.ts';

const MOST_REMEMBERED = 8;

export interface Revision {
  /** The plan under the keys of its items. */
  plan: PlanFile;
  lines: KnownLine[];
  /** The keys of the lines that this copy has in a wording that another has since changed. */
  outdated: Set<string>;
}

interface Circumstances {
  known: KnownLine[];
  matched: Map<PlanEntry, KnownLine>;
  /** Tells this checkout and branch from others. */
  place: string;
  /** A person asks for the file to be taken as it is. */
  asItIs: boolean;
  /** The keys of the lines whose items will follow them to another heading. */
  movable?: ReadonlySet<string>;
}

const wordingOf = ({ id, title, details, priority }: PlanEntry): string =>
  digestOf([id, title, details, priority]).slice(0, 8);

/** All of a plan but its marks. */
export const versionOf = ({ title, description, entries, links }: PlanFile): string =>
  digestOf([title, description, links, entries.map((one) => [wordingOf(one), one.parentKey, one.tags])]).slice(0, 12);

/**
 * `seen` has "DIGEST PLACE" for each form that something has had, the latest first. To go back to one is an edit only
 * where the latest was made. Anywhere else it is a copy that has not caught up.
 */
export const isOutdated = (seen: string[], digest: string, place: string): boolean =>
  !seen[0]?.endsWith(` ${place}`) && seen.slice(1).some((one) => one.startsWith(`${digest} `));

export const isLatest = (seen: string[], digest: string): boolean => seen[0]?.startsWith(`${digest} `) === true;

export const remember = (seen: string[], digest: string, place: string, most = MOST_REMEMBERED): string[] =>
  isLatest(seen, digest)
    ? seen
    : [`${digest} ${place}`, ...seen.filter((one) => !one.startsWith(`${digest} `))].slice(0, most);

/** A heading over lines that are all elsewhere in the store would be an empty item that holds its plan for ever. */
function withoutEmptyGroups(entries: PlanEntry[], { matched, movable }: Circumstances): PlanEntry[] {
  const needed = new Set<string | undefined>();
  const kept = entries.toReversed().filter((entry) => {
    const line = matched.get(entry);
    if (line && !movable?.has(line.key)) return true;
    if (!line && entry.kind === 'group' && !needed.has(entry.key)) return false;
    return needed.add(entry.parentKey);
  });
  return kept.reverse();
}

function keysFor(entries: PlanEntry[], { known, matched }: Circumstances): Map<string | undefined, string> {
  const used = new Set(known.map(({ key }) => key));
  const keys = new Map<string | undefined, string>();
  for (const entry of entries) {
    let key = matched.get(entry)?.key ?? entry.key;
    for (let use = 2; !matched.has(entry) && used.has(key); use++) key = `${entry.key}~${use}`;
    used.add(key);
    keys.set(entry.key, key);
  }
  return keys;
}

/** A wait that was stated stays. One that came from the order stays until the two lines change places. */
function linksKept(old: KnownLine[], positions: Map<string, number>): PlanLink[] {
  return old.flatMap(({ key: blockedKey, waitsFor = [], follows = [] }) => {
    const isBefore = (key: string) => (positions.get(key) ?? -1) < (positions.get(blockedKey) ?? 0);
    return [
      ...waitsFor.map((blockerKey) => ({ blockerKey, blockedKey, stated: true })),
      ...follows.filter(isBefore).map((blockerKey) => ({ blockerKey, blockedKey, stated: false })),
    ];
  });
}

const union = (...lists: (string[] | undefined)[]): string[] | undefined => {
  const all = [...new Set(lists.flatMap((list) => list ?? []))];
  return all.length ? all : undefined;
};

export function revise(file: PlanFile, circumstances: Circumstances): Revision {
  const { matched, place, asItIs } = circumstances;
  const places = new Map(placesOf(file.entries).map((found, at) => [file.entries[at], found]));
  const present = withoutEmptyGroups(file.entries, circumstances);
  const keys = keysFor(present, circumstances);
  const positions = new Map([...keys.values()].map((key, at) => [key, at]));
  const links = file.links.flatMap((link) => {
    const [blockerKey, blockedKey] = [keys.get(link.blockerKey), keys.get(link.blockedKey)];
    return blockerKey && blockedKey ? [{ ...link, blockerKey, blockedKey }] : [];
  });
  const allLinks = asItIs ? links : [...linksKept([...matched.values()], positions), ...links];
  const waits = new Map<string, PlanLink[]>();
  for (const link of allLinks) waits.get(link.blockedKey)?.push(link) ?? waits.set(link.blockedKey, [link]);

  const outdated = new Set<string>();
  const lines: KnownLine[] = [];
  const entries = present.map((entry, position): PlanEntry => {
    const [old, key] = [matched.get(entry), keys.get(entry.key) as string];
    const blockers = (stated: boolean) =>
      union(waits.get(key)?.flatMap((link) => (link.stated === stated ? link.blockerKey : [])));
    const tags = union(asItIs ? [] : old?.tags, entry.tags);
    const isOld = old && !asItIs && isOutdated(old.wordings, wordingOf(entry), place);
    if (isOld) outdated.add(key);
    const words = isOld
      ? { id: old.id, titles: old.titles, wordings: old.wordings }
      : {
          id: entry.id,
          titles: [...new Set([entry.title, ...(old?.titles ?? [])])].slice(0, MOST_REMEMBERED),
          wordings: remember(old?.wordings ?? [], wordingOf(entry), place),
        };
    const { under = '', after = '' } = places.get(entry) ?? {};
    const boxes = Math.max(entry.marks.length, old?.boxes ?? 0);
    const gates = { tags, waitsFor: blockers(true), follows: blockers(false) };
    lines.push({ key, kind: entry.kind, ...words, position, under, after, boxes, ...gates });
    return { ...entry, key, parentKey: keys.get(entry.parentKey), tags };
  });
  const known = allLinks.filter(({ blockerKey }) => positions.has(blockerKey));
  return { plan: { ...file, entries, links: known }, lines, outdated };
}

/** Without labels such as `[P]`, which a title leaves out. */
const lettersOf = (line: string): string => line.replace(/\[[^\]]*(?:\]|$)|[^\p{L}\p{N}]/gu, '');

/** A save that stops in the middle of a line leaves the start of one that we know. */
export function withoutCutLine(file: PlanFile, text: string, known: KnownLine[]): PlanFile {
  const last = file.entries.at(-1);
  const box = last?.marks.at(-1);
  if (!box || file.format === 'ralph' || /[\r\n]/.test(text.slice(box.end))) return file;
  const cut = lettersOf(text.slice(box.end));
  const wholes = known.flatMap(({ id = '', titles }) => titles.map((title) => lettersOf(`${id} ${title}`)));
  if (wholes.includes(cut) || !wholes.some((whole) => whole.startsWith(cut))) return file;
  return { ...file, entries: file.entries.slice(0, -1) };
}
