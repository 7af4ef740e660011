"""Write Bud generations briefly."""


def grammar(shape, size, *rules):
    """Return a program that generates `x` from `a`; a rule is `atoms | output inputs`."""
    lines = [
        f"multi_pattern p{n} {atoms}\ncolorize r{n} p{n} {colours}"
        for n, (atoms, colours) in enumerate(rule.split("|") for rule in rules)
    ]
    names = " ".join(f"r{n}" for n in range(len(rules)))
    return "\n".join([*lines, f"generate x {shape} {size} a {names}"])
