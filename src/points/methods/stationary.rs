//! Holomorphic forms over Q that kill J(Q). Where they all vanish at a rational point, that is a multiple zero at every prime.
//!
//! A rational eigenvalue of an endomorphism splits the Jacobian up to isogeny into B and B′. If the generators are independent on
//! the forms of B′, then B′ has the whole rank. So B has rank 0, and its forms kill J(Q).

use super::plan::Quotient;
use crate::algebra::{Field, LinearAlgebra, Polynomials, reversed, transposed};
use crate::cohomology::Subspace;
use crate::coleman::LocalCurve;
use crate::fields::{LocalField, Number, Numbers, Qp};
use crate::height::Choices;
use crate::height::local::one_ladder::one_ladder;
use crate::jacobian::classes::{Abscissa, OddClass};
use crate::jacobian::endomorphisms::symmetric;
use crate::kernel::{Big, Matrix};
use crate::runtime::{Result, Step};

const DIGITS: i64 = 20;

/// A basis of all the forms that kill J(Q), or nothing if those are not found over Q.
#[derive(Default)]
pub struct RationalAnnihilator(pub Matrix<Number>);

impl RationalAnnihilator {
    /// On a small model, with a good prime.
    pub fn new(curve: &Quotient, p: u64, effort: u32) -> Result<Self> {
        let (equation, g, rank) = (&curve.charts[0], curve.genus(), curve.generators.len());
        let (k, local) = (Qp::<Big>::new(&p.into(), DIGITS), LocalCurve::new(equation.clone(), p)?);
        let choices =
            Choices { digits: DIGITS, subspace: Subspace::algebraic(equation), log_p: 0.into(), needs_ladder: false };
        let integrals = |class: &OddClass| Ok(k.import_all(&one_ladder(&local, &class.divisor()?, &choices, false)?));
        let integrals = curve.generators.iter().map(integrals).collect::<Result<Matrix<_>>>()?;
        for endomorphism in symmetric(equation, effort)?.proved {
            let action = &endomorphism.correspondence.action;
            let most = action.degree().unwrap_or(0).isqrt() as i64;
            for eigenvalue in -most..=most {
                // The rows that end in zeros after the elimination give the kernel, and the others the image.
                let columns = transposed(&action.combined(1, -eigenvalue).holomorphic).into_iter().enumerate();
                let rows = Numbers.echelon_rows(
                    columns.map(|(j, column)| [column, Numbers.resized(Numbers.monomial(j), g)].concat()).collect(),
                )?;
                let part = |is_kernel: bool| {
                    Vec::from_iter(
                        rows.iter()
                            .filter(|(pivot, _)| (*pivot >= g) == is_kernel)
                            .map(|(_, row)| row[if is_kernel { g..2 * g } else { 0..g }].to_vec()),
                    )
                };
                for (forms, others) in [(part(true), part(false)), (part(false), part(true))]
                    .into_iter()
                    .filter(|(_, others)| others.len() == rank)
                {
                    let values =
                        others.iter().map(|form| Ok(k.apply(&integrals, &k.embed_all(form)?))).collect::<Step<_>>()?;
                    if k.echelon_rows(values)?.len() == rank {
                        return Ok(RationalAnnihilator(forms));
                    }
                }
            }
        }
        Ok(RationalAnnihilator::default())
    }

    /// The least multiplicity, as a zero of each Coleman function, of the x of a rational point.
    pub fn multiplicity(&self, x: &Abscissa) -> usize {
        let order = |form: &Vec<Number>| {
            let taylor = x
                .affine()
                .map_or_else(|| reversed(form), |x| Numbers.series_compose(form, &[x.into(), 1.into()], form.len()));
            taylor.iter().take_while(|c| Numbers.is_zero(c)).count()
        };
        1 + self.0.iter().map(order).min().unwrap_or(0)
    }
}
