//! J(Q) on a model that suits the work, and the order of a class.

use super::auxiliary::Orders;
use crate::curve::{Change, Divisor, Equation};
use crate::fields::Numbers;
use crate::jacobian::law::{Class, Combination, Jacobian};
use crate::jacobian::model::clearing_denominators;
use crate::jacobian::search;
use crate::kernel::prime_factors;
use crate::runtime::{Result, Step};
use rug::Integer;
use std::sync::Arc;

/// The reductions that bound the torsion, unless fewer show that there is none.
const TORSION_PRIMES: usize = 20;
/// Those at which a multiple must vanish before it is computed over Q, and the first prime for them and for lifting.
const TRIAL_PRIMES: usize = 4;
const FIRST_LARGE_PRIME: u64 = 200;

pub struct Group {
    user: Jacobian<Numbers>,
    /// From the user's model to this one, which is over Z.
    change: Change,
    pub equation: Arc<Equation>,
    pub law: Jacobian<Numbers>,
    pub orders: Orders,
    /// At primes where a general class is seldom special.
    pub large: Orders,
    /// A multiple of the order of the torsion.
    pub torsion_bound: Integer,
    pub effort: u32,
}

impl Group {
    pub fn new(user: &Arc<Equation>, effort: u32) -> Result<Self> {
        let model = search::model(user)?;
        Self::on(user, model.equation().clone(), model.change, effort)
    }

    /// With no search to come, a cubic is only made integral: a smaller model would cost more than its torsion.
    pub fn for_torsion(user: &Arc<Equation>, effort: u32) -> Result<Self> {
        if user.f.len() > 4 {
            return Self::new(user, effort);
        }
        let change = clearing_denominators(user);
        Self::on(user, Equation::new(&change.equation(&Numbers, &user.f), &[])?.into(), change, effort)
    }

    fn on(user: &Arc<Equation>, equation: Arc<Equation>, change: Change, effort: u32) -> Result<Self> {
        let (mut orders, mut torsion_bound) = (Orders::new(&equation, 3)?, Integer::new());
        for index in 0..TORSION_PRIMES {
            if torsion_bound != 1 {
                torsion_bound.gcd_mut(&orders.get(index)?.1);
            }
        }
        Ok(Group {
            user: Jacobian::of(user)?,
            change,
            law: Jacobian::of(&equation)?,
            large: orders.starting_at(FIRST_LARGE_PRIME),
            equation,
            orders,
            torsion_bound,
            effort,
        })
    }

    pub fn terms(&self, divisor: &Divisor) -> Result<Combination> {
        let moved = |(class, n)| Ok((self.law.of_moved_forms(self.user.forms(&class), &self.change)?, n));
        self.user.terms(divisor)?.into_iter().map(moved).collect()
    }

    pub fn on_users_model(&self, class: &Class) -> Step<Class> {
        self.user.of_moved_forms(self.law.forms(class), &self.change.inverse()?)
    }

    pub fn torsion_primes(&self) -> Result<Vec<u64>> {
        Ok(prime_factors(std::slice::from_ref(&self.torsion_bound), &[], self.effort)?
            .iter()
            .map(Integer::to_u64_wrapping)
            .collect())
    }

    /// None if it is infinite. Torsion injects into each reduction, so a finite order is that of the first one.
    pub fn order(&mut self, terms: &[(Class, Integer)]) -> Result<Option<Integer>> {
        let (mut order, mut trials, mut index) = (None::<Integer>, 0, 0);
        while trials < TRIAL_PRIMES {
            index += 1;
            let Some(at) = self.large.reduced(index - 1, &self.law)? else { continue };
            let Some(class) = at.sum(&self.law, terms)? else { continue };
            let kills = |n: &Integer| Step::Ok(at.law.multiple(&class, n.clone())?.is_zero());
            if !kills(order.as_ref().unwrap_or(&self.torsion_bound))? {
                return Ok(None);
            } else if order.is_none() {
                let least = order.insert(self.torsion_bound.clone());
                for ell in self.torsion_primes()? {
                    while least.is_divisible(&ell.into()) && kills(&(least.clone() / ell))? {
                        *least /= ell;
                    }
                }
            }
            trials += 1;
        }
        let multiple = self.law.multiple(&self.law.sum(terms)?, order.clone().unwrap_or_default())?;
        Ok(order.filter(|_| multiple.is_zero()))
    }
}
