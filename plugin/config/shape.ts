import definition from '../../schemas/config.schema.json' with { type: 'json' };
import { spelled } from './spelling.ts';

/** The part of JSON Schema that config.schema.json uses to describe a value. */
export interface Shape {
  $ref?: string;
  type?: string | string[];
  enum?: (string | boolean)[];
  properties?: Record<string, Shape>;
  additionalProperties?: Shape | boolean;
  items?: Shape;
  definitions?: Record<string, Shape>;
  description?: string;
  'x-shorthand'?: string;
  'x-aliases'?: string[];
  'x-commas'?: boolean;
  'x-ignored'?: string;
}

export const CONFIG_SHAPE: Shape = definition;

export const resolved = (shape: Shape): Shape =>
  shape.$ref ? (CONFIG_SHAPE.definitions?.[shape.$ref.replace('#/definitions/', '')] ?? shape) : shape;

/** Whether the user chooses its keys, as for the checks or the traits. */
export const hasNames = (shape: Shape): boolean => typeof shape.additionalProperties === 'object';

export function shapeBelow({ items, additionalProperties, properties }: Shape, key: string | number): Shape {
  if (typeof key === 'number') return resolved(items ?? {});
  return resolved(typeof additionalProperties === 'object' ? additionalProperties : (properties?.[key] ?? {}));
}

export const allows = (shape: Shape, type: string): boolean => [shape.type].flat().includes(type);

/** The keys of `shape` that have an effect, which are the only ones worth suggesting. */
export const settingsIn = (shape: Shape): [string, Shape][] =>
  Object.entries(shape.properties ?? {}).filter(([, value]) => !value['x-ignored']);

/** Every name that those go by. */
export const keyNames = (shape: Shape): string[] =>
  settingsIn(shape).flatMap(([key, value]) => [key, ...(value['x-aliases'] ?? [])]);

/** The key of `shape` that `written` stands for, under any spelling or older name. */
export function canonicalKey(written: string, shape: Shape): string | undefined {
  const properties = shape.properties ?? {};
  if (Object.hasOwn(properties, written)) return written;
  return Object.keys(properties).find((key) => spelled(written, [key, ...(properties[key]?.['x-aliases'] ?? [])]));
}
