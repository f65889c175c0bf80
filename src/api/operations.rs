//! Every operation, with its types. Each returns an [`Answer`], which carries its notes and assumptions.
//!
//! One declaration here gives the function, and the entry of [`OPERATIONS`] from which the command, its help, its JSON and
//! `ph_compute` follow. The options are those of the command.

use super::operation::Curves;
use super::options::Named::*;
use super::{Answer, Curve, Divisor, Input, Operation, Options, Value, global, heights, points, toolbox};
use crate::fields::Padic;
use crate::runtime::Result;
use rug::{Integer, Rational};

pub use super::global::{RegulatorAt, Skipped, Sweep};
pub use super::points::{PointList, RationalPoint};
pub use super::toolbox::{Expansion, Logarithm};
pub use super::value::{LocalNumber, Rows};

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
        options: [P, Prec, Field, Subspace, Character, Method, Generators, Explain],
        example: "--curve 'y^2 + (x^3 + x + 1)*y = x^5 - x' -p 11 --prec 4 '(0, 0) - (1 : 0 : 0)' '(0, -1) - (1 : 0 : 0)'",
        run: global::gram,
    }
    fn regulator(generators: &[&Divisor]) -> Padic {
        summary: "the determinant of the global heights",
        inputs: "D...",
        curves: Local,
        options: [P, Prec, Field, Subspace, Character, Method, Generators, Explain],
        example: "--curve 'y^2 + (x^3 + x + 1)*y = x^5 - x' -p 11 --prec 8 '(0, 0) - (1 : 0 : 0)' '(0, -1) - (1 : 0 : 0)'",
        run: global::regulator,
    }
    fn sweep(generators: &[&Divisor]) -> Sweep {
        summary: "the regulator at each good ordinary prime in --primes",
        inputs: "D...",
        curves: Global,
        options: [Primes, Prec, Field, Subspace, Character, Method, Generators, BadPrimes],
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
        options: [P, Prec, Field, Place, Subspace, LogP, Terms, Lambda],
        example: "--curve 'x^5 - 23*x^3 + 18*x^2 + 40*x' -p 11 --prec 3 '(-4, 24) - (1, 6)' '(5, 30)'",
        run: toolbox::expand,
    }
    fn points(generators: &[&Divisor]) -> PointList {
        summary: "all rational or integral points, proved complete if the rank is as given",
        inputs: "D...",
        curves: Global,
        options: [Generators, Rank, Integral, Search, Effort, Coordinates, Explain],
        example: "--curve 'x^6 + x^2 + 1' --rank 2",
        run: points::points,
    }
    fn chabauty(generators: &[&Divisor]) -> PointList {
        summary: "the points and the other zeros at one prime, before any sieve",
        inputs: "D...",
        curves: Global,
        options: [P, Prec, Generators, Rank, Integral, Search, Effort, Coordinates, Explain],
        example: "--curve 'x^6 - 3*x^4 + 19*x^2 - 1' -p 5 --prec 3 --rank 2",
        run: points::chabauty,
    }
}
