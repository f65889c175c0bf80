# Arithmetic on results. Each operation keeps the digits that hold for all values within its arguments' errors.

const Exact = Union{Integer,Rational}

function order_at(x::Exact, p::Integer)::Int64
    trailing(n) = findfirst(!iszero, digits(abs(big(n)); base=p))
    return trailing(numerator(x)) - trailing(denominator(x))
end

"The number x + O(p^precision)."
function Padic(x::Exact, p::Integer, precision::Integer)
    v = iszero(x) ? precision : min(order_at(x, p), precision)
    rest, modulus = big(x) // (big(p) // 1)^v, big(p)^(precision - v)
    unit = v == precision ? big(0) : mod(numerator(rest) * invmod(denominator(rest), modulus), modulus)
    power(n) = n == 1 ? "$p" : "$p^$n"
    term(digit, n) = n == 0 ? "$digit" : digit == 1 ? power(n) : "$digit*$(power(n))"
    terms = [term(digit, v + i - 1) for (i, digit) in enumerate(digits(unit; base=p)) if digit != 0]
    return Padic(p, v, unit, precision, join([terms; "O($(power(precision)))"], " + "))
end

function common_prime(x::Padic, y::Padic)::Int64
    x.p == y.p || throw(InvalidInputError("a $(x.p)-adic number meets a $(y.p)-adic one; use one prime"))
    return x.p
end

Base.:+(x::Padic) = x
Base.:-(x::Padic) = Padic(-lift(x), x.p, x.precision)
Base.:+(x::Padic, y::Padic) = Padic(lift(x) + lift(y), common_prime(x, y), min(x.precision, y.precision))
Base.:+(x::Padic, y::Exact) = Padic(lift(x) + y, x.p, x.precision)
Base.:+(x::Exact, y::Padic) = y + x
Base.:-(x::Padic, y::Padic) = x + -y
Base.:-(x::Padic, y::Exact) = x + -big(y)
Base.:-(x::Exact, y::Padic) = x + -y

function Base.:*(x::Padic, y::Padic)
    return Padic(lift(x) * lift(y), common_prime(x, y), min(x.precision + y.valuation, y.precision + x.valuation))
end
Base.:*(x::Padic, y::Exact) = iszero(y) ? big(0) : Padic(lift(x) * y, x.p, x.precision + order_at(y, x.p))
Base.:*(x::Exact, y::Padic) = y * x

function Base.inv(x::Padic)
    iszero(x.unit) && throw(PrecisionError("$x may be zero; compute it to more digits"))
    return Padic(inv(lift(x)), x.p, x.precision - 2 * x.valuation)
end
Base.:/(x::Union{Padic,Exact}, y::Padic) = x * inv(y)
Base.:/(x::Padic, y::Exact) = x * (1 // big(y))
Base.:^(x::Padic, n::Integer) = n == 0 ? big(1) : n < 0 ? inv(x)^-n : Base.power_by_squaring(x, n)
Base.copy(x::Padic) = x
Base.broadcastable(x::Padic) = Ref(x)
