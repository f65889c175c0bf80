# Sage's objects go in and come out. The values are Balakrishnan and Besser's, or from Sage's own functions.
import padicheight as ph

def same(ours, theirs, digits):
    assert ours.parent().is_field() and ours == theirs and ours.precision_absolute() == digits, (ours, theirs)

R.<x> = QQ[]
f = x^5 - 23*x^3 + 18*x^2 + 40*x
C = HyperellipticCurve(f)
J = C.jacobian()(QQ)
P, Q, S, T = C(-4, 24), C(1, 6), C(5, 30), C(-2, 12)
height = 6/11 + 7 + 6*11 + 2*11^2 + 4*11^4
same(ph.local_height(C, [P, Q], [S, T], p=11, prec=5), height, 5)
# The Mumford pair of P - Q differs from it by the divisor of x - 1.
same(ph.local_height(f, J(P) - J(Q), [(1, S), (-1, T)], p=11, prec=5), height + Qp(11)(-4/3).log(), 5)
same(ph.local_height(C, [P, Q], [S, T], p=11, prec=5, subspace=ph.subspace(C, p=11, prec=12)), height, 5)
same(ph.global_height(C, J(0), J(P), p=11, prec=5), 0, 5)
same(ph.global_height(C, 3*J(P), C.points_at_infinity()[0] if hasattr(C, "points_at_infinity") else C(0, 1, 0), p=11, prec=5), 0, 5)

K = Qp(11, 20)
CK = C.change_ring(K)
same(ph.local_height(CK, [CK(-4, 24), CK(1, 6)], [CK(5, 30), CK(-2, 12)], p=11, prec=5), height, 5)
U, V = CK.lift_x(K(16)), CK.lift_x(K(9))
for ours, theirs in zip(ph.integrals(C, [U, V], p=11, prec=8), CK.coleman_integrals_on_basis(V, U)):
    same(ours, theirs, 8)
assert R(ph.charpoly(C, p=11)[::-1]) == C.change_ring(GF(11)).frobenius_polynomial().change_ring(QQ)
assert ph.cup(C)[2, 3] == -23/3

E = EllipticCurve("389a1")
same(ph.regulator(E, E.gens(), p=7, prec=10), E.padic_regulator(7, 12), 10)
same(ph.global_height(E, E.gens()[0], E.gens()[0], p=7, prec=10), E.padic_height(7, 12)(E.gens()[0]), 10)

same(ph.regulator(E, str(E.gens()), p=7, prec=10), E.padic_regulator(7, 12), 10)
same(ph.local_height(SR(f), [P, Q], [S, T], p=11, prec=5), height, 5)
XY = QQ["x", "y"].fraction_field()
same(ph.integrate(C, XY("30/(y*(x - 5))"), [P, C(-4, -24)], p=11, prec=5), 2 + 11^3 + 10*11^4, 5)

# On a split model an element counts the points at infinity. Sage's group law must scale the height.
for g, h in [(x^5 - x, x^3 + x + 1), (x^8 + 14*x^4 + 2*x + 1, 0)]:
    H = HyperellipticCurve(g, h)
    if not hasattr(H, "roots_at_infinity"):
        continue
    A = H.jacobian()(QQ)(H.lift_x(0))
    options = dict(p=5, prec=6, subspace="algebraic")
    unit = ph.global_height(H, A, A, **options)
    assert unit != 0
    for n in [0, -1, 2, 3, 5]:
        for B in [n * A, str(n * A)]:
            same(ph.global_height(H, B, A, **options), n * unit, 6)

# No digit beyond the parent's precision comes out, however its elements print.
import warnings
exact = ph.local_height(C, [P, Q], [S, T], p=11, prec=9)
for L in [QpFP(11, 6), ZpFM(11, 6), ZpCA(11, 6), Qp(11, 6, show_prec=False), Qp(11, 6, print_mode="digits")]:
    for curve in [f.change_ring(L), C.change_ring(L)]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            same(ph.local_height(curve, [(-4, 24), (1, 6)], [(5, 30), (-2, 12)], p=11, prec=9), exact, 4)
        assert [warning.category for warning in caught] == [ph.PrecisionWarning], caught
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        same(ph.local_height(C, [(L(-4), L(24)), Q], [S, T], p=11, prec=9), exact, 5)

assert ph.charpoly(C.change_ring(GF(11)), p=11) == ph.charpoly(C, p=11)
for L in [GF(11), GF(121), RR]:
    for foreign in [f.change_ring(L), EllipticCurve(L, [1, 3])]:
        try:
            ph.cup(foreign)
        except ph.UnsupportedError:
            continue
        raise AssertionError(foreign)

