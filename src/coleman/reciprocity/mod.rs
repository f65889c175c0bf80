//! The algorithm of Balakrishnan and Besser, on a good model of odd degree.
//!
//! It shares arithmetic, input and the handling of Frobenius matrices with the ladder, and none of its
//! integrals. Even its Frobenius matrix comes from another algorithm.

pub mod discs;
pub mod odd_model;
pub mod parts;
pub mod symbols;
pub mod third_kind;

pub use symbols::cup_by_residues;

use super::cost::ReciprocitySize;
use crate::algebra::{Element, LinearAlgebra, Poly, Polynomials, Quotients, transposed};
use crate::cohomology::basis::coordinates;
use crate::cohomology::frobenius::kedlaya::Lift;
use crate::cohomology::frobenius::{in_symplectic_basis, on_user_basis};
use crate::cohomology::subspace::{transported, unit_root};
use crate::cohomology::{Crystal, Subspace};
use crate::curve::{Divisor, Equation};
use crate::fields::{
    Digits, Exported, FieldPlace, FiniteField, InputPrecision, LocalField, Number, Padic, Place, PrimeField, Product,
    number_field, refine,
};
use crate::kernel::{Big, Matrix, Montgomery, fixed_width};
use crate::runtime::{Result, Step, refuse};
use odd_model::OddModel;
use symbols::{FrobeniusData, IntegratedPart};

const SUBJECT: &str = "the reciprocity method, like the paper,";
const REMEDY: &str = "set the option method to ladder";

/// What to compute.
#[derive(Clone, Copy)]
pub enum Task<'a> {
    Frobenius,
    /// Of this many of the basis forms.
    Integrals(&'a Divisor, usize),
    Psi(&'a Divisor),
    Eta(&'a Divisor, &'a Subspace),
    Height(&'a [Divisor], &'a Subspace, &'a Number),
}

impl Task<'_> {
    fn needs_unit_root(self) -> bool {
        matches!(self, Task::Eta(_, Subspace::UnitRoot) | Task::Height(_, Subspace::UnitRoot, _))
    }
}

/// A result as rows, and the paper's named quantities on the way to it, to the digits that they had.
pub struct Worked<T> {
    pub rows: Matrix<T>,
    pub steps: Vec<(String, Vec<T>)>,
}

impl<T: Digits> Digits for Worked<T> {
    fn precisions(&self) -> Vec<i64> {
        self.rows.precisions()
    }
}

pub fn require_odd_degree(equation: &Equation) -> Result<()> {
    if !equation.has_odd_degree() {
        refuse!(
            Unsupported,
            "the reciprocity method, like the paper, needs a model of odd degree; set the option method to ladder"
        );
    }
    Ok(())
}

/// At an unramified place, with the q-power map. Only a height may be asked in even degree, and it needs a Weierstrass point
/// over the completion.
pub fn compute<P: Place>(
    crystal: &Crystal<P>,
    task: Task,
    digits: i64,
    input: InputPrecision,
) -> Result<Worked<P::Exported>> {
    let Crystal { equation, place, model, .. } = crystal;
    if !matches!(task, Task::Height(..)) {
        require_odd_degree(equation)?;
    }
    model.require_good_and_odd(place, SUBJECT, REMEDY)?;
    if place.ramification_index() > 1 {
        refuse!(Unsupported, "{SUBJECT} needs an unramified field; {REMEDY}");
    }
    let size = ReciprocitySize::new(place.prime(), place.residue_degree(), model.genus(), digits)?;
    if task.needs_unit_root() {
        crystal.require_unit_root(1)?;
    }
    let anomaly = if matches!(task, Task::Frobenius) { 0 } else { crystal.anomaly()? };
    refine(digits, size.guard(), input, |attempt| {
        let (target, working) = size.digits(attempt, anomaly)?;
        if const { P::IS_RATIONAL } && (1..=4).contains(&fixed_width(&place.prime().into(), working)) {
            let k = place.completion::<Montgomery<4>>(working)?;
            return run(&k, OddModel::new(&k, equation, &model.change, &model.f)?, task, target, digits);
        }
        let k = place.completion::<Big>(working)?;
        run(&k, OddModel::new(&k, equation, &model.change, &model.f)?, task, target, digits)
    })
}

/// A height over Q_p in even degree, over the least unramified extension in which the curve has a Weierstrass point.
pub fn height_by_base_change(crystal: &Crystal, task: Task, digits: i64) -> Result<Padic> {
    let (p, reduction) = (crystal.prime(), &crystal.model.fibre.f);
    crystal.model.require_good_and_odd(&p, SUBJECT, REMEDY)?;
    let mut factors = PrimeField(p).irreducible_factors(reduction)?;
    factors.extend(crystal.model.degree_drops().then(|| vec![0, 1]));
    let least = factors.into_iter().min_by_key(Vec::len).unwrap_or_default();
    ReciprocitySize::new(p, least.len() - 1, crystal.model.genus(), digits)?;
    let field = number_field("a", &least.into_iter().map(Number::from).collect::<Vec<_>>())?;
    let extended =
        Crystal::<FieldPlace>::new(crystal.equation.clone(), FieldPlace::all_above(&field.into(), p)?.swap_remove(0))?;
    let height = compute(&extended, task, digits, InputPrecision::EXACT)?.rows.swap_remove(0).swap_remove(0);
    if height.coordinates[1..].iter().any(|c| !c.unit_integer().is_zero()) {
        refuse!(Internal, "a height over Q_p has left it under base change");
    }
    Ok(height.coordinates[0].clone())
}

struct Journal<'a, K: LocalField> {
    k: &'a K,
    digits: i64,
    steps: Vec<(String, Vec<Exported<K>>)>,
}

