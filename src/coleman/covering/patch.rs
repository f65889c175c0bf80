//! The ladders of one affinoid of a [covering](super::cover), and the way from their model to the outer one.

use super::cover::Covering;
use crate::algebra::{Element, Field, LinearAlgebra, Poly, Polynomials};
use crate::cohomology::subspace::transported;
use crate::coleman::affinoid::cut;
use crate::coleman::chords::LocalTerm;
use crate::coleman::cost::LadderEstimate;
use crate::coleman::ladder::setup::LadderSetup;
use crate::coleman::ladder::third_kind::holomorphic_excess;
use crate::coleman::ladder::workspace::Workspace;
use crate::coleman::local_curve::{LocalCurve, WorkspaceAt};
use crate::curve::{Change, Divisor, Summand};
use crate::fields::{Attempt, Completion, Exported, LocalField, Number, Numbers, Place};
use crate::kernel::{Big, Matrix};
use crate::runtime::{Step, Stop};
use std::borrow::Cow;
use std::sync::Arc;

pub struct Patch<'a, K: LocalField> {
    pub setup: LadderSetup<'a, K>,
    /// None for the outer affinoid.
    pub passage: Option<Passage<K>>,
    /// On the model of the ladders. None if the affinoid is the whole line.
    holes: Option<Poly<K>>,
}

/// Between the ladders' model of an inner affinoid and that of the outer one.
pub struct Passage<K: LocalField> {
    /// From the outer model, exactly and in balls, and back to it.
    pub change: Change,
    pub inwards: Change<Element<K>>,
    outwards: Change<Element<K>>,
    /// In cohomology the outer ρ_j span the inner ρ_j + Σ_k c_jk·ω_k. Row j is that sum of ω_k, on the outer model.
    algebraic: Matrix<Element<K>>,
}

/// The terms of a divisor on the model of a patch. A term is cut in two if it has points both inside and outside.
pub struct CutDivisor<'d, K: LocalField> {
    pub terms: Vec<LocalTerm<'d, K>>,
    /// So many of the first are inside. The symmetric ones count as inside the outer affinoid.
    inside: usize,
}

impl<'d, K: LocalField> CutDivisor<'d, K> {
    pub fn inside(&self) -> &[LocalTerm<'d, K>] {
        &self.terms[..self.inside]
    }

    pub fn outside(&self) -> &[LocalTerm<'d, K>] {
        &self.terms[self.inside..]
    }
}

impl<P: Place> Covering<'_, P> {
    /// The outer one comes first, and has the given workspace. The others share its field, and keep the roots of the
    /// forms off infinity.
    pub fn patches(
        &self,
        attempt: Attempt,
        outer: Arc<WorkspaceAt<P>>,
        avoid: &[Cow<[Number]>],
    ) -> Step<Vec<Patch<'_, Completion<P>>>> {
        let avoid = [avoid, &[Summand::Infinity(None).abscissas().into()]].concat();
        let mut patches = vec![Patch::new(self.curve, &self.outer, attempt, Arc::clone(&outer), None)?];
        for (curve, estimate) in &self.inner {
            let space = curve.fixed_workspace(outer.k.digits(), &avoid)?;
            let passage = Passage::new(&self.curve.equation.f, &outer, &space)?;
            patches.push(Patch::new(&**curve, estimate, attempt, space, Some(passage))?);
        }
        Ok(patches)
    }
}

impl<K: LocalField> Passage<K> {
    /// The subspace is moved exactly, as that cancels several times the distance in digits.
    fn new(user_f: &[Number], outer: &Workspace<K>, inner: &Workspace<K>) -> Step<Self> {
        let (k, g, change) = (&inner.k, inner.model().genus(), outer.change.inverse()?.then(&inner.change));
        let (back, zero) = (change.inverse()?, vec![vec![Numbers.zero(); g]; g]);
        let c = transported(&Numbers, &outer.change.equation(&Numbers, user_f), &zero, &change)?;
        Ok(Passage {
            algebraic: c.iter().map(|row| k.embed_all(&back.holomorphic(&Numbers, row, g))).collect::<Step<_>>()?,
            inwards: change.convert(|n| k.embed(n))?,
            outwards: back.convert(|n| k.embed(n))?,
            change,
        })
    }
}

impl<'a, K: LocalField> Patch<'a, K> {
    fn new(
        curve: &'a LocalCurve<impl Place<Field<Big> = K, Exported = Exported<K>>>,
        estimate: &'a LadderEstimate,
        attempt: Attempt,
        space: Arc<Workspace<K>>,
        passage: Option<Passage<K>>,
    ) -> Step<Self> {
        let holes = estimate.affinoid.has_holes().then(|| space.on_chart(&estimate.affinoid.holes)).transpose()?;
        Ok(Patch { setup: LadderSetup::new(curve, estimate, attempt, space)?, passage, holes })
    }

    pub fn cut<'d>(&self, divisor: &'d Divisor) -> Step<CutDivisor<'d, K>> {
        let (k, moved) = (&self.setup.space.k, self.setup.moved(divisor)?);
        let Some(holes) = &self.holes else { return Ok(CutDivisor { inside: moved.len(), terms: moved }) };
        let mut sides = [Vec::new(), Vec::new()];
        for LocalTerm { term, piece } in moved {
            if piece.is_symmetric() {
                sides[usize::from(self.passage.is_some())].push(LocalTerm { term, piece });
                continue;
            }
            for (side, u) in sides.iter_mut().zip(cut(k, &piece.u, holes)?).filter(|(_, u)| u.len() > 1) {
                side.push(LocalTerm { term, piece: piece.restricted(k, u) });
            }
        }
        Ok(CutDivisor { inside: sides[0].len(), terms: sides.concat() })
    }

    /// The integrals of the outer ω_j, from those of this model's.
    pub fn outer_holomorphic(&self, holomorphic: &[Element<K>]) -> Poly<K> {
        let outer = |passage: &Passage<K>| passage.inwards.old_integrals(&self.setup.space.k, holomorphic);
        self.passage.as_ref().map_or_else(|| holomorphic.to_vec(), outer)
    }

    /// Four times the integrals of the outer ρ_j over some terms, from four times those of this model's ω_j and ρ_j.
    ///
    /// On the outer model they are −4η for its algebraic subspace. The canonical form does not depend on the model, so η
    /// changes by the difference of the two forms ν.
    pub fn outer_second_kind(
        &self,
        terms: &[LocalTerm<K>],
        [holomorphic, second_kind]: [&Poly<K>; 2],
    ) -> Step<Poly<K>> {
        let (k, g) = (&self.setup.space.k, holomorphic.len());
        let Some(Passage { outwards, algebraic, .. }) = &self.passage else { return Ok(second_kind.clone()) };
        let moved = k.poly_add(&outwards.holomorphic(k, second_kind, g), &k.combination(holomorphic, algebraic));
        Ok(k.poly_add(&moved, &k.scaled(&holomorphic_excess(k, outwards, terms, g, false)?, &k.integer(4))))
    }
}

/// A free check, on the cuts of one divisor by all the patches, that each point is inside one.
pub fn require_partition<'c, 'd: 'c, K: LocalField>(
    divisor: &Divisor,
    cuts: impl Iterator<Item = &'c CutDivisor<'d, K>>,
) -> Step<()> {
    let inside: usize = cuts.flat_map(CutDivisor::inside).map(|moved| moved.piece.degree()).sum();
    if inside != divisor.terms.iter().map(|term| term.summand.degree()).sum::<usize>() {
        return Err(Stop::fault("the affinoids do not hold each point once"));
    }
    Ok(())
}
