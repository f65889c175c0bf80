//! The rational values of u that are known to be zeros, and the points above them.

use crate::jacobian::classes::{Abscissa, RationalPoint, binary_form};
use crate::points::methods::plan::{Chabauty, Plan};
use crate::points::methods::stationary::RationalAnnihilator;
use crate::points::methods::values::LocalValues;
use crate::runtime::{Step, Stop};
use std::collections::BTreeMap;

pub struct RationalZero {
    /// For each quotient, whether it has a rational point there. All its Coleman functions then vanish.
    pub is_on: Vec<bool>,
    /// In quadratic Chabauty, the label of the function that vanishes there, if any does.
    pub label: Option<usize>,
    /// Those above it that the method seeks, on the user's model and up to the sign of y.
    pub points: Vec<RationalPoint>,
}

#[derive(Default)]
pub struct KnownZeros {
    pub by_abscissa: BTreeMap<Abscissa, RationalZero>,
    /// It proves that some are multiple.
    pub annihilator: RationalAnnihilator,
}

impl KnownZeros {
    /// The branch points of the quotients, and the points of the search.
    pub fn new(plan: &Plan, values: &LocalValues) -> Step<Self> {
        let mut known = KnownZeros::default();
        for quotient in &plan.quotients {
            Abscissa::roots_of(&binary_form(&quotient.charts[0]))?
                .into_iter()
                .try_for_each(|u| known.test(plan, values, u))?;
        }
        plan.found.iter().try_for_each(|u| known.test(plan, values, u.clone())).map(|()| known)
    }

    /// Keeps a u if some quotient has a rational point there.
    pub fn test(&mut self, plan: &Plan, values: &LocalValues, u: Abscissa) -> Step<()> {
        let is_on: Vec<bool> =
            plan.quotients.iter().map(|at| RationalPoint::above(&at.charts[0], &u).is_some()).collect();
        if !is_on.contains(&true) || self.by_abscissa.contains_key(&u) {
            return Ok(());
        }
        let is_sought = plan.method != Chabauty::Integral || u.z == 1;
        let above = |x: &Abscissa| RationalPoint::above(plan.model.equation(), x).filter(|_| is_sought);
        let points: Vec<_> =
            plan.covers[0].fibre(&u)?.iter().filter_map(above).map(|at| plan.model.back.point(&at)).collect();
        let label = if is_on.contains(&false) { None } else { values.label_of(plan, &u)? };
        if label.is_none() && !points.is_empty() {
            return Err(Stop::fault("the local heights of a point are not in their sets"));
        }
        self.by_abscissa.insert(u, RationalZero { is_on, label, points });
        Ok(())
    }
}
