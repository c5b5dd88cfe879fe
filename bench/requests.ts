import type { Request } from './client.ts';

export const create = (item: object): Request => ['manage_items', { operation: 'create', items: [item] }, /"id"/];
export const advance = (itemId: string, trigger: string): Request => [
  'advance_item',
  { itemId, trigger },
  /"applied":true/,
];
export const get = (itemId: string): Request => ['query_items', { operation: 'get', itemId }, /"title"/];
export const context = (itemId: string): Request => ['get_context', { itemId }, /"title"/];
export const list = (filter: object): Request => [
  'query_items',
  { operation: 'search', limit: 50, ...filter },
  /"title"/,
];
export const NEXT: Request = ['get_next_item', {}, /"title"/];
export const SEARCH: Request = ['query_items', { operation: 'search', query: 'zebra' }, /zebra service/];

export function idsIn({ text }: { text: string }): string[] {
  return [...text.matchAll(/"(?:id|itemId)":"(\w+)"/g)].map(([, id = '']) => id);
}

export const idIn = (reply: { text: string }): string => idsIn(reply)[0] ?? '';
