import { TASKORCH } from '../../../../project/installation.ts';
import { onStage } from '../../../demo/stage.ts';
import { tellStory } from '../../../demo/story.ts';
import { print } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = async () => {
  print('A scripted agent takes a feature through its gates, in a scratch repository.');
  print('The server, the hooks and the test are real; your own files are not touched.');
  await onStage(tellStory);
  print(`\nThe feature closed only once its test passed. To gate your own project, run "${TASKORCH} init" in it.`);
  return 0;
};
