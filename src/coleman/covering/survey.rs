//! The choice of the affinoids of a [covering](super::cover), from the clusters that the points meet.

use crate::algebra::{Element, Euclid, Field, Poly, Polynomials, Quotients, reversed};
use crate::coleman::affinoid::{Affinoid, has_root_inside};
use crate::coleman::cost::is_worth_an_affinoid;
use crate::coleman::local_curve::LocalCurve;
use crate::curve::Change;
use crate::fields::{Completion, LocalField, Number, Numbers, Place, until_exact};
use crate::kernel::Big;
use crate::reduction::{ClosedDisc, Cluster, ComponentGroup, nearness};
use crate::runtime::{Step, Stop};
use std::sync::Arc;

/// The powers of p at which the clusters of the roots of f are first looked for.
const FIRST_CLUSTER_DIGITS: i64 = 64;

/// Affinoids that are not on the minimal model, each with the curve on its own.
type Inner<P> = Vec<(Arc<LocalCurve<P>>, Affinoid)>;

struct Survey<'a, P: Place> {
    k: Completion<P>,
    minimal: &'a LocalCurve<P>,
    forms: &'a [(usize, Vec<Number>)],
    may_cut: bool,
}

/// One model, in balls: y² = π^content·f for a primitive form f, and the primitive forms under the points.
struct View<K: LocalField> {
    content: i64,
    f: Poly<K>,
    clusters: Vec<Cluster<K>>,
    forms: Vec<Poly<K>>,
}

/// For the roots of some exact binary forms, each with the index of its divisor. Unless `may_cut`, the first affinoid has
/// no holes.
pub fn affinoids<P: Place>(
    curve: &LocalCurve<P>,
    forms: &[(usize, Vec<Number>)],
    may_cut: bool,
) -> Step<(Affinoid, Inner<P>)> {
    until_exact(FIRST_CLUSTER_DIGITS * curve.place.ramification_index(), |attempt| {
        let survey = Survey { k: curve.field::<Big>(attempt.working)?, minimal: curve, forms, may_cut };
        survey.on_model(curve, 0).map_err(|stop| if stop.is_singular() { Stop::TooFewDigits } else { stop })
    })
}

impl<P: Place> Survey<'_, P> {
    fn view(&self, curve: &LocalCurve<P>) -> Step<View<Completion<P>>> {
        let (k, change) = (&self.k, curve.model.change.convert(|n| self.k.embed(n))?);
        let moved = |(_, u): &(usize, Vec<Number>)| k.primitive(&change.form(k, &k.embed_all(u)?, u.len() - 1));
        let f = k.resized(k.embed_all(&curve.model.f)?, 2 * curve.equation.genus() + 3);
        let (content, f, forms) =
            (k.content(&f)?, k.primitive(&f)?, self.forms.iter().map(moved).collect::<Step<_>>()?);
        Ok(View { content, clusters: Cluster::all(k, &f)?, f, forms })
    }

    /// The affinoid of a model, and those in its holes that have points.
    fn on_model(&self, curve: &LocalCurve<P>, distance: i64) -> Step<(Affinoid, Inner<P>)> {
        let (k, view, mut met, mut inner) = (&self.k, self.view(curve)?, Vec::new(), Vec::new());
        // On an inner model, the disc at infinity is all that lies outside.
        let mut holes: Vec<Number> = if distance > 0 { vec![1.into(), 0.into()] } else { vec![1.into()] };
        for cluster in view.clusters.iter().filter(|cluster| distance == 0 || !cluster.is_at_infinity) {
            let mut meeting = Vec::new();
            for form in &view.forms {
                meeting.extend(cluster.meets(k, form)?.then_some(&form[..]));
            }
            let Some((step, depth)) = self.step_into(curve, (&view.f, cluster), &meeting)? else {
                met.extend((!meeting.is_empty()).then_some(cluster));
                continue;
            };
            let model = curve.on_model(&step)?;
            let (affinoid, mut further) = self.on_model(&model, distance + depth)?;
            // On two lines, a point is no nearer to the identity component.
            if further.is_empty()
                && (model.model.fibre.is_two_lines(&model.place.residue_field())?
                    || !is_worth_an_affinoid(k, affinoid.distance))
            {
                met.push(cluster);
                continue;
            }
            holes = Numbers.poly_mul(&holes, &[Numbers.neg(&step.top[0]), step.bottom[0].clone()]);
            inner.extend((!affinoid.divisors.is_empty()).then_some((model, affinoid)));
            inner.append(&mut further);
        }
        // In the coordinate of the disc, ω_j is scaled by π^((j + 1)·distance) and by the scale of y.
        let scale = curve.place.valuation(&curve.model.change.y_scale)?
            - curve.place.valuation(&self.minimal.model.change.y_scale)?;
        let loss = (distance + scale).abs().max((curve.equation.genus() as i64 * distance + scale).abs());
        let mut affinoid = Affinoid { holes, distance, loss, ..Affinoid::default() };
        self.find_points(&view, &met, &mut affinoid)?;
        if !affinoid.divisors.is_empty() {
            let (equation, is_two_lines) =
                ((view.content, &view.f[..]), curve.model.fibre.is_two_lines(&curve.place.residue_field())?);
            let (group, reached) = match is_two_lines {
                true => (
                    ComponentGroup::of_two_lines(k, equation, &view.clusters, !met.is_empty())?,
                    view.clusters.iter().collect(),
                ),
                false => (ComponentGroup::of_clusters(k, equation, &met)?, met),
            };
            affinoid.group = Some(group).filter(|group| group.depth > 0);
            affinoid.may_enter = reached.into_iter().any(Cluster::may_hide_component);
        }
        Ok((affinoid, inner))
    }

    /// Notes the divisors that have points in an affinoid, and their crowding. It holds the given clusters of points.
    fn find_points(
        &self,
        view: &View<Completion<P>>,
        met: &[&Cluster<Completion<P>>],
        affinoid: &mut Affinoid,
    ) -> Step<()> {
        let (k, holes) = (&self.k, self.k.embed_all(&affinoid.holes)?);
        let mut inside: Vec<(&[Number], &Poly<Completion<P>>)> = Vec::new();
        for ((index, exact), form) in self.forms.iter().zip(&view.forms) {
            if !has_root_inside(k, form, &holes)? {
                continue;
            }
            let is_singular =
                met.iter().try_fold(false, |meets, cluster| Step::Ok(meets || cluster.meets(k, form)?))?;
            let others = inside.iter().filter(|(other, _)| other != exact).map(|&(_, other)| other);
            for other in others.chain((!is_singular).then_some(&view.f)) {
                affinoid.crowding = affinoid.crowding.max(resultant_valuation(k, form, other)?);
            }
            affinoid.divisors.push(*index);
            inside.push((exact, form));
        }
        Ok(())
    }

    /// The step to a smaller disc that holds all the roots that the forms have in a cluster, and its depth; none if no
    /// such disc is sought or found.
    fn step_into(
        &self,
        curve: &LocalCurve<P>,
        (f, cluster): (&[Element<Completion<P>>], &Cluster<Completion<P>>),
        forms: &[&[Element<Completion<P>>]],
    ) -> Step<Option<(Change, i64)>> {
        let k = &self.k;
        if !self.may_cut || forms.is_empty() || !cluster.may_hide_component() {
            return Ok(None);
        }
        let factors = forms.iter().map(|form| cluster.factor(k, form)).collect::<Step<Vec<_>>>()?;
        let Some(ClosedDisc { centre, depth }) = cluster.enclosing_disc(k, &factors)? else { return Ok(None) };
        // It stops where the roots of f part, unless that is at a fraction of the first step.
        let roots = cluster.factor(k, f)?;
        let disc = ClosedDisc { depth: depth.min(nearness(k, &roots, &centre).max(1)), centre };
        // If the balls do not show the roots there, then more digits may show a smaller disc, and spare many steps.
        k.reduction(&k.primitive(&disc.zoomed(k, &roots))?)?;
        let ClosedDisc { centre, depth } = disc;
        let (centre, radius) = (
            curve.place.number_in(&k.export(&centre, depth))?,
            Numbers.power(&curve.place.uniformiser(), &depth.into()),
        );
        let step =
            if cluster.is_at_infinity { Change::new(0, 1, radius, centre) } else { Change::new(radius, centre, 0, 1) };
        Ok(Some((step, depth)))
    }
}

