//! A guess of the component group from the clusters of the roots of f. It bears on time alone.
//!
//! At an odd place the dual graph is a double cover of the tree of clusters (Dokchitser, Dokchitser, Maistret and
//! Morgan). Its odd part is an electrical circuit: a cluster of even size and relative depth δ is an edge of resistance
//! 2δ, and a cluster with a child of odd size is earthed. The group has the order of the circuit's determinant.

use crate::algebra::{Element, Poly, Polynomials, Quotients, reversed};
use crate::fields::{FiniteField, Hensel, LocalField, Residue};
use crate::runtime::{Step, watch};
use rug::ops::Pow;
use rug::{Integer, Rational};

/// The part of the group that the multiples of some divisors can reach.
pub struct ComponentGroup {
    /// The exponent of the group that the circuits give.
    semistable: Integer,
    /// A guess of the ramification that makes the reduction semistable, which kills the rest of the group.
    ramification: Integer,
    /// The greatest valuation that f has on a component.
    pub depth: i64,
    /// Whether the fibre is two lines, so that any point can have a class outside the identity component.
    pub is_two_lines: bool,
}

/// The circuit below a vertex. Its resistance to the earth is numerator/denominator, which are not reduced.
#[derive(Clone)]
struct Circuit {
    numerator: Integer,
    denominator: Integer,
    /// The gcd of its edges, and the number of its paths to the earth.
    unit: Integer,
    paths: u32,
}

impl Circuit {
    fn earth() -> Self {
        Circuit { numerator: 0.into(), denominator: 1.into(), unit: 0.into(), paths: 1 }
    }

    /// A fractional length is a whole one over a ramified field.
    fn in_series(self, length: Rational) -> Self {
        let (whole, scale) = length.into_numer_denom();
        Circuit {
            numerator: self.numerator * &scale + &self.denominator * &whole,
            unit: if scale == 1 { self.unit.gcd(&whole) } else { 1.into() },
            denominator: self.denominator * scale,
            ..self
        }
    }

    fn in_parallel(self, other: Circuit) -> Self {
        Circuit {
            denominator: self.denominator * &other.numerator + &self.numerator * other.denominator,
            numerator: self.numerator * other.numerator,
            unit: self.unit.gcd(&other.unit),
            paths: self.paths + other.paths,
        }
    }

    /// Each loop puts the unit into the determinant, and the exponent of the group needs it once.
    fn exponent(&self, determinant: &Integer, loops: u32) -> Integer {
        determinant / self.unit.clone().pow(loops.saturating_sub(1))
    }
}

/// Roots that are congruent modulo π, with their conjugates.
struct Cluster<K: LocalField> {
    /// The minimal polynomial of their reduction.
    centre: Vec<Residue<K>>,
    size: usize,
    is_at_infinity: bool,
}

impl<K: LocalField> Cluster<K> {
    /// The finite ones of two roots or more, of a primitive polynomial.
    fn all(k: &K, f: &[Element<K>]) -> Step<Vec<Self>> {
        let (residues, reduction) = (k.residue_field(), k.reduction(f)?);
        let cluster = |centre: Vec<_>| {
            let size = (residues.part_dividing(&reduction, &centre)?.len() - 1) / (centre.len() - 1);
            Ok(Cluster { centre, size, is_at_infinity: false })
        };
        residues.irreducible_factors(&residues.crowded_part(&reduction, 2)?)?.into_iter().map(cluster).collect()
    }

    fn conjugates(&self) -> usize {
        self.centre.len() - 1
    }

    /// A form in the coordinate in which the cluster is finite.
    fn view(&self, form: &[Element<K>]) -> Poly<K> {
        if self.is_at_infinity { reversed(form) } else { form.to_vec() }
    }

    fn meets(&self, k: &K, form: &[Element<K>]) -> Step<bool> {
        let residues = k.residue_field();
        Ok(residues.trimmed(residues.remainder(&k.reduction(&self.view(form))?, &self.centre)).is_empty())
    }
}

/// Whether the clusters of even size hold all of so many roots.
fn are_all_even<K: LocalField>(clusters: &[Cluster<K>], roots: usize) -> bool {
    let even = clusters.iter().filter(|cluster| cluster.size % 2 == 0);
    even.map(|cluster| cluster.size * cluster.conjugates()).sum::<usize>() == roots
}

