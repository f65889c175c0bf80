# The objects of Nemo, Hecke and Oscar, by their value and parent. This package does not load those. It knows their types
# by name, in the spellings before and since 2023, and calls the functions of the module that defines each type.

function is_a(value, names::Symbol...)::Bool
    kind = typeof(value)
    while kind != Any
        nameof(kind) in names && return true
        kind = supertype(kind)
    end
    return false
end

"The first of the named functions or constants that the module of the value's type has."
function host(value, names::Symbol...)
    home = parentmodule(typeof(value))
    for owner in (home, parentmodule(home)), name in names
        isdefined(owner, name) && return getfield(owner, name)
    end
    throw(UnsupportedError("a $(nameof(typeof(value))) has no $(names[1]); give it as text"))
end

is_rational(value)::Bool = is_a(value, :ZZRingElem, :QQFieldElem, :fmpz, :fmpq)
is_padic(value)::Bool = is_a(value, :PadicFieldElem, :padic)
is_residue(value)::Bool = is_a(value, :FinFieldElem, :ResElem, :ResFieldElem, :zzModRingElem, :ZZModRingElem)
is_algebraic(value)::Bool = is_a(value, :AbsSimpleNumFieldElem, :nf_elem, :QadicFieldElem, :qadic)
is_in_order(value)::Bool = is_a(value, :AbsNumFieldOrderElem, :NfAbsOrdElem)
is_ideal(value)::Bool = is_a(value, :AbsNumFieldOrderIdeal, :NfAbsOrdIdl)
is_extension(value)::Bool = is_a(value, :AbsSimpleNumField, :AnticNumberField, :QadicField, :FlintQadicField)
is_point(value)::Bool = is_a(value, :EllipticCurvePoint, :EllCrvPt, :HypellCrvPt)
is_number(value)::Bool = is_rational(value) || is_padic(value) || is_residue(value) || is_algebraic(value)
is_polynomial(value)::Bool = is_a(value, :PolyRingElem, :PolyElem)
is_multivariate(value)::Bool = is_a(value, :MPolyRingElem, :MPolyElem)
is_curve(value)::Bool = is_a(value, :EllipticCurve, :EllCrv, :HypellCrv)

other_field(value) = UnsupportedError("a number is in $(parent(value)); give numbers in Q, Q_p or a simple extension of either")

"A curve over another field is another problem, even if its coefficients are rational."
function check_base(value)::Nothing
    is_curve(value) || is_polynomial(value) || is_multivariate(value) || return nothing
    unit = one(host(value, is_curve(value) ? :base_field : :base_ring)(value))
    unit isa Exact || is_number(unit) || is_polynomial(unit) || throw(other_field(unit))
    return check_base(unit)
end

"The number field or q-adic field of the first object that has one, or nothing."
function field_in(value)
    if value isa Union{Tuple,AbstractArray}
        return foldl((found, part) -> found === nothing ? field_in(part) : found, value; init=nothing)
    end
    is_algebraic(value) && return parent(value)
    is_in_order(value) && return parent(host(value, :elem_in_nf)(value))
    is_ideal(value) && return field_in(host(value, :gens)(value))
    is_point(value) && return field_in(parent(value))
    is_curve(value) && return field_in(one(host(value, :base_field)(value)))
    has_base = is_polynomial(value) || is_multivariate(value) || is_a(value, :MatElem, :FracElem) && !is_rational(value)
    return has_base ? field_in(one(host(value, :base_ring)(value))) : nothing
end

"The library keeps x and y for the curve, and takes only plain names."
function generator_name(K)::String
    name = is_a(K, :QadicField, :FlintQadicField) ? "a" : string(host(K, :var)(K))
    return occursin(r"^[A-Za-z]\w*$"a, name) && !(name in ("x", "y", "X", "Y")) ? name : "a"
end

"Of the first coefficients of an element or a polynomial. A p-adic one counts as its centre."
function in_generator(K, value, count::Integer)::String
    centre(c) = is_padic(c) ? host(c, :lift)(host(c, :QQ), c) : c
    return join(["($(text(centre(host(value, :coeff)(value, i)))))*$(generator_name(K))^$i" for i in 0:count - 1], " + ")
end

field_text(K)::String = is_extension(K) ? in_generator(K, host(K, :defining_polynomial)(K), host(K, :degree)(K) + 1) : text(K)

"The modulus is written too, so that an element of another field is refused."
function algebraic_text(value)::String
    K = parent(value)
    error = is_a(value, :QadicFieldElem, :qadic) ? " + O($(BigInt(host(K, :prime)(K)))^$(precision(value)))" : ""
    return "Mod($(in_generator(K, value, host(K, :degree)(K)))$error, $(field_text(K)))"
end

