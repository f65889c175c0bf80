\\ Checks the certificate of a complete list of points. It needs PARI/GP alone, and shares no code with the library.
\\
\\     padicheight points --curve C --rank R --explain --json > proof.json
\\     echo 'checkpoints("proof.json")' | gp -q -s 1G checkpoints.gp
\\
\\ It recounts the zeros from the series, checks the fate of each, and redoes the sieve. Any gap is an error.
\\
\\ It takes on trust: the assumptions of the answer; the models and the maps between them; the series and their tail bounds;
\\ that a named u is an exact zero; each zero's coordinates on the generators; the sets of local heights; the bounds on the
\\ torsion, the index and the size; any annihilator; and the y of the listed points.

\\ ---- JSON, which is never evaluated. An object is a vector of pairs.

integer(s) = my(c = Vec(Vecsmall(s))); if(c[1] == 45, -fromdigits([d - 48 | d <- c[^1]]), fromdigits([d - 48 | d <- c]));
number(s) = if(type(s) == "t_VEC", return(apply(number, s))); my(parts = apply(integer, strsplit(s, "/"))); parts[1] / if(#parts > 1, parts[2], 1);
get(object, key, otherwise) = foreach(object, pair, if(pair[1] == key, return(pair[2]))); otherwise;

json(path) =
{
  my(parts = strsplit(concat(readstr(path)), "\""), open = List(), items = List(), word = "");
  for(i = 1, #parts,
    if(i % 2 == 0, listput(~items, parts[i]); next);
    foreach(Vec(parts[i]), c,
      if(c == "[" || c == "{", listput(~open, Vec(items)); items = List(); next);
      if(c != "," && c != ":" && c != "]" && c != "}", if(c != " ", word = concat(word, c)); next);
      if(#word, listput(~items, word); word = "");
      if(c == "]" || c == "}",
        my(done = if(c == "]", Vec(items), vector(#items \ 2, j, [items[2 * j - 1], items[2 * j]])));
        items = List(open[#open]); listpop(~open); listput(~items, done))));
  items[1];
}

fail(s[..]) = error("the certificate is rejected: ", strjoin(s, ""));
padic(z) = my(p = integer(get(z, "p"))); integer(get(z, "unit")) * p^integer(get(z, "valuation")) + O(p^integer(get(z, "precision")));
\\ A binary form at (x : z).
form(c, X) = sum(i = 1, #c, c[i] * X[1]^(i - 1) * X[2]^(#c - i));
mapped(m, X) = [form(number(get(m, "top")), X), form(number(get(m, "bottom")), X)];
isgood(F, q) = my(f = Polrev(F)); q > 2 && isprime(q) && denominator(content(F)) % q && poldisc(f) * if(F[#F], 1, pollead(f)) % q;

\\ The residues of u at the points that are sought. The residue q stands for infinity.
residues(proof, q) =
{
  my(f = number(get(proof, "model")), isintegral = get(proof, "method") == "quadratic Chabauty for integral points");
  my(xs = [Mod(if(x < q, [x, 1], [1, 0]), q) | x <- [0..q - isintegral]]);
  if(!isgood(f, q), fail(q, " is not a good prime"));
  Set([if(U[2], lift(U[1] / U[2]), q) | U <- [mapped(get(proof, "u"), X) | X <- xs, issquare(form(f, X))]]);
}

\\ ---- The zeros

\\ Whether a polynomial is no square anywhere on a + p^n Z_p, because its constant term dominates.
isbarren(f, a, p, n) = my(h = subst(f, 'x, a + p^n * 'x), c = polcoef(h, 0)); c && valuation(h - c, p) > valuation(4 * c, p) && !issquare(c + O(p^(valuation(c, p) + 3)));
haspoint(f, a, p, n) = my(c = subst(f, 'x, a)); if(!c || issquare(c + O(p^(valuation(c, p) + 3))), 1, isbarren(f, a, p, n), 0, for(r = 0, p - 1, if(haspoint(f, a + r * p^n, p, n + 1), return(1))); 0);

\\ The reduction of a series once its content is taken out, or 0 if its errors hide that.
reduction(s, p) = my(v = vecmin([valuation(c, p) | c <- s[1]])); if(v < min(s[2], padicprec(s[1], p)), Polrev(apply(truncate, s[1]) / p^v) * Mod(1, p));
inside(s, r, p) = my(c = s[1]); if(r, for(i = 1, #c - 1, forstep(j = #c - 1, i, -1, c[j] += r * c[j + 1]))); [vector(#c, i, c[i] * p^(i - 1)), s[2]];

\\ Fails unless the balls hold every common zero in a + p^n Z_p that has a point above it. There are at most `most` (Strassmann).
recount(series, balls, covers, p, a, n, most) =
{
  my(near = [b | b <- balls, b[1] - a + O(p^n) == 0], known = [[s, r] | s <- series; r <- [reduction(s, p)], r]);
  foreach(covers, F, if(isbarren(F, a, p, n), return));
  if(!#known, if(#[b | b <- near, b[2] >= most], return, fail("a zero at ", a + O(p^n), " is not listed")));
  my([s, r] = vecsort(known, k -> poldegree(k[2]))[1]);
  if(poldegree(r) == 1, foreach(near, b, if(subst(Polrev(s[1]), 'x, (b[1] - a) / p^n) + O(p^s[2]) == 0 && padicprec(b[1], p) > n, return)));
  if(poldegree(r) > 0, foreach(polrootsmod(r), root,
    recount([inside(each, lift(root), p) | each <- series], near, covers, p, a + lift(root) * p^n, n + 1, valuation(subst(r, 'x, 'x + root), 'x))));
}

\\ Fails unless each rational point above u = (x : z) that is sought is in the list.
requirelisted(answer, proof, U) =
{
  my(m = get(proof, "u"), fibre = number(get(m, "top")) * U[2] - number(get(m, "bottom")) * U[1], listed = List());
  foreach(get(answer, "points"), P, listput(~listed, if(type(P) == "t_VEC", if(P[3] == "0", oo, number(P[1])), #strsplit(P, ",") == 2, number(strsplit(strsplit(P, "(")[2], ",")[1]), oo)));
  foreach(concat([[r, 1] | r <- nfroots(, Polrev(fibre))], if(fibre[#fibre], [], [[1, 0]])), X,
    my(own = mapped(get(proof, "x"), X), x = if(own[2], own[1] / own[2], oo));
    if(get(get(answer, "details"), "is_integral") == "true" && type(x) != "t_INT", next);
    if(issquare(form(number(get(proof, "model")), X)) && !#[y | y <- Vec(listed), y === x], fail("the point with x = ", x, " is not in the list")));
}

\\ 0 if the zero is proved to be no point, 1 if it is a listed one, and 2 if only a sieve can tell.
judge(answer, proof, zero, p, isinverted) =
{
  my(fate = get(zero, "fate"), ball = padic(get(zero, "ball")), count = number(get(zero, "count")), U = number(get(zero, "name")));
  my(turned = c -> if(isinverted, Vecrev(c), c), forms = [number(get(each, "F")) | each <- get(proof, "factors")]);
  if(#U,
    my(V = turned(U), orders = [valuation(subst(Polrev(turned(number(c))), 'x, 'x + V[1] / V[2]), 'x) | c <- get(proof, "annihilator", [])]);
    if(V[1] / V[2] != ball || count > 1 + if(#orders, vecmin(orders)), fail("the ball ", ball, " is more than its name"));
    requirelisted(answer, proof, U);
    return(fate == "point"));
  if(fate == "irrational branch point", foreach(forms, F, my(f = Polrev(turned(F)));
    if(count == 1 && subst(f, 'x, ball) == 0 && !#[r | r <- nfroots(, f), r == ball], return(0))));
  if(fate == "too large for finite order" && p^padicprec(ball, p) > 2 * number(get(proof, "size_bound"))^2,
    my(r = bestappr(Mod(truncate(ball), p^padicprec(ball, p))));
    if(type(r) != "t_VEC", requirelisted(answer, proof, turned([r, 1])));
    return(0));
  foreach(get(proof, "sieves"), sieve, foreach(get(sieve, "bounds"), bound, if(number(get(bound, "l")) == p,
    foreach(apply(padic, get(zero, "coordinates")[number(get(bound, "factor"))]), a,
      if(a && valuation(a, p) + number(get(bound, "index_exponent")) < 0, return(0))))));
  2;
}

\\ Each choice of one value at each prime, and the constants that it takes off the functions.
choices(proof, p, n) =
{
  my(sets = get(proof, "local_heights"), all = List(), logp = r -> log(r / p^valuation(r, p) + O(p^n)));
  my(offsets = [vecsum([number(get(t, "times")) * logp(number(get(t, "log"))) | t <- get(e, "offset")]) | e <- get(proof, "endomorphisms", [])]);
  forvec(pick = [[1, #get(set, "values")] | set <- sets],
    my(values = vector(#sets, i, get(sets[i], "values")[pick[i]]));
    listput(~all, [values, sum(i = 1, #sets, Vec(number(values[i])) * logp(number(get(sets[i], "q"))), if(#offsets, offsets, [0]))]));
  if(#sets, Vec(all), [[[], []]]);
}

\\ [p, its zeros], each as [verdict, residue, number of its choice, coordinates, fate].
checklocus(answer, proof, locus) =
{
  my(p = number(get(locus, "p")), all = choices(proof, p, number(get(locus, "digits")) + 20), zeros = List());
  foreach(residues(proof, p), r,
    my(found = [d | d <- get(locus, "discs"), get(d, "u") == if(r < p, Str(r), "inf")]);
    if(#found != 1, fail("the disc ", r, " at ", p, " is missing"));
    my(covers = [Polrev(if(r < p, F, Vecrev(F))) | F <- number(get(proof, "covers"))]);
    my(series = [[[c[1] + O(p^c[2]) | c <- number(get(f, "series"))], number(get(f, "tail_bound"))] | f <- get(found[1], "functions")]);
    for(label = 1, #all,
      my([values, sums] = all[label], own = [z | z <- get(found[1], "zeros"), get(z, "values") == values], shifted = series);
      for(i = 1, #sums, shifted[i][1][1] -= sums[i]);
      recount(shifted, [[padic(get(z, "ball")), number(get(z, "count"))] | z <- own], covers, p, r % p, 1, oo);
      foreach(own, z, listput(~zeros, [judge(answer, proof, z, p, r == p), r, label, [apply(padic, a) | a <- get(z, "coordinates")], get(z, "fate")]))));
  [p, Vec(zeros)];
}

\\ ---- J(F_q) modulo the fibres of x, by Cantor's algorithm. A group is [f, the x that went to infinity or oo, g, q, its order].

group(F, q) =
{
  my(g = (#F - 3) / 2, values = [Mod(form(F, if(x < q, [x, 1], [1, 0])), q) | x <- [0..q]], places = select(v -> !v, values, 1));
  if(!#places && g % 2 == 0, places = select(v -> !issquare(v), values, 1));
  if(!#places || !isgood(F, q), return(0));
  my(r = places[1] - 1, f = Mod(if(r < q, form(F, [r * 'x + 1, 'x]), Polrev(F)), q));
  f = Pol(Vec(lift(f))) * Mod(1, q);
  [f, if(r < q, r, oo), g, q, subst(hyperellcharpoly(f), 'x, 1)];
}

reduced(J, u, v) = while(poldegree(u) > J[3] + 1 - poldegree(J[1]) % 2, u = (J[1] - v^2) \ u; v = -v % u); u /= pollead(u); [u, v % u];
zero(J) = [Pol(Mod(1, J[4])), Pol(0)];
key(a) = apply(c -> subst(lift(c), 'x, 2^20), a);
add(J, a, b) =
{
  my([e1, e2, d] = gcdext(a[1], b[1]), [c1, c2, common] = if(poldegree(d), gcdext(d, a[2] + b[2]), [1, 0, d]), u = a[1] * b[1] \ common^2);
  reduced(J, u, (c1 * (e1 * a[1] * b[2] + e2 * b[1] * a[2]) + c2 * (a[2] * b[2] + J[1])) \ common % u);
}
times(J, a, n) = my(s = zero(J)); if(n < 0, a[2] *= -1); foreach(binary(n), bit, s = add(J, s, s); if(bit, s = add(J, s, a))); s;

\\ The divisor that the binary forms A = 0 and y = B cut out.
cut(J, A, B) =
{
  my(moved = (c, n) -> Pol(Vec(lift(Mod(1, J[4]) * if(J[2] == oo, Polrev(c), form(Vec(c, n), [J[2] * 'x + 1, 'x]))))) * Mod(1, J[4]));
  my(u = moved(A, #A), extra = max(0, #B - J[3] - 2), v = moved(B, J[3] + 2 + extra));
  reduced(J, u, if(extra && J[2] != oo && poldegree(u), lift(Mod(v, u) / 'x^extra), v));
}
point(J, X, y) = cut(J, [-X[1], X[2]], if(X[2], [y], Vec([y], -J[3] - 2)));
summand(J, c) = if(get(c, "u"), cut(J, number(get(c, "u")), concat(number(get(c, "v")), 0)), point(J, [1, 0], vecsum(number(get(c, "slope")))));
degree(c) = if(get(c, "u"), #get(c, "u") - 1, 1);

\\ Twice the sum of the terms; or with a base, that sum, less the base if its degree is odd.
class(J, terms, base) =
{
  my(s = zero(J), d = 0);
  foreach(terms, t, my(n = number(get(t, "times"))); s = add(J, s, times(J, summand(J, get(t, "divisor")), n)); d += n * degree(get(t, "divisor")));
  if(!base, add(J, s, s), d % 2, add(J, s, times(J, base, -1)), s);
}

\\ [a Map from each element of their span to its weights, their relations], or 0 if the span has over `most` elements.
span(J, generators, most) =
{
  my(r = #generators, elements = List([[zero(J), vectorv(r)]]), table = Map(), relations = matrix(r, r), weights);
  mapput(~table, key(zero(J)), vectorv(r));
  for(i = 1, r,
    my(size = #elements, multiple = generators[i], n = 1, unit = matid(r)[, i]);
    while(!mapisdefined(table, key(multiple), &weights),
      if(#elements + size > most, return(0));
      for(j = 1, size, my(e = [add(J, elements[j][1], multiple), elements[j][2] + n * unit]); listput(~elements, e); mapput(~table, key(e[1]), e[2]));
      multiple = add(J, multiple, generators[i]); n++);
    relations[, i] = n * unit - weights);
  [table, relations];
}

\\ A number from 1 up for the class of some weights modulo a lattice in Hermite's form.
label(H, b) = my(n = 0); forstep(i = #b, 1, -1, b -= b[i] \ H[i, i] * H[, i]; n = n * H[i, i] + b[i]); n + 1;

\\ ---- The sieve. An unknown has the values that are left, and its ties [other, own labels, its labels, count]
\\ ask for equal labels.

propagate(domains, ~ties, ~work, pending) =
{
  while(#pending,
    my(place = vecsort([#domains[i] | i <- pending], , 1)[1], from = pending[place]);
    pending = pending[^place];
    if(!#domains[from], return(0));
    for(t = 1, #ties[from],
      my(to = ties[from][t][1], seen = vectorsmall(ties[from][t][4]), before = #domains[to]);
      foreach(vecextract(ties[from][t][2], domains[from]), n, seen[n] = 1);
      domains[to] = vecextract(domains[to], select(n -> n, Vec(vecextract(seen, vecextract(ties[from][t][3], domains[to]))), 1));
      work[1] -= before + #domains[from];
      if(!#domains[to], work[2][to]++; work[2][from]++; return(0));
      if(#domains[to] < before, pending = setunion(pending, [to]))));
  domains;
}

refutes(domains, ~ties, ~work, unknown, value) =
{
  domains[unknown] = [value];
  if(!(domains = propagate(domains, ~ties, ~work, [unknown])), return(1));
  my(open = [i | i <- [1..#domains], #domains[i] > 1 && #ties[i]]);
  if(!#open, return(0));
  my(next_one = open[vecsort([#domains[i] / work[2][i] | i <- open], , 1)[1]]);
  foreach(domains[next_one], v, if(work[1] < 0 || !refutes(domains, ~ties, ~work, next_one, v), return(0)));
  1;
}

tie(~ties, i, j, a, b) = my(n = vecmax(concat([a, b, [1]]))); ties[i] = concat(ties[i], [[j, a, b, n]]); ties[j] = concat(ties[j], [[i, b, a, n]]);

\\ For one set of equations at one q: [the lattice of the labels, the label of each point or 0], or 0 if they are not used.
\\ With G the generators, l^(t + k) times the class of a point is b*l^t*G in the l-part.
equations(J, factor, bound, modulus, points, most) =
{
  my([l, t, k] = number([get(bound, name) | name <- ["l", "torsion_exponent", "index_exponent"]]), e = valuation(J[5], l), halves = get(bound, "halves"), weights);
  if(e <= t + k, return(0));
  my(base = if(#halves, summand(J, get(halves[1], "base"))), m = J[5] / l^e * l^t);
  my(S = span(J, [times(J, class(J, terms, base), m) | terms <- get(if(#halves, halves[1], factor), "generators")], most));
  if(!S, return(0));
  my(H = if(#S[2], mathnfmodid(S[2], modulus), [;]), offset = if(base, times(J, base, -m * l^k)), labels = List());
  foreach(points, P,
    my(own = times(J, P, m * l^k));
    foreach([own, [own[1], -own[2]]], Q, listput(~labels, if(mapisdefined(S[1], key(add(J, Q, if(base, offset, Q))), &weights), label(H, weights)))));
  [H, Vec(labels)];
}

\\ Gives the verdict 0 to those zeros that the certificate removes in this round, as far as they are refuted here too.
sieve(proof, ~loci, round) =
{
  my(record = get(proof, "sieves")[round], factors = get(proof, "factors"), signs = 2^#factors, bounds = get(record, "bounds"), primes = number(get(record, "q")));
  my(cases = [[[z, s] | z <- L[2]; s <- [0..signs - 1]] | L <- loci], count = #loci + 1 + #bounds + #primes, ties = vector(count, i, []), domains = vector(count, i, [1]));
  my(labels = vecmax(concat([1], [c[1][3] | c <- concat(cases)])), unknowns = vector(#bounds));
  domains[#loci + 1] = [1..labels];
  for(i = 1, #loci, domains[i] = Vec(select(c -> c[1][1], cases[i], 1)); if(labels > 1, tie(~ties, i, #loci + 1, [c[1][3] | c <- cases[i]], [1..labels])));
  for(b = 1, #bounds,
    my([l, k, modulus, f] = number([get(bounds[b], name) | name <- ["l", "index_exponent", "modulus", "factor"]]), at = select(L -> L[1] == l, loci, 1), values = List());
    my(rank = #get(factors[f], "generators"));
    if(#at,
      foreach(cases[at[1]], c,
        if(c[1][1] && rank, modulus = min(modulus, l^max(0, padicprec(c[1][4][f], l) + k)));
        listput(~values, vectorv(rank, i, if(c[1][1], numerator(truncate(c[1][4][f][i] * l^k)) * (-1)^bittest(c[2], f - 1))))),
      forvec(v = vector(rank, i, [0, modulus - 1]), listput(~values, v~)); domains[#loci + 1 + b] = [1..#values]);
    unknowns[b] = [if(#at, at[1], #loci + 1 + b), Vec(values), modulus, f]);
  for(n = 1, #primes,
    my(q = primes[n], own = count - #primes + n, us = residues(proof, q), size = #us * signs, at = select(L -> L[1] == q, loci, 1));
    domains[own] = [1..size];
    if(#at, tie(~ties, at[1], own, [c[1][2] + 1 | c <- cases[at[1]]], vector(size, v, us[(v - 1) \ signs + 1] + 1)));
    for(f = 1, #factors,
      my(F = number(get(factors[f], "F")), J = group(F, q), Us = [if(u < q, [u, 1], [1, 0]) | u <- us]);
      my(points = if(J, [point(J, U, lift(sqrt(Mod(form(F, U), q)))) | U <- Us]));
      for(b = 1, #bounds, if(J && unknowns[b][4] == f,
        \\ A generator with q in a denominator gives no equation.
        my(E = iferr(equations(J, factors[f], bounds[b], unknowns[b][3], points, 2^(9 + round)), failure, 0, errname(failure) == "e_INV"));
        if(!E, next);
        my(mine = vector(size, v, E[2][2 * ((v - 1) \ signs) + 1 + bittest(v - 1, f - 1)]));
        domains[own] = [v | v <- domains[own], mine[v]];
        if(matdet(E[1]) > 1, tie(~ties, unknowns[b][1], own, [label(E[1], v) | v <- unknowns[b][2]], [max(m, 1) | m <- mine]))))));
  my(work = [0, [1 + vecsum([log(t[4]) | t <- own]) | own <- ties]]);
  domains = propagate(domains, ~ties, ~work, [1..count]);
  for(pass = 0, 3, for(i = 1, #loci, for(j = 1, #loci[i][2], if(loci[i][2][j][1] == 2 && loci[i][2][j][5] == Str("sieve ", round),
    work[1] = 10^5 * 2^round * 8^pass;
    if(!domains || !setsearch(domains[i], (j - 1) * signs + 1) || refutes(domains, ~ties, ~work, i, (j - 1) * signs + 1),
      loci[i][2][j][1] = 0;
      if(domains, domains[i] = [v | v <- domains[i], (v - 1) \ signs != j - 1]; domains = propagate(domains, ~ties, ~work, [i])))))));
}

checkcase(answer, proof) =
{
  my(loci = [checklocus(answer, proof, locus) | locus <- get(proof, "loci")]);
  for(round = 0, #get(proof, "sieves"),
    if(round, sieve(proof, ~loci, round));
    foreach(loci, L, if(!#[z | z <- L[2], z[1] == 2], return)));
  fail("at each prime a zero is left that is neither named nor removed");
}

checkpoints(path) =
{
  my(answer = json(path), proof = get(answer, "details"));
  if(!proof, fail("it has no details; pass --explain --json"));
  if(get(proof, "method") == "no local point",
    my(F = number(get(proof, "model")), f = Polrev(F), q = get(proof, "place"));
    if(if(q == "real", F[#F] >= 0 || polsturm(f), haspoint(f, 0, number(q), 0) || haspoint(Polrev(Vecrev(F)), 0, number(q), 1)), fail("there is a local point")),
    checkcase(answer, proof);
    if(get(proof, "other_case"), checkcase(answer, get(proof, "other_case"))));
  print("accepted, with what the head of the script takes on trust");
}
