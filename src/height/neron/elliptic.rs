//! G(P, Q) for two points of a cubic, from Néron's function Λ. docs/proofs/symbols.md has the proof.

use super::site::Site;
use crate::algebra::{Field, Polynomials};
use crate::cohomology::unit_root::tate::invariants;
use crate::curve::Piece;
use crate::fields::{Number, Numbers, cleared};
use crate::runtime::Step;
use rug::{Integer, Rational};

/// The curve y² = f as Y² = X³ + bX² + cX + d, with X and Y the leading coefficient times x and y.
pub struct MonicCubic {
    lead: Number,
    monic: Vec<Number>,
    /// The third division polynomial.
    psi_3: Vec<Number>,
    c4: Number,
    discriminant: Number,
}

/// A sum of multiples of valuations, and of multiples of Λ at points that are given by their ψ₂² and ψ₃.
#[derive(Default)]
pub struct Formula {
    pub valuations: Vec<(Rational, Number)>,
    points: Vec<(Rational, [Number; 2])>,
}

impl MonicCubic {
    pub fn new(f: &[Number]) -> Self {
        let (k, lead) = (Numbers, &f[3]);
        let (b, c, d) = (f[2].clone(), k.mul(&f[1], lead), k.mul(&f[0], &k.mul(lead, lead)));
        let b8 = k.sub(&k.times(&k.mul(&b, &d), 4), &k.mul(&c, &c));
        let psi_3 = vec![b8, k.times(&d, 12), k.times(&c, 6), k.times(&b, 4), 3.into()];
        let monic = vec![d, c, b, k.one()];
        let [c4, c6] = invariants(&k, &monic);
        let discriminant = k.mul(&k.sub(&k.mul(&k.mul(&c4, &c4), &c4), &k.mul(&c6, &c6)), &(1, 1728).into());
        MonicCubic { lead: lead.clone(), monic, psi_3, c4, discriminant }
    }

    fn add_point(&self, formula: &mut Formula, weight: Rational, x: &Number) {
        formula
            .points
            .push((weight, [Numbers.times(&Numbers.evaluate(&self.monic, x), 4), Numbers.evaluate(&self.psi_3, x)]));
    }

    /// Adds a multiple of G(P, Q), which is Λ(P − Q) − Λ(P + Q).
    pub fn add(&self, formula: &mut Formula, mut weight: Rational, points: [&Piece; 2]) -> Step<()> {
        let k = Numbers;
        let [[x, y], [other_x, other_y]] =
            points.map(|point| [k.neg(&k.mul(&point.u[0], &self.lead)), k.mul(&point.v[0], &self.lead)]);
        if x == other_x {
            weight *= if y == other_y { 2 } else { -2 };
            self.add_point(formula, weight.clone() * -2, &x);
            formula.valuations.extend([(weight.clone() * -2, k.times(&y, 2)), (weight, self.lead.clone())]);
            return Ok(());
        }
        let (gap, sum) = (k.sub(&x, &other_x), k.add(&k.add(&x, &other_x), &self.monic[2]));
        for (weight, rise) in [(weight.clone(), k.add(&y, &other_y)), (-weight, k.sub(&y, &other_y))] {
            let slope = k.div(&rise, &gap)?;
            self.add_point(formula, weight, &k.sub(&k.mul(&slope, &slope), &sum));
        }
        Ok(())
    }

    /// Algebraic integers, one of which vanishes at each place where a formula does not.
    ///
    /// Where c₄, ψ₂² and ψ₃ are integral, Λ is zero unless the last two both vanish.
    pub fn support(&self, formula: &Formula) -> Step<Vec<Number>> {
        let mut numbers = Vec::new();
        for (_, n) in &formula.valuations {
            let (integer, content) = cleared(std::slice::from_ref(n));
            numbers.extend(integer.into_iter().chain([content.numer().into(), content.denom().into()]));
        }
        for (_, psi) in &formula.points {
            let coordinates = psi.iter().chain([&self.c4]).flat_map(Number::coordinates);
            let denominator = Number::from(coordinates.fold(Integer::from(1), |lcm, c| lcm.lcm(c.denom())));
            let [first, second] = psi.each_ref().map(|n| Numbers.mul(n, &denominator).norm());
            numbers.extend([first?.into_numer_denom().0.gcd(second?.numer()).into(), denominator]);
        }
        numbers.retain(|n| !n.is_one());
        Ok(numbers)
    }

    pub fn value(&self, formula: &Formula, site: &Site) -> Step<Rational> {
        let mut total = Rational::new();
        for (weight, n) in &formula.valuations {
            total += weight.clone() * site.valuation(n)?;
        }
        if formula.points.is_empty() {
            return Ok(total);
        }
        let c4 = site.valuation(&self.c4)?;
        for (weight, [psi_2, psi_3]) in &formula.points {
            let psi_2 = site.valuation(psi_2)?;
            let twelfths = (4 * psi_2).min(3 * site.valuation(psi_3)?);
            let mut lambda = Rational::from((-twelfths, 12));
            if twelfths > 6 * c4 {
                // The point reduces to a node, if there is one.
                let thickness = site.valuation(&self.discriminant)? - 3 * c4;
                if thickness > 0 {
                    let depth = Rational::from(((2 * psi_2 - 3 * c4).min(2 * thickness), 4));
                    lambda = (depth.clone() - thickness) * depth / thickness - Rational::from((c4, 2));
                }
            }
            total += lambda * weight;
        }
        Ok(total)
    }
}
