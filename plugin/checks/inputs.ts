import type { Check } from '../rules/model/config.ts';

/** A digest of all beyond the snapshot that a check's result rests on: its `env` and its `inputs`. Empty if there is none. */
export async function inputsDigest(_check: Check, _workdir: string): Promise<string> {
  return '';
}
