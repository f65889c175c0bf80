# The objects of Nemo and Hecke go by their value and parent. The values are those of Balakrishnan and Besser.
using Test

const PH, QUINTIC, ELLIPTIC = PadicHeight, [0, 40, 18, -23, 0, 1], [0, 0, 0, -5, 0]
const D1, D2 = [(-4, 24), (1, 6)], [(5, 30), (-2, 12)]
const HEIGHT, GLOBAL = 6 // 11 + 7 + 6 * 11 + 2 * 11^2 + 4 * 11^4, 12 * 13 + 4 * 13^2 + 10 * 13^3 + 9 * 13^4
polynomial(K, coefficients, name="z") = polynomial_ring(K, name)[1](coefficients)

@testset "one name serves both packages" begin
    height = local_height(polynomial(QQ, QUINTIC), [(QQ(-4), QQ(24)), (1, 6)], D2; p=ZZ(11), prec=ZZ(5))
    @test PH.lift(height) == HEIGHT && height == padic_local_height(polynomial(QQ, QUINTIC), D1, D2; p=11, prec=5)
    @test iszero(local_height(infinity(elliptic_curve(QQ, ELLIPTIC)), 5, 64))
end

@testset "curves over Q_p, its extensions and finite fields" begin
    coarse = @test_logs (:warn, r"precision") local_height(polynomial(padic_field(11; precision=6), QUINTIC), D1, D2; p=11, prec=9)
    @test precision(coarse) <= 6 && iszero((coarse - HEIGHT).unit)
    traced = local_height(polynomial(qadic_field(11, 2; precision=30)[1], QUINTIC), D1, D2; p=11, prec=5)
    @test precision(traced) == 5 && iszero((traced - 2HEIGHT).unit)
    @test PH.charpoly(polynomial(GF(11), QUINTIC); p=11) == [1, 4, 6, 44, 121]
    for field in (GF(11), GF(11, 2))
        @test_throws PH.UnsupportedError PH.frobenius(polynomial(field, QUINTIC); p=11, prec=5)
        @test_throws PH.UnsupportedError PH.frobenius(elliptic_curve(field, ELLIPTIC); p=11, prec=5)
    end
end

@testset "points" begin
    E = elliptic_curve(QQ, ELLIPTIC)
    P = E([QQ(9, 4), QQ(-3, 8)])
    @test PH.lift.(PH.gram(E, [P, infinity(E)]; p=13, prec=5)) == [GLOBAL 0; 0 0]
    @test PH.lift(PH.regulator(E, P; p=13, prec=5)) == GLOBAL
    found = PH.points(elliptic_curve(QQ, [0, -1, 1, 0, 0]); rank=0)["points"]
    @test [[P[1], P[2]] for P in found[2:end]] == [[0, -1], [0, 0], [1, -1], [1, 0]]
end

@testset "number fields, whatever their generator is called" for name in ("x", "a", "_a", "t")
    K, i = number_field(polynomial(QQ, [1, 0, 1]), name)
    E, over_q = elliptic_curve(K, [0, 0, 0, 1, 1]), elliptic_curve(QQ, [0, 0, 0, 1, 1])
    height = global_height("x^3 + x + 1", "(a, 1)", "(0, 1)"; p=13, prec=6, field="a^2 + 1")
    for (curve, point) in ((E, E([i, K(1)])), (over_q, (i, 1)), (PH.Curve(over_q), E([i, K(1)])), (polynomial(K, [1, 1, 0, 1], "a"), (i, 1)))
        @test global_height(curve, point, (0, 1); p=13, prec=6) == height
    end
    @test PH.lift(PH.regulator(ELLIPTIC, [(9 // 4, -3 // 8)]; p=13, prec=5, field=K)) == mod(2GLOBAL, 13^5)
    order = maximal_order(K)
    place, there = ideal(order, ZZ(13), order(K(polynomial(QQ, [-5, 1])))), PH.integrals(over_q, "(239 + O(13^4), 1)"; p=13, prec=3)
    @test PH.integrals(E, (i, 1); p=place, prec=3) == PH.integrals(over_q, (i, 1); p=13, place=place, prec=3) == there
    @test PH.integrals(E, (i, 1); p=place, prec=3) != PH.integrals(over_q, "(-239 + O(13^4), 1)"; p=13, prec=3)
end

@testset "results in Nemo's rings" begin
    K, f = padic_field(11; precision=20), polynomial(QQ, QUINTIC)
    element = PH.element(K, local_height(f, D1, D2; p=11, prec=5))
    @test lift(QQ, element) == HEIGHT && precision(element) == 5
    @test_throws PH.InvalidInputError PH.element(padic_field(7; precision=20), local_height(f, D1, D2; p=11, prec=5))
    @test coeff(PH.charpoly(f; p=11, ring=polynomial_ring(ZZ, "T")[1]), 1) == 44
    Y = PH.expand(f, D1, (5, 30); p=11, prec=5, terms=4, ring=power_series_ring(K, 9, "t"; model=:capped_absolute)[1])["Y"]
    @test precision(Y) == 4 && lift(QQ, coeff(Y, 0)) == 30 && precision(coeff(Y, 1)) == 5
end
