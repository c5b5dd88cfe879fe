/** The file after reading and validation: the JSON Schema's keys, with every shorthand written out. */

import type {
  CascadeName,
  Check,
  Config,
  Dispatch,
  Lifecycle,
  NoteRule,
  Phase,
  QaThresholds,
  Range,
  Resource,
  ResourceUse,
  Seat,
  SummaryLimits,
} from '../rules/model/config.ts';

export type ApprovalSetting = 'start' | 'finish' | 'both' | boolean;

export interface NoteSettings extends Omit<NoteRule, 'required' | 'independentOf' | 'skill'> {
  skill?: string[];
  required?: boolean;
  independent_of?: string[];
}

export interface DemandSettings {
  notes?: NoteSettings[];
  checks?: string[];
  approval?: ApprovalSetting;
  seats?: (Omit<Seat, 'readsExclude'> & { reads_exclude?: string[] })[];
}

export interface SchemaSettings extends DemandSettings {
  lifecycle?: Lifecycle;
  default_traits?: string[];
  fail_first?: boolean;
  summary?: SummaryLimits;
}

interface TraitSettings extends DemandSettings {
  resources?: (Partial<ResourceUse> & { key: string })[];
  dispatch?: Partial<Record<Phase, Dispatch>>;
}

export type CheckSettings = Pick<Check, 'run'> &
  Partial<Omit<Check, 'name' | 'tests' | 'changedTests'>> & { tests?: string[]; changed_tests?: Check['changedTests'] };

export interface FlowSettings {
  tags?: string[];
  checks?: string[];
  approval?: ApprovalSetting;
  cascade?: 'auto' | 'confirm';
  every_item?: boolean;
}

export interface Settings {
  work_item_schemas?: Record<string, SchemaSettings>;
  note_schemas?: Record<string, SchemaSettings> | (SchemaSettings & { tags: string[] })[];
  traits?: Record<string, TraitSettings>;
  checks?: Record<string, CheckSettings>;
  runners?: Record<string, Pick<CheckSettings, 'run' | 'env'>>;
  worktree_setup?: Pick<CheckSettings, 'run' | 'env' | 'timeoutSeconds'>;
  flows?: Record<string, FlowSettings>;
  cascade?: 'auto' | 'confirm';
  landing?: 'on' | 'off' | boolean;
  pin_gates?: boolean;
  hooks?: Record<string, boolean>;
  on_cascade?: Partial<Record<CascadeName, string[]>>;
  resources?: Record<string, Partial<Resource>>;
  note_limits?: { mode?: Config['noteLimits'] };
  status_labels?: Record<string, string>;
  project?: Config['project'];
  retrospective?: Partial<Config['retrospective']>;
  actor_authentication?: {
    enabled?: boolean;
    degraded_mode_policy?: Config['actors']['degradedModePolicy'];
    /** The keys of `Verifier`, in snake case. */
    verifier?: Record<string, unknown>;
  };
  actor_attribution?: { required?: boolean };
  independence?: { mode?: Config['independence'] };
  agents?: Record<string, string>;
  budget?: Config['budget'];
  qa?: Omit<QaThresholds, 'agents'> & { agents?: Record<string, Range> };
}
