import type { Phase } from '../../rules/model/config.ts';

export interface ValueRule {
  type?: 'string' | 'number' | 'boolean' | 'array';
  enum?: unknown[];
  items?: ValueRule;
}

export interface Variable extends ValueRule {
  name: string;
  description?: string;
  required?: boolean;
  default?: unknown;
}

export interface Task {
  path: string;
  title: string;
  description?: string;
  type?: 'TASK' | 'MILESTONE';
  dependencies?: string[];
  itemType?: string;
  traits?: string[];
  requiresVerification?: boolean;
  notes?: { key: string; role?: Phase; body?: string }[];
  metadata?: Record<string, unknown> & { templateRef?: { template: string; variables?: Record<string, unknown> } };
}

/** A file that has passed schemas/template.schema.json. */
export interface Template {
  name?: string;
  description?: string;
  tags?: string[];
  variables?: Variable[];
  tasks: Task[];
}

/** A template's file, with its content or else what is wrong with it. */
export interface TemplateFile {
  id: string;
  /** From the project's folder. A built-in template has none. */
  file?: string;
  template?: Template;
  problems: string[];
  warning?: string;
}
