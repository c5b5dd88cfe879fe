import { parse, stringify, TomlError } from 'smol-toml';
import { type Entry, SERVER } from './catalog.ts';
import { type SettingsFile, unusable } from './settings-file.ts';

function read(text: string): Record<string, unknown> | TomlError {
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' });
  } catch (error) {
    if (error instanceof TomlError) return error;
    throw error;
  }
}

function topValue({ file, text }: SettingsFile, key: string): unknown {
  const settings = read(text);
  if (settings instanceof TomlError) {
    throw unusable(`${file}:${settings.line}`, settings.message.split('\n', 1).join(''));
  }
  return settings[key];
}

export const readToml = (settings: SettingsFile, key: string): unknown => Object(topValue(settings, key))[SERVER];

/** At the start, since a later key would belong to a table. Editors look for `#:schema` on the first line. */
export function defaultToml(settings: SettingsFile, key: string, value: unknown): string {
  const { text, eol } = settings;
  if (topValue(settings, key) !== undefined) return text;
  return text.replace(/^(#:schema.*\r?\n)?/, (first) => first + stringify({ [key]: value }).trim() + eol + eol);
}

/** The text with our entry. Undefined if that would replace one which has been laid out by hand. */
export function putToml(settings: SettingsFile, key: string, entry: Entry): string | undefined {
  const { file, text, eol } = settings;
  const table = (value: unknown): string =>
    stringify({ [key]: { [SERVER]: value } })
      .trim()
      .replaceAll('\n', eol);
  const existing = readToml(settings, key);
  if (existing !== undefined) {
    return text.includes(table(existing)) ? text.replace(table(existing), () => table(entry)) : undefined;
  }

  const gap = text === '' ? '' : text.endsWith('\n') ? eol : eol + eol;
  const merged = text + gap + table(entry) + eol;
  if (Array.isArray(topValue(settings, key)) || read(merged) instanceof TomlError) {
    const line = text.split('\n').findIndex((each) => new RegExp(`^[\\s["']*${key}`).test(each)) + 1;
    const fix = `Write each server as a [${key}.NAME] table`;
    throw unusable(`${file}:${line}`, `no table can be added to ${key} as it is written`, fix);
  }
  return merged;
}
