import { readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { scratchFolder } from './scratch.ts';

/** A desktop's PATH: the system's programs, without a Node or a taskorch that may be among them. */
export function pathWithoutNode(): string {
  const folder = scratchFolder();
  const programs = new Map(['/bin', '/usr/bin'].flatMap((bin) => readdirSync(bin).map((name) => [name, bin])));
  for (const [name, bin] of programs) {
    if (!/^(node|nodejs|npm|npx|taskorch)$/.test(name)) symlinkSync(path.join(bin, name), path.join(folder, name));
  }
  return folder;
}
