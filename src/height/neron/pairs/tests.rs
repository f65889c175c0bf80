//! The closed forms against the ladder, which shares no formula with them.

use super::*;
use crate::algebra::Field;
use crate::algebra::Polynomials;
use crate::curve::support::aligned;
use crate::fields::number_field;
use crate::height::neron::away::contributions;
use crate::runtime::Random;
use rug::Integer;
use std::sync::Arc;

const PAIRS: [(usize, usize); 3] = [(0, 0), (0, 1), (1, 1)];

/// Numbers that are often divisible by a high power of the uniformiser.
struct Samples(Random, Number);

impl Samples {
    fn number(&mut self, most: u64) -> Number {
        let power = Numbers.power(&self.1, &self.0.below(most + 1).into());
        Numbers.times(&power, [1, -1, 2, 3, -4, 5, 7, -11][self.0.below(8) as usize])
    }

    fn polynomial(&mut self, length: usize, most: u64) -> Vec<Number> {
        (0..length).map(|_| self.number(most)).collect()
    }

    /// A curve v² + u₁u₂w, and two divisors on the pieces (u, ±v) and on infinity.
    fn sample(&mut self, degree: usize, pieces: [usize; 2], most: u64) -> Option<(Equation, Vec<Divisor>)> {
        let k = Numbers;
        let mut us = pieces.map(|degree| [self.polynomial(degree, most), vec![k.one()]].concat());
        if self.0.below(5) == 0 {
            us[0][0] = k.inverse(&us[0][0]).ok()?;
        }
        let (v, mut w) =
            (self.polynomial(degree.div_ceil(2), most), self.polynomial(degree - pieces[0] - pieces[1], most));
        let slope = self.number(1);
        w.push(if degree.is_multiple_of(2) { k.mul(&slope, &slope) } else { slope.clone() });
        let f = k.poly_add(&k.poly_mul(&v, &v), &k.poly_mul(&k.poly_mul(&us[0], &us[1]), &w));
        let equation = Equation::new(&f, &[]).ok()?;
        let mut divisor = || {
            let mut terms = Vec::new();
            for (u, sign) in [(&us[0], 1), (&us[1], 1), (&us[0], -1)] {
                let summand = Summand::affine(&equation, u.clone(), k.scaled(&v, &sign.into())).ok()??;
                terms.push(Term { summand, halves: [0, 2, 2, -2, 4][self.0.below(5) as usize].into() });
            }
            let halves: Integer = terms.iter().map(|term| -term.halves.clone() * term.summand.degree()).sum();
            let slope = (degree.is_multiple_of(2) && self.0.below(2) == 0).then(|| slope.clone());
            terms.push(Term { summand: Summand::Infinity(slope), halves });
            Divisor::new(terms).ok()
        };
        let divisors = aligned(vec![divisor()?, divisor()?]).ok()?;
        Some((equation, divisors))
    }
}

/// Each place above q of Q, or of the field of the given polynomial, with an element that vanishes there.
fn sites(q: u64, polynomial: &[i64]) -> Vec<(Site, Number)> {
    let polynomial = Vec::from_iter(polynomial.iter().map(|&c| Number::from(c)));
    let field = (polynomial.len() > 2).then(|| Arc::new(number_field("a", &polynomial).unwrap()));
    let sites = Site::places_above(field.as_ref(), &q.into()).unwrap();
    sites.into_iter().map(|site| (site.name().unwrap(), site)).map(|(name, site)| (site, name)).collect()
}

