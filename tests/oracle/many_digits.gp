\\ Prints requests for long global heights, and PARI's answers.
{
  foreach([[[0, 0, 1, -1, 0], [0, 0], 5, 1200], [[0, 1, 1, -2, 0], [-1, 1], 7, 400], [[0, 0, 0, -5, 0], [-1, 2], 13, 300]], entry,
    my([a, P, p, n] = entry, E = ellinit(a), h = ellpadicheight(E, p, n + 10, P));
    print("regulator --curve '", a, "' -p ", p, " --prec ", n, " '", P, " - inf'|", h[1] - ellpadics2(E, p, n + 10) * h[2] + O(p^n)));
}
