//! At 2 in even degree, the one class that may be twice a class in every reduction and not over Q.
//!
//! For a rational point P that is P − ιP. Its halves are P plus the classes of odd degree whose double is a fibre, and those
//! are the sets of an odd number of roots of f, up to complements. Each Frobenius may fix one while the Galois group fixes none.

use super::group::Group;
use crate::algebra::Polynomials;
use crate::fields::{FiniteField, PrimeField};
use crate::jacobian::law::Class;
use crate::jacobian::rational::rational_roots;
use crate::jacobian::search;
use crate::runtime::Result;
use rug::Integer;

const PATTERNS: usize = 60;

impl Group {
    /// Whether it is proved that no such set is rational. For each size, some Frobenius must fix none.
    fn has_no_odd_set(&mut self) -> Result<bool> {
        let half = self.law.genus() + 1;
        let mut sizes = Vec::from_iter((3..=half).step_by(2));
        for index in 0..PATTERNS {
            let k = PrimeField(self.orders.get(index)?.0);
            let f = k.trimmed(self.law.f.iter().filter_map(|c| c.mod_p(k.0)).collect());
            let degrees = Vec::from_iter(k.irreducible_factors(&f)?.iter().map(|factor| factor.len() - 1));
            let sums = degrees.iter().fold(Integer::from(1), |sums, &degree| (sums.clone() << degree) | sums);
            let may_swap = degrees.iter().all(|degree| degree % 2 == 0);
            sizes.retain(|&size| sums.get_bit(size as u32) || size == half && may_swap);
            if sizes.is_empty() {
                return Ok(rational_roots(&self.law.f)?.is_empty());
            }
        }
        Ok(false)
    }

    /// Whether a sum of classes is proved to be P − ιP modulo 2·J(Q), and that to be no double in J(Q).
    pub(super) fn is_twice_an_odd_class_alone(&mut self, classes: &[Class], round: u32) -> Result<bool> {
        if self.law.has_odd_degree() || !self.has_no_odd_set()? {
            return Ok(false);
        }
        let points = search::points(&self.equation, search::DEFAULT_HEIGHT << round)?;
        let Some(point) =
            points.first().map(|point| self.law.of_summand(&point.summand(self.law.genus()))).transpose()?.flatten()
        else {
            return Ok(false);
        };
        let all = [classes, &[self.law.add(&point, &point)?]].concat();
        let terms = Vec::from_iter(all.iter().map(|class| (class.clone(), Integer::from(1))));
        Ok(self.divide(&terms, 2, self.quotient_bits(&all, round), round)?.is_some())
    }
}
