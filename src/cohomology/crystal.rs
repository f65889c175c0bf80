//! A curve at one prime, with the Frobenius data that it keeps.

use super::frobenius::CHARACTER_SUM_TERMS;
use super::frobenius::decimation::{Truncation, Twist};
use super::frobenius::two::{by_character_sum, frobenius_at_two, sizes_at_two};
use super::{ExtensionCrystal, elliptic, frobenius, hasse_witt, multiplier, subspace, zeta};
use crate::algebra::{Field, Polynomials};
use crate::curve::reduction::lifted;
use crate::curve::{Change, Equation, IntegralModel};
use crate::fields::{Ball, Hensel, LocalField, Numbers, Padic, Qp, centres, least_precision, primitive_part};
use crate::fields::{InputPrecision, Number, Place, PrimeField, number_field, refine};
use crate::kernel::Big;
use crate::kernel::{Matrix, Ring, valuation, with_ring};
use crate::runtime::{Result, Step, lock, refuse};
use rug::Integer;
use std::sync::{Arc, Mutex, OnceLock};

/// A matrix of residues modulo p^digits.
struct Known {
    digits: i64,
    matrix: Matrix<Padic>,
}

/// The most precise matrix computed so far.
#[derive(Default)]
struct Kept(Mutex<Option<Arc<Known>>>);

impl Kept {
    /// To exactly the given digits, whatever is kept, so that results do not depend on earlier requests.
    fn get<R: Ring>(
        &self,
        k: &Qp<R>,
        digits: i64,
        compute: impl FnOnce() -> Result<Known>,
    ) -> Result<Matrix<Ball<R::Residue>>> {
        let kept = lock(&self.0).clone().filter(|known| known.digits >= digits);
        let known = match kept {
            Some(known) => known,
            None => {
                let known = Arc::new(compute()?);
                lock(&self.0).insert(known).clone()
            }
        };
        Ok(known.matrix.iter().map(|row| row.iter().map(|c| k.add_error(&k.import(c), digits)).collect()).collect())
    }
}

pub struct Crystal {
    pub equation: Arc<Equation>,
    pub model: IntegralModel,
    p: u64,
    frobenius: Kept,
    unit_root: Kept,
    characteristic: OnceLock<Vec<Integer>>,
    multiplier: OnceLock<Integer>,
    fibre_multiplier: OnceLock<Integer>,
    centre: OnceLock<Arc<Crystal>>,
}

impl Crystal {
    pub fn new(equation: Arc<Equation>, p: u64) -> Result<Self> {
        Ok(Self::on(IntegralModel::minimal(&*equation, &p)?, equation, p))
    }

    /// At a bad prime: the same curve on another model, which is not minimal.
    pub fn moved(&self, step: &Change) -> Result<Self> {
        Ok(Self::on(self.model.moved(step, &self.p)?, self.equation.clone(), self.p))
    }

    fn on(model: IntegralModel, equation: Arc<Equation>, p: u64) -> Self {
        Crystal {
            equation,
            model,
            p,
            frobenius: Kept::default(),
            unit_root: Kept::default(),
            characteristic: OnceLock::new(),
            multiplier: OnceLock::new(),
            fibre_multiplier: OnceLock::new(),
            centre: OnceLock::new(),
        }
    }

    pub fn prime(&self) -> u64 {
        self.p
    }

    /// The exact curve whose coefficients are the centres of this one's. Its good model comes by the same change.
    pub fn centre(&self) -> Result<&Arc<Crystal>> {
        if let Some(centre) = self.centre.get() {
            return Ok(centre);
        }
        let Equation { f, half_h, .. } = &*self.equation;
        let centre =
            Crystal::new(Arc::new(Equation { f: centres(f), half_h: centres(half_h), prime: None }), self.prime())?;
        if centre.model.change != self.model.change {
            refuse!(Internal, "a curve and its centre have different good models");
        }
        Ok(self.centre.get_or_init(|| Arc::new(centre)))
    }

    /// Frobenius in the symplectic basis of the good model. If its degree drops modulo p, ω_g is left out.
    ///
    /// Curves that are congruent modulo p^n have congruent matrices, by the functoriality of crystalline
    /// cohomology. So inexact coefficients are replaced by their centres, and cap the digits.
    pub fn frobenius<R: Ring>(&self, k: &Qp<R>, digits: i64, planned: i64) -> Result<Matrix<Ball<R::Residue>>> {
        self.model.require_good(&self.p)?;
        if self.equation.prime.is_some() {
            self.model.require_good_and_odd(&self.p, "Frobenius of an inexact curve", "give exact coefficients")?;
            return self.centre()?.frobenius(k, digits, planned.min(self.model.precision()));
        }
        self.frobenius.get(k, digits, || {
            let (f, p, digits) = (&self.model.f, self.prime(), digits.max(planned));
            let matrix = if p == 2 {
                self.frobenius_at_two(digits)?
            } else if self.model.degree_drops() {
                with_ring!(few &p.into(), digits, S => self.frobenius_by_moving(&Qp::<S>::new(&p.into(), digits), digits))?
            } else {
                frobenius::matrix(f, p, digits)?
            };
            Ok(Known { digits, matrix })
        })
    }

