"""z3's SAT engine, spoken to in numbered literals."""

from collections.abc import Sequence
from functools import partial

from .clauses import Clauses
from .libz3 import array, new_context

NO_LIMIT = 0xFFFFFFFF
# Left alone, z3 builds a piece from one end with few conflicts. Its random decisions fix notes far
# ahead, which on long pieces costs up to thirty times as much; simplifying pays only when stuck.
_SETTINGS = {"random_freq": 0.0, "phase": "basic_caching", "simplify.delay": 20_000}


class Engine:
    def __init__(self, clauses: Clauses, seed: int) -> None:
        # A context of its own, since what an older one has seen would steer the search.
        self._z3 = z3 = new_context()
        self._solver = z3.mk_solver_for_logic(z3.symbol("QF_FD"))
        z3.solver_inc_ref(self._solver)
        self._set(random_seed=seed, **_SETTINGS)
        self._choices = clauses.choices
        self._variables = clauses.cnf.variables
        self._terms: dict[int, int] = {}
        self._literals: dict[int, int] = {}  # by their terms
        self._declarations: dict[int, int] = {}
        self._limit = NO_LIMIT
        self._boolean, self._true = z3.mk_bool_sort(), z3.mk_true()
        z3.solver_from_string(self._solver, clauses.cnf.text().encode())
        z3.check()
        if clauses.sums.script:
            self._add_script("\n".join(clauses.sums.script), sorted(clauses.sums.shared))

    def close(self) -> None:
        self._z3.solver_dec_ref(self._solver)
        self._z3.del_context()

    def _set(self, **settings: object) -> None:
        z3 = self._z3
        z3.params_inc_ref(parameters := z3.mk_params())
        for name, value in settings.items():
            if isinstance(value, str):
                z3.params_set_symbol(parameters, z3.symbol(name), z3.symbol(value))
            else:
                put = z3.params_set_double if isinstance(value, float) else z3.params_set_uint
                put(parameters, z3.symbol(name), value)
        z3.solver_set_params(self._solver, parameters)
        z3.check()
        z3.params_dec_ref(parameters)

    def _add_script(self, script: str, shared: list[int]) -> None:
        z3 = self._z3
        count, names = array([z3.symbol(f"v{number}") for number in shared])
        _, meanings = array([self._declaration(number) for number in shared])
        vector = z3.parse_smtlib2_string(script.encode(), 0, None, None, count, names, meanings)
        z3.check()
        z3.ast_vector_inc_ref(vector)
        for index in range(z3.ast_vector_size(vector)):
            z3.solver_assert(self._solver, z3.ast_vector_get(vector, index))
        z3.ast_vector_dec_ref(vector)

    def _term(self, literal: int) -> int:
        term = self._terms.get(literal)
        if term is None:
            if literal > 0:
                term = self._z3.mk_const(self._z3.mk_int_symbol(literal), self._boolean)
            else:
                term = self._z3.mk_not(self._term(-literal))
            self._terms[literal] = term
            self._literals[term] = literal
        return term

    def _declaration(self, variable: int) -> int:
        if variable not in self._declarations:
            self._declarations[variable] = self._z3.get_app_decl(self._term(variable))
        return self._declarations[variable]

    def add(self, literals: Sequence[int]) -> None:
        """Add a clause."""
        clause = self._z3.mk_or(*array([self._term(literal) for literal in literals]))
        self._z3.solver_assert(self._solver, clause)

    def all_but(self, literals: Sequence[int], most: int) -> int:
        """Return a new variable that lets at most so many of the literals be false."""
        self._variables += 1
        z3, guard = self._z3, self._term(self._variables)
        limit = z3.mk_atmost(*array([self._term(-literal) for literal in literals]), most)
        z3.solver_assert(self._solver, z3.mk_implies(guard, limit))
        return self._variables

    def solve(self, assumed: Sequence[int] = (), conflicts: int = NO_LIMIT) -> bool | None:
        """Tell whether the clauses allow these literals, or return None after so many conflicts."""
        if conflicts != self._limit:
            self._set(max_conflicts=conflicts)
            self._limit = conflicts
        terms = array([self._term(literal) for literal in assumed])
        answer: int = self._z3.solver_check_assumptions(self._solver, *terms)
        self._z3.check()
        if answer:
            return answer > 0
        if conflicts == NO_LIMIT:
            reason = self._z3.solver_get_reason_unknown(self._solver).decode()
            raise RuntimeError(f"z3 gave up: {reason}")
        return None

    def core(self) -> list[int]:
        """After a no, return assumed literals that cannot all be true."""
        z3 = self._z3
        z3.ast_vector_inc_ref(core := z3.solver_get_unsat_core(self._solver))
        terms = {z3.ast_vector_get(core, index) for index in range(z3.ast_vector_size(core))}
        z3.ast_vector_dec_ref(core)
        return sorted(self._literals[term] for term in terms)

    def pitches(self) -> dict[int, int]:
        """After a yes, return the pitch of each note that has variables."""
        z3 = self._z3
        z3.model_inc_ref(model := z3.solver_get_model(self._solver))
        value = partial(z3.model_get_const_interp, model)
        pitches = {
            note: next(
                p for p, x in choice.literals.items() if value(self._declaration(x)) == self._true
            )
            for note, choice in self._choices.items()
        }
        z3.model_dec_ref(model)
        return pitches


class NoEngine(Engine):
    """Serves for clauses that leave no note a choice, in less time than z3 takes to start."""

    def __init__(self, clauses: Clauses) -> None:
        self._possible = all(clauses.cnf.clauses)

    def close(self) -> None:
        pass

    def add(self, literals: Sequence[int]) -> None:
        self._possible = False

    def solve(self, assumed: Sequence[int] = (), conflicts: int = NO_LIMIT) -> bool:
        return self._possible

    def pitches(self) -> dict[int, int]:
        return {}
