//! Maps from J(Q) to Z/ℓ, and the combinations of some classes that all of them kill.
//!
//! A combination that one of them does not kill is no multiple by ℓ. They come from the ℓ-adic logarithm, and from the
//! reductions whose order ℓ divides.

use super::group::Group;
use super::sylow::Sylow;
use crate::algebra::{Field, Polynomials, transposed};
use crate::coleman::LocalCurve;
use crate::coleman::integrals::meromorphic;
use crate::curve::function::Function;
use crate::fields::{FiniteField, Number, Numbers, Padic, PrimeField};
use crate::jacobian::classes::binary_form;
use crate::jacobian::law::Class;
use crate::jacobian::model::bad_primes;
use crate::kernel::{Matrix, valuation};
use crate::runtime::{Result, Step, Stop, watch};
use rug::Rational;
use rug::ops::Pow;

/// Which maps are tried, and for how long.
#[derive(Clone, Copy)]
pub struct Trial {
    pub ell: u64,
    /// Only maps that vanish on the classes that ℓ to this power kills.
    pub killed: u32,
    pub uses_logarithm: bool,
    /// It ends once so many bits of maps have killed all that is left, or after so many reductions.
    pub patience: u32,
    pub reach: usize,
}

/// A basis of combinations. Each ends in a 1, at a place of its own, so the classes at the other places are independent.
pub struct Kernel {
    k: PrimeField,
    pub vectors: Matrix<u64>,
    /// Whether some map has killed all that was left at the time. Until then nothing suggests a multiple.
    pub has_met_a_spare_map: bool,
    idle: u32,
}

impl Kernel {
    fn restrict(&mut self, values: &[u64]) {
        let k = &self.k;
        let mut images = Vec::from_iter(self.vectors.iter().map(|vector| k.dot(vector.iter().zip(values))));
        let Some((first, Ok(inverse))) =
            images.iter().position(|&image| image != 0).map(|i| (i, k.inverse(&images[i])))
        else {
            (self.idle, self.has_met_a_spare_map) = (self.idle + k.0.ilog2(), true);
            return;
        };
        let pivot = k.scaled(&self.vectors.remove(first), &inverse);
        images.remove(first);
        for (vector, image) in self.vectors.iter_mut().zip(images).skip(first) {
            *vector = k.poly_sub(vector, &k.scaled(&pivot, &image));
        }
        self.idle = 0;
    }

    /// One combination from each line, the basis first.
    pub fn lines(&self) -> impl Iterator<Item = Vec<u64>> {
        let (k, count) = (&self.k, self.vectors.len());
        let sums = k.monic_polynomials(1).chain((2..count).flat_map(|degree| k.monic_polynomials(degree)));
        let sums =
            sums.filter(move |weights| weights.len() <= count && weights.iter().filter(|&&c| c != 0).count() > 1);
        let sum = |weights: Vec<u64>| {
            weights.iter().zip(&self.vectors).fold(Vec::new(), |sum, (c, vector)| k.plus(sum, &k.scaled(vector, c)))
        };
        self.vectors.iter().cloned().chain(sums.map(sum))
    }

    pub fn is_independent(&self, index: usize) -> bool {
        self.vectors.iter().all(|vector| vector.len() != index + 1)
    }
}

impl Group {
    /// Whether the fibre at an odd ℓ is smooth; or else is irreducible, with nodes alone, each thinner than ℓ. Then the ω_j are
    /// a basis of the Néron differentials, and ℓ does not divide the order of the component group.
    fn has_plain_fibre(&self, ell: u64) -> Result<bool> {
        let (k, form) = (PrimeField(ell), binary_form(&self.equation));
        let thickness = valuation(&bad_primes(&self.equation)?, &ell.into());
        let f = k.trimmed(form.iter().filter_map(|c| c.mod_p(ell)).collect());
        Ok(thickness == 0
            || thickness < ell as i64
                && f.len() + 2 >= form.len()
                && k.crowded_part(&f, 3)?.len() == 1
                && (f.len() % 2 == 0 || !k.is_square_up_to_scale(&f)?))
    }

    /// If m kills the identity component of the fibre, the integrals of the ω_j over mD are multiples of ℓ. Their next digits
    /// are g maps, which vanish on all torsion.
    fn logarithms(&self, classes: &[Class], ell: u64) -> Result<Matrix<u64>> {
        if ell == 2 || self.orders.excludes(ell) && !self.has_plain_fibre(ell)? {
            return Ok(Vec::new());
        }
        let curve = LocalCurve::new(self.equation.clone(), ell)?;
        let scale = Rational::from(ell).pow(valuation(&curve.fibre_multiplier(1)?, &ell.into()) as i32 - 1);
        let digit = |integral: &Padic| {
            let scaled = Numbers.mul(&integral.to_number().centre().into(), &(&scale).into());
            scaled.mod_p(ell).ok_or_else(|| Stop::fault("a logarithm is not integral"))
        };
        let forms = Vec::from_iter((0..self.law.genus()).map(Function::basis));
        let digits = |class: &Class| {
            let integrals = meromorphic::integrate(&curve, &forms, &self.law.divisor(class)?, &Number::default(), 2)?;
            integrals.iter().map(digit).collect::<Step<Vec<_>>>()
        };
        Ok(transposed(&classes.iter().map(digits).collect::<Step<Matrix<_>>>()?))
    }

    /// The coordinates in the ℓ-part of one reduction.
    fn reductions(&mut self, classes: &[Class], index: usize, Trial { ell, killed, .. }: Trial) -> Step<Matrix<u64>> {
        let Some(at) = self.orders.reduced(index, &self.law)? else { return Ok(Vec::new()) };
        let part = |class| at.class(&self.law, class)?.map(|class| at.part(&class, ell)).transpose();
        let Some(parts) = classes.iter().map(part).collect::<Step<Option<Vec<_>>>>()? else { return Ok(Vec::new()) };
        let Some(group) = Sylow::whole(&at, ell, &parts)? else { return Ok(Vec::new()) };
        let logs = parts.iter().map(|part| group.log(part)).collect::<Step<Matrix<_>>>()?;
        let long = (0..group.basis.len()).filter(|&i| group.basis[i].1 > killed);
        Ok(long.map(|i| logs.iter().map(|log| log[i].mod_u(ell as u32).into()).collect()).collect())
    }

    pub(super) fn kernel(&mut self, classes: &[Class], trial: Trial) -> Result<Kernel> {
        let k = PrimeField(trial.ell);
        let mut kernel = Kernel {
            vectors: (0..classes.len()).map(|i| k.monomial(i)).collect(),
            k,
            has_met_a_spare_map: false,
            idle: 0,
        };
        if trial.uses_logarithm && !classes.is_empty() {
            self.logarithms(classes, trial.ell)?.iter().for_each(|values| kernel.restrict(values));
            // The logarithms may be dependent for a reason, such as a quotient of rank 0.
            kernel.idle = 0;
        }
        for index in 0..trial.reach {
            if kernel.vectors.is_empty() || kernel.idle >= trial.patience {
                break;
            } else if self.orders.get(index)?.1.is_divisible_u(trial.ell as u32) {
                watch::poll()?;
                self.reductions(classes, index, trial)?.iter().for_each(|values| kernel.restrict(values));
            }
        }
        Ok(kernel)
    }
}
