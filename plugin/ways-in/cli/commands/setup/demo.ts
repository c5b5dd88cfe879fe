import { TASKORCH } from '../../../../project/installation.ts';
import { onStage } from '../../../demo/stage.ts';
import { tellStory } from '../../../demo/story.ts';
import { print } from '../../../terminal/terminal.ts';
import type { Run } from '../../frame/command.ts';

export const run: Run = async () => {
  print('A scripted agent takes a feature through its gates, and then a plan, in a scratch repository.');
  print('The server, the hooks, the runner and the test are real; your own files are not touched.');
  await onStage(tellStory);
  print(
    `\nEach piece of work was done only once its test passed. To gate your own project, run "${TASKORCH} init" in it.`,
  );
  return 0;
};
