//! Every operation, with its types. Each returns an [`Answer`], which carries its notes and assumptions.
//!
//! One declaration here gives the function, and the entry of [`OPERATIONS`] from which the command, its help, its JSON and
//! `ph_compute` follow. The options are those of the command.

use super::operation::Curves;
use super::options::Named::*;
use super::value::Fields;
use super::{
    Answer, Curve, Divisor, Input, Operation, Options, Value, endomorphisms, global, heights, mordell_weil, points,
    toolbox,
};
use crate::fields::Padic;
use crate::runtime::Result;
use rug::{Integer, Rational};

pub use super::global::{Regulator, RegulatorAt, Skipped, Sweep};
pub use super::mordell_weil::{DivisorClass, Generators, Order};
pub use super::points::{PointList, RationalPoint};
pub use super::toolbox::{Expansion, Logarithm};
pub use super::value::{LocalNumber, Rows};

impl Fields for LocalNumber {}
impl Fields for Padic {}
impl Fields for Regulator {}
impl Fields for Rational {}
impl Fields for bool {}
impl Fields for DivisorClass {}
impl Fields for Order {}
impl<T> Fields for Vec<T> {}
impl<T> Fields for Rows<T> {}

/// What a typed function takes as inputs.
trait Inputs<'a>: Copy {
    fn inputs(self) -> Vec<Input<'a>>;
}

impl<'a> Inputs<'a> for &'a Divisor {
    fn inputs(self) -> Vec<Input<'a>> {
        vec![self.into()]
    }
}

impl<'a> Inputs<'a> for &'a str {
    fn inputs(self) -> Vec<Input<'a>> {
        vec![self.into()]
    }
}

impl<'a> Inputs<'a> for &'a [&'a Divisor] {
    fn inputs(self) -> Vec<Input<'a>> {
        self.iter().map(|&divisor| divisor.into()).collect()
    }
}

macro_rules! operations {
    ($(fn $name:ident($($input:ident: $kind:ty),*) -> $result:ty {
        summary: $summary:literal,
        inputs: $inputs:literal,
        curves: $curves:ident,
        options: $options:expr,
        $(has_reciprocity: $has_reciprocity:literal,)?
        example: $example:literal,
        run: $run:path,
    })*) => {
        /// Every operation that [`Curve::compute`] runs.
        pub static OPERATIONS: &[Operation] = &[$(Operation {
            name: stringify!($name),
            inputs: $inputs,
            summary: $summary,
            example: $example,
            curves: Curves::$curves,
            options: &$options,
            has_reciprocity: false $(|| $has_reciprocity)?,
            fields: <$result as Fields>::NAMES,
            run: |request| $run(request).map(Into::into),
        }),*];

        $(#[doc = concat!("Computes ", $summary, ".")]
        pub fn $name(curve: &Curve, $($input: $kind,)* options: &Options) -> Result<Answer<$result>> {
            let inputs: &[Vec<Input>] = &[$($input.inputs()),*];
            Operation::named(stringify!($name))?.perform(curve, &inputs.concat(), options, $run)
        })*
    };
}

