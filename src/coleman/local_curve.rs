//! What integrals ask of a curve over a local field. Digits count powers of the uniformiser.

use super::continuation::Narrowing;
use super::workspace::Workspace;
use crate::algebra::{Element, Polynomials};
use crate::cohomology::{ComponentGroup, Subspace};
use crate::coleman::LadderEstimate;
use crate::curve::{Change, Equation};
use crate::fields::{Exported, InputPrecision, LocalField, Number, all_exact};
use crate::kernel::Matrix;
use crate::runtime::{Result, Step};
use std::borrow::Cow;
use std::sync::Arc;

/// The powers of p at which the clusters of the roots of f are first looked for.
const FIRST_CLUSTER_DIGITS: i64 = 64;

pub trait LocalCurve: Narrowing<Exported<Self::Field>> {
    /// The field at any precision.
    type Field: LocalField<Input = Number>;

    fn equation(&self) -> &Equation;
    fn to_minimal_model(&self) -> &Change;
    fn minimal_f(&self) -> &[Number];
    fn field(&self, digits: i64) -> Step<Self::Field>;
    fn require_good_and_odd(&self, subject: &str, remedy: &str) -> Result<()>;
    fn ramification_index(&self) -> i64;
    fn valuation(&self, a: &Number) -> Step<i64>;
    /// `subspace` is the one that will be used, if any.
    fn estimate(&self, digits: i64, subspace: Option<&Subspace>) -> Result<LadderEstimate>;
    fn workspace_on_chart(&self, digits: i64, chart: usize) -> Step<Arc<Workspace<Self::Field>>>;
    /// The model on which a computation with no random choices runs. It keeps the roots of the given forms off
    /// infinity.
    fn fixed_workspace(&self, digits: i64, avoid: &[Cow<[Number]>]) -> Step<Arc<Workspace<Self::Field>>>;
    /// The matrix c of a subspace, on the model of a workspace.
    fn subspace(
        &self,
        space: &Workspace<Self::Field>,
        subspace: &Subspace,
        digits: i64,
    ) -> Step<Arc<Matrix<Element<Self::Field>>>>;

    /// [`LocalCurve::estimate`], for divisors above the roots of the given forms. At a bad place it takes in the
    /// components that they reach, unless the input is inexact and may not tell.
    fn estimate_for(
        &self,
        forms: &[Cow<[Number]>],
        digits: i64,
        subspace: Option<&Subspace>,
    ) -> Result<LadderEstimate> {
        let estimate = self.estimate(digits, subspace)?;
        if estimate.is_good {
            return Ok(estimate);
        } else if !all_exact(&self.equation().f) || !forms.iter().all(|form| all_exact(form)) {
            return Ok(LadderEstimate { is_frugal: true, ..estimate });
        }
        let mut working = FIRST_CLUSTER_DIGITS * self.ramification_index();
        loop {
            let k = self.field(working)?;
            let change = self.to_minimal_model().convert(|n| k.embed(n))?;
            let moved = |u: &Cow<[Number]>| Ok(change.form(&k, &k.embed_all(u)?, u.len() - 1));
            let f = k.resized(k.embed_all(self.minimal_f())?, 2 * self.equation().genus() + 3);
            match ComponentGroup::reached(&k, &f, &forms.iter().map(moved).collect::<Step<Vec<_>>>()?) {
                Ok(group) if group.depth == 0 => return Ok(estimate),
                Ok(group) => {
                    let lost = k.valuation(&k.big_integer(&group.order()))?;
                    return Ok(estimate.reaching(group, lost));
                }
                Err(stop) if stop.is_singular() => working *= 4,
                Err(stop) => return Err(stop.into()),
            }
        }
    }

    /// How precise the curve and some further numbers are.
    fn input_precision<'a>(&'a self, further: impl Iterator<Item = &'a Number>) -> InputPrecision {
        InputPrecision::of(further.chain(&self.equation().f)).ramified(self.ramification_index())
    }
}