impl<K: LocalField> Journal<'_, K> {
    fn note(&mut self, name: impl Into<String>, values: &[Element<K>]) {
        self.steps.push((name.into(), self.k.export_all(values, self.digits)));
    }
}

fn run<K: LocalField>(k: &K, model: OddModel<K>, task: Task, target: i64, digits: i64) -> Step<Worked<Exported<K>>> {
    let OddModel { f, model_map, back } = model;
    let change = &model_map.change;
    let data = FrobeniusData::new(k, &f, Lift::new(k, &f, target)?, target)?;
    let (size, mut journal) = (f.len() - 2, Journal { k, digits, steps: Vec::new() });
    let analyse = |divisor| {
        parts::antisymmetric_parts(k, &f, &model_map, divisor)?
            .into_iter()
            .map(|part| data.analyse(part))
            .collect::<Step<Vec<_>>>()
    };
    let total = |parts: &[IntegratedPart<K>], of: fn(&IntegratedPart<K>) -> &Poly<K>| {
        parts
            .iter()
            .fold(k.resized(Vec::new(), size), |sum, part| k.poly_add(&sum, &k.scaled(of(part), &part.part.weight)))
    };
    let complement = |subspace: &Subspace| match subspace {
        Subspace::Schneider(log_p) => crate::cohomology::unit_root::tate::schneider(k, &f, &k.embed(log_p)?),
        Subspace::UnitRoot => unit_root(k, &in_symplectic_basis(k, &f, &data.images)?, target),
        Subspace::Given(c) => {
            transported(k, &model_map.user_f, &c.iter().map(|row| k.embed_all(row)).collect::<Step<Vec<_>>>()?, change)
        }
    };
    let rows = match task {
        Task::Frobenius => on_user_basis(k, &transposed(&data.images), change)?,
        Task::Integrals(divisor, count) => {
            let integrals = total(&analyse(divisor)?, |part| &part.integrals);
            vec![
                (0..count)
                    .map(|i| k.dot(change.holomorphic(k, &k.monomial(i), i + 1).iter().zip(&integrals)))
                    .collect(),
            ]
        }
        Task::Psi(divisor) => vec![back.holomorphic(k, &total(&analyse(divisor)?, |part| &part.psi), size)],
        Task::Eta(divisor, subspace) => {
            let eta = eta(k, &f, &total(&analyse(divisor)?, |part| &part.psi), &complement(subspace)?)?;
            vec![back.holomorphic(k, &eta, size / 2)]
        }
        Task::Height(divisors, subspace, log_p) => {
            let [first, second] = [0, 1].map(|i| parts::antisymmetric_parts(k, &f, &model_map, &divisors[i]));
            let (first, second) = (first?, second?);
            parts::require_separate_discs(k, &first, &second)?;
            let [first, second] =
                [first, second].map(|parts| parts.into_iter().map(|part| data.analyse(part)).collect::<Step<Vec<_>>>());
            let symmetric = symmetric_height(k, divisors, &k.embed(log_p)?)?;
            let antisymmetric = antisymmetric_height(&data, &first?, &second?, &complement(subspace)?, &mut journal)?;
            journal.note("symmetric_height", std::slice::from_ref(&symmetric));
            journal.note("antisymmetric_height", std::slice::from_ref(&antisymmetric));
            vec![vec![k.add(&symmetric, &antisymmetric)]]
        }
    };
    Ok(Worked { rows: k.export_matrix(&rows, digits), steps: journal.steps })
}

