# Task Orchestrator, solo preset: a plan before the work, and passing tests after it.
# A saved change holds from the next call. `taskorch doctor` reports mistakes.

# The only commands that are ever run. After adding or changing one, run `taskorch trust`.
checks:
  test: npm test

# Gates chosen by tag. They are judged once for a feature, not for each of its tasks.
flows:
  default_flow:
    checks: [test]
  rapid_prototype_flow:
    tags: [prototype, spike, experiment]
    checks: []
  with_review_flow:
    tags: [security, compliance, audit]
    checks: [test]
    cascade: confirm # its last task does not close the feature
  hotfix_flow:
    tags: [hotfix]
    checks: [test]

# Gates chosen by an item's type. A required note must be written before the item leaves that role.
work_item_schemas:
  feature:
    notes:
      - key: spec
        role: queue
        required: true
        description: What is wanted, and how to tell that it is done.
        guidance: State the goal, list the acceptance criteria, and name what is left out.
        skill: spec-quality

  task:
    notes:
      - key: outcome
        role: work
        description: What changed, for whoever comes next.
        guidance: Say what you changed, what you ran, and where you left the plan.

  bug-fix:
    notes:
      - key: diagnosis
        role: queue
        required: true
        description: How to see the bug, and why it happens.
        guidance: Give the steps that show it and the code that is at fault.

  # A folder for other items: its children start it, but never close it.
  container:
    lifecycle: manual

  # Something noticed along the way, kept for later.
  observation:
    notes:
      - key: finding
        role: queue
        description: What was seen, where, and why it matters.
