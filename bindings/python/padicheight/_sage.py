"""Sage's objects as text, by their value and parent. What they print depends on settings, and may hide a precision."""

from __future__ import annotations

import importlib
import operator
from collections.abc import Callable
from typing import Any

from ._types import InvalidInputError, ParseError, UnsupportedError

Writer = Callable[[Any], str]


def _sage() -> Any:
    return importlib.import_module("sage.all")


def _is_a(value: Any, *names: str) -> bool:
    """By the names of its classes, as the modules that hold them differ between Sage's versions."""
    return any(kind.__name__ in names for kind in type(value).__mro__)


def _is_padic(ring: Any) -> bool:
    return _is_a(ring, "pAdicGeneric") and ring.absolute_degree() == 1


def _is_prime_field(ring: Any) -> bool:
    return _is_a(ring, "IntegerModRing_generic") and bool(ring.is_field())


def _is_extension(ring: Any) -> bool:
    """Of Q or Q_p, in one step."""
    if _is_a(ring, "NumberField_generic"):
        return bool(ring.is_absolute())
    return _is_a(ring, "pAdicExtensionGeneric") and ring.absolute_degree() == ring.relative_degree() > 1


def generator_name(ring: Any) -> str:
    """The library keeps x and y for the curve."""
    return "a" if ring.variable_name() in ("x", "y", "X", "Y") else str(ring.variable_name())


def is_ideal(value: Any) -> bool:
    return _is_a(value, "NumberFieldFractionalIdeal", "NumberFieldIdeal")


def is_number(value: Any) -> bool:
    return _is_a(value, "NumberFieldElement", "pAdicGenericElement")


def is_divisor(value: Any) -> bool:
    """One point or class, although it may be iterated over."""
    return _is_a(value, "SchemeMorphism_point", "MumfordDivisorClassField", "JacobianMorphism_divisor_class_field")


def _in_generator(coefficients: Any, ring: Any, write: Writer) -> str:
    name = generator_name(ring)
    return " + ".join(f"({write(_sage().QQ(c))})*{name}^{i}" for i, c in enumerate(coefficients)) or "0"


def field_text(ring: Any, write: Writer) -> str:
    polynomial = ring.defining_polynomial(exact=True) if _is_a(ring, "pAdicGeneric") else ring.defining_polynomial()
    return _in_generator(polynomial.list(), ring, write)


def extension_under(value: Any) -> Any:
    """The number field or p-adic extension of a curve, a point, a polynomial, an ideal or a number, or None."""
    if is_ideal(value):
        return value.number_field()
    if isinstance(value, (list, tuple)) or is_divisor(value):
        return next((ring for part in value if (ring := extension_under(part)) is not None), None)
    for name in ("parent", "base_ring"):
        ring = getattr(value, name)() if hasattr(value, name) else None
        if _is_extension(ring):
            return ring
    return None


def is_irrational(value: Any) -> bool:
    """Whether it needs its field, and does not only lie in one."""
    if isinstance(value, (list, tuple)) or is_divisor(value) or _is_a(value, "Polynomial", "FreeModuleElement"):
        return any(map(is_irrational, value))
    ring = extension_under(value)
    return ring is not None and not (ring.is_exact() and _is_a(value, "NumberFieldElement") and value in _sage().QQ)


def _algebraic(value: Any, write: Writer) -> str:
    """The modulus is written too, so that an element of another field is refused."""
    ring = value.parent()
    if ring.is_exact():
        return f"Mod({_in_generator(value.polynomial().list(), ring, write)}, {field_text(ring, write)})"
    precision = value.precision_absolute()
    if precision == _sage().Infinity and _has_exact_zero(ring):
        return "0"
    digits = (ring.precision_cap() if precision == _sage().Infinity else precision) // ring.absolute_e()
    centre = _in_generator([c.lift() for c in value.polynomial().list()], ring, write)
    return f"Mod({centre} + O({ring.prime()}^{digits}), {field_text(ring, write)})"


