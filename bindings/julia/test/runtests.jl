# The values are those of Balakrishnan and Besser's examples, or closed forms.
using PadicHeight, Serialization, Test
using PadicHeight: lift, valuation
const PH = PadicHeight

const CURVE = "x^5 - 23*x^3 + 18*x^2 + 40*x"
const D1, D2 = [(-4, 24), (1, 6)], [(5, 30), (-2, 12)]
const ELLIPTIC, GENERATOR = [0, 0, 0, -5, 0], (9 // 4, -3 // 8)
const GLOBAL = 12 * 13 + 4 * 13^2 + 10 * 13^3 + 9 * 13^4

@testset "the local height" begin
    height = local_height(CURVE, D1, D2; p=11, prec=5)
    @test string(height) == "6*11^-1 + 7 + 6*11 + 2*11^2 + 4*11^4 + O(11^5)"
    @test (PH.prime(height), valuation(height), precision(height)) == (11, -1, 5)
    @test lift(height) == 6 // 11 + 7 + 6 * 11 + 2 * 11^2 + 4 * 11^4
    curve = PH.Curve([[0, 40, 18, -23, 0, 1], Int[]])
    GC.gc()
    @test local_height(curve, "(-4, 24) - (1, 6)", [[5, 30], [-2, 12]]; p=big(11), prec=5, verify=true) == height
    @test local_height(curve, D1, D2; p=11, prec=5, subspace=PH.subspace(curve; p=11, prec=12)) == height
    stored = IOBuffer()
    serialize(stored, curve)
    finalize(curve)
    for revived in (curve, deserialize(seekstart(stored)))
        @test local_height(revived, D1, D2; p=11, prec=5) == height
    end
    @test (@test_logs (:warn, r"constant term") local_height([0, 40, 18, -23, 0, 1], D1, D2; p=11, prec=5)) == height
end

@testset "arithmetic keeps the digits that it proves" begin
    h = local_height(CURVE, D1, D2; p=11, prec=5)
    @test h + h == 2h == local_height(CURVE, [(2, D1[1]), (-2, D1[2])], D2; p=11, prec=5)
    @test -h == local_height(CURVE, reverse(D1), D2; p=11, prec=5)
    @test string(h - h) == "O(11^5)" && string(h - 6 // 11) == "7 + 6*11 + 2*11^2 + 4*11^4 + O(11^5)"
    @test string(11h) == "6 + 7*11 + 6*11^2 + 2*11^3 + 4*11^5 + O(11^6)"
    @test string(h / h) == "1 + O(11^6)" && h^2 == h * h && precision(h^2) == 4 && 1 / h == h^-1
    @test string(sum([h, h, -h])) == string(h) && 0 * h == 0
    @test_throws PH.PrecisionError h / (h - h)
    @test_throws PH.InvalidInputError h + PH.regulator(ELLIPTIC, []; p=13, prec=5)
end

@testset "global operations" begin
    @test lift(global_height(ELLIPTIC, GENERATOR, GENERATOR; p=13, prec=5)) == GLOBAL
    @test lift(PH.regulator(ELLIPTIC, [GENERATOR]; p=13, prec=5)) == GLOBAL
    @test lift.(PH.gram(ELLIPTIC, [GENERATOR, (0, 0)]; p=13, prec=5)) == [GLOBAL 0; 0 0]
    @test lift(PH.sweep(ELLIPTIC, [GENERATOR]; primes=11:13, prec=5)["regulators"][1]["regulator"]) == GLOBAL
    @test lift(@test_logs PH.regulator(ELLIPTIC, "[(9/4 : -3/8 : 1)]"; p=13, prec=5)) == GLOBAL
    @test lift(@test_logs PH.regulator(ELLIPTIC, [[GENERATOR, (0, 0)]]; p=13, prec=5)) == GLOBAL
    @test [row["p"] for row in PH.sweep(ELLIPTIC, [GENERATOR]; primes=[29, 13], prec=1)["regulators"]] == [29, 13]
    @test PH.symbol(ELLIPTIC, [(-1, 2), (-1, -2)], [(5, 10), (5, -10)]; at=3) == -2
    @test global_height(ELLIPTIC, [(-1, 2), (-1, -2)], [(5, 10), (5, -10)]; p=13, prec=5, explain=true)[2]["away"][1]["q"] == 3
end

@testset "the toolbox" begin
    chord = [(1, (-1, 2)), (1, (5, 10)), (1, (-20 // 9, 10 // 27)), (-3, (0, 0))]
    slope = mod(4 * invmod(3, 13^5), 13^5)
    @test PH.charpoly(ELLIPTIC; p=13) == [1, 4, 13] && eltype(PH.charpoly(ELLIPTIC; p=13)) == BigInt
    @test !PH.is_ordinary(ELLIPTIC; p=11) && PH.is_ordinary(ELLIPTIC; p=13)
    @test lift(PH.frobenius(ELLIPTIC; p=13, prec=5)[1, 1]) == 3 * 13 + 4 * 13^2 + 2 * 13^4
    @test lift.(PH.integrals(ELLIPTIC, chord; p=13, prec=5)) == [0, slope]
    @test lift.(PH.psi(ELLIPTIC, chord; p=13, prec=5)) == [13^5 - slope, 0]
    @test PH.cup(CURVE)[3, 4] == -23 // 3
    @test lift(PH.integrate(CURVE, "30/(y*(x - 5))", "anti(x + 4, 24)"; p=11, prec=5)) == 2 + 11^3 + 10 * 11^4
    @test lift(PH.eta(CURVE, "anti(x + 4, 24)"; p=11, prec=2)[1]) == 8 // 11 + 9 + 6 * 11
    @test lift(PH.expand(CURVE, D1, (5, 30); p=11, prec=5)["Y"][1]) == 30
end

@testset "number fields and bad primes" begin
    curve = "x^5 + (-4*a + 1)*x^4 + (6*a - 18)*x^3 + (20*a - 30)*x^2 + (-52*a - 8)*x + (-80*a + 68)"
    A, B = [("-a - 2", "10*a + 14"), (2, "-10*a + 6")], "(-2*a - 1, 26*a - 8) - (-2*a - 2, -30*a - 14)"
    height = local_height(curve, A, B; field="a^2 + 2", p=5, prec=6)
    @test string(height) == "2*5^-1 + 4 + 3*5 + 5^2 + 2*5^3 + 5^5 + O(5^6)"
    @test 2 * local_height(curve, A, B; field="a^2 + 2", p=5, prec=6, trace="none")[1] == height
    @test lift(PH.regulator(ELLIPTIC, [GENERATOR]; field="a^2 + 3", p=13, prec=5)) == mod(2 * GLOBAL, 13^5)
    @test lift(PH.regulator(ELLIPTIC, [GENERATOR]; field="a^2 + 3", p=13, prec=5, character=:anticyclotomic)) == 0
    schneider = PH.regulator([0, 1, 0, -393, 2871], [(9, 12)]; p=3, prec=8, subspace=:schneider)
    @test lift(schneider) == 2 * 3^4 + 3^6 + 3^7
    @test isempty(PH.sweep([0, 1, 0, -393, 2871], [(9, 12)]; primes=3:3, prec=2, bad_primes=true)["skipped"])
end

@testset "points" begin
    answer = PH.points("x^6 + x^2 + 1"; rank=2)
    @test answer["complete"] && length(answer["points"]) == 8 && issubset([(1 // 2, 9 // 8), (1, -1, 0)], answer["points"])
    @test PH.points("x^6 + x^2 + 1", [[(0, 1), (0, -1)], [(1 // 2, 9 // 8), (1, 1, 0)]]; explain=true)[1] == answer
    @test [precision(x) for (x, _) in PH.chabauty("x^6 - 3*x^4 + 19*x^2 - 1"; p=5, prec=4, rank=2)["extra"]] == fill(4, 8)
end

@testset "the group" begin
    @test PH.reduce(ELLIPTIC, "2*(-1, 2) - 2*inf") == (9 // 4, -3 // 8) && PH.reduce(ELLIPTIC, "2*(0, 0) - 2*inf") == "0"
    @test (PH.order(ELLIPTIC, (0, 0)), PH.order(ELLIPTIC, (-1, 2)), PH.torsion(ELLIPTIC)) == (2, Inf, [2])
    found = PH.generators(ELLIPTIC, [GENERATOR])
    @test found["index"] == 2 && found["generators"][1][1] in (-1, 5)
end

@testset "endomorphisms and double integrals" begin
    @test PH.endomorphisms("x^6 + x^2 + 1") == [[1 0; 0 0], [0 0; 0 1]]
    @test lift(PH.iterated("2*x^3 - 5*x^2 - 2*x + 9", (-1, 2), (4, 7); p=5, prec=5)[1, 2]) == 2 * 5^2 + 5^3 + 3 * 5^4
end

@testset "errors and warnings" begin
    @test_throws PH.ParseError local_height("x^5 +", D1, D2; p=11, prec=5)
    @test_throws PH.ParseError local_height(CURVE, (1.0, 6.0), D2; p=11, prec=5)
    @test_throws PH.InvalidInputError local_height(CURVE, (1, 1), D2; p=11, prec=5)
    @test_throws PH.UnsupportedError PH.frobenius(CURVE; p=5, prec=5)
    @test_throws PH.LimitError local_height(CURVE, D1, D2; p=2^61 - 1, prec=5)
    @test_logs (:warn, r"precision") local_height(CURVE, [("-4 + O(11^4)", "24 + O(11^4)"), (1, 6)], D2; p=11, prec=5)
end
