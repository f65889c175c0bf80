//! A curve over a number field at one place, with the Frobenius data that it keeps.

use super::frobenius::CHARACTER_SUM_TERMS;
use super::frobenius::decimation::{Truncation, Twist};
use super::frobenius::semilinear::{Chain, chain};
use super::frobenius::two::{by_character_sum, frobenius_at_two, sizes_at_two};
use super::frobenius::{Parameters, in_standard_basis, on_user_basis};
use super::multiplier::VisibleOrder;
use super::subspace::{self, Subspace, dropped_degree, subspace_rows};
use super::zeta::{characteristic_polynomial, weil_digits};
use super::{hasse_witt, multiplier};
use crate::algebra::{Element, Field, Polynomials, reversed};
use crate::curve::reduction::lifted;
use crate::curve::{Change, Equation, IntegralModel};
use crate::fields::{
    Coordinates, Digits, Extension, FiniteField, GaloisField, GlobalElement, GlobalField, Hensel, InputPrecision,
    LocalField, Number, Numbers, Place, centres, least_precision, refine, with_completion_ring,
};
use crate::kernel::{Big, Matrix, Ring};
use crate::runtime::Cache;
use crate::runtime::{Result, Step, Stop, lock, refuse};
use rug::Integer;
use std::sync::{Arc, Mutex};

/// What one computation of Frobenius gives, for the exact curve at the centre of the good model.
struct KnownAtPlace {
    digits: i64,
    characteristic: Vec<Integer>,
    /// The q-power map in the symplectic basis. It is the good model's own if that is unramified and keeps its degree.
    period: Matrix<Coordinates>,
    /// The matrix c on the good model, if the curve is ordinary.
    unit_root: Option<Matrix<Coordinates>>,
}

impl Digits for KnownAtPlace {
    fn precisions(&self) -> Vec<i64> {
        self.unit_root.iter().chain([&self.period]).flat_map(Digits::precisions).collect()
    }
}

/// All digits here count powers of the uniformiser.
pub struct ExtensionCrystal {
    pub equation: Arc<Equation>,
    pub place: Arc<Place>,
    pub model: IntegralModel<Numbers, Place>,
    known: Mutex<Option<Arc<KnownAtPlace>>>,
    multiplier: Cache<(), Integer>,
    fibre_multiplier: Cache<(), Integer>,
    /// At 2 and at a bad place: the matrix c by its digits.
    unit_roots: Cache<i64, Arc<Matrix<Coordinates>>>,
}

impl ExtensionCrystal {
    pub fn new(equation: Arc<Equation>, place: Arc<Place>) -> Result<Self> {
        Ok(Self::on(IntegralModel::minimal(&*equation, &*place)?, equation, place))
    }

    /// At a bad place: the same curve on another model, which is not minimal.
    pub fn moved(&self, step: &Change) -> Result<Self> {
        Ok(Self::on(self.model.moved(step, &*self.place)?, self.equation.clone(), self.place.clone()))
    }

    fn on(model: IntegralModel<Numbers, Place>, equation: Arc<Equation>, place: Arc<Place>) -> Self {
        let (known, multiplier, fibre_multiplier, unit_roots) = Default::default();
        ExtensionCrystal { model, equation, place, known, multiplier, fibre_multiplier, unit_roots }
    }

    fn known(&self, digits: i64) -> Result<Arc<KnownAtPlace>> {
        if let Some(known) = lock(&self.known).clone().filter(|known| known.digits >= digits) {
            return Ok(known);
        }
        self.model.require_good(&self.place)?;
        let (place, degree) = (&self.place, self.model.fibre.f.len() as i64 - 1);
        let (p, e) = (place.prime(), place.ramification_index());
        let digits = digits.max(e * weil_digits(p, &Numbers.residue_field(&**place).size(), self.model.genus()));
        let known = refine(digits, 0, InputPrecision::EXACT, |attempt| {
            let wanted = (attempt.working + e - 1) / e;
            let parameters = Parameters::new(p, degree, wanted, Parameters::first_margin(p, degree, wanted));
            let working = e * parameters.working;
            with_completion_ring!(place, working, R => self.compute(&place.completion::<R>(working)?, &parameters, digits))
        })?;
        Ok(lock(&self.known).insert(Arc::new(known)).clone())
    }