/// The projection of a class on the holomorphic forms, along the subspace c.
fn eta<K: LocalField>(k: &K, f: &[Element<K>], class: &[Element<K>], c: &[Poly<K>]) -> Step<Poly<K>> {
    let coordinates = coordinates(k, f, class)?;
    Ok(k.poly_sub(&coordinates[..c.len()], &k.combination(&coordinates[c.len()..], c)))
}

/// ¼·h(D₁⁺, D₂⁺) = ½·Σ n·n′·log Res(a, a′). Infinity, which at most one of them holds, adds nothing.
fn symmetric_height<K: LocalField>(k: &K, divisors: &[Divisor], log_p: &Element<K>) -> Step<Element<K>> {
    let mut product = Product::one(k);
    for (a, b) in divisors[0].terms.iter().flat_map(|a| divisors[1].terms.iter().map(move |b| (a, b))) {
        if let Some((first, second)) = a.summand.piece().zip(b.summand.piece()) {
            let resultant = k.norm(&k.embed_all(&first.u)?, &k.embed_all(&second.u)?)?;
            product.absorb(k, &Product::ratio(k, &resultant, &k.one())?, &(a.halves.clone() * &b.halves));
        }
    }
    k.over(&product.log(k, log_p)?, 8)
}

/// ¼·h(D₁⁻, D₂⁻), as a sum over pairs of parts of ∫ν − ∫η.
fn antisymmetric_height<K: LocalField>(
    data: &FrobeniusData<K>,
    first: &[IntegratedPart<K>],
    second: &[IntegratedPart<K>],
    c: &[Poly<K>],
    journal: &mut Journal<K>,
) -> Step<Element<K>> {
    let (k, mut height) = (data.k, data.k.zero());
    for (poles, i) in first.iter().zip(1..) {
        let eta = eta(k, data.f, &poles.psi, c)?;
        journal.note(format!("psi_nu[{i}]"), &poles.psi);
        journal.note(format!("eta[{i}]"), &eta);
        for (path, j) in second.iter().zip(1..) {
            let mut note = |name: &str, values: &[Element<K>]| journal.note(format!("{name}[{i},{j}]"), values);
            let nu = third_kind::integral(data, poles, path, &mut note)?;
            let correction = k.dot(eta.iter().zip(&path.integrals));
            let pair = k.sub(&nu, &correction);
            height = k.add(&height, &k.mul(&pair, &k.mul(&poles.part.weight, &path.part.weight)));
            [("integral_nu", nu), ("integral_eta", correction), ("height", pair)]
                .into_iter()
                .for_each(|(name, value)| note(name, &[value]));
        }
    }
    Ok(height)
}
