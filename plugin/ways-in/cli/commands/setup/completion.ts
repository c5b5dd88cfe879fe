import { invalid } from '../../../../rules/text/fault.ts';
import { didYouMean } from '../../../../rules/text/nearest.ts';
import { print } from '../../../terminal/terminal.ts';
import { bashScript } from '../../completion/bash.ts';
import { fishScript } from '../../completion/fish.ts';
import { COMMANDS } from '../../completion/words.ts';
import { zshScript } from '../../completion/zsh.ts';
import type { Run } from '../../frame/command.ts';

const SCRIPTS = new Map(Object.entries({ bash: bashScript, zsh: zshScript, fish: fishScript }));

export const run: Run = async ({ args: [shell = ''] }) => {
  // A path is taken too, so that `taskorch completion $SHELL` works.
  const script = SCRIPTS.get(shell.replace(/.*\//, '').toLowerCase());
  if (!script) {
    const names = [...SCRIPTS.keys()];
    throw invalid(`Unknown shell "${shell}".${didYouMean(shell, names)} Choose one of: ${names.join(', ')}.`);
  }
  print(script(COMMANDS));
  return 0;
};