    fn compute<R: Ring>(&self, k: &Extension<R>, parameters: &Parameters, digits: i64) -> Step<KnownAtPlace> {
        let (mut f, size) = (k.embed_all(&centres(&self.model.f))?, 2 * self.model.genus());
        let mut back = None;
        if self.model.degree_drops() {
            // The root of f near infinity is moved there, which leaves a model of odd degree.
            let root = k.lift_factor(&reversed(&f), &k.residue_field().monomial(1))?.swap_remove(0);
            let moving = |c| Change { top: [k.zero(), k.one()], bottom: [k.one(), c], y_scale: k.one() };
            f = k.resized(moving(k.neg(&root)).equation(k, &f), size + 2);
            back = Some(moving(root));
        }
        let Chain { approach, period } = chain(k, f.clone(), parameters)?;
        if period.iter().any(|row| least_precision(row) < digits) {
            return Err(Stop::TooFewDigits);
        }
        let of_curve =
            |matrix: &Matrix<_>| matrix[..size].iter().map(|row| row[..size].to_vec()).collect::<Matrix<_>>();
        let characteristic = characteristic_polynomial(k, &of_curve(&period))?;
        let mut unit_root = None;
        if !characteristic[size / 2].is_divisible(k.residue_characteristic()) {
            let last = subspace::unit_root(k, &of_curve(&period), digits)?;
            let c = approach.iter().rev().try_fold(last, |c, map| subspace::image(k, &of_curve(map), &c))?;
            unit_root = Some(if let Some(back) = back { subspace::transported(k, &f, &c, &back)? } else { c });
        }
        let export = |matrix: &Matrix<_>| matrix.iter().map(|row| k.export_all(row, digits)).collect();
        Ok(KnownAtPlace { digits, characteristic, period: export(&period), unit_root: unit_root.as_ref().map(export) })
    }

    /// The characteristic polynomial of the q-power map. `planned` is the digits of Frobenius that will be wanted next.
    pub fn characteristic(&self, planned: i64) -> Result<Vec<Integer>> {
        if self.place.prime() != 2 {
            return Ok(self.known(planned)?.characteristic.clone());
        }
        self.model.require_good(&self.place)?;
        let (place, residues) = (&*self.place, Numbers.residue_field(&*self.place));
        let fibre =
            self.model.fibre.normalisation(&residues)?.ok_or_else(|| Stop::fault("a good fibre has genus 0"))?;
        if let Some(polynomial) = by_character_sum(&residues, &fibre, CHARACTER_SUM_TERMS)? {
            return Ok(polynomial);
        }
        // The lift has unramified coefficients, and its degree does not drop.
        let (size, digits) =
            (2 * fibre.genus, place.ramification_index() * weil_digits(2, &residues.size(), fibre.genus));
        let lift = lifted::<Number, _>(&fibre, place)?;
        let [f, h] = [(&lift.f, 4), (&lift.half_h, 2)].map(|(a, n)| Numbers.scaled(a, &n.into()));
        let k = place.completion::<Big>(digits)?;
        let matrix = Self::imported(&k, &self.period_at_two([&f, &h], digits)?, digits);
        Ok(characteristic_polynomial(&k, &matrix[..size].iter().map(|row| row[..size].to_vec()).collect::<Vec<_>>())?)
    }