impl ComponentGroup {
    /// For divisors above the roots of the given binary forms. f is a form of degree 2g + 2.
    pub fn reached<K: LocalField>(k: &K, f: &[Element<K>], forms: &[Poly<K>]) -> Step<Self> {
        let (content, f) = (k.content(f)?, k.primitive(f)?);
        let (mut clusters, size) = (Cluster::all(k, &f)?, f.len() - k.reduction(&f)?.len());
        clusters.extend((size > 1).then(|| Cluster {
            centre: k.residue_field().monomial(1),
            size,
            is_at_infinity: true,
        }));
        let (forms, mut met) = (forms.iter().map(|form| k.primitive(form)).collect::<Step<Vec<_>>>()?, Vec::new());
        for cluster in &clusters {
            if forms.iter().try_fold(false, |meets, form| Step::Ok(meets || cluster.meets(k, form)?))? {
                met.push(cluster);
            }
        }
        // Above 2 every cluster is even, and those that are branch points of the fibre have edges of length 0.
        if are_all_even(&clusters, f.len() - 1) {
            let mut found = ComponentGroup::new(true);
            let circuit = found.vertex(k, &f, &clusters, content)?;
            if circuit.numerator != 0 {
                // The classes of points on the two lines do not depend on the unit.
                let loops = circuit.paths - u32::from(!met.is_empty());
                found.semistable.lcm_mut(&circuit.exponent(&circuit.denominator, loops));
                return Ok(found);
            }
        }
        let mut found = ComponentGroup::new(false);
        for cluster in met {
            let circuit = found.edge(k, &f, cluster, content)?;
            found.close(&circuit);
        }
        Ok(found)
    }

    fn new(is_two_lines: bool) -> Self {
        ComponentGroup { semistable: 1.into(), ramification: 1.into(), depth: 0, is_two_lines }
    }

    /// Most likely a multiple of the order of the divisors' classes in the component group.
    pub fn order(&self) -> Integer {
        self.semistable.clone() * &self.ramification
    }

    /// Notes the loops of a circuit that hangs from the earth.
    fn close(&mut self, circuit: &Circuit) {
        if circuit.numerator != 0 {
            self.semistable.lcm_mut(&circuit.exponent(&circuit.numerator, circuit.paths));
        }
    }

    /// The circuit below the component on which f is π^depth times the given primitive form, with these clusters.
    fn vertex<K: LocalField>(&mut self, k: &K, f: &[Element<K>], clusters: &[Cluster<K>], depth: i64) -> Step<Circuit> {
        let mut edges = Vec::new();
        for cluster in clusters {
            edges.extend(std::iter::repeat_n(self.edge(k, f, cluster, depth)?, cluster.conjugates()));
        }
        if are_all_even(clusters, f.len() - 1) && edges.iter().all(|edge| edge.numerator != 0) {
            return Ok(edges.into_iter().reduce(Circuit::in_parallel).unwrap_or_else(Circuit::earth));
        }
        edges.iter().for_each(|edge| self.close(edge));
        Ok(Circuit::earth())
    }

    /// The edge from there to a cluster, with the circuit below it.
    fn edge<K: LocalField>(&mut self, k: &K, f: &[Element<K>], cluster: &Cluster<K>, depth: i64) -> Step<Circuit> {
        watch::poll()?;
        let roots = k.lift_factor(&cluster.view(f), &k.residue_field().poly_power(&cluster.centre, cluster.size))?;
        let size = cluster.size as i64;
        let inner = if size > 2 && cluster.conjugates() == 1 { zoomed(k, &roots, &cluster.centre[0])? } else { None };
        let (length, below) = match inner {
            Some((delta, inner)) => {
                (Rational::from(2 * delta), self.vertex(k, &inner, &Cluster::all(k, &inner)?, depth + size * delta)?)
            }
            // The roots are taken to be equidistant, as two are. Above 2, the twin of a branch point has the depth v(4).
            None => {
                let pairs = cluster.conjugates() as i64 * size * (size - 1) / 2;
                let four = if size == 2 { 2 * k.valuation(&k.integer(4))? } else { 0 };
                let distances = (k.valuation(&k.norm(&k.derivative(&roots), &roots)?)? - four * pairs).max(0);
                self.depth = self.depth.max(depth + size * distances / (2 * pairs));
                (Rational::from((distances, pairs)), Circuit::earth())
            }
        };
        if depth % 2 == 1 || size > 2 {
            self.ramification.lcm_mut(&(length.denom().clone() * 2));
        }
        Ok(if size % 2 == 0 { below.in_series(length) } else { Circuit::earth() })
    }
}

