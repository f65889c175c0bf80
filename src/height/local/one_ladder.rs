//! All that one ladder tells of one divisor: its integrals, its η and its height with itself.

use super::canonical::CanonicalForm;
use super::climbed::Climbed;
use super::{height, subspace_digits};
use crate::algebra::{Field, Polynomials};
use crate::coleman::{Covering, LocalCurve};
use crate::curve::Divisor;
use crate::fields::{LocalField, Padic, redraw};
use crate::height::Choices;
use crate::kernel::with_ring;
use crate::runtime::Result;

/// The divisor is exact, but for a y that has the digits to pick a square root.
///
/// The g integrals of the user's ω_j. With `has_height`, the g entries of η follow, and then h(D, D) for d/dx.
pub fn one_ladder(curve: &LocalCurve, divisor: &Divisor, choices: &Choices, has_height: bool) -> Result<Vec<Padic>> {
    let (divisors, pairs) = (std::slice::from_ref(divisor), Vec::from_iter(has_height.then_some((0, 0))));
    let (avoid, input) = (Divisor::abscissas(divisors), choices.extent(curve, &[], []));
    let estimate = Covering::new(curve, divisors, (choices.digits, Some(&choices.subspace)), false)?.outer;
    redraw(choices.digits, estimate.guard, input, |attempt| {
        with_ring!(&curve.prime().into(), curve.working(&estimate, attempt), R => {
            let setup = curve.setup::<R>(&estimate, attempt, &avoid)?;
            let (space, k, moved) = (&setup.space, &setup.space.k, [setup.moved(divisor)?]);
            let (climbed, quarter) = ([Climbed::new(&setup, &moved[0], &moved, &pairs, 0)?], k.inverse(&k.integer(4))?);
            let (mut eta, mut own) = (Vec::new(), None);
            if has_height {
                let c = curve.subspace(space, &choices.subspace, subspace_digits(&setup, &climbed))?;
                eta = k.scaled(&climbed[0].minus_eta(k, &c), &k.neg(&quarter));
                own = Some(height(&setup, &moved, &climbed, (0, 0), &c, &k.embed(&choices.log_p)?)?);
            }
            let [terms] = moved;
            let form = CanonicalForm { terms, eta, holomorphic: k.scaled(&climbed[0].holomorphic, &quarter) };
            let mut numbers = form.holomorphic_for_user(space);
            if has_height {
                numbers.extend(form.eta_for_user(space)?.into_iter().chain(own));
            }
            Ok(k.export_all(&numbers, choices.digits))
        })
    })
}