    /// The q-power map of an exact integral model above 2.
    fn period_at_two(&self, [f, h]: [&[Number]; 2], digits: i64) -> Result<Matrix<Coordinates>> {
        let e = self.place.ramification_index();
        refine(digits, 4, InputPrecision::EXACT, |attempt| {
            let (sizes, working) = sizes_at_two(self.model.genus(), e, attempt);
            let (short, k) =
                (self.place.completion::<Big>(e * sizes.working())?, self.place.completion::<Big>(working)?);
            let matrix = frobenius_at_two([&short, &k], Twist { f: k.embed_all(f)?, h: k.embed_all(h)? }, sizes)?;
            Ok(matrix.iter().map(|row| k.export_all(row, digits)).collect())
        })
    }

    /// #J(F_q) at a good place, and at a bad one what the reduction shows in its place.
    pub fn multiplier(&self, planned: i64) -> Result<Integer> {
        self.multiplier.get_or_make(&(), || {
            if self.model.is_good {
                return Ok(self.characteristic(planned)?.iter().sum());
            }
            Ok(self.visible_order()?.multiplier())
        })
    }

    /// The factor of that which the classes of smooth points need.
    pub fn fibre_multiplier(&self) -> Result<Integer> {
        let of_fibre = || multiplier::of_fibre(&self.model.fibre, &*self.place, |curve| self.order_of(curve));
        if self.model.is_good { self.multiplier(1) } else { self.fibre_multiplier.get_or_make(&(), of_fibre) }
    }

    pub(super) fn visible_order(&self) -> Result<VisibleOrder<Element<GaloisField>>> {
        multiplier::from_reduction(&self.model, &*self.place, |curve| self.order_of(curve))
    }

    /// #J(F_q), for another curve.
    fn order_of(&self, curve: Equation) -> Result<Integer> {
        ExtensionCrystal::new(curve.into(), self.place.clone())?.multiplier(1)
    }

    pub fn is_ordinary(&self, planned: i64) -> Result<bool> {
        Ok(!self.characteristic(planned)?[self.model.genus()].is_divisible(&self.place.prime().into()))
    }

    /// At 2 and at a bad place, only [`ExtensionCrystal::unit_root`] tests the Hasse–Witt matrix itself.
    pub fn require_ordinary(&self, planned: i64) -> Result<()> {
        if !self.model.is_good_and_odd() {
            return hasse_witt::require_may_be_ordinary(&self.model, &*self.place);
        }
        if self.is_ordinary(planned)? { Ok(()) } else { Err(subspace::not_ordinary(&self.place)) }
    }

    /// The digits of Frobenius that the coefficients prove, up to those wanted.
    ///
    /// Curves that are congruent modulo π^n, with n ≥ e, have congruent matrices, as that ideal has divided powers.
    fn proved_digits<R: Ring>(&self, k: &Extension<R>, wanted: i64) -> Step<i64> {
        let inexact: Vec<Number> = self.model.f.iter().filter(|c| !c.is_exact()).cloned().collect();
        let quarter = if k.prime() == 2 { 2 * k.ramification_index() } else { 0 };
        match least_precision(&k.embed_all(&inexact)?) - quarter {
            known if known < k.ramification_index() => Err(Stop::TooFewDigits),
            known => Ok(wanted.clamp(1, known)),
        }
    }

    /// To exactly the digits that are proved, whatever is kept, so that results do not depend on earlier requests.
    fn imported<R: Ring>(k: &Extension<R>, matrix: &Matrix<Coordinates>, digits: i64) -> Matrix<Element<Extension<R>>> {
        matrix.iter().map(|row| row.iter().map(|c| k.add_error(&k.import(c), digits)).collect()).collect()
    }

    /// The matrix c of the unit-root subspace in the good model.
    pub fn unit_root<R: Ring>(&self, k: &Extension<R>, digits: i64) -> Step<Matrix<Element<Extension<R>>>> {
        let digits = self.proved_digits(k, digits)?;
        if !self.model.is_good_and_odd() {
            return Ok(Self::imported(
                k,
                &*self.unit_roots.get_or_make(&digits, || self.by_hasse_witt(digits).map(Arc::new))?,
                digits,
            ));
        }
        let known = self.known(digits)?;
        Ok(Self::imported(k, known.unit_root.as_ref().ok_or_else(|| subspace::not_ordinary(&self.place))?, digits))
    }