function number_text(value)::String
    is_algebraic(value) && return algebraic_text(value)
    if is_rational(value)
        return text(BigInt(numerator(value)) // BigInt(denominator(value)))
    elseif is_padic(value)
        centre = host(value, :lift)(host(value, :QQ), value)
        return padic_text(centre, BigInt(host(value, :prime)(parent(value))), precision(value))
    end
    is_a(value, :FinFieldElem) && host(value, :absolute_degree, :degree)(parent(value)) != 1 && throw(other_field(value))
    lift_of, integers = host(value, :lift), host(value, :ZZ)
    residue = applicable(lift_of, integers, value) ? lift_of(integers, value) : lift_of(value)
    return "Mod($(BigInt(residue)), $(BigInt(host(value, :characteristic)(parent(value)))))"
end

"Every coefficient is written, as Nemo leaves a p-adic zero out of what it prints."
function polynomial_text(f)::String
    name, coefficient, K = string(host(f, :var)(parent(f))), host(f, :coeff), field_in(f)
    # Its variable is the curve's, even if it has the name of the generator.
    name = K !== nothing && name == generator_name(K) ? "x" : name
    return join(["($(text(coefficient(f, i))))" * (i > 0 ? "*$name^$i" : "") for i in 0:max(0, length(f) - 1)], " + ")
end

function multivariate_text(f)::String
    names = host(f, :symbols)(parent(f))
    term(c, powers) = join(["($(text(c)))"; ["$name^$n" for (name, n) in zip(names, powers) if n > 0]], "*")
    return join(["0"; [term(pair...) for pair in zip(host(f, :coefficients)(f), host(f, :exponent_vectors)(f))]], " + ")
end

"Nothing, for a kind of object that is not known here."
function nemo_text(value)::Union{String,Nothing}
    is_number(value) && return number_text(value)
    is_in_order(value) && return text(host(value, :elem_in_nf)(value))
    if is_ideal(value)
        host(value, :is_prime, :isprime)(value) || throw(InvalidInputError("the ideal is not prime; give one of its factors"))
        return text(host(value, :gens)(value))
    end
    is_polynomial(value) && return polynomial_text(value)
    is_multivariate(value) && return multivariate_text(value)
    is_a(value, :FracElem) && return "($(text(numerator(value))))/($(text(denominator(value))))"
    is_a(value, :MatElem) && return text([value[i, j] for i in 1:size(value, 1), j in 1:size(value, 2)])
    is_a(value, :EllipticCurve, :EllCrv) && return text(host(value, :a_invariants, :a_invars)(value))
    if is_a(value, :HypellCrv)
        f, h = host(value, :hyperelliptic_polynomials)(value)
        return "[$(text(f)), $(length(h) == 0 ? "0" : text(h))]"
    elseif is_point(value)
        at_infinity = host(value, :is_infinite, :isinfinite)(value)
        at_infinity && !is_a(value, :HypellCrvPt) && return "inf"
        return "($(text(value[1])) : $(text(value[2])) : $(at_infinity ? "0" : text(value[3])))"
    end
    is_a(value, :FieldElem) && throw(other_field(value))
    return nothing
end

"A point of Hecke's own curve."
function nemo_point(curve, triple::AbstractVector)
    coordinates = [host(curve, :base_field)(curve)(host(curve, :QQ)(numerator(c), denominator(c))) for c in triple]
    is_a(curve, :HypellCrv) && return curve(coordinates)
    return iszero(triple[3]) ? host(curve, :infinity)(curve) : curve(coordinates[1:2])
end

"""
    element(K, x)

The result `x` as an element of Nemo's p-adic or q-adic field `K`, with no digit that `x` lacks.
"""
function element(K, x::Padic)
    host(K, :prime)(K) == x.p || throw(InvalidInputError("the field is not $(x.p)-adic; use one prime"))
    rational(c) = host(K, :QQ)(numerator(c), denominator(c))
    return K(rational(lift(x))) + host(K, :O)(K, rational((big(x.p) // 1)^x.precision))
end

"Over a q-adic field, from the coefficients of the powers of its generator."
element(K, x::AbstractVector) = sum(element(K, c) * host(K, :gen)(K)^(i - 1) for (i, c) in enumerate(x))

"The coefficients of `charpoly`, or the series of `expand`, in one of Nemo's rings."
function in_ring(ring, value)
    ring === nothing && return value
    K = host(ring, :base_ring)(ring)
    value isa AbstractVector && return ring([K(c) for c in reverse(value)])
    is_a(ring, :AbsPowerSeriesRing) || throw(UnsupportedError("the series need a ring with model=:capped_absolute"))
    series(coefficients) = ring([element(K, c) for c in coefficients], length(coefficients), length(coefficients))
    own = Dict(name => series(value[name]) for name in ("X", "Y", "height", "lambda") if haskey(value, name))
    haskey(value, "iterated") && (value = merge(value, Dict("iterated" => [map(series, row) for row in value["iterated"]])))
    return merge(value, own, Dict("integrals" => map(series, value["integrals"])))
end
