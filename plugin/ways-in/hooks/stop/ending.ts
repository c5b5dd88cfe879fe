/** How an agent's last message ends its turn. The words are English; any other message is a `report`, or a question by its mark. */

export type Ending = 'question' | 'claim' | 'report';

const READ = 20_000;
/** A question may be followed by the choices. */
const CLOSING = 600;

const COURTESY = /\b(anything|something) else\b[^.?!\n]{0,60}\?/gi;
const QUESTION =
  /[?؟](?![\w=&.])|？|\b(please (confirm|choose|clarify|advise)|(let me know|tell me) (which|whether|how you|what you)|need your (decision|answer|input))\b/i;
const CLAIM =
  /\b(done|finished|completed?|implemented|fixed|resolved|all set|all green|good to go|ready (to|for) (merge|ship|review|use)|(now works|works now|is working)|(tests?|checks?|suite|everything)( \w+){0,2} (pass|passes|passed|passing|green))\b|✅/i;
const HEDGE =
  /\b(not|never|nothing|cannot|once|until|will|almost|nearly|partly|partially|half|so far)\b|n['’]t\b|['’]ll\b/i;
const DENIAL =
  /(\bnot|n['’]t) (yet |quite |fully )?(done|finish(ed)?|completed?|verified)\b|\bstill (working|in progress)\b/i;

export function endingOf(message: string): Ending {
  const whole = message.length > READ ? `${message.slice(0, READ / 2)}\n${message.slice(-READ / 2)}` : message;
  const prose = whole.replace(/```[\s\S]*?```|`[^`\n]*`/g, ' ').replace(COURTESY, ' ');
  if (QUESTION.test(prose.trimEnd().slice(-CLOSING))) return 'question';
  const claims = prose.split(/[.!,;:—\n]|\bbut\b/i).some((clause) => CLAIM.test(clause) && !HEDGE.test(clause));
  return claims && !DENIAL.test(prose) ? 'claim' : 'report';
}
