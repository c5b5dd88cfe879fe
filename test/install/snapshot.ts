import { execFileSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import path from 'node:path';
import { packageRoot } from '../../plugin/project/installation.ts';
import { type Project, scratchProject } from '../support/scratch.ts';

/** A repository whose one commit is this working tree, so that a test of a clone also tests what is not committed. */
export function snapshot(): Project {
  const copy = scratchProject();
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  for (const file of execFileSync('git', listing, { cwd: packageRoot, encoding: 'utf8' }).split('\0')) {
    const source = path.join(packageRoot, file);
    if (file && existsSync(source)) cpSync(source, path.join(copy.dir, file));
  }
  copy.git('add', '--all');
  copy.git('commit', '--quiet', '--message=Snapshot');
  return copy;
}
