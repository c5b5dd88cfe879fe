/** The server's entry in a client's settings. */

import { isDeepStrictEqual } from 'node:util';
import { launcherPath, withoutPassword } from '../../project/installation.ts';
import type { Location } from '../../project/types.ts';
import { type Client, type Entry, SERVER } from './catalog.ts';
import { putJson, readJson } from './merge-json.ts';
import { defaultToml, putToml, readToml } from './merge-toml.ts';
import { type SettingsFile, unusable } from './settings-file.ts';
import { startWords } from './starter.ts';

interface Launch {
  words: unknown[];
  env: Record<string, string>;
}

export interface Merged {
  /** `outdated`: an earlier release wrote it and it still works, but it can't be rewritten without loss. */
  status: 'added' | 'present' | 'updated' | 'outdated' | 'different';
  entry: Entry;
  text: string;
  /** What a hook needs in order to reach the server's store. */
  hookEnv: Record<string, string>;
}

/** A desktop program has neither the shell's PATH nor the project as its current folder, so it gets full paths. */
function launchFor({ root, store }: Location, { host }: Client): Launch {
  const env: Launch['env'] = process.env.TASKORCH_DB ? { TASKORCH_DB: withoutPassword(store) } : {};
  if (host) return { words: startWords('mcp'), env };
  return { words: [process.execPath, launcherPath, 'mcp'], env: { TASKORCH_ROOT: root, ...env } };
}

function entryOf({ words, env }: Launch, { host }: Client): Entry {
  const variables = Object.keys(env).length > 0 && { [host === 'opencode' ? 'environment' : 'env']: env };
  return { ...(host === 'opencode' ? { command: words } : { command: words[0], args: words.slice(1) }), ...variables };
}

function launchIn(entry: unknown): Launch {
  const { command, args = [], env, environment }: Entry = Object(entry);
  return { words: [command, args].flat(), env: { ...Object(env ?? environment) } };
}

/** Before the hosts had hooks, their entries were like a desktop program's. */
const isOfEarlierRelease = ({ words, env }: Launch, root: string): boolean =>
  env.TASKORCH_ROOT === root && words.length === 3 && /launcher\.cjs$/.test(String(words[1])) && words[2] === 'mcp';

function withEntry(settings: SettingsFile, { syntax, key, top }: Client, entry: Entry): string | undefined {
  const text = syntax === 'toml' ? putToml(settings, key, entry) : putJson(settings, syntax, [key, SERVER], entry);
  if (text === undefined || !top) return text;
  const [next, [name, value]] = [{ ...settings, text }, top];
  if (syntax === 'toml') return defaultToml(next, name, value);
  return readJson(next, syntax, [name]) === undefined ? putJson(next, syntax, [name], value) : text;
}

export function mergeEntry(settings: SettingsFile, client: Client, location: Location): Merged {
  const { syntax, key } = client;
  const ours = launchFor(location, client);
  const misread = [...ours.words, ...Object.values(ours.env)].map(String).find((word) => client.variable?.test(word));
  if (misread) throw unusable(misread, `${client.title} would read part of this as a variable`, 'Rename the folder');

  const existing = syntax === 'toml' ? readToml(settings, key) : readJson(settings, syntax, [key, SERVER]);
  const theirs = launchIn(existing);
  const { TASKORCH_ROOT: _, ...env } = { ...theirs.env, ...ours.env };
  const hookEnv = Object.fromEntries(Object.entries(env).filter(([name]) => /^TASKORCH_(DB|PROJECT)$/.test(name)));
  const fresh = { ...entryOf(ours, client), ...client.extra };
  const merged = (status: Merged['status'], text = settings.text, entry = fresh) => ({ status, entry, text, hookEnv });
  if (existing === undefined) return merged('added', withEntry(settings, client, fresh));

  // Settings that the user added beside ours, such as a time-out, make no difference, and are kept.
  if (Object.entries(ours.env).some(([name, value]) => theirs.env[name] !== value)) return merged('different');
  if (isDeepStrictEqual(theirs.words, ours.words)) return merged('present');
  if (!client.host || !isOfEarlierRelease(theirs, location.root)) return merged('different');
  const { env: _replaced, ...kept }: Entry = Object(existing);
  const updated = { ...fresh, ...kept, ...entryOf({ words: ours.words, env }, client) };
  const text = withEntry(settings, client, updated);
  return text === undefined ? merged('outdated') : merged('updated', text, updated);
}