/// The greatest δ ≥ 1 that is seen to bring the roots of a monic polynomial into a disc of radius π^δ, and the monic
/// polynomial in the coordinate of that disc. All of them are −`constant` modulo π.
fn zoomed<K: LocalField>(k: &K, roots: &[Element<K>], constant: &Residue<K>) -> Step<Option<(i64, Poly<K>)>> {
    let (size, near) = (roots.len() - 1, k.neg(&k.lift(constant)));
    let mean = k.over(&roots[size - 1], -(size as i64))?;
    // Where p divides their number, the mean of the roots can lie outside their disc.
    let centre = if k.least_valuation(&k.sub(&mean, &near)) > 0 { k.centre(&mean) } else { near };
    let moved = k.series_compose(roots, &[centre, k.one()], size + 1);
    let distances = || moved.iter().zip((0..=size as i64).rev());
    let delta = distances().take(size).map(|(c, i)| k.least_valuation(c) / i).min().unwrap_or(0);
    Ok((delta > 0).then(|| (delta, distances().map(|(c, i)| k.shift(&k.normalised(c.clone()), -delta * i)).collect())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Field;
    use crate::fields::Qp;
    use crate::kernel::Big;

    /// For the product of the x − a and of the (x − a)² − p^n, with a point in the disc of each of the latter or in none.
    fn guess(simple: &[i64], twins: &[(i64, i64)], meets: bool) -> ComponentGroup {
        let k = Qp::<Big>::new(&11.into(), 300);
        let line = |a: i64| vec![k.integer(-a), k.one()];
        let twin = |&(a, n): &(i64, i64)| k.poly_sub(&k.poly_power(&line(a), 2), &[k.shift(&k.one(), n)]);
        let factors = simple.iter().map(|&a| line(a)).chain(twins.iter().map(twin));
        let f = factors.fold(vec![k.one()], |product, factor| k.poly_mul(&product, &factor));
        let forms: Vec<_> = twins.iter().map(|&(a, _)| line(if meets { a } else { 9 })).collect();
        let finite = ComponentGroup::reached(&k, &f, &forms).unwrap();
        // In the coordinate 1/x, the twin at 0 lies at infinity.
        let forms: Vec<_> = forms.iter().map(|form| reversed(form)).collect();
        assert_eq!(ComponentGroup::reached(&k, &reversed(&f), &forms).unwrap().order(), finite.order());
        finite
    }

    /// By PARI's genus2red, the groups are Z/n for one node, Z/60 × Z/6 for these two, and Z/47 and Z/94 × Z/2 for three.
    #[test]
    fn nodes_in_genus_two_have_their_known_groups() {
        assert_eq!(guess(&[1, 2, 3, 4], &[(0, 199)], true).order(), 199);
        assert_eq!(guess(&[1, 2, 3, 4], &[(0, 199)], true).depth, 199);
        assert_eq!(guess(&[1, 2, 3, 4], &[(0, 199)], false).depth, 0);
        assert_eq!(guess(&[2, 3], &[(0, 12), (1, 30)], true).order(), 60);
        assert_eq!(guess(&[], &[(0, 3), (1, 4), (2, 5)], false).order(), 47);
        assert_eq!(guess(&[], &[(0, 6), (1, 8), (2, 10)], true).order(), 188 / 2);
        assert_eq!(guess(&[], &[(0, 66), (1, 66), (2, 66)], false).order(), 3);
    }

    /// Four roots at the depth 2 hold twins of the thicknesses 5 and 7 there, so the third path has the length 4.
    #[test]
    fn a_cluster_of_four_is_a_third_path() {
        let group = guess(&[1, 2], &[(0, 9), (121, 11)], true);
        assert!(!group.is_two_lines && group.semistable == 5 * 7 + 7 * 4 + 4 * 5);
    }
}
