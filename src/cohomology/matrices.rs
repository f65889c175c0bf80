//! Frobenius and the subspace W as users see them: in the basis ω_i of their own model.

use super::basis::rhos;
use super::crystal::Crystal;
use super::frobenius::{in_standard_basis, on_user_basis};
use super::subspace::{Subspace, transported};
use super::unit_root::tate;
use crate::algebra::Polynomials;
use crate::fields::{Completion, LocalField, Place, refine};
use crate::kernel::{Big, Matrix};
use crate::runtime::{Result, Step, refuse, watch};

fn field<P: Place>(crystal: &Crystal<P>, digits: i64) -> Step<Completion<P>> {
    let entries = (crystal.model.f.len().pow(2) * crystal.place.residue_degree()) as f64;
    watch::afford("the matrix", 8.0 * entries * (digits as f64 * (crystal.prime() as f64).log2() / 4.0 + 64.0), 0.0)?;
    crystal.place.completion(digits)
}

/// Column j is the image of ω_j under the q-power map.
pub fn frobenius<P: Place>(crystal: &Crystal<P>, digits: i64) -> Result<Matrix<P::Exported>> {
    let (model, p) = (&crystal.model, crystal.prime());
    model.require_good(&crystal.place)?;
    if crystal.place.ramification_index() > 1 {
        refuse!(
            Unsupported,
            "the field is ramified at {p}, and the matrix of Frobenius is offered only over unramified ones; ask for \
             charpoly or subspace"
        );
    } else if model.degree_drops() {
        refuse!(
            Unsupported,
            "the two points at infinity meet modulo {p}, so Frobenius does not act on the x^i dx/2y; move the model by \
             x -> t + 1/x, or ask for charpoly or subspace, which need no such basis"
        );
    }
    refine(digits, 2, crystal.input_precision([].iter()), |attempt| {
        let k = field(crystal, attempt.working)?;
        let standard = in_standard_basis(&k, &k.embed_all(&model.f)?, &crystal.frobenius::<Big>(&k, attempt.target)?)?;
        Ok(k.export_matrix(&on_user_basis(&k, &standard, &model.change.convert(|n| k.embed(n))?)?, digits))
    })
}

/// Row j is ρ_j + Σ_k c_jk ω_k.
pub fn subspace_basis<P: Place>(crystal: &Crystal<P>, subspace: &Subspace, digits: i64) -> Result<Matrix<P::Exported>> {
    refine(digits, 2, crystal.input_precision(subspace.numbers()), |attempt| {
        let (k, model) = (field(crystal, attempt.working)?, &crystal.model);
        let f = k.embed_all(&crystal.equation.f)?;
        let c = match subspace {
            Subspace::Given(c) => c.iter().map(|row| k.embed_all(row)).collect::<Step<_>>()?,
            Subspace::Schneider(log_p) => tate::schneider(&k, &f, &k.embed(log_p)?)?,
            Subspace::UnitRoot => {
                let back = model.change.inverse()?.convert(|n| k.embed(n))?;
                transported(&k, &k.embed_all(&model.f)?, &crystal.unit_root::<Big>(&k, attempt.target)?, &back)?
            }
        };
        Ok(rhos(&k, &f).iter().zip(&c).map(|(rho, c)| k.export_all(&k.poly_add(rho, c), digits)).collect())
    })
}
