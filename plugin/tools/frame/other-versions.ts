/** The tools of jpicklyk/task-orchestrator before and after v3, which prompts written for those versions still call. */

const TEMPLATE_FILES = 'a JSON file in .taskorchestrator/templates/, then query_items templates';

const V2 = {
  query_container: 'query_items get, search or overview',
  manage_container: 'manage_items create, update or delete, and advance_item to change a status',
  query_sections: 'query_notes list, with includeBody',
  manage_sections: 'manage_notes upsert or delete',
  query_templates: 'query_items templates, or query_items schema for the notes of a type',
  manage_template: `manage_schemas create, edit or delete for the notes of a type; for a tree of tasks, ${TEMPLATE_FILES}`,
  apply_template: 'create_work_tree, with template and variables',
  manage_dependency: 'manage_dependencies create or delete',
  request_transition: 'advance_item, with itemId and trigger',
  query_role_transitions: 'query_items history, with kind: "moved"',
  query_workflow_state: 'get_context, with itemId',
  get_next_task: 'get_next_item',
  get_blocked_tasks: 'get_blocked_items',
  list_tags: 'query_items tags',
  get_tag_usage: 'query_items search, with tags',
  rename_tag: 'query_items search with tags, then manage_items update',
  recommend_agent: 'get_context, with itemId: dispatch names the agent',
  setup_project: 'manage_schemas create, with a preset',
};

const V4 = {
  items_read:
    'query_items get, search (also to list), overview or schema; get_context for context, get_next_item for next, get_blocked_items for blocked',
  items_write:
    'manage_items create, update or delete; create_work_tree for create_tree, complete_tree for complete_tree',
  notes_read: 'query_notes get or list',
  notes_write: 'manage_notes upsert or delete',
  deps_read: 'query_dependencies get, with neighborsOnly: false for the whole graph',
  deps_write: 'manage_dependencies create or delete',
  docs_read: 'manage_plan_documents get or list',
  docs_write: 'manage_plan_documents stash',
  advance: 'advance_item for transition; claim_item for claim, release and heartbeat',
  config: 'manage_project_config get or push for a root; manage_schemas view or validate for the file',
  report: 'review_work trends, or query_items history',
  runs_read: 'get_context, with ancestorId, or with itemId and brief: there are no runs here',
  runs_write: 'claim_item to take an item and advance_item to move it: there are no runs here',
  decisions_read: 'get_context, whose awaitingApproval lists what a person must decide, or query_notes list',
  decisions_write:
    'advance_item with trigger hold, and the question as its summary; manage_notes upsert for the answer',
};

const answers = (version: string, tools: Record<string, string>) =>
  Object.entries(tools).map(
    ([name, ours]) => [name, `${name} is a tool of task-orchestrator ${version}. Use ${ours}.`] as const,
  );

/** By tool name, what to tell its caller. */
export const OTHER_VERSIONS = new Map([...answers('v2', V2), ...answers('4.0', V4)]);