#[test]
fn nerons_function_agrees_at_every_kind_of_reduction() {
    let (mut skipped, mut denominators) = (0, std::collections::BTreeSet::new());
    let fields: [(u64, &[i64]); 7] =
        [(2, &[]), (3, &[]), (5, &[]), (2, &[1, 0, 1]), (3, &[-3, 0, 1]), (3, &[1, 0, 1]), ((1 << 61) - 1, &[])];
    for (seed, (q, polynomial)) in (0..1400).zip(fields.into_iter().cycle()) {
        let (site, name) = sites(q, polynomial).swap_remove(0);
        let Some((equation, divisors)) = Samples(Random::new(seed), name).sample(3, [1, 1], 1 + seed % 4) else {
            skipped += 1;
            continue;
        };
        let pairs = Pairs::new(&equation, &divisors, &PAIRS).unwrap();
        let values = pairs.at(&site).unwrap().values;
        assert_eq!(
            values,
            pairs.model(&site).unwrap().symbols_by(&divisors, &PAIRS, false).unwrap().values,
            "seed {seed}"
        );
        if polynomial.is_empty() {
            let away = contributions(&equation, None, &divisors, &PAIRS).unwrap().0;
            let is_listed = away.iter().any(|each| each.site.base().is_divisible(&q.into()));
            assert_eq!(is_listed, values.iter().any(|value| !value.is_zero()), "seed {seed}");
        }
        denominators.extend(values.iter().map(|value| value.denom().to_u32().unwrap()));
    }
    assert!(skipped < 70 && [2, 3, 4, 5].iter().all(|n| denominators.contains(n)), "{skipped} {denominators:?}");
}

#[test]
fn root_free_discs_agree() {
    let (mut compared, mut fractions) = (0, 0);
    let fields: [(u64, &[i64]); 5] = [(3, &[]), (7, &[]), (101, &[]), (5, &[-5, 0, 1]), (13, &[1, 0, 1])];
    for (seed, (q, polynomial)) in (0..600).zip(fields.into_iter().cycle()) {
        let (site, name) = sites(q, polynomial).swap_remove(0);
        let (degree, pieces) = (4 + seed as usize % 4, [[1, 1], [2, 1], [2, 2]][seed as usize % 3]);
        let Some((equation, divisors)) = Samples(Random::new(seed), name).sample(degree, pieces, 1 + seed % 7 % 3)
        else {
            continue;
        };
        let pairs = Pairs::new(&equation, &divisors, &PAIRS).unwrap();
        let symbols = pairs.model(&site).unwrap().symbols_by(&divisors, &PAIRS, true).unwrap();
        let Symbols { values, grounds: Grounds::ClosedForm } = symbols else { continue };
        assert_eq!(
            values,
            pairs.model(&site).unwrap().symbols_by(&divisors, &PAIRS, false).unwrap().values,
            "seed {seed}"
        );
        compared += 1;
        fractions += usize::from(values.iter().any(|value| !value.is_integer()));
    }
    // The others have a point in a node, or a piece whose points differ in depth.
    assert!(compared > 200 && fractions > 40, "{compared} {fractions}");
}

/// y − q vanishes n times on the zeros of u, which gives the symbol of that piece less infinity.
#[test]
fn a_deep_cusp_has_the_symbol_of_its_function() {
    let (k, q) = (Numbers, (1u64 << 61) - 1);
    for (u, n) in [(vec![0.into(), 1.into()], 11), (vec![1.into(), 0.into(), 1.into()], 5)] {
        let (degree, factor) = (u.len() as i64 - 1, if n == 5 { vec![2.into(), 1.into()] } else { vec![3.into()] });
        let f = k.poly_add(&k.poly_mul(&k.poly_power(&u, n), &factor), &[k.times(&q.into(), q as i64)]);
        let equation = Equation::new(&f, &[]).unwrap();
        let piece = Summand::affine(&equation, u.clone(), k.remainder(&[q.into()], &u)).unwrap().unwrap();
        let terms = [(piece, 2), (Summand::Infinity(None), -2 * degree)];
        let divisors = [Divisor::new(terms.map(|(summand, n)| Term { summand, halves: n.into() }).into()).unwrap()];
        let symbols = Pairs::new(&equation, &divisors, &[(0, 0)]).unwrap().at(&Site::Rational(q.into())).unwrap();
        assert_eq!((symbols.values, symbols.grounds), (vec![Rational::from((-degree, n))], Grounds::ClosedForm));
    }
}