/// A guess of that of two primitive forms. It is 0 if the first has roots near both 0 and infinity.
fn resultant_valuation<K: LocalField>(k: &K, a: &[Element<K>], b: &[Element<K>]) -> Step<i64> {
    if k.residue_field().coprime(&k.reduction(a)?, &k.reduction(b)?)? && k.least_valuation(&a[a.len() - 1]) == 0 {
        return Ok(0);
    }
    for [a, b] in [[a.to_vec(), b.to_vec()], [reversed(a), reversed(b)]] {
        if k.least_valuation(&a[a.len() - 1]) == 0 {
            return Ok(k.least_valuation(&k.norm(&b, &k.monic(&a)?)?).min(k.digits()));
        }
    }
    Ok(0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::coleman::local_curve::LocalCurve;
    use crate::curve::Equation;

    fn power(n: u32) -> Number {
        Numbers.power(&7.into(), &n.into())
    }

    /// The distance, the loss and the divisors of each affinoid with points, on y² = cluster·(x³ + x + 1).
    fn found(cluster: &[Number], forms: Vec<Vec<Number>>) -> Vec<(i64, i64, Vec<usize>)> {
        let f = Numbers.poly_mul(cluster, &[1, 1, 0, 1].map(Number::from));
        let curve = LocalCurve::new(Equation::new(&f, &[]).unwrap().into(), 7).unwrap();
        let (outer, inner) = affinoids(&curve, &forms.into_iter().enumerate().collect::<Vec<_>>(), true).unwrap();
        let all = [outer].into_iter().chain(inner.into_iter().map(|(_, affinoid)| affinoid));
        all.map(|affinoid| (affinoid.distance, affinoid.loss, affinoid.divisors)).collect()
    }

    /// At the depth δ in a cusp, y has the valuation 3δ/2, so dx/y has −δ/2.
    #[test]
    fn each_point_in_a_deep_cusp_gets_the_model_of_its_own_depth() {
        let (cusp, point) = ([power(120), 0.into(), 0.into(), 1.into()], |n| vec![power(n), 3.into()]);
        let pair = Numbers.poly_add(&Numbers.poly_mul(&point(0), &point(40)), &[power(90)]);
        let expected = [(0, 0, vec![0, 3]), (10, 5, vec![1]), (40, 20, vec![2, 3])];
        assert_eq!(found(&cusp, vec![point(0), point(10), point(70), pair]), expected);
        assert_eq!(found(&cusp, vec![point(0), point(2)]), [(0, 0, vec![0, 1])]);
    }

    #[test]
    fn a_point_in_a_node_stays_on_the_model_from_which_the_node_hangs() {
        let cluster = Numbers.poly_mul(&[power(20), 1.into()], &[power(200), 0.into(), 1.into()]);
        assert_eq!(found(&cluster, vec![vec![power(60), 1.into()]]), [(0, 0, vec![]), (20, 10, vec![0])]);
    }
}