operations! {
    fn local(first: &Divisor, second: &Divisor) -> LocalNumber {
        summary: "the Coleman-Gross local height at p",
        inputs: "D1 D2",
        curves: Local,
        options: [P, Prec, Field, Place, Trace, Subspace, LogP, Tangent, Explain],
        has_reciprocity: true,
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 5 '(-4, 24) - (1, 6)' '(5, 30) - (-2, 12)'",
        run: heights::local,
    }
    fn global(first: &Divisor, second: &Divisor) -> Padic {
        summary: "the global height; the supports may meet",
        inputs: "D1 D2",
        curves: Local,
        options: [P, Prec, Field, Subspace, Character, Method, Verify, Explain],
        example: "--curve 'x^3 - 5*x' -p 13 --prec 5 '(9/4, -3/8) - inf' '(9/4, -3/8) - inf'",
        run: global::global,
    }
    fn gram(generators: &[&Divisor]) -> Rows<Padic> {
        summary: "the matrix of global heights",
        inputs: "D...",
        curves: Local,
        options: [P, Prec, Field, Subspace, Character, Method, Generators, Rank, Saturate, Search, Effort, Explain],
        example: "--curve 'y^2 + (x^3 + x + 1)*y = x^5 - x' -p 11 --prec 4 '(0, 0) - (1 : 0 : 0)' '(0, -1) - (1 : 0 : 0)'",
        run: global::gram,
    }
    fn regulator(generators: &[&Divisor]) -> Regulator {
        summary: "the determinant of the global heights",
        inputs: "D...",
        curves: Local,
        options: [P, Prec, Field, Subspace, Character, Method, Generators, Rank, Saturate, Search, Effort, Vector, Explain],
        example: "--curve 'y^2 + (x^3 + x + 1)*y = x^5 - x' -p 11 --prec 8 '(0, 0) - (1 : 0 : 0)' '(0, -1) - (1 : 0 : 0)'",
        run: global::regulator,
    }
    fn sweep(generators: &[&Divisor]) -> Sweep {
        summary: "the regulator at each good ordinary prime in --primes",
        inputs: "D...",
        curves: Global,
        options: [Primes, Prec, Field, Subspace, Character, Method, Generators, Rank, Saturate, Search, Effort, Vector, BadPrimes],
        example: "--curve '[0, 0, 1, -1, 0]' --primes 2..20 --prec 4 '(0, 0) - inf'",
        run: global::sweep,
    }
    fn symbol(first: &Divisor, second: &Divisor) -> Rational {
        summary: "the Neron symbol at the prime --at, a rational number",
        inputs: "D1 D2",
        curves: Global,
        options: [At, Field, Place, Tangent, Explain],
        example: "--curve 'x^3 - 5*x' --at 3 '(-1, 2) - (-1, -2)' '(5, 10) - (5, -10)'",
        run: global::symbol,
    }
    fn frobenius() -> Rows<LocalNumber> {
        summary: "the matrix whose column j is the image of x^j dx/2y",
        inputs: "",
        curves: Local,
        options: [P, Prec, Field, Place],
        has_reciprocity: true,
        example: "--curve 'x^3 - 5*x' -p 13 --prec 3",
        run: toolbox::frobenius,
    }
    fn charpoly() -> Vec<Integer> {
        summary: "the characteristic polynomial of Frobenius, from its leading coefficient down",
        inputs: "",
        curves: Reduced,
        options: [P, Field, Place],
        example: "--curve 'x^3 - 5*x' -p 13",
        run: toolbox::charpoly,
    }
    fn ordinary() -> bool {
        summary: "whether the curve is ordinary at p",
        inputs: "",
        curves: Reduced,
        options: [P, Field, Place],
        example: "--curve 'x^3 - 5*x' -p 13",
        run: toolbox::ordinary,
    }
    fn cup() -> Rows<Value> {
        summary: "the exact matrix of the cup product",
        inputs: "",
        curves: Local,
        options: [Field],
        has_reciprocity: true,
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x'",
        run: toolbox::cup,
    }
    fn subspace() -> Rows<LocalNumber> {
        summary: "a matrix whose rows span the subspace W",
        inputs: "",
        curves: Local,
        options: [P, Prec, Field, Place, Subspace, LogP],
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 3",
        run: toolbox::subspace,
    }
    fn integrals(divisor: &Divisor) -> Vec<LocalNumber> {
        summary: "the Coleman integrals of the x^i dx/2y over D",
        inputs: "D",
        curves: Local,
        options: [P, Prec, Field, Place, LogP, Holomorphic],
        has_reciprocity: true,
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 5 '(-4, 24) - (1, 6)'",
        run: toolbox::integrals,
    }
    fn integrate(form: &str, divisor: &Divisor) -> LocalNumber {
        summary: "the Coleman integral of FORM*dx over D, for a rational function of x and y",
        inputs: "FORM D",
        curves: Local,
        options: [P, Prec, Field, Place, LogP],
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 6 '30/(y*(x - 5))' '(-4, 24) - (-4, -24)'",
        run: toolbox::integrate,
    }
    fn iterated(from: &str, to: &str) -> Rows<Padic> {
        summary: "the double Coleman integrals from P to Q: entry (i, j) has x^j dx/2y as its inner form",
        inputs: "P Q",
        curves: Local,
        options: [P, Prec, Holomorphic],
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 3 '(1, 6)' '(-4, 24)'",
        run: toolbox::iterated,
    }
    fn psi(divisor: &Divisor) -> Vec<LocalNumber> {
        summary: "the class Psi(nu_D), in the basis x^i dx/2y",
        inputs: "D",
        curves: Local,
        options: [P, Prec, Field, Place],
        has_reciprocity: true,
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 5 'anti(x + 4, 24)'",
        run: toolbox::psi,
    }
    fn eta(divisor: &Divisor) -> Vec<LocalNumber> {
        summary: "the eta with canonical form nu_D - sum of eta_i x^i dx/2y",
        inputs: "D",
        curves: Local,
        options: [P, Prec, Field, Place, Subspace, LogP],
        has_reciprocity: true,
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 5 'anti(x + 4, 24)'",
        run: toolbox::eta,
    }
    fn expand(divisor: &Divisor, point: &str) -> Expansion {
        summary: "h(D, P(t) - P) and the basis integrals, as power series on the disc of P",
        inputs: "D P",
        curves: Local,
        options: [P, Prec, Field, Place, Subspace, LogP, Terms, Lambda, Iterated],
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 3 '(-4, 24) - (1, 6)' '(5, 30)'",
        run: toolbox::expand,
    }
    fn reduce(divisor: &Divisor) -> DivisorClass {
        summary: "the class of D in its reduced form, which reads back as a divisor",
        inputs: "D",
        curves: Global,
        options: [Coordinates],
        example: "--curve '[0, 0, 1, -1, 0]' '5*(0, 0) - 5*inf'",
        run: mordell_weil::reduce,
    }
    fn order(divisor: &Divisor) -> Order {
        summary: "the order of the class of D, or infinite",
        inputs: "D",
        curves: Global,
        options: [],
        example: "--curve 'x^7 + 1' '(0, 1) - inf'",
        run: mordell_weil::order,
    }
    fn torsion() -> Vec<Integer> {
        summary: "the invariant factors of the torsion of the Jacobian over Q, the largest first",
        inputs: "",
        curves: Global,
        options: [Effort],
        example: "--curve '[1, 1, 1, -10, -10]'",
        run: mordell_weil::torsion,
    }
    fn generators(divisors: &[&Divisor]) -> Generators {
        summary: "independent, saturated generators from the divisors, or from a search with --rank",
        inputs: "D...",
        curves: Global,
        options: [Generators, Rank, Saturate, Search, Effort, Coordinates],
        example: "--curve '[0, 1, 1, -2, 0]' --rank 2",
        run: mordell_weil::generators,
    }
    fn endomorphisms() -> Vec<Rows<Rational>> {
        summary: "a basis of the symmetric endomorphisms of the Jacobian over Q, as matrices on the holomorphic forms",
        inputs: "",
        curves: Global,
        options: [Effort, Explain],
        example: "--curve 'y^2 + (x^3 + x + 1)*y = x^5 - x'",
        run: endomorphisms::endomorphisms,
    }
    fn points(generators: &[&Divisor]) -> PointList {
        summary: "all rational or integral points, proved complete if the rank is as given",
        inputs: "D...",
        curves: Global,
        options: [Generators, Rank, QuotientRanks, Factors, Integral, Search, Effort, Coordinates, Explain],
        example: "--curve 'x^6 + x^2 + 1' --rank 2",
        run: points::points,
    }
    fn chabauty(generators: &[&Divisor]) -> PointList {
        summary: "the points and the other zeros at one prime, before any sieve",
        inputs: "D...",
        curves: Global,
        options: [P, Prec, Generators, Rank, QuotientRanks, Factors, Integral, Search, Effort, Coordinates, Explain],
        example: "--curve 'x^6 - 3*x^4 + 19*x^2 - 1' -p 5 --prec 3 --rank 2",
        run: points::chabauty,
    }
}
