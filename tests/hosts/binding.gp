\\ Every function of the GP binding, against PARI's own functions and Balakrishnan and Besser's values.
check(name, holds) = if(!holds, print("FAILED: ", name));
same(name, a, b, n) = check(name, a == b && padicprec(a, p) == n);
refusal(work) = iferr(work(); "", error, Str(error));
says(text, words) = #strsplit(text, words) > 1;

f = x^5 - 23*x^3 + 18*x^2 + 40*x; p = 11; D1 = [[-4, 24], [1, 6]]; D2 = [[5, 30], [-2, 12]];
h = 6/11 + 7 + 6*11 + 2*11^2 + 4*11^4 + O(11^5);
check("a t_PADIC", hyperellpadiclocalheight(f, p, 5, D1, D2) === h);
same("text", hyperellpadiclocalheight("y^2 = x^5 - 23x^3 + 18x^2 + 40x", p, 5, "(-4, 24) - (1, 6)", D2), h, 5);
same("[f, h]", hyperellpadiclocalheight([f - 1, 2], p, 5, [[-4, 23], [1, 5]], [[5, 29], [-2, 11]]), h, 5);
same("another variable", hyperellpadiclocalheight(subst(f, x, 't), p, 5, [[1, [-4, 24]], [-1, ['t - 1, 6]], [-1, oo]], D2), h, 5);
same("p-adic points", hyperellpadiclocalheight(f, p, 5, D1 + [[O(p^20), O(p^20)], [0, O(p)]], D2), h, 5);
same("a p-adic curve", hyperellpadiclocalheight(f * (1 + O(p^30)), p, 5, D1, D2), h, 5);
C = hyperellpadicinit(f);
same("a kept curve", hyperellpadiclocalheight(C, p, 5, D1, D2, ["verify", 1]), h, 5);
[value, details] = hyperellpadiclocalheight(C, p, 5, D1, D2, ["explain", 1]);
check("explain", mapget(details, "jacobian_order") == subst(hyperellcharpoly(f * Mod(1, p)), x, 1));
same("frobenius", hyperellpadicfrobeniusmatrix(C, p, 6), hyperellpadicfrobenius(f, p, 6), 6);
check("charpoly", Pol(hyperellpadiccharpoly(C, p)) == hyperellcharpoly(f * Mod(1, p)));
check("cup", hyperellcupproduct(C) == [0, 0, 0, 1/3; 0, 0, 1, 0; 0, -1, 0, -23/3; -1/3, 0, 23/3, 0]);
W = hyperellpadicsubspace(C, p, 12);
same("subspace", hyperellpadiclocalheight(C, p, 5, D1, D2, ["subspace", W * hyperellpadicfrobenius(f, p, 12)~]), h, 5);
A = [[-4, 24], [-4, -24]];
same("integrate", hyperellpadicintegrate(C, p, 6, 30/(y*(x - 5)), A), 2 + 11^3 + 10*11^4 + 4*11^5, 6);
same("eta", hyperellpadiceta(C, p, 2, A), [8/11 + 9 + 6*11, 7/11 + 1], 2);
same("expand", mapget(hyperellpadicexpand(C, p, 5, D1, [5, 30]), "Y")[2], subst(f', x, 5) / 60, 5);

E = ellinit([-5, 0]); p = 13; P = [9/4, -3/8]; h = 12*13 + 4*13^2 + 10*13^3 + 9*13^4;
same("global", hyperellpadicglobalheight(E, p, 5, P, P), h, 5);
same("gram", hyperellpadicheightmatrix(E, p, 5, [P, ellmul(E, P, 2), [0]]), h * [1, 2, 0; 2, 4, 0; 0, 0, 0], 5);
same("regulator", hyperellpadicregulator(E, p, 5, [P]), h, 5);
same("a list as text", hyperellpadicregulator(E, p, 5, "[(9/4 : -3/8 : 1)]"), h, 5);
same("a difference, with no warning", hyperellpadicregulator(E, p, 5, [[P, [0, 0]]]), h, 5);
check("a point is not a list", hyperellpadicregulator(ellinit([0, 0, 1, -1, 0]), 5, 5, [0, 0]) != 0);
check("listed primes", [mapget(row, "p") | row <- mapget(hyperellpadicsweep(E, [13, 29, 37], 2, [P]), "regulators")] == [13, 29, 37]);
same("no generators", hyperellpadicregulator(E, p, 5, []), 1, 5);
same("sweep", mapget(mapget(hyperellpadicsweep(E, [11, 13], 5, [P]), "regulators")[1], "regulator"), h, 5);
check("symbol", hyperellneronsymbol(E, 3, [[-1, 2], [-1, -2]], [[5, 10], [5, -10]]) === -2);
check("ordinary", [hyperellisordinary(E, q) | q <- [11, 13]] == [ellap(E, q) % q != 0 | q <- [11, 13]]);
chord = [[1, [-1, 2]], [1, [5, 10]], [1, [-20/9, 10/27]], [-3, [0, 0]]];
same("integrals", hyperellpadicintegrals(E, p, 5, chord), [0, 4/3], 5);
same("psi", hyperellpadicpsi(E, p, 5, chord), [-4/3, 0], 5);

check("bad reduction", says(refusal(() -> hyperellpadicfrobeniusmatrix(f, 5, 5)), "bad reduction"));
T = ellinit([0, 1, 1, -7, 5]);
check("schneider", hyperellpadicregulator(T, 7, 6, [[-1, 3]], ["subspace", "schneider"]) == ellpadicregulator(T, 7, 12, [[-1, 3]]));
check("bad primes", #mapget(hyperellpadicsweep(T, [7, 7], 2, [[-1, 3]], ["bad-primes", 1, "subspace", "unit-root"]), "regulators") == 1);
check("off the curve", says(refusal(() -> hyperellpadiclocalheight(f, 11, 5, [1, 1], D2)), "not on the curve"));
check("a finite field", says(refusal(() -> hyperellcupproduct(f * Mod(1, 11))), "rational or p-adic"));
check("over F_p", Pol(hyperellpadiccharpoly(f * Mod(1, 11), 11)) == hyperellcharpoly(f * Mod(1, 11)));
check("an ellinit over F_p", hyperellpadiccharpoly(ellinit([1, 3], ffgen(7)), 7) == [1, -ellap(ellinit([1, 3]), 7), 7]);
foreach([ffgen(49), 1.], K, check(K, says(refusal(() -> hyperellpadiccharpoly(ellinit([1, 3], K), 7)), "another field")));
check("a complex number", says(refusal(() -> hyperellcupproduct(f * I)), "t_COMPLEX"));
check("two fields", says(refusal(() -> hyperellcupproduct(f + Mod('t, 't^2 + 1), ["field", 't^2 + 2])), "one field"));
check("an ellinit over a field", hyperellpadiccharpoly(ellinit([1, 3], nfinit('y^2 + 1)), 7) == [1, -ellap(ellinit([1, 3], ffgen(49))), 49]);
{
  my(a = Mod('y, 'y^2 + 2), g = x^5 + (-4*a + 1)*x^4 + (6*a - 18)*x^3 + (20*a - 30)*x^2 + (-52*a - 8)*x + (-80*a + 68));
  my(A = [[-a - 2, 10*a + 14], [2, -10*a + 6]], B = [[-2*a - 1, 26*a - 8], [-2*a - 2, -30*a - 14]]);
  my(height = 2*5^-1 + 4 + 3*5 + 5^2 + 2*5^3 + 5^5 + O(5^6), z = hyperellpadiclocalheight(hyperellpadicinit(g), 5, 6, A, B, ["trace", "none"]));
  check("over a field", hyperellpadiclocalheight(g, 5, 6, A, B) === height);
  check("a polmod comes back", type(z) == "t_POLMOD" && z.mod === a.mod && trace(z) == height && padicprec(z, 5) == 6);
}
{
  my(K = nfinit('y^2 + 11), F = ellinit([0, 1, 1, -2, 0], K), R = [1/4, Mod('y, K.pol)/8 - 1/2], twist = ellinit(elltwist(ellinit(F[1..5]), -11)));
  my(generator = ellheegner(ellminimalmodel(twist)));
  check("a point of a twist", hyperellpadicregulator(F, 5, 6, [R]) == 2 * ellpadicregulator(ellminimalmodel(twist), 5, 9, [generator]));
  check("anticyclotomic", hyperellpadicregulator(F, 5, 6, [R], ["character", "anticyclotomic"]) == 0);
}
{
  my(g = x^6 + x^2 + 1, answer = hyperellallpoints(g, 2), F = ellinit([0, -1, 1, -10, -20]));
  check("points", mapget(answer, "complete") && Set(mapget(answer, "points")) == Set(concat(hyperellratpoints(g, 100), [[1, 1, 0], [1, -1, 0]])));
  check("generators", hyperellallpoints(g, [[[0, 1], [0, -1]], [[1/2, 9/8], [1, 1, 0]]], ["explain", 1])[1] == answer);
  check("points of an ellinit", Set(mapget(hyperellallpoints(F, 0), "points")) == Set([ellmul(F, elltors(F)[3][1], n) | n <- [1..5]]));
  g = x^6 - 3*x^4 + 19*x^2 - 1;
  check("chabauty", #[P | P <- mapget(hyperellchabauty(g, 5, 9, 2), "extra"), P[2]^2 == subst(g, x, P[1])] == 8);
}
\\ Whatever the variable of the field is called, and however an element is written, [i, 1] is one point.
{
  my(Q = [0, 1], I = Mod('t, 't^2 + 1), height = hyperellpadicglobalheight('x^3 + 'x + 1, 13, 6, [I, 1], Q));
  check("a point over a field on a curve over Q", height == hyperellpadicglobalheight("x^3 + x + 1", 13, 6, "(a, 1)", "(0, 1)", ["field", "a^2 + 1"]));
  check("the two points differ", height != hyperellpadicglobalheight("x^3 + x + 1", 13, 6, "(x, 1)", "(0, 1)", ["field", "a^2 + 1"]));
  foreach(['x, 'y, 'a, 't], v,
    my(K = nfinit(v^2 + 1), F = ellinit([1, 1], K), ideal = idealprimedec(K, 13)[1], root = polrootspadic(K.pol, 13, 9));
    foreach([F, hyperellpadicinit(F)], C,
      foreach([[v, 1], [Mod(v, K.pol), 1], [v, 1]~, [nfalgtobasis(K, v), nfalgtobasis(K, 1)]], R,
        check(Str("the point ", R), hyperellpadicglobalheight(C, 13, 6, R, Q) === height)));
    check("a lone point", hyperellpadicregulator(F, 13, 6, [v, 1]) === hyperellpadicregulator(F, 13, 6, [[v, 1]]));
    check("columns of rational points", hyperellpadicintegrals(F, 13, 6, [[0, 1]~, [72, 611]~]) === hyperellpadicintegrals(F, 13, 6, [[0, 1], [72, 611]]));
    root = [r | r <- root, idealval(K, v - truncate(r), ideal) > 0][1];
    my(there = hyperellpadicintegrals([0, 0, 0, 1, 1], 13, 6, [root, 1]));
    check("an ideal for the prime", hyperellpadicintegrals(F, ideal, 6, [v, 1]) === there);
    check("an ideal as the place", hyperellpadicintegrals([0, 0, 0, 1, 1], 13, 6, [v, 1], ["field", K, "place", ideal]) === there);
    check("an ideal above another prime", says(refusal(() -> hyperellpadicintegrals(F, 17, 6, Q, ["place", ideal])), "none of the 2 places")));
  check("the field's variable in the curve", hyperellpadiccharpoly('x^3 + 'y*'x + 1, 7, ["field", 'y^2 + 1]) == hyperellpadiccharpoly('x^3 + I*'x + 1, 7));
  check("an equation in y", hyperellpadiccharpoly('y^2 - 'x^3 - 'x - 1, 7, ["field", 'y^2 + 1]) == hyperellpadiccharpoly('x^3 + 'x + 1, 7, ["field", 't^2 + 1]));
}
{
  my(E = ellinit([0, 1, 1, -2, 0]), P = [0, 0], Q = [1, 0], found = hyperellgenerators(E, [ellmul(E, P, 6), elladd(E, P, Q), ellmul(E, Q, 9)]));
  check("reduce", hyperellreduceclass(E, [[5, P], [-5, [0]]]) == ellmul(E, P, 5) && hyperellreduceclass(E, [P, P]) == [0]);
  check("order", hyperellclassorder(E, P) == +oo && hyperellclassorder(x^7 + 1, [0, 1]) == 7);
  check("torsion", hyperelltorsion(ellinit([1, 1, 1, -10, -10])) == [4, 2]);
  check("generators", mapget(found, "index") == 3 && abs(matdet(ellheightmatrix(E, mapget(found, "generators"))) / matdet(ellheightmatrix(E, [P, Q])) - 1) < 1e-9);
  check("a rank", hyperellpadicregulator(E, 7, 8, 2, ["subspace", "unit-root", "saturate", 20]) == ellpadicregulator(E, 7, 8, [P, Q]));
  E = ellinit([0, 0, 1, -1, 0]);
  check("a vector", hyperellpadicregulator(E, 17, 5, [P], ["vector", 1]) == ellpadicregulator(E, 17, 8, [P]));
}
check("endomorphisms", hyperellendomorphisms([x^5 - x, x^3 + x + 1]) == [[1, 0; 0, 1], [0, 1; 1, 1]]);
check("no local point", mapget(hyperellallpoints(-x^6 - 1, []), "points") == []);
{
  my(T = hyperellpadiciterated(f, 11, 5, [1, 6], [-4, 24]), V = hyperellpadicintegrals(f, 11, 5, D1));
  check("iterated", T + T~ == V~ * V && T != T~);
}
check("a polynomial", hyperellpadiccharpoly(f, 11, ["native", 1]) == hyperellcharpoly(f * Mod(1, 11)));
{
  my(series = hyperellpadicexpand(f, 11, 5, D1, [5, 30], ["native", 1, "terms", 6]), X = mapget(series, "X"), Y = mapget(series, "Y"));
  check("series", type(Y) == "t_SER" && serprec(Y, variable(Y)) == 6 && Y^2 == subst(f, 'x, X));
  check("series of integrals", mapget(series, "integrals")[2]' == X / (2 * Y) && padicprec(polcoef(mapget(series, "height"), 1), 11) == 5);
}
check("a remedy in GP's terms", says(refusal(() -> hyperellpadicregulator(E, 7, 5, [P])), "the option subspace to algebraic"));
check("text is not run", says(refusal(() -> hyperellpadicinit("quit()")), "padicheight"));
check("odd options", says(refusal(() -> hyperellcupproduct(f, ["verify"])), "options"));

\\ Large numbers go through both allocators of GMP, on GP's threads too.
export(f, D1, D2); default(nbthreads, 3);
heights = parapply(n -> hyperellpadiclocalheight(f, 11, n, D1, D2), [5..200]);
check("parapply", #[a | a <- heights, a == heights[196]] == 196 && padicprec(heights[196], 11) == 200);
check("an error in parapply", says(refusal(() -> parapply(q -> hyperellpadicfrobeniusmatrix(f, q, 9), [4294967291, 5])), "bad reduction"));
same("afterwards", hyperellpadicglobalheight(E, p, 5, P, P), h, 5);
print("done");
