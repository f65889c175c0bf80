"""
    local_height(C, D1, D2; p, prec, options...)

The Coleman–Gross local height at p. It is also exported as `padic_local_height`, a name that Hecke does not have.
"""
local_height(C, D1, D2; p, prec, options...) =
    perform("local", C, (D1, D2); p=p, prec=prec, options...)

const padic_local_height = local_height

"""
    global_height(C, D1, D2; p, prec, options...)

The global p-adic height. The supports may meet.
"""
global_height(C, D1, D2; p, prec, options...) =
    perform("global", C, (D1, D2); p=p, prec=prec, options...)

"""
    gram(C, divisors; p, prec, options...)

The matrix of global heights.
"""
gram(C, divisors=(); p, prec, options...) =
    perform_on("gram", C, divisors; p=p, prec=prec, options...)

"""
    regulator(C, divisors; p, prec, options...)

The determinant of the global heights.
"""
regulator(C, divisors=(); p, prec, options...) =
    perform_on("regulator", C, divisors; p=p, prec=prec, options...)

"""
    sweep(C, divisors; primes, prec, options...)

The regulators at the good ordinary primes in a range or a collection of primes, and the primes skipped.
"""
sweep(C, divisors=(); primes, prec, options...) =
    perform_on("sweep", C, divisors; primes=primes_text(primes), prec=prec, options...)

"""
    symbol(C, D1, D2; at, options...)

The Néron symbol at a prime, a rational number.
"""
symbol(C, D1, D2; at, options...) =
    perform("symbol", C, (D1, D2); at=at, options...)

"""
    frobenius(C; p, prec, options...)

The matrix whose columns are the images of the x^i dx/2y.
"""
frobenius(C; p, prec, options...) =
    perform("frobenius", C, (); p=p, prec=prec, options...)

"""
    charpoly(C; p, options...)

The characteristic polynomial of Frobenius, as its coefficients from the leading one down. Given one of
Nemo's polynomial rings as `ring`, it is an element of that.
"""
charpoly(C; p, ring=nothing, options...) =
    in_ring(ring, perform("charpoly", C, (); p=p, options...))

"""
    is_ordinary(C; p, options...)

Whether the curve is ordinary at p.
"""
is_ordinary(C; p, options...) =
    perform("ordinary", C, (); p=p, options...)

"""
    cup(C; options...)

The exact matrix of the cup product on the x^i dx/2y.
"""
cup(C; options...) =
    perform("cup", C, (); options...)

"""
    subspace(C; p, prec, options...)

A matrix whose rows span the subspace W.
"""
subspace(C; p, prec, options...) =
    perform("subspace", C, (); p=p, prec=prec, options...)

"""
    integrals(C, D; p, prec, options...)

The Coleman integrals of the x^i dx/2y over D.
"""
integrals(C, D; p, prec, options...) =
    perform("integrals", C, (D,); p=p, prec=prec, options...)

"""
    integrate(C, form, D; p, prec, options...)

The Coleman integral of form·dx over D, for a rational function of x and y.
"""
integrate(C, form, D; p, prec, options...) =
    perform("integrate", C, (form, D); p=p, prec=prec, options...)

"""
    psi(C, D; p, prec, options...)

The class Ψ(ν_D), in the basis x^i dx/2y.
"""
psi(C, D; p, prec, options...) =
    perform("psi", C, (D,); p=p, prec=prec, options...)

"""
    eta(C, D; p, prec, options...)

The η with canonical form ν_D − Σ η_i x^i dx/2y.
"""
eta(C, D; p, prec, options...) =
    perform("eta", C, (D,); p=p, prec=prec, options...)

"""
    expand(C, D, P; p, prec, options...)

The series of h(D, P(t) − P) and of the basis integrals on the residue disc of P. Given one of Nemo's rings of
power series over a p-adic field as `ring`, they are elements of that.
"""
expand(C, D, P; p, prec, ring=nothing, options...) =
    in_ring(ring, perform("expand", C, (D, P); p=p, prec=prec, options...))

"""
    reduce(C, D)

The class of D in its reduced form: a point for itself less infinity, or else text.
"""
reduce(C, D; options...) =
    as_point(C, perform("reduce", C, (D,); coordinates=true, options...))

"""
    order(C, D)

The order of the class of D, which may be `Inf`.
"""
function order(C, D; options...)
    n = perform("order", C, (D,); options...)
    return n isa AbstractString ? Inf : n
end

"""
    torsion(C)

The invariant factors of the torsion of the Jacobian over Q, the largest first.
"""
torsion(C; options...) =
    perform("torsion", C, (); options...)

"""
    generators(C, divisors; rank, saturate, options...)

Independent, saturated generators from the divisors, or from a search if only the rank is given.
"""
function generators(C, divisors=(); options...)
    found = perform_on("generators", C, divisors; coordinates=true, options...)
    found["generators"] = [as_point(C, class) for class in found["generators"]]
    return found
end

"""
    endomorphisms(C)

A basis of the symmetric endomorphisms of the Jacobian over Q, as matrices on the holomorphic forms.
"""
endomorphisms(C; options...) =
    perform("endomorphisms", C, (); options...)

"""
    iterated(C, P, Q; p, prec, options...)

The matrix of double Coleman integrals from P to Q. Entry (i, j) has the j-th form inside.
"""
iterated(C, P, Q; p, prec, options...) =
    perform("iterated", C, (P, Q); p=p, prec=prec, options...)

"""
    points(C, divisors; rank, integral, options...)

The rational points, or with `integral=true` the integral ones, and whether the list is proved complete. Give
generators of a subgroup of finite index in the Jacobian, or its rank.
"""
points(C, divisors=(); options...) =
    with_points(C, perform_on("points", C, divisors; coordinates=true, options...))

"""
    chabauty(C, divisors; p, prec, rank, options...)

The points and the other zeros of Chabauty's method at p, before any sieve.
"""
chabauty(C, divisors=(); p, prec, options...) =
    with_points(C, perform_on("chabauty", C, divisors; p=p, prec=prec, coordinates=true, options...))
