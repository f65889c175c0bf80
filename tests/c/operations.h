#include "check.h"

/* A line of slope 4/3 cuts these points, so their integrals are 0 and 4/3, by the addition law of zeta. */
#define CHORD "(-1, 2) + (5, 10) + (-20/9, 10/27) - 3*(0, 0)"
#define GORDON_GRANT "x*(x - 1)*(x - 2)*(x - 5)*(x - 6)"

/* Each operation, with up to two inputs and a piece of its result. The trace of Frobenius on the elliptic curve
 * is PARI's ellap, and ellpadicfrobenius gives the matrix. */
static const struct {
    const char *operation, *curve;
    int p;
    const char *inputs[2], *expected;
} OPERATIONS[] = {
    {"local", CURVE, 11, {FIRST, SECOND}, HEIGHT},
    {"global", ELLIPTIC, 13, {GENERATOR, GENERATOR}, GLOBAL},
    {"gram", ELLIPTIC, 13, {GENERATOR, NULL}, "Mat([" GLOBAL "])"},
    {"regulator", ELLIPTIC, 13, {GENERATOR, NULL}, GLOBAL},
    {"sweep", ELLIPTIC, 13, {GENERATOR, NULL}, "[[[13, " GLOBAL "]], [[11, \"not ordinary\"]]]"},
    {"symbol", ELLIPTIC, 13, {"(-1, 2) - (-1, -2)", "(5, 10) - (5, -10)"}, "-2"},
    {"frobenius", ELLIPTIC, 13, {NULL, NULL}, "[3*13 + 4*13^2 + 2*13^4 + O(13^5), O(13^5); O(13^5), "},
    {"charpoly", ELLIPTIC, 13, {NULL, NULL}, "[1, 4, 13]"},
    {"ordinary", ELLIPTIC, 13, {NULL, NULL}, "true"},
    {"cup", CURVE, 11, {NULL, NULL}, "[0, 0, 0, 1/3; 0, 0, 1, 0; 0, -1, 0, -23/3; -1/3, 0, 23/3, 0]"},
    {"subspace", ELLIPTIC, 13, {NULL, NULL}, "Mat([O(13^5), 1 + O(13^5)])"},
    {"integrals", ELLIPTIC, 13, {CHORD, NULL}, "[O(13^5), 10 + 8*13 + 8*13^2 + 8*13^3 + 8*13^4 + O(13^5)]"},
    {"integrate", CURVE, 11, {"30/(y*(x - 5))", "anti(x + 4, 24)"}, "2 + 11^3 + 10*11^4 + O(11^5)"},
    {"psi", ELLIPTIC, 13, {CHORD, NULL}, "[3 + 4*13 + 4*13^2 + 4*13^3 + 4*13^4 + O(13^5), O(13^5)]"},
    {"eta", CURVE, 11, {"anti(x + 4, 24)", NULL}, "[8*11^-1 + 9 + 6*11 + 3*11^2 + 7*11^3 + 11^4 + O(11^5), "},
    {"expand", CURVE, 11, {FIRST, "(5, 30)"}, "\"t = X - X(P)\", [5 + O(11^5), 1 + O(11^5), "},
    /* On y^2 = x^3 - 5x the tangent at (-1, 2) meets (9/4, 3/8), and only (0, 0) has finite order. */
    {"reduce", ELLIPTIC, 13, {"2*(-1, 2) - 2*inf", NULL}, "(9/4, -3/8) - inf"},
    {"order", ELLIPTIC, 13, {"(0, 0)", NULL}, "2"},
    {"torsion", ELLIPTIC, 13, {NULL, NULL}, "[2]"},
    {"generators", ELLIPTIC, 13, {GENERATOR, NULL}, ", 2, 1000]"},
    {"endomorphisms", "x^6 + x^2 + 1", 7, {NULL, NULL}, "[[1, 0; 0, 0], [0, 0; 0, 1]]"},
    /* By the reference in GP. */
    {"iterated", "2*x^3 - 5*x^2 - 2*x + 9", 5, {"(-1, 2)", "(4, 7)"}, "[3*5^2 + 4*5^3 + 5^4 + O(5^5), 2*5^2 + 5^3 + 3*5^4 + O(5^5); "},
    /* Gordon and Grant's curve has rank 1 and ten points, which Coleman's bound at 7 proves to be all. */
    {"points", GORDON_GRANT, 7, {"(3, 6)", NULL}, "\"(10, -120)\", \"(10, 120)\"], true, [], "},
    {"chabauty", GORDON_GRANT, 7, {"(3, 6)", NULL}, "\"(10, -120)\", \"(10, 120)\"], true, [], "},
};
#define OPERATION_COUNT (sizeof OPERATIONS / sizeof *OPERATIONS)
