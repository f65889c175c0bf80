//! What integrals ask of a curve over a local field. Digits count powers of the uniformiser.

use super::continuation::Narrowing;
use super::workspace::Workspace;
use crate::algebra::Element;
use crate::cohomology::Subspace;
use crate::coleman::LadderEstimate;
use crate::curve::{Change, Equation};
use crate::fields::{Exported, InputPrecision, LocalField, Number};
use crate::kernel::Matrix;
use crate::runtime::{Result, Step};
use rug::Integer;
use std::borrow::Cow;
use std::sync::Arc;

pub trait LocalCurve: Narrowing<Exported<Self::Field>> + Send + Sized {
    /// The field at any precision.
    type Field: LocalField<Input = Number>;

    fn equation(&self) -> &Equation;
    /// The change to its integral model, and the f of that. It is minimal, unless it comes from [`LocalCurve::on_model`].
    fn to_model(&self) -> &Change;
    fn model_f(&self) -> &[Number];
    /// At a bad place: the same curve, on the normal model that a step leads to.
    fn on_model(&self, step: &Change) -> Result<Arc<Self>>;
    fn is_two_lines(&self) -> Step<bool>;
    fn field(&self, digits: i64) -> Step<Self::Field>;
    fn require_good_and_odd(&self, subject: &str, remedy: &str) -> Result<()>;
    fn ramification_index(&self) -> i64;
    fn valuation(&self, a: &Number) -> Step<i64>;
    fn uniformiser(&self) -> Number;
    /// An exact number in an integral ball.
    fn number_in(&self, k: &Self::Field, ball: &Element<Self::Field>) -> Step<Number>;
    /// For divisors of smooth points. `subspace` is the one that will be used, if any.
    fn estimate(&self, digits: i64, subspace: Option<&Subspace>) -> Result<LadderEstimate>;
    /// What their multiplier lacks for the components that clusters hide.
    fn hidden_factor(&self) -> Result<Integer>;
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

    /// How precise the curve and some further numbers are.
    fn input_precision<'a>(&'a self, further: impl Iterator<Item = &'a Number>) -> InputPrecision {
        InputPrecision::of(further.chain(&self.equation().f)).ramified(self.ramification_index())
    }
}
