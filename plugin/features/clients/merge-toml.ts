import { parse, stringify, TomlError } from 'smol-toml';
import type { Client } from './catalog.ts';
import { type Entry, type Merged, SERVER } from './catalog.ts';
import { type SettingsFile, unusable } from './settings-file.ts';

function read(text: string): Record<string, unknown> | TomlError {
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (error instanceof TomlError) return error;
    throw error;
  }
}

export function mergeToml(file: string, { text, eol }: SettingsFile, { key }: Client, entry: Entry): Merged {
  const settings = read(text);
  if (settings instanceof TomlError) {
    throw unusable(`${file}:${settings.line}`, settings.message.split('\n', 1).join(''));
  }
  const servers = settings[key];
  const existing: unknown = Object(servers)[SERVER];
  if (existing !== undefined) return { existing };

  const gap = text === '' ? '' : text.endsWith('\n') ? eol : eol + eol;
  const merged = text + gap + `${stringify({ [key]: { [SERVER]: entry } }).trim()}\n`.replaceAll('\n', eol);
  if (Array.isArray(servers) || read(merged) instanceof TomlError) {
    const line = text.split('\n').findIndex((each) => new RegExp(`^[\\s["']*${key}`).test(each)) + 1;
    const fix = `Write each server as a [${key}.NAME] table`;
    throw unusable(`${file}:${line}`, `no table can be added to ${key} as it is written`, fix);
  }
  return { text: merged };
}
