// p-adic heights, through the command `padicheight`, which must be on the PATH. See docs/reference/magma.md.
// This file has not been run in Magma: please run selftest.m.
//
// The command is fixed. Everything else goes to its standard input, and no reply is evaluated.

// Objects become text by their value and parent, as Magma's printing can hide a precision or a field.
function NumberText(a)
    K := Parent(a);
    case Type(a):
    when RngIntElt:
        return IntegerToString(a);
    when FldRatElt:
        return IntegerToString(Numerator(a)) cat "/" cat IntegerToString(Denominator(a));
    when FldNumElt, FldQuadElt, FldCycElt:
        error if Type(BaseField(K)) ne FldRat, "padicheight: a number is in a relative field; use AbsoluteField";
        c := Eltseq(a); sum := "0";
        for i in [1 .. #c] do sum cat:= " + (" cat $$(c[i]) cat ")*a^" cat IntegerToString(i - 1); end for;
        return "(" cat sum cat ")";
    when FldFinElt:
        error if Degree(K) ne 1, "padicheight: a number is in", K, "and not in Q or Q_p";
        return "Mod(" cat IntegerToString(Integers()!a) cat ", " cat IntegerToString(#K) cat ")";
    when FldPadElt, RngPadElt, RngPadResElt:
        error if Degree(K, PrimeRing(K)) ne 1, "padicheight: a number is in", K, "and not in Q or Q_p";
        n := Type(a) eq RngPadResElt select Precision(K) else AbsolutePrecision(a);
        if n cmpeq Infinity() then return "0"; end if;
        centre := Type(a) eq FldPadElt select Rationals()!a else Integers()!a;
        return "(" cat $$(centre) cat " + O(" cat IntegerToString(Prime(K)) cat "^" cat IntegerToString(n) cat "))";
    end case;
    error "padicheight: an object of type", Type(a), "is not known; give numbers in Q, Q_p or a number field, or text";
end function;

function Joined(texts, separator)
    return &cat[Strings() | (i gt 1 select separator else "") cat texts[i] : i in [1 .. #texts]];
end function;

function PolynomialText(f, name)
    c := Coefficients(f);
    if #c eq 0 then return "0"; end if;
    return Joined(["(" cat NumberText(c[i]) cat ")" cat (i gt 1 select "*" cat name cat "^" cat IntegerToString(i - 1) else "")
        : i in [1 .. #c]], " + ");
end function;

function IsAlgebraic(K) return Type(K) in {FldNum, FldQuad, FldCyc}; end function;

// The number field of the first object that has one, or else Q.
function FieldOf(X)
    case Type(X):
    when CrvEll, CrvHyp, RngUPolElt: K := BaseRing(X);
    when PtEll, PtHyp: K := Parent(X[1]);
    when JacHypPt: K := BaseRing(X[1]);
    when RngOrdIdl, RngQuadIdl: K := NumberField(Order(X));
    when SeqEnum, List, Tup, SetEnum:
        for part in (Type(X) eq Tup select TupleToList(X) else X) do
            if IsAlgebraic($$(part)) then return $$(part); end if;
        end for;
        return Rationals();
    else K := Parent(X);
    end case;
    return IsAlgebraic(K) select K else Rationals();
end function;

function Text(X)
    case Type(X):
    when MonStgElt:
        return &cat[Strings() | c in {"\n", "\r", "'"} select " " else c : c in Eltseq(X)];
    when CrvEll:
        return "[" cat Joined([NumberText(c) : c in aInvariants(X)], ", ") cat "]";
    when CrvHyp:
        f, h := HyperellipticPolynomials(X);
        name := Sprint(Parent(f).1);
        if name eq "y" or IsAlgebraic(BaseRing(X)) then name := "x"; end if;
        return "[" cat PolynomialText(f, name) cat ", " cat PolynomialText(h, name) cat "]";
    when PtEll:
        return IsIdentity(X) select "inf" else "(" cat NumberText(X[1]) cat " : " cat NumberText(X[2]) cat " : 1)";
    when PtHyp:
        return "(" cat Joined([NumberText(c) : c in Eltseq(X)], " : ") cat ")";
    when RngOrdIdl, RngQuadIdl:
        error if not IsPrime(X), "padicheight: the ideal is not prime; give one of its factors";
        return "[" cat Joined([NumberText(NumberField(Order(X))!c) : c in Generators(X)], ", ") cat "]";
    when JacHypPt:
        u := Degree(X[1]) eq 0 select "1" else PolynomialText(X[1], "x");
        return "(" cat u cat ", " cat PolynomialText(X[2], "x") cat ", " cat IntegerToString(X[3]) cat ")";
    when RngUPolElt:
        // Its variable is the curve's, even if it has the name of the generator.
        return PolynomialText(X, IsAlgebraic(BaseRing(X)) select "x" else Sprint(Parent(X).1));
    when RngMPolElt:
        R := Parent(X); c := Coefficients(X); m := Monomials(X); terms := ["0"];
        for i in [1 .. #c] do
            e := Exponents(m[i]);
            powers := [Strings() | Sprint(R.j) cat "^" cat IntegerToString(e[j]) : j in [1 .. #e] | e[j] gt 0];
            Append(~terms, Joined(["(" cat NumberText(c[i]) cat ")"] cat powers, "*"));
        end for;
        return Joined(terms, " + ");
    when FldFunRatUElt, FldFunRatMElt:
        return "(" cat $$(Numerator(X)) cat ")/(" cat $$(Denominator(X)) cat ")";
    when FldFunFracSchElt:
        // Over Q, what a function on the curve prints is exact.
        error if Type(BaseRing(Curve(Parent(X)))) ne FldRat, "padicheight: give the form as text, or as a rational function";
        columns := GetColumns(); SetColumns(0); printed := Sprint(X); SetColumns(columns);
        return $$(printed);
    when SeqEnum, List, Tup:
        entries := [Strings() | ];
        for i in [1 .. #X] do Append(~entries, $$(X[i])); end for;
        return "[" cat Joined(entries, ", ") cat "]";
    end case;
    return NumberText(X);
end function;

function Texts(objects) return [Strings() | Text(objects[i]) : i in [1 .. #objects]]; end function;

// The entries of a sequence are told apart already, so [P, Q] among them needs no note.
function GeneratorList(S)
    if Type(S) eq MonStgElt then return [* "--generators", S *]; end if;
    if Type(S) eq RngIntElt then return [* "--rank", S *]; end if;
    if Type(S) in {PtEll, PtHyp, JacHypPt} then return [* S *]; end if;
    return [* Type(entry) eq SeqEnum select [* entry *] else entry : entry in S *];
end function;

// A point or an ideal over a number field brings that field to a curve over Q.
function Ask(operation, C, settings, inputs, options)
    K := FieldOf([* C, inputs, options *]);
    over := IsAlgebraic(K) select " over Number Field in a with defining polynomial " cat PolynomialText(DefiningPolynomial(K), "a") else "";
    request := operation cat " --curve '" cat Text(C) cat over cat "' " cat settings;
    for word in Texts(options) cat Texts(inputs) do request cat:= " '" cat word cat "'"; end for;
    reply := Pipe("padicheight batch", request cat "\n");
    error if #reply lt 2 or Position(reply, "error") in [1, 3], "padicheight:", reply;
    return reply;
end function;

// For each match of a pattern, the sequence of its groups. A reply ends in a new line, so something is always left.
function Matches(pattern, reply)
    matches := [* *]; rest := reply;
    while Regexp(pattern, rest) do
        _, whole, groups := Regexp(pattern, rest);
        Append(~matches, groups);
        start := Position(rest, whole) + #whole;
        rest := Substring(rest, start, #rest - start + 1);
    end while;
    return matches;
end function;

// The prime, valuation, unit and precision of each p-adic number of a reply, and the reply itself.
function Expansions(operation, C, settings, inputs, options)
    reply := Ask(operation, C, settings cat " --json", inputs, options);
    found := Matches("\"p\":([0-9]+),\"valuation\":(-?[0-9]+),\"unit\":\"([0-9]+)\",\"precision\":(-?[0-9]+)", reply);
    return [[StringToInteger(group) : group in found[i]] : i in [1 .. #found]], reply;
end function;

function FieldFor(p, expansions) return pAdicField(p, Max([1] cat [e[4] - Min(e[2], 0) : e in expansions])); end function;

function ElementOf(K, e) return K!(e[3] * (Rationals()!e[1])^e[2]) + O(UniformizingElement(K)^e[4]); end function;

function AtPrime(operation, C, p, n, inputs, options)
    expansions, reply := Expansions(operation, C, Sprintf("-p %o --prec %o", p, n), inputs, options);
    K := FieldFor(p, expansions);
    numbers := [K | ElementOf(K, e) : e in expansions];
    // An element over a number field becomes a polynomial in its generator.
    elements := #Matches("(\"coefficients\")", reply);
    if elements eq 0 then return numbers, reply; end if;
    return [Polynomial(part) : part in Partition(numbers, #numbers div elements)], reply;
end function;

function Exact(reply)
    found := Matches("(-?[0-9]+)(/?[0-9]*)", reply);
    numbers := [Rationals() | ];
    for i in [1 .. #found] do
        below := #found[i] gt 1 select found[i][2] else "";
        Append(~numbers, StringToInteger(found[i][1]) / (#below gt 1 select StringToInteger(Substring(below, 2, #below - 1)) else 1));
    end for;
    return numbers;
end function;

// V is the rank, or generators. The points are the first field of the reply, and its only rationals before "complete".
function FindPoints(operation, C, settings, V, options)
    reply := Ask(operation, C, settings cat " --coordinates --json", GeneratorList(V), options);
    numbers := Exact(Substring(reply, 1, Position(reply, "complete")));
    point := func<c | Type(C) eq CrvEll and c[3] eq 0 select C!0 else C!c>;
    points := {@ C(Rationals()) | point(numbers[3*i - 2 .. 3*i]) : i in [1 .. #numbers div 3] @};
    return points, Position(reply, "\"complete\":true") gt 0, reply;
end function;

function Square(entries) return Matrix(Isqrt(#entries), Isqrt(#entries), entries); end function;

intrinsic LocalHeightPairing(C::Crv, D1::., D2::., p::RngIntElt : Precision := 20, Options := []) -> RngElt
{The Coleman-Gross local height at p. A divisor is a JacHypPt, [P, Q] for P - Q, a point for itself less infinity, or text.}
    return numbers[1] where numbers := AtPrime("local", C, p, Precision, [* D1, D2 *], Options);
end intrinsic;

intrinsic GlobalHeightPairing(C::Crv, D1::., D2::., p::RngIntElt : Precision := 20, Options := []) -> FldPadElt
{The global p-adic height.}
    return numbers[1] where numbers := AtPrime("global", C, p, Precision, [* D1, D2 *], Options);
end intrinsic;

intrinsic GlobalHeightMatrix(C::Crv, S::., p::RngIntElt : Precision := 20, Options := []) -> Mtrx
{The matrix of global p-adic heights of the divisors in S.}
    return Square(numbers) where numbers := AtPrime("gram", C, p, Precision, GeneratorList(S), Options);
end intrinsic;

intrinsic GlobalHeightRegulator(C::Crv, S::., p::RngIntElt : Precision := 20, Options := []) -> .
{The p-adic regulator of the divisors in S, which may be the rank. With the option --vector it is a sequence at a supersingular prime.}
    numbers := AtPrime("regulator", C, p, Precision, GeneratorList(S), Options);
    return #numbers eq 1 select numbers[1] else numbers;
end intrinsic;

intrinsic GlobalHeightSweep(C::Crv, S::., a::RngIntElt, b::RngIntElt : Precision := 20, Options := []) -> List, MonStgElt
{The regulators at the good ordinary primes from a to b, and the JSON reply, which lists the primes skipped.}
    expansions, reply := Expansions("sweep", C, Sprintf("--primes %o..%o --prec %o", a, b, Precision), GeneratorList(S), Options);
    return [* ElementOf(FieldFor(e[1], [e]), e) : e in expansions *], reply;
end intrinsic;

intrinsic NeronSymbol(C::Crv, D1::., D2::., q::RngIntElt : Options := []) -> FldRatElt
{The Neron symbol at the prime q.}
    return Exact(Ask("symbol", C, "--at " cat IntegerToString(q), [* D1, D2 *], Options))[1];
end intrinsic;

intrinsic ColemanFrobenius(C::Crv, p::RngIntElt : Precision := 20, Options := []) -> Mtrx
{The matrix whose columns are the images of the x^i dx/2y under Frobenius.}
    return Square(numbers) where numbers := AtPrime("frobenius", C, p, Precision, [], Options);
end intrinsic;

intrinsic ColemanCharacteristicPolynomial(C::Crv, p::RngIntElt : Options := []) -> RngUPolElt
{The characteristic polynomial of Frobenius.}
    return Polynomial(Reverse(Exact(Ask("charpoly", C, Sprintf("-p %o", p), [], Options))));
end intrinsic;

intrinsic ColemanIsOrdinary(C::Crv, p::RngIntElt : Options := []) -> BoolElt
{Whether the curve is ordinary at p.}
    return Ask("ordinary", C, Sprintf("-p %o", p), [], Options)[1] eq "t";
end intrinsic;

intrinsic ColemanCupProduct(C::Crv) -> Mtrx
{The matrix of the cup product on the x^i dx/2y, for a curve over Q.}
    require BaseRing(C) cmpeq Rationals(): "The curve must be over Q";
    return Square(Exact(Ask("cup", C, "", [], [])));
end intrinsic;

intrinsic ColemanSubspace(C::Crv, p::RngIntElt : Precision := 20, Options := []) -> Mtrx
{A matrix whose rows span the subspace W.}
    return Matrix(Genus(C), #numbers div Genus(C), numbers) where numbers := AtPrime("subspace", C, p, Precision, [], Options);
end intrinsic;

intrinsic ColemanBasisIntegrals(C::Crv, D::., p::RngIntElt : Precision := 20, Options := []) -> SeqEnum, MonStgElt
{The Coleman integrals of the x^i dx/2y over D, and the JSON reply.}
    return AtPrime("integrals", C, p, Precision, [* D *], Options);
end intrinsic;

intrinsic ColemanIntegrate(C::Crv, F::., D::., p::RngIntElt : Precision := 20, Options := []) -> RngElt
{The Coleman integral of F dx over D, for a rational function F of x and y.}
    return numbers[1] where numbers := AtPrime("integrate", C, p, Precision, [* F, D *], Options);
end intrinsic;

intrinsic ColemanPsi(C::Crv, D::., p::RngIntElt : Precision := 20, Options := []) -> SeqEnum, MonStgElt
{The class Psi(nu_D) in the basis x^i dx/2y, and the JSON reply.}
    return AtPrime("psi", C, p, Precision, [* D *], Options);
end intrinsic;

intrinsic ColemanEta(C::Crv, D::., p::RngIntElt : Precision := 20, Options := []) -> SeqEnum, MonStgElt
{The eta with canonical form nu_D - sum of eta_i x^i dx/2y, and the JSON reply.}
    return AtPrime("eta", C, p, Precision, [* D *], Options);
end intrinsic;

intrinsic ColemanExpand(C::Crv, D::., P::Pt, p::RngIntElt, terms::RngIntElt : Precision := 20, Options := [], Series := false) -> ., MonStgElt
{Rows of coefficients on the disc of P: X, Y, h(D, P(t) - P), then the basis integrals; with Series, a sequence of power series. The JSON reply has the chart, the tail bound, and any logarithms and lambda.}
    numbers, reply := AtPrime("expand", C, p, Precision, [* D, P *], [* word : word in Options *] cat [* "--terms", terms *]);
    later := Substring(reply, Position(reply, "tail_bound"), #reply - Position(reply, "tail_bound") + 1);
    further := #Matches(Position(reply, "coefficients") gt 0 select "(coefficients)" else "(valuation)", later);
    numbers := numbers[1 .. #numbers - further];
    if Series then
        S := PowerSeriesRing(Universe(numbers));
        return [elt<S | 0, row, terms> : row in Partition(numbers, terms)], reply;
    end if;
    return Matrix(#numbers div terms, terms, numbers), reply;
end intrinsic;

intrinsic ReducedClass(C::Crv, D::.) -> MonStgElt
{The class of D in its reduced form, as text that the other intrinsics read.}
    reply := Ask("reduce", C, "", [* D *], []);
    return Substring(reply, 1, Position(reply, "\n") - 1);
end intrinsic;

intrinsic ClassOrder(C::Crv, D::.) -> RngIntElt
{The order of the class of D, or 0 if it is infinite.}
    return Integers()!&+Exact(Ask("order", C, "", [* D *], []));
end intrinsic;

intrinsic TorsionInvariants(C::Crv : Options := []) -> SeqEnum, BoolElt
{The invariant factors of the torsion of the Jacobian over Q, the largest first, and whether they are proved to be all.}
    reply := Ask("torsion", C, "--json", [], Options);
    return [Integers() | n : n in Exact(Substring(reply, 1, Position(reply, "text")))], Position(reply, "note") eq 0;
end intrinsic;

intrinsic SaturatedGenerators(C::Crv, V::. : Options := []) -> SeqEnum, RngIntElt, RngIntElt
{Independent generators as text, the index of V in their span, and the bound below which they are saturated. V is divisors, or the rank.}
    reply := Ask("generators", C, "", GeneratorList(V), Options);
    start := Position(reply, "index");
    numbers := Exact(Substring(reply, start, #reply - start + 1));
    return [Strings() | groups[1] : groups in Matches("\"([^\"]*)\"", reply)], Integers()!numbers[1], Integers()!numbers[2];
end intrinsic;

intrinsic SymmetricEndomorphisms(C::Crv : Options := []) -> SeqEnum
{A basis of the symmetric endomorphisms of the Jacobian over Q, as matrices on the holomorphic forms.}
    return [Square(entries) : entries in Partition(Exact(Ask("endomorphisms", C, "", [], Options)), Genus(C)^2)];
end intrinsic;

intrinsic ColemanDoubleIntegrals(C::Crv, P::Pt, Q::Pt, p::RngIntElt : Precision := 20, Options := []) -> Mtrx
{The double Coleman integrals from P to Q. Entry (i, j) has the j-th form inside.}
    return Square(numbers) where numbers := AtPrime("iterated", C, p, Precision, [* P, Q *], Options);
end intrinsic;

intrinsic AllPoints(C::Crv, V::. : Options := []) -> SetIndx, BoolElt, MonStgElt
{The rational points, or with the option --integral the integral ones; whether they are proved to be all; and the JSON reply. V is the rank of the Jacobian, or generators of finite index.}
    return FindPoints("points", C, "", V, Options);
end intrinsic;

intrinsic ChabautyAtPrime(C::Crv, V::., p::RngIntElt : Precision := 20, Options := []) -> SetIndx, BoolElt, MonStgElt
{The points that Chabauty's method finds at p; whether they are proved to be all; and the JSON reply, which has the other zeros.}
    return FindPoints("chabauty", C, Sprintf("-p %o --prec %o", p, Precision), V, Options);
end intrinsic;
