id: bug-investigation
name: Bug investigation
description: Reproduce a bug, find its cause, fix it, and look for others of its kind.
variables:
  - name: name
    description: The symptom, in a few words
    type: string
    required: true
  - name: report
    description: What was done, what was expected and what happened
    type: string
tasks:
  - path: bug
    title: ${name}
    description: ${report}
    type: MILESTONE
    itemType: bug-fix
    metadata: { tags: [bug] }
  - path: bug/reproduce
    title: "Reproduce: ${name}"
    description: >-
      Find the fewest steps that show the bug, and record the version, the input and the exact output. If it comes and
      goes, count how often it shows. Done when anyone can see it by following the steps, best of all with one command.
    itemType: task
    metadata: { tags: [testing] }
  - path: bug/diagnose
    title: "Find the cause: ${name}"
    description: >-
      Trace the wrong result back to the first place where things go wrong. Try one explanation at a time, and keep a
      list of those ruled out. Done when you can name the code at fault and it accounts for every symptom in the report.
    itemType: task
    dependencies: [bug/reproduce]
  - path: bug/fix
    title: "Fix: ${name}"
    description: >-
      Turn the steps into a test and watch it fail. Then remove the cause, in a change that does nothing else. Done when
      the new test passes with the rest of the suite, and the steps in the report no longer show the bug.
    itemType: task
    dependencies: [bug/diagnose]
  - path: bug/sweep
    title: "Look for more like it: ${name}"
    description: >-
      Search for other places that make the same mistake, and for data that the bug has already spoiled. Fix each or
      make an item for it. Done when you can say where you looked, what you found and what became of each finding.
    itemType: task
    dependencies: [bug/fix]
