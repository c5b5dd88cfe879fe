id: feature
name: Feature
description: One feature, from its design to its tests and documentation.
variables:
  - name: name
    description: The feature, in a few words
    type: string
    required: true
  - name: goal
    description: What users can do once it is there
    type: string
tasks:
  - path: feature
    title: ${name}
    description: ${goal}
    type: MILESTONE
    itemType: feature
  - path: feature/design
    title: Design ${name}
    description: >-
      Read the code that the feature touches, then settle its behaviour, its interface and what happens on bad input.
      Write down the acceptance criteria and what is left out. Done when someone else could build it without asking.
    itemType: task
  - path: feature/build
    title: Build ${name}
    description: >-
      Make the smallest change that meets the acceptance criteria, in the style of the code around it. Record each
      departure from the design, with its reason. Done when the feature works from end to end and nothing else broke.
    itemType: task
    dependencies: [feature/design]
  - path: feature/test
    title: Test ${name}
    description: >-
      Give each acceptance criterion a test that fails without the feature. Add cases for empty, wrong and very large
      input, and fix what they find. Done when the whole suite passes and no criterion rests on a manual check alone.
    itemType: task
    dependencies: [feature/build]
    metadata: { tags: [testing] }
  - path: feature/document
    title: Document ${name}
    description: >-
      Tell users what the feature does, how to use it and where its limits are, with one example that you have run.
      Rewrite whatever the change has made untrue. Done when a newcomer can use the feature from the text alone.
    itemType: task
    dependencies: [feature/build]
    metadata: { tags: [documentation] }
