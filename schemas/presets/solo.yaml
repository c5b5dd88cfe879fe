# Task Orchestrator, solo preset: a plan before the work, and passing tests after it.
# A saved change holds from the next call. The doctor command reports mistakes.

# The only commands that are ever run. A new or changed one waits for a person to trust it.
checks:
  test:
    run: npm test
    env: { CI: "true" } # or a runner in watch mode would never end
    tests: auto
    changed_tests: explain # a weakened test needs a test-changes note that says why

# Gates chosen by a tag on the item or above it. With every_item, each task runs the tests, as its feature does.
# For a plan that is red on the way, tag the feature test-first: it then runs them for its tasks.
flows:
  default_flow:
    checks: [test]
    every_item: true
  # These tags spare an item, and all under it, the tests: none is run, changed tests need no answer, and a bug fix
  # needs no failing test. They spare nothing else that its type asks for, and nothing beside a tag of the flows below.
  rapid_prototype_flow:
    tags: [prototype, spike, experiment]
    checks: []
  with_review_flow:
    tags: [security, compliance, audit]
    checks: [test]
    every_item: true
    cascade: confirm # its last task does not close the feature
  hotfix_flow:
    tags: [hotfix]
    checks: [test]
    every_item: true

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
    fail_first: true # it needs a test that fails without the fix
    notes:
      - key: diagnosis
        role: queue
        required: true
        description: How to see the bug, and why it happens.
        guidance: Give the steps that show it and the code that is at fault.

  # Any other item: one with no type, or with a type from an import.
  default:
    notes:
      - key: outcome
        role: work
        description: What changed, for whoever comes next.
        guidance: Say what you changed, what you ran, and what is left.

  # These only group work, so they are spared the notes of default.
  project:
    lifecycle: auto
  milestone:
    lifecycle: auto

  # A folder for other items: its children start it, but never close it.
  container:
    lifecycle: manual

  # Something noticed along the way, kept for later.
  observation:
    notes:
      - key: finding
        role: queue
        description: What was seen, where, and why it matters.
