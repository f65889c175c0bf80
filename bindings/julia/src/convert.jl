# From Julia's objects to text, and from results to objects. No text is evaluated.

text(value::AbstractString)::String = value
text(value::Union{Symbol,Integer})::String = string(value)
text(value::Rational)::String = "$(numerator(value))/$(denominator(value))"
text(value::Padic)::String = padic_text(lift(value), value.p, value.precision)
text(value::Union{Tuple,AbstractVector})::String = "[" * join(map(text, value), ", ") * "]"
text(value::AbstractMatrix)::String = text([value[i, :] for i in axes(value, 1)])
text(value::AbstractFloat)::String = throw(ParseError("the decimal $value may have been rounded; give an Integer or a Rational"))

"By value. Only a kind of object that is not known here is printed, with a warning."
function text(value)::String
    words = nemo_text(value)
    words === nothing || return words
    @warn "a $(nameof(typeof(value))) is read from what it prints; pass string(value) if that says all of it"
    return string(value)
end

padic_text(centre, p, precision)::String = "($(text(centre)) + O($p^$precision))"

function curve_text(value)::String
    foreach(check_base, value isa Union{Tuple,AbstractVector} ? value : (value,))
    if value isa AbstractVector && length(value) >= 4 && length(value) != 5 && all(c -> c isa Union{Number,Padic} || is_number(c), value)
        @warn "the coefficients are read from the constant term up; write [coefficients, []] to say so"
        return "[$(text(value)), []]"
    end
    return text(value)
end

"The entries of a list are told apart already, so [P, Q] among them needs no note. Two numbers are one point."
function generator_list(divisors)::Vector
    is_point(divisors) && return [divisors]
    length(divisors) > 1 && all(D -> D isa Union{Number,Padic} || is_number(D), divisors) && return [collect(divisors)]
    return Any[D isa Union{Tuple,AbstractVector} ? [D] : D for D in divisors]
end

primes_text(primes::AbstractUnitRange)::String = "$(first(primes))..$(last(primes))"
primes_text(primes::AbstractString)::String = primes
primes_text(primes)::String = join(map(text, collect(primes)), ",")

function string_of(name::Symbol, result::Handle)::Union{String,Nothing}
    words = ccall(entry(name), Cstring, (Handle,), result)
    return words == C_NULL ? nothing : unsafe_string(words)
end

integer_of(name::Symbol, result::Handle)::Int64 = ccall(entry(name), Int64, (Handle,), result)

const PADIC, RATIONAL, BOOLEAN, TEXT, LIST, MATRIX, RECORD, POLYNOMIAL = 1:8

function value_of(result::Handle)
    kind = ccall(entry(:ph_result_kind), Cint, (Handle,), result)
    if kind in (LIST, MATRIX, RECORD, POLYNOMIAL)
        count = Int(ccall(entry(:ph_result_length), Csize_t, (Handle,), result))
        parts = [ccall(entry(:ph_result_item), Handle, (Handle, Csize_t), result, i - 1) for i in 1:count]
        items = map(value_of, parts)
        kind == RECORD && return Dict{String,Any}(zip(string_of.(:ph_result_name, parts), items))
        # An exact matrix is over Q, so that it can be inverted.
        entry_of(c) = c isa Integer ? c // 1 : c
        kind == MATRIX && return [entry_of(row[j]) for row in items, j in 1:(isempty(items) ? 0 : length(items[1]))]
        return items
    end
    words = string_of(:ph_result_text, result)
    kind == BOOLEAN && return words == "true"
    kind == RATIONAL && return foldl(//, parse.(BigInt, split(words, '/')))
    kind == PADIC || return words
    p, order, digits = (integer_of(name, result) for name in (:ph_result_prime, :ph_result_valuation, :ph_result_precision))
    return Padic(p, order, parse(BigInt, string_of(:ph_result_unit, result)), digits, words)
end

function perform(operation::String, curve, inputs; field=nothing, options...)
    settings = Pair{String,String}[]
    for (name, value) in options
        # A prime ideal stands for the prime under it and for the place.
        is_both = is_ideal(value) && name in (:p, :at)
        is_both && push!(settings, string(name) => text(minimum(value)))
        push!(settings, (is_both ? "place" : string(name)) => text(value))
    end
    if field === nothing && !(curve isa Curve && curve.field !== nothing)
        field = field_in(Any[curve, inputs..., values(options)...])
    end
    value, note = compute(Curve(curve; field=field), operation, String[text(input) for input in inputs], settings) do result::Handle
        details = ccall(entry(:ph_result_details), Handle, (Handle,), result)
        value = value_of(result)
        (details == C_NULL ? value : (value, value_of(details))), string_of(:ph_result_note, result)
    end
    note === nothing || foreach(line -> (@warn line), split(note, '\n'))
    return value
end

"An operation on generators, which are a collection, or a list as text."
function perform_on(operation::String, curve, divisors; options...)
    divisors isa AbstractString && return perform(operation, curve, (); generators=divisors, options...)
    return perform(operation, curve, generator_list(divisors); options...)
end

"(x, y), and (1, y, z) at or near infinity."
plain_point(triple::AbstractVector)::Tuple = triple[3] isa Integer && triple[3] == 1 ? (triple[1], triple[2]) : Tuple(triple)

"A class that is no point stays text."
as_point(curve, triple) = triple isa AbstractString ? triple : is_curve(curve) ? nemo_point(curve, triple) : plain_point(triple)

"The answer, with its triples as points."
function with_points(curve, answer)
    record = answer isa Tuple ? answer[1] : answer
    record["points"] = [as_point(curve, triple) for triple in record["points"]]
    record["extra"] = map(plain_point, record["extra"])
    return answer
end
