// From this folder, with padicheight on the PATH:  magma selftest.m
// The values are those of Balakrishnan and Besser's examples.
SetQuitOnError(true);
// Attach writes a file beside the one that it reads, and this folder may not be writable.
copy := Tempname("/tmp/padicheight") cat ".m";
file := Open(copy, "w"); Put(file, Read("padicheight.m")); delete file;
Attach(copy);
R<x> := PolynomialRing(Rationals());
agrees := func<a, value, n | AbsolutePrecision(a) eq n and Valuation(a - value) ge n>;

C := HyperellipticCurve(x^5 - 23*x^3 + 18*x^2 + 40*x);
P := C![-4, 24]; Q := C![1, 6]; S := C![5, 30]; T := C![-2, 12];
assert agrees(LocalHeightPairing(C, [P, Q], [S, T], 11 : Precision := 5), 6/11 + 7 + 6*11 + 2*11^2 + 4*11^4, 5);
assert agrees(ColemanIntegrate(C, "30/(y*(x - 5))", [P, -P], 11 : Precision := 6), 2 + 11^3 + 10*11^4 + 4*11^5, 6);
assert agrees(ColemanEta(C, [P, -P], 11 : Precision := 2)[1], 8/11 + 9 + 6*11, 2);
assert ColemanCupProduct(C)[3, 4] eq -23/3;
assert Evaluate(ColemanCharacteristicPolynomial(C, 11), 1) eq #Jacobian(ChangeRing(C, GF(11)));
assert ColemanIsOrdinary(C, 11);

E := HyperellipticCurve(x^3 - 5*x);
D := E![9/4, -3/8] - PointsAtInfinity(E)[1];
height := 12*13 + 4*13^2 + 10*13^3 + 9*13^4;
assert agrees(GlobalHeightPairing(E, D, D, 13 : Precision := 5), height, 5);
assert agrees(GlobalHeightRegulator(E, [D], 13 : Precision := 5), height, 5);
assert NeronSymbol(E, [E![-1, 2], E![-1, -2]], [E![5, 10], E![5, -10]], 3) eq -2;

Z<z> := PolynomialRing(Rationals());
F := HyperellipticCurve(z^3 - 5*z);
assert agrees(GlobalHeightRegulator(F, [F![9/4, -3/8] - PointsAtInfinity(F)[1]], 13 : Precision := 5), height, 5);
assert AbsolutePrecision(ColemanFrobenius(ChangeRing(E, pAdicField(13, 4)), 13 : Precision := 9)[2, 2]) le 5;

G := EllipticCurve([-5, 0]);
assert agrees(GlobalHeightRegulator(G, [G![9/4, -3/8]], 13 : Precision := 5), height, 5);
assert agrees(GlobalHeightPairing(G, G![9/4, -3/8], G![9/4, -3/8], 13 : Precision := 5), height, 5);

assert ReducedClass(G, 2*G![-1, 2]) eq "(9/4, -3/8) - inf" and ClassOrder(G, G![0, 0]) eq 2 and ClassOrder(G, G![-1, 2]) eq 0;
assert TorsionInvariants(G) eq [2];
basis, index := SaturatedGenerators(G, [G![9/4, -3/8]]);
assert #basis eq 1 and index eq 2;

K<i> := NumberField(x^2 + 1);
EK := ChangeRing(E, K);
assert ColemanCharacteristicPolynomial(EK, 7) eq Polynomial([49, 14, 1]);
assert Degree(ColemanBasisIntegrals(EK, [EK![-1, 2], EK![-1, -2]], 7 : Precision := 3)[1]) le 1;

W := HyperellipticCurve(x^6 + x^2 + 1);
assert #SymmetricEndomorphisms(W) eq 2;
assert Nrows(ColemanDoubleIntegrals(C, C![1, 6], C![-4, 24], 11 : Precision := 3)) eq 4;
found, is_complete := AllPoints(W, 2);
assert is_complete and Set(found) eq Set(Points(W : Bound := 100));
assert #ChabautyAtPrime(W, 2, 5 : Precision := 5) eq 8;

refused := false;
try _ := ColemanFrobenius(C, 5); catch error_object refused := true; end try;
assert refused;
print "padicheight: all tests passed";
quit;