    fn frobenius_at_two(&self, digits: i64) -> Result<Matrix<Padic>> {
        refine(digits, 4, InputPrecision::EXACT, |attempt| {
            let (sizes, working) = sizes_at_two(self.model.genus(), 1, attempt);
            let [short, k] = [sizes.working(), working].map(|digits| Qp::<Big>::new(&2.into(), digits));
            let model = Twist { f: k.embed_all(&self.model.f)?, h: k.embed_all(&self.model.h)? };
            Ok(frobenius_at_two([&short, &k], model, sizes)?.iter().map(|row| k.export_all(row, digits)).collect())
        })
    }

    /// The root of f near infinity is moved there, to the given digits, which leaves a model of odd degree.
    fn frobenius_by_moving<R: Ring>(&self, k: &Qp<R>, digits: i64) -> Step<Matrix<Padic>> {
        let reversed: Vec<Ball<R::Residue>> =
            primitive_part(&self.model.f).0.iter().rev().map(|c| k.big_integer(c)).collect();
        let root = -k.export(&k.lift_factor(&reversed, &[0, 1])?[0], digits).lift();
        let change = Change::new(1, 0, root, 1);
        let mut f = change.equation(&Numbers, &self.model.f);
        let matrix = frobenius::matrix(&f[..f.len() - 1], self.prime(), digits)?;
        let matrix: Matrix<_> = matrix.iter().map(|row| row.iter().map(|c| k.import(c)).collect()).collect();
        f.pop();
        let moved = frobenius::transported(k, &k.embed_all(&f)?, &matrix, &change.inverse()?.convert(|n| k.embed(n))?)?;
        Ok(moved.iter().map(|row| k.export_all(row, digits)).collect())
    }

    /// Frobenius on the 2g forms of the second kind.
    fn frobenius_of_curve<R: Ring>(&self, k: &Qp<R>, digits: i64, planned: i64) -> Result<Matrix<Ball<R::Residue>>> {
        let size = 2 * self.model.genus();
        Ok(self.frobenius(k, digits, planned)?[..size].iter().map(|row| row[..size].to_vec()).collect())
    }

    /// The characteristic polynomial of Frobenius. `planned` is the digits of Frobenius that will be wanted next.
    pub fn characteristic(&self, planned: i64) -> Result<&[Integer]> {
        if let Some(known) = self.characteristic.get() {
            return Ok(known);
        }
        self.model.require_good(&self.p)?;
        if let Some(polynomial) =
            if self.p == 2 { self.characteristic_from_fibre()? } else { self.characteristic_by_counting()? }
        {
            return Ok(self.characteristic.get_or_init(|| polynomial));
        }
        let (base, digits) =
            (Integer::from(self.prime()), zeta::weil_digits(self.p, &self.p.into(), self.model.genus()));
        let polynomial = with_ring!(&base, digits, R => {
            let k = Qp::<R>::new(&base, digits);
            zeta::characteristic_polynomial(&k, &self.frobenius_of_curve(&k, digits, planned)?)?
        });
        Ok(self.characteristic.get_or_init(|| polynomial))
    }

    /// In genus 1, at an odd prime.
    fn characteristic_by_counting(&self) -> Result<Option<Vec<Integer>>> {
        let form = || (0..5).map(|i| Numbers.coefficient(&self.model.f, i).mod_p(self.p)).collect::<Option<Vec<_>>>();
        let Some(form) = (self.model.genus() == 1).then(form).flatten() else { return Ok(None) };
        Ok(elliptic::trace(self.p, &form)?.map(|trace| vec![self.p.into(), (-trace).into(), 1.into()]))
    }

    /// At 2: by a character sum, or from a lift that suits Frobenius. None if this curve must serve.
    fn characteristic_from_fibre(&self) -> Result<Option<Vec<Integer>>> {
        let Some(fibre) = self.model.fibre.normalisation(&PrimeField(2))? else { return Ok(None) };
        match by_character_sum(&PrimeField(2), &fibre, CHARACTER_SUM_TERMS)? {
            None if self.model.degree_drops() || self.equation.prime.is_some() => {
                Ok(Some(Crystal::new(Arc::new(lifted(&fibre, &2)?), 2)?.characteristic(1)?.to_vec()))
            }
            polynomial => Ok(polynomial),
        }
    }

