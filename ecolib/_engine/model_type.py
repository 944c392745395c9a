"""What ``self`` is in compiled code: the numbers that a rule reads, and the methods it calls."""

import inspect
import numbers
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from numba import types
from numba.core import cgutils, imputils, typing
from numba.core.typing import templates
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model

from ecolib._engine import jit
from ecolib._engine.snapshot import Snapshot, digest_of


@dataclass
class Outline:
    """The part of a model that one rule can reach. Its digest ignores the numbers' values."""

    members: dict[str, "int | None | Outline"] = field(default_factory=dict)  # A tuple's length.
    methods: dict[str, tuple[type, Snapshot]] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)  # Such as "growth[0]", in order.
    ours: bool = True
    digest: str = ""


def outline(model: Any, wanted: set[str], snapshot: Callable[[Any], Snapshot]) -> Outline:
    """Follow the attributes that a rule reads through the model's methods."""
    found, wanted, inner = Outline(), set(wanted), {}
    seen: set[str] = set()
    while wanted - seen:
        name = min(wanted - seen)
        seen.add(name)
        value = vars(model)[name] if name in vars(model) else declared(type(model), name)
        function = getattr(value, "fget", getattr(value, "__func__", value))
        if inspect.isfunction(function):
            method = snapshot(function)
            found.methods[name] = type(value), method
            found.ours &= method.ours
            wanted |= method.attributes
        else:
            inner[name] = value
    for name, value in sorted(inner.items()):
        if isinstance(value, numbers.Real):
            found.members[name], found.numbers[name] = None, float(value)
        elif isinstance(value, tuple | list) and all(isinstance(v, numbers.Real) for v in value):
            found.members[name] = len(value)
            found.numbers |= {f"{name}[{i}]": float(item) for i, item in enumerate(value)}
        elif hasattr(value, "simulate"):
            part = found.members[name] = outline(value, wanted, snapshot)
            found.numbers |= {f"{name}.{key}": item for key, item in part.numbers.items()}
            found.ours &= part.ours
    found.digest = digest_of(
        [(name, getattr(member, "digest", member)) for name, member in found.members.items()],
        [(name, kind, method.digest) for name, (kind, method) in sorted(found.methods.items())],
    )
    return found


def declared(kind: type, name: str) -> Any:
    """A class's attribute as it was written, or None."""
    for base in kind.__mro__:
        if name in base.__dict__:
            return base.__dict__[name]
    return None


class ModelType(types.Type):
    """numba's type for an outline."""

    def __init__(self, reached: Outline) -> None:
        super().__init__(f"model_{reached.digest}")
        self.methods = reached.methods
        self.members: dict[str, Any] = {}
        for name, member in reached.members.items():
            if isinstance(member, Outline):
                self.members[name] = ModelType(member)
            else:
                whole = types.float64 if member is None else types.UniTuple(types.float64, member)
                self.members[name] = whole

    def signature(self, context: Any, name: str, arguments: tuple, keywords: dict) -> Any:
        """Compile a method for these arguments, which follow ``self``."""
        kind, method = self.methods[name]
        arguments = arguments if kind is staticmethod else (self, *arguments)
        return types.Dispatcher(jit.helper(method)).get_call_type(context, arguments, keywords)


def assembled(context: Any, builder: Any, kind: Any, values: Any) -> Any:
    """Emit a model, or a member of one, from an iterator over its numbers."""
    if kind == types.float64:
        return next(values)
    if isinstance(kind, ModelType):
        parts = [assembled(context, builder, part, values) for part in kind.members.values()]
        return cgutils.make_anonymous_struct(builder, parts)
    return context.make_tuple(builder, kind, [next(values) for _ in kind])


@register_model(ModelType)
class _Layout(models.StructModel):
    def __init__(self, manager: Any, kind: ModelType) -> None:
        super().__init__(manager, kind, list(kind.members.items()))


@templates.infer_getattr
class _Attributes(templates.AttributeTemplate):
    key = ModelType

    def generic_resolve(self, kind: ModelType, name: str) -> Any:  # type: ignore[override]
        if name not in kind.methods:
            return kind.members.get(name)
        if kind.methods[name][0] is property:
            return kind.signature(self.context, name, (), {}).return_type
        return types.BoundFunction(_method_template(kind, name), kind)


@lower_getattr_generic(ModelType)
def _read_attribute(context: Any, builder: Any, kind: ModelType, model: Any, name: str) -> Any:
    if name in kind.members:
        return builder.extract_value(model, list(kind.members).index(name))
    signature = kind.signature(context.typing_context, name, (), {})
    return jit.call(context, builder, jit.helper(kind.methods[name][1]), signature, [model])


_templates: dict[tuple[ModelType, str], type] = {}


def _method_template(kind: ModelType, name: str) -> type:
    """Teach numba to type and to emit ``self.name(...)``."""
    if (kind, name) in _templates:
        return _templates[kind, name]
    static = kind.methods[name][0] is staticmethod

    class Method(templates.FunctionTemplate):
        key = f"{kind}.{name}"

        def apply(self, arguments: tuple, keywords: dict) -> Any:
            signature = kind.signature(self.context, name, tuple(arguments), keywords)
            return signature.replace(recvr=kind) if static else signature.as_method()

        def get_template_info(self) -> dict:
            return {}

    @lower_builtin(Method.key, ModelType, types.VarArg(types.Any))
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        plain = typing.signature(signature.return_type, *signature.args[static:])
        method = jit.helper(kind.methods[name][1])
        result = jit.call(context, builder, method, plain, values[static:])
        return imputils.impl_ret_untracked(context, builder, signature.return_type, result)

    return _templates.setdefault((kind, name), Method)
