import { wordsIn } from './wording.ts';

const SUBJECT = /^(?:(?:The|This|A) )?`?([A-Za-z][\w]{2,60})(?:\.[a-z]{1,4}|\(\))?`? (.+)$/;
const EMPTY = new Set(
  `a an the this that which is are it its of for to and all with used simply just class function method file module
  component variable object responsible handles handle handling manages manage managing provides contains holds stores
  represents defines does performs returns related logic functionality operations`.split(/\s+/),
);

const stem = (word: string): string =>
  word
    .replace(/s$/, '')
    .replace(/(?<=.{3})(?:ing|ion|e[dr]|or|e)$/, '')
    .slice(0, 6);

/** "The UserService is a service for users": nothing is said that the name had not said. */
export function restatesName(sentence: string): boolean {
  const [, name = '', rest = ''] = (sentence.length <= 160 && SUBJECT.exec(sentence)) || [];
  const parts = wordsIn(name.replace(/([a-z])([A-Z])/g, '$1 $2')).map(stem);
  const words = wordsIn(rest);
  const said = words.filter((word) => !EMPTY.has(word));
  if (parts.length < 2 || words.length < 2 || /[a-z][A-Z]|[_`]/.test(rest)) return false;
  return said.length > 0 && said.every((word) => parts.includes(stem(word)));
}
