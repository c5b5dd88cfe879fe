import { readFileSync } from 'node:fs';

function inProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return ''; // It has ended, or is another user's.
  }
}

/** The variables that each process above this one was started with, nearest first. Only Linux tells them. */
export function environmentsAbove(): NodeJS.ProcessEnv[] {
  const found: NodeJS.ProcessEnv[] = [];
  let pid = process.platform === 'linux' ? process.ppid : 0;
  while (pid > 1) {
    const pairs = inProc(pid, 'environ').split('\0');
    found.push(Object.fromEntries(pairs.map((pair) => pair.split(/=(.*)/s, 2))));
    pid = Number(/^PPid:\s*(\d+)/m.exec(inProc(pid, 'status'))?.[1]);
  }
  return found;
}