    fn by_hasse_witt(&self, digits: i64) -> Result<Matrix<Coordinates>> {
        let (place, e) = (&*self.place, self.place.ramification_index());
        let sizes = Truncation::new(place.prime(), self.model.genus(), (digits + e - 1) / e);
        refine(digits, e * sizes.working() - digits, InputPrecision::EXACT, |attempt| {
            with_completion_ring!(place, attempt.working, R => {
                let k = place.completion::<R>(attempt.working)?;
                let of_good_curve = |h: &[_]| self.unit_root_near(&k, h, attempt.target);
                let c = hasse_witt::unit_root(&k, (&self.model, place), (attempt.target + e - 1) / e, &of_good_curve)?;
                Ok(c.iter().map(|row| k.export_all(row, digits)).collect::<Matrix<_>>())
            })
        })
    }

    /// That of another curve y² = f with good reduction at this place, if it is ordinary. It is an integral function of
    /// the coefficients, so any exact curve that is as near serves.
    fn unit_root_near<R: Ring>(
        &self,
        k: &Extension<R>,
        f: &[Element<Extension<R>>],
        digits: i64,
    ) -> Step<Option<Matrix<Element<Extension<R>>>>> {
        let digits = digits.min(least_precision(f));
        let near = f.iter().map(|c| self.place.number_in(&k.export(c, digits))).collect::<Step<Vec<_>>>()?;
        let curve = ExtensionCrystal::new(Equation::new(&near, &[])?.into(), self.place.clone())?;
        curve.is_ordinary(digits)?.then(|| curve.unit_root(k, digits)).transpose()
    }

    fn input<'a>(&'a self, further: impl Iterator<Item = &'a Number>) -> InputPrecision {
        InputPrecision::of(further.chain(&self.equation.f)).ramified(self.place.ramification_index())
    }

    /// Column j is the image of the user's ω_j under the q-power map.
    pub fn frobenius(&self, digits: i64) -> Result<Matrix<Coordinates>> {
        self.model.require_good(&self.place)?;
        if self.equation.prime.is_some() {
            self.model.require_good_and_odd(&self.place, "Frobenius of an inexact curve", "give exact coefficients")?;
        }
        if self.place.ramification_index() > 1 {
            refuse!(
                Unsupported,
                "the field is ramified at {}, and the matrix of Frobenius is offered only over unramified ones; ask for \
                 charpoly or subspace",
                self.place.prime()
            );
        } else if self.model.degree_drops() {
            return Err(dropped_degree(self.place.prime()));
        }
        refine(digits, 2, self.input([].iter()), |attempt| {
            let k = self.place.completion::<Big>(attempt.working)?;
            let proved = self.proved_digits(&k, attempt.target)?;
            let symplectic = match self.place.prime() {
                2 => Self::imported(&k, &self.period_at_two([&self.model.f, &self.model.h], proved)?, proved),
                _ => Self::imported(&k, &self.known(proved)?.period, proved),
            };
            let standard = in_standard_basis(&k, &k.embed_all(&self.model.f)?, &symplectic)?;
            let matrix = on_user_basis(&k, &standard, &self.model.change.convert(|n| k.embed(n))?)?;
            Ok(matrix.iter().map(|row| k.export_all(row, digits)).collect())
        })
    }

    /// Row j is ρ_j + Σ_k c_jk ω_k.
    pub fn subspace_basis(&self, subspace: &Subspace, digits: i64) -> Result<Matrix<Coordinates>> {
        refine(digits, 2, self.input(subspace.numbers()), |attempt| {
            let k = self.place.completion::<Big>(attempt.working)?;
            let unit_root = || self.unit_root(&k, attempt.target);
            subspace_rows(&k, &self.equation, (&self.model.change, &self.model.f), subspace, unit_root, digits)
        })
    }
}
