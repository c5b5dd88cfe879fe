const setOf = (words: string): Set<string> => new Set(words.split(/\s+/));

// Words that other languages share or borrow ("in", "is", "to", "test", "code") are in neither list.
const ENGLISH = setOf(`the and with that this these those from are were been has have it its not should must will would
  can when which what where while each every all any into than then there they their our you your only now after before
  because but or if both more some does new same without done made wrote built works work pass passes fail fails add
  adds fix fixes create implement ensure verify write remove use uses make run runs stuff things everything`);
const SHARED = setOf('a an as at be by for i in is of on to was we');
const FOREIGN = setOf(`der das und ist nicht mit ein eine einen wird wurde werden auf zu von dem im sind auch bei nach
  le les des une est et dans pour avec sur pas du au sont qui que la el los las una con para por del se en de
  il di che sono della gli uma dos em foi het een van niet zijn voor wordt och att som inte har og ikke til er
  nie jest oraz dla na je ja ei ve bir ile yang dan untuk dengan`);

/** Whether English word lists can judge this text. In doubt they can't, so that they raise no false alarm. */
export function isEnglish(text: string): boolean {
  const words = text
    .slice(0, 20_000)
    .toLowerCase()
    .split(/[\s,;:!?()"*]+/)
    .map((word) => word.replace(/\.$/, ''))
    .filter((word) => /^[\p{L}\p{M}。、，]+$/u.test(word));
  let english = 0;
  let shared = 0;
  let foreign = 0;
  for (const word of words) {
    // Scripts without spaces pack many words into one run.
    if (/[^a-z]/.test(word)) foreign += /[\u0e00-\u0eff\u3040-\u9fff]/.test(word) ? word.length / 2 : 1;
    else if (FOREIGN.has(word)) foreign++;
    else if (SHARED.has(word)) shared++;
    else if (ENGLISH.has(word) || (word.length > 4 && /(?:ed|ing|ly)$/.test(word))) english++;
  }
  if (foreign === 0) return english + shared / 2 >= 1 && english + shared / 2 >= words.length * 0.05;
  return english > foreign && english + shared >= words.length * 0.1;
}
