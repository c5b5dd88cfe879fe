import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { transcriptFolder } from '../../../features/run/agents/transcript.ts';
import type { Location } from '../../../project/types.ts';
import type { NewEntry } from '../../../rules/history/entry.ts';
import { oneLine } from '../../../rules/text/printable.ts';

/** The file of an attempt's transcript, while this machine has it. A stored name may have been imported from anywhere. */
export function transcriptOf(location: Location, entry: NewEntry): string | undefined {
  const name = entry.kind === 'run' && entry.detail.step === 'attempt' && entry.detail.transcript;
  const file = name && join(transcriptFolder(location), basename(name));
  return file && existsSync(file) ? file : undefined;
}

/** Never folded, so that it can be copied. */
export const transcriptLine = (file: string): string => `Transcript: ${oneLine(file)}`;
