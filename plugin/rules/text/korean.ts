import { Buffer } from 'node:buffer';

const range = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, at) => from + at);

/** Code page 949 gives the syllables that EUC-KR lacks, in Unicode's order, to the pairs of bytes that it leaves free. */
function addedSyllables(): Map<string, string> {
  const pairs = range(0xb0, 0xc8).flatMap((lead) => range(0xa1, 0xfe).flatMap((trail) => [lead, trail]));
  const common = new Set(new TextDecoder('euc-kr').decode(Uint8Array.from(pairs)));
  const free = range(0x81, 0xc6).flatMap((lead) =>
    [...range(0x41, 0x5a), ...range(0x61, 0x7a), ...range(0x81, lead < 0xa1 ? 0xfe : 0xa0)].map((trail) =>
      String.fromCharCode(lead, trail),
    ),
  );
  const syllables = range(0xac00, 0xd7a3).map((code) => String.fromCharCode(code));
  return new Map(syllables.filter((one) => !common.has(one)).map((one, at) => [free[at] ?? '', one]));
}

let added: Map<string, string> | undefined;

/** Node's TextDecoder knows only the EUC-KR part of Windows' Korean. Throws at bytes that are in neither. */
export function fromCodePage949(bytes: Buffer): string {
  added ??= addedSyllables();
  const decoder = new TextDecoder('euc-kr', { fatal: true });
  return bytes
    .toString('latin1')
    .replace(/[\x81-\xfe].?/gs, (pair) => added?.get(pair) ?? decoder.decode(Buffer.from(pair, 'latin1')));
}
