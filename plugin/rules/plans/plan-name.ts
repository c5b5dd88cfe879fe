/** What tells a plan's ids from another's: the `001-login` of `001-login/T014`. */
export function planName(path: string, branch?: string): string {
  const [file = '', folder] = path.split(/[\\/]/).reverse();
  const stem = file.replace(/\.\w+$/, '');
  return branch?.split('/').at(-1) || (stem === 'tasks' && folder) || stem;
}
