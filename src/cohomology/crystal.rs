//! A curve at one place, with what it keeps of Frobenius and of its reduction. Digits count powers of the uniformiser.

use super::frobenius::decimation::{Truncation, Twist};
use super::frobenius::semilinear::{Chain, chain};
use super::frobenius::two::{by_character_sum, frobenius_at_two, sizes_at_two};
use super::frobenius::{CHARACTER_SUM_TERMS, Parameters};
use super::unit_root::cost::node_guard;
use super::unit_root::hasse_witt;
use super::zeta::{characteristic_polynomial, weil_digits};
use super::{elliptic, frobenius, subspace};
use crate::algebra::{Element, Field, Poly, Polynomials, reversed};
use crate::curve::{Change, Equation};
use crate::fields::BallAt;
use crate::fields::{
    Completion, Exported, FieldPlace, FiniteField, GoodFor, Hensel, InputPrecision, LocalField, Number, Numbers, Place,
    ResidueAt, centres, least_precision, number_field, refine, with_completion,
};
use crate::kernel::{Big, Matrix, Ring, valuation};
use crate::reduction::model::lifted;
use crate::reduction::{IntegralModel, multiplier};
use crate::runtime::{Result, Step, Stop, lock, refuse};
use rug::Integer;
use std::sync::{Arc, Mutex, OnceLock};

/// Below so many digits times √p, Frobenius is refused by its own check before much other work is done.
const UNCHECKED_SIZE: f64 = 1000.0;

type ModelAndWayBack<K> = (Poly<K>, Option<Change<Element<K>>>);

/// The most precise result so far, with its digits.
struct Sharpest<T>(Mutex<Option<(i64, Arc<T>)>>);

impl<T> Sharpest<T> {
    fn new() -> Arc<Self> {
        Arc::new(Sharpest(Mutex::new(None)))
    }

    /// `compute` must give the `planned` digits, which are no fewer.
    fn get(&self, digits: i64, planned: i64, compute: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        if let Some((_, known)) = lock(&self.0).clone().filter(|(kept, _)| *kept >= digits) {
            return Ok(known);
        }
        let known = Arc::new(compute()?);
        Ok(lock(&self.0).insert((planned, known)).1.clone())
    }
}

fn once<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| compute().map(|value| cell.get_or_init(|| value)), Ok)
}

/// To exactly the given digits, whatever is kept, so that results do not depend on earlier requests.
fn imported<K: LocalField>(k: &K, matrix: &[Vec<Exported<K>>], size: usize, digits: i64) -> Matrix<Element<K>> {
    let row = |row: &Vec<_>| row.iter().take(size).map(|c| k.add_error(&k.import(c), digits)).collect();
    matrix.iter().take(size).map(row).collect()
}

/// Curves that are congruent modulo p^n have congruent matrices, by the functoriality of crystalline cohomology. So
/// Frobenius is computed on the centres of the coefficients, whose errors cap its digits.
pub struct Crystal<P: Place = u64> {
    pub equation: Arc<Equation>,
    pub place: Arc<P>,
    pub model: IntegralModel<P>,
    chain: Arc<Sharpest<Chain<P::Exported>>>,
    unit_root: Arc<Sharpest<Matrix<P::Exported>>>,
    characteristic: OnceLock<Vec<Integer>>,
    multiplier: OnceLock<Integer>,
    fibre_multiplier: OnceLock<Integer>,
}

impl<P: Place> Crystal<P> {
    pub fn new(equation: Arc<Equation>, place: impl Into<Arc<P>>) -> Result<Self> {
        let place = place.into();
        Ok(Self::on(IntegralModel::minimal(&equation, &*place)?, equation, place))
    }

    /// At a bad place: the same curve on another model, which is not minimal.
    pub fn moved(&self, step: &Change) -> Result<Self> {
        Ok(Self::on(self.model.moved(step, &self.place)?, self.equation.clone(), self.place.clone()))
    }

    fn on(model: IntegralModel<P>, equation: Arc<Equation>, place: Arc<P>) -> Self {
        let (characteristic, multiplier, fibre_multiplier) = Default::default();
        Crystal {
            equation,
            place,
            model,
            chain: Sharpest::new(),
            unit_root: Sharpest::new(),
            characteristic,
            multiplier,
            fibre_multiplier,
        }
    }

