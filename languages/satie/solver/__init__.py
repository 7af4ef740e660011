"""Find the best piece. `process` is the shell's side; the rest runs in a child process.

The evaluator expands the rules over `terms` into `formulas`, whose leaves are `tables` of pitches.
These are `templates`, which `problem` places at each step.
`domains` narrows each note, `clauses` writes what is left for z3's SAT `engine`, and `search` and
`conflict` put the questions.
"""
