//! A completion of Q over which the curve has no point, if there is one.

use super::walk::Walk;
use crate::curve::Equation;
use crate::height::neron::bounds::Invariants;
use crate::jacobian::finite::reductions::primes_from;
use crate::jacobian::model::OtherModel;
use crate::jacobian::rational::has_real_root;
use crate::jacobian::search;
use crate::kernel::{CoprimeBase, is_prime};
use crate::runtime::Result;
use rug::Integer;
use std::sync::Arc;

pub enum Obstruction {
    Real,
    Prime(Integer),
}

/// Past 4g², Weil's bound gives a smooth point on each reduction that is not a constant times a square. The primes at which it
/// is one are tried as far as they show without factoring, and below 2⁶⁴, where a prime is certain.
pub fn obstruction(equation: &Arc<Equation>) -> Result<Option<Obstruction>> {
    if equation.has_odd_degree() {
        return Ok(None);
    }
    let small = OtherModel::small(equation, None)?;
    let curve = small.equation();
    if !search::points(curve, search::DEFAULT_HEIGHT / 4)?.is_empty() {
        return Ok(None);
    } else if curve.f[curve.f.len() - 1].centre().is_negative() && !has_real_root(&curve.f)? {
        return Ok(Some(Obstruction::Real));
    }
    let (Invariants { content, split_primes, .. }, mut base) = (Invariants::new(&curve.f)?, CoprimeBase::default());
    [content.numer(), &split_primes].into_iter().try_for_each(|n| base.add(n))?;
    let small_primes = primes_from(2).take_while(|&q| q as usize <= 4 * (curve.genus() + 1).pow(2)).map(Integer::from);
    for q in small_primes.chain(base.0.into_iter().filter(|q| q.significant_bits() <= 64 && is_prime(q))) {
        if Walk::new(curve, &q).parts(false, 1)?.is_empty() {
            return Ok(Some(Obstruction::Prime(q)));
        }
    }
    Ok(None)
}
