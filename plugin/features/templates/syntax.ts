import { parse as parseJson, printParseErrorCode, visit as visitJson } from 'jsonc-parser/lib/esm/main.js';
import { isScalar, visit } from 'yaml';
import { Abandoned, Report } from '../../config/report.ts';
import { parseDocuments } from '../../config/syntax.ts';
import { isRecord } from '../../rules/model/freeform.ts';
import { invalid } from '../../rules/text/fault.ts';
import { clip } from '../../rules/text/text.ts';

const MAX_DEPTH = 32;
const MAX_VALUES = 200_000;
const TOO_DEEP = `Values are nested over ${MAX_DEPTH} deep.`;

function refuseRepeat(seen: Set<unknown>, key: unknown, offset: number, report: Report): void {
  if (seen.has(key)) report.abandon(offset, `The key "${clip(String(key), 60)}" is given twice.`, 'Keep one.');
  seen.add(key);
}

function fromJson(text: string, report: Report): unknown {
  const options = { allowTrailingComma: true };
  const open: Set<unknown>[] = [];
  const begin = (offset: number): void => {
    if (open.push(new Set()) > MAX_DEPTH) report.abandon(offset, TOO_DEEP, 'Flatten them.');
  };
  const end = (): void => void open.pop();
  visitJson(
    text,
    {
      onObjectBegin: begin,
      onArrayBegin: begin,
      onObjectEnd: end,
      onArrayEnd: end,
      onObjectProperty: (key, offset) => refuseRepeat(open.at(-1) ?? new Set(), key, offset, report),
      onError: (code, offset) =>
        report.abandon(offset, `Not valid JSON: ${printParseErrorCode(code)}.`, 'Check its quotes and commas.'),
    },
    options,
  );
  return parseJson(text, [], options);
}

function fromYaml(text: string, report: Report): unknown {
  const [document, second] = parseDocuments(text, report).filter(
    ({ contents }) => contents && !(isScalar(contents) && contents.value === null),
  );
  if (second) report.abandon(second.range[0], 'A second document starts here.', 'Give each template its own file.');
  if (!document) return undefined;
  visit(document, {
    Map(_, { items }) {
      const seen = new Set();
      for (const { key } of items) if (isScalar(key)) refuseRepeat(seen, key.value, key.range?.[0] ?? 0, report);
    },
  });
  return document.toJS({ maxAliasCount: 2000 });
}

/** A copy with YAML's aliases and merges written out, and without the keys that were left empty. */
function plain(top: unknown): unknown {
  let left = MAX_VALUES;
  const copy = (value: unknown, depth: number): unknown => {
    if (depth > MAX_DEPTH) throw invalid(`${TOO_DEEP} Flatten them, and let no alias hold itself.`);
    if (--left < 0) throw invalid(`The file has over ${MAX_VALUES} values. Split it.`);
    if (Array.isArray(value)) return value.map((entry) => copy(entry, depth + 1));
    if (!isRecord(value)) return value;
    const filled = Object.entries(value).filter(([, entry]) => entry !== null);
    const { '<<': merged, ...own } = Object.fromEntries(filled.map(([key, entry]) => [key, copy(entry, depth + 1)]));
    return Object.fromEntries([...[merged].flat().filter(isRecord).reverse(), own].flatMap(Object.entries));
  };
  return copy(top, 0);
}

/** The value in a template's text. A syntax error is thrown, with its line. */
export function valueIn(original: string, json: boolean): unknown {
  const text = original
    .replace(/\r\n?/g, '\n')
    .replace(/^```\w*[ \t]*$/gm, '')
    .replace(/^[ \u00a0-]*(?:"?\w+"?:[ \u00a0]+)?/gm, (lead) => lead.replaceAll('\u00a0', ' '));
  const report = new Report(text);
  try {
    return plain(json ? fromJson(text, report) : fromYaml(text, report));
  } catch (error) {
    const [problem] = report.problems;
    if (!(error instanceof Abandoned) || !problem) throw error;
    throw invalid(`Line ${problem.line}: ${problem.message} ${problem.fix}`);
  }
}
