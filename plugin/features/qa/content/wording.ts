const anyOf = (phrases: string, flags = 'i'): RegExp =>
  new RegExp(`\\b(?:${phrases.trim().split(/,\s+/).join('|')})\\b`, flags);

export const FILLER = anyOf(
  `(?:i|we)(?: have|['’]ve)? (?:now |also )?successfully, (?:has|have) been successfully (?:implemented|completed),
  ^successfully [a-z]{2,20}ed, (?:implementation|task|work) completed successfully,
  as (?:you )?requested(?! by| in), (?:as )?per your request,
  it (?:should|must) be noted, it(?: is|['’]s) (?:also )?(?:worth (?:noting|mentioning)|important to (?:note|mention)),
  please note that, needless to say, as you can see, as (?:previously |already )(?:mentioned|stated),
  as mentioned (?:above|earlier|before), (?:i|we)(?: am| are|['’]m|['’]re) (?:happy|pleased|glad|excited) to,
  (?:i|we)(?: have|['’]ve)? (?:went|gone) ahead and, let me know if, feel free to, hope this helps,
  (?:do not|don['’]t) hesitate, in conclusion, due to the fact that, at this point in time, it goes without saying,
  for all intents and purposes, (?:i|we) would like to (?:mention|note|point out), without further ado,
  after careful (?:consideration|analysis), last but not least`,
  'gi',
);

export const VAGUE = anyOf(
  `various, several, numerous, stuff, things?, everything, basically, essentially, actually, really, very, quite,
  generally, overall, somewhat, properly, appropriate(?:ly)?, necessary, relevant, robust, comprehensive, seamless(?:ly)?,
  thorough(?:ly)?, carefully, significant(?:ly)?, nice(?:ly)?, great, good, better, fine, some, a (?:lot|number|variety) of,
  as (?:expected|needed|intended), best practices, improvements, enhancements, aspects, high[- ]quality,
  (?:going|moving) forward`,
  'gi',
);

export const FILE =
  /\b[\w-]{1,80}\.(?:[cm]?[jt]sx?|py|go|rs|rb|java|kts?|cs|cc|cpp|[ch]|php|swift|exs?|sql|sh|md|json|ya?ml|toml|html|s?css|vue|svelte|tf|xml|txt|proto)\b(?<!\b(?:Node|Next|Vue)\.js)|\b(?:src|lib|docs?|tests?|app)\/\w|\b(?:Docker|Make)file\b/;

const NAME = /[\d`§]|[a-z][A-Z]|\w[_/]\w|[a-z]{2}\.[a-z]{2}|\b[A-Z]{2}|[a-z,] [A-Z][a-z]|\w\(/;

/** It holds a number, a name, a path or a quotation. */
export const isConcrete = (sentence: string): boolean => NAME.test(sentence);

export const DEED = anyOf(
  `[a-z]{2,20}[a-df-z]ed, built, rebuilt, (?:re)?wrote, (?:re)?written, made, split, set, cut, found, ran, took, put, kept,
  now, no longer, adds?, fix(?:es)?, removes?, replaces?, implements?, moves?, renames?`,
);

export const TEST_STATUS = anyOf(
  `(?:tests?|specs?|suites?|checks?|ci|pytest|vitest|jest|e2e)\\b[^\\n]{0,60}\\b(?:pass(?:es|ed|ing)?|fail(?:s|ed|ing)?|green|red|ok|skipped|not run),
  (?:passing|failing|passe[sd]|failed|green|no|\\d{1,6})(?: [\\w-]{1,20}){0,2} (?:tests?|specs?), untested, not tested,
  \\d{1,6} (?:passed|passing|failed|failing), (?:tested|verified) (?:by|with|on|in|through|against|manually),
  all (?:\\d{1,6} )?(?:pass|passed|passing|green), manually (?:tested|verified)`,
);

export const REASON = anyOf(
  'because, since, so that, so (?:a|an|the|it|we|no), to (?:avoid|prevent|keep|allow), due to, reasons?, rationale, why, trade-?offs?, instead of, rather than, otherwise, caused?',
);

export const APPROACH = anyOf(
  'approach, us(?:e[sd]?|ing), via, by [a-z]{2,20}ing, chose, decided, design, strategy, pattern, algorithm, implement(?:s|ed)?, replace[sd]?, added, moved, wraps?, based on',
);

export const FOR_SUCCESSOR = anyOf(
  `next, must, needs?, requires?, beware, caveats?, gotchas?, limit(?:s|ations?)?, known, follow-?ups?, remain(?:s|ing),
  not yet, never, do not, don['’]t, assumes?, depends on, warning, breaking, callers?, risks?, watch out`,
);

/** Scripts without spaces count a character as a word. */
export const wordsIn = (text: string): string[] =>
  text.toLowerCase().match(/[\u3040-\u9fff]|[^\P{L}\u3040-\u9fff]{1,60}|\p{N}{1,60}/gu) ?? [];

export const sentencesIn = (paragraph: string): string[] =>
  paragraph
    .replace(/\s+/g, ' ')
    .split(/(?<=[.!?]) |(?<=[。！？])/)
    .filter(Boolean);