def element(coefficients: list[Any], name: str, ring: Any) -> Any:
    """In the user's own field if that can hold it, and otherwise as a polynomial in the generator."""
    sage = _sage()
    if ring is not None and len(coefficients) == ring.degree():
        if ring.is_exact() and all(c.parent().is_exact() for c in coefficients):
            return ring(coefficients)
        if not ring.is_exact():
            # Other types carry no error, and would show digits that are not proved. Some have no field of fractions.
            field = (ring if ring.is_capped_relative() else ring.change(type="capped-rel")).fraction_field()
            total = sum(
                field(sage.QQ(c.lift() if hasattr(c, "add_bigoh") else c)) * field.gen() ** i
                for i, c in enumerate(coefficients)
            )
            known = [c.precision_absolute() for c in coefficients if hasattr(c, "add_bigoh")]
            return field(total).add_bigoh(min(known) * ring.absolute_e()) if known else total
    return sage.PolynomialRing(sage.Sequence(coefficients).universe(), name)(coefficients)


def point(curve: Any, triple: list[Any]) -> Any:
    """None if the curve is a polynomial, or is a plane model on which two points at infinity are one."""
    if not _is_a(curve, "EllipticCurve_generic", "HyperellipticCurve_generic"):
        return None
    if triple[2] == 1 or hasattr(curve, "roots_at_infinity"):
        return curve(triple)
    f, h = curve.hyperelliptic_polynomials()
    return curve([0, 1, 0]) if (4 * f + h**2).degree() % 2 == 1 else None


def _has_exact_zero(ring: Any) -> bool:
    return not _is_a(ring, "pAdicGeneric") or not (
        ring.is_floating_point() or ring.is_fixed_mod() or ring.is_capped_absolute()
    )


def field_option(value: Any) -> Any:
    """The ring itself, if it is an extension."""
    return value if _is_extension(value) else None


def check_base(curve: Any) -> None:
    """A curve over another field is another problem, even if its coefficients are rational."""
    sage, ring = _sage(), curve.base_ring() if hasattr(curve, "base_ring") else None
    if not (
        ring is None
        or ring in (sage.ZZ, sage.QQ, sage.SR)
        or _is_padic(ring)
        or _is_prime_field(ring)
        or _is_extension(ring)
    ):
        if ring.base_ring() is ring or not _is_a(ring, "PolynomialRing_general", "PolynomialRing_generic"):
            raise UnsupportedError(f"the curve is over {ring}; give one over QQ, Qp or a simple extension of either")
        check_base(ring)


def _padic(value: Any, write: Writer) -> str:
    sage, ring = _sage(), value.parent()
    if ring.is_relaxed() and value.precision_absolute() == sage.Infinity:
        value = value.at_precision_absolute(ring.default_prec())
    precision = value.precision_absolute()
    if precision == sage.Infinity:
        if _has_exact_zero(ring):
            return "0"
        # A floating zero may be what a cancellation left.
        precision = ring.precision_cap()
    return f"({write(sage.QQ(value.lift()))} + O({ring.prime()}^{precision}))"


def _number(value: Any, write: Writer) -> str:
    sage, ring = _sage(), value.parent()
    if _is_padic(ring):
        return _padic(value, write)
    if _is_extension(ring) and not (ring.is_exact() and value in sage.QQ):
        return _algebraic(value, write)
    if _is_prime_field(ring):
        return f"Mod({write(int(value))}, {write(int(ring.order()))})"
    if not ring.is_exact() and not _is_a(ring, "pAdicGeneric"):
        raise ParseError(f"an element of {ring} may have been rounded; give a rational or p-adic number")
    if not ring.is_exact() or ring.characteristic() != 0 or value not in sage.QQ:
        raise UnsupportedError(
            f"a number is in {ring}; give numbers in QQ or Qp, and conjugate points as a Mumford pair"
        )
    rational = sage.QQ(value)
    return f"{write(int(rational.numerator()))}/{write(int(rational.denominator()))}".removesuffix("/1")


def _polynomial(value: Any, write: Writer, name: str | None = None) -> str:
    name, ring = name or value.variable_name(), value.base_ring()
    if _is_extension(ring) and name in (generator_name(ring), ring.variable_name()):
        name = "x"
    coefficients = value.list() or [value.base_ring().zero()]
    return " + ".join(f"({write(c)})*{name}^{i}" if i else f"({write(c)})" for i, c in enumerate(coefficients))


def _multivariate(value: Any, write: Writer) -> str:
    names = value.parent().variable_names()
    terms = [
        f"({write(c)})" + "".join(f"*{name}^{n}" for name, n in zip(names, powers) if n)
        for powers, c in value.dict().items()
    ]
    return " + ".join(terms) or "0"


