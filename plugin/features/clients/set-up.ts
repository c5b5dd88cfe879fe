import { isDeepStrictEqual } from 'node:util';
import { launcherPath, withoutPassword } from '../../project/installation.ts';
import type { Location } from '../../project/types.ts';
import { type Client, type Entry, namedClient, SERVER } from './catalog.ts';
import { mergeJson } from './merge-json.ts';
import { mergeToml } from './merge-toml.ts';
import { openSettings, unusable } from './settings-file.ts';

interface SetUp {
  file: string;
  status: 'added' | 'present' | 'different';
  entry: Entry;
  lines: string[];
}

/** Full paths throughout: a desktop program has neither the shell's PATH nor the project as its current folder. */
function entryFor({ root, store }: Location, client: Client): Entry {
  const env = { TASKORCH_ROOT: root, ...(process.env.TASKORCH_DB && { TASKORCH_DB: withoutPassword(store) }) };
  return { command: process.execPath, args: [launcherPath, 'mcp'], env, ...client.extra };
}

/** Settings that the user added beside ours, such as a time-out, make no difference. */
function startsTheSame(existing: unknown, entry: Entry): boolean {
  const { command, args, env }: Partial<Entry> = Object(existing);
  const sameEnv = Object.entries(entry.env).every(([name, value]) => env?.[name] === value);
  return sameEnv && command === entry.command && isDeepStrictEqual(args, entry.args);
}

/** Reads and judges the client's settings. Only the function that it returns writes. */
export function prepareClient(name: string, location: Location): () => SetUp {
  const client = namedClient(name);
  const file = client.file(location.root);
  const entry = entryFor(location, client);
  const misread = [entry.command, ...entry.args, ...Object.values(entry.env)].find((path) =>
    client.variable?.test(path),
  );
  if (misread) throw unusable(misread, `${client.title} would read the $ as a variable`, 'Rename the folder');

  const settings = openSettings(file);
  const merged = (client.syntax === 'toml' ? mergeToml : mergeJson)(file, settings, client, entry);
  const warnings = settings.utf16 ? [`The file is UTF-16. Save it as UTF-8 if ${client.title} does not read it.`] : [];
  const report = (status: SetUp['status'], ...lines: string[]): SetUp => ({
    file,
    status,
    entry,
    lines: [...lines, ...warnings],
  });
  return () => {
    if ('text' in merged) {
      settings.save(merged.text);
      return report('added', `Added ${SERVER} to ${file}.`, client.next);
    }
    if (startsTheSame(merged.existing, entry)) return report('present', `${file} has ${SERVER} already.`);
    return report(
      'different',
      `${file} has a different ${SERVER} entry, which was left as it is.`,
      `Remove or rename it and run this again, to get: ${JSON.stringify(entry)}`,
    );
  };
}
