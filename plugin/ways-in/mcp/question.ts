/** A question as an MCP elicitation, and what its result means. */

import type { ElicitRequestFormParams, ElicitResult } from '@modelcontextprotocol/sdk/types.js';
import { plain } from '../../rules/text/printable.ts';
import type { Answer, Question } from '../../work/call/call.ts';

export const formOf = ({ lines, hint }: Question): ElicitRequestFormParams => ({
  message: plain(lines.join('\n')),
  requestedSchema: {
    type: 'object',
    properties: {
      approve: { type: 'boolean', title: 'Approve', description: hint, default: false },
      reason: { type: 'string', title: 'If not, why' },
    },
  },
});

/** Some hosts accept every form by themselves, with nothing filled in. That is nobody's yes, and nobody's no. */
export function answerOf({ action, content }: ElicitResult): Answer {
  const typed = typeof content?.reason === 'string' ? content.reason : '';
  const reason = typed.slice(0, 2000).toWellFormed().replaceAll('\0', '').trim() || undefined;
  if (action === 'cancel') return { verdict: 'none' };
  if (action === 'accept' && content?.approve === true) return { verdict: 'yes' };
  return action === 'decline' || content?.approve === false || reason ? { verdict: 'no', reason } : { verdict: 'none' };
}
