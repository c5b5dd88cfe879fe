/** `{a,b}` may hold slashes, so it is written out before a pattern is split. */
export function alternatives(pattern: string): string[] {
  const [, before, choices, after] = /^(.*?)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(pattern) ?? [];
  return choices ? choices.split(',').flatMap((choice) => alternatives(`${before}${choice}${after}`)) : [pattern];
}

export function namePattern(part: string): RegExp {
  const source = part.replace(/\[!?\w[\w-]*\]|\W/g, (token) => {
    if (token.length > 1) return token.replace('!', '^');
    return token === '*' ? '.*' : token === '?' ? '.' : `\\${token}`;
  });
  return new RegExp(`^${source}$`, 's');
}

function fits([part, ...rest]: string[], names: string[]): boolean {
  // A pattern that names a folder takes all that is in it.
  if (part === undefined) return true;
  if (part === '**') return names.some((_, at) => fits(rest, names.slice(at)));
  const [name] = names;
  return name !== undefined && (name === part || namePattern(part).test(name)) && fits(rest, names.slice(1));
}

/** As in .gitignore, a pattern with no slash is for a name at any depth. */
export const matchesGlob = (glob: string, path: string): boolean =>
  alternatives(glob.replaceAll('\\', '/')).some((pattern) => {
    const parts = pattern.split('/').filter((part) => part && part !== '.');
    return fits(pattern.replace(/\/$/, '').includes('/') ? parts : ['**', ...parts], path.split('/'));
  });