def _expression(value: Any, write: Writer) -> str:
    if value.is_symbol():
        return str(value)
    if value.is_numeric():
        return write(value.pyobject())
    signs = {"add_vararg": " + ", "mul_vararg": "*", operator.pow.__name__: "^", operator.eq.__name__: " = "}
    sign = signs.get(getattr(value.operator(), "__name__", ""))
    if sign is None:
        raise UnsupportedError(f"{value} is not a rational function with rational coefficients; give one that is")
    return sign.join(f"({write(operand)})" for operand in value.operands())


def _point(value: Any, write: Writer) -> str:
    if len(value) == 2:
        return write(list(value))
    x, y, z = value
    ring = z.parent()
    # A ring with no exact zero holds the point at infinity with the best zero that it has.
    if not _has_exact_zero(ring) and z.is_zero() and z.precision_absolute() >= ring.precision_cap():
        return "inf" if x.is_zero() else f"({write(x)} : {write(y)} : 0)"
    return f"({write(x)} : {write(y)} : {write(z)})"


def _jacobian_element(value: Any, write: Writer) -> str:
    """On a split model Sage adds n, which counts one of the points at infinity."""
    u, v, *rest = value
    degree, pair = u.degree(), [_polynomial(part, write, "x") for part in (u, v)]
    if not _is_a(value, "MumfordDivisorClassFieldSplit"):
        return f"({pair[0]}, {pair[1]})" if degree > 0 else "0"
    curve = value.parent().curve()
    first = rest[0] - (curve.genus() + 1) // 2
    terms = [f"({n})*(1 : {write(s)} : 0)" for n, s in zip([first, -first - degree], curve.roots_at_infinity()) if n]
    return " + ".join([f"({pair[0]} = 0, y = {pair[1]})" if degree > 0 else "0", *terms])


def text(value: Any, write: Writer) -> str | None:
    """None for a kind of object that is not known here. `write` converts its parts."""
    if _is_a(value, "PlusInfinity", "UnsignedInfinity"):
        return "inf"
    if _is_a(value, "EllipticCurve_generic"):
        return write(list(value.ainvs()))
    if _is_a(value, "HyperellipticCurve_generic"):
        f, h = value.hyperelliptic_polynomials()
        name = "x" if f.variable_name() == "y" else None
        return f"[{_polynomial(f, write, name)}, {_polynomial(h, write, name) if h.list() else 0}]"
    if _is_a(value, "MumfordDivisorClassField", "JacobianMorphism_divisor_class_field"):
        return _jacobian_element(value, write)
    if _is_a(value, "SchemeMorphism_point"):
        return _point(value, write)
    if _is_a(value, "Matrix"):
        return write([list(row) for row in value.rows()])
    if _is_a(value, "FreeModuleElement"):
        return write(list(value))
    if _is_a(value, "Polynomial"):
        is_plain = value.is_gen() and value.base_ring().is_exact() and not _is_extension(value.base_ring())
        return value.variable_name() if is_plain else _polynomial(value, write)
    if is_ideal(value):
        if not value.is_prime():
            raise InvalidInputError(f"{value} is not a prime ideal; give one of its factors")
        return write(list(value.gens_two()))
    if _is_a(value, "MPolynomial"):
        return _multivariate(value, write)
    if _is_a(value, "FractionFieldElement"):
        return f"({write(value.numerator())})/({write(value.denominator())})"
    if _is_a(value, "Expression"):
        return _expression(value, write)
    if hasattr(value, "defining_polynomial") and hasattr(value, "ambient_space"):
        return write(value.defining_polynomial())
    is_composite = _is_a(value, "FunctionFieldElement", "QuotientRingElement") or not _is_a(value, "RingElement")
    if not is_composite:
        return _number(value, write)
    if hasattr(value, "base_ring") and value.base_ring() and not value.base_ring().is_exact():
        raise UnsupportedError(f"a {type(value).__name__} cannot be read to its precision; give polynomials or text")
    return None


def native(operation: str, value: Any) -> Any:
    """A polynomial in x, or power series in t."""
    sage = _sage()
    if operation == "charpoly":
        return sage.ZZ["x"](value[::-1])

    def series(coefficients: list[Any]) -> Any:
        return sage.PowerSeriesRing(sage.Sequence(coefficients).universe(), "t")(coefficients, len(coefficients))

    own = {name: series(value[name]) for name in ("X", "Y", "height", "lambda") if name in value}
    if "iterated" in value:
        own["iterated"] = [[series(each) for each in row] for row in value["iterated"]]
    return {**value, **own, "integrals": [series(each) for each in value["integrals"]]}