    /// #J(F_p) at a good prime, and at a bad one what the reduction shows in its place. Clusters that are conjugate
    /// show their components over an extension.
    pub fn multiplier(&self, planned: i64) -> Result<Integer> {
        if self.model.is_good {
            return self.jacobian_order(planned);
        } else if let Some(known) = self.multiplier.get() {
            return Ok(known.clone());
        }
        let p = self.p;
        let mut found = multiplier::from_reduction(&self.model, &p, |curve| self.order_of(curve))?;
        let unramified = found.conjugate_clusters.iter().map(|cluster| cluster.iter().map(|&c| c.into()).collect());
        let eisenstein =
            |&(e, a): &(usize, u64)| Numbers.poly_sub(&Numbers.monomial(e), &[(Integer::from(a) * p).into()]);
        let ramified = found.ramified_clusters.iter().map(eisenstein);
        for polynomial in
            unramified.chain(ramified).filter(|_| p > multiplier::SEARCHED_PRIMES).collect::<Vec<Vec<Number>>>()
        {
            let place = Place::all_above(&number_field("a", &polynomial)?.into(), p)?.swap_remove(0);
            let further = ExtensionCrystal::new(self.equation.clone(), place)?.visible_order()?;
            found.abelian.lcm_mut(&further.abelian);
            found.toric.lcm_mut(&further.toric);
        }
        Ok(self.multiplier.get_or_init(|| found.multiplier()).clone())
    }

    /// The factor of [`Crystal::multiplier`] that the classes of smooth points need.
    pub fn fibre_multiplier(&self, planned: i64) -> Result<Integer> {
        if self.model.is_good {
            return self.jacobian_order(planned);
        } else if let Some(known) = self.fibre_multiplier.get() {
            return Ok(known.clone());
        }
        let found = multiplier::of_fibre(&self.model.fibre, &self.p, |curve| self.order_of(curve))?;
        Ok(self.fibre_multiplier.get_or_init(|| found).clone())
    }

    /// #J(F_p), for another curve.
    fn order_of(&self, curve: Equation) -> Result<Integer> {
        Crystal::new(curve.into(), self.p)?.jacobian_order(1)
    }

    /// #J(F_p).
    pub fn jacobian_order(&self, planned: i64) -> Result<Integer> {
        Ok(self.characteristic(planned)?.iter().sum())
    }

    /// The valuation of #J(F_p).
    pub fn anomaly(&self) -> Result<i64> {
        Ok(valuation(&self.jacobian_order(1)?, &self.prime().into()))
    }

    pub fn is_ordinary(&self, planned: i64) -> Result<bool> {
        Ok(!self.characteristic(planned)?[self.model.genus()].is_divisible(&self.prime().into()))
    }

    /// At 2 and at a bad prime, only [`Crystal::unit_root`] tests the Hasse–Witt matrix itself.
    pub fn require_ordinary(&self, planned: i64) -> Result<()> {
        if !self.model.is_good {
            return hasse_witt::require_may_be_ordinary(&self.model, &self.p);
        }
        if self.is_ordinary(planned)? { Ok(()) } else { Err(subspace::not_ordinary(&self.p)) }
    }

    /// That of another curve y² = f with good reduction at this prime, if it is ordinary. It is an integral function of
    /// the coefficients, so any exact curve that is as near serves.
    fn unit_root_near<R: Ring>(
        &self,
        k: &Qp<R>,
        f: &[Ball<R::Residue>],
        digits: i64,
    ) -> Step<Option<Matrix<Ball<R::Residue>>>> {
        let digits = digits.min(least_precision(f));
        let near = f.iter().map(|c| Ok(k.signed_integer(&k.add_error(c, digits))?.into()));
        let curve = Crystal::new(Equation::new(&near.collect::<Step<Vec<Number>>>()?, &[])?.into(), self.p)?;
        Ok(curve.is_ordinary(digits)?.then(|| curve.unit_root(k, digits)).transpose()?)
    }

    /// The matrix c of the unit-root subspace in the good model.
    pub fn unit_root<R: Ring>(&self, k: &Qp<R>, digits: i64) -> Result<Matrix<Ball<R::Residue>>> {
        if digits < 1 && self.model.is_good_and_odd() {
            // It is integral, so no Frobenius is needed.
            let (g, unknown) = (self.model.genus(), k.add_error(&k.zero(), 0));
            return self.require_ordinary(1).map(|()| vec![vec![unknown; g]; g]);
        }
        let digits = digits.min(self.model.precision()).max(1);
        self.unit_root.get(k, digits, || {
            self.require_ordinary(digits)?;
            let base = Integer::from(self.prime());
            if !self.model.is_good_and_odd() {
                let guard = Truncation::new(self.p, self.model.genus(), digits).working() - digits;
                let matrix = refine(digits, guard, InputPrecision::EXACT, |attempt| {
                    with_ring!(few &base, attempt.working, S => {
                        let k = Qp::<S>::new(&base, attempt.working);
                        let of_good_curve = |h: &[Ball<_>]| self.unit_root_near(&k, h, attempt.target);
                        let c = hasse_witt::unit_root(&k, (&self.model, &self.p), attempt.target, &of_good_curve)?;
                        Ok(c.iter().map(|row| k.export_all(row, digits)).collect::<Matrix<_>>())
                    })
                })?;
                return Ok(Known { digits, matrix });
            }
            with_ring!(&base, digits, S => {
                let k = Qp::<S>::new(&base, digits);
                let c = subspace::unit_root(&k, &self.frobenius_of_curve(&k, digits, digits)?, digits)?;
                Ok(Known { digits, matrix: c.iter().map(|row| k.export_all(row, digits)).collect() })
            })
        })
    }
}
