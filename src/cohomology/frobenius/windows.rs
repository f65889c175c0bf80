//! Coefficients of s^(μ/2) in balls, over any local field: all of them, or the last few of each stride.

use super::cost::giant_steps_pay;
use super::giant_steps::GiantSteps;
use super::series::{PowerCoefficients, series_of_balls};
use crate::algebra::{Element, Poly};
use crate::fields::LocalField;
use crate::kernel::{IntegerRing, Ring, Scalar};
use crate::runtime::Step;

/// The last `window` of each `stride` coefficients of (s/s_0)^(μ/2), for so many strides. s is the right side of an
/// integral model, and s_0 is a unit.
pub fn windows<K: LocalField>(
    k: &K,
    s: &[Element<K>],
    mu: i64,
    (stride, window, count): (u64, usize, usize),
) -> Step<Poly<K>> {
    let (first, last) = (stride - window as u64, stride * count as u64 - 1);
    let ((mut series, known), ring) = (series_of_balls(k, s, mu, last)?, k.integers().scalars());
    let mut kept = Vec::from_iter((first == 0).then(|| k.one()));
    if first > 0 && k.prime() != 2 && k.degree() == 1 {
        let integers = s.iter().map(|c| k.signed_integer(c)).collect::<Step<Vec<_>>>()?;
        if giant_steps_pay(&integers, stride, ring.digits(), count) {
            let start = || PowerCoefficients::new(ring, &integers, mu);
            let (mut series, mut side, mut index) = (start()?, start()?, first);
            let mut keep = |latest: &[Scalar<K::Integers>]| {
                kept.extend(latest.last().map(|c| k.enclose(k.integers().constant(c.clone()), known)));
                Ok(())
            };
            GiantSteps::new(&series, first, count, ring.digits())?.sample(&mut series, 0..count, &mut |latest| {
                (side.window, side.index, index) = (latest.to_vec(), index, index + stride);
                keep(latest)?;
                side.advance(side.index + window as u64 - 1, |_, latest| keep(latest))
            })?;
            return Ok(kept);
        }
    }
    series.advance(last, |n, latest| {
        kept.extend(latest.last().filter(|_| n % stride >= first).map(|c| k.enclose(c.clone(), known)));
        Ok(())
    })?;
    Ok(kept)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::algebra::Polynomials;
    use crate::fields::Completion;
    use crate::fields::FieldPlace;
    use crate::fields::HasPrecision;
    use crate::fields::INFINITE;
    use crate::fields::Number;
    use crate::fields::Numbers;
    use crate::fields::Place;
    use crate::fields::number_field;
    use crate::kernel::Big;
    use crate::runtime::Random;
    use std::sync::Arc;

    /// The least excess of the valuation of an error in 1/y over its claimed precision. The true series is exact.
    fn least_spare<P: Place>(place: &P, s: &[Number]) -> i64 {
        let [k, fine] = [14, 60].map(|digits| place.completion::<Big>(digits * place.ramification_index()).unwrap());
        let exact = Numbers.series_div_monic(&[1.into()], &Numbers.series_sqrt(s, &1.into(), 33).unwrap(), 33);
        let spare = |(ours, exact): (&Element<Completion<P>>, &Number)| {
            let centre = fine.import(&k.export(&k.centre(ours), INFINITE));
            fine.least_valuation(&fine.sub(&centre, &fine.embed(exact).unwrap())) - ours.precision()
        };
        windows(&k, &k.embed_all(s).unwrap(), -1, (1, 1, 33))
            .unwrap()
            .iter()
            .zip(&exact)
            .skip(1)
            .map(spare)
            .min()
            .unwrap()
    }

    #[test]
    fn the_loss_of_the_recurrence_holds_and_is_sharp_also_at_two_and_in_ramified_fields() {
        for p in [2, 3, 5] {
            let field = Arc::new(number_field("a", &[Number::from(p), 0.into(), 1.into()]).unwrap());
            let (ramified, mut random) = (FieldPlace::all_above(&field, p).unwrap().swap_remove(0), Random::new(p));
            let mut curve = |a: Number| {
                let mut draw =
                    |_| Numbers.add(&(random.word() >> 50).into(), &Numbers.times(&a, (random.word() >> 50) as i64));
                let [h, f] = [2, 4].map(|count| Numbers.raised(&Vec::from_iter((0..count).map(&mut draw)), 1));
                Numbers.poly_add(
                    &Numbers.poly_power(&Numbers.poly_add(&h, &[1.into()]), 2),
                    &Numbers.scaled(&f, &4.into()),
                )
            };
            // At 2 the balls also charge for halving s′, which is one power of 2 more than is lost.
            let halving = i64::from(p == 2);
            assert_eq!((0..12).map(|_| least_spare(&p, &curve(0.into()))).min(), Some(halving));
            // A power of p is two digits here.
            let spare = (0..12).map(|_| least_spare(&*ramified, &curve(Number::generator(&field)))).min();
            assert!(matches!(spare, Some(0 | 1)), "{p}: {spare:?}");
        }
    }
}
