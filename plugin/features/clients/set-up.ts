import { relative } from 'node:path';
import type { Location } from '../../project/types.ts';
import { type Entry, type Host, namedClient, SERVER } from './catalog.ts';
import { type Merged, mergeEntry } from './entry.ts';
import { draftHooks } from './host-hooks.ts';
import { type Draft, openSettings } from './settings-file.ts';
import { draftSkills, SKILLS_FOLDER } from './skills.ts';
import { draftStarter, hasStarter, TYPED } from './starter.ts';

interface SetUp {
  file: string;
  status: Merged['status'];
  entry: Entry;
  lines: string[];
}

const changes = ({ settings, text }: Draft): boolean => text !== settings.text;

function aboutEntry(file: string, { status, entry }: Merged): string[] {
  const renew = `Remove or rename it and run this again, to get: ${JSON.stringify(entry)}`;
  return {
    added: [`Added ${SERVER} to ${file}.`],
    present: [`${file} has ${SERVER} already.`],
    updated: [`Brought ${SERVER} in ${file} up to date.`],
    outdated: [`${file} has ${SERVER} already, with this machine's paths. It works, and was left as it is.`, renew],
    different: [`${file} has a different ${SERVER} entry, which was left as it is.`, renew],
  }[status];
}

/** All that a host gets, the server's settings included. */
function draftHost(host: Host, root: string, server: Draft, merged: Merged): { drafts: Draft[]; lines: string[] } {
  const own = draftHooks(host, root, server, merged.hookEnv);
  const hooks = own.at(-1) ?? server;
  const skills = draftSkills(root);
  const starter = draftStarter();
  const shared = [...own.map(({ settings }) => relative(root, settings.file)), SKILLS_FOLDER].join(', ');
  const sharing = hasStarter
    ? `Commit ${shared}, so that worktrees and teammates have them. Each teammate runs this command once.`
    : `Keep ${shared} out of git: on Windows they hold this machine's paths.`;
  const lines = [
    changes(hooks) && `Put the hooks in ${hooks.settings.file}.`,
    skills.drafts.some(changes) && `Put the skills in ${SKILLS_FOLDER}.`,
    skills.kept.length > 0 && `Kept your own version of these skills: ${skills.kept.join(', ')}.`,
    starter.some(changes) && `Wrote ${TYPED}, which finds Node and taskorch on this machine.`,
    own.some(changes) && sharing,
  ];
  return { drafts: [...starter, ...own, ...skills.drafts], lines: lines.flatMap((line) => line || []) };
}

/** Reads and judges the client's settings. Only the function that it returns writes. */
export function prepareClient(name: string, location: Location): () => SetUp {
  const client = namedClient(name);
  const file = client.file(location.root);
  const settings = openSettings(file);
  const merged = mergeEntry(settings, client, location);
  const { status, entry, text } = merged;
  // Our hooks would not reach the store of a server that is started in some other way.
  const { drafts, lines } =
    client.host && status !== 'different'
      ? draftHost(client.host, location.root, { settings, text }, merged)
      : { drafts: [{ settings, text }], lines: [] };
  const next = drafts.some(changes) ? [client.next] : [];
  const warnings = settings.utf16 ? [`The file is UTF-16. Save it as UTF-8 if ${client.title} does not read it.`] : [];
  return () => {
    for (const draft of drafts) draft.settings.save(draft.text);
    return { file, status, entry, lines: [...aboutEntry(file, merged), ...lines, ...next, ...warnings] };
  };
}