    /// The exact curve whose coefficients are the centres of this one's. Its good model comes by the same change.
    pub fn centre(&self) -> Result<Self> {
        let Equation { f, half_h, .. } = &*self.equation;
        let centre = self.other(Equation { f: centres(f), half_h: centres(half_h), prime: None })?;
        if centre.model.change != self.model.change {
            refuse!(Internal, "a curve and its centre have different good models");
        }
        Ok(Crystal { chain: self.chain.clone(), unit_root: self.unit_root.clone(), ..centre })
    }

    /// With the Frobenius of the curve at another place above p, if both have one rational model over Q_p.
    pub fn sharing(self, other: &Self) -> Self {
        let is_rational = |own: &Self| own.place.local_degree() == 1 && own.model.f.iter().all(|c| c.field().is_none());
        match self.model.is_good_and_odd() && is_rational(&self) && is_rational(other) && self.model.f == other.model.f
        {
            true => Crystal { chain: other.chain.clone(), ..self },
            false => self,
        }
    }

    fn other(&self, curve: Equation) -> Result<Self> {
        Self::new(curve.into(), self.place.clone())
    }

    pub fn prime(&self) -> u64 {
        self.place.prime()
    }

    /// Those of Frobenius that the coefficients prove.
    fn proved_digits(&self) -> i64 {
        self.model.precision().saturating_mul(self.place.ramification_index())
    }

