//! What a curve keeps of the Cartier operator U, for one precision.

use super::disc::{Cut, Paths};
use crate::algebra::{Element, Field, LinearAlgebra, transposed};
use crate::cohomology::frobenius::{Expansions, Parameters};
use crate::cohomology::{Crystal, Subspace, subspace};
use crate::curve::Change;
use crate::fields::{LocalField, Qp, least_precision};
use crate::kernel::{Matrix, Ring};
use crate::runtime::{Cache, Step};
use std::sync::Arc;

pub struct CartierOperator<R: Ring> {
    pub expansions: Expansions<R>,
    /// Those of the symplectic basis.
    images: Matrix<Element<Qp<R>>>,
    /// The inverse of U − 1.
    pub(super) resolvent: Matrix<Element<Qp<R>>>,
    /// How far below 0 its valuation is.
    pub anomaly: i64,
    pub(super) half: Element<Qp<R>>,
    pub(super) cuts: [Cut; 2],
    pub(super) trace: Arc<Paths<R>>,
    subspaces: Cache<Subspace, Arc<Matrix<Element<Qp<R>>>>>,
}

impl<R: Ring> CartierOperator<R> {
    /// The curve must be exact, with good reduction at an odd p, and a degree that does not drop.
    pub fn new(curve: &Crystal, parameters: Parameters) -> Step<Self> {
        let cuts = [Cut::of_path, Cut::of_trace].map(|cut| cut(parameters.p, parameters.omitted()));
        let expansions = Expansions::<R>::new(&curve.model.f, parameters, cuts[0].terms.max(cuts[1].terms) as i64)?;
        let (k, images) = (&expansions.k, expansions.images()?);
        let mut difference = transposed(&images);
        difference.iter_mut().enumerate().for_each(|(i, row)| row[i] = k.sub(&row[i], &k.one()));
        let resolvent = k.inverse_matrix(difference)?;
        let trace =
            parameters.kept::<R, _>(cuts[1].terms as i64, || Ok(Paths::to_roots_of_unity(&expansions, cuts[1])))?;
        let anomaly = -resolvent.iter().map(|row| k.gauss_valuation(row)).fold(0, i64::min);
        let resolvent = resolvent.iter().map(|row| k.with_exponents_zero(row)).collect();
        Ok(CartierOperator {
            anomaly,
            half: k.inverse(&k.integer(2))?,
            expansions,
            images,
            resolvent,
            cuts,
            trace,
            subspaces: Cache::default(),
        })
    }

    /// The matrix c of an exact subspace on the good model. It is a given one, or else the unit-root subspace.
    pub fn subspace(&self, curve: &Crystal, subspace: &Subspace) -> Step<Arc<Matrix<Element<Qp<R>>>>> {
        let k = &self.expansions.k;
        self.subspaces.get_or_make(subspace, || {
            let Subspace::Given(c) = subspace else { return self.unit_root().map(Arc::new) };
            let c = c.iter().map(|row| k.embed_all(row)).collect::<Step<Matrix<_>>>()?;
            if curve.model.change == Change::identity() {
                return Ok(Arc::new(c));
            }
            let change = curve.model.change.convert(|n| k.embed(n))?;
            subspace::transported(k, &k.embed_all(&curve.equation.f)?, &c, &change).map(Arc::new)
        })
    }

    fn unit_root(&self) -> Step<Matrix<Element<Qp<R>>>> {
        let (k, g, residues) = (&self.expansions.k, self.images.len() / 2, self.expansions.k.residue_field());
        let cartier_manin = self.images[..g].iter().map(|image| image[..g].iter().map(|c| k.reduce(c)).collect());
        if residues.determinant(cartier_manin.collect::<Step<_>>()?)? == 0 {
            return Err(subspace::not_ordinary(&k.prime()).into());
        }
        let digits = self.images.iter().map(|image| least_precision(image)).min().unwrap_or(1);
        subspace::unit_root(k, &self.expansions.frobenius(&self.images)?, digits)
    }
}
