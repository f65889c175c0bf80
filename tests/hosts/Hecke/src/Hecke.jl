"""
A stand-in for Hecke and Nemo, for a machine that cannot install them. It has the types and functions of their manuals that
hecke.jl uses, and that file runs unchanged on the real packages. Its objects cannot be printed.
"""
module Hecke

export QQ, ZZ, GF, O, padic_field, qadic_field, number_field, polynomial_ring, power_series_ring, elliptic_curve, infinity,
    maximal_order, ideal, local_height, coeff, lift, gen, valuation, regulator

abstract type RingElem end
abstract type FieldElem <: RingElem end
abstract type FinFieldElem <: FieldElem end
abstract type PolyRingElem{T} <: RingElem end
Base.show(::IO, ::RingElem) = error("an object was printed")
Base.parent(a::RingElem) = a.parent

struct QQField end
struct ZZRing end
const QQ, ZZ = QQField(), ZZRing()
struct QQFieldElem <: FieldElem
    value::Rational{BigInt}
end
struct ZZRingElem <: RingElem
    value::BigInt
end
(::QQField)(a::Integer, b::Integer=1) = QQFieldElem(a // b)
(::QQField)(a::QQFieldElem) = a
(::ZZRing)(a::Integer) = ZZRingElem(a)
Base.numerator(a::Union{QQFieldElem,ZZRingElem}) = numerator(a.value)
Base.denominator(a::Union{QQFieldElem,ZZRingElem}) = denominator(a.value)
Base.:(==)(a::Union{QQFieldElem,ZZRingElem}, b::Real) = a.value == b

struct PadicField
    p::Int
    precision::Int
end
struct PadicFieldElem <: FieldElem
    value::Rational{BigInt}
    N::Int
    parent::PadicField
end
padic_field(p; precision) = PadicField(p, precision)
(K::PadicField)(a::QQFieldElem) = PadicFieldElem(a.value, K.precision, K)
lift(::QQField, a::PadicFieldElem) = QQFieldElem(a.value)
O(K::PadicField, m::QQFieldElem) = PadicFieldElem(0, round(Int, log(K.p, m.value)), K)
Base.:+(a::PadicFieldElem, b::PadicFieldElem) = PadicFieldElem(a.value + b.value, min(a.N, b.N), a.parent)

struct FqField
    p::Int
    degree::Int
end
struct FqFieldElem <: FinFieldElem
    value::BigInt
    parent::FqField
end
GF(p, degree=1) = FqField(p, degree)
(K::FqField)(a::QQFieldElem) = FqFieldElem(mod(numerator(a), K.p), K)
absolute_degree(K::FqField) = K.degree
characteristic(K::FqField) = K.p
lift(::ZZRing, a::FqFieldElem) = a.value

struct PolyRing
    base::Any
    name::Symbol
end
struct Poly{T} <: PolyRingElem{T}
    coefficients::Vector{T}
    parent::PolyRing
end
polynomial_ring(K, name) = (R = PolyRing(K, Symbol(name)); (R, R([0, 1])))
(R::PolyRing)(coefficients::Vector) = Poly([c isa RingElem ? c : R.base(c) for c in coefficients], R)
base_ring(R::PolyRing) = R.base
base_ring(f::Poly) = f.parent.base
Base.length(f::Poly) = length(f.coefficients)
coeff(f::Poly, i::Int) = i < length(f) ? f.coefficients[i + 1] : base_ring(f)(0)

struct AbsPowerSeriesRing
    base::Any
end
struct AbsSeries <: RingElem
    coefficients::Vector
    N::Int
end
power_series_ring(K, precision, name; model) = (AbsPowerSeriesRing(K), nothing)
(::AbsPowerSeriesRing)(coefficients::Vector, length::Int, precision::Int) = AbsSeries(coefficients[1:length], precision)
base_ring(R::AbsPowerSeriesRing) = R.base
coeff(f::AbsSeries, i::Int) = f.coefficients[i + 1]

struct AbsSimpleNumField
    modulus::Poly
    name::Symbol
end
struct AbsSimpleNumFieldElem <: FieldElem
    lifted::Poly
    parent::AbsSimpleNumField
end
number_field(f, name) = (K = AbsSimpleNumField(f, Symbol(name)); (K, K(f.parent([0, 1]))))
(K::AbsSimpleNumField)(a::Poly) = AbsSimpleNumFieldElem(a, K)

"Its modulus is Conway's polynomial, which is given here for F_121 alone."
struct QadicField
    p::Int
    precision::Int
    modulus::Poly
end
struct QadicFieldElem <: FieldElem
    lifted::Poly
    N::Int
    parent::QadicField
end
qadic_field(p, degree; precision) = (QadicField(p, precision, PolyRing(PadicField(p, precision), :t)([2, 7, 1])), nothing)
(K::QadicField)(a::Poly) = QadicFieldElem(a, K.precision, K)

const Extension = Union{AbsSimpleNumField,QadicField}
(K::Extension)(a::QQFieldElem) = K(K.modulus.parent([base_ring(K.modulus)(a)]))
(K::Union{Extension,PadicField,FqField})(a::Integer) = K(QQ(a))
Base.one(K::Union{Extension,QQField,PadicField,FqField}) = K(1)
defining_polynomial(K::Extension) = K.modulus
degree(K::Extension) = length(K.modulus) - 1
coeff(a::Union{AbsSimpleNumFieldElem,QadicFieldElem}, i::Int) = coeff(a.lifted, i)
var(R::Union{PolyRing,AbsSimpleNumField}) = R.name
prime(K::Union{PadicField,QadicField}) = K.p
Base.precision(a::Union{PadicFieldElem,QadicFieldElem,AbsSeries}) = a.N

struct AbsNumFieldOrder
    field::AbsSimpleNumField
end
struct AbsNumFieldOrderElem <: RingElem
    element::AbsSimpleNumFieldElem
end
struct AbsNumFieldOrderIdeal
    prime::Int
    generator::AbsNumFieldOrderElem
end
maximal_order(K) = AbsNumFieldOrder(K)
(::AbsNumFieldOrder)(a::AbsSimpleNumFieldElem) = AbsNumFieldOrderElem(a)
ideal(::AbsNumFieldOrder, p::ZZRingElem, a::AbsNumFieldOrderElem) = AbsNumFieldOrderIdeal(p.value, a)
elem_in_nf(a::AbsNumFieldOrderElem) = a.element
gens(P::AbsNumFieldOrderIdeal) = [AbsNumFieldOrderElem(P.generator.element.parent(P.prime)), P.generator]
is_prime(::AbsNumFieldOrderIdeal) = true
Base.minimum(P::AbsNumFieldOrderIdeal) = ZZ(P.prime)

struct EllipticCurve
    field::Any
    invariants::Vector{Int}
end
struct EllipticCurvePoint
    coordinates::Vector
    parent::EllipticCurve
end
elliptic_curve(K, invariants) = EllipticCurve(K, invariants)
base_field(E::EllipticCurve) = E.field
a_invariants(E::EllipticCurve) = Tuple(E.field(a) for a in E.invariants)
(E::EllipticCurve)(affine::Vector) = EllipticCurvePoint([affine; E.field(1)], E)
infinity(E::EllipticCurve) = EllipticCurvePoint(QQ.([0, 1, 0]), E)
is_infinite(P::EllipticCurvePoint) = P[3] == 0
Base.getindex(P::EllipticCurvePoint, i::Int) = P.coordinates[i]
Base.parent(P::EllipticCurvePoint) = P.parent

"The real local height, which is zero at infinity."
local_height(P::EllipticCurvePoint, p, prec::Int=100) = is_infinite(P) ? 0.0 : error("the stand-in has no real heights")

for name in (:gen, :valuation, :regulator)
    @eval function $name end
end

end
