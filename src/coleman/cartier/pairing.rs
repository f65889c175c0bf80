//! The integrals over A⁻ = A − ιA of the symplectic basis, and of the form ν_B of another divisor.
//!
//! The lift φ of Frobenius takes x to x^p. Outside the Weierstrass discs, Uν_A = ν_φA + ξ + dh, and then
//!
//! ```text
//! (U − 1)·Ψ(ν_A) = ξ + Ψ(ν_φA − ν_A),      Σ_ζ ∫ over ζB⁻ of ν_A = ∫ over φB⁻ of (ν_φA + ξ + dh).
//! ```
//!
//! All else in those equations is an integral within one disc. So is an integral over A⁻ for A in a Weierstrass disc.

use super::operator::CartierOperator;
use super::point::{IntegralPoint, PointData, Route, TinyIntegral};
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials};
use crate::cohomology::frobenius::{Defect, PolarPart, TestForm};
use crate::fields::{LocalField, Qp};
use crate::kernel::Ring;
use crate::runtime::{Step, Stop};

type AnyPaths<'a, R> = Box<dyn TinyIntegral<R> + 'a>;

/// The integrals of the ω_j, and then of the ρ_j.
type Integrals<R> = Poly<Qp<R>>;

/// The points of a divisor outside the Weierstrass discs.
struct Regular<'a, R: Ring> {
    /// The poles of ν_A and of ν_φA.
    poles: [Vec<PolarPart<R>>; 2],
    tiny: Vec<AnyPaths<'a, R>>,
    /// It is made only for a second divisor.
    evaluation: Option<TestForm<R>>,
    defect: Defect<R>,
    integrals: Integrals<R>,
    /// Over φA⁻ − A⁻.
    steps: Integrals<R>,
}

/// The part of a divisor that odd forms see.
pub struct OddPart<'a, R: Ring> {
    operator: &'a CartierOperator<R>,
    regular: Regular<'a, R>,
    /// The same for the points in Weierstrass discs.
    poles: Vec<PolarPart<R>>,
    tiny: Vec<AnyPaths<'a, R>>,
    tiny_integrals: Integrals<R>,
}

fn basis_integrals<R: Ring>(operator: &CartierOperator<R>, tiny: &[AnyPaths<R>]) -> Integrals<R> {
    let (k, expansions) = (&operator.expansions.k, &operator.expansions);
    let Some(sums) = tiny.iter().map(|tiny| tiny.moments()).reduce(|sums, more| k.plus(sums, &more)) else {
        return vec![k.zero(); expansions.basis.len()];
    };
    expansions
        .basis
        .iter()
        .map(|form| expansions.unshifted(&k.mul(&k.dot(form.iter().zip(&sums)), &operator.half)))
        .collect()
}

impl<'a, R: Ring> Regular<'a, R> {
    fn new(operator: &'a CartierOperator<R>, points: Vec<PointData<'a, R>>, is_second: bool) -> Step<Self> {
        let (expansions, k, g) = (&operator.expansions, &operator.expansions.k, operator.expansions.basis.len() / 2);
        let (mut poles, mut tiny, mut at_images) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
        for point in points {
            poles[0].push(point.pole);
            poles[1].extend(point.image);
            at_images.extend(point.evaluation);
            tiny.push(point.tiny);
        }
        let (defect, steps) = (expansions.defect(&poles[0], &poles[1])?, basis_integrals(operator, &tiny));
        // Ψ(ν_A) = Σ L_j·ρ_j − Z_j·ω_j, and the class of the defect is in the forms 2ω_j and 2ρ_j.
        let twice = defect.class()[..2 * g].iter().map(|c| k.add(c, c));
        let psi_of_steps = steps[g..].iter().map(|z| k.neg(z)).chain(steps[..g].iter().cloned());
        let side: Poly<Qp<R>> = twice.zip(psi_of_steps).map(|(a, b)| k.add(&a, &b)).collect();
        let mut integrals = k.apply(&operator.resolvent, &side);
        integrals.rotate_left(g);
        integrals[g..].iter_mut().for_each(|z| *z = k.neg(z));
        k.normalise_exponents(&mut integrals);
        let evaluation = is_second.then(|| expansions.evaluation(&at_images)).transpose()?;
        Ok(Regular { poles, tiny, evaluation, defect, integrals, steps })
    }
}

