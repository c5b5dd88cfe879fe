/** The commands that settle what a plan file and the store disagree on. */
import { TASKORCH } from '../../project/installation.ts';
import { shellWord } from '../../rules/text/printable.ts';

const completeTree = (args: object): string => `${TASKORCH} call complete_tree ${shellWord(JSON.stringify(args))}`;

export const verifyCommand = (itemIds: string[]): string => completeTree({ itemIds });

export const cancelCommand = (rootId: string): string => completeTree({ rootId, trigger: 'cancel' });