    /// How precise the curve and some further numbers are.
    pub fn input_precision<'a>(&'a self, further: impl Iterator<Item = &'a Number>) -> InputPrecision {
        InputPrecision::of(further.chain(&self.equation.f)).ramified(self.place.ramification_index())
    }

    /// The centre of the good model. If its degree drops, the root near infinity is moved there, which leaves a model of
    /// odd degree, and the way back comes with it.
    fn unit_lead_model<K: LocalField>(&self, k: &K) -> Step<ModelAndWayBack<K>> {
        let f = k.embed_all(&centres(&self.model.f))?;
        if !self.model.degree_drops() {
            return Ok((f, None));
        }
        let root = k.lift_factor(&reversed(&f), &k.residue_field().monomial(1))?.swap_remove(0);
        let moving = |c| Change { top: [k.zero(), k.one()], bottom: [k.one(), c], y_scale: k.one() };
        Ok((k.resized(moving(k.neg(&root)).equation(k, &f), f.len() - 1), Some(moving(root))))
    }

    /// At a place of degree 1: a rational model with the same Frobenius, to so many digits.
    fn rational_model(&self, digits: i64) -> Step<Vec<Number>> {
        if !self.model.degree_drops() && self.model.f.iter().all(|c| c.field().is_none()) {
            return Ok(centres(&self.model.f));
        }
        let near = refine(digits, 2, InputPrecision::EXACT, |attempt| {
            let k = self.place.completion::<Big>(attempt.working)?;
            let f = self.unit_lead_model(&k)?.0;
            let near = f.iter().map(|c| Ok(k.signed_integer(&k.add_error(c, digits))?.into()));
            Ok(GoodFor(near.collect::<Step<_>>()?, least_precision(&f)))
        });
        Ok(near?.0)
    }

    /// At a good odd place: Frobenius of [`Crystal::unit_lead_model`]. `planned` is the digits that will be wanted next.
    fn chain(&self, digits: i64, planned: i64) -> Result<Arc<Chain<P::Exported>>> {
        let (place, planned) = (&*self.place, digits.max(planned.min(self.proved_digits())));
        let (p, e, degree) = (place.prime(), place.ramification_index(), self.model.fibre.f.len() as i64 - 1);
        self.chain.get(digits, planned, || {
            if const { P::IS_RATIONAL } || place.local_degree() == 1 {
                let matrix = frobenius::matrix(&self.rational_model(planned)?, p, planned)?;
                let period = matrix.into_iter().map(|row| row.into_iter().map(P::identified).collect()).collect();
                return Ok(Chain { approach: Vec::new(), period });
            }
            refine(planned, 0, InputPrecision::EXACT, |attempt| {
                let parameters = Parameters::first(p, degree, (attempt.working + e - 1) / e);
                with_completion!([P] place, e * parameters.working, R => {
                    let k = place.completion::<R>(e * parameters.working)?;
                    Ok(chain(&k, self.unit_lead_model(&k)?.0, &parameters)?.exported(&k, planned))
                })
            })
        })
    }

    /// The q-power map of an exact integral model above 2, whose coefficients are unramified.
    fn period_at_two(&self, [f, h]: [&[Number]; 2], digits: i64) -> Result<Matrix<P::Exported>> {
        let e = self.place.ramification_index();
        refine(digits, 4, InputPrecision::EXACT, |attempt| {
            let (sizes, working) = sizes_at_two(self.model.genus(), e, attempt);
            let short = self.place.completion::<Big>(e * sizes.working())?;
            let k = self.place.completion::<Big>(working)?;
            let matrix = frobenius_at_two([&short, &k], Twist { f: k.embed_all(f)?, h: k.embed_all(h)? }, sizes)?;
            Ok(k.export_matrix(&matrix, digits))
        })
    }

    /// The q-power map in the symplectic basis of the good model, which must be unramified and keep its degree.
    pub fn frobenius<R: Ring>(&self, k: &Completion<P, R>, digits: i64) -> Result<Matrix<BallAt<P, R>>> {
        if self.equation.prime.is_some() {
            self.model.require_good_and_odd(&self.place, "Frobenius of an inexact curve", "give exact coefficients")?;
        }
        let digits = digits.min(self.proved_digits());
        Ok(match self.prime() {
            2 => imported(k, &self.period_at_two([&self.model.f, &self.model.h], digits)?, usize::MAX, digits),
            _ => imported(k, &self.chain(digits, 1)?.period, usize::MAX, digits),
        })
    }

    /// In genus 1: the c and y with φω = y·(ρ + c·ω) on the good model.
    pub fn image_of_holomorphic_form<R: Ring>(&self, k: &Completion<P, R>, digits: i64) -> Step<[BallAt<P, R>; 2]> {
        let frobenius = self.frobenius::<R>(k, digits)?;
        let (mut c, y) = (vec![vec![k.div(&frobenius[0][0], &frobenius[1][0])?]], frobenius[1][0].clone());
        // The way back from a model of odd degree keeps ω up to sign.
        if let Some((f, Some(back))) = (self.prime() != 2).then(|| self.unit_lead_model(k)).transpose()? {
            c = subspace::transported(k, &f, &c, &back)?;
        }
        Ok([c[0][0].clone(), y])
    }

    /// The characteristic polynomial of the q-power map. `planned` is the digits of Frobenius that will be wanted next.
    pub fn characteristic(&self, planned: i64) -> Result<&Vec<Integer>> {
        once(&self.characteristic, || {
            self.model.require_good(&self.place)?;
            let (place, residues, g) = (&*self.place, self.place.residue_field(), self.model.genus());
            let digits = place.ramification_index() * weil_digits(self.prime(), &residues.size(), g);
            let from_matrix = |period: &Matrix<_>| {
                with_completion!(few [P] place, digits, R => {
                    let k = place.completion::<R>(digits)?;
                    Ok(characteristic_polynomial(&k, &imported(&k, period, 2 * g, digits))?)
                })
            };
            if self.prime() != 2 {
                return self.by_counting()?.map_or_else(|| from_matrix(&self.chain(digits, planned)?.period), Ok);
            }
            let fibre =
                self.model.fibre.normalisation(&residues)?.ok_or_else(|| Stop::fault("a good fibre has genus 0"))?;
            if let Some(polynomial) = by_character_sum(&residues, &fibre, CHARACTER_SUM_TERMS)? {
                return Ok(polynomial);
            }
            // The lift has unramified coefficients, and its degree does not drop.
            let lift = lifted(&fibre, place)?;
            let [f, h] = [(&lift.f, 4), (&lift.half_h, 2)].map(|(a, n)| Numbers.scaled(a, &n.into()));
            from_matrix(&self.period_at_two([&f, &h], digits)?)
        })
    }

    /// In genus 1, over a prime field.
    fn by_counting(&self) -> Result<Option<Vec<Integer>>> {
        if self.model.genus() > 1 || self.place.residue_degree() > 1 {
            return Ok(None);
        }
        let (p, form) = (self.prime(), self.place.residue_field().resized(self.model.fibre.f.clone(), 5));
        let form = Vec::from_iter(form.iter().filter_map(|c| self.place.lift(c).mod_p(p)));
        Ok(elliptic::trace(p, &form)?.map(|trace| vec![p.into(), (-trace).into(), 1.into()]))
    }

    /// #J(F_q).
    pub fn jacobian_order(&self, planned: i64) -> Result<Integer> {
        Ok(self.characteristic(planned)?.iter().sum())
    }

    /// The valuation of that at p.
    pub fn anomaly(&self) -> Result<i64> {
        Ok(valuation(&self.jacobian_order(1)?, &self.prime().into()))
    }

    /// The factor of [`Crystal::multiplier`] that the classes of smooth points need.
    pub fn fibre_multiplier(&self, planned: i64) -> Result<Integer> {
        let of_fibre =
            || multiplier::of_fibre(&self.model.fibre, &*self.place, |curve| self.other(curve)?.jacobian_order(1));
        if self.model.is_good { self.jacobian_order(planned) } else { once(&self.fibre_multiplier, of_fibre).cloned() }
    }

    fn visible_order(&self) -> Result<multiplier::VisibleOrder<ResidueAt<P>>> {
        multiplier::from_reduction(&self.model, &*self.place, |curve| self.other(curve)?.jacobian_order(1))
    }

    /// #J(F_q) at a good place, and at a bad one what the reduction shows in its place. Over Q, clusters that are conjugate
    /// show their components over an extension.
    pub fn multiplier(&self) -> Result<Integer> {
        let at_bad_place = || {
            let (p, mut found) = (self.prime(), self.visible_order()?);
            let unramified =
                found.conjugate_clusters.iter().map(|cluster| cluster.iter().map(|c| self.place.lift(c)).collect());
            let eisenstein = |(e, a): &(usize, _)| {
                Numbers.poly_sub(&Numbers.monomial(*e), &[Numbers.mul(&self.place.lift(a), &p.into())])
            };
            let polynomials: Vec<Vec<Number>> =
                unramified.chain(found.ramified_clusters.iter().map(eisenstein)).collect();
            for polynomial in polynomials.iter().filter(|_| P::IS_RATIONAL && p > multiplier::SEARCHED_PRIMES) {
                let place = FieldPlace::all_above(&number_field("a", polynomial)?.into(), p)?.swap_remove(0);
                let further = Crystal::<FieldPlace>::new(self.equation.clone(), place)?.visible_order()?;
                found.abelian.lcm_mut(&further.abelian);
                found.toric.lcm_mut(&further.toric);
            }
            Ok(found.multiplier())
        };
        if self.model.is_good { self.jacobian_order(1) } else { once(&self.multiplier, at_bad_place).cloned() }
    }

    pub fn is_ordinary(&self, planned: i64) -> Result<bool> {
        Ok(!self.characteristic(planned)?[self.model.genus()].is_divisible(&self.prime().into()))
    }

    /// Refuses at once a unit-root subspace that is too large to find, or that the curve lacks. At 2 and at a bad place, only
    /// [`Crystal::unit_root`] tests the Hasse–Witt matrix itself.
    pub fn require_unit_root(&self, planned: i64) -> Result<()> {
        self.afford_unit_root(planned)?;
        match !self.model.is_good_and_odd() || self.is_ordinary(planned)? {
            true => Ok(()),
            false => Err(subspace::not_ordinary(&*self.place)),
        }
    }

    /// The part of that which needs no Frobenius.
    pub fn afford_unit_root(&self, planned: i64) -> Result<()> {
        let (place, g) = (&*self.place, self.model.genus());
        // Integrals of holomorphic forms are mostly divisible by p, which spares two digits.
        let least = (planned.min(self.proved_digits()) / place.ramification_index() - 4).max(1);
        if !self.model.is_good_and_odd() {
            hasse_witt::require_may_be_ordinary(&self.model, place)?;
            let (sizes, bits) = (Truncation::new(2, g, least), (least as usize * place.local_degree()) as f64);
            let is_decimated = self.prime() == 2 && (g > 1 || self.model.is_good);
            return if is_decimated { frobenius::afford_decimation(2, sizes.length, g, bits, least) } else { Ok(()) };
        } else if least as f64 * (self.prime() as f64).sqrt() > UNCHECKED_SIZE {
            match place.local_degree() {
                1 => frobenius::afford_matrix(&self.rational_model(least)?, self.prime(), least)?,
                n => frobenius::afford_semilinear(&Parameters::first(self.prime(), 2 * g as i64 + 1, least), n)?,
            }
        }
        Ok(())
    }

    /// The matrix c of the unit-root subspace in the good model.
    pub fn unit_root<R: Ring>(&self, k: &Completion<P, R>, digits: i64) -> Result<Matrix<BallAt<P, R>>> {
        let (place, g) = (&*self.place, self.model.genus());
        if digits < 1 && self.model.is_good_and_odd() {
            // It is integral, so no Frobenius is needed.
            return self.require_unit_root(1).map(|()| vec![vec![k.add_error(&k.zero(), 0); g]; g]);
        }
        let (e, digits) = (place.ramification_index(), digits.max(1).min(self.proved_digits()));
        if digits < 1 {
            return Err(Stop::TooFewDigits.into());
        }
        let c = self.unit_root.get(digits, digits, || {
            self.require_unit_root(digits)?;
            let is_plain = self.model.is_good_and_odd();
            let guard = if is_plain { 0 } else { e * Truncation::new(self.prime(), g, (digits + e - 1) / e).working() - digits };
            refine(digits, guard, InputPrecision::EXACT, |attempt| {
                let working = attempt.working + if is_plain { 0 } else { node_guard(self.prime(), e, attempt.target) };
                with_completion!(few [P] place, working, S => {
                    let k = place.completion::<S>(working)?;
                    let of_good_curve = |h: &[_]| self.unit_root_near::<S>(&k, h, attempt.target);
                    let c = match is_plain {
                        true => self.fixed_by_frobenius::<S>(&k, attempt.target)?,
                        false => hasse_witt::unit_root(&k, (&self.model, place), (attempt.target + e - 1) / e, &of_good_curve)?,
                    };
                    Ok(k.export_matrix(&c, digits))
                })
            })
        })?;
        Ok(imported(k, &c, g, digits))
    }

    /// The subspace of the last curve of the chain, carried back along it.
    fn fixed_by_frobenius<R: Ring>(&self, k: &Completion<P, R>, digits: i64) -> Step<Matrix<BallAt<P, R>>> {
        let (chain, size) = (self.chain(digits, 1)?, 2 * self.model.genus());
        let mut c = subspace::unit_root(k, &imported(k, &chain.period, size, digits), digits)?;
        for map in chain.approach.iter().rev() {
            c = subspace::image(k, &imported(k, map, size, digits), &c)?;
        }
        match self.model.degree_drops().then(|| self.unit_lead_model(k)).transpose()? {
            Some((f, Some(back))) => subspace::transported(k, &f, &c, &back),
            _ => Ok(c),
        }
    }

    /// That of another curve y² = f with good reduction at this place, if it is ordinary. It is an integral function of
    /// the coefficients, so any exact curve that is as near serves.
    fn unit_root_near<R: Ring>(
        &self,
        k: &Completion<P, R>,
        f: &[BallAt<P, R>],
        digits: i64,
    ) -> Step<Option<Matrix<BallAt<P, R>>>> {
        let digits = digits.min(least_precision(f));
        let near = f.iter().map(|c| self.place.number_in(&k.export(c, digits))).collect::<Step<Vec<_>>>()?;
        let curve = self.other(Equation::new(&near, &[])?)?;
        Ok(curve.is_ordinary(digits)?.then(|| curve.unit_root::<R>(k, digits)).transpose()?)
    }
}