impl<'a, R: Ring> OddPart<'a, R> {
    /// Only a second divisor of a pairing is integrated over.
    pub fn new(operator: &'a CartierOperator<R>, points: &'a [IntegralPoint<R>], is_second: bool) -> Step<Self> {
        let points = points.iter().map(|point| point.data(operator, is_second)).collect::<Step<Vec<_>>>()?;
        let (regular, others): (Vec<_>, Vec<_>) = points.into_iter().partition(|point| point.image.is_some());
        let (poles, tiny): (Vec<_>, Vec<_>) = others.into_iter().map(|point| (point.pole, point.tiny)).unzip();
        let (regular, tiny_integrals) = (Regular::new(operator, regular, is_second)?, basis_integrals(operator, &tiny));
        Ok(OddPart { operator, regular, poles, tiny, tiny_integrals })
    }

    /// The height of A⁻ and B⁻ for the subspace c, less 2ε·log(x_B − x_A) for each pair of points. The sign ε is 1 if
    /// they share a disc, −1 if their discs are opposite, and otherwise 0. They must share no Weierstrass disc.
    pub fn height(&self, second: &Self, c: &[Poly<Qp<R>>]) -> Step<Element<Qp<R>>> {
        let (k, g, (a, b)) = (&self.operator.expansions.k, c.len(), (&self.regular, &second.regular));
        assert!(
            self.tiny.iter().all(|tiny| second.poles.iter().all(|pole| !tiny.holds(pole))),
            "the divisors of a pairing by the Cartier operator share a Weierstrass disc"
        );
        let terms = [
            self.between_regular_points(second)?,
            self.along(Route::Own, &second.tiny, &a.poles[0])?,
            self.along(Route::Own, &second.tiny, &self.poles)?,
            self.along(Route::Own, &self.tiny, &b.poles[0])?,
            self.commutator(&self.tiny_integrals, &b.integrals),
        ];
        let [first, second] = [self, second].map(|part| k.poly_add(&part.regular.integrals, &part.tiny_integrals));
        let minus_eta = k.plus(k.combination(&first[..g], c), &first[g..]);
        Ok(terms.iter().fold(k.dot(minus_eta.iter().zip(&second)), |sum, term| k.add(&sum, term)))
    }

    /// The integral of ν_A over B⁻, from the second equation.
    fn between_regular_points(&self, second: &Self) -> Step<Element<Qp<R>>> {
        let (expansions, (a, b)) = (&self.operator.expansions, (&self.regular, &second.regular));
        let k = &expansions.k;
        let evaluation = b.evaluation.as_ref().ok_or_else(|| Stop::fault("a first divisor was taken for a second"))?;
        let of_class = k.dot(a.defect.class().iter().zip(&k.poly_add(&b.integrals, &b.steps)));
        let terms = [
            k.times(&k.add(&of_class, &expansions.exact_part(&a.defect, evaluation)), 2),
            self.along(Route::Own, &b.tiny, &a.poles[1])?,
            self.along(Route::Own, &a.tiny, &b.poles[0])?,
            self.commutator(&a.steps, &b.integrals),
            k.neg(&self.along(Route::Trace, &b.tiny, &a.poles[0])?),
        ];
        k.over(&terms.iter().fold(k.zero(), |sum, term| k.add(&sum, term)), k.prime() as i64 - 1)
    }

    /// The integral of Σ fraction·dx/y along paths, without its logarithms.
    fn along(&self, route: Route, paths: &[AnyPaths<R>], poles: &[PolarPart<R>]) -> Step<Element<Qp<R>>> {
        let (k, mut sum) = (&self.operator.expansions.k, self.operator.expansions.k.zero());
        for (tiny, pole) in paths.iter().flat_map(|tiny| poles.iter().map(move |pole| (tiny, pole))) {
            sum = k.add(&sum, &tiny.fraction(route, pole)?);
        }
        Ok(self.operator.expansions.unshifted(&sum))
    }

    /// The integral of ν_A over B⁻ less that of ν_B over A⁻, from their integrals of the basis. It follows from the
    /// symmetry of the height.
    fn commutator(&self, a: &Integrals<R>, b: &Integrals<R>) -> Element<Qp<R>> {
        let (k, g) = (&self.operator.expansions.k, a.len() / 2);
        k.sub(&k.dot(a.iter().zip(&b[g..])), &k.dot(b.iter().zip(&a[g..])))
    }
}
