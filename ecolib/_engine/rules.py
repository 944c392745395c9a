"""A rule asks for what it needs by name. This works out what each name means, and writes the
function that one loop runs: the calls of the model's methods, in order, for one element.
"""

import functools
import inspect
import itertools
import numbers
from collections.abc import Callable, Iterable
from typing import Any

from numba import types

from ecolib._engine import jit
from ecolib._engine.errors import RuleError, located
from ecolib._engine.fastmath import fused, term
from ecolib._engine.model_type import declared
from ecolib._engine.snapshot import digest_of, snapshot


class Names:
    """What the arguments of a model's rules mean."""

    def __init__(self, model: Any, given: Iterable[str]) -> None:
        self.model, self.given = model, {*given, "time"}
        self._open: set[str] = set()
        # A plan asks the same questions many times over.
        for question in ("method", "joined", "arguments", "leaves"):
            setattr(self, question, functools.cache(getattr(self, question)))

    def method(self, name: str) -> Any:
        """The method that a name stands for, or None."""
        function = declared(type(self.model), self.model._shortcuts.get(name, name))
        usable = inspect.isfunction(function) and name not in self.given and name != "simulate"
        return function if usable else None

    def is_draw(self, name: str) -> bool:
        return name.startswith("xi") and not self.method(name)

    def joined(self, name: str) -> tuple[str, str] | None:
        """For a name such as ``n_near``, what is taken from other sites, and how."""
        source, _, how = name.rpartition("_")
        if name in self.given or self.method(name) or how not in self.model._joins:
            return None
        return (source, how) if source in self.given - {"time"} or self.method(source) else None

    def arguments(self, name: str) -> tuple[str, ...]:
        """What a method asks for. One that replaces a parent's may name its arguments freely."""
        versions = (vars(base).get(name) for base in type(self.model).__mro__)
        own = _parameters(self.method(name))
        parents = (_parameters(f) for f in versions if inspect.isfunction(f) and name != "step")
        for names in itertools.chain([own], parents):
            if len(names) == len(own) and all(map(self._known, names)):
                return names
        unknown = next(argument for argument in own if not self._known(argument))
        raise RuleError(located(self.method(name), None, self._choices(unknown)))

    def leaves(self, name: str, through_joins: bool = False) -> tuple[str, ...]:
        """The names other than methods on which a name rests."""
        if name in self._open:
            raise RuleError(located(self.method(name), None, f"{name} asks for its own result"))
        if not self.method(name):
            joined = through_joins and self.joined(name)
            return (*(self.leaves(joined[0], through_joins=True) if joined else ()), name)
        self._open.add(name)
        found = [self.leaves(each, through_joins=through_joins) for each in self.arguments(name)]
        self._open.remove(name)
        return tuple(dict.fromkeys(sum(found, ())))

    def _known(self, name: str) -> bool:
        drawn = self.is_draw(name) and self.model._asks_for_draws
        return bool(name in self.given or self.method(name) or self.joined(name) or drawn)

    def _choices(self, unknown: str) -> str:
        variables = list(self.model._variables)
        choices = [*variables, "time"]
        if self.model._asks_for_draws:
            choices.append("any name that begins with xi (a random draw)")
        if self.model._joins:
            choices += [f"{name}_{how}" for name in variables for how in ("near", "mean")]
        field = f"; for the field, write self.{unknown}" if unknown in vars(self.model) else ""
        return (
            f"the argument {unknown!r} means nothing here{field}. A rule may ask for "
            f"{', '.join(choices)}, or another method's result by that method's name"
        )


def _parameters(function: Any) -> tuple[str, ...]:
    return function.__code__.co_varnames[1 : function.__code__.co_argcount]


class Body:
    """The function for one loop. Names that ``is_row`` accepts are its arguments."""

    def __init__(self, names: Names, is_row: Callable[[str], bool]) -> None:
        self.names, self.is_row = names, is_row
        self.rows: list[str] = []
        self.known = {"time": names.model._time}
        self._lines: list[str] = []
        self._checks: list[tuple[Any, tuple[str, ...]]] = []

    def let(self, expression: str) -> str:
        """Compute an expression once, and return its local name."""
        self._lines.append(f"v{len(self._lines)} = {expression}")
        return f"v{len(self._lines) - 1}"

    def value(self, name: str, known: dict[str, str] | None = None) -> str:
        """The local name of a value. ``known`` puts other values in the place of some names."""
        known = self.known if known is None else known
        if name not in known:
            if self.is_row(name) or not self.names.method(name):
                self.rows += [name] * (name not in self.rows)
                known[name] = f"r{self.rows.index(name)}"
            else:
                (known[name],) = self.results(name, (name,), known)
        return known[name]

    def results(
        self, method: str, meanings: tuple[str, ...], known: dict[str, str] | None = None
    ) -> list[str]:
        """Call a method that must return one number for each of ``meanings``."""
        self.names.leaves(method)  # It refuses a method that asks for itself.
        arguments = ", ".join(self.value(name, known) for name in self.names.arguments(method))
        self._checks.append((self.names.method(method), meanings))
        method = self.names.model._shortcuts.get(method, method)
        result = self.let(f"check{len(self._checks) - 1}(model.{method}({arguments}))")
        return [f"{result}[{i}]" for i in range(len(meanings))]

    def function(self, results: Iterable[str]) -> Callable[..., tuple]:
        arguments = "".join(f", r{i}" for i in range(len(self.rows)))
        lines = [
            f"def body(model, step{arguments}):",
            *self._lines,
            f"return {', '.join(results)},",
        ]
        return _defined("\n    ".join(lines), tuple(self._checks))


@functools.lru_cache(maxsize=1024)
def _defined(source: str, checks: tuple) -> Callable[..., tuple]:
    scope = {"__name__": __name__, "fused": fused, "term": term}
    scope |= {f"check{i}": _counter(*check) for i, check in enumerate(checks)}
    exec(compile(source, "<loop>", "exec"), scope)
    return scope["body"]  # type: ignore[return-value]


def _counter(method: Any, meanings: tuple[str, ...]) -> Callable[[Any], tuple]:
    """A function that turns a method's result into a tuple of floats, or says what is amiss."""

    def require(parts: list, kind: Any) -> None:
        if len(parts) == len(meanings) and all(isinstance(part, kind) for part in parts):
            return
        count = len(parts) if all(isinstance(part, kind) for part in parts) else "something else"
        wanted = f"{len(meanings)} numbers, for {', '.join(meanings)}"
        problem = f"it must return {wanted if meanings[1:] else 'one number'}, but returns {count}"
        last = max(line or 0 for *_, line in method.__code__.co_lines())
        raise RuleError(located(method, last, problem))

    def typing(context: Any, result: Any) -> Any:
        packed = isinstance(result, types.BaseTuple)
        parts = list(result) if packed else [result]
        require(parts, types.Float | types.Integer | types.Boolean)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            items = (
                [builder.extract_value(*values, i) for i in range(len(parts))] if packed else values
            )
            floats = [
                context.cast(builder, *x, types.float64) for x in zip(items, parts, strict=True)
            ]
            return context.make_tuple(builder, signature.return_type, floats)

        return types.UniTuple(types.float64, len(parts))(result), emit

    # A snapshot knows an intrinsic by its name, and this one's errors point to one method.
    typing.__name__ += digest_of(method.__qualname__, snapshot(method).digest, meanings)

    @jit.lowered(typing)
    def check(result: Any) -> tuple:
        parts = list(result) if isinstance(result, tuple) else [result]
        require(parts, numbers.Real)
        return tuple(parts)

    return check