# Over a number field the value is the reference's, and the elements are Sage's own.
F.<w> = NumberField(x^2 + 2)
X = polygen(F)
G = HyperellipticCurve(X^5 + (-4*w + 1)*X^4 + (6*w - 18)*X^3 + (20*w - 30)*X^2 + (-52*w - 8)*X + (-80*w + 68))
A, B = [G(-w - 2, 10*w + 14), G(2, -10*w + 6)], [G(-2*w - 1, 26*w - 8), G(-2*w - 2, -30*w - 14)]
traced = 2/5 + 4 + 3*5 + 5^2 + 2*5^3 + 5^5
same(ph.local_height(G, A, B, p=5, prec=6), traced, 6)
assert 2 * ph.local_height(G, A, B, p=5, prec=6, trace="none").list()[0] == Qp(5)(traced, 6)
for L in [Qq(121, 20, names="a"), K.extension(x^2 - 11, names="b")]:
    CL = C.change_ring(L)
    pairs = [CL(-4, 24), CL(1, 6)], [CL(5, 30), CL(-2, 12)]
    same(ph.local_height(CL, *pairs, p=11, prec=5), 2 * height, 5)
    element = ph.local_height(CL, *pairs, p=11, prec=5, trace="none")
    assert element.parent() is L and element == L(Qp(11)(height, 5)), element

# A ring whose elements carry no error gets a result that carries its own.
floating = [QqFP(121, 20, names="a"), ZqFM(121, 20, names="a"), ZpFM(11, 20).extension(x^2 - 11, names="b")]
for L in floating:
    element = ph.local_height(f.change_ring(L), [(-4, 24), (1, 6)], [(5, 30), (-2, 12)], p=11, prec=3, trace="none")
    assert element.precision_absolute() == 3 * L.absolute_e() and element == element.parent()(Qp(11)(height, 3)), element

# Whatever the generator is called, (i, 1) is one point, which brings its field to a curve over Q.
gaussian = ph.global_height("x^3 + x + 1", "(a, 1)", "(0, 1)", p=13, prec=6, field="a^2 + 1").lift()
for name in "xyat":
    G = NumberField(x^2 + 1, name)
    i, EQ, EG = G.gen(), EllipticCurve([1, 1]), EllipticCurve(G, [1, 1])
    for curve, point in [(EG, EG(i, 1)), (EQ, EG(i, 1)), (ph.Curve(EQ), (i, 1)), (EG, (polygen(G, name) - i, 1))]:
        same(ph.global_height(curve, point, (0, 1), p=13, prec=6), QQ(gaussian), 6)
    assert ph.regulator(EG, EG(i, 1), p=13, prec=6) == ph.regulator(EG, [EG(i, 1)], p=13, prec=6)
    for root in Qp(13, 9)(-1).sqrt(all=True):
        ideal, there = G.ideal(13, i - ZZ(root)), ph.integrals(EQ, (root, 1), p=13, prec=6)
        assert ph.integrals(EQ, (i, 1), p=ideal, prec=6) == ph.integrals(EG, (i, 1), p=13, place=ideal, prec=6) == there

assert ph.charpoly(C, p=11, native=True) == C.change_ring(GF(11)).frobenius_polynomial()
series = ph.expand(C, [P, Q], S, p=11, prec=5, terms=6, native=True)
assert series["Y"].prec() == 6 and series["Y"]^2 == f(series["X"])
assert series["integrals"][1].derivative() == series["X"] / (2 * series["Y"])

# A global height over a number field is the degree times that over Q, for points and for Jacobian elements.
EF, CF = E.change_ring(F), C.change_ring(F)
same(ph.regulator(EF, [EF(g) for g in E.gens()], p=7, prec=8), 4 * E.padic_regulator(7, 12), 8)
element = CF.jacobian()(F)(CF(-4, 24)) - CF.jacobian()(F)(CF(1, 6))
same(ph.global_height(CF, element, element, p=11, prec=5), 2 * ph.global_height(C, [P, Q], [P, Q], p=11, prec=5), 5)
same(ph.global_height(CF, element, element, p=11, prec=5, character="anticyclotomic"), 0, 5)

# Sage's regulator at a split multiplicative prime is Schneider's.
E = EllipticCurve("91b1")
same(ph.regulator(E, E.gens(), p=7, prec=6, subspace="schneider"), E.padic_regulator(7, 12), 6)

# The points that come back are Sage's own.
E = EllipticCurve("11a1")
assert set(ph.points(E, rank=0)["points"]) == set(E.torsion_points())
G = HyperellipticCurve(x*(x - 1)*(x - 2)*(x - 5)*(x - 6))
found = ph.points(G, [G(3, 6)])["points"]
assert len(set(found)) == 10 and G(10, 120) in found and all(point.parent() is G(3, 6).parent() for point in found)
found = ph.points(HyperellipticCurve(x^6 + x^2 + 1), rank=2)["points"]
assert len(set(found)) == 8 and sum(point[2] == 0 for point in found) == 2
g = x^6 - 3*x^4 + 19*x^2 - 1
assert [b^2 == g(a) for a, b in ph.chabauty(g, p=5, prec=9, rank=2)["extra"]] == [True] * 8
print("done")
