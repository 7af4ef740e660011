"""Vitry: a functional language with lazy lists, and a library for composing that is written in it.

Text goes through `lexer`, `layout` and `parser` to the flat runs of `syntax`; `expressions`,
`patterns`, `bindings` and `statements` shape those into a `tree`; `compiler` makes closures of it.

Programs recurse far deeper than the C stack allows, so evaluation only ever goes from Python
function straight to Python function. Nothing that may run Vitry code is called from a generator,
from a special method, with `*arguments`, or by `map`, `sorted` and their like.
"""
